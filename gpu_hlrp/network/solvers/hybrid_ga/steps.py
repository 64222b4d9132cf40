"""The steps of Lopes, Ferreira and Santos's hybrid GA. A child's sibling is a copy of it with other hubs."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.records import Table
from ....backends.rng import below, happens, mix
from ....engine.packing import LAST_RESORT, index_in, pack
from ....engine.selection import shuffle
from ....engine.survival import Breeding, Pools, survive, tournament
from ...kernels.assignment import nearest_open_hub
from ...kernels.hub_sets import capacity_of, pick_hub, repair_hubs
from ...kernels.routes.combination import Draft, Groups, blank_drafts, blank_groups, combine, form_groups, reattach
from ...kernels.routes.descent import NO_PLAN, LocalSearch
from ...kernels.routes.plans import FIRST, STOP, Plans, copy_plan
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network, has_room, round_trip, take_room

HUB_MOVES = 16  # tried for each child


class Trials(NamedTuple):
    """Some of the hub moves. After the last, the best is made again."""

    key: int
    size: int  # of a population
    odds: int
    first: int
    last: int


class Populations(NamedTuple):
    """The plans are each island's members, and then each island's incumbent."""

    search: LocalSearch
    pools: Pools
    groups: Table[Groups]  # [child]
    drafts: Table[Draft]  # [child]
    hub_sets: np.ndarray  # bool [child, hub]
    best_move: np.ndarray  # int64 [child, estimate or number]: of those tried so far
    unrouted: np.ndarray  # int32 [child, place]: its relocation pool
    marks: np.ndarray  # int32 [child, customer]: scratch

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, size: int, offspring: int) -> "Populations":
        members, children = size + 2 * offspring, islands * offspring
        return cls(
            LocalSearch.blank(xp, net, islands * (members + 1), children, children),
            Pools.blank(xp, islands, members),
            blank_groups(xp, net, children),
            blank_drafts(xp, net, children),
            xp.zeros((children, net.hubs), bool),
            xp.zeros((children, 2), np.int64),
            xp.zeros((children, net.customers + 1), np.int32),
            xp.zeros((children, net.customers + 1), np.int32),
        )


@device
def _child_row(state: Populations, child: int, sibling: int, size: int) -> tuple[int, int]:
    """A child's island, and the row that it or its sibling takes."""
    members = state.pools.ranked.shape[1]
    offspring = (members - size) // 2
    island = child // offspring
    return island, island * members + state.pools.ranked[island, size + 2 * (child % offspring) + sibling]


