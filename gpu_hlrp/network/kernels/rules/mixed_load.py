"""A mixed route's load fits its vehicle on leaving the hub and each stop. There is one such rule for each measure."""

from typing import NamedTuple

import numpy as np

from ...model.instance import BULK, WEIGHT, Instance
from .capacity import Capacity
from .protocol import trip_rule
from .units import Units


class Loads(NamedTuple):
    picked_up: int
    delivered: int
    most: int  # on board at once, of those


@trip_rule
class MixedLoad(NamedTuple):
    sizes: np.ndarray  # int64 [node, side]
    hold: Capacity
    measure: int

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "list[MixedLoad]":
        measures = [WEIGHT, BULK] if "volume_capacity" in instance.route_rules else [WEIGHT]
        return [cls._of_measure(instance, units, measure) for measure in measures if instance.mixed_routes]

    def in_period(self, period: Instance, units: Units) -> "MixedLoad":
        return self._of_measure(period, units, self.measure)

    @classmethod
    def _of_measure(cls, instance: Instance, units: Units, measure: int) -> "MixedLoad":
        whole = (units.loads if measure == WEIGHT else units.volumes).with_sizes(instance.route_sizes[measure])
        at_hubs = np.zeros((instance.hub_count, 2), np.int64)
        return cls(
            np.ascontiguousarray(np.concatenate([whole.sizes.T, at_hubs])),
            Capacity.holding(whole, units.usual),
            measure,
        )

    def visit(self, _side: int, site: int) -> Loads:
        picked_up, delivered = self.sizes[site, 0], self.sizes[site, 1]
        return Loads(picked_up, delivered, max(picked_up, delivered))

    def merged(self, first: Loads, _leg: int, second: Loads) -> Loads:
        most = max(first.most + second.delivered, first.picked_up + second.most)
        return Loads(first.picked_up + second.picked_up, first.delivered + second.delivered, most)

    def excess(self, vehicle: int, loads: Loads) -> int:
        return self.hold.excess(vehicle, loads.most)
