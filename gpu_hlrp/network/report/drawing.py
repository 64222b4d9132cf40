"""A plan's map."""

import math
from collections.abc import Callable, Iterable, Iterator

from msgspec import to_builtins

from ...geometry import Geometry
from ...io.tables.sheets import Sheets, records
from ...report.colouring import colours_apart
from ...report.drawing import FEW_NAMES, GREY, INK, PALETTE, Drawing, Layer, Line, Mark
from ..model.instance import Instance
from ..model.plan import Plan, hubs_of, outings
from ..model.plan.stated import vehicle_of

_ROUTES = {
    "pickup": Layer("pickup", "Pickup", "dash", 0.85),
    "delivery": Layer("delivery", "Delivery", "solid", 0.85),
    "mixed": Layer("mixed", "Pickup and delivery", "solid", 0.85),
}
_TRANSFER = Layer("transfer", "Transfer", "solid", 0.25, most=1_000)
_LANES = Layer("lane", "Line-haul", "solid", 0.4, most=1_000)
_LATE = Layer("late", "Late flows", "dash", 0.45, most=1_000)
_LATE_WITHIN = Layer("late", "Late within a hub", "circle-open", 30)
_TRUNKS = Layer("trunk", "Trunks", "solid", 0.4, most=1_000)
_SOURCING = Layer("sourcing", "Sourcing", "dash", 0.45, most=1_000)
_SOURCES = Layer("source", "Sources", "triangle-up", 19)
_IDLE_SOURCES = Layer("source", "Unused sources", "triangle-up-open", 13, one="unused source")
_OPEN = Layer("hub", "Open hubs", "square", 15, one="open hub")
_CLOSED = Layer("hub", "Closed hubs", "square-open", 10, one="closed hub")
_SHUT = Layer("hub", "Hubs shut", "x", 14, one="hub that the proposal shuts", ink="#a3252a")
_UNSERVED = Layer("customer", "Unserved", "diamond", 7, one="unserved customer")
_WIDEST_TRANSFER, _WIDEST_TRUNK = 7, 4
_MOST_ROUTED = 1_000  # customers whose routes a page shows all at once
_FACTS = "period", "kind", "hub", "vehicle", "load", "volume", "distance", "departure", "duration", "stops", "arrivals"


def drawing(instance: Instance, plan: Plan, tables: Sheets, today: Plan | None = None) -> Drawing:
    mapped = _with_todays_hubs(instance, today)
    hubs = {name: site for site, name in enumerate(mapped.hub_ids)}
    customers = {name: site for site, name in enumerate(instance.customer_ids, len(hubs))}
    sources = {name: site for site, name in enumerate(instance.source_ids, len(hubs) + len(customers))}
    colours = _colours(geometry := _geometry(mapped), plan, hubs, customers)
    lines = [*_from_sources(instance, plan, tables, sources, hubs), *_between_hubs(tables, hubs)]
    is_vast = instance.customer_count > _MOST_ROUTED and len(plan.open_hubs) > 1
    territories = {hub: place for place, hub in enumerate(plan.open_hubs)} if is_vast else {}
    is_crowded = instance.customer_count >= 500
    for number, route in enumerate(plan.routes, 1):
        sites = [hubs[route.hub]]
        for stops in outings(route.stops, route.reloads):
            sites += [*(customers[stop] for stop in stops), hubs[route.hub]]
        if vehicle_of(instance, route).one_way:
            del sites[0 if route.kind == "pickup" else -1]
        facts = {"route": number, **{key: value for key in _FACTS if (value := getattr(route, key)) is not None}}
        facts |= {"full_loads": route.full_loads} if route.full_loads else {}
        facts |= {"reloads": route.reloads} if route.reloads else {}
        colour = colours.get(route.hub, GREY)
        width = 0.6 if is_crowded and not is_vast else 1.5
        lines.append(
            Line(_ROUTES[route.kind], sites, colour, facts, width, 0, territories.get(route.hub), route.period)
        )
    dots = Layer("customer", "Customers", "circle", 5 if is_crowded else 8)
    marks = _late_within_hubs(tables, hubs)
    marks += [
        Mark(
            _UNSERVED if one.get("unserved") == "yes" else dots,
            customers[one["customer"]],
            colours.get(one["hub"], GREY),
            one,
            territory=territories.get(one["hub"]),
        )
        for one in records(tables["assignments"])
    ]
    marks += _hub_marks(tables, hubs, colours, territories, today)
    for source in records(tables["sources"]) if sources else ():
        name = source["source"]
        marks.append(
            Mark(_SOURCES, sources[name], INK, source, name)
            if source["hubs"]
            else Mark(_IDLE_SOURCES, sources[name], GREY, source)
        )
    dearest = max(plan.periods, key=lambda period: period.cost).id if plan.periods else None
    return Drawing(geometry, lines, marks, len(territories), dearest, names=[*hubs, *customers, *sources])