@solo_kernel
def cross(child: int, tables: SearchTables, state: Populations, breeding: Breeding) -> None:
    """Route copy crossover. An initial member inherits no routes, and its relocation pool is in random order."""
    net = tables.net
    plans = state.search.plans
    pools = state.pools
    key = mix(mix(breeding.key, 0), child)
    island, row = _child_row(state, child, 0, breeding.size)
    room = state.drafts[child].room
    pool = state.unrouted[child]
    members = pools.ranked.shape[1]
    state.search.row[child] = row
    for hub in range(net.hubs):
        plans.is_open[row, hub] = net.required[hub]
        room[0, hub] = room[1, hub] = net.hub_capacity[hub]
    for customer in range(net.customers):
        plans.hub_of[row, customer] = net.hubs
    plans.length[row, 0] = plans.length[row, 1] = 0
    is_initial = pools.age[island] * (members - breeding.size) < breeding.size
    couple = mix(mix(mix(breeding.key, 2), island), child // 2)  # its second child has the roles reversed
    father = island * members + tournament(pools, island, couple, 1 - child % 2)
    if not is_initial:
        mother = island * members + tournament(pools, island, couple, child % 2)
        _copy_routes(net, plans, mother, row, room, mix(key, 4))
    for side in range(1, -1, -1):
        is_routed = state.marks[child]
        count = _pool(tables, plans, row, side, NO_PLAN if is_initial else father, pool, is_routed)
        if is_initial:
            shuffle(pool[:count], mix(key, 5 + side))
        _form_routes(net, plans, row, side, pool[:count], room, mix(key, 7 + side))
    if net.open_count:
        repair_hubs(net, plans.is_open[row], mix(key, 9))


@device
def _copy_routes(net: Network, plans: Plans, mother: int, row: int, room: Any, key: int) -> None:
    """Between a third and two thirds of the routes on each side."""
    for side in range(2):
        tour = plans.tour[mother, side]
        left = 0
        is_copied = False
        for place in range(net.stops[side]):
            left += 1 if tour[place] & FIRST else 0
        wanted = (left + below(key, side, left + 1) + 1) // 3
        for place in range(net.stops[side]):
            customer = tour[place] & STOP
            if tour[place] & FIRST:
                is_copied = below(mix(key, 2 + side), left, left) < wanted
                left -= 1
                wanted = wanted - (1 if is_copied else 0)
            if is_copied:
                _append(net, plans, row, side, customer, plans.hub_of[mother, customer], room)


@device
def _append(net: Network, plans: Plans, row: int, side: int, customer: int, hub: int, room: Any) -> None:
    """A customer who has a hub from its other stop keeps it."""
    plans.tour[row, side, plans.length[row, side]] = customer
    plans.length[row, side] += 1
    if plans.hub_of[row, customer] == net.hubs:
        plans.hub_of[row, customer] = hub
        plans.is_open[row, hub] = True
        take_room(net, room, customer, hub, 1)


@device
def _pool(tables: SearchTables, plans: Plans, row: int, side: int, father: int, pool: Any, is_routed: Any) -> int:
    """The relocation pool: the customers that the child lacks on one side, in the father's order."""
    net = tables.net
    count = 0
    for customer in range(net.customers):
        is_routed[customer] = 0 if net.visited[side, customer] else 1
    for place in range(plans.length[row, side]):
        is_routed[plans.tour[row, side, place]] = 1
    for place in range(net.customers if father == NO_PLAN else net.stops[side]):
        pool[count] = place if father == NO_PLAN else plans.tour[father, side, place] & STOP
        count += 1 - is_routed[pool[count]]
    return count


@device
def _form_routes(net: Network, plans: Plans, row: int, side: int, pool: Any, room: Any, key: int) -> None:
    """A route follows the pool while its vehicle and its hub have room."""
    hub = 0
    vehicle_room = -1
    for customer in pool:
        if plans.hub_of[row, customer] == net.hubs:
            if vehicle_room < net.load[side, customer] or not has_room(net, room, customer, hub):
                hub = _hub_for(net, plans.is_open[row], room, customer, key)
                vehicle_room = net.vehicle_capacity
            vehicle_room -= net.load[side, customer]
        _append(net, plans, row, side, customer, hub, room)


@device
def _hub_for(net: Network, is_open: Any, room: Any, customer: int, key: int) -> int:
    """The nearest open hub with room; or else a random closed one, if one may open; or else the nearest open one."""
    nearest = NEVER
    closed = NEVER
    count = 0
    for hub in range(net.hubs):
        count += 1 if is_open[hub] else 0
        if not is_open[hub]:
            draw = mix(mix(key, customer), hub) + (0 if has_room(net, room, customer, hub) else LAST_RESORT)
            closed = min(closed, pack(draw, hub))
        elif has_room(net, room, customer, hub):
            nearest = min(nearest, pack(round_trip(net, customer, hub), hub))
    if nearest < NEVER:
        return index_in(nearest)
    return index_in(closed) if count < (net.open_count or net.hubs) else nearest_open_hub(net, is_open, customer)


@team_kernel
def move_hubs(child: int, tables: SearchTables, state: Populations, trials: Trials) -> None:
    """Drafts the sibling: of some hubs added, dropped or swapped, the best with the child's routes kept whole."""
    net = tables.net
    search = state.search
    key = mix(mix(trials.key, 1), child)
    source, row = _child_row(state, child, 0, trials.size)[1], _child_row(state, child, 1, trials.size)[1]
    groups = state.groups[child]
    draft = state.drafts[child]
    hub_set = state.hub_sets[child]
    is_mutated = happens(key, 0, trials.odds)
    if team.leader():
        search.row[child] = row if is_mutated else NO_PLAN
        search.plans.score[row] = NEVER
    if not is_mutated:
        return
    if trials.first == 0:
        form_groups(tables, search.plans, source, groups)
    if team.leader():
        best = state.best_move[child]
        if trials.first == 0:
            best[0], best[1] = NEVER, 0
        for trial in range(trials.first, trials.last):
            move = trial if trial < HUB_MOVES else best[1]
            _hub_move(net, search.plans.is_open[source], hub_set, mix(key, 1 + move))
            estimate = combine(tables, hub_set, search.plans, source, groups, draft)
            search.priced[child] += 1
            if estimate < best[0] and capacity_of(net, hub_set) >= net.capacity_needed:
                best[0], best[1] = estimate, trial
    team.sync()
    if trials.last > HUB_MOVES:
        reattach(net, search.plans, source, row, hub_set, groups, draft.hub, state.marks[child])


@device
def _hub_move(net: Network, was_open: Any, is_open: Any, key: int) -> None:
    for hub in range(net.hubs):
        is_open[hub] = was_open[hub]
    kind = 0 if net.open_count else below(key, 0, 4)
    closing, opening = pick_hub(net, was_open, True, key, 1), pick_hub(net, was_open, False, key, 2)
    if closing >= 0 and kind != 2:
        is_open[closing] = False
    if opening >= 0 and kind != 3:
        is_open[opening] = True
    repair_hubs(net, is_open, mix(key, 3))


@team_kernel
def replace(island: int, _tables: SearchTables, state: Populations, breeding: Breeding) -> None:
    plans = state.search.plans
    pools = state.pools
    members = pools.ranked.shape[1]
    for rank in team.lanes(members - breeding.size):
        member = pools.ranked[island, breeding.size + rank]
        pools.score[island, member] = plans.score[island * members + member]
    team.sync()
    if team.leader():
        survive(pools, island, breeding)
    team.sync()
    best, incumbent = island * members + pools.ranked[island, 0], len(pools.ranked) * members + island
    if team.anyone(plans.score[best] < plans.score[incumbent]):
        copy_plan(plans, best, incumbent)
