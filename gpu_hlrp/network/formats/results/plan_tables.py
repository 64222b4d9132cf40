"""A plan as the tables that a run writes."""

from collections import Counter
from collections.abc import Iterator
from itertools import compress, islice

import numpy as np

from ....geometry import NO_ROAD
from ....io.tables.sheets import Columns, Sheet, Sheets, cost_table, named, sheet_of, stacked, tidied
from ...model.instance import DELIVERY, PICKUP, Instance
from ...model.plan import Design, Plan, Route
from ...model.plan.designs import allocation, hub_distances, in_periods
from ...model.plan.haul import Haul
from ...model.plan.inbound import Inbound
from ...model.plan.stated import design_of
from ...model.plan.stops import Legs, Stops
from ...model.plan.timetable import timetable
from ...model.plan.violations import hub_loads
from .assignment_table import ASSIGNMENT_COLUMNS
from .capacities import CAPACITY_COLUMNS, capacity_cells
from .haul_tables import haul_tables
from .period_tables import fleet_table, period_table
from .source_tables import SOURCE_NAMES, source_tables

TABLE_NAMES = "routes", "hubs", "assignments", "hub_flows", "costs"
FURTHER_NAMES = "lanes", "via", "periods", "fleets", *SOURCE_NAMES, "coverage"
ROUTE_COLUMNS = "route", "hub", "kind", "stop", "customer", "amount", "route_load", "route_distance"
TIME_COLUMNS = "arrival", "service_start", "route_departure", "route_duration"
LOAD_COLUMNS = "picked_up", "on_board", "route_volume"
HUB_COLUMNS = "hub", "open", "customers", "routes", "pickup_load", "delivery_load", *CAPACITY_COLUMNS
FURTHER_HUB_COLUMNS = "busiest_period", "size", "min_load", "mean_load"


def plan_tables(instance: Instance, plan: Plan) -> Sheets:
    design = design_of(plan, instance)
    stops = Stops.of(design)
    hub_of = allocation(instance, stops)
    routes, loads, hauls, inbounds = [], [], [], []
    numbered = enumerate(plan.routes, 1)  # pricing lists them period by period
    for one, part in in_periods(instance, design):
        own = Stops.of(part)
        routes.append(_routes(one, islice(numbered, len(part.trips)), part, own))
        loads.append(hub_loads(one, own))
        hauls.append(Haul.of(one, hub_of, design.via))
        inbounds += [Inbound.of(one, allocation(one, own), part.echelon)] if instance.sources else []
    between_hubs = haul_tables(instance, plan, hauls)
    tables = {
        "routes": stacked(routes),
        "hubs": _hubs(instance, plan, design, np.array(loads), hub_of),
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
    if instance.sources:
        tables |= source_tables(instance, inbounds)
    if instance.coverage:
        tables["coverage"] = tidied((("distance", "share", "covered"), [(*instance.coverage, plan.covered)]))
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
    if instance.has_trips or len(stops.outing_trip) > len(routes):
        table["trip"] = stops.outing - np.searchsorted(stops.outing_trip, stops.trip) + 1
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


def _hubs(instance: Instance, plan: Plan, design: Design, loads: np.ndarray, hub_of: np.ndarray) -> Sheet:
    """`loads` is [period, side, hub]. Each hub is shown in the period that takes most of its capacity."""
    used_in, hubs = instance.capacity_used(loads.swapaxes(0, 1)), instance.hubs.sized(design.echelon.sizes)
    opened, customers, routes = set(plan.open_hubs), Counter(hub_of.tolist()), Counter[tuple[str, str | None]]()
    for route in plan.routes:
        routes[route.hub, route.period] += route.trips
    rows, periods, least, mean = [], instance.period_ids, hubs.values("min_load"), instance.period_shares @ used_in
    has_floors = instance.hubs.by_size("min_load").any()
    is_shown = bool(instance.periods), bool(instance.hubs.sizes), has_floors, has_floors and bool(instance.periods)
    for hub, name in enumerate(instance.hub_ids):
        used = used_in[busiest := used_in[:, hub].argmax(), hub]
        is_unbuilt = instance.hubs.sizes_of(hub) and name not in opened and not customers[hub]
        limits = capacity_cells(used, np.inf if is_unbuilt else hubs.capacity[hub])
        counts = customers[hub], routes[name, periods[busiest]]
        when = periods[busiest] if customers[hub] else None
        further = compress((when, plan.sizes.get(name), None if is_unbuilt else least[hub], mean[hub]), is_shown)
        rows.append((name, "yes" if name in opened else "no", *counts, *loads[busiest, :, hub], *limits, *further))
    return tidied(((*HUB_COLUMNS, *compress(FURTHER_HUB_COLUMNS, is_shown)), rows))


def _assignments(instance: Instance, plan: Plan, stops: Stops, hub_of: np.ndarray) -> Sheet:
    """With periods, the loads are means, and a customer has no one route."""
    route_of = np.full((2, instance.customer_count), None)
    if not instance.periods:
        side, stop = np.nonzero(stops.serves(instance) & (stops.full_loads == 0))
        route_of[side, stops.customer[stop]] = stops.trip[stop] + 1
    hubs = named([*instance.hub_ids, None], hub_of)  # UNSERVED picks the last
    columns = [np.array(instance.customer_ids, object), hubs, *instance.mean_load, *route_of]
    table = dict(zip(ASSIGNMENT_COLUMNS, columns, strict=False))
    if instance.unserved_cost is not None:
        table["unserved"] = named(("no", "yes"), np.isin(instance.customer_ids, plan.unserved).astype(int))
    if instance.coverage:
        distance = hub_distances(instance, hub_of)
        table["distance"] = np.where(distance < NO_ROAD, distance, np.nan)
        table["covered"] = named(("no", "yes"), instance.coverage.is_near(distance).astype(int))
    return sheet_of(list(table), list(table.values()))
