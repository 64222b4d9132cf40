"""Pay by the hour.

Driving is paid with the distance, since a type's rate includes its wage at its pace. So most of the cost is known
before the order rules are priced, and a network without windows needs none. The rest is service, waiting (in `timing`),
and with a matrix of times whatever a leg takes beyond the fastest pace.
"""

from typing import NamedTuple

import numpy as np

from ....backends.kernel import device
from ...model.instance import Instance
from ...model.instance.paces import fastest_pace
from ..legs import Leg
from ..tables import Network
from .protocol import rule
from .units import Units, longest_time

_DROPPED_BITS = 18  # of a time, so that its product with a wage fits
_WAGE_BITS = 12


class Wages(NamedTuple):
    of_type: np.ndarray  # int64 [type]

    @classmethod
    def of(cls, units: Units) -> "Wages":
        per_wage = units.per_cost / units.per_time * 2 ** (_DROPPED_BITS + _WAGE_BITS)
        return cls(np.rint(units.types.time_cost * per_wage).astype(np.int64))

    @device
    def pay(self, vehicle: int, time: int) -> int:
        return (time >> _DROPPED_BITS) * self.of_type[vehicle] >> _WAGE_BITS


def dearest_wage(instance: Instance, farthest: float) -> float:
    """For a leg, a wait and a service."""
    wage = max(vehicle.time_cost for vehicle in instance.vehicles)
    return wage and 3 * wage * longest_time(instance, farthest)


@rule
class PaidService(NamedTuple):
    time: np.ndarray  # int64 [customer]
    wages: Wages

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "PaidService | None":
        if not instance.pays_for_time or instance.service_time is None:
            return None
        return cls(np.rint(instance.service_time * units.per_time).astype(np.int64), Wages.of(units))

    def amount(self, _net: Network, _side: int, customer: int) -> int:
        return self.time[customer]

    def cost(self, _side: int, vehicle: int, time: int) -> int:
        return self.wages.pay(vehicle, time)


@rule
class SlowRoads(NamedTuple):
    delay: np.ndarray  # int64 [from node, to node]
    wages: Wages

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "SlowRoads | None":
        if not instance.pays_for_time or instance.travel_times is None:
            return None
        fastest = units.length_table() * (fastest_pace(instance, instance.vehicle) / units.per_length)
        return cls(np.rint((units.travel_times - fastest) * units.per_time).astype(np.int64), Wages.of(units))

    def visit(self, _side: int, _site: int) -> int:
        return 0

    def leg(self, _net: Network, _side: int, _vehicle: int, leg: Leg) -> int:
        return self.delay[leg.origin, leg.destination]

    def merged(self, first: int, leg: int, second: int) -> int:
        return first + leg + second

    def cost(self, _side: int, vehicle: int, delay: int) -> int:
        return self.wages.pay(vehicle, delay)
