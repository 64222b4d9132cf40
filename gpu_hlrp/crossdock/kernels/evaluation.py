"""Prices plans, sharing all the work that can be shared.

A neighbourhood has 9⁴ combinations, but only 9 inbound schedules and 9 sets of outbound routes, which `decode` keeps
until their genes change, and only 9³ ways in which goods become ready. What is left for each combination is the doors
and the windows. For one set of routes in one sequence, that is the same arithmetic in 81 lanes.
"""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import NEVER, device, solo_kernel, team_kernel
from ...engine.torus import NEIGHBOURS
from .genes import blank_genes
from .operators import transport_of
from .tables import (
    DOCK,
    INBOUND,
    OUTBOUND,
    PARTS,
    SEQUENCE,
    SHIPMENT,
    Dock,
    accumulate_supply,
    clear,
    score_of,
    sort_by,
    take_door,
    wait_for_goods,
    window_cost,
)
from .waits import CLOSES, FIELDS, NO_LIMIT, OPENS, SHIFT, SITE, cost_of_windows, find_shifts

PAIRS = NEIGHBOURS * NEIGHBOURS


class Rows(NamedTuple):
    """Genes, and what each route part means by itself."""

    genes: np.ndarray
    is_decoded: np.ndarray  # bool [part, row]
    transport: np.ndarray  # int64 [side, row]: legs and trucks
    overload: np.ndarray  # int64 [side, row]
    first: np.ndarray  # int32 [side, row, truck + 1]: the place of its first stop
    stop: np.ndarray  # int32 [side, row, field, place]
    duration: np.ndarray  # int32 [side, row, truck]: with no waits
    handling: np.ndarray  # int32 [side, row, truck]
    goods: np.ndarray  # int32 [side, row, truck, product]
    # The strip doors' schedule.
    inbound_cost: np.ndarray  # int64 [row]: with the suppliers' windows
    start: np.ndarray  # int32 [row, inbound truck]
    finish: np.ndarray  # int32 [row, rank]
    supply: np.ndarray  # int32 [row, product, rank]
    # Scratch.
    order: np.ndarray  # int32 [row, by turn or by finish, rank]
    time: np.ndarray  # int32 [row, inbound truck]
    free: np.ndarray  # int32 [row, strip door]
    kink: np.ndarray  # int32 [side, row, kink, shift or weight]

    @classmethod
    def blank(cls, xp: Any, dock: Dock, rows: int) -> "Rows":
        genes = blank_genes(xp, dock, rows)
        places = genes.shape[2]
        trucks = int(dock.trucks.max())
        inbound = int(dock.trucks[INBOUND])
        return cls(
            genes=genes,
            is_decoded=xp.zeros((PARTS, rows), bool),
            transport=xp.zeros((2, rows), np.int64),
            overload=xp.zeros((2, rows), np.int64),
            first=xp.zeros((2, rows, trucks + 1), np.int32),
            stop=xp.zeros((2, rows, FIELDS, places), np.int32),
            duration=xp.zeros((2, rows, trucks), np.int32),
            handling=xp.zeros((2, rows, trucks), np.int32),
            goods=xp.zeros((2, rows, trucks, dock.products), np.int32),
            inbound_cost=xp.zeros(rows, np.int64),
            start=xp.zeros((rows, inbound), np.int32),
            finish=xp.zeros((rows, inbound), np.int32),
            supply=xp.zeros((rows, dock.products, inbound), np.int32),
            order=xp.zeros((rows, 2, inbound), np.int32) + xp.arange(inbound, dtype=np.int32),
            time=xp.zeros((rows, inbound), np.int32),
            free=xp.zeros((rows, int(dock.doors[INBOUND])), np.int32),
            kink=xp.zeros((2, rows, 2 * places, 2), np.int32),
        )


class WholePlans(NamedTuple):
    """Plans to price one by one."""

    rows: Rows
    row: np.ndarray  # int32 [plan, part]
    score: np.ndarray  # int64 [plan]
    time: np.ndarray  # int32 [plan, outbound truck]: when its goods are ready, and then when it leaves
    free: np.ndarray  # int32 [plan, stack door]

    @classmethod
    def blank(cls, xp: Any, dock: Dock, rows: Rows, plans: int) -> "WholePlans":
        time, free = (xp.zeros((plans, int(count[OUTBOUND])), np.int32) for count in (dock.trucks, dock.doors))
        return cls(rows, xp.zeros((plans, PARTS), np.int32), xp.zeros(plans, np.int64), time, free)


