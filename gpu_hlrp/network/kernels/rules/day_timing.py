"""`timing` for a vehicle's whole day: with reloads, the release of goods, and the hours of its type.

A trip cannot begin before all its goods are there, and that is known only once the trip is whole. So a piece of a route
keeps its last trip apart from the others, and each end its release so far.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ...model.instance import DELIVERY, Instance
from ..legs import Leg
from ..tables import Network
from .max_duration import keeps_a_day
from .protocol import SHARE_BITS, WHOLE, rule
from .timing import PaidTiming, Timing
from .units import NO_LIMIT, Units, fine_limits

_NO_RELOAD = -1


class Day(NamedTuple):
    earlier: Any  # the times up to the last reload, if there is one
    last: Any  # and from its start on, or all of them
    first_release: int  # of the goods before the first reload, or _NO_RELOAD
    last_release: int  # of those of `last`
    work: int  # the time spent driving, serving and reloading


@rule
class DayTiming(NamedTuple):
    timing: Any
    release: np.ndarray  # int64 [side, node]
    hours: np.ndarray  # int64 [type, opens or closes]
    reload_time: np.ndarray  # int64 [type]
    longest: np.ndarray  # int64 [type]: its shift, or else its hours

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "DayTiming | None":
        if not keeps_a_day(instance):
            return None
        per_time, hours = units.per_time, np.asarray(units.types.window)
        return cls(
            (PaidTiming if instance.pays_for_time else Timing).holding(instance, units),
            _releases(instance, per_time),
            np.column_stack([np.rint(hours[:, 0] * per_time).astype(np.int64), fine_limits(hours[:, 1], per_time)]),
            np.rint(units.types.reload_time * per_time).astype(np.int64),
            fine_limits(np.minimum(units.types.max_duration, hours[:, 1] - hours[:, 0]), per_time),
        )

    def in_period(self, period: Instance, units: Units) -> "DayTiming":
        return self._replace(timing=self.timing.in_period(period, units))

    def visit(self, side: int, site: int) -> Day:
        times = self.timing.visit(side, site)
        return Day(times, times, _NO_RELOAD, self.release[side, site], times.duration)

    def reload(self, side: int, vehicle: int, site: int) -> Day:
        at_hub, time = self.timing.visit(side, site), self.reload_time[vehicle]
        return Day(_moment(at_hub, 0, NO_LIMIT), at_hub._replace(duration=time), 0, 0, time)

    def at_least(self, side: int, day: Day, customer: int) -> Day:
        """Only the work is sure to add up, since the customer may fill a wait."""
        work = day.work + self.visit(side, customer).work
        times = _moment(day.last, 0, NO_LIMIT)._replace(duration=work)
        return Day(times, times, _NO_RELOAD, 0, work)

    def used(self, vehicle: int, day: Day) -> int:
        return min(day.work // (1 + (self.longest[vehicle] >> SHARE_BITS)), WHOLE)

    def leg(self, net: Network, side: int, vehicle: int, leg: Leg) -> int:
        return self.timing.leg(net, side, vehicle, leg)

    def merged(self, first: Day, travel: int, second: Day) -> Day:
        reloads, work = second.first_release != _NO_RELOAD, first.work + travel + second.work
        trip = self.timing.merged(first.last, travel, second.earlier if reloads else second.last)
        if not reloads:
            return first._replace(last=trip, last_release=max(first.last_release, second.last_release), work=work)
        release = max(first.last_release, second.first_release)
        if first.first_release == _NO_RELOAD:
            return second._replace(earlier=trip, first_release=release, work=work)
        earlier = self.timing.merged(first.earlier, 0, self.released(release, trip))
        return second._replace(earlier=earlier, first_release=first.first_release, work=work)

    @device
    def released(self, release: int, times: Any) -> Any:
        """The same times, if they could not begin earlier."""
        return self.timing.merged(_moment(times, release, NO_LIMIT), 0, times)

    @device
    def whole(self, vehicle: int, day: Day) -> Any:
        times, release = day.last, day.last_release
        if day.first_release != _NO_RELOAD:
            times, release = self.timing.merged(day.earlier, 0, self.released(release, times)), day.first_release
        times = self.released(max(release, self.hours[vehicle, 0]), times)
        return self.timing.merged(times, 0, _moment(times, 0, self.hours[vehicle, 1]))

    def excess(self, vehicle: int, day: Day) -> int:
        return self.timing.excess(vehicle, self.whole(vehicle, day))

    def cost(self, side: int, vehicle: int, day: Day) -> int:
        return self.timing.cost(side, vehicle, self.whole(vehicle, day))

    def remoteness(self, side: int, own: np.ndarray, others: np.ndarray, distances: np.ndarray) -> np.ndarray:
        """Two stops are also the farther apart, the later one's goods would make the other."""
        release, closes = self.release[side].astype(float), self.timing.visits[side, :, 3]
        late = np.maximum(release[own] - closes[others], release[others] - closes[own]).clip(0)
        return np.asarray(self.timing.remoteness(side, own, others, distances) + late)


@device
def _moment(like: Any, opens: int, closes: int) -> Any:
    """Times of that kind, which take none."""
    empty = like if len(like) == 4 else like._replace(waiting=0)
    return empty._replace(duration=0, time_warp=0, earliest=opens, latest=closes)


def _releases(instance: Instance, per_time: float) -> np.ndarray:
    count = instance.customer_count
    release = np.zeros((2, count + instance.hub_count + 1), np.int64)
    release[DELIVERY, :count] = np.rint(instance.release_at(np.arange(count)) * per_time)
    return release
