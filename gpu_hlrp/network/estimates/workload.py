"""How much of a vehicle a customer takes from each hub, where the clock, a range or a fleet limits the routes.

A route from a far hub has less left for its stops, so each takes a larger share of it. The shares price the routes, and
add up to the vehicles that a hub needs.
"""

from typing import NamedTuple

import numpy as np

from ...geometry import NO_ROAD, untied
from ..kernels.rules.estimates import economical_type, of_a_day, shares_from_hubs, shares_of_a_vehicle
from ..model.instance import SIDES, Instance
from ..model.instance.paces import typical_rates
from ..model.instance.round_trips import Spokes, direct_spokes, in_blocks
from ..model.plan import Design
from ..model.plan.stops import Stops

EMPTIEST = 0.6  # a lower fill says that routes are few, not that they are dear
NO_FLEET = np.zeros((0, 2, 0))  # the shares of fleets that have no limit

_MOST_SHARES = 2_000_000  # of a customer in a type of vehicle at a candidate, that are worked out
_NEIGHBOURS = 3  # the mean distance to so many is about a leg of the best tour
_CANNOT = 1 + 1e-6  # a larger share is of a vehicle that cannot make the stop


class Burden(NamedTuple):
    """Of some customers or groups of them, on each hub."""

    cost: np.ndarray  # [customer, hub]: of their shares of vehicles, and of those shares' trips out and back
    fleet: np.ndarray  # [customer, side, hub]: their shares of the hub's whole fleet


def is_limited(instance: Instance) -> bool:
    """Whether shares depend on the hub or the type, a hub has only so many vehicles, or their whole cost matters."""
    differs_by_type = instance.has_one_way_types or instance.allowed_types is not None
    return (
        bool(differs_by_type or instance.is_optional.any())
        or instance.has_time_limits
        or not {"max_distance", "per_hub", "max_trips", "count"}.isdisjoint(instance.route_rules)
    )


