"""A route has a road for every leg."""

from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ..legs import Leg
from ..tables import Network
from .protocol import WHOLE, rule
from .units import Units


@rule
class MissingRoads(NamedTuple):
    is_missing: np.ndarray  # bool [from node, to node]

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "MissingRoads | None":
        return cls(np.ascontiguousarray(units.lacks_road)) if instance.has_missing_roads else None

    def visit(self, _side: int, _site: int) -> int:
        return 0

    def leg(self, _net: Network, _side: int, _vehicle: int, leg: Leg) -> int:
        return int(self.is_missing[leg.origin, leg.destination])

    def merged(self, first: int, leg: int, second: int) -> int:
        return first + leg + second

    def excess(self, _vehicle: int, missing: int) -> int:
        return missing * WHOLE