class Combinations(NamedTuple):
    """A loading is 9 × outbound member + sequence member, and a lane is 9 × inbound member + shipment member."""

    rows: Rows
    row: np.ndarray  # int32 [tile, population, member]
    ready: np.ndarray  # int32 [tile, outbound member, truck, lane]
    free: np.ndarray  # int32 [tile, loading, stack door, lane]
    leaves: np.ndarray  # int32 [tile, loading, lane]
    score: np.ndarray  # int64 [tile, loading, lane]
    least: np.ndarray  # int64 [tile, loading, each inbound member and then each shipment member]

    @classmethod
    def blank(cls, xp: Any, dock: Dock, rows: Rows, row: np.ndarray) -> "Combinations":
        tiles = len(row)
        return cls(
            rows=rows,
            row=row,
            ready=xp.zeros((tiles, NEIGHBOURS, int(dock.trucks[OUTBOUND]), PAIRS), np.int32),
            free=xp.zeros((tiles, PAIRS, int(dock.doors[OUTBOUND]), PAIRS), np.int32),
            leaves=xp.zeros((tiles, PAIRS, PAIRS), np.int32),
            score=xp.zeros((tiles, PAIRS, PAIRS), np.int64),
            least=xp.zeros((tiles, PAIRS, 2 * NEIGHBOURS), np.int64),
        )


@solo_kernel
def decode(item: int, dock: Dock, rows: Rows, _step: int) -> None:
    row, side = item // 2, item % 2
    if not rows.is_decoded[side, row]:
        rows.is_decoded[side, row] = True
        tour = rows.genes[side, row, : dock.length[side]]
        rows.transport[side, row], rows.overload[side, row] = transport_of(dock, tour)
        _drive(dock, rows, side, row)
        if side == INBOUND:
            _unload(dock, rows, row)


@device
def _drive(dock: Dock, rows: Rows, side: int, row: int) -> None:
    tour, stop = rows.genes[side, row], rows.stop[side, row]
    place = 0
    for truck in range(dock.trucks[side]):
        goods = rows.goods[side, row, truck]
        first = place
        handling = 0
        clear(goods)
        while tour[place] != DOCK:
            site = tour[place]
            stop[SITE, place] = site
            handling += dock.handling[site]
            for product in range(dock.products):
                goods[product] += dock.goods[site, product]
            place += 1
        rows.duration[side, row, truck] = find_shifts(dock, stop, first, place, rows.kink[side, row])
        rows.handling[side, row, truck] = handling
        place += 1
        rows.first[side, row, truck + 1] = place


@device
def _stops_of(rows: Rows, side: int, row: int, truck: int) -> tuple[int, int]:
    """The first place and the end."""
    return rows.first[side, row, truck], rows.first[side, row, truck + 1] - 1


@device
def _unload(dock: Dock, rows: Rows, row: int) -> None:
    """First come, first served, after the waits that suit the suppliers best."""
    stop, duration = rows.stop[INBOUND, row], rows.duration[INBOUND, row]
    start, time, free = rows.start[row], rows.time[row], rows.free[row]
    cost = rows.transport[INBOUND, row]
    for truck in range(len(start)):
        first, end = _stops_of(rows, INBOUND, row, truck)
        start[truck] = duration[truck] + (stop[SHIFT, end - 1] if end > first else 0)
        cost += cost_of_windows(dock, stop, first, end, 0, NO_LIMIT)
    rows.inbound_cost[row] = cost
    sort_by(rows.order[row, 0], start)
    clear(free)
    for truck in rows.order[row, 0]:
        first, end = _stops_of(rows, INBOUND, row, truck)
        handling = rows.handling[INBOUND, row, truck]
        if end > first:
            start[truck] = take_door(free, start[truck], handling + dock.changeover)
        time[truck] = start[truck] + handling
    accumulate_supply(rows.goods[INBOUND, row], time, rows.order[row, 1], rows.finish[row], rows.supply[row])


@device
def _ship(dock: Dock, rows: Rows, inbound: int, outbound: int, shipment: int, ready: Any) -> None:
    order = rows.genes[SHIPMENT, shipment, : dock.length[SHIPMENT]]
    wait_for_goods(rows.finish[inbound], rows.supply[inbound], rows.goods[OUTBOUND, outbound], order, ready)


