"""The cross-dock's `eea_plus`: nine endosymbionts to an island anneal, and now and then trade their halves."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import NEVER, device, solo_kernel
from ....backends.rng import below, mix
from ....engine.cooling import ONE
from ....engine.torus import NEIGHBOURS
from ...kernels.genes import Champions
from ...kernels.operators import INSERTION, SWAP, rearrange
from ...kernels.tables import DOCK, INBOUND, OUTBOUND, SEQUENCE, SHIPMENT, Dock, score_of
from .moves import Guide, change_wishes, draft_routes, spare_of, trade_with_spare
from .walkers import (
    LIVE,
    NO_LIMIT,
    OVERLOAD,
    SITE,
    STOPS,
    TRANSPORT,
    TRIAL,
    Walker,
    adopt,
    load,
    measure_goods,
    measure_legs,
    measure_times,
    note_places,
    one_of,
    totals_of,
    unload,
    windows_of,
)

STEPS = 25  # of each walker in an iteration
COST, EXCESS, SUPPLIERS, CUSTOMERS, PENALTY = 0, 1, 2, 3, 4  # the books: transport, overload and two sides' windows
_WISHES, _TURNS = 3, 2  # of 64 moves; the others change routes
_PENALTY_INERTIA = 64
_UNKNOWN = -1  # the cost of windows whose route has changed


class Islands(NamedTuple):
    walkers: Walker
    books: np.ndarray  # int64 [walker, entry]
    drafts: Champions  # a walker whose draft has a score takes it up
    champions: Champions
    combined: np.ndarray  # int64 [walker, member]: its outbound half after that member's inbound half

    @classmethod
    def blank(cls, xp: Any, dock: Dock, islands: int, most_stops: int) -> "Islands":
        count = islands * NEIGHBOURS
        return cls(
            walkers=Walker.blank(xp, dock, count, most_stops),
            books=xp.zeros((count, PENALTY + 1), np.int64),
            drafts=Champions.blank(xp, dock, count),
            champions=Champions.blank(xp, dock, count),
            combined=xp.zeros((count, NEIGHBOURS), np.int64),
        )


class Spell(NamedTuple):
    """Some iterations of one cooling."""

    key: int
    done: int  # iterations of the whole search
    iterations: int
    position: int  # iterations into the cooling
    length: int
    first_level: int
    last_level: int


@solo_kernel
def take_up(number: int, guide: Guide, islands: Islands, iteration: int) -> None:
    dock, walker, books, drafts = guide.dock, one_of(islands.walkers, number), islands.books[number], islands.drafts
    if drafts.score[number] == NEVER:
        return
    drafts.score[number], books[COST], books[EXCESS] = NEVER, 0, 0
    for side in range(2):
        place = 0
        for truck in range(dock.trucks[side]):
            stops = 0
            while drafts.genes[side, number, place + stops] != DOCK:
                walker.stop[side, truck, SITE, stops] = drafts.genes[side, number, place + stops]
                stops += 1
            walker.truck[side, truck, STOPS], walker.windows[LIVE, side, truck] = stops, _UNKNOWN
            place += stops + 1
            measure_legs(dock, walker, side, truck)
            measure_times(dock, walker, side, truck)
            measure_goods(dock, walker, side, truck)
            note_places(walker, side, truck)
            books[COST] += walker.truck[side, truck, TRANSPORT]
            books[EXCESS] += walker.truck[side, truck, OVERLOAD]
    for truck in range(dock.trucks[INBOUND]):
        walker.wish[TRIAL, truck] = drafts.unloads[number, truck]
    for turn in range(dock.trucks[OUTBOUND]):
        walker.sequence[turn] = drafts.genes[SEQUENCE, number, turn]
    books[SUPPLIERS] = unload(dock, walker)
    books[CUSTOMERS] = load(dock, walker, walker.finish[TRIAL], walker.supply[TRIAL])
    adopt(dock, walker, INBOUND)
    _save_if_better(dock, walker, books, islands.champions, number, iteration)


@device
def _write_half(dock: Dock, walker: Walker, side: int, plans: Champions, row: int) -> None:
    place = 0
    for truck in range(dock.trucks[side]):
        for stop in range(walker.truck[side, truck, STOPS]):
            plans.genes[side, row, place + stop] = walker.stop[side, truck, SITE, stop]
        place += walker.truck[side, truck, STOPS] + 1
        plans.genes[side, row, place - 1] = DOCK
        if side == INBOUND:
            plans.unloads[row, truck] = walker.time[LIVE, INBOUND, truck]
        else:
            plans.genes[SEQUENCE, row, truck] = plans.genes[SHIPMENT, row, truck] = walker.sequence[truck]


@device
def _save_if_better(dock: Dock, walker: Walker, books: Any, champions: Champions, row: int, iteration: int) -> None:
    score = score_of(books[COST] + books[SUPPLIERS] + books[CUSTOMERS], books[EXCESS])
    if score < champions.score[row]:
        champions.score[row], champions.iteration[row] = score, iteration
        for side in range(2):
            _write_half(dock, walker, side, champions, row)


@solo_kernel
def anneal(number: int, guide: Guide, islands: Islands, spell: Spell) -> None:
    walker, books, key = one_of(islands.walkers, number), islands.books[number], mix(spell.key, number)
    for iteration in range(spell.iterations):
        position = min(spell.position + iteration + 1, spell.length)
        level = spell.first_level + (spell.last_level - spell.first_level) * position // spell.length
        temperature, steps = guide.heat // ONE * guide.temperature[level], mix(key, spell.done + iteration)
        for step in range(STEPS):
            leeway = temperature // ONE * guide.tolerance[below(steps, 2 * step, len(guide.tolerance))]
            if _try_a_move(guide, walker, books, leeway, mix(steps, 2 * step + 1)):
                _save_if_better(guide.dock, walker, books, islands.champions, number, spell.done + iteration + 1)
        # The price of overload settles where the walker is overloaded a fifth of the time.
        change = 1 + books[PENALTY] // _PENALTY_INERTIA
        books[PENALTY] = max(1, min(books[PENALTY] + (4 * change if books[EXCESS] else -change), guide.most_penalty))


@device
def _try_a_move(guide: Guide, walker: Walker, books: Any, leeway: int, key: int) -> bool:
    """Keeps it if the cost rises by no more than `leeway`."""
    dock, dice = guide.dock, below(key, 8, 64)
    side, one, other, routes, cost, excess = INBOUND if dice < _WISHES else OUTBOUND, 0, 0, 0, 0, 0
    is_reordering, kind = _WISHES <= dice < _WISHES + _TURNS, SWAP if dice & 1 else INSERTION
    if is_reordering:
        one, other = below(key, 0, len(walker.sequence)), below(key, 1, len(walker.sequence))
        rearrange(walker.sequence, kind, one, other)
    elif dice >= _WISHES:
        side, one, other, fits = draft_routes(guide, walker, key)
        routes = 1 if one == other else 2
        if not fits:
            return False
        cost, excess = _measure_legs(dock, walker, side, one, other)
        hope = guide.heat // 4  # that the dock's schedule gets cheaper
        if not _is_promising(dock, walker, side, one, other, leeway + hope - cost - excess * books[PENALTY]):
            return False
    windows = walker.windows[LIVE, side]
    former = (windows[one], windows[other]) if routes else (0, 0)
    for number in range(routes):
        measure_goods(dock, walker, side, spare_of(walker, number))
        trade_with_spare(walker, side, other if number else one, number)
        windows[other if number else one] = _UNKNOWN

    suppliers, copy = books[SUPPLIERS], LIVE
    if side == INBOUND:
        for truck in range(dock.trucks[INBOUND]):
            walker.wish[TRIAL, truck] = walker.wish[LIVE, truck]
        if routes == 0:
            change_wishes(guide, walker, key)
        suppliers, copy = unload(dock, walker), TRIAL
    customers = load(dock, walker, walker.finish[copy], walker.supply[copy])
    is_kept = cost + excess * books[PENALTY] + suppliers + customers - books[SUPPLIERS] - books[CUSTOMERS] <= leeway

    if is_kept:
        books[COST], books[EXCESS] = books[COST] + cost, books[EXCESS] + excess
        books[SUPPLIERS], books[CUSTOMERS] = suppliers, customers
        adopt(dock, walker, side)
    elif is_reordering:
        rearrange(walker.sequence, kind, other, one)
    for number in range(routes):
        truck = other if number else one
        if is_kept:
            note_places(walker, side, truck)
        else:
            trade_with_spare(walker, side, truck, number)
            windows[truck] = former[1] if number else former[0]
    return is_kept


@device
def _measure_legs(dock: Dock, walker: Walker, side: int, one: int, other: int) -> tuple[int, int]:
    """What the drafted routes add to the cost of transport and to the overload."""
    facts, cost, excess = walker.truck[side], 0, 0
    for number in range(1 if one == other else 2):
        truck, spare = other if number else one, spare_of(walker, number)
        measure_legs(dock, walker, side, spare)
        cost += facts[spare, TRANSPORT] - facts[truck, TRANSPORT]
        excess += facts[spare, OVERLOAD] - facts[truck, OVERLOAD]
    return cost, excess


@device
def _is_promising(dock: Dock, walker: Walker, side: int, one: int, other: int, allowance: int) -> bool:
    """Whether the drafted routes' windows cost at most so much more, were the dock's schedule to stay as it is."""
    allowance += walker.windows[LIVE, side, one] + (0 if one == other else walker.windows[LIVE, side, other])
    for number in range(1 if one == other else 2):
        if allowance < 0:
            break
        leaves = 0 if side == INBOUND else walker.time[LIVE, OUTBOUND, other if number else one]
        measure_times(dock, walker, side, spare_of(walker, number))
        allowance -= windows_of(dock, walker, side, spare_of(walker, number), leaves, NO_LIMIT)
    return allowance >= 0


@solo_kernel
def combine(number: int, guide: Guide, islands: Islands, _step: int) -> None:
    """Prices a walker's outbound half after each inbound half of its island: 81 combinations in all."""
    dock, walker = guide.dock, one_of(islands.walkers, number)
    own, own_excess, _ = totals_of(dock, walker, OUTBOUND)
    for member in range(NEIGHBOURS):
        partner = one_of(islands.walkers, number - number % NEIGHBOURS + member)
        cost, excess, windows = totals_of(dock, partner, INBOUND)
        cost += own + windows + load(dock, walker, partner.finish[LIVE], partner.supply[LIVE])
        islands.combined[number, member] = cost + (excess + own_excess) * islands.books[number, PENALTY]


@solo_kernel
def engulf(island: int, guide: Guide, islands: Islands, _step: int) -> None:
    """The best combination replaces the worst endosymbiont."""
    first, worst, best = island * NEIGHBOURS, 0, 0
    combined = islands.combined[first : first + NEIGHBOURS]
    for pair in range(NEIGHBOURS * NEIGHBOURS):
        one, other = pair // NEIGHBOURS, pair % NEIGHBOURS
        if combined[one, other] < combined[best // NEIGHBOURS, best % NEIGHBOURS]:
            best = pair
        if combined[one, one] > combined[worst, worst]:
            worst = one
    for side in range(2):
        donor = one_of(islands.walkers, first + (best % NEIGHBOURS if side == INBOUND else best // NEIGHBOURS))
        _write_half(guide.dock, donor, side, islands.drafts, first + worst)
    islands.drafts.score[first + worst] = 0