class Workload:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._sides = [side for side in SIDES if instance.visited[side].any()]
        self._types = np.flatnonzero(instance.fleets.any(axis=0)).tolist() or [0]
        self._rates = [typical_rates(instance, vehicle) for vehicle in instance.vehicles]
        least = 1e-3 / instance.served.sum()  # or one with no load would not care where it goes
        self._of_a_trip = [shares_of_a_vehicle(instance, one).clip(least) for one in instance.vehicles]
        self._least = list(map(of_a_day, instance.vehicles, self._of_a_trip))
        self._hops = hops = {side: _hops(instance, side) for side in self._sides}
        self._from_hubs = {
            (number, side): shares_from_hubs(instance, vehicle, side, hops[side])
            for number, vehicle in enumerate(instance.vehicles)
            for side in self._sides
        }

    def shares(self, vehicle: int, side: int, customers: np.ndarray, spokes: Spokes) -> np.ndarray:
        """[customer, hub], of a vehicle of that type, by the limit that binds. Up to 2 where it cannot serve them."""
        spokes = spokes.driven_by(self._instance.vehicles[vehicle], side)
        shares = np.broadcast_to(self._least[vehicle][side, customers, None], spokes.distance[0].shape)
        for from_hubs in self._from_hubs[vehicle, side]:
            shares = np.maximum(shares, from_hubs(customers, spokes))
        return np.minimum(shares, 2)

    def burden_of_groups(
        self, group_of: np.ndarray, centres: np.ndarray, longest: float = NO_ROAD, presence: np.ndarray | None = None
    ) -> Burden:
        """In a large network, a group's centre and some of its customers stand for all. Ways end at `longest`.

        A customer whose group has no centre is in none. `presence` has the part of the days on which each is served.
        """
        instance, served = self._instance, np.flatnonzero(self._instance.served & (group_of < len(centres)))
        step = 1 + len(served) * instance.hub_count * len(self._types) // _MOST_SHARES
        sample = np.union1d(served[::step], centres)
        sample = sample[group_of[sample].argsort(kind="stable")]
        cost, fleet = np.zeros((len(centres), instance.hub_count)), np.zeros((len(centres), 2, instance.hub_count))
        for customers in in_blocks(instance, sample):
            groups, firsts = np.unique(group_of[customers], return_index=True)
            for sums, own in zip((cost, fleet), self._burden(customers, longest), strict=True):
                sums[groups] += np.add.reduceat(own, firsts)
        weight = np.bincount(group_of[served], None if presence is None else presence[served]) / np.bincount(
            group_of[sample]
        )
        return Burden(cost * weight[:, None], fleet * weight[:, None, None] if fleet.any() else NO_FLEET)

    def _burden(self, customers: np.ndarray, longest: float) -> Burden:
        """A customer pays for the type that serves it most cheaply, and draws on all types that can."""
        instance, spokes = self._instance, self._spokes(customers, None, longest)
        fleets, shape = instance.fleets, spokes.distance[0].shape
        fewest = fleets.min(where=fleets > 0, initial=np.inf) if fleets.any() else 1
        cost, fleet = np.zeros(shape), np.zeros((len(customers), 2, instance.hub_count))
        for side in self._sides:
            cheapest, dearest, served_by_all = np.full(shape, np.inf), np.zeros(shape), np.zeros(shape)
            for number in self._types:
                shares = self.shares(number, side, customers, spokes)
                price, can = (
                    self._price(number, side, customers, spokes, shares),
                    (shares < _CANNOT) & (fleets[:, number] > 0),
                )
                np.minimum(cheapest, price, out=cheapest, where=can)
                np.maximum(dearest, price, out=dearest)
                served_by_all += np.where(can, fleets[:, number] / shares, 0)
            is_visited = instance.visited[side, customers, None]
            cost += np.minimum(cheapest, dearest) * is_visited
            fleet[:, side] = is_visited / np.maximum(served_by_all, fewest)
        return Burden(cost, fleet)

    def _price(self, number: int, side: int, customers: np.ndarray, spokes: Spokes, shares: np.ndarray) -> np.ndarray:
        """The way to the next stop is the same from any hub, and counts only against leaving the customer out."""
        instance, vehicle, rate = self._instance, self._instance.vehicles[number], self._rates[number][side]
        own = vehicle.time_cost * instance.service_at(customers)
        own += rate * self._hops[side][customers] * instance.is_optional[customers]
        trip = np.add(*spokes.driven_by(vehicle, side).distance)
        price = shares * (vehicle.fixed_cost + rate * trip) + own[:, None]
        if vehicle.max_trips > 1:
            further_trips = (self._of_a_trip[number][side, customers, None] - shares).clip(0)
            price += further_trips * (rate * trip + vehicle.time_cost * vehicle.reload_time)
        return np.asarray(price)

    def of_a_usual_vehicle(self) -> np.ndarray:
        """[customer, hub]: the share of its delivery, or else of its pickup, in the economical type."""
        instance, vehicle = self._instance, economical_type(self._instance)
        shares = np.zeros((instance.customer_count, instance.hub_count))
        for side in self._sides:
            customers = np.flatnonzero(instance.visited[side])
            shares[customers] = self.shares(vehicle, side, customers, self._spokes(customers, None, NO_ROAD))
        return shares

    def fill(self, design: Design) -> float:
        """What the shares of a real route's stops add up to, on average. It would be 1 if they were right.

        Each hub's emptiest route on a side is left out, since it just takes what is left.
        """
        stops, types = Stops.of(design), np.array([trip.vehicle for trip in design.trips])
        sums = np.zeros(len(design.trips))
        for vehicle, side in self._from_hubs:
            own = np.flatnonzero((types[stops.trip] == vehicle) & (stops.side == side))
            spokes = self._spokes(stops.customer[own], stops.hub[own, None], NO_ROAD)
            shares = self.shares(vehicle, side, stops.customer[own], spokes)[:, 0]
            sums += np.bincount(stops.trip[own], np.minimum(shares, 1), len(sums))
        yard = np.array([2 * trip.hub + trip.side for trip in design.trips])
        order = np.lexsort((sums, yard))
        fuller = sums[order[1:][np.diff(yard[order]) == 0]]
        return float(fuller.mean()) if len(fuller) else 1.0

    def _spokes(self, customers: np.ndarray, hubs: np.ndarray | None, longest: float) -> Spokes:
        spokes = direct_spokes(self._instance, customers, hubs)
        outward, homeward = spokes.distance
        return spokes._replace(distance=(np.minimum(outward, longest), np.minimum(homeward, longest)))


def _hops(instance: Instance, side: int) -> np.ndarray:
    """[customer]: the likely distance to the next stop on that side."""
    geometry, hops = instance.geometry, np.zeros(instance.customer_count)
    customers = np.flatnonzero(instance.visited[side])
    sites, count = instance.hub_count + customers, min(_NEIGHBOURS, len(customers) - 1)
    if count == 0:
        return hops
    if geometry.matrix is None:
        from scipy.spatial import KDTree

        points = untied(geometry.in_space()[sites])
        near = geometry.distance(sites[:, None], sites[KDTree(points).query(points, count + 1)[1]])
    else:
        near = np.concatenate([np.partition(rows, count)[:, : count + 1] for _, rows in geometry.rows(sites, sites)])
    near = np.sort(near)[:, 1:]
    hops[customers] = near.sum(axis=1, where=near < NO_ROAD) / count
    return hops
