"""Clarke and Wright's savings over near neighbours: routes within a few percent of the best."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from .....backends.base import Backend, Launch
from ....kernels.fleet import usual_type
from ....kernels.search_tables import SearchTables
from ....kernels.tables import has_trips
from ....model.instance import PICKUP, SIDES, Instance
from ....model.instance.paces import typical_rates
from ....model.plan import Design, Trip
from ....model.plan.designs import UNSERVED
from ....model.plan.pricing import price
from ...routes import may_turn
from ..hubs.choice import Allocation
from . import joining
from .growing import grow_routes
from .joining import NONE, RELOAD, Batch, Joining
from .starts import allocation_of

_NEAR = 32
_MOST_ENDS = 1000  # of one hub's routes, among which every link is tried
_MOST_CHAINED = 200  # trips, likewise
_FEWEST_STOPS_TO_GROW = 8  # on an average route. Shorter ones are packed better by savings
_LONG_ROUTE = 60  # stops. The search can reshape shorter ones by itself
_ROUGHNESS = 0.02  # of the driving: grown routes that cost no more than this above savings have the better shape
_LEAST_FILL_TO_GROW = 0.8


class Savings:
    def __init__(self, instance: Instance, tables: SearchTables, host: Backend, may_grow: bool = False) -> None:
        self._instance, self._tables, net = instance, tables, tables.net
        self._joining = state = Joining.blank(net)
        # No type is taken for more load than the economical one holds, unless vehicles are few.
        is_limited = net.fleet is not None and net.fleet.is_limited
        of_a_trip = net.order_rules[0].limit.limit if has_trips(net) else net.sum_rules[0]
        capacity = net.vehicle_capacity if is_limited else int(of_a_trip.capacity[usual_type(net)])
        self._may_turn = int(may_turn(instance, net))
        self._batch = Batch(0, 0, capacity, 0, instance.largest_type)
        self._check, self._begin, self._join, self._fit_fleets = (
            host.bind(kernel, net, state, self._batch)
            for kernel in (joining.check_routes, joining.begin_routes, joining.join_routes, joining.fit_fleets)
        )
        self._grow = (
            host.bind(grow_routes, tables, state, self._batch) if may_grow and not net.has_directed_routes else None
        )
        self.may_grow = self._grow is not None
        self._before, self._after, self._far_end, self._load = map(
            state.stops.column, ("before", "after", "far_end", "load")
        )

    def routed(self, allocation: Allocation, trips: Iterable[Trip] = ()) -> Design:
        """Keeps each trip that a vehicle can drive, less the stops now at other hubs, and routes everyone else."""
        instance, hub_of, given = self._instance, allocation.hub_of, list(trips)
        self._joining.stops.column("hub")[:] = hub_of
        routes: list[Trip] = []
        for side in np.flatnonzero(self._tables.net.stops).tolist():
            self._batch, self._joining.in_use[:] = self._batch._replace(side=side, may_turn=self._may_turn), 0
            waits = self._tables.net.visited[side] & (hub_of != UNSERVED)
            for trip in self._kept([trip for trip in given if trip.side == side], hub_of):
                routes.append(trip)
                waits[list(trip.stops)] = False
            customers = np.flatnonzero(waits)
            self._run(self._begin, customers[:, None])
            near = _near_pairs(self._tables, hub_of, waits, bool(self._batch.may_turn))
            self._run(self._join, _by_saving(instance, hub_of, side, *near))
            # In a village, all near neighbours are from that village. What is left over there must look further.
            for hub in allocation.open_hubs:
                ends = self._ends_with_room(customers[hub_of[customers] == hub])
                self._run(
                    self._join, _by_saving(instance, hub_of, side, ends.repeat(len(ends)), np.tile(ends, len(ends)))
                )
            for hub in allocation.open_hubs if has_trips(self._tables.net) else ():
                self._chain(customers[hub_of[customers] == hub], hub)
            routes += self._listed(customers, hub_of)
        return Design(allocation.open_hubs, routes)

    def regrown(self, design: Design) -> Design | None:
        """A better start for a long search than this one from savings, if there is one. See `growing`."""
        instance, net, count = self._instance, self._tables.net, len(design.trips)
        loads = net.load.sum(dtype=np.int64) / self._batch.capacity
        if (
            not self._grow
            or not count
            or net.stops.sum() < _FEWEST_STOPS_TO_GROW * count
            or loads < _LEAST_FILL_TO_GROW * count
        ):
            return None
        hub_of = allocation_of(instance, net, design).hub_of
        self._joining.stops.column("hub")[:] = hub_of
        routes: list[Trip] = []
        for side in SIDES:
            self._batch, self._joining.in_use[:] = self._batch._replace(side=side, may_turn=0), 0
            customers = np.flatnonzero(net.visited[side] & (hub_of != UNSERVED))
            self._run(self._begin, customers[:, None])
            for hub in design.open_hubs:
                own = customers[hub_of[customers] == hub]
                reach = instance.geometry.distance(np.full(len(own), hub), instance.hub_count + own)
                self._run(self._grow, own[np.argsort(-reach, kind="stable"), None])
            routes += self._listed(customers, hub_of)
        grown = Design(design.open_hubs, routes)
        old, new = price(instance, design), price(instance, grown)
        dearer = (new.cost.total - old.cost.total) / (old.cost.pickup + old.cost.delivery or 1)
        is_worth_it = dearer < _ROUGHNESS or net.stops.sum() >= _LONG_ROUTE * count
        return grown if is_worth_it and new.feasible >= old.feasible else None

    def _chain(self, customers: np.ndarray, hub: int) -> None:
        """Makes days of one hub's trips. The early and the long come first, and each takes on whatever still fits."""
        instance, firsts = self._instance, customers[self._before[customers] == NONE]
        opens = instance.stop_windows(self._batch.side, firsts, instance.mixed_routes)[0]
        reach = instance.geometry.distance(np.array(hub), instance.hub_count + firsts)
        firsts = firsts[np.lexsort((-reach, np.maximum(opens, instance.release_at(firsts))))]
        lasts, self._batch = self._far_end[firsts], self._batch._replace(reloads=1)
        groups = 1 + len(firsts) // _MOST_CHAINED
        for own in (slice(group, None, groups) for group in range(groups)):
            self._run(self._join, np.stack(np.meshgrid(lasts[own], firsts[own], indexing="ij"), axis=2).reshape(-1, 2))
        self._batch = self._batch._replace(reloads=0)

    def _run(self, launch: Launch, links: np.ndarray) -> None:
        buffer = self._joining.links
        for first in range(0, len(links), len(buffer)):
            part = links[first : first + len(buffer)]
            buffer[: len(part)] = part
            launch(1, self._batch._replace(size=len(part)))

    def _kept(self, trips: list[Trip], hub_of: np.ndarray) -> list[Trip]:
        trips = [trip.keeping([hub_of[stop] == trip.hub for stop in trip.stops]) for trip in trips]
        trips = [trip for trip in trips if trip.stops]
        links = np.full((sum(len(trip.stops) for trip in trips), 2), NONE)
        lasts = np.cumsum([len(trip.stops) for trip in trips], dtype=int) - 1
        links[:, 0], links[lasts, 1] = [stop for trip in trips for stop in trip.stops], [trip.vehicle for trip in trips]
        ends = zip(trips, lasts.tolist(), strict=True)
        links[[last - len(trip.stops) + place for trip, last in ends for place in trip.reloads], 1] = RELOAD
        self._run(self._check, links)
        checked = zip(trips, self._joining.links[lasts, 1].tolist(), strict=True)
        return [trip._replace(vehicle=vehicle) for trip, vehicle in checked if vehicle != NONE]

    def _ends(self, customers: np.ndarray) -> np.ndarray:
        return np.asarray(customers[np.minimum(self._before[customers], self._after[customers]) == NONE])

    def _ends_with_room(self, customers: np.ndarray) -> np.ndarray:
        """Those of the emptiest routes."""
        ends = self._ends(customers[self._load[customers] < self._batch.capacity])
        return ends[self._load[ends].argsort(kind="stable")[: min(_MOST_ENDS, 8 * math.isqrt(len(customers)))]]

    def _listed(self, customers: np.ndarray, hub_of: np.ndarray) -> Iterator[Trip]:
        ends = self._ends(customers)
        firsts = ends[ends <= self._far_end[ends] if self._batch.may_turn else self._before[ends] == NONE]
        self._run(self._fit_fleets, firsts[:, None])
        before, after, vehicles = self._before.data, self._after.data, self._joining.stops.column("vehicle")[firsts]
        ends_trip = self._joining.stops.column("reloads")
        for stop, vehicle in zip(firsts.tolist(), vehicles.tolist(), strict=True):
            stops, previous = [stop], NONE
            while (following := after[stop] if before[stop] == previous else before[stop]) != NONE:
                stops.append(following)
                previous, stop = stop, following
            reloads = np.flatnonzero(ends_trip[stops]) + 1 if has_trips(self._tables.net) else np.zeros(0, int)
            yield Trip(int(hub_of[stop]), self._batch.side, stops, vehicle, tuple(reloads.tolist()))


