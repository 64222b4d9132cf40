"""A design as flat arrays. A large plan has too many trips to take them one by one."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..instance import DELIVERY, PICKUP, SIDES, WEIGHT, Instance
from . import Design


class Stops(NamedTuple):
    """All stops of a design, trip after trip. An outing is the part of a trip from the hub to the hub."""

    customer: np.ndarray
    trip: np.ndarray
    hub: np.ndarray
    side: np.ndarray
    full_loads: np.ndarray  # 0 on an ordinary route
    is_mixed: np.ndarray
    bounds: np.ndarray  # where each trip begins, and where the last ends
    outing: np.ndarray  # [stop]
    outing_bounds: np.ndarray  # like `bounds`
    outing_trip: np.ndarray  # [outing]

    @classmethod
    def of(cls, design: Design) -> "Stops":
        trips = design.trips
        hub, side, size = np.array([(trip.hub, trip.side, len(trip.stops)) for trip in trips], int).reshape(-1, 3).T
        customer = np.fromiter(chain.from_iterable(trip.stops for trip in trips), int)
        trip = np.arange(len(trips)).repeat(size)
        full_loads, is_mixed = _by_trip(design, design.full_loads)[trip], _by_trip(design, design.is_mixed)[trip] > 0
        bounds = np.append(0, size.cumsum())
        outings = trip, bounds, np.arange(len(trips))
        if reloads := [(number, place) for number, one in enumerate(trips) if one.reloads for place in one.reloads]:
            owner, place = np.array(reloads, int).T
            starts = np.insert(bounds, owner + 1, bounds[owner] + place)
            outings = np.arange(len(starts) - 1).repeat(np.diff(starts)), starts, np.insert(outings[2], owner, owner)
        return cls(customer, trip, hub[trip], side[trip], full_loads, is_mixed, bounds, *outings)

    def most_of_outings(self, values: np.ndarray) -> np.ndarray:
        """[trip], from values by outing."""
        if len(values) == (count := len(self.bounds) - 1):
            return values
        return np.asarray(np.maximum.reduceat(values, np.searchsorted(self.outing_trip, np.arange(count))))

    def serves(self, instance: Instance) -> np.ndarray:
        """[side, stop]: whether it is the customer's pickup, and its delivery."""
        return np.where(self.is_mixed, instance.has_load[:, self.customer], self.side == np.array(SIDES)[:, None])

    def moved(self, instance: Instance, measure: int = WEIGHT) -> np.ndarray:
        """[side, stop]: what one vehicle loads, and unloads."""
        sizes = instance.route_sizes[measure][:, self.customer]
        if self.full_loads.any():
            sizes = np.where(self.full_loads, instance.full_load[measure][:, self.customer], sizes)
        return np.where(self.serves(instance), sizes, 0)

    def amounts(self, instance: Instance) -> np.ndarray:
        """Both of those together."""
        return np.asarray(self.moved(instance).sum(axis=0))

    def on_board(self, instance: Instance, measure: int = WEIGHT) -> np.ndarray:
        """[stop]: on leaving it."""
        moved, place = self.moved(instance, measure), np.arange(len(self.trip)) - self.outing_bounds[self.outing]
        picked_up, delivered = (running(np.add, own, place) for own in moved)
        return np.asarray(picked_up + (delivered[self.outing_bounds[self.outing + 1] - 1] - delivered))

    def most_on_board(self, instance: Instance, measure: int = WEIGHT) -> np.ndarray:
        """[trip]"""
        moved, count = self.moved(instance, measure), len(self.outing_trip)
        most = np.maximum(*(np.bincount(self.outing, own, count) for own in moved)).astype(float)
        if self.is_mixed.any():
            np.maximum.at(most, self.outing[self.is_mixed], self.on_board(instance, measure)[self.is_mixed])
        return self.most_of_outings(most)


class Legs(NamedTuple):
    """All legs of a design, trip after trip: one to each stop, and one home from each outing."""

    origin: np.ndarray  # a site
    destination: np.ndarray
    distance: np.ndarray
    is_driven: np.ndarray  # all are but the empty leg of a type that goes one way, whose distance is 0
    trip: np.ndarray
    to_stop: np.ndarray  # [stop]: the leg that leads to it
    home: np.ndarray  # [outing]: its last leg
    first: np.ndarray  # [trip], as are the rest
    last: np.ndarray
    vehicle: np.ndarray
    full_loads: np.ndarray

    @classmethod
    def of(cls, instance: Instance, design: Design, stops: Stops) -> "Legs":
        columns = [(trip.hub, trip.side, trip.vehicle) for trip in design.trips]
        hub, side, vehicle = np.array(columns, int).reshape(-1, 3).T
        sites = instance.hub_count + stops.customer
        base, starts = hub[stops.outing_trip], stops.outing_bounds
        ends = np.insert(sites, starts[:-1], base), np.insert(sites, starts[1:], base)
        sizes = np.diff(stops.bounds) + np.bincount(stops.outing_trip, minlength=len(hub))
        first, last = sizes.cumsum() - sizes, sizes.cumsum() - 1
        is_driven, one_way = np.ones(len(ends[0]), bool), np.array([one.one_way for one in instance.vehicles])[vehicle]
        is_driven[first[one_way & (side == PICKUP)]] = is_driven[last[one_way & (side == DELIVERY)]] = False
        return cls(
            *ends,
            distance=np.where(is_driven, instance.geometry.distance(*ends), 0),
            is_driven=is_driven,
            trip=np.arange(len(hub)).repeat(sizes),
            to_stop=np.arange(len(sites)) + stops.outing,
            home=starts[1:] + np.arange(len(base)),
            first=first,
            last=last,
            vehicle=vehicle,
            full_loads=_by_trip(design, design.full_loads),
        )

    @property
    def to_reload(self) -> np.ndarray:
        """The legs home after which a trip goes on."""
        return np.asarray(self.home[self.home != self.last[self.trip[self.home]]])

    def vehicles(self, instance: Instance, key: str) -> np.ndarray:
        """[trip]: one of its vehicle's numbers."""
        return np.array([getattr(vehicle, key) for vehicle in instance.vehicles], float)[self.vehicle]


def running(combine: np.ufunc, values: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Accumulates within each trip, by doubling, so that no trip's rounding reaches another."""
    values = values.copy()
    step = 1
    while (later := np.flatnonzero(place >= step)).size:
        values[later] = combine(values[later - step], values[later])
        step *= 2
    return values


def _by_trip(design: Design, stated: Sequence[int] | None) -> np.ndarray:
    return np.zeros(len(design.trips), int) if stated is None else np.array(stated, int)
