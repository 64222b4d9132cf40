"""Which hubs can reach which customers. A pair is ruled out only if no route at all could join it."""

import math
from collections.abc import Callable

import numpy as np

from ....engine.tolerance import SLACK
from ..instance import MOST_ALLOCATION_COSTS, SIDES, Instance
from ..instance.round_trips import Errand, Spokes, can_drive, in_blocks

SpokesOf = Callable[[np.ndarray, np.ndarray], Spokes]  # customers and hubs


def reachable(instance: Instance) -> np.ndarray | None:
    """[customer, hub], in all periods. None where every hub is as good as another, or the table would be too large."""
    if not _is_limited(instance) or _is_too_large(instance):
        return None
    table = np.ones((instance.customer_count, instance.hub_count), bool)
    for one in instance.each_period():
        served = np.flatnonzero(one.served)
        table[served] &= _reach_table(one, shortest_spokes(one), served)
    return table


def unreachable_without_table(instance: Instance) -> np.ndarray:
    """Customers whom no hub reaches, where `reachable` is too large to tell. Their nearest hubs clear most at once."""
    if not (_is_limited(instance) and _is_too_large(instance)):
        return np.empty(0, int)
    spokes_of, customers = shortest_spokes(instance), np.flatnonzero(instance.must_be_served)
    is_near = is_reached(instance, spokes_of(customers, _nearest_hubs(instance)[customers, None]), customers)[:, 0]
    doubtful = customers[~is_near][: MOST_ALLOCATION_COSTS // instance.hub_count]
    return np.asarray(doubtful[~_reach_table(instance, spokes_of, doubtful).any(axis=1)])


def _is_limited(instance: Instance) -> bool:
    has_range = any(vehicle.max_distance < math.inf for vehicle in instance.vehicles)
    may_lack_a_type = instance.fleet_sizes is not None or instance.is_optional.any()
    return bool(instance.has_time_limits or has_range or instance.has_missing_roads or may_lack_a_type)


def _is_too_large(instance: Instance) -> bool:
    return instance.customer_count * instance.hub_count > MOST_ALLOCATION_COSTS


def _nearest_hubs(instance: Instance) -> np.ndarray:
    from scipy.spatial import KDTree

    geometry, hubs = instance.geometry, instance.hub_count
    if geometry.matrix is not None:
        return np.asarray(geometry.matrix[:hubs, hubs:].argmin(axis=0))
    points = geometry.in_space()
    return np.asarray(KDTree(points[:hubs]).query(points[hubs:])[1])


def _reach_table(instance: Instance, spokes_of: SpokesOf, customers: np.ndarray) -> np.ndarray:
    hubs = np.arange(instance.hub_count)
    table = np.empty((len(customers), len(hubs)), bool)
    for rows in in_blocks(instance, np.arange(len(customers))):
        table[rows] = is_reached(instance, spokes_of(customers[rows], hubs), customers[rows])
    return table


def is_reached(instance: Instance, spokes: Spokes, customers: np.ndarray) -> np.ndarray:
    """Whether, on each side that needs a visit, some type of vehicle can make it."""
    on_all_sides = np.ones(spokes.distance[0].shape, bool)
    for side in np.flatnonzero(instance.visited[:, customers].any(axis=1)).tolist():
        on_side = ~instance.visited[side, customers, None]
        for number, vehicle in enumerate(instance.vehicles):
            fits = instance.can_carry[number, side, customers, None] & (instance.most_routes[spokes.hubs, number] > 0)
            on_side = on_side | fits & can_drive(
                instance, spokes, Errand(customers, side, vehicle, instance.mixed_routes)
            )
        on_all_sides &= on_side
    return on_all_sides


def shortest_spokes(instance: Instance) -> SpokesOf:
    """Gives bounds on the way there and back that no detour past other stops can beat."""
    geometry, distances, times = instance.geometry, instance.roads.least_distances, instance.roads.least_times
    margin = geometry.short_cut and geometry.short_cut * (_most_stops(instance) + 1)

    def spokes_of(customers: np.ndarray, hubs: np.ndarray) -> Spokes:
        pairs = customers[:, None], hubs
        time = times and (times[0][pairs], times[1][pairs])
        if distances:
            ways = distances[0][pairs], distances[1][pairs]
        else:
            ways = (np.maximum(geometry.distance(hubs, instance.hub_count + customers[:, None]) - margin, 0),) * 2
        if time:
            ways = np.where(np.isinf(time[0]), np.inf, ways[0]), np.where(np.isinf(time[1]), np.inf, ways[1])
        return Spokes(hubs, ways, time)

    return spokes_of


def _most_stops(instance: Instance) -> int:
    room = instance.vehicle.capacity * (1 + SLACK)
    loads = (np.sort(instance.route_load[side, instance.visited[side]]) for side in SIDES)
    return max(int((load.cumsum() <= room).sum()) for load in loads)
