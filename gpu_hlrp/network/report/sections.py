"""An instance and a plan in a few words, and the charts and tables of the page."""

import math
from collections import Counter
from typing import Any

from ...errors import counted, listing
from ...io.tables.sheets import Sheets, records
from ...report.charts import axis, bars, fullness_chart, height_for, hover, named_rows
from ...report.drawing import PALETTE
from ...report.page import Chart, Section
from ..formats.results.analysis_tables import moves
from ..model.instance import MIXED, SIDE_NAMES, Instance
from ..model.plan import Plan, Route
from ..model.plan.stated import vehicle_of
from .hauls import haul_outline, haul_sections
from .listings import listings
from .periods import period_outline, period_sections

_MOST_BARS = 100


def describe(instance: Instance) -> str:
    sizes = instance.customer_count, instance.hub_count, instance.flow_count, len(instance.periods)
    return ", ".join(map(counted, sizes, ("customer", "candidate hub", "flow", *["period"] * bool(instance.periods))))


def totals(instance: Instance) -> dict[str, str]:
    def figure(amount: float, unit: str | None = instance.units.load_unit) -> str:
        return "unlimited" if amount == math.inf else f"{amount:,.2f} {unit or ''}".strip()

    pickups, deliveries = instance.mean_load.sum(axis=1).tolist()
    mean = " in a mean period" * bool(instance.periods)
    vehicles = (f"{figure(one.capacity)}{f' ({one.id})' * instance.names_vehicles}" for one in instance.vehicles)
    return {
        f"Picked up{mean}": figure(pickups),
        f"Delivered{mean}": figure(deliveries),
        "Largest load": figure(float(instance.load.max())),
        "A vehicle carries": listing(vehicles, 10),
        "All hubs hold": figure(float(instance.hubs.capacity.sum())),
        "All hubs cost": figure(float(instance.hubs.fixed_cost.sum()), instance.units.currency),
    }


def outline(plan: Plan) -> dict[str, str]:
    kinds, vehicles = Counter[str](), Counter[str | None]()
    for route in plan.routes:
        kinds[route.kind] += route.trips
        vehicles[route.vehicle] += route.trips
    routes = ", ".join(f"{kinds[kind]:,} {kind}" for kind in _kinds(plan))
    lines = {"Open hubs": listing(plan.open_hubs, most=20) or "none", "Routes": routes}
    if plan.periods:
        lines["Routes"] += f" in {counted(len(plan.periods), 'period')}"
    if named := [f"{count:,} × {vehicle}" for vehicle, count in vehicles.most_common() if vehicle]:
        lines["By vehicle"] = listing(named, most=10)
    if plan.unserved:
        lines["Unserved"] = f"{len(plan.unserved):,}: {listing(plan.unserved, most=10)}"
    return lines | haul_outline(plan) | period_outline(plan)


def _kinds(plan: Plan) -> list[str]:
    """Beside mixed routes, only those that there are."""
    used = {route.kind for route in plan.routes}
    return [kind for kind in (MIXED, *SIDE_NAMES) if kind in used or (kind != MIXED and MIXED not in used)]


def _fullness(instance: Instance, route: Route) -> float:
    vehicle = vehicle_of(instance, route)
    return max(route.load / vehicle.capacity, (route.volume or 0) / vehicle.volume_capacity)


def changes(today: Plan, plan: Plan) -> dict[str, str]:
    opened = [hub for hub in plan.open_hubs if hub not in today.open_hubs]
    shut = [hub for hub in today.open_hubs if hub not in plan.open_hubs]
    return {
        "Hubs opened": listing(opened, most=10) or "none",
        "Hubs shut": listing(shut, most=10) or "none",
        "Customers moved": f"{len(moves(today, plan)):,}",
    }


def sections(instance: Instance, plan: Plan, tables: Sheets) -> list[Section]:
    hubs = [hub for hub in records(tables["hubs"]) if hub["open"] == "yes"]
    shares = [_fullness(instance, route) for route in plan.routes]
    by_kind = {
        kind: [share for share, route in zip(shares, plan.routes, strict=True) if route.kind == kind]
        for kind in _kinds(plan)
    }
    return [
        _hub_chart(hubs),
        fullness_chart(by_kind),
        *period_sections(instance, plan, tables),
        *haul_sections(instance, plan, tables),
        *listings(instance, plan, tables, shares),
    ]


def _hub_chart(hubs: list[dict[str, Any]]) -> Chart:
    """Shares of capacity if every hub has one, and loads otherwise."""
    are_limited = all(hub["capacity"] for hub in hubs)

    def value_of(hub: dict[str, Any]) -> float:
        return float(100 * hub["utilisation"] if are_limited else hub["pickup_load"] + hub["delivery_load"])

    caption = "Each in its busiest period." * any("busiest_period" in hub for hub in hubs)
    if len(hubs) > _MOST_BARS:
        caption = f"The fullest {_MOST_BARS} of {len(hubs):,} open hubs. {caption}".strip()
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
