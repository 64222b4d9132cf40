"""Random changes to a walker's plan. New routes are drafted in the spare trucks, so a refusal costs nothing."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ....backends.rng import below, mix
from ...kernels.operators import rearrange
from ...kernels.tables import INBOUND, OUTBOUND, Dock
from .walkers import DURATION, LIVE, NO_LIMIT, SHIFT, SITE, SPARES, STOPS, TRIAL, Walker


class Guide(NamedTuple):
    dock: Dock
    near: np.ndarray  # uint16 [site, place]: others of its side, the nearest in space and time first
    heat: int  # about what a change to a route costs
    stride: int  # about how long a route takes
    most_penalty: int  # for a unit of overload
    tolerance: np.ndarray
    temperature: np.ndarray


@device
def spare_of(walker: Walker, number: int) -> int:
    return walker.truck.shape[1] - SPARES + number


@device
def draft_routes(guide: Guide, walker: Walker, key: int) -> tuple[int, int, int, bool]:
    """Brings a site next to one near it. Returns the side, the two trucks, which may be one, and whether it fits."""
    dock, site = guide.dock, 1 + below(key, 0, len(guide.near) - 1)
    side, depth = OUTBOUND if site >= dock.first_site[OUTBOUND] else INBOUND, guide.near.shape[1]
    neighbour = walker.place[guide.near[site, min(below(key, 1, depth), below(key, 2, depth))]]
    one, start = walker.place[site] >> 16, walker.place[site] & 0xFFFF
    other, target = neighbour >> 16, neighbour & 0xFFFF
    dice = mix(key, 3)
    if dice & 7 == 0:  # any truck, so that unused ones come back into play
        other = below(key, 4, dock.trucks[side])
        target = below(key, 5, max(1, walker.truck[side, other, STOPS]))
    ours, theirs = walker.truck[side, one, STOPS], walker.truck[side, other, STOPS]
    if one == other:
        _splice(walker, side, spare_of(walker, 0), one, 0, 0, one, 0, 0)
        rearrange(walker.stop[side, spare_of(walker, 0), SITE], below(key, 6, 3), start, target)
        return side, one, other, start != target
    kind, target = dice >> 3 & 7, min(target + (dice >> 6 & 1), theirs)
    given = min(1 + (dice >> 7 & dice >> 8 & 1) + (dice >> 9 & dice >> 10 & dice >> 11 & 1), ours - start)
    taken = 0 if kind < 3 else min(1 + (dice >> 12 & dice >> 13 & 1), theirs - target)
    if kind == 6:  # the tails
        given, taken = ours - start, theirs - target
    elif kind == 7:  # the heads
        given, taken, start, target = start + 1, target, 0, 0
    fits = max(ours - given + taken, theirs - taken + given) <= walker.stop.shape[3]
    if fits:
        _splice(walker, side, spare_of(walker, 0), one, start, given, other, target, taken)
        _splice(walker, side, spare_of(walker, 1), other, target, taken, one, start, given)
    return side, one, other, fits


@device
def _splice(
    walker: Walker, side: int, spare: int, host: int, start: int, gone: int, donor: int, first: int, come: int
) -> None:
    """The host's route, with `gone` stops from `start` replaced by `come` of the donor's from `first`."""
    sites, count = walker.stop[side, :, SITE], walker.truck[side, host, STOPS] - gone + come
    for place in range(count):
        is_guest = start <= place < start + come
        source = first + place - start if is_guest else place if place < start else place - come + gone
        sites[spare, place] = sites[donor if is_guest else host, source]
    walker.truck[side, spare, STOPS] = count


@device
def _exchange(one: Any, other: Any, count: int) -> None:
    for place in range(count):
        one[place], other[place] = other[place], one[place]


@device
def trade_with_spare(walker: Walker, side: int, truck: int, number: int) -> None:
    """Doing it again undoes it."""
    spare = spare_of(walker, number)
    stops = max(walker.truck[side, truck, STOPS], walker.truck[side, spare, STOPS])
    for field in range(SHIFT + 1):
        _exchange(walker.stop[side, truck, field], walker.stop[side, spare, field], stops)
    _exchange(walker.truck[side, truck], walker.truck[side, spare], DURATION + 1)
    _exchange(walker.goods[side, truck], walker.goods[side, spare], walker.goods.shape[2])


@device
def change_wishes(guide: Guide, walker: Walker, key: int) -> None:
    """On trial: one truck comes sooner or later, or all before or after it do, or two trade their turns."""
    wish, start, trucks = walker.wish[TRIAL], walker.time[LIVE, INBOUND], guide.dock.trucks[INBOUND]
    one, other, kind = below(key, 0, trucks), below(key, 1, trucks), below(key, 2, 8)
    change = (below(key, 3, 2 * guide.stride + 1) - guide.stride) >> below(key, 4, 8)
    if kind < 2:
        wish[one], wish[other] = start[other], start[one]
        return
    for truck in range(trucks):
        if truck == one or (kind == 2 and start[truck] < start[one]) or (kind == 3 and start[truck] > start[one]):
            wish[truck] = min(max(start[truck] + change, 0), NO_LIMIT)
