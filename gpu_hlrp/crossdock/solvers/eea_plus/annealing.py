"""The cross-dock's `eea_plus`: nine endosymbionts to an island anneal, and now and then trade their halves."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import below, mix
from ....engine.cooling import ONE, Cooling
from ....engine.torus import NEIGHBOURS
from ...kernels.genes import Incumbents
from ...kernels.operators import INSERTION, SWAP, rearrange
from ...kernels.tables import DOCK, INBOUND, OUTBOUND, SEQUENCE, SHIPMENT, Dock, score_of
from ...kernels.waits import NO_LIMIT, SITE
from .moves import SearchTables, change_targets, draft_routes, spare_of, trade_with_spare
from .walkers import (
    LIVE,
    OVERLOAD,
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
COST, EXCESS, SUPPLIERS, CUSTOMERS, PENALTY = 0, 1, 2, 3, 4  # the totals: transport, overload and two sides' windows
PRICED = 5  # beside them: how many plans and proposals
_TARGETS, _TURNS = 3, 2  # of 64 moves; the others change routes
_PENALTY_INERTIA = 64
_UNKNOWN = -1  # the cost of windows whose route has changed


class Islands(NamedTuple):
    walkers: Walker
    totals: np.ndarray  # int64 [walker, entry]
    drafts: Incumbents  # plans for `load_draft`; a score of NEVER means none
    incumbents: Incumbents
    combined: np.ndarray  # int64 [walker, member]: its outbound half after that member's inbound half

    @classmethod
    def blank(cls, xp: Any, dock: Dock, islands: int, most_stops: int) -> "Islands":
        count = islands * NEIGHBOURS
        return cls(
            walkers=Walker.blank(xp, dock, count, most_stops),
            totals=xp.zeros((count, PRICED + 1), np.int64),
            drafts=Incumbents.blank(xp, dock, count),
            incumbents=Incumbents.blank(xp, dock, count),
            combined=xp.zeros((count, NEIGHBOURS), np.int64),
        )


@solo_kernel
def load_draft(number: int, tables: SearchTables, islands: Islands, iteration: int) -> None:
    dock = tables.dock
    walker = one_of(islands.walkers, number)
    totals = islands.totals[number]
    drafts = islands.drafts
    if drafts.score[number] == NEVER:
        return
    drafts.score[number] = NEVER
    totals[COST] = totals[EXCESS] = 0
    totals[PRICED] += 1
    for side in range(2):
        place = 0
        for truck in range(dock.trucks[side]):
            stops = 0
            while drafts.genes[side, number, place + stops] != DOCK:
                walker.stop[side, truck, SITE, stops] = drafts.genes[side, number, place + stops]
                stops += 1
            walker.truck[side, truck, STOPS] = stops
            walker.windows[LIVE, side, truck] = _UNKNOWN
            place += stops + 1
            measure_legs(dock, walker, side, truck)
            measure_times(dock, walker, side, truck)
            measure_goods(dock, walker, side, truck)
            note_places(walker, side, truck)
            totals[COST] += walker.truck[side, truck, TRANSPORT]
            totals[EXCESS] += walker.truck[side, truck, OVERLOAD]
    for truck in range(dock.trucks[INBOUND]):
        walker.target[TRIAL, truck] = drafts.unloads[number, truck]
    for turn in range(dock.trucks[OUTBOUND]):
        walker.sequence[turn] = drafts.genes[SEQUENCE, number, turn]
    totals[SUPPLIERS] = unload(dock, walker)
    totals[CUSTOMERS] = load(dock, walker, walker.finish[TRIAL], walker.supply[TRIAL])
    adopt(dock, walker, INBOUND)
    _save_if_better(dock, walker, totals, islands.incumbents, number, iteration)


@device
def _write_half(dock: Dock, walker: Walker, side: int, plans: Incumbents, row: int) -> None:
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
def _save_if_better(dock: Dock, walker: Walker, totals: Any, incumbents: Incumbents, row: int, iteration: int) -> None:
    score = score_of(totals[COST] + totals[SUPPLIERS] + totals[CUSTOMERS], totals[EXCESS])
    if score < incumbents.score[row]:
        incumbents.score[row] = score
        incumbents.iteration[row] = iteration
        for side in range(2):
            _write_half(dock, walker, side, incumbents, row)


@team_kernel
def anneal(number: int, tables: SearchTables, islands: Islands, cooling: Cooling) -> None:
    """One lane does it all. Walkers that shared a warp would wait for each other wherever their moves differ."""
    if not team.leader():
        return
    walker = one_of(islands.walkers, number)
    totals = islands.totals[number]
    key = mix(cooling.key, number)
    for iteration in range(cooling.iterations):
        position = min(cooling.position + iteration + 1, cooling.length)
        level = cooling.first_level + (cooling.last_level - cooling.first_level) * position // cooling.length
        temperature = tables.heat // ONE * tables.temperature[level]
        steps = mix(key, cooling.done + iteration)
        for step in range(STEPS):
            leeway = temperature // ONE * tables.tolerance[below(steps, 2 * step, len(tables.tolerance))]
            if _try_a_move(tables, walker, totals, leeway, mix(steps, 2 * step + 1)):
                _save_if_better(tables.dock, walker, totals, islands.incumbents, number, cooling.done + iteration + 1)
        # The price of overload settles where the walker is overloaded a fifth of the time.
        change = 1 + totals[PENALTY] // _PENALTY_INERTIA
        penalty = totals[PENALTY] + (4 * change if totals[EXCESS] else -change)
        totals[PENALTY] = max(1, min(penalty, tables.penalty_limit))


@device
def _try_a_move(tables: SearchTables, walker: Walker, totals: Any, leeway: int, key: int) -> bool:
    """Keeps it if the cost rises by no more than `leeway`."""
    dock = tables.dock
    draw = below(key, 8, 64)
    side = INBOUND if draw < _TARGETS else OUTBOUND
    one = other = 0
    routes = 0
    cost = excess = 0
    is_reordering = _TARGETS <= draw < _TARGETS + _TURNS
    kind = SWAP if draw & 1 else INSERTION
    if is_reordering:
        one, other = below(key, 0, len(walker.sequence)), below(key, 1, len(walker.sequence))
        rearrange(walker.sequence, kind, one, other)
    elif draw >= _TARGETS:
        side, one, other, fits = draft_routes(tables, walker, key)
        routes = 1 if one == other else 2
        if not fits:
            return False
    totals[PRICED] += 1
    if routes:
        cost, excess = _measure_legs(dock, walker, side, one, other)
        slack = tables.heat // 4  # in case the dock's schedule gets cheaper
        if not _is_promising(dock, walker, side, one, other, leeway + slack - cost - excess * totals[PENALTY]):
            return False
    windows = walker.windows[LIVE, side]
    former = (windows[one], windows[other]) if routes else (0, 0)
    for number in range(routes):
        measure_goods(dock, walker, side, spare_of(walker, number))
        trade_with_spare(walker, side, other if number else one, number)
        windows[other if number else one] = _UNKNOWN

    suppliers = totals[SUPPLIERS]
    copy = LIVE
    if side == INBOUND:
        for truck in range(dock.trucks[INBOUND]):
            walker.target[TRIAL, truck] = walker.target[LIVE, truck]
        if routes == 0:
            change_targets(tables, walker, key)
        suppliers = unload(dock, walker)
        copy = TRIAL
    customers = load(dock, walker, walker.finish[copy], walker.supply[copy])
    is_kept = cost + excess * totals[PENALTY] + suppliers + customers - totals[SUPPLIERS] - totals[CUSTOMERS] <= leeway

    if is_kept:
        totals[COST], totals[EXCESS] = totals[COST] + cost, totals[EXCESS] + excess
        totals[SUPPLIERS], totals[CUSTOMERS] = suppliers, customers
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
    facts = walker.truck[side]
    cost = excess = 0
    for number in range(1 if one == other else 2):
        truck = other if number else one
        spare = spare_of(walker, number)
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
def combine(number: int, tables: SearchTables, islands: Islands, _step: int) -> None:
    """Prices a walker's outbound half after each inbound half of its island: 81 combinations in all."""
    dock = tables.dock
    walker = one_of(islands.walkers, number)
    own, own_excess, _ = totals_of(dock, walker, OUTBOUND)
    for member in range(NEIGHBOURS):
        partner = one_of(islands.walkers, number - number % NEIGHBOURS + member)
        cost, excess, windows = totals_of(dock, partner, INBOUND)
        cost += own + windows + load(dock, walker, partner.finish[LIVE], partner.supply[LIVE])
        islands.combined[number, member] = cost + (excess + own_excess) * islands.totals[number, PENALTY]


@solo_kernel
def replace_worst(island: int, tables: SearchTables, islands: Islands, _step: int) -> None:
    """The best combination replaces the worst endosymbiont."""
    first = island * NEIGHBOURS
    worst = 0
    best = 0
    combined = islands.combined[first : first + NEIGHBOURS]
    for pair in range(NEIGHBOURS * NEIGHBOURS):
        one, other = pair // NEIGHBOURS, pair % NEIGHBOURS
        if combined[one, other] < combined[best // NEIGHBOURS, best % NEIGHBOURS]:
            best = pair
        if combined[one, one] > combined[worst, worst]:
            worst = one
    for side in range(2):
        donor = one_of(islands.walkers, first + (best % NEIGHBOURS if side == INBOUND else best // NEIGHBOURS))
        _write_half(tables.dock, donor, side, islands.drafts, first + worst)
    islands.drafts.score[first + worst] = 0