def _near_pairs(
    tables: SearchTables, hub_of: np.ndarray, waits: np.ndarray, is_undirected: bool
) -> tuple[np.ndarray, np.ndarray]:
    near, apart = tables.near[:, 1:_NEAR], tables.near_distance[:, 1:_NEAR]
    customers = np.arange(len(near), dtype=np.int32)[:, None]
    is_pair = waits[:, None] & waits[near] & (hub_of[near] == hub_of[:, None])
    if is_undirected:  # once is enough, if each is among the other's nearest
        is_pair &= (near > customers) | (apart >= tables.near_distance[near, near.shape[1]])
    return np.broadcast_to(customers, near.shape)[is_pair], near[is_pair]


def _by_saving(
    instance: Instance, hub_of: np.ndarray, side: int, origin: np.ndarray, destination: np.ndarray
) -> np.ndarray:
    """[link, from or to]: those that save anything, the greatest saving first."""
    distance, hub = instance.geometry.distance, hub_of[origin]
    one, other = instance.hub_count + origin, instance.hub_count + destination
    homeward, outward = distance(one, hub), distance(hub, other)
    if all(vehicle.one_way for vehicle in instance.vehicles):
        homeward, outward = homeward * (side == PICKUP), outward * (side != PICKUP)
    saving = homeward + outward - distance(one, other)
    order = np.argsort(-saving, kind="stable")
    pays = (saving * typical_rates(instance, instance.vehicle)[side] + instance.vehicle.fixed_cost >= 0) & (
        origin != destination
    )
    return np.column_stack([origin, destination])[order[pays[order]]]
