"""Numbers a large instance's customers so that those near on the map are near in memory."""

import numpy as np

from .....geometry import NO_ROAD
from ....model.instance import Instance
from ....model.plan import Design

_MOST_COPIED = 8_000  # customers of a matrix, whose copy then takes half a gigabyte
_LANDMARKS = 6


class Numbering:
    def __init__(self, instance: Instance, is_wanted: bool) -> None:
        geometry = instance.geometry
        self.instance = instance
        self._old = self._new = np.arange(instance.customer_count)
        has_matrix = geometry.matrix is not None or instance.travel_times is not None
        if not is_wanted or (has_matrix and instance.customer_count > _MOST_COPIED):
            return
        from scipy.spatial import KDTree

        points = geometry.in_space()[instance.hub_count :] if geometry.matrix is None else _sketch(instance)
        self._old = KDTree(points, leafsize=2).indices  # leaf by leaf
        self._new = self._old.argsort()
        self.instance = instance.subset(self._old)

    def inwards(self, design: Design) -> Design:
        return _renumbered(design, self._new)

    def outwards(self, design: Design) -> Design:
        return _renumbered(design, self._old)


def _sketch(instance: Instance) -> np.ndarray:
    """[customer, axis]: the distances from a few customers that are far apart, which serve as coordinates."""
    sites = instance.hub_count + np.arange(instance.customer_count)
    axes, landmark = [], sites[0]
    for _ in range(_LANDMARKS):
        way = instance.geometry.distance(landmark, sites)
        axes.append(np.where(way < NO_ROAD, way, 0))
        landmark = sites[np.min(axes, axis=0).argmax()]
    return np.column_stack(axes)


def _renumbered(design: Design, numbers: np.ndarray) -> Design:
    trips = [trip._replace(stops=numbers[list(trip.stops)].tolist()) for trip in design.trips]
    periods = design.periods or [0] * len(trips)
    ordered = sorted(zip(periods, trips, strict=True))
    periods_now = design.periods and [period for period, _ in ordered]
    return Design(
        design.open_hubs, [trip for _, trip in ordered], periods=periods_now, via=design.via, echelon=design.echelon
    )
