"""Plans under annealing ("walkers").

Which inbound trucks hurry is part of the plan: each has a target time, at which it would unload. Outbound trucks take
their goods in the order in which they load, which no other choice of transfers can beat.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ....engine.packing import pack
from ...kernels.tables import (
    DOCK,
    INBOUND,
    OUTBOUND,
    Dock,
    accumulate_supply,
    clear,
    sort_by,
    take_door,
    wait_for_goods,
)
from ...kernels.waits import FIELDS, NO_LIMIT, SHIFT, SITE, cost_of_windows, find_shifts

STOPS, TRANSPORT, OVERLOAD, HANDLING, DURATION = 0, 1, 2, 3, 4  # of a truck
LIVE, TRIAL = 0, 1
SPARES = 2  # trucks after the fleet, in which a move drafts its routes


class Walker(NamedTuple):
    """All walkers have one more axis in front."""

    stop: np.ndarray  # int32 [side, truck, field, place]
    truck: np.ndarray  # int64 [side, truck, field]
    goods: np.ndarray  # int32 [side, truck, product]
    place: np.ndarray  # int32 [site]: its truck and its place, packed
    sequence: np.ndarray  # int32 [turn]: the outbound truck
    # These are there twice, live and on trial.
    target: np.ndarray  # int32 [copy, inbound truck]
    time: np.ndarray  # int32 [copy, side, truck]: when it starts to unload, or leaves
    windows: np.ndarray  # int64 [copy, side, truck]: what they cost it then
    finish: np.ndarray  # int32 [copy, rank]
    supply: np.ndarray  # int32 [copy, product, rank]
    # Scratch.
    order: np.ndarray  # int32 [by turn or by finish, rank]
    ready: np.ndarray  # int32 [truck]
    free: np.ndarray  # int32 [door]
    kink: np.ndarray  # int64 [kink, shift or weight]

    @classmethod
    def blank(cls, xp: Any, dock: Dock, count: int, most_stops: int) -> "Walker":
        inbound, outbound = dock.trucks.tolist()
        trucks = int(dock.trucks.max())

        def zeros(*shape: int, kind: type = np.int32) -> Any:
            return xp.zeros((count, *shape), kind)

        return cls(
            stop=zeros(2, trucks + SPARES, FIELDS, most_stops),
            truck=zeros(2, trucks + SPARES, DURATION + 1, kind=np.int64),
            goods=zeros(2, trucks + SPARES, dock.products),
            place=zeros(len(dock.load)),
            sequence=zeros(outbound),
            target=zeros(2, inbound),
            time=zeros(2, 2, trucks),
            windows=zeros(2, 2, trucks, kind=np.int64),
            finish=zeros(2, inbound),
            supply=zeros(2, dock.products, inbound),
            order=zeros(2, inbound) + xp.arange(inbound, dtype=np.int32),
            ready=zeros(trucks),
            free=zeros(int(dock.doors.max())),
            kink=zeros(2 * most_stops, 2, kind=np.int64),
        )


@device
def one_of(all_: Walker, at: int) -> Walker:
    return Walker(
        all_.stop[at], all_.truck[at], all_.goods[at], all_.place[at], all_.sequence[at], all_.target[at],
        all_.time[at], all_.windows[at], all_.finish[at], all_.supply[at], all_.order[at], all_.ready[at],
        all_.free[at], all_.kink[at],
    )  # fmt: skip


@device
def measure_legs(dock: Dock, walker: Walker, side: int, truck: int) -> None:
    """The cheap half of what follows from a truck's sites, which is enough to refuse most moves."""
    sites = walker.stop[side, truck, SITE]
    facts = walker.truck[side, truck]
    here = DOCK
    load = 0
    cost = dock.truck_cost if facts[STOPS] else 0
    for place in range(facts[STOPS]):
        cost += dock.leg_cost[here, sites[place]]
        here = sites[place]
        load += dock.load[sites[place]]
    facts[TRANSPORT], facts[OVERLOAD] = cost + dock.leg_cost[here, DOCK], max(0, load - dock.capacity)


@device
def measure_times(dock: Dock, walker: Walker, side: int, truck: int) -> None:
    stop = walker.stop[side, truck]
    facts = walker.truck[side, truck]
    facts[DURATION] = find_shifts(dock, stop, 0, facts[STOPS], walker.kink)
    handling = 0
    for place in range(facts[STOPS]):
        handling += dock.handling[stop[SITE, place]]
    facts[HANDLING] = handling


