"""Prices a design in float64 and lists the rules that it breaks. Every cost that a user sees comes from here."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, cast

import numpy as np

from ...engine.tolerance import SLACK, exceeds
from .instance import INBOUND, OUTBOUND, SIDE_NAMES, SIDES, CrossDock
from .plan import Cost, Design, Plan, Route, Truck

_TOLERANCE = 1e-6  # of times and amounts, so that a plan may state them rounded


def price(dock: CrossDock, design: Design) -> Plan:
    routes = [_route(dock, truck) for truck in design.trucks]
    stops = np.array([stop for truck in design.trucks for stop in truck.stops], int)
    early, late = off_window(dock, stops, np.array([time for truck in design.trucks for time in truck.service_starts]))
    parts = {
        "transport": float(dock.distance_cost * sum(route.distance for route in routes)),
        "vehicles": float(dock.fixed_cost * len(routes)),
        "earliness": float((dock.early[stops] * early).sum()),
        "tardiness": float((dock.late[stops] * late).sum()),
    }
    violations = [
        *_visit_violations(dock, stops),
        *(violation for truck in design.trucks for violation in _truck_violations(dock, truck)),
        *_door_violations(dock, routes),
        *_transfer_violations(dock, design, routes),
    ]
    transfers = [
        (routes[giver].id, routes[taker].id, dock.product_ids[product], amount)
        for giver, taker, product, amount in design.transfers
    ]
    return Plan(dock.name, not violations, Cost(sum(parts.values()), **parts), routes, transfers, violations=violations)


def off_window(dock: CrossDock, sites: Any, times: Any) -> tuple[np.ndarray, np.ndarray]:
    """How early and how late."""
    return np.maximum(dock.window[sites, 0] - times, 0), np.maximum(times - dock.window[sites, 1], 0)


def dock_end(dock: CrossDock, truck: Truck) -> float:
    return float(truck.dock_start + dock.handling[truck.stops].sum())


def arrivals(dock: CrossDock, truck: Truck) -> np.ndarray:
    """The earliest that it can be at each stop and back at the dock, given when it served the one before."""
    setting_out = dock_end(dock, truck) if truck.side == OUTBOUND else 0
    leaving = np.append(setting_out, truck.service_starts + dock.service[truck.stops])
    return np.asarray(leaving + dock.travel[[0, *truck.stops], [*truck.stops, 0]])


def _is_before(one: float, other: float) -> bool:
    return one < other - max(_TOLERANCE, SLACK * abs(other))


def _route(dock: CrossDock, truck: Truck) -> Route:
    return Route(
        id=truck.name,
        kind=cast(Any, SIDE_NAMES[truck.side]),
        stops=[dock.site_ids[stop] for stop in truck.stops],
        service_starts=truck.service_starts,
        door=truck.door,
        dock_start=truck.dock_start,
        dock_end=dock_end(dock, truck),
        load=float(dock.load[truck.stops].sum()),
        distance=float(dock.distance[[0, *truck.stops], [*truck.stops, 0]].sum()),
    )


def _visit_violations(dock: CrossDock, stops: np.ndarray) -> Iterator[str]:
    for site, visits in enumerate(np.bincount(stops, minlength=len(dock.amount)).tolist()):
        if site and visits != 1:
            yield f"{dock.title_of(site)} has {visits} stops and needs one"


def _truck_violations(dock: CrossDock, truck: Truck) -> Iterator[str]:
    if exceeds(load := dock.load[truck.stops].sum(), dock.capacity):
        capacity = dock.as_load(dock.capacity)
        yield f"route {truck.name} carries {dock.as_load(load)}, over the vehicle's capacity of {capacity}"
    *earliest, back = arrivals(dock, truck)
    for stop, served, there in zip(truck.stops, truck.service_starts, earliest, strict=True):
        if _is_before(served, there):
            starts, arrives = dock.as_times(served, there)
            yield f"route {truck.name} serves {dock.title_of(stop)} at {starts}, but arrives at {arrives}"
    if truck.side == INBOUND and _is_before(truck.dock_start, back):
        starts, arrives = dock.as_times(truck.dock_start, back)
        yield f"route {truck.name} unloads at {starts}, but is back only at {arrives}"
    if not 1 <= truck.door <= dock.doors[truck.side]:
        yield f"route {truck.name} uses door {truck.door}, but its side has doors 1 to {dock.doors[truck.side]}"


def _door_violations(dock: CrossDock, routes: list[Route]) -> Iterator[str]:
    for side in SIDES:
        queue = [route for route in routes if route.kind == SIDE_NAMES[side]]
        if len(queue) > dock.fleet[side]:
            yield f"there are {len(queue)} {SIDE_NAMES[side]} routes, but only {dock.fleet[side]} vehicles"
        for one, next_ in pairwise(sorted(queue, key=lambda route: (route.door, route.dock_start, route.dock_end))):
            if one.door == next_.door and _is_before(next_.dock_start, free := one.dock_end + dock.changeover):
                starts, is_free = dock.as_times(next_.dock_start, free)
                taken = f"but after route {one.id} it is free only at {is_free}"
                yield f"route {next_.id} takes door {one.door} at {starts}, {taken}"


def _transfer_violations(dock: CrossDock, design: Design, routes: list[Route]) -> Iterator[str]:
    moved = np.zeros((len(routes), len(dock.product_ids)))
    waits = dict[tuple[int, int], None]()
    for giver, taker, product, amount in design.transfers:
        moved[[giver, taker], product] += amount
        if (design.trucks[giver].side, design.trucks[taker].side) != SIDES or not amount >= 0:
            yield f"route {routes[giver].id} cannot give {dock.as_load(amount)} to route {routes[taker].id}"
        elif amount:
            waits[giver, taker] = None
    for one, other in ((routes[giver], routes[taker]) for giver, taker in waits):
        if _is_before(other.dock_start, one.dock_end):
            starts, ends = dock.as_times(other.dock_start, one.dock_end)
            yield f"route {other.id} loads at {starts}, but route {one.id} unloads until {ends}"
    for truck, own in zip(design.trucks, moved, strict=True):
        carried = dock.amount[truck.stops].sum(axis=0)
        tolerance = np.maximum(_TOLERANCE, SLACK * dock.amount.sum(axis=0))
        for product in np.flatnonzero(abs(own - carried) > tolerance).tolist():
            name = dock.product_ids[product]
            load, passed = dock.as_load(carried[product]), dock.as_load(own[product])
            yield f"route {truck.name} carries {load} of {name}, but its transfers come to {passed}"