@device
def _score(rows: Rows, inbound: int, outbound: int, windows: int) -> int:
    cost = rows.inbound_cost[inbound] + rows.transport[OUTBOUND, outbound] + windows
    return score_of(cost, rows.overload[INBOUND, inbound] + rows.overload[OUTBOUND, outbound])


@solo_kernel
def price_whole(plan: int, dock: Dock, wholes: WholePlans, _step: int) -> None:
    rows = wholes.rows
    row = wholes.row[plan]
    time = wholes.time[plan]
    free = wholes.free[plan]
    outbound = row[OUTBOUND]
    windows = 0
    _ship(dock, rows, row[INBOUND], outbound, row[SHIPMENT], time)
    clear(free)
    for truck in rows.genes[SEQUENCE, row[SEQUENCE], : dock.length[SEQUENCE]]:
        first, end = _stops_of(rows, OUTBOUND, outbound, truck)
        handling = rows.handling[OUTBOUND, outbound, truck]
        time[truck] = take_door(free, time[truck], handling + dock.changeover) + handling if end > first else free[0]
        windows += cost_of_windows(dock, rows.stop[OUTBOUND, outbound], first, end, time[truck], NO_LIMIT)
    wholes.score[plan] = _score(rows, row[INBOUND], outbound, windows)


@solo_kernel
def ship(item: int, dock: Dock, all_: Combinations, _step: int) -> None:
    """When each outbound truck's goods are ready, for one lane of one outbound member."""
    tile, member, lane = item // (NEIGHBOURS * PAIRS), item // PAIRS % NEIGHBOURS, item % PAIRS
    inbound, shipment = all_.row[tile, INBOUND, lane // NEIGHBOURS], all_.row[tile, SHIPMENT, lane % NEIGHBOURS]
    _ship(dock, all_.rows, inbound, all_.row[tile, OUTBOUND, member], shipment, all_.ready[tile, member, :, lane])


@team_kernel
def price_loading(item: int, dock: Dock, all_: Combinations, _step: int) -> None:
    """Each lane keeps to its own column, so a CPU makes vectors of these loops, and a warp needs no sync."""
    tile = item // PAIRS
    loading = item % PAIRS
    rows = all_.rows
    row, outbound = all_.row[tile], all_.row[tile, OUTBOUND, loading // NEIGHBOURS]
    free, leaves, score = all_.free[tile, loading], all_.leaves[tile, loading], all_.score[tile, loading]
    stop = rows.stop[OUTBOUND, outbound]
    team.fill(score, 0)
    for door in range(len(free)):
        team.fill(free[door], 0)
    for truck in rows.genes[SEQUENCE, row[SEQUENCE, loading % NEIGHBOURS], : dock.length[SEQUENCE]]:
        first, end = _stops_of(rows, OUTBOUND, outbound, truck)
        if end == first:
            continue
        ready = all_.ready[tile, loading // NEIGHBOURS, truck]
        _take_doors(free, ready, rows.handling[OUTBOUND, outbound, truck], dock.changeover, leaves)
        for place in range(first, end):
            early, late = dock.early[stop[SITE, place]], dock.late[stop[SITE, place]]
            opens, closes, shift = stop[OPENS, place], stop[CLOSES, place], stop[SHIFT, place]
            for lane in team.lanes(PAIRS):
                score[lane] += window_cost(early, late, opens, closes, max(shift, leaves[lane]))
    for lane in team.lanes(PAIRS):
        score[lane] = _score(rows, row[INBOUND, lane // NEIGHBOURS], outbound, score[lane])
    team.sync()
    for member in team.lanes(NEIGHBOURS):
        as_inbound = as_shipment = NEVER
        for other in range(NEIGHBOURS):
            as_inbound = min(as_inbound, score[NEIGHBOURS * member + other])
            as_shipment = min(as_shipment, score[NEIGHBOURS * other + member])
        all_.least[tile, loading, member], all_.least[tile, loading, NEIGHBOURS + member] = as_inbound, as_shipment


@device
def _take_doors(free: Any, ready: Any, handling: int, changeover: int, leaves: Any) -> None:
    """`take_door` in every lane, with the loop over lanes innermost."""
    first = free[0]
    for lane in team.lanes(PAIRS):
        leaves[lane] = max(ready[lane], first[lane]) + handling
        first[lane] = leaves[lane] + changeover
    for door in range(1, len(free)):
        one, next_ = free[door - 1], free[door]
        for lane in team.lanes(PAIRS):
            one[lane], next_[lane] = min(one[lane], next_[lane]), max(one[lane], next_[lane])
