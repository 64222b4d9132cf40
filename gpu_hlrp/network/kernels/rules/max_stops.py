"""A route has at most so many stops."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance, Vehicle
from ..tables import Network
from .protocol import WHOLE, trip_rule
from .units import Units

_EXTRA_STOP = WHOLE // 8


@trip_rule
class MaxStops(NamedTuple):
    most: np.ndarray  # int64 [type]

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "MaxStops | None":
        if "max_stops" not in instance.route_rules:
            return None
        return cls(np.minimum(units.types.max_stops, instance.customer_count).astype(np.int64))

    @staticmethod
    def amounts(instance: Instance, _units: Units) -> np.ndarray:
        return np.ones(instance.visited.shape, np.int64)

    def amount(self, _net: Network, _side: int, _customer: int) -> int:
        return 1

    def excess(self, vehicle: int, stops: int) -> int:
        return max(stops - self.most[vehicle], 0) * _EXTRA_STOP

    @staticmethod
    def shares(_instance: Instance, vehicle: Vehicle) -> float:
        return 1 / vehicle.max_stops
