"""An instance and a plan in a few words, and the charts and tables of the page."""

import math
from collections import Counter, defaultdict
from typing import Any

from ...errors import counted, listing
from ...io.labels import with_label
from ...io.tables.sheets import Sheets, records
from ...report.charts import axis, bars, fullness_chart, height_for, hover, named_rows, plain
from ...report.comparison import left_idle
from ...report.drawing import PALETTE
from ...report.facts import in_units
from ...report.page import Chart, Section
from ...report.words import hubs_in_words, in_unit, resized, with_size
from ...schema import Units
from ..formats.results.analysis_tables import moves
from ..model.instance import MIXED, SIDE_NAMES, Instance
from ..model.plan import Plan, Route
from ..model.plan.stated import vehicle_of
from .coverage import coverage_chart
from .hauls import haul_outline, haul_sections
from .listings import listings
from .periods import for_one_day, period_outline, period_sections, period_shares
from .sources import source_outline, source_sections

_MOST_BARS = 100


def describe(instance: Instance) -> str:
    counts = {"customer": instance.customer_count, "candidate hub": instance.hub_count}
    flows = {len((instance if one.orders is None else one).flows.amount) for one in instance.periods}
    words = [counted(count, thing) for thing, count in counts.items()]
    words.append("up to " * (len(flows) > 1) + counted(max(flows, default=instance.flow_count), "flow"))
    products = sum(name is not None for name, _ in instance.product_shares) if instance.sources else 0
    further = {"source": len(instance.source_ids), "product": products, "period": len(instance.periods)}
    return ", ".join([*words, *(counted(count, thing) for thing, count in further.items() if count)])


def totals(instance: Instance) -> dict[str, str]:
    def figure(amount: float, unit: str | None = instance.units.load_unit) -> str:
        return "unlimited" if amount == math.inf else f"{amount:,.2f} {unit or ''}".strip()

    pickups, deliveries = instance.mean_load.sum(axis=1).tolist()
    mean = " in a mean period" * bool(instance.periods)
    vehicles = (f"{figure(one.capacity)}{f' ({one.id})' * instance.names_vehicles}" for one in instance.vehicles)
    hubs, currency = instance.hubs.at_best(), instance.units.currency
    largest, cheapest = (f" in their {which} sizes" * bool(hubs.sizes) for which in ("largest", "cheapest"))
    figures = {
        f"Picked up{mean}": figure(pickups),
        f"Delivered{mean}": figure(deliveries),
        "Largest load": figure(float(instance.load.max())),
        "A vehicle carries": listing(vehicles, 10),
        f"All hubs hold{largest}": figure(float(hubs.capacity.sum())),
        f"All hubs cost{cheapest}": figure(float(hubs.fixed_cost.sum()), currency),
    }
    if sizes := Counter(size.id for own in hubs.sizes or () for size in own):
        figures["Sizes"] = listing((f"{size} at {counted(count, 'hub')}" for size, count in sizes.items()), 10)
    if closing := instance.closing_elsewhere + float(hubs.values("closing_cost").sum()):
        figures["Closing all hubs costs"] = figure(closing, currency)
    if sources := instance.sources:
        for number, (product, share) in enumerate(instance.product_shares):
            which = f" of {product}, {100 * share:.10g}% of the demand," if product else ""
            capacity = float(sources.capacity[instance.source_products == number].sum())
            figures[f"The sources{which} can send"] = figure(capacity)
        figures |= {"A trunk carries": figure(instance.trunk.capacity)} if instance.trunk else {}
    if coverage := instance.coverage:
        reach = figure(coverage.distance, instance.distance_unit)
        figures["Coverage"] = f"{100 * coverage.share:.10g}% of the load within {reach}"
    return figures


def outline(plan: Plan) -> dict[str, str]:
    lines = {"Open hubs": hubs_in_words(plan.open_hubs, plan.sizes, most=20) or "none", **_route_outline(plan)}
    if plan.unserved:
        lines["Unserved"] = f"{counted(len(plan.unserved), 'customer')}: {listing(plan.unserved, most=10)}"
    return lines | source_outline(plan) | haul_outline(plan) | period_outline(plan)


