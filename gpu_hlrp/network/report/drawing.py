"""A plan's map."""

import math
from collections.abc import Iterator

from ...io.tables.sheets import Sheets, records
from ...report.drawing import GREY, INK, PALETTE, Drawing, Layer, Line, Mark, colour_of
from ..model.instance import Instance
from ..model.plan import Plan
from ..model.plan.stated import vehicle_of

_ROUTES = {
    "pickup": Layer("pickup", "Pickup", "dash", 0.85),
    "delivery": Layer("delivery", "Delivery", "solid", 0.85),
    "mixed": Layer("mixed", "Pickup and delivery", "solid", 0.85),
}
_TRANSFER = Layer("transfer", "Transfer", "solid", 0.25, most=1_000)
_LANES = Layer("lane", "Line-haul", "solid", 0.4, most=1_000)
_LATE = Layer("late", "Late flows", "dash", 0.45, most=1_000)
_OPEN = Layer("hub", "Open hubs", "square", 15)
_CLOSED = Layer("hub", "Closed hubs", "square-open", 10)
_UNSERVED = Layer("customer", "Unserved", "diamond", 7)
_WIDEST_TRANSFER = 7
_MOST_ROUTED = 1_000  # customers whose routes a page shows all at once
_FACTS = "period", "kind", "hub", "vehicle", "load", "volume", "distance", "departure", "duration", "stops", "arrivals"


def drawing(instance: Instance, plan: Plan, tables: Sheets) -> Drawing:
    colours = {hub: colour_of(place) for place, hub in enumerate(plan.open_hubs)}
    hubs = {name: site for site, name in enumerate(instance.hub_ids)}
    customers = {name: site for site, name in enumerate(instance.customer_ids, instance.hub_count)}
    lines = list(_between_hubs(tables, hubs))
    is_vast = instance.customer_count > _MOST_ROUTED and len(plan.open_hubs) > 1
    territories = {hub: place for place, hub in enumerate(plan.open_hubs)} if is_vast else {}
    is_crowded = instance.customer_count >= 500
    for number, route in enumerate(plan.routes, 1):
        sites = [hubs[route.hub], *(customers[stop] for stop in route.stops), hubs[route.hub]]
        if vehicle_of(instance, route).one_way:
            del sites[0 if route.kind == "pickup" else -1]
        facts = {"route": number, **{key: value for key in _FACTS if (value := getattr(route, key)) is not None}}
        facts |= {"full_loads": route.full_loads} if route.full_loads else {}
        colour = colours.get(route.hub, GREY)
        width = 0.6 if is_crowded and not is_vast else 1.5
        lines.append(
            Line(_ROUTES[route.kind], sites, colour, facts, width, 0, territories.get(route.hub), route.period)
        )
    dots = Layer("customer", "Customers", "circle", 5 if is_crowded else 8)
    marks = [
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
    dearest = max(plan.periods, key=lambda period: period.cost).id if plan.periods else None
    return Drawing(instance.geometry, lines, marks, len(territories), dearest)


def _between_hubs(tables: Sheets, hubs: dict[str, int]) -> Iterator[Line]:
    """The lanes, or else the transfers, as wide as their loads. Then the flows that are late."""
    flows = [flow for flow in records(tables["hub_flows"]) if flow["from_hub"] != flow["to_hub"]]
    layer, rows, key = (_LANES, records(tables["lanes"]), "load") if "lanes" in tables else (_TRANSFER, flows, "amount")
    per_unit = _WIDEST_TRANSFER / (max((row[key] for row in rows), default=0) or 1)
    for row in rows:
        ends, width = (hubs[row["from_hub"]], hubs[row["to_hub"]]), max(1, math.ceil(row[key] * per_unit))
        yield Line(layer, ends, INK, row, width, row[key], period=row.get("period"))
    for flow in (flow for flow in flows if flow.get("late") == "yes"):
        way = [hubs[name] for name in (flow["from_hub"], flow.get("through"), flow["to_hub"]) if name is not None]
        yield Line(_LATE, way, PALETTE[3], flow, weight=flow["amount"])
