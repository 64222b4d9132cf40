"""A route's load fits its vehicle."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ...model.instance import WEIGHT, Instance, Vehicle
from ..loads import Measure
from ..tables import Network
from .protocol import SHARE_BITS, UNBEARABLE, trip_rule
from .units import Units

_INVERSE_BITS = 40
_MOST_TRIPS = 2**20  # more than there are customers
_MOST_OVERLOAD = 4  # no penalty buys more than one part in so many of the yardstick


@trip_rule
class Capacity(NamedTuple):
    capacity: np.ndarray  # int64 [type]
    most_overload: int
    inverse: int  # of the yardstick, which spares a division

    @classmethod
    def of(cls, _instance: Instance, units: Units) -> "Capacity":
        return cls.holding(units.loads, units.usual)

    @classmethod
    def holding(cls, measure: Measure, usual: int) -> "Capacity":
        yardstick = measure.yardstick(usual)
        return cls(measure.capacities, yardstick // _MOST_OVERLOAD, 2**_INVERSE_BITS // yardstick)

    def times(self, trips: Any) -> "Capacity":
        """Of a whole day, with so many by type."""
        return self._replace(capacity=self.capacity * np.minimum(trips, _MOST_TRIPS).astype(np.int64))

    @staticmethod
    def amounts(instance: Instance, units: Units) -> np.ndarray:
        return units.loads.with_sizes(instance.route_sizes[WEIGHT]).sizes

    def amount(self, net: Network, side: int, customer: int) -> int:
        return net.load[side, customer]

    def excess(self, vehicle: int, load: int) -> int:
        overload = load - self.capacity[vehicle]
        if overload <= 0:
            return 0
        return 1 + self.share_of(overload) + (UNBEARABLE if overload > self.most_overload else 0)

    @device
    def share_of(self, load: int) -> int:
        return load * self.inverse >> _INVERSE_BITS - SHARE_BITS

    @staticmethod
    def shares(instance: Instance, vehicle: Vehicle) -> np.ndarray:
        return shares_of_room(instance, vehicle, WEIGHT)


def shares_of_room(instance: Instance, vehicle: Vehicle, measure: int) -> np.ndarray:
    """[side, customer]. Mixed routes are filled by the busier direction."""
    shares = instance.route_sizes[measure] / vehicle.room[measure]
    return np.asarray(shares[shares.sum(axis=1).argmax()] * instance.visited if instance.mixed_routes else shares)
