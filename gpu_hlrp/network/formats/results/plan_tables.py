"""A plan as the tables that a run writes."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....engine.tolerance import exceeds
from ....io.tables.sheets import Columns, Sheet, Sheets, cost_table, named, sheet_of, stacked, tidied
from ...model.instance import DELIVERY, PICKUP, Instance
from ...model.plan import Design, Plan, Route
from ...model.plan.designs import allocation, in_periods
from ...model.plan.haul import Haul
from ...model.plan.stated import design_of
from ...model.plan.stops import Legs, Stops
from ...model.plan.timetable import timetable
from ...model.plan.violations import hub_loads
from .assignment_table import ASSIGNMENT_COLUMNS
from .haul_tables import haul_tables
from .period_tables import fleet_table, period_table

TABLE_NAMES = "routes", "hubs", "assignments", "hub_flows", "costs"
FURTHER_NAMES = "lanes", "via", "periods", "fleets"
ROUTE_COLUMNS = "route", "hub", "kind", "stop", "customer", "amount", "route_load", "route_distance"
TIME_COLUMNS = "arrival", "service_start", "route_departure", "route_duration"
LOAD_COLUMNS = "picked_up", "on_board", "route_volume"
HUB_COLUMNS = (
    *("hub", "open", "customers", "routes"),
    *("pickup_load", "delivery_load", "capacity", "utilisation", "overflow"),
)


def plan_tables(instance: Instance, plan: Plan) -> Sheets:
    design = design_of(plan, instance)
    stops = Stops.of(design)
    hub_of = allocation(instance, stops)
    routes, loads, hauls = [], [], []
    numbered = enumerate(plan.routes, 1)  # pricing lists them period by period
    for one, part in in_periods(instance, design):
        own = Stops.of(part)
        routes.append(_routes(one, islice(numbered, len(part.trips)), part, own))
        loads.append(hub_loads(one, own))
        hauls.append(Haul.of(one, hub_of, design.via))
    between_hubs = haul_tables(instance, plan, hauls)
    tables = {
        "routes": stacked(routes),
        "hubs": _hubs(instance, plan, np.array(loads), hub_of),
        "assignments": _assignments(instance, plan, stops, hub_of),
        "hub_flows": between_hubs.pop("hub_flows"),
        "costs": tidied(cost_table(plan)),
        **between_hubs,
    }
    if instance.periods:
        tables |= {
            "periods": period_table(instance, plan, np.array(loads), hauls),
            "fleets": fleet_table(instance, plan),
        }
    return tables


def _routes(instance: Instance, numbered: Iterator[tuple[int, Route]], design: Design, stops: Stops) -> Columns:
    """Of one period."""
    routes = dict(numbered)

    def of_route(key: str, kind: type = float) -> np.ndarray:
        return np.array([getattr(route, key) for route in routes.values()], kind)[stops.trip]

    moved = stops.moved(instance)
    columns = [
        np.array(list(routes), int)[stops.trip],
        named(instance.hub_ids, stops.hub),
        of_route("kind", object),
        np.arange(len(stops.trip)) - stops.bounds[stops.trip] + 1,
        named(instance.customer_ids, stops.customer),
        np.where(stops.is_mixed, moved[DELIVERY], moved.sum(axis=0)),
        of_route("load"),
        of_route("distance"),
    ]
    table = dict(zip(ROUTE_COLUMNS, columns, strict=True))
    if any(route.period is not None for route in routes.values()):
        table["period"] = of_route("period", object)
    if stops.is_mixed.any():
        table["picked_up"] = np.where(stops.is_mixed, moved[PICKUP], np.nan)
        table["on_board"] = stops.on_board(instance)
    if instance.has_volumes:
        table["route_volume"] = of_route("volume")
    if instance.names_vehicles:
        table["vehicle"] = of_route("vehicle", object)
    if stops.full_loads.any():
        table["full_loads"] = np.where(stops.full_loads, stops.full_loads.astype(object), np.array(None))
    if instance.has_times:
        times = timetable(instance, stops, legs := Legs.of(instance, design, stops))
        at_stops = times.arrival[legs.to_stop], times.start[legs.to_stop]
        table |= zip(TIME_COLUMNS, (*at_stops, times.departure[stops.trip], times.duration[stops.trip]), strict=True)
    return table


def _hubs(instance: Instance, plan: Plan, loads: np.ndarray, hub_of: np.ndarray) -> Sheet:
    """`loads` is [period, side, hub]. Each hub is shown in the period that takes most of its capacity."""
    used_in = instance.capacity_used(loads.swapaxes(0, 1))
    opened, customers, routes = set(plan.open_hubs), Counter(hub_of.tolist()), Counter[tuple[str, str | None]]()
    for route in plan.routes:
        routes[route.hub, route.period] += route.trips
    rows, periods = [], instance.period_ids
    for hub, (name, capacity) in enumerate(zip(instance.hub_ids, instance.hubs.capacity, strict=True)):
        used = used_in[busiest := used_in[:, hub].argmax(), hub]
        limits = (
            (capacity, used / (capacity or 1), (used - capacity) * exceeds(used, capacity) + 0.0)
            if capacity < np.inf
            else (None,) * 3
        )
        counts = customers[hub], routes[name, periods[busiest]]
        when = [periods[busiest] if customers[hub] else None] * bool(instance.periods)
        rows.append((name, "yes" if name in opened else "no", *counts, *loads[busiest, :, hub], *limits, *when))
    return tidied(((*HUB_COLUMNS, *["busiest_period"] * bool(instance.periods)), rows))


def _assignments(instance: Instance, plan: Plan, stops: Stops, hub_of: np.ndarray) -> Sheet:
    """With periods, the loads are means, and a customer has no one route."""
    route_of = np.full((2, instance.customer_count), None)
    if not instance.periods:
        side, stop = np.nonzero(stops.serves(instance) & (stops.full_loads == 0))
        route_of[side, stops.customer[stop]] = stops.trip[stop] + 1
    hubs = named([*instance.hub_ids, None], hub_of)  # UNSERVED picks the last
    columns = [np.array(instance.customer_ids, object), hubs, *instance.mean_load, *route_of]
    if instance.unserved_cost is not None:
        columns.append(named(("no", "yes"), np.isin(instance.customer_ids, plan.unserved).astype(int)))
    return sheet_of(ASSIGNMENT_COLUMNS[: len(columns)], columns)
