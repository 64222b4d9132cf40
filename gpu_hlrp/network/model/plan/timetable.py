"""When each route leaves, arrives and returns."""

from typing import NamedTuple

import numpy as np

from ..instance import DELIVERY, Instance
from .stops import Legs, Stops, running


class Timetable(NamedTuple):
    departure: np.ndarray  # [trip]
    duration: np.ndarray
    arrival: np.ndarray  # [leg], at its end and before any waiting
    start: np.ndarray  # of the service there, or of the reloading
    closes: np.ndarray  # the end of the window there


def timetable(instance: Instance, stops: Stops, legs: Legs) -> Timetable:
    """A route leaves at the earliest of the times that make its duration least."""
    if instance.travel_times is None:
        travel = legs.distance / legs.vehicles(instance, "speed")[legs.trip]
    else:
        travel = np.where(legs.is_driven, instance.travel_times[legs.origin, legs.destination], 0)
    own_opens, own_closes = legs.vehicles(instance, "window").T
    hub_opens, hub_closes = instance.hub_windows(legs.origin[legs.first])
    hub_opens, hub_closes = np.maximum(hub_opens, own_opens), np.minimum(hub_closes, own_closes)
    opens, closes = hub_opens[legs.trip], hub_closes[legs.trip]
    opens[legs.to_stop], closes[legs.to_stop] = instance.stop_windows(stops.side, stops.customer, stops.is_mixed)
    # The hub's window does not hold at the far end of a route that goes one way.
    ends_far = ~legs.is_driven[legs.last]
    opens[legs.last[ends_far]], closes[legs.last[ends_far]] = 0, own_closes[ends_far]
    earliest = np.where(legs.is_driven[legs.first], hub_opens, own_opens)
    busy, to_reload = travel.copy(), legs.to_reload
    busy[to_reload + 1] += legs.vehicles(instance, "reload_time")[legs.trip[to_reload]]
    if instance.release_time is not None:
        released = np.zeros(len(busy))  # at the first leg of each outing
        sets_out = legs.to_stop[stops.outing_bounds[stops.outing]]
        np.maximum.at(released, sets_out, instance.release_at(stops.customer) * (stops.side == DELIVERY))
        earliest = np.maximum(earliest, released[legs.first])
        opens[to_reload] = np.maximum(opens[to_reload], released[to_reload + 1])
    busy[legs.to_stop + 1] += instance.service_at(stops.customer)
    place = np.arange(len(busy)) - legs.first[legs.trip]

    # Less the time that it takes to get there without waiting, a window is one for the departure.
    elapsed = running(np.add, busy, place)
    unhindered = running(np.maximum, opens - elapsed, place)
    latest = np.minimum(np.minimum.reduceat(closes - elapsed, legs.first), hub_closes)
    departure = np.maximum(earliest, np.minimum(unhindered[legs.last], latest))
    waited = np.maximum(unhindered - departure[legs.trip], 0)
    start = departure[legs.trip] + waited + elapsed
    arrival = departure[legs.trip] + np.where(place, np.roll(waited, 1), 0) + elapsed
    return Timetable(departure, (elapsed + waited)[legs.last], arrival, start, closes)
