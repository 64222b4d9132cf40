"""Prices Sun's vehicle genome under an allocation.

An allocation is priced as if every stop had a vehicle to itself. A tour then only saves: each customer that
fits behind the last one of its hub saves a vehicle, a trip home and a trip out, less the leg between the two.
"""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import device, solo_kernel
from .allocation import HOMEWARD, OUTWARD, SLOT, HubGenomes
from .tables import NO_VEHICLE, Network, board

_DISTANCE_BITS = 47
_VEHICLE = 1 << _DISTANCE_BITS  # vehicles are counted above the bits of the distance, so that one sum serves both


class Pairs(NamedTuple):
    """Hub genomes and tours to price together."""

    genomes: HubGenomes
    tours: np.ndarray  # uint16 [row, place]
    hub_row: np.ndarray  # int32 [pair]
    tour_row: np.ndarray  # int32 [pair]
    cost: np.ndarray  # int64 [pair]

    @classmethod
    def blank(cls, xp: Any, genomes: HubGenomes, tours: np.ndarray, count: int) -> "Pairs":
        return cls(genomes, tours, xp.zeros(count, np.int32), xp.zeros(count, np.int32), xp.zeros(count, np.int64))


@solo_kernel
def price_pair(pair: int, net: Network, pairs: Pairs, _step: int) -> None:
    pairs.cost[pair] = cost_of(net, pairs.genomes, pairs.hub_row[pair], pairs.tours[pairs.tour_row[pair]])


@device
def cost_of(net: Network, genomes: HubGenomes, row: int, tour: Any) -> int:
    last, pickup_room, delivery_room = team.private_rows()  # for each open hub
    stops = genomes.stops[row]
    pickup = delivery = 0
    # More open hubs than fit the private rows take several passes over the tour.
    for first_slot in range(0, genomes.open_count[row], len(last)):
        slots = min(genomes.open_count[row] - first_slot, len(last))
        for slot in range(slots):
            last[slot] = 0
            pickup_room[slot] = delivery_room[slot] = NO_VEHICLE
        if net.two_sided and slots == genomes.open_count[row]:
            # The two sides then differ only in where their routes are cut.
            for place in range(net.customers):
                customer = tour[place]
                slot = stops[customer, SLOT]
                saving = _follow(net, stops, last, slot, customer)
                pickup += saving & _board(net, pickup_room, slot, net.load[0, customer])
                delivery += saving & _board(net, delivery_room, slot, net.load[1, customer])
        else:
            pickup += _savings_of_one_side(net, stops, tour, 0, last, pickup_room, first_slot)
            delivery += _savings_of_one_side(net, stops, tour, 1, last, delivery_room, first_slot)
    return genomes.cost[row] - _worth(net, 0, pickup) - _worth(net, 1, delivery)


@device
def _savings_of_one_side(net: Network, stops: Any, tour: Any, side: int, last: Any, room: Any, first_slot: int) -> int:
    saved = 0
    for place in range(net.customers if net.stops[side] else 0):
        customer = tour[place]
        slot = stops[customer, SLOT + side] - first_slot
        if 0 <= slot < len(last):
            saving = _follow(net, stops, last, slot, customer)
            saved += saving & _board(net, room, slot, net.load[side, customer])
    return saved


@device
def _follow(net: Network, stops: Any, last: Any, slot: int, customer: int) -> int:
    """Makes the customer its hub's last, and returns what it saves if it rides with the one before."""
    before = last[slot]
    last[slot] = customer
    return _VEHICLE + stops[before, HOMEWARD] + stops[customer, OUTWARD] - net.arrival[customer, before]


@device
def _board(net: Network, room: Any, slot: int, load: int) -> int:
    fits, room[slot] = board(net, room[slot], load)
    return fits


@device
def _worth(net: Network, side: int, saved: int) -> int:
    vehicles = (saved + _VEHICLE // 2) >> _DISTANCE_BITS  # the distance may be negative without the triangle inequality
    return vehicles * net.vehicle_cost + (saved - vehicles * _VEHICLE) * net.rate[side]
