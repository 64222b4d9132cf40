"""What the solvers share whose plans are an allocation and one tour."""

from typing import NamedTuple

import numpy as np

from ...backends.uncompiled import with_python_integers
from ...engine.search import Heuristic
from ..kernels.allocation import UNDECODED
from ..kernels.assignment import nearest_open_hub
from ..kernels.hub_sets import repair_hubs
from ..kernels.incumbent import Champions
from ..kernels.routing import Pairs
from ..kernels.scaling import Scaled
from ..kernels.tables import Network, is_feasible
from ..model.instance import SIDES, Instance
from ..model.plan import Design, Trip


class GenomeSearch(Heuristic[Instance, Design]):
    _scaled: Scaled
    _champions: Champions
    _is_feasible = staticmethod(is_feasible)

    def _contenders(self) -> Champions:
        return self._champions

    def design(self) -> Design:
        backend, champions = self._task.backend, self._champions
        part = self._leader()[2]
        genes = champions.is_open[part], champions.hub_of[part], champions.tour[part]
        return decoded(self._scaled.network, *map(backend.download, genes))

    def _plant_start(self, start: Design, pairs: Pairs, hub_row: int, tour_row: int) -> None:
        """For solvers that state each customer's hub outright."""
        genes = self._task.backend.upload(encoded(self._scaled.network, start))
        pairs.genomes.hub_of[hub_row, : len(genes.hub_of)], pairs.tours[tour_row] = genes.hub_of, genes.tour
        pairs.genomes.stage[hub_row] = UNDECODED


def decoded(net: Network, is_open: np.ndarray, hub_of: np.ndarray, tour: np.ndarray) -> Design:
    """For each hub and side, its customers in tour order, with a new route wherever the next does not fit."""
    open_hubs, trips = np.flatnonzero(is_open).tolist(), []
    for hub in open_hubs:
        for side in SIDES:
            room = -1
            stops: list[int] = []
            for customer in tour[(hub_of[tour] == hub) & net.visited[side, tour]].tolist():
                load = int(net.load[side, customer])
                if load > room:
                    room, stops = net.vehicle_capacity, []
                    trips.append(Trip(hub, side, stops))
                stops.append(customer)
                room -= load
    return Design(open_hubs, trips)


class Genes(NamedTuple):
    is_open: np.ndarray
    hub_of: np.ndarray
    tour: np.ndarray


def encoded(net: Network, design: Design) -> Genes:
    """A tour through the deliveries, the pickups and whoever is left, and the hubs, mended where they must be."""
    by_side, is_open = sorted(design.trips, key=lambda trip: -trip.side), mended_hubs(net, design)
    tour = dict.fromkeys([*(stop for trip in by_side for stop in trip.stops), *range(net.customers)])
    kept = {stop: trip.hub for trip in design.trips if is_open[trip.hub] for stop in trip.stops}
    plain = with_python_integers(net)
    hub_of = [kept[each] if each in kept else nearest_open_hub(plain, is_open, each) for each in range(net.customers)]
    return Genes(is_open, np.array(hub_of, np.uint16), np.array(list(tour), np.uint16))


def mended_hubs(net: Network, design: Design) -> np.ndarray:
    is_open = np.isin(np.arange(net.hubs), design.open_hubs)
    repair_hubs(with_python_integers(net), is_open.data, 0)
    return is_open
