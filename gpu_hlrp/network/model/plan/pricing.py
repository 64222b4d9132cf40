"""Prices a design in float64 and lists the rules that it breaks. Every cost that a user sees comes from here."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..instance import BULK, MIXED, SIDE_NAMES, SIDES, Instance
from ..instance.assignments import allocation_costs
from ..instance.periods import in_period
from . import Design, Lane, PeriodCost, Plan, Route, TrunkTrip, cost_from
from .designs import UNSERVED, allocation, completed, hub_distances, in_periods, unserved_in
from .haul import Haul
from .inbound import Inbound
from .route_faults import route_violations
from .stops import Legs, Stops
from .timetable import Timetable, timetable
from .violations import (
    assignment_violations,
    capacity_violations,
    customer_violations,
    floor_violations,
    hub_loads,
    period_violations,
    shared_violations,
    size_violations,
)


class Day(NamedTuple):
    """What a design comes to in one period."""

    costs: dict[str, float]  # by part, but for the hubs
    measures: dict[str, float]  # `on_time`, `emissions` and `covered`, where the instance has their keys
    routes: list[Route]
    lanes: list[Lane]
    trunks: list[TrunkTrip]
    throughput: np.ndarray  # [hub]: its load, as its capacity counts it
    violations: list[str]


def price(instance: Instance, design: Design) -> Plan:
    given, instance, names = instance, instance.sized(design.echelon.sizes), instance.period_ids
    days = [day_of(*part, name) for part, name in zip(in_periods(instance, design), names, strict=True)]
    shares = instance.period_shares.tolist()

    def means(values: list[dict[str, float]]) -> dict[str, float]:
        return {
            key: math.fsum(share * one[key] for share, one in zip(shares, values, strict=True)) for key in values[0]
        }

    ids, opened, stops = instance.hub_ids, sorted(set(design.open_hubs)), Stops.of(design)
    sizes, of_hubs = design.echelon.sizes, _hub_costs(instance, opened)
    parts, measures = of_hubs | means([day.costs for day in days]), means([day.measures for day in days])
    throughput = instance.period_shares @ [day.throughput for day in days]
    violations = [
        *shared_violations(instance, design),
        *size_violations(given, design),
        *floor_violations(instance, opened, throughput, measures.get("covered", 1)),
        *(period_violations(instance, stops) if instance.periods else ()),
        *(in_period(name, fault) for name, day in zip(names, days, strict=True) for fault in day.violations),
    ]
    left_out = np.flatnonzero(unserved_in(instance, design, allocation(instance, stops))).tolist()
    return Plan(
        instance=instance.name,
        feasible=not violations,
        cost=cost_from({"total": sum(parts.values()), **parts}),
        open_hubs=[ids[hub] for hub in opened],
        routes=[route for day in days for route in day.routes],
        unserved=[instance.customer_ids[customer] for customer in left_out],
        via=[(ids[origin], ids[destination], ids[through]) for origin, destination, through in design.via],
        lanes=[lane for day in days for lane in day.lanes],
        periods=[
            PeriodCost(period.id, period.weight, sum(of_hubs.values()) + sum(day.costs.values()))
            for period, day in zip(instance.periods, days, strict=False)
        ],
        sizes={ids[hub]: given.hubs.sizes_of(hub)[sizes[hub]].id for hub in opened if hub in sizes},
        sourcing=[(instance.source_ids[source], ids[hub]) for source, hub in design.echelon.sourcing],
        trunks=[trip for day in days for trip in day.trunks],
        violations=violations,
        **measures,  # type: ignore[arg-type]
    )


def _hub_costs(instance: Instance, opened: list[int]) -> dict[str, float]:
    hubs, costs = instance.hubs, {"hubs": float(instance.hubs.fixed_cost[opened].sum())}
    if hubs.closing_cost is not None:
        costs["closing"] = instance.closing_elsewhere + float(np.delete(hubs.closing_cost, opened).sum())
    return costs


def day_of(instance: Instance, design: Design, period: str | None = None) -> Day:
    """The instance is one period, whose hubs have their sizes."""
    design = completed(instance, design)
    stops = Stops.of(design)
    legs = Legs.of(instance, design, stops)
    times = timetable(instance, stops, legs) if instance.has_times else None
    routes = _routes(instance, design, stops, legs, times, period)
    hub_of = allocation(instance, stops)
    served, unserved = np.flatnonzero(hub_of != UNSERVED), unserved_in(instance, design, hub_of)
    haul = Haul.of(instance, hub_of, design.via)
    on_lanes = {part: float(costs.sum()) for part, costs in haul.lane_costs(instance).items()}
    costs = {
        "transfer": on_lanes.pop("transfer"),
        "handling": on_lanes.pop("handling") + _first_handling(instance, hub_of, haul),
        "allocation": float(allocation_costs(instance, served, hub_of[served]).sum()),
        **_route_costs(instance, design, routes),
        **on_lanes,
    }
    measures, inbound = {}, Inbound.of(instance, hub_of, design.echelon) if instance.sources else None
    costs |= inbound.costs(instance) if inbound else {}
    if instance.coverage:
        measures["covered"] = _covered(instance, hub_of)
    if instance.unserved_cost is not None:
        costs["unserved"] = float(instance.unserved_cost[unserved & instance.is_optional].sum())
    if instance.overnight:
        costs["late"] = instance.overnight.late_cost * haul.late_amount
        measures["on_time"] = max(0.0, 1 - haul.late_amount / float(instance.flows.amount.sum() or 1))
    if instance.has_emissions or instance.carbon_price:
        driven = legs.vehicles(instance, "emissions") @ [route.trips * route.distance for route in routes]
        driven += inbound.emissions(instance) if inbound else 0
        measures["emissions"] = float(driven + haul.lane_emissions(instance).sum())
        costs["carbon"] = instance.carbon_price * measures["emissions"]
    throughput = instance.capacity_used(hub_loads(instance, stops))
    violations = [
        *capacity_violations(instance, throughput),
        *route_violations(instance, design, routes, stops, legs, times),
        *customer_violations(instance, stops, hub_of, unserved),
        *assignment_violations(instance, hub_of),
        *haul.violations(instance),
        *(inbound.violations(instance) if inbound else ()),
    ]
    lanes = _lanes(instance, haul, period) if instance.line_haul else []
    trunks = inbound.trunk_trips(instance, period) if inbound else []
    return Day(costs, measures, routes, lanes, trunks, throughput, violations)


def _covered(instance: Instance, hub_of: np.ndarray) -> float:
    assert instance.coverage
    is_near, load = instance.coverage.is_near(hub_distances(instance, hub_of)), instance.load.sum(axis=0)
    return float(load[is_near].sum() / load.sum()) if load.any() else 1.0


def _routes(
    instance: Instance, design: Design, stops: Stops, legs: Legs, times: Timetable | None, period: str | None
) -> list[Route]:
    trips = design.trips
    spans = [slice(*span) for span in pairwise(stops.bounds.tolist())]
    names = np.array(instance.customer_ids, object)[stops.customer].tolist()
    types = [vehicle.id if instance.names_vehicles else None for vehicle in instance.vehicles]
    clock: list[Any] = [[None] * len(trips)] * 3
    if times:
        arrivals = times.arrival[legs.to_stop].tolist()
        clock = [times.duration.tolist(), times.departure.tolist(), [arrivals[span] for span in spans]]
    kinds = zip(trips, design.is_mixed or [False] * len(trips), strict=True)
    columns = [
        [instance.hub_ids[trip.hub] for trip in trips],
        [MIXED if is_mixed else SIDE_NAMES[trip.side] for trip, is_mixed in kinds],
        [names[span] for span in spans],
        stops.most_on_board(instance).tolist(),
        np.add.reduceat(legs.distance, legs.first).astype(float).tolist(),
        [types[trip.vehicle] for trip in trips],
        *clock,
        legs.full_loads.tolist(),
        stops.most_on_board(instance, BULK).tolist() if instance.has_volumes else [None] * len(trips),
        [period] * len(trips),
        [[*map(int, trip.reloads)] if trip.reloads else [] for trip in trips],
    ]
    return [Route(*fields) for fields in zip(*columns, strict=True)]


def _route_costs(instance: Instance, design: Design, routes: list[Route]) -> dict[str, float]:
    lengths = [[list[float]() for _ in SIDES] for _ in instance.vehicles]
    counts = [0] * len(instance.vehicles)
    for trip, route in zip(design.trips, routes, strict=True):
        lengths[trip.vehicle][trip.side].append(route.trips * route.distance)
        counts[trip.vehicle] += route.trips
    costs = dict.fromkeys((*SIDE_NAMES, "vehicles"), 0.0)
    for vehicle, by_side, count in zip(instance.vehicles, lengths, counts, strict=True):
        costs["vehicles"] += float(vehicle.fixed_cost * count)
        for side in SIDES:
            costs[SIDE_NAMES[side]] += float(vehicle.rates[side] * sum(by_side[side]))
    if instance.pays_for_time:
        paid = zip((instance.vehicles[trip.vehicle].time_cost for trip in design.trips), routes, strict=True)
        costs["time"] = math.fsum(wage * route.trips * (route.duration or 0) for wage, route in paid)
    return costs


def _first_handling(instance: Instance, hub_of: np.ndarray, haul: Haul) -> float:
    served, rates = hub_of != UNSERVED, instance.hubs.handling_cost
    local = np.nan_to_num(instance.local_load).sum(axis=0)
    return float(rates[haul.pairs.origin] @ haul.pairs.amount + rates[hub_of[served]] @ local[served])


def _lanes(instance: Instance, haul: Haul, period: str | None) -> list[Lane]:
    ids, rows = instance.hub_ids, zip(*(column.tolist() for column in haul.lanes), strict=True)
    return [Lane(ids[origin], ids[end], load, int(trucks), period) for origin, end, load, _, trucks in rows]