@device
def measure_goods(dock: Dock, walker: Walker, side: int, truck: int) -> None:
    for product in range(dock.products):
        amount = 0
        for place in range(walker.truck[side, truck, STOPS]):
            amount += dock.goods[walker.stop[side, truck, SITE, place], product]
        walker.goods[side, truck, product] = amount


@device
def windows_of(dock: Dock, walker: Walker, side: int, truck: int, floor: int, ceiling: int) -> int:
    return cost_of_windows(dock, walker.stop[side, truck], 0, walker.truck[side, truck, STOPS], floor, ceiling)


@device
def _charge(dock: Dock, walker: Walker, side: int, truck: int, time: int) -> int:
    """Notes a truck's time on trial. Its windows cost what they did if the time is the live one."""
    cost = walker.windows[LIVE, side, truck]
    if time != walker.time[LIVE, side, truck] or cost < 0:
        ceiling = time - walker.truck[side, truck, DURATION] if side == INBOUND else NO_LIMIT
        cost = windows_of(dock, walker, side, truck, 0 if side == INBOUND else time, ceiling)
    walker.time[TRIAL, side, truck] = time
    walker.windows[TRIAL, side, truck] = cost
    return cost


@device
def unload(dock: Dock, walker: Walker) -> int:
    """Schedules the strip doors on trial, and returns the cost of the suppliers' windows."""
    facts = walker.truck[INBOUND]
    time = walker.ready
    free = walker.free[: dock.doors[INBOUND]]
    cost = 0
    clear(free)
    for truck in range(dock.trucks[INBOUND]):
        time[truck] = max(walker.target[TRIAL, truck], facts[truck, DURATION])
    sort_by(walker.order[0], time)
    for truck in walker.order[0]:
        stops = facts[truck, STOPS]
        start = time[truck]
        if stops:
            unhurried = facts[truck, DURATION] + walker.stop[INBOUND, truck, SHIFT, stops - 1]
            start = take_door(free, min(start, unhurried), facts[truck, HANDLING] + dock.changeover)
        time[truck] = start + facts[truck, HANDLING]
        cost += _charge(dock, walker, INBOUND, truck, start)
    accumulate_supply(walker.goods[INBOUND], time, walker.order[1], walker.finish[TRIAL], walker.supply[TRIAL])
    return cost


@device
def load(dock: Dock, walker: Walker, finish: Any, supply: Any) -> int:
    """Schedules the stack doors on trial, and returns the cost of the customers' windows."""
    facts = walker.truck[OUTBOUND]
    free = walker.free[: dock.doors[OUTBOUND]]
    cost = 0
    clear(free)
    wait_for_goods(finish, supply, walker.goods[OUTBOUND], walker.sequence, walker.ready)
    for truck in walker.sequence:
        leaves = 0
        handling = facts[truck, HANDLING]
        if facts[truck, STOPS]:
            leaves = take_door(free, walker.ready[truck], handling + dock.changeover) + handling
        cost += _charge(dock, walker, OUTBOUND, truck, leaves)
    return cost


@device
def adopt(dock: Dock, walker: Walker, first_side: int) -> None:
    """Makes the trial live, from that side on."""
    for side in range(first_side, 2):
        for truck in range(dock.trucks[side]):
            walker.time[LIVE, side, truck] = walker.time[TRIAL, side, truck]
            walker.windows[LIVE, side, truck] = walker.windows[TRIAL, side, truck]
    for rank in range(dock.trucks[INBOUND] if first_side == INBOUND else 0):
        walker.target[LIVE, rank] = walker.target[TRIAL, rank]
        walker.finish[LIVE, rank] = walker.finish[TRIAL, rank]
        for product in range(dock.products):
            walker.supply[LIVE, product, rank] = walker.supply[TRIAL, product, rank]


@device
def note_places(walker: Walker, side: int, truck: int) -> None:
    for place in range(walker.truck[side, truck, STOPS]):
        walker.place[walker.stop[side, truck, SITE, place]] = pack(truck, place)


@device
def totals_of(dock: Dock, walker: Walker, side: int) -> tuple[int, int, int]:
    """One side's cost of transport, its overload, and the live cost of its windows."""
    transport = overload = windows = 0
    for truck in range(dock.trucks[side]):
        transport += walker.truck[side, truck, TRANSPORT]
        overload += walker.truck[side, truck, OVERLOAD]
        windows += walker.windows[LIVE, side, truck]
    return transport, overload, windows
