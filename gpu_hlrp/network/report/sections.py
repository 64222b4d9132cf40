"""An instance and a plan in a few words, and the charts and tables of the page."""

from collections import Counter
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
    kinds, vehicles = Counter[str](), Counter[str | None]()
    for route in plan.routes:
        kinds[route.kind] += route.trips
        vehicles[route.vehicle] += route.trips
    routes = ", ".join(f"{kinds[kind]:,} {kind}" for kind in SIDE_NAMES)
    lines = {"Open hubs": listing(plan.open_hubs, most=20), "Routes": routes}
    if named := [f"{count:,} × {vehicle}" for vehicle, count in vehicles.most_common() if vehicle]:
        lines["By vehicle"] = listing(named, most=10)
    return lines


def sections(instance: Instance, plan: Plan, tables: Sheets) -> list[Section]:
    hubs = [hub for hub in records(tables["hubs"]) if hub["open"] == "yes"]
    capacities = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    shares = [route.load / capacities[route.vehicle or instance.vehicle.id] for route in plan.routes]
    by_kind = {
        kind: [share for share, route in zip(shares, plan.routes, strict=True) if route.kind == kind]
        for kind in SIDE_NAMES
    }
    return [_hub_chart(hubs), fullness_chart(by_kind), _route_listing(instance, plan, shares)]


def _route_listing(instance: Instance, plan: Plan, shares: list[float]) -> Listing:
    routes = plan.routes[:_MOST_ROUTES]

    def column(key: str, is_wanted: bool = True) -> list[Any] | None:
        return [getattr(route, key) for route in routes] if is_wanted else None

    columns = {
        "Route": list(range(1, len(routes) + 1)),
        "Hub": column("hub"),
        "Kind": column("kind"),
        "Vehicle": column("vehicle", instance.names_vehicles),
        "Trips": column("trips", any(route.full_loads for route in routes)),
        "Stops": [len(route.stops) for route in routes],
        "Load": column("load"),
        "Full %": [100 * share for share in shares[:_MOST_ROUTES]],
        "Distance": column("distance"),
        "Departure": column("departure", instance.has_times),
        "Duration": column("duration", instance.has_times),
        "Customers": column("stops"),
    }
    shown = {heading: cells for heading, cells in columns.items() if cells is not None}
    caption = f"The first {len(routes):,} of {len(shares):,} routes. The table of routes beside this page has them all."
    remarks = caption * (len(routes) < len(shares)), "Times are decimal: in hours, 8.50 is 8:30." * instance.has_times
    return Listing("Routes", tuple(shown), list(zip(*shown.values(), strict=True)), " ".join(remarks).strip())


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
