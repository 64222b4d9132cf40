"""A route's volume fits its vehicle."""

from typing import NamedTuple

import numpy as np

from ...model.instance import BULK, Instance, Vehicle
from ..tables import Network
from .capacity import Capacity, shares_of_room
from .protocol import trip_rule
from .units import Units


@trip_rule
class Volume(NamedTuple):
    volume: np.ndarray  # int64 [side, customer]
    hold: Capacity

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "Volume | None":
        if "volume_capacity" not in instance.route_rules:
            return None
        return cls(units.volumes.sizes, Capacity.holding(units.volumes, units.usual))

    def in_period(self, period: Instance, units: Units) -> "Volume":
        return self._replace(volume=self.amounts(period, units))

    @staticmethod
    def amounts(instance: Instance, units: Units) -> np.ndarray:
        return units.volumes.with_sizes(instance.route_sizes[BULK]).sizes

    def amount(self, _net: Network, side: int, customer: int) -> int:
        return self.volume[side, customer]

    def excess(self, vehicle: int, volume: int) -> int:
        return self.hold.excess(vehicle, volume)

    @staticmethod
    def shares(instance: Instance, vehicle: Vehicle) -> np.ndarray:
        return shares_of_room(instance, vehicle, BULK)
