"""Random changes to a walker's plan. New routes are drafted in the spare trucks, so a refusal costs nothing."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ....backends.rng import below, mix
from ....engine.packing import index_in, key_in
from ...kernels.operators import rearrange
from ...kernels.tables import INBOUND, OUTBOUND, Dock
from ...kernels.waits import FIELDS, NO_LIMIT, SITE
from .walkers import DURATION, LIVE, SPARES, STOPS, TRIAL, Walker


class SearchTables(NamedTuple):
    dock: Dock
    near: np.ndarray  # uint16 [site, place]: others of its side, the nearest in space and time first
    heat: int  # about what a change to a route costs
    stride: int  # about how long a route takes
    penalty_limit: int  # for a unit of overload
    tolerance: np.ndarray
    temperature: np.ndarray


@device
def spare_of(walker: Walker, number: int) -> int:
    return walker.truck.shape[1] - SPARES + number


@device
def draft_routes(tables: SearchTables, walker: Walker, key: int) -> tuple[int, int, int, bool]:
    """Brings a site next to one near it. Returns the side, the two trucks, which may be one, and whether it fits."""
    dock = tables.dock
    site = 1 + below(key, 0, len(tables.near) - 1)
    side = OUTBOUND if site >= dock.first_site[OUTBOUND] else INBOUND
    depth = tables.near.shape[1]
    neighbour = walker.place[tables.near[site, min(below(key, 1, depth), below(key, 2, depth))]]
    one = key_in(walker.place[site])
    start = index_in(walker.place[site])
    other = key_in(neighbour)
    target = index_in(neighbour)
    draw = mix(key, 3)
    if _bits(draw, 0, 3) == 0:  # any truck, so that unused ones come back into play
        other = below(key, 4, dock.trucks[side])
        target = below(key, 5, max(1, walker.truck[side, other, STOPS]))
    ours, theirs = walker.truck[side, one, STOPS], walker.truck[side, other, STOPS]
    if one == other:
        _splice(walker, side, spare_of(walker, 0), one, 0, 0, one, 0, 0)
        rearrange(walker.stop[side, spare_of(walker, 0), SITE], below(key, 6, 3), start, target)
        return side, one, other, start != target
    kind = _bits(draw, 3, 3)
    target = min(target + _bits(draw, 6, 1), theirs)
    given = min(1 + _rarely(draw, 7, 2) + _rarely(draw, 9, 3), ours - start)
    taken = 0 if kind < 3 else min(1 + _rarely(draw, 12, 2), theirs - target)
    if kind == 6:  # the tails
        given = ours - start
        taken = theirs - target
    elif kind == 7:  # the heads
        given = start + 1
        taken = target
        start = target = 0
    fits = max(ours - given + taken, theirs - taken + given) <= walker.stop.shape[3]
    if fits:
        _splice(walker, side, spare_of(walker, 0), one, start, given, other, target, taken)
        _splice(walker, side, spare_of(walker, 1), other, target, taken, one, start, given)
    return side, one, other, fits


@device
def _bits(draw: int, first: int, count: int) -> int:
    """One random word serves several small choices."""
    return draw >> first & ((1 << count) - 1)


@device
def _rarely(draw: int, first: int, count: int) -> int:
    """1 once in 2**count draws, and otherwise 0."""
    return (_bits(draw, first, count) + 1) >> count


@device
def _splice(
    walker: Walker, side: int, spare: int, host: int, start: int, gone: int, donor: int, first: int, come: int
) -> None:
    """The host's route, with `gone` stops from `start` replaced by `come` of the donor's from `first`."""
    sites = walker.stop[side, :, SITE]
    count = walker.truck[side, host, STOPS] - gone + come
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
    for field in range(FIELDS):
        _exchange(walker.stop[side, truck, field], walker.stop[side, spare, field], stops)
    _exchange(walker.truck[side, truck], walker.truck[side, spare], DURATION + 1)
    _exchange(walker.goods[side, truck], walker.goods[side, spare], walker.goods.shape[2])


@device
def change_targets(tables: SearchTables, walker: Walker, key: int) -> None:
    """On trial: one truck comes sooner or later, or all before or after it do, or two trade their turns."""
    target = walker.target[TRIAL]
    start = walker.time[LIVE, INBOUND]
    trucks = tables.dock.trucks[INBOUND]
    one, other, kind = below(key, 0, trucks), below(key, 1, trucks), below(key, 2, 8)
    change = (below(key, 3, 2 * tables.stride + 1) - tables.stride) >> below(key, 4, 8)
    if kind < 2:
        target[one], target[other] = start[other], start[one]
        return
    for truck in range(trucks):
        if truck == one or (kind == 2 and start[truck] < start[one]) or (kind == 3 and start[truck] > start[one]):
            target[truck] = min(max(start[truck] + change, 0), NO_LIMIT)
