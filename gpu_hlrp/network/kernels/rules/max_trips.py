"""A route has at most so many trips, and its driver is paid while it reloads."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from .protocol import WHOLE, rule
from .units import Units


@rule
class MaxTrips(NamedTuple):
    most_reloads: np.ndarray  # int64 [type]
    wage: np.ndarray  # int64 [type]: for one

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "MaxTrips | None":
        if not instance.has_trips:
            return None
        types = units.types
        wage = np.rint(types.time_cost * types.reload_time * units.per_cost).astype(np.int64)
        return cls(np.minimum(types.max_trips, instance.customer_count).astype(np.int64) - 1, wage)

    def visit(self, _side: int, _site: int) -> int:
        return 0

    def reload(self, _side: int, _vehicle: int, _site: int) -> int:
        return 1

    def merged(self, first: int, _leg: int, second: int) -> int:
        return first + second

    def excess(self, vehicle: int, reloads: int) -> int:
        return max(reloads - self.most_reloads[vehicle], 0) * WHOLE

    def cost(self, _side: int, vehicle: int, reloads: int) -> int:
        return reloads * self.wage[vehicle]
