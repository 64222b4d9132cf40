"""Prices a design in float64 and lists the rules that it breaks. Every cost that a user sees comes from here."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

import numpy as np

from ...engine.tolerance import exceeds
from .instance import DELIVERY, PICKUP, SIDE_NAMES, SIDES, Instance
from .plan import Cost, Design, Plan, Route, Trip

UNSERVED = -1


def price(instance: Instance, design: Design) -> Plan:
    opened = sorted(set(design.open_hubs))
    routes = [_route(instance, trip) for trip in design.trips]
    hub_of = allocation(instance, design)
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
        *_hub_violations(instance, design),
        *_route_violations(instance, routes, design.names),
        *_customer_violations(instance, design, hub_of),
    ]
    open_ids = [instance.hub_ids[hub] for hub in opened]
    cost = Cost(sum(parts.values()), **parts)
    return Plan(instance.name, not violations, cost, open_ids, routes, violations=violations)


def allocation(instance: Instance, design: Design) -> np.ndarray:
    """Each customer's hub, or UNSERVED."""
    hub_of = np.full(instance.customer_count, UNSERVED)
    for trip in design.trips:
        hub_of[list(trip.stops)] = trip.hub
    return hub_of


def hub_loads(instance: Instance, design: Design) -> np.ndarray:
    """[side, hub]: what the routes of each hub carry."""
    load = np.zeros((2, instance.hub_count))
    for trip in design.trips:
        load[trip.side, trip.hub] += instance.load[trip.side, list(trip.stops)].sum()
    return load


def hub_flows(instance: Instance, hub_of: np.ndarray) -> np.ndarray:
    """[from hub, to hub]: the amount that travels between the customers of each pair of hubs."""
    size = instance.hub_count + 1
    row = hub_of.astype(np.int32) + 1  # row and column 0 gather the flows of unserved customers
    pair = row[instance.flows.origin] * size + row[instance.flows.destination]
    return np.bincount(pair, instance.flows.amount, size * size).reshape(size, size)[1:, 1:]


def _route(instance: Instance, trip: Trip) -> Route:
    stops = np.array(trip.stops, int)
    path = np.concatenate([[trip.hub], instance.hub_count + stops, [trip.hub]])
    return Route(
        hub=instance.hub_ids[trip.hub],
        kind=cast(Any, SIDE_NAMES[trip.side]),
        stops=[instance.customer_ids[stop] for stop in stops],
        load=float(instance.load[trip.side, stops].sum()),
        distance=float(instance.geometry.distance(path[:-1], path[1:]).sum()),
    )


def _flow_costs(instance: Instance, hub_of: np.ndarray) -> tuple[float, float]:
    between = hub_flows(instance, hub_of)
    across = between * (1 - np.eye(instance.hub_count))
    origin, destination = np.nonzero(across)
    transfer = instance.transfer_cost * (across[origin, destination] @ instance.geometry.distance(origin, destination))
    served = hub_of != UNSERVED
    demand = np.bincount(hub_of[served], np.nan_to_num(instance.demand[served]), instance.hub_count)
    return float(transfer), float(instance.hubs.handling_cost @ (between.sum(axis=1) + across.sum(axis=0) + demand))


def _allocation_cost(instance: Instance, hub_of: np.ndarray) -> float:
    if instance.allocation_costs is None:
        return 0.0
    served = np.flatnonzero(hub_of != UNSERVED)
    costs = instance.allocation_costs[served, hub_of[served]]
    return float(costs[np.isfinite(costs)].sum())  # a forbidden pair is a violation and has no price


def _hub_violations(instance: Instance, design: Design) -> Iterator[str]:
    hubs = instance.hubs
    opened = set(design.open_hubs)
    if instance.open_hubs not in (None, len(opened)):
        yield f"{len(opened)} hubs are open, but exactly {instance.open_hubs} must be"
    for hub in sorted(set(np.flatnonzero(hubs.required).tolist()) - opened):
        yield f"hub {hubs.ids[hub]} is required but closed"
    for hub in sorted({trip.hub for trip in design.trips} - opened):
        yield f"hub {hubs.ids[hub]} has routes but is closed"
    used = instance.capacity_used(hub_loads(instance, design))
    for hub in np.flatnonzero(exceeds(used, hubs.capacity)).tolist():
        yield f"hub {hubs.ids[hub]} handles {used[hub]:.10g}, over its capacity of {hubs.capacity[hub]:.10g}"


def _route_violations(instance: Instance, routes: list[Route], names: Sequence[str]) -> Iterator[str]:
    capacity = instance.vehicle.capacity
    for own, route in zip(names or range(1, len(routes) + 1), routes, strict=False):
        if exceeds(route.load, capacity):
            name = f"route {own} ({route.kind} from hub {route.hub})"
            yield f"{name} carries {route.load:.10g}, over the vehicle's capacity of {capacity:.10g}"


def _customer_violations(instance: Instance, design: Design, hub_of: np.ndarray) -> Iterator[str]:
    customers, hubs = instance.customer_ids, instance.hub_ids
    visits = np.zeros((2, instance.customer_count), int)
    for trip in design.trips:
        for stop in trip.stops:
            visits[trip.side, stop] += 1
            if trip.hub != hub_of[stop]:
                both = f"both hub {hubs[trip.hub]} and hub {hubs[hub_of[stop]]}"
                yield f"customer {customers[stop]} is served from {both}"
    for side in SIDES:
        for customer in np.flatnonzero(visits[side] != instance.visited[side]):
            needs = "one" if instance.visited[side, customer] else "none"
            stops = f"{visits[side, customer]} {SIDE_NAMES[side]} stops"
            yield f"customer {customers[customer]} has {stops} and needs {needs}"
    served = np.flatnonzero(hub_of != UNSERVED)
    for customer in served[~instance.allowed[served, hub_of[served]]]:
        yield f"customer {customers[customer]} may not be served from hub {hubs[hub_of[customer]]}"
