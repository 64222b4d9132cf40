"""Numbers a large instance's customers so that those near on the map are near in memory."""

import numpy as np

from ...model.instance import Instance
from ...model.plan import Design


class Numbering:
    def __init__(self, instance: Instance, is_wanted: bool) -> None:
        geometry = instance.geometry
        self.instance = instance
        self._old = self._new = np.arange(instance.customer_count)
        if not is_wanted or geometry.points is None or geometry.matrix is not None or instance.travel_times is not None:
            return
        from scipy.spatial import KDTree

        self._old = KDTree(geometry.in_space()[instance.hub_count :], leafsize=2).indices  # leaf by leaf
        self._new = self._old.argsort()
        self.instance = instance.subset(self._old)

    def inwards(self, design: Design) -> Design:
        return _renumbered(design, self._new)

    def outwards(self, design: Design) -> Design:
        return _renumbered(design, self._old)


def _renumbered(design: Design, numbers: np.ndarray) -> Design:
    return Design(
        design.open_hubs, sorted(trip._replace(stops=numbers[list(trip.stops)].tolist()) for trip in design.trips)
    )