def _with_todays_hubs(instance: Instance, today: Plan | None) -> Instance:
    """A hub that the scenario shuts is no site of the proposal's instance, so today's must say where it is."""
    wider: Instance = vars(today).get("sites", instance) if today else instance
    is_alike = (wider.customer_ids, wider.source_ids) == (instance.customer_ids, instance.source_ids)
    return wider if is_alike and {*wider.hub_ids} > {*instance.hub_ids} else instance


def _colours(geometry: Geometry, plan: Plan, hubs: dict[str, int], customers: dict[str, int]) -> dict[str, str]:
    territories = {hub: [hubs[hub]] for hub in plan.open_hubs}
    for customer, hub in hubs_of(plan).items():
        if hub in territories:
            territories[hub].append(customers[customer])
    return dict(zip(territories, colours_apart(geometry, list(territories.values())), strict=True))


def _hub_marks(
    tables: Sheets, hubs: dict[str, int], colours: dict[str, str], territories: dict[str, int], today: Plan | None
) -> list[Mark]:
    facts = {hub["hub"]: hub for hub in records(tables["hubs"])}
    shut = {name: hubs[name] for name in (today.open_hubs if today else ()) if name in hubs and name not in colours}
    squares = _OPEN if len(colours) <= FEW_NAMES else _OPEN._replace(size=10)
    return [
        *(Mark(_CLOSED, hubs[name], GREY, own) for name, own in facts.items() if not (name in colours or name in shut)),
        *(
            Mark(_SHUT, site, _SHUT.ink, facts.get(name, {"hub": name, "open": "no"}), name)
            for name, site in shut.items()
        ),
        *(
            Mark(squares, hubs[name], colours[name], own, name, territories.get(name))
            for name, own in facts.items()
            if name in colours
        ),
    ]


def _geometry(instance: Instance) -> Geometry:
    """With the sources. Where all sites have a place, a large matrix is not copied for them."""
    geometry, sources = instance.geometry, instance.sources
    if sources and sources.points is not None and geometry.points is not None:
        return sources.after(geometry._replace(matrix=None), len(geometry.points))
    return instance.whole_geometry


def _from_sources(
    instance: Instance, plan: Plan, tables: Sheets, sources: dict[str, int], hubs: dict[str, int]
) -> Iterator[Line]:
    """The trunks, or else who supplies whom, as wide as their loads."""
    if instance.trunk:
        width = _widths((trunk.trips * trunk.load for trunk in plan.trunks), _WIDEST_TRUNK)
        for number, trunk in enumerate(plan.trunks, 1):
            way, load = [sources[trunk.source], *(hubs[hub] for hub in trunk.stops)], trunk.trips * trunk.load
            facts = {"trunk": number, **to_builtins(trunk)}
            yield Line(_TRUNKS, [*way, way[0]], INK, facts, width(load), load, period=trunk.period)
    elif plan.sourcing:
        pairs = records(tables["sourcing"])
        width = _widths((pair["load"] for pair in pairs), _WIDEST_TRUNK)
        for pair in pairs:
            ends = sources[pair["source"]], hubs[pair["hub"]]
            yield Line(_SOURCING, ends, INK, pair, width(pair["load"]), pair["load"])


def _widths(loads: Iterable[float], widest: int) -> Callable[[float], int]:
    per_unit = widest / (max(loads, default=0) or 1)
    return lambda load: max(1, math.ceil(load * per_unit))


def _between_hubs(tables: Sheets, hubs: dict[str, int]) -> Iterator[Line]:
    """The lanes, or else the transfers, as wide as their loads. Then the flows that are late."""
    flows = [flow for flow in records(tables["hub_flows"]) if flow["from_hub"] != flow["to_hub"]]
    layer, rows, key = (_LANES, records(tables["lanes"]), "load") if "lanes" in tables else (_TRANSFER, flows, "amount")
    width = _widths((row[key] for row in rows), _WIDEST_TRANSFER)
    for row in rows:
        ends = hubs[row["from_hub"]], hubs[row["to_hub"]]
        yield Line(layer, ends, INK, row, width(row[key]), row[key], period=row.get("period"))
    for flow in (flow for flow in flows if flow.get("late") == "yes"):
        way = [hubs[name] for name in (flow["from_hub"], flow.get("through"), flow["to_hub"]) if name is not None]
        yield Line(_LATE, way, PALETTE[3], flow, weight=flow.get("late_amount", flow["amount"]))


def _late_within_hubs(tables: Sheets, hubs: dict[str, int]) -> list[Mark]:
    """From door to door, a flow can be late that takes no lane."""
    flows = (flow for flow in records(tables["hub_flows"]) if flow["from_hub"] == flow["to_hub"])
    return [Mark(_LATE_WITHIN, hubs[flow["from_hub"]], PALETTE[3], flow) for flow in flows if flow.get("late") == "yes"]
