"""What the map and the page show of a hub network."""

import math
from typing import Any

from ..formats.tables.plan import plan_tables
from ..formats.tables.sheets import records
from ..model.instance import SIDE_NAMES, Instance
from ..model.plan import Plan
from .charts import axis, bars, fullness_chart, height_for, hover, named_rows
from .drawing import GREY, INK, PALETTE, Drawing, Layer, Line, Mark, colour_of
from .page import Chart, Listing, Section

_ROUTES = {"pickup": Layer("pickup", "Pickup", "dash", 0.85), "delivery": Layer("delivery", "Delivery", "solid", 0.85)}
_TRANSFER = Layer("transfer", "Transfer", "solid", 0.25)
_OPEN, _CLOSED = Layer("hub", "Open hubs", "square", 15), Layer("hub", "Closed hubs", "square-open", 10)
_WIDEST_TRANSFER = 7


def drawing(instance: Instance, plan: Plan) -> Drawing:
    tables, colours = plan_tables(instance, plan), {hub: colour_of(place) for place, hub in enumerate(plan.open_hubs)}
    hubs = {name: site for site, name in enumerate(instance.hub_ids)}
    customers = {name: site for site, name in enumerate(instance.customer_ids, instance.hub_count)}
    flows = [flow for flow in records(tables["hub_flows"]) if flow["from_hub"] != flow["to_hub"]]
    per_amount = _WIDEST_TRANSFER / max((flow["amount"] for flow in flows), default=1)
    lines = [
        Line(
            _TRANSFER, [hubs[flow["from_hub"]], hubs[flow["to_hub"]]], INK, flow, math.ceil(flow["amount"] * per_amount)
        )
        for flow in flows
    ]
    is_crowded = instance.customer_count >= 500
    for number, route in enumerate(plan.routes, 1):
        sites = [hubs[route.hub], *(customers[stop] for stop in route.stops), hubs[route.hub]]
        facts = {"route": number, **{key: getattr(route, key) for key in ("kind", "hub", "load", "distance", "stops")}}
        lines.append(Line(_ROUTES[route.kind], sites, colours.get(route.hub, GREY), facts, 0.6 if is_crowded else 1.5))
    dots = Layer("customer", "Customers", "circle", 5 if is_crowded else 8)
    marks = [
        Mark(dots, customers[one["customer"]], colours.get(one["hub"], GREY), one)
        for one in records(tables["assignments"])
    ]
    for hub in sorted(records(tables["hubs"]), key=lambda hub: hub["open"]):
        name = hub["hub"]
        marks.append(
            Mark(_OPEN, hubs[name], colours[name], hub, name)
            if name in colours
            else Mark(_CLOSED, hubs[name], GREY, hub)
        )
    return Drawing(instance.geometry, lines, marks)


def sections(instance: Instance, plan: Plan) -> list[Section]:
    hubs = [hub for hub in records(plan_tables(instance, plan)["hubs"]) if hub["open"] == "yes"]
    shares = [route.load / instance.vehicle.capacity for route in plan.routes]
    by_kind = {
        kind: [share for share, route in zip(shares, plan.routes, strict=True) if route.kind == kind]
        for kind in SIDE_NAMES
    }
    routes = [
        (number, route.hub, route.kind, len(route.stops), route.load, 100 * share, route.distance, route.stops)
        for number, (route, share) in enumerate(zip(plan.routes, shares, strict=True), 1)
    ]
    return [
        _hub_chart(hubs),
        fullness_chart(by_kind),
        Listing("Routes", ("Route", "Hub", "Kind", "Stops", "Load", "Full %", "Distance", "Customers"), routes),
    ]


def _hub_chart(hubs: list[dict[str, Any]]) -> Chart:
    """Shares of capacity if every hub has one, and loads otherwise."""
    are_limited = all(hub["capacity"] for hub in hubs)
    values = [100 * hub["utilisation"] if are_limited else hub["pickup_load"] + hub["delivery_load"] for hub in hubs]
    labels = [
        f"{hub['utilisation']:.0%} of {hub['capacity']:,.10g}" if hub["capacity"] else f"{value:,.2f}"
        for hub, value in zip(hubs, values, strict=True)
    ]
    colours = [PALETTE[3] if hub["overflow"] else PALETTE[0] for hub in hubs]
    trace = bars(values, colours, text=labels, hovertext=list(map(hover, hubs)))
    across = axis("% of capacity", range=[0, max([100, *values])]) if are_limited else axis("pickup and delivery load")
    layout = {"xaxis": across, "yaxis": named_rows([hub["hub"] for hub in hubs])}
    return Chart("Hub utilisation", [trace], layout, height_for(len(hubs)))