def _route_outline(plan: Plan) -> dict[str, str]:
    """For one day, as the cost beside it is."""
    shares, on_average = period_shares(plan), " on average" * bool(plan.periods)
    kinds, vehicles, full, reloads = defaultdict[str, float](float), defaultdict[str | None, float](float), 0.0, 0.0
    for route in plan.routes:
        share = shares[route.period]
        kinds[route.kind] += share * route.trips
        vehicles[route.vehicle] += share * route.trips
        full, reloads = full + share * route.full_loads, reloads + share * len(route.reloads)
    counts = [f"{for_one_day(plan, kinds[kind])} {kind}" for kind in _kinds(plan) if kind in kinds]
    lines = {"Routes": ", ".join(counts) + on_average if counts else "none"}
    if full:
        lines["Routes"] += f", including {for_one_day(plan, full, 'full trip')}"
    if reloads:
        trips = for_one_day(plan, sum(kinds.values()) + reloads)
        lines["Trips"] = f"{trips}{on_average}, with {for_one_day(plan, reloads, 'reload')}"
    if named := sorted(filter(None, vehicles), key=lambda vehicle: -vehicles[vehicle]):
        lines["By vehicle"] = listing((f"{for_one_day(plan, vehicles[one])} × {one}" for one in named), 10) + on_average
    return lines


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
        "Hubs opened": hubs_in_words(opened, plan.sizes, most=10) or "none",
        "Hubs shut": listing(shut, most=10) or "none",
        **({"Hubs left idle": listing(idle, most=10)} if (idle := left_idle(today, plan)) else {}),
        **({"Hubs resized": resized(today.sizes, plan.sizes) or "none"} if plan.sizes and today.sizes else {}),
        "Customers moved": f"{len(moves(today, plan)):,}",
    }


def sections(instance: Instance, plan: Plan, tables: Sheets) -> list[Section]:
    hubs = [hub for hub in records(tables["hubs"]) if hub["open"] == "yes"]
    shares = [_fullness(instance, route) for route in plan.routes]
    return [
        _hub_chart(hubs, instance.labels),
        _vehicle_chart(plan, shares),
        coverage_chart(instance, plan),
        *source_sections(instance, plan, tables),
        *period_sections(instance, plan, tables),
        *haul_sections(instance, plan, tables),
        *listings(instance, plan, tables, shares),
    ]


def _vehicle_chart(plan: Plan, fullness: list[float]) -> Chart:
    shares, by_kind = period_shares(plan), {kind: list[tuple[float, float]]() for kind in _kinds(plan)}
    for own, route in zip(fullness, plan.routes, strict=True):
        by_kind[route.kind].append((own, shares[route.period] * route.trips))
    chart = fullness_chart(by_kind, counted="routes" + " in a mean period" * bool(plan.periods))
    has_reloads = any(route.reloads for route in plan.routes)
    return chart._replace(caption="A route that reloads counts with its fullest trip." * has_reloads)


def _hub_chart(hubs: list[dict[str, Any]], units: Units) -> Chart:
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
        plain(
            f"{hub['utilisation']:.0%} of {with_label(hub['capacity'], units.load_unit, ',.10g')}"
            if hub["capacity"]
            else with_label(value, units.load_unit, ",.2f")
        )
        for hub, value in zip(hubs, values, strict=True)
    ]
    colours = [PALETTE[3] if hub["overflow"] else PALETTE[0] for hub in hubs]
    trace = bars(values, colours, text=labels, hovertext=[hover(in_units(hub, units)) for hub in hubs])
    loads = plain(in_unit("pickup and delivery load", units.load_unit))
    across = axis("% of capacity", range=[0, max([100, *values])]) if are_limited else axis(loads)
    names = [with_size(hub["hub"], hub.get("size")) for hub in hubs]
    layout = {"xaxis": across, "yaxis": named_rows(names)}
    return Chart("Hub utilisation", [trace], layout, height_for(len(hubs)), caption=caption)
