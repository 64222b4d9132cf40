"""Clarke and Wright's savings over near neighbours: routes within a few percent of the best, in about a second."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ...kernels.rule_scaling import economical_vehicle
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network, has_rules
from ...model.instance import SIDES, Instance
from ...model.plan import Design, Trip
from .hub_choice import Allocation
from .limits import Limits, Piece

_CHUNK = 4096  # of links, from which those that have become impossible are dropped at once
_NEAR = 32
_MOST_ENDS = 1000
_NONE = -1


def routed(instance: Instance, tables: SearchTables, allocation: Allocation, trips: Iterable[Trip] = ()) -> Design:
    """Keeps each trip that a vehicle can drive, less the stops that are now at other hubs, and routes everyone else."""
    net, hub_of, given = tables.net, allocation.hub_of, list(trips)
    kept: list[Trip] = []
    for side in SIDES:
        routes = _RuledRoutes(instance, net, side, hub_of) if has_rules(net) else _Routes(net, side, hub_of)
        waits = net.visited[side].copy()
        for trip in given:
            stops = [stop for stop in trip.stops if hub_of[stop] == trip.hub] if trip.side == side else []
            if stops and (fitting := routes.kept(trip._replace(stops=stops))):
                kept.append(fitting)
                waits[stops] = False
        customers = np.flatnonzero(waits)
        routes.begin(customers)
        routes.join(_by_saving(instance, hub_of, side, *_near_pairs(tables, hub_of, waits, routes.may_turn)))
        # In a village, all near neighbours are from that village. What is left over there must look further.
        for hub in allocation.open_hubs:
            ends = routes.ends_with_room(customers[hub_of[customers] == hub])
            routes.join(_by_saving(instance, hub_of, side, ends.repeat(len(ends)), np.tile(ends, len(ends))))
        kept += routes.listed(customers)
    return Design(allocation.open_hubs, kept)


def _near_pairs(
    tables: SearchTables, hub_of: np.ndarray, waits: np.ndarray, may_turn: bool
) -> tuple[np.ndarray, np.ndarray]:
    near, gap = tables.near[:, 1:_NEAR], tables.gap[:, 1:_NEAR]
    customers = np.arange(len(near), dtype=np.int32)[:, None]
    is_pair = waits[:, None] & waits[near] & (hub_of[near] == hub_of[:, None])
    if may_turn:  # once is enough, if each is among the other's nearest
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

    def __init__(self, net: Network, side: int, hub_of: np.ndarray) -> None:
        self._side, self._hub_of = side, hub_of
        self._capacity = net.vehicle_capacity
        self.may_turn = net.is_symmetric
        self._beside = np.full((2, net.customers), _NONE)  # the stops before and after, unless the route has turned
        self._load = net.load[side].astype(np.int64)  # this and the next hold at a route's ends
        self._far_end = np.arange(net.customers)

    def kept(self, trip: Trip) -> Trip | None:
        return trip if self._load[list(trip.stops)].sum() <= self._capacity else None

    def begin(self, customers: np.ndarray) -> None:
        """These are the customers to route."""

    def _takes_link(self, start: int, one: int, other: int, end: int) -> bool:
        """The last test of a link between two routes' ends."""
        return True

    def _vehicle_of(self, first_stop: int) -> int:
        return 0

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
                ours = before if self.may_turn and after[one] != _NONE else after
                theirs = after if self.may_turn and before[other] != _NONE else before
                together = load[one] + load[other]
                if ours[one] == theirs[other] == _NONE and far_end[one] != other and together <= self._capacity:
                    start, end = far_end[one], far_end[other]
                    if not self._takes_link(start, one, other, end):
                        continue
                    ours[one], theirs[other] = other, one
                    far_end[start], far_end[end] = end, start
                    load[start] = load[end] = together

    def listed(self, customers: np.ndarray) -> Iterator[Trip]:
        before, after = (array.data for array in self._beside)
        ends = customers[self._is_end(customers)]
        for stop in ends[ends <= self._far_end[ends] if self.may_turn else self._beside[0, ends] == _NONE].tolist():
            stops, previous = [stop], _NONE
            while (following := after[stop] if before[stop] == previous else before[stop]) != _NONE:
                stops.append(following)
                previous, stop = stop, following
            yield Trip(int(self._hub_of[stop]), self._side, stops, self._vehicle_of(stops[0]))


class _RuledRoutes(_Routes):
    """Each has a type that can drive it. A stop that none can serve alone is left to the search."""

    def __init__(self, instance: Instance, net: Network, side: int, hub_of: np.ndarray) -> None:
        super().__init__(net, side, hub_of)
        self._limits = Limits(net, side, instance.vehicles.index(economical_vehicle(instance)))
        self._capacity, self._largest = self._limits.capacity, instance.largest_type
        self.may_turn = net.is_symmetric and not net.rules.has_windows and not net.rules.travel.size
        self._routes: dict[int, tuple[Piece, int]] = {}  # by either end, with the type

    def kept(self, trip: Trip) -> Trip | None:
        piece = self._limits.piece_of(trip.stops)
        vehicle = self._limits.vehicle_for(piece, trip.hub, [trip.vehicle])
        if vehicle is None:
            return None
        self._limits.take(trip.hub, vehicle)
        return trip._replace(vehicle=vehicle)

    def begin(self, customers: np.ndarray) -> None:
        for customer, hub in zip(customers.tolist(), self._hub_of[customers].tolist(), strict=True):
            piece = self._limits.piece_of([customer])
            vehicle = self._limits.vehicle_for(piece, hub)
            self._routes[customer] = piece, self._largest if vehicle is None else vehicle
            self._limits.take(hub, self._vehicle_of(customer))

    def _takes_link(self, start: int, one: int, other: int, end: int) -> bool:
        (ours, our_type), (theirs, their_type) = self._routes[one], self._routes[other]
        piece = self._limits.joined(ours._replace(first=start, last=one), theirs._replace(first=other, last=end))
        hub = int(self._hub_of[one])
        vehicle = self._limits.vehicle_for(piece, hub, (our_type, their_type))
        if vehicle is not None:
            self._routes[start] = self._routes[end] = piece, vehicle
            for kind, count in ((our_type, -1), (their_type, -1), (vehicle, 1)):
                self._limits.take(hub, kind, count)
        return vehicle is not None

    def _vehicle_of(self, first_stop: int) -> int:
        return self._routes[first_stop][1]

    def listed(self, customers: np.ndarray) -> Iterator[Trip]:
        for trip in super().listed(customers):
            piece, vehicle = self._routes[trip.stops[0]]
            yield trip._replace(vehicle=self._limits.within_fleet(piece, trip.hub, vehicle))
