"""Spares the search a shift or a range that no sensible route can reach. Keeping one makes long routes slow to change.

Taken in the order of one path through all customers, no route is longer than that path and two ways to a hub.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....kernels.rules.estimates import most_stops
from ....model.instance import Instance, Vehicle
from ....model.plan import Design
from ....model.plan.stops import Legs, Stops

_BITS = 16  # of each coordinate, on the curve
_LONG_ROUTE = 200  # stops. Shorter routes gain too little to be worth trusting a matrix, which may have short cuts


class LooseLimits:
    def __init__(self, instance: Instance) -> None:
        self.instance = self._given = instance
        geometry, hubs = instance.geometry, np.arange(instance.hub_count)
        has_windows = instance.windows is not None or instance.hubs.window is not None
        # Under windows, a route cannot simply take the path's order.
        if has_windows or instance.has_missing_roads or not {"max_duration", "max_distance"} & {*instance.route_rules}:
            return
        if geometry.points is not None and geometry.matrix is None and instance.travel_times is None:
            self._rank = _along_hilbert_curve(geometry.points[instance.hub_count :])
        elif most_stops(instance) >= _LONG_ROUTE and not instance.mixed_routes:
            self._rank = _by_nearest_neighbour(instance)
        else:
            return
        path = instance.hub_count + self._rank.argsort()

        def most_by(way: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> float:
            """The ways to and from any hub lead past the path's first customer."""
            spokes = sum(max(way(path[0], to).max(), way(to, path[0]).max()) for to in (hubs, path))
            # A mixed route cannot change its order, but no leg of it is longer than two such ways.
            return float((len(path) * spokes if instance.mixed_routes else way(path[:-1], path[1:]).sum()) + 2 * spokes)

        rounding = geometry.is_rounded * (geometry.step + 2 * geometry.short_cut) * (len(path) + 2)
        self._longest = longest = most_by(geometry.distance) + rounding
        service, times = instance.service_at(np.arange(instance.customer_count)).sum(), instance.travel_times
        driving = None if times is None else most_by(lambda origin, destination: times[origin, destination])

        def loosened(one: Vehicle) -> Vehicle:
            slowest = service + (driving or longest / one.speed)
            return one._replace(
                max_distance=np.inf if one.max_distance > longest else one.max_distance,
                max_duration=np.inf if one.max_duration > slowest else one.max_duration,
            )

        vehicles = tuple(map(loosened, instance.vehicles))
        if vehicles != instance.vehicles:
            self.instance = replace(instance, vehicles=vehicles)

    def kept_by(self, design: Design) -> Design:
        """Any route that the search has left longer than the path takes the path's order."""
        if self.instance is self._given:
            return design
        legs = Legs.of(self.instance, design, Stops.of(design))
        trips = [
            trip._replace(stops=sorted(trip.stops, key=self._rank.__getitem__)) if length > self._longest else trip
            for trip, length in zip(design.trips, np.bincount(legs.trip, legs.distance), strict=True)
        ]
        return design._replace(trips=trips)


def _by_nearest_neighbour(instance: Instance) -> np.ndarray:
    """[customer]: its rank."""
    sites = instance.hub_count + np.arange(instance.customer_count)
    rank, here = np.full(len(sites), -1), 0
    for turn in range(len(sites)):
        rank[here] = turn
        here = int(np.where(rank < 0, instance.geometry.distance(sites[here], sites), np.inf).argmin())
    return rank


def _along_hilbert_curve(points: np.ndarray) -> np.ndarray:
    """[point]: its rank."""
    corner = points - points.min(axis=0)
    x, y = (corner * ((2**_BITS - 1) / (corner.max() or 1))).astype(np.int64).T
    position = np.zeros(len(points), np.int64)
    for bit in reversed(range(_BITS)):
        right, up = x >> bit & 1, y >> bit & 1
        position = 4 * position + (3 * right ^ up)
        mirror = -(right & ~up & 1)
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return np.asarray(position.argsort(kind="stable").argsort())
