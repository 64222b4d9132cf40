"""Prices a design in float64 and lists the rules that it breaks. Every cost that a user sees comes from here."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from ...engine.tolerance import exceeds
from .instance import DELIVERY, PICKUP, SIDE_NAMES, SIDES, Instance
from .plan import Cost, Design, Plan, Route

UNSERVED = -1


class Stops(NamedTuple):
    """All stops of a design, trip after trip. A large plan has too many trips to price them one by one."""

    customer: np.ndarray
    trip: np.ndarray
    hub: np.ndarray
    side: np.ndarray
    bounds: np.ndarray  # where each trip begins, and where the last ends

    @classmethod
    def of(cls, design: Design) -> "Stops":
        trips = design.trips
        hub, side, size = np.array([(trip.hub, trip.side, len(trip.stops)) for trip in trips], int).reshape(-1, 3).T
        customer = np.fromiter(chain.from_iterable(trip.stops for trip in trips), int)
        trip = np.arange(len(trips)).repeat(size)
        return cls(customer, trip, hub[trip], side[trip], np.append(0, size.cumsum()))


def price(instance: Instance, design: Design) -> Plan:
    opened = sorted(set(design.open_hubs))
    stops = Stops.of(design)
    routes = _routes(instance, design, stops)
    hub_of = allocation(instance, stops)
    transfer, handling = _flow_costs(instance, hub_of)
    length = [sum(route.distance for route in routes if route.kind == kind) for kind in SIDE_NAMES]
    parts = {
        "hubs": float(instance.hubs.fixed_cost[opened].sum()),
        "transfer": transfer,
        "handling": handling,
        "allocation": _allocation_cost(instance, hub_of),
        "pickup": instance.vehicle.pickup_cost * float(length[PICKUP]),
        "delivery": instance.vehicle.delivery_cost * float(length[DELIVERY]),
        "vehicles": float(instance.vehicle.fixed_cost * len(routes)),
    }
    violations = [
        *_hub_violations(instance, design, stops),
        *_route_violations(instance, routes, design.names),
        *_customer_violations(instance, stops, hub_of),
    ]
    open_ids = [instance.hub_ids[hub] for hub in opened]
    cost = Cost(sum(parts.values()), **parts)
    return Plan(instance.name, not violations, cost, open_ids, routes, violations=violations)


def allocation(instance: Instance, stops: Stops) -> np.ndarray:
    """Each customer's hub, or UNSERVED."""
    hub_of = np.full(instance.customer_count, UNSERVED)
    hub_of[stops.customer] = stops.hub
    return hub_of


def visit_counts(instance: Instance, stops: Stops) -> np.ndarray:
    """[side, customer]"""
    count = instance.customer_count
    return np.bincount(stops.side * count + stops.customer, minlength=2 * count).reshape(2, count)


def hub_loads(instance: Instance, stops: Stops) -> np.ndarray:
    """[side, hub]: what the routes of each hub carry."""
    load = np.zeros((2, instance.hub_count))
    np.add.at(load, (stops.side, stops.hub), instance.load[stops.side, stops.customer])
    return load


def hub_flows(instance: Instance, hub_of: np.ndarray) -> np.ndarray:
    """[from hub, to hub]: the amount that travels between the customers of each pair of hubs."""
    size = instance.hub_count + 1
    row = hub_of.astype(np.int32) + 1  # row and column 0 gather the flows of unserved customers
    pair = row[instance.flows.origin] * size + row[instance.flows.destination]
    return np.bincount(pair, instance.flows.amount, size * size).reshape(size, size)[1:, 1:]


