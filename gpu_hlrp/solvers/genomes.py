"""Between Sun's genomes and plans."""

from typing import NamedTuple

import numpy as np

from ..backends.uncompiled import with_python_integers
from ..kernels.hub_sets import repair_hubs
from ..kernels.network import Network
from ..model.instance import SIDES
from ..model.plan import Design, Trip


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
    tour: np.ndarray


def encoded(net: Network, design: Design) -> Genes:
    """A tour through the deliveries, the pickups and whoever is left, and the hubs, mended where they must be."""
    by_side = sorted(design.trips, key=lambda trip: -trip.side)
    tour = dict.fromkeys([*(stop for trip in by_side for stop in trip.stops), *range(net.customers)])
    return Genes(mended_hubs(net, design), np.array(list(tour), np.uint16))


def mended_hubs(net: Network, design: Design) -> np.ndarray:
    is_open = np.isin(np.arange(net.hubs), design.open_hubs)
    repair_hubs(with_python_integers(net), is_open.data, 0)
    return is_open
