"""Beside types that go one way, the others pay for their empty leg. See `legs`."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ..legs import Leg, is_empty_leg
from ..tables import Network
from .protocol import rule
from .units import Units


@rule
class EmptyLeg(NamedTuple):
    rate: np.ndarray  # int64 [type, side]

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "EmptyLeg | None":
        return cls(units.rates) if instance.has_one_way_types and not np.all(units.types.one_way) else None

    def visit(self, _side: int, _site: int) -> int:
        return 0

    def leg(self, net: Network, side: int, _vehicle: int, leg: Leg) -> int:
        return leg.distance if is_empty_leg(net, side, leg.origin, leg.destination) else 0

    def merged(self, first: int, leg: int, second: int) -> int:
        return first + leg + second

    def cost(self, side: int, vehicle: int, length: int) -> int:
        return length * self.rate[vehicle, side]
