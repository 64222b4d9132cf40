"""A design as flat arrays. A large plan has too many trips to take them one by one."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from .instance import Instance
from .plan import Design


class Stops(NamedTuple):
    """All stops of a design, trip after trip."""

    customer: np.ndarray
    trip: np.ndarray
    hub: np.ndarray
    side: np.ndarray
    full_loads: np.ndarray  # 0 on an ordinary route
    bounds: np.ndarray  # where each trip begins, and where the last ends

    @classmethod
    def of(cls, design: Design) -> "Stops":
        trips = design.trips
        hub, side, size = np.array([(trip.hub, trip.side, len(trip.stops)) for trip in trips], int).reshape(-1, 3).T
        customer = np.fromiter(chain.from_iterable(trip.stops for trip in trips), int)
        trip = np.arange(len(trips)).repeat(size)
        return cls(customer, trip, hub[trip], side[trip], _full_loads(design)[trip], np.append(0, size.cumsum()))

    def amounts(self, instance: Instance) -> np.ndarray:
        """What one vehicle loads or unloads at each."""
        return np.where(self.full_loads, instance.vehicle.capacity, instance.route_load[self.side, self.customer])


class Legs(NamedTuple):
    """All legs of a design, trip after trip: one to each stop, and one home."""

    origin: np.ndarray  # a site
    destination: np.ndarray
    distance: np.ndarray
    trip: np.ndarray
    to_stop: np.ndarray  # [stop]: the leg that leads to it
    first: np.ndarray  # [trip], as are the rest
    last: np.ndarray
    vehicle: np.ndarray
    full_loads: np.ndarray

    @classmethod
    def of(cls, instance: Instance, design: Design, stops: Stops) -> "Legs":
        hub, vehicle = np.array([(trip.hub, trip.vehicle) for trip in design.trips], int).reshape(-1, 2).T
        sites = instance.hub_count + stops.customer
        ends = np.insert(sites, stops.bounds[:-1], hub), np.insert(sites, stops.bounds[1:], hub)
        trips = np.arange(len(hub))
        return cls(
            *ends,
            distance=instance.geometry.distance(*ends),
            trip=trips.repeat(np.diff(stops.bounds) + 1),
            to_stop=np.arange(len(sites)) + stops.trip,
            first=stops.bounds[:-1] + trips,
            last=stops.bounds[1:] + trips,
            vehicle=vehicle,
            full_loads=_full_loads(design),
        )

    def vehicles(self, instance: Instance, key: str) -> np.ndarray:
        """[trip]: one of its vehicle's numbers."""
        return np.array([getattr(vehicle, key) for vehicle in instance.vehicles], float)[self.vehicle]


def _full_loads(design: Design) -> np.ndarray:
    return np.zeros(len(design.trips), int) if design.full_loads is None else np.array(design.full_loads, int)
