"""What each of a vehicle's limits on one route means, for checking a plan and for proving a fleet too small."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....engine.tolerance import exceeds, overruns
from ....io.labels import told_apart
from ..instance import BULK, WEIGHT, Instance, Vehicle
from .stops import Stops


class Driven(NamedTuple):
    """A design's routes. Where one lacks a road, its length and duration mean nothing, and are 0."""

    stops: Stops
    load: np.ndarray  # [route], as are the rest
    volume: np.ndarray
    distance: np.ndarray
    duration: np.ndarray


class RouteLimit(NamedTuple):
    key: str
    used: Callable[[Driven], np.ndarray]  # by each route
    is_over: Callable[[np.ndarray, np.ndarray], np.ndarray]
    fault: str
    # The least that these customers use of it on a side, on whichever routes. None where no such bound is known.
    needed: Callable[[Instance, int, np.ndarray], float] | None = None
    need: str = ""
    is_for_each_trip: bool = False
    unit: str = ""  # its key among the instance's labels

    def in_words(self, instance: Instance, used: float, most: float) -> tuple[str, str]:
        return told_apart(used, most, getattr(instance.labels, self.unit, None))

    def of_a_route(self, vehicle: Vehicle) -> float:
        """Over all its trips."""
        return float(getattr(vehicle, self.key) * (vehicle.max_trips if self.is_for_each_trip else 1))


def _room_for(instance: Instance, measure: int, side: int, customers: np.ndarray) -> float:
    totals = instance.route_sizes[measure][:, customers].sum(axis=1)
    return float(totals.max() if instance.mixed_routes else totals[side])


ROUTE_LIMITS = (
    RouteLimit(
        "capacity",
        used=lambda routes: routes.load,
        is_over=exceeds,
        fault="carries {}",
        needed=lambda instance, side, customers: _room_for(instance, WEIGHT, side, customers),
        need="room for {}",
        is_for_each_trip=True,
        unit="load_unit",
    ),
    RouteLimit(
        "volume_capacity",
        used=lambda routes: routes.volume,
        is_over=exceeds,
        fault="carries a volume of {}",
        needed=lambda instance, side, customers: _room_for(instance, BULK, side, customers),
        need="room for a volume of {}",
        is_for_each_trip=True,
    ),
    RouteLimit(
        "max_stops",
        used=lambda routes: routes.stops.most_of_outings(np.diff(routes.stops.outing_bounds)),
        is_over=exceeds,
        fault="has {} stops",
        needed=lambda instance, side, customers: len(customers),
        need="{} stops",
        is_for_each_trip=True,
    ),
    RouteLimit(
        "max_trips", used=lambda routes: np.bincount(routes.stops.outing_trip), is_over=exceeds, fault="makes {} trips"
    ),
    RouteLimit(
        "max_distance", used=lambda routes: routes.distance, is_over=overruns, fault="is {} long", unit="distance_unit"
    ),
    RouteLimit(
        "max_duration",
        used=lambda routes: routes.duration,
        is_over=overruns,
        fault="lasts {}",
        needed=lambda instance, side, customers: instance.service_at(customers).sum(),
        need="a time of {} for service",
        unit="time_unit",
    ),
)
