"""A route is no longer than its vehicle's shift. With windows a vehicle may wait, and `timing` keeps the shift."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ..legs import Leg
from ..tables import Network
from .protocol import leg_rule
from .travel import Travel
from .units import Units, fine_limits


@leg_rule
class MaxDuration(NamedTuple):
    longest: np.ndarray  # int64 [type]
    service: np.ndarray  # int64 [node], with `nowhere` last
    travel: Travel

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "MaxDuration | None":
        if not instance.has_time_limits or has_any_windows(instance) or keeps_a_day(instance):
            return None
        service = np.rint(instance.service_at(np.arange(instance.customer_count)) * units.per_time)
        return cls(
            fine_limits(units.types.max_duration, units.per_time),
            np.pad(service, (0, instance.hub_count + 1)).astype(np.int64),
            Travel.of(instance, units),
        )

    def visit(self, _side: int, site: int) -> int:
        return self.service[site]

    def leg(self, _net: Network, _side: int, vehicle: int, leg: Leg) -> int:
        return self.travel.time_of(vehicle, leg)

    def excess(self, vehicle: int, duration: int) -> int:
        return self.travel.excess(duration - self.longest[vehicle])


def has_any_windows(instance: Instance) -> bool:
    """At customers or at hubs."""
    return instance.windows is not None or instance.hubs.window is not None


def keeps_a_day(instance: Instance) -> bool:
    """Whether `day_timing` takes the place of this rule and of `timing`."""
    return instance.has_time_limits and (instance.has_trips or instance.has_day_times)
