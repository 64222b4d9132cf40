"""A plan in the VRPLIB solution format, which counts the file's nodes from 0."""

from collections import defaultdict, deque
from collections.abc import Callable
from functools import partial

import numpy as np

from ...model.instance import Instance
from ...model.plan import Plan, Route, outings


def solution_writer(instance: Instance) -> Callable[[Plan], bytes] | None:
    """None unless the instance was read from VRPLIB, or from Solomon's text."""
    if not (depots := instance.vrplib_depots):
        return None
    customers = np.delete(np.arange(len(depots) + instance.customer_count), depots)
    nodes = dict(zip(instance.customer_ids, map(str, customers.tolist()), strict=True))
    return partial(_solution_bytes, instance, nodes)


def _solution_bytes(instance: Instance, nodes: dict[str, str], plan: Plan) -> bytes:
    depots = instance.vrplib_depots
    routes = _by_vehicle(instance, [route for route in plan.routes if route.stops])
    lines = []
    for number, route in enumerate(routes, 1):
        trips = (" ".join(map(nodes.__getitem__, trip)) for trip in outings(route.stops, route.reloads))
        lines.append(f"Route #{number}: {f' {depots[int(route.hub) - 1]} '.join(trips)}".rstrip())
    lines.append(f"Cost {plan.cost.total:.15g}")
    if len(depots) > 1:  # the format itself has no place for a route's depot
        lines.append(f"Depots {' '.join(str(depots[int(route.hub) - 1]) for route in routes)}")
    if any(route.full_loads for route in routes):
        lines.append(f"Trips {' '.join(str(route.trips) for route in routes)}")
    if not plan.feasible:
        lines.append("Feasible no")
    return "".join(f"{line}\n" for line in lines).encode()


def _by_vehicle(instance: Instance, routes: list[Route]) -> list[Route]:
    """Where the file lists its vehicles, route k is that of vehicle k. Routes beyond the fleet come last."""
    if not instance.vrplib_fleet:
        return routes
    waiting = defaultdict[tuple[str, str], deque[Route]](deque)
    for route in routes:
        waiting[route.vehicle or instance.vehicle.id, route.hub].append(route)
    placed = []
    for kind, depot in instance.vrplib_fleet:
        own = waiting[instance.vehicles[kind].id, hub := str(depot + 1)]
        placed.append(own.popleft() if own else Route(hub, "delivery", [], 0.0, 0.0))
    return placed + [route for rest in waiting.values() for route in rest]
