"""Between Sun's genomes and plans."""

import numpy as np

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
