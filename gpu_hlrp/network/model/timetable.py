"""When each route leaves, arrives and returns."""

from typing import NamedTuple

import numpy as np

from .instance import Instance
from .stops import Legs, Stops


class Timetable(NamedTuple):
    departure: np.ndarray  # [trip]
    duration: np.ndarray
    arrival: np.ndarray  # [leg], at its end and before any waiting
    start: np.ndarray  # of the service there
    closes: np.ndarray  # the end of the window there


def timetable(instance: Instance, stops: Stops, legs: Legs) -> Timetable:
    """A route leaves at the earliest of the times that make its duration least."""
    if instance.travel_times is None:
        travel = legs.distance / legs.vehicles(instance, "speed")[legs.trip]
    else:
        travel = instance.travel_times[legs.origin, legs.destination]
    hub_opens, hub_closes = instance.hub_windows(legs.origin[legs.first])
    opens, closes = hub_opens[legs.trip], hub_closes[legs.trip]
    opens[legs.to_stop], closes[legs.to_stop] = instance.stop_windows(stops.side, stops.customer)
    busy = travel.copy()
    busy[legs.to_stop + 1] += instance.service_at(stops.customer)
    place = np.arange(len(busy)) - legs.first[legs.trip]

    # Less the time that it takes to get there without waiting, a window is one for the departure.
    elapsed = _running(np.add, busy, place)
    unhindered = _running(np.maximum, opens - elapsed, place)
    latest = np.minimum.reduceat(closes - elapsed, legs.first)
    departure = np.maximum(hub_opens, np.minimum(unhindered[legs.last], latest))
    waited = np.maximum(unhindered - departure[legs.trip], 0)
    start = departure[legs.trip] + waited + elapsed
    arrival = departure[legs.trip] + np.where(place, np.roll(waited, 1), 0) + elapsed
    return Timetable(departure, (elapsed + waited)[legs.last], arrival, start, closes)


def _running(combine: np.ufunc, values: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Accumulates within each trip, by doubling, so that no trip's rounding reaches another."""
    values = values.copy()
    step = 1
    while (later := np.flatnonzero(place >= step)).size:
        values[later] = combine(values[later - step], values[later])
        step *= 2
    return values
