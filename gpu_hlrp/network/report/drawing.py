"""A plan's map."""

import math
from collections.abc import Callable, Iterable, Iterator

from msgspec import to_builtins

from ...geometry import Geometry
from ...io.tables.sheets import Sheets, records
from ...report.drawing import GREY, INK, PALETTE, Drawing, Layer, Line, Mark, colour_of
from ..model.instance import Instance
from ..model.plan import Plan, outings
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
_IDLE_SOURCES = Layer("source", "Unused sources", "triangle-up-open", 13)
_OPEN = Layer("hub", "Open hubs", "square", 15)
_CLOSED = Layer("hub", "Closed hubs", "square-open", 10)
_UNSERVED = Layer("customer", "Unserved", "diamond", 7)
_WIDEST_TRANSFER, _WIDEST_TRUNK = 7, 4
_MOST_ROUTED = 1_000  # customers whose routes a page shows all at once
_FACTS = "period", "kind", "hub", "vehicle", "load", "volume", "distance", "departure", "duration", "stops", "arrivals"


def drawing(instance: Instance, plan: Plan, tables: Sheets) -> Drawing:
    colours = {hub: colour_of(place) for place, hub in enumerate(plan.open_hubs)}
    hubs = {name: site for site, name in enumerate(instance.hub_ids)}
    customers = {name: site for site, name in enumerate(instance.customer_ids, instance.hub_count)}
    sources = {name: site for site, name in enumerate(instance.source_ids, len(hubs) + len(customers))}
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
    for hub in sorted(records(tables["hubs"]), key=lambda hub: hub["open"]):
        name = hub["hub"]
        marks.append(
            Mark(_OPEN, hubs[name], colours[name], hub, name, territories.get(name))
            if name in colours
            else Mark(_CLOSED, hubs[name], GREY, hub)
        )
    for source in records(tables["sources"]) if sources else ():
        name = source["source"]
        marks.append(
            Mark(_SOURCES, sources[name], INK, source, name)
            if source["hubs"]
            else Mark(_IDLE_SOURCES, sources[name], GREY, source)
        )
    dearest = max(plan.periods, key=lambda period: period.cost).id if plan.periods else None
    return Drawing(_geometry(instance), lines, marks, len(territories), dearest)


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
