"""Numbers a large instance's customers so that those near on the map are near in memory."""

from dataclasses import replace

import numpy as np

from ...model.instance import Flows, Instance
from ...model.plan import Design


class Numbering:
    def __init__(self, instance: Instance, is_wanted: bool) -> None:
        geometry, hubs, flows = instance.geometry, instance.hub_count, instance.flows
        self.instance = instance
        self._old = self._new = np.arange(instance.customer_count)
        if not is_wanted or geometry.points is None or geometry.matrix is not None or instance.travel_times is not None:
            return
        from scipy.spatial import KDTree

        self._old = old = KDTree(geometry.in_space()[hubs:], leafsize=2).indices  # leaf by leaf
        self._new = new = old.argsort()
        self.instance = replace(
            instance,
            customer_ids=tuple(instance.customer_ids[customer] for customer in old.tolist()),
            geometry=geometry._replace(points=np.concatenate([geometry.points[:hubs], geometry.points[hubs + old]])),
            demand=instance.demand[old],
            flows=Flows.summed(new[flows.origin], new[flows.destination], flows.amount),
            allocation_costs=None if instance.allocation_costs is None else instance.allocation_costs[old],
            supply=None if instance.supply is None else instance.supply[old],
            service_time=None if instance.service_time is None else instance.service_time[old],
            windows=None if instance.windows is None else instance.windows[:, old],
        )

    def inwards(self, design: Design) -> Design:
        return _renumbered(design, self._new)

    def outwards(self, design: Design) -> Design:
        return _renumbered(design, self._old)


def _renumbered(design: Design, numbers: np.ndarray) -> Design:
    return Design(
        design.open_hubs, sorted(trip._replace(stops=numbers[list(trip.stops)].tolist()) for trip in design.trips)
    )
