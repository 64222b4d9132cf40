"""A route keeps its windows and its shift, after Vidal et al. (2013).

A late vehicle warps back to the end of the window, so one delay is not counted again at every later stop.
"""

from typing import Any, NamedTuple

import numpy as np

from ...model.instance import ALWAYS, Instance, Vehicle
from ...model.instance.round_trips import Spokes
from ..legs import Leg
from ..tables import Network
from .max_duration import has_any_windows, keeps_a_day
from .protocol import SharesFromHubs, rule, share_of_the_rest
from .travel import Travel
from .units import Units, fine_limits
from .wages import Wages

_CUTS = 17  # times of day, between which the work is counted
_WAITING = 0.2  # what a unit of it counts for in nearness, beside one of driving or of being late


class Times(NamedTuple):
    duration: int  # the least
    time_warp: int
    earliest: int  # and latest start that achieve both
    latest: int


@rule
class Timing(NamedTuple):
    visits: np.ndarray  # int64 [side, node, field of Times]
    max_duration: np.ndarray  # int64 [type]
    travel: Travel
    wages: Wages

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "Timing | None":
        if not (instance.has_time_limits and has_any_windows(instance)) or keeps_a_day(instance):
            return None
        timing = cls.holding(instance, units)
        return PaidTiming(*timing) if instance.pays_for_time and timing.visits[..., 2].any() else timing

    @classmethod
    def holding(cls, instance: Instance, units: Units) -> "Timing":
        shifts = fine_limits(units.types.max_duration, units.per_time)
        return cls(_visits(instance, units.per_time), shifts, Travel.of(instance, units), Wages.of(units))

    def in_period(self, period: Instance, units: Units) -> "Timing":
        """A mixed visit keeps the windows of those directions that the customer has on the day."""
        return self._replace(visits=_visits(period, units.per_time)) if period.mixed_routes else self

    def visit(self, side: int, site: int) -> Times:
        times = self.visits[side, site]
        return Times(times[0], 0, times[2], times[3])

    def leg(self, _net: Network, _side: int, vehicle: int, leg: Leg) -> int:
        return self.travel.time_of(vehicle, leg)

    def merged(self, first: Times, travel: int, second: Times) -> Times:
        offset = first.duration - first.time_warp + travel
        wait = max(second.earliest - offset - first.latest, 0)
        warp = max(first.earliest + offset - second.latest, 0)
        return Times(
            first.duration + travel + wait + second.duration,
            first.time_warp + warp + second.time_warp,
            max(second.earliest - offset, first.earliest) - wait,
            min(second.latest - offset, first.latest) + warp,
        )

    def excess(self, vehicle: int, times: Times) -> int:
        late = times.time_warp + max(times.duration - times.time_warp - self.max_duration[vehicle], 0)
        return self.travel.excess(late)

    @staticmethod
    def shares(instance: Instance, vehicle: Vehicle) -> np.ndarray:
        return np.asarray(instance.service_at(np.arange(instance.customer_count)) / vehicle.max_duration)

    @staticmethod
    def shares_from_hubs(
        instance: Instance, vehicle: Vehicle, side: int, hops: np.ndarray, of_a_trip: np.ndarray
    ) -> SharesFromHubs | None:
        if not instance.has_time_limits:
            return None
        service, hop = instance.service_at(np.arange(instance.customer_count)), hops * _pace(instance, vehicle)
        for_stops = _time_within_windows(instance, side, service + hop)

        def shares(customers: np.ndarray, spokes: Spokes) -> np.ndarray:
            driving = np.add(*spokes.time) if spokes.time else np.add(*spokes.distance) / vehicle.speed
            opens, closes = instance.hub_windows(spokes.hubs)
            hours = np.minimum(closes, vehicle.window[1]) - np.maximum(opens, vehicle.window[0])
            rest = np.minimum(np.ptp(vehicle.window) if vehicle.one_way else hours, vehicle.max_duration) - driving
            stop = service[customers, None]
            rest, trip = np.minimum(rest, for_stops + stop), driving + vehicle.reload_time
            return share_of_the_rest(rest, stop, hop[customers, None], trip, of_a_trip[customers, None])

        return shares

    def remoteness(self, side: int, own: np.ndarray, others: np.ndarray, distances: np.ndarray) -> np.ndarray:
        """Stops are the farther apart, the longer a vehicle would wait or be late between them in the better order."""
        travel = self.travel.fastest(own, others, distances)
        service, _, opens, closes = self.visits[side].T.astype(float)
        both_orders = [
            _WAITING * (opens[to] - closes[at] - service[at] - travel).clip(0)
            + (opens[at] + service[at] + travel - closes[to]).clip(0)
            for at, to in ((own, others), (others, own))
        ]
        return np.asarray(travel + np.minimum(*both_orders))


