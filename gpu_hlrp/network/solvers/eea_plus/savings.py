"""Clarke and Wright's savings over near neighbours: routes within a few percent of the best, in about a second."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network
from ...model.instance import SIDES, Instance
from ...model.plan import Design, Trip
from .hub_choice import Allocation

_CHUNK = 4096  # of links, from which those that have become impossible are dropped at once
_NEAR = 32
_MOST_ENDS = 1000
_NONE = -1


def routed(instance: Instance, tables: SearchTables, allocation: Allocation, trips: Iterable[Trip] = ()) -> Design:
    """Keeps each trip that fits a vehicle, less the stops that are now at other hubs, and routes everyone else."""
    net, hub_of = tables.net, allocation.hub_of
    kept, waits = [], net.visited.copy()
    for hub, side, given in trips:
        stops = np.array(given, int)[hub_of[list(given)] == hub]
        if stops.size and net.load[side, stops].sum(dtype=np.int64) <= net.vehicle_capacity:
            kept.append(Trip(hub, side, stops.tolist()))
            waits[side, stops] = False
    for side in SIDES:
        customers, routes = np.flatnonzero(waits[side]), _Routes(net, side)
        routes.join(_by_saving(instance, hub_of, side, *_near_pairs(tables, hub_of, waits[side])))
        # In a village, all near neighbours are from that village. What is left over there must look further.
        for hub in allocation.open_hubs:
            ends = routes.ends_with_room(customers[hub_of[customers] == hub])
            routes.join(_by_saving(instance, hub_of, side, ends.repeat(len(ends)), np.tile(ends, len(ends))))
        kept += [Trip(int(hub_of[stops[0]]), side, stops) for stops in routes.listed(customers)]
    return Design(allocation.open_hubs, kept)


def _near_pairs(tables: SearchTables, hub_of: np.ndarray, waits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    near, gap = tables.near[:, 1:_NEAR], tables.gap[:, 1:_NEAR]
    customers = np.arange(len(near), dtype=np.int32)[:, None]
    is_pair = waits[:, None] & waits[near] & (hub_of[near] == hub_of[:, None])
    if tables.net.is_symmetric:  # once is enough, if each is among the other's nearest
        is_pair &= (near > customers) | (gap >= tables.gap[near, near.shape[1]])
    return np.broadcast_to(customers, near.shape)[is_pair], near[is_pair]


def _by_saving(
    instance: Instance, hub_of: np.ndarray, side: int, origin: np.ndarray, destination: np.ndarray
) -> np.ndarray:
    """[link, from or to]: those that save anything, the greatest saving first."""
    distance, hub = instance.geometry.distance, hub_of[origin]
    one, other = instance.hub_count + origin, instance.hub_count + destination
    saving = distance(one, hub) + distance(hub, other) - distance(one, other)
    order = np.argsort(-saving, kind="stable")
    pays = (saving * instance.vehicle.rates[side] + instance.vehicle.fixed_cost >= 0) & (origin != destination)
    return np.column_stack([origin, destination])[order[pays[order]]]


class _Routes:
    """At first, every customer of one side has its own. Only where distances are symmetric may a route be turned."""

    def __init__(self, net: Network, side: int) -> None:
        self._capacity = net.vehicle_capacity
        self._may_turn = net.is_symmetric
        self._beside = np.full((2, net.customers), _NONE)  # the stops before and after, unless the route has turned
        self._load = net.load[side].astype(np.int64)  # this and the next hold at a route's ends
        self._far_end = np.arange(net.customers)

    def _is_end(self, customers: np.ndarray) -> np.ndarray:
        return np.asarray(self._beside[:, customers].min(axis=0) == _NONE)

    def ends_with_room(self, customers: np.ndarray) -> np.ndarray:
        """Those of the emptiest routes."""
        ends = customers[self._is_end(customers) & (self._load[customers] < self._capacity)]
        return ends[self._load[ends].argsort(kind="stable")[: min(_MOST_ENDS, 8 * math.isqrt(len(customers)))]]

    def join(self, links: np.ndarray) -> None:
        """Makes, in turn, each link between the ends of two routes that fit one vehicle together."""
        before, after, load, far_end = (array.data for array in (*self._beside, self._load, self._far_end))
        for first in range(0, len(links), _CHUNK):
            chunk = links[first : first + _CHUNK]
            is_possible = self._is_end(chunk).all(axis=1) & (self._load[chunk].sum(axis=1) <= self._capacity)
            for one, other in chunk[is_possible].tolist():
                ours = before if self._may_turn and after[one] != _NONE else after
                theirs = after if self._may_turn and before[other] != _NONE else before
                together = load[one] + load[other]
                if ours[one] == theirs[other] == _NONE and far_end[one] != other and together <= self._capacity:
                    ours[one], theirs[other] = other, one
                    start, end = far_end[one], far_end[other]
                    far_end[start], far_end[end] = end, start
                    load[start] = load[end] = together

    def listed(self, customers: np.ndarray) -> Iterator[list[int]]:
        before, after = (array.data for array in self._beside)
        ends = customers[self._is_end(customers)]
        for stop in ends[ends <= self._far_end[ends] if self._may_turn else self._beside[0, ends] == _NONE].tolist():
            stops, previous = [stop], _NONE
            while (following := after[stop] if before[stop] == previous else before[stop]) != _NONE:
                stops.append(following)
                previous, stop = stop, following
            yield stops
