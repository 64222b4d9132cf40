"""A route is no longer than its vehicle's range."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance, Vehicle
from ...model.instance.round_trips import Spokes
from ..legs import Leg
from ..tables import Network
from .protocol import SHARE_BITS, SharesFromHubs, excess_for, leg_rule, share_of_the_rest
from .units import FineLengths, Units, bits_in, fine_limits, typical_length


@leg_rule
class MaxDistance(NamedTuple):
    longest: np.ndarray  # int64 [type]
    shift: int  # from a length to an excess
    lengths: FineLengths

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "MaxDistance | None":
        if "max_distance" not in instance.route_rules:
            return None
        shift = max(0, bits_in(typical_length(instance) * units.per_length) - SHARE_BITS)
        return cls(fine_limits(units.types.max_distance, units.per_length), shift, units.fine_lengths)

    def visit(self, _side: int, _site: int) -> int:
        return 0

    def leg(self, _net: Network, _side: int, _vehicle: int, leg: Leg) -> int:
        return self.lengths.of(leg)

    def excess(self, vehicle: int, length: int) -> int:
        return excess_for(length - self.longest[vehicle], self.shift)

    @staticmethod
    def shares_from_hubs(
        _instance: Instance, vehicle: Vehicle, _side: int, hops: np.ndarray, of_a_trip: np.ndarray
    ) -> SharesFromHubs | None:
        if vehicle.max_distance == np.inf:
            return None

        def shares(customers: np.ndarray, spokes: Spokes) -> np.ndarray:
            trip = np.add(*spokes.distance)
            hop, own = hops[customers, None], of_a_trip[customers, None]
            return share_of_the_rest(vehicle.max_distance - trip, 0, hop, trip, own)

        return shares