class PaidTimes(NamedTuple):
    duration: int  # these four as in `Times`
    time_warp: int
    earliest: int
    latest: int
    waiting: int


@rule
class PaidTiming(Timing):
    """Where a vehicle that is paid by the hour may have to wait."""

    def visit(self, side: int, site: int) -> Any:
        times = Timing.visit(self, side, site)
        return PaidTimes(times.duration, 0, times.earliest, times.latest, 0)

    def merged(self, first: Any, travel: int, second: Any) -> Any:
        times = Timing.merged(self, first, travel, second)
        wait = times.duration - first.duration - travel - second.duration
        waiting = first.waiting + wait + second.waiting
        return PaidTimes(times.duration, times.time_warp, times.earliest, times.latest, waiting)

    def cost(self, _side: int, vehicle: int, times: PaidTimes) -> int:
        return self.wages.pay(vehicle, times.waiting)


def _pace(instance: Instance, vehicle: Vehicle) -> float:
    """The time for a unit of distance between near stops."""
    if instance.travel_times is None:
        return 1 / vehicle.speed
    sites = instance.hub_count + np.unique(np.linspace(0, instance.customer_count - 1, 100).astype(int))
    lengths = instance.road_length(sites[:, None], sites)
    lengths[lengths == 0] = np.inf
    nearest, length = sites[lengths.argmin(axis=1)], lengths.min(axis=1)
    has_road = np.isfinite(length)
    return float(instance.travel_times[sites, nearest][has_road].sum() / (length[has_road].sum() or 1))


def _time_within_windows(instance: Instance, side: int, work: np.ndarray) -> float:
    """What a route has for its stops. If half of all work must begin within the same two hours, that is four hours."""
    customers = np.flatnonzero(instance.visited[side])
    (opens, closes), work = instance.stop_windows(side, customers, instance.mixed_routes), work[customers]
    if not np.isfinite(closes).any():
        return np.inf
    begins, ends = (np.unique(np.quantile(one, np.linspace(0, 1, _CUTS))) for one in (opens, closes[closes < np.inf]))
    within = ((opens >= begins[:, None]) * work) @ (closes <= ends[:, None]).T
    spans = (ends - begins[:, None] + work.mean())[within > 0] * work.sum() / within[within > 0]
    return float(spans.min(initial=np.inf))


def _visits(instance: Instance, per_time: float) -> np.ndarray:
    count, windows = instance.customer_count, _windows(instance)
    visits = np.zeros((*windows.shape[:2], len(Times._fields)), np.int64)
    visits[:, :count, 0] = np.rint(instance.service_at(np.arange(count)) * per_time)
    visits[..., 2], visits[..., 3] = np.rint(windows[..., 0] * per_time), fine_limits(windows[..., 1], per_time)
    return visits


def _windows(instance: Instance) -> np.ndarray:
    """[side, node, opens or closes], with `nowhere` last."""
    count = instance.customer_count
    windows = np.tile(ALWAYS, (2, count + instance.hub_count + 1, 1))
    side, customer = np.nonzero(instance.visited)
    windows[side, customer] = np.transpose(instance.stop_windows(side, customer, instance.mixed_routes))
    windows[:, count:-1] = np.transpose(instance.hub_windows(np.arange(instance.hub_count)))
    return windows
