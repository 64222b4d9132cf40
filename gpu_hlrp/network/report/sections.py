"""An instance and a plan in a few words, and the charts and tables of the page."""

from typing import Any

from ...errors import counted, listing
from ...io.tables.sheets import Sheets, records
from ...report.charts import axis, bars, fullness_chart, height_for, hover, named_rows
from ...report.drawing import PALETTE
from ...report.page import Chart, Listing, Section
from ..model.instance import SIDE_NAMES, Instance
from ..model.plan import Plan

_MOST_ROUTES = 2_000  # that a browser lays out and sorts at once
_MOST_BARS = 100


def describe(instance: Instance) -> str:
    sizes = instance.customer_count, instance.hub_count, len(instance.flows.amount)
    return ", ".join(map(counted, sizes, ("customer", "candidate hub", "flow")))


def outline(plan: Plan) -> dict[str, str]:
    routes = (f"{sum(route.kind == kind for route in plan.routes):,} {kind}" for kind in SIDE_NAMES)
    return {"Open hubs": listing(plan.open_hubs, most=20), "Routes": ", ".join(routes)}


def sections(instance: Instance, plan: Plan, tables: Sheets) -> list[Section]:
    hubs = [hub for hub in records(tables["hubs"]) if hub["open"] == "yes"]
    shares = [route.load / instance.vehicle.capacity for route in plan.routes]
    by_kind = {
        kind: [share for share, route in zip(shares, plan.routes, strict=True) if route.kind == kind]
        for kind in SIDE_NAMES
    }
    routes = [
        (number, route.hub, route.kind, len(route.stops), route.load, 100 * share, route.distance, route.stops)
        for number, (route, share) in enumerate(zip(plan.routes[:_MOST_ROUTES], shares, strict=False), 1)
    ]
    headings = "Route", "Hub", "Kind", "Stops", "Load", "Full %", "Distance", "Customers"
    caption = f"The first {len(routes):,} of {len(shares):,} routes. The table of routes beside this page has them all."
    return [
        _hub_chart(hubs),
        fullness_chart(by_kind),
        Listing("Routes", headings, routes, caption * (len(routes) < len(shares))),
    ]


def _hub_chart(hubs: list[dict[str, Any]]) -> Chart:
    """Shares of capacity if every hub has one, and loads otherwise."""
    are_limited = all(hub["capacity"] for hub in hubs)

    def value_of(hub: dict[str, Any]) -> float:
        return float(100 * hub["utilisation"] if are_limited else hub["pickup_load"] + hub["delivery_load"])

    caption = ""
    if len(hubs) > _MOST_BARS:
        caption = f"The fullest {_MOST_BARS} of {len(hubs):,} open hubs."
        hubs = sorted(hubs, key=value_of, reverse=True)[:_MOST_BARS]
    values = list(map(value_of, hubs))
    labels = [
        f"{hub['utilisation']:.0%} of {hub['capacity']:,.10g}" if hub["capacity"] else f"{value:,.2f}"
        for hub, value in zip(hubs, values, strict=True)
    ]
    colours = [PALETTE[3] if hub["overflow"] else PALETTE[0] for hub in hubs]
    trace = bars(values, colours, text=labels, hovertext=list(map(hover, hubs)))
    across = axis("% of capacity", range=[0, max([100, *values])]) if are_limited else axis("pickup and delivery load")
    layout = {"xaxis": across, "yaxis": named_rows([hub["hub"] for hub in hubs])}
    return Chart("Hub utilisation", [trace], layout, height_for(len(hubs)), caption=caption)