def _routes(instance: Instance, design: Design, stops: Stops) -> list[Route]:
    trips = design.trips
    hubs = np.array([trip.hub for trip in trips], int)
    sites = instance.hub_count + stops.customer
    legs = instance.geometry.distance(
        np.insert(sites, stops.bounds[:-1], hubs), np.insert(sites, stops.bounds[1:], hubs)
    )
    lengths = np.add.reduceat(legs, stops.bounds[:-1] + np.arange(len(trips))).tolist()
    loads = np.bincount(stops.trip, instance.load[stops.side, stops.customer], len(trips)).tolist()
    names = np.array(instance.customer_ids, object)[stops.customer].tolist()
    return [
        Route(
            instance.hub_ids[trip.hub], cast(Any, SIDE_NAMES[trip.side]), names[first:end], float(load), float(length)
        )
        for trip, (first, end), load, length in zip(trips, pairwise(stops.bounds.tolist()), loads, lengths, strict=True)
    ]


def _flow_costs(instance: Instance, hub_of: np.ndarray) -> tuple[float, float]:
    across = hub_flows(instance, hub_of)
    sent = across.sum(axis=1)
    np.fill_diagonal(across, 0)
    origin, destination = np.nonzero(across)
    transfer = (
        instance.transfer_cost * (across[origin, destination] * instance.geometry.distance(origin, destination)).sum()
    )
    served = hub_of != UNSERVED
    demand = np.bincount(hub_of[served], np.nan_to_num(instance.demand[served]), instance.hub_count)
    return float(transfer), float(instance.hubs.handling_cost @ (sent + across.sum(axis=0) + demand))


def _allocation_cost(instance: Instance, hub_of: np.ndarray) -> float:
    if instance.allocation_costs is None:
        return 0.0
    served = np.flatnonzero(hub_of != UNSERVED)
    costs = instance.allocation_costs[served, hub_of[served]]
    return float(costs[np.isfinite(costs)].sum())  # a forbidden pair is a violation and has no price


def _hub_violations(instance: Instance, design: Design, stops: Stops) -> Iterator[str]:
    hubs = instance.hubs
    opened = set(design.open_hubs)
    if instance.open_hubs not in (None, len(opened)):
        yield f"{len(opened)} hubs are open, but exactly {instance.open_hubs} must be"
    for hub in sorted(set(np.flatnonzero(hubs.required).tolist()) - opened):
        yield f"hub {hubs.ids[hub]} is required but closed"
    for hub in sorted({trip.hub for trip in design.trips} - opened):
        yield f"hub {hubs.ids[hub]} has routes but is closed"
    used = instance.capacity_used(hub_loads(instance, stops))
    for hub in np.flatnonzero(exceeds(used, hubs.capacity)).tolist():
        yield f"hub {hubs.ids[hub]} handles {used[hub]:.10g}, over its capacity of {hubs.capacity[hub]:.10g}"


def _route_violations(instance: Instance, routes: list[Route], names: Sequence[str]) -> Iterator[str]:
    capacity = instance.vehicle.capacity
    for number in np.flatnonzero(exceeds(np.array([route.load for route in routes]), capacity)).tolist():
        route = routes[number]
        name = f"route {names[number] if names else number + 1} ({route.kind} from hub {route.hub})"
        yield f"{name} carries {route.load:.10g}, over the vehicle's capacity of {capacity:.10g}"


def _customer_violations(instance: Instance, stops: Stops, hub_of: np.ndarray) -> Iterator[str]:
    customers, hubs = instance.customer_ids, instance.hub_ids
    is_astray = stops.hub != hub_of[stops.customer]
    for customer, hub in zip(stops.customer[is_astray], stops.hub[is_astray], strict=True):
        yield f"customer {customers[customer]} is served from both hub {hubs[hub]} and hub {hubs[hub_of[customer]]}"
    visits = visit_counts(instance, stops)
    for side in SIDES:
        for customer in np.flatnonzero(visits[side] != instance.visited[side]):
            needs = "one" if instance.visited[side, customer] else "none"
            has = f"{visits[side, customer]} {SIDE_NAMES[side]} stops"
            yield f"customer {customers[customer]} has {has} and needs {needs}"
    served = np.flatnonzero(hub_of != UNSERVED)
    for customer in served[~instance.allowed[served, hub_of[served]]]:
        yield f"customer {customers[customer]} may not be served from hub {hubs[hub_of[customer]]}"
