"""A cross-dock as integer tables, and the rules that all its searches share."""

from typing import Any, NamedTuple

import numpy as np

from ...backends.kernel import device
from ...engine.packing import pack

INBOUND, OUTBOUND, SEQUENCE, SHIPMENT = 0, 1, 2, 3  # the parts of a plan; the first two are also the sides
PARTS = 4
DOCK = 0  # the site

COST_LIMIT = 1 << 56
_OVERLOADED = 1 << 58


class Dock(NamedTuple):
    products: int
    capacity: int
    truck_cost: int
    changeover: int
    first_site: np.ndarray  # int64 [side + 1]
    trucks: np.ndarray  # int64 [side]
    doors: np.ndarray  # int64 [side]
    length: np.ndarray  # int64 [part]: of its genes
    leg_cost: np.ndarray  # int64 [site, site]
    travel: np.ndarray  # int32 [site, site]
    goods: np.ndarray  # int32 [site, product]
    load: np.ndarray  # int32 [site], as are the rest
    service: np.ndarray
    handling: np.ndarray  # at a door
    opens: np.ndarray
    closes: np.ndarray
    early: np.ndarray  # the cost of a unit of time
    late: np.ndarray


@device
def score_of(cost: int, overload: int) -> int:
    """Any feasible plan beats any overloaded one, and those rank by their overload."""
    return cost if overload == 0 else overloaded_score(cost, overload)


@device
def overloaded_score(cost: Any, overload: Any) -> Any:
    """The top 28 bits of the cost break ties in the overload."""
    return _OVERLOADED + (overload << 29) + (cost >> 28)


def is_feasible(score: int) -> bool:
    return score < _OVERLOADED


@device
def window_cost(early: int, late: int, opens: int, closes: int, time: int) -> int:
    return _product(early, max(opens - time, 0)) + _product(late, max(time - closes, 0))


@device
def _product(rate: int, time: int) -> int:
    """The masks change nothing, but tell the compiler that one multiplication will do in place of three."""
    return (rate & 0xFFFFFFFF) * (time & 0xFFFFFFFF)


@device
def clear(cells: Any) -> None:
    for index in range(len(cells)):
        cells[index] = 0


@device
def copy(source: Any, target: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@device
def take_door(free: Any, ready: int, stay: int) -> int:
    """Gives a truck the door that is free first, and returns its start. `free` is kept in ascending order."""
    start = max(ready, free[0])
    later = start + stay
    for door in range(1, len(free)):
        free[door - 1], later = min(free[door], later), max(free[door], later)
    free[len(free) - 1] = later
    return start


@device
def sort_by(order: Any, time: Any) -> None:
    """By insertion, which is quick on last time's order. Equals go by their number, so that order does not matter."""
    for end in range(1, len(order)):
        truck = order[end]
        place = end
        key = pack(time[truck], truck)
        while place > 0 and pack(time[order[place - 1]], order[place - 1]) > key:
            order[place] = order[place - 1]
            place -= 1
        order[place] = truck


@device
def accumulate_supply(goods: Any, unloaded: Any, order: Any, finish: Any, supply: Any) -> None:
    """What the dock has received, `supply[product, rank]`, by `finish[rank]`. `goods` is [truck, product]."""
    sort_by(order, unloaded)
    for rank in range(len(order)):
        finish[rank] = unloaded[order[rank]]
    for product in range(len(supply)):
        received = 0
        for rank in range(len(order)):
            received += goods[order[rank], product]
            supply[product, rank] = received


@device
def wait_for_goods(finish: Any, supply: Any, goods: Any, shipment: Any, ready: Any) -> None:
    """In the order of `shipment`, each outbound truck takes the goods that were unloaded first."""
    for truck in shipment:
        ready[truck] = 0
    last = len(finish) - 1
    for product in range(len(supply)):
        rank = taken = 0
        for truck in shipment:
            taken += goods[truck, product]
            while rank < last and supply[product, rank] < taken:
                rank += 1
            ready[truck] = max(ready[truck], finish[rank] if goods[truck, product] > 0 else 0)
