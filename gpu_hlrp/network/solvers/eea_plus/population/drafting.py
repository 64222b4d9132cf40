"""Drafts each walker's plan for a generation in its own row: a combination, an endosymbiont or a cross of two."""

from typing import Any

from .....backends import team
from .....backends.kernel import NEVER, device, team_kernel
from .....backends.rng import below, mix, permuted_index
from .....engine.cooling import ONE
from .....engine.packing import LAST_RESORT, index_in, pack
from .....engine.selection import rank_of
from .....engine.torus import NEIGHBOURS
from ....kernels.hub_sets import open_around, random_hubs, repair_hubs
from ....kernels.routes.combination import owns, reattach
from ....kernels.routes.plans import FIRST, STOP, Plans, copy_plan, length_of, mark_after
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, has_room, is_carrier, round_trip, take_room
from ..generation import CROSS, FOUND, TRIAL
from .islands import WALKERS, Islands, Notes, Selection, best_of, endosymbiont


@team_kernel
def draft_plan(walker: int, tables: SearchTables, islands: Islands, selection: Selection) -> None:
    """Also notes the customers around which the draft differs from its source."""
    plans = islands.plans
    island = walker // WALKERS
    key = mix(mix(selection.key, 1), walker)
    notes = islands.notes[walker]
    team.fill(notes.is_changed, False)
    if selection.task == FOUND:
        is_given = walker % WALKERS < selection.ranks
        copy_plan(plans, len(plans.score) - 1 - (walker % WALKERS if is_given else 0), walker)
        if not is_given and team.leader():
            _draft_at_random(tables, plans, walker, notes.room, key)
    elif selection.task == TRIAL:
        _reattach(tables, islands, walker)
    else:
        contenders = _contenders(islands, island, selection)
        rank = (selection.first_rank + walker % WALKERS) % contenders
        copy_plan(plans, endosymbiont(islands, island, islands.ranked[island, rank]), walker)
        if selection.task == CROSS and contenders > 1:
            donor = islands.ranked[island, (rank + 1 + below(key, 0, contenders - 1)) % contenders]
            _graft(tables, plans, endosymbiont(islands, island, donor), walker, notes, key)


@device
def _draft_at_random(tables: SearchTables, plans: Plans, row: int, room: Any, key: int) -> None:
    """Random hubs for a plan's tours, and for each customer the nearest of them that has room. For one lane."""
    net, is_open = tables.net, plans.is_open[row]
    random_hubs(net, is_open, key)
    if net.has_flows and row % 2 == 1:
        open_around(net, is_open, below(key, 1 << 20, net.hubs))
        repair_hubs(net, is_open, key)
    for hub in range(net.hubs):
        room[0, hub] = room[1, hub] = net.hub_capacity[hub]
    for turn in range(len(tables.served)):
        customer = tables.served[permuted_index(key, turn, len(tables.served))]
        if is_carrier(net, plans.hub_of[row, customer]):
            continue
        best = NEVER
        for hub in range(net.hubs):
            if is_open[hub]:
                best = min(
                    best,
                    pack(
                        round_trip(net, customer, hub) + (0 if has_room(net, room, customer, hub) else LAST_RESORT), hub
                    ),
                )
        plans.hub_of[row, customer] = index_in(best)
        take_room(net, room, customer, index_in(best), 1)


@device
def _contenders(islands: Islands, island: int, selection: Selection) -> int:
    plans = islands.plans
    best = best_of(islands, island)
    count = 1
    limit = plans.score[best] + plans.running_cost[best] // ONE * selection.margin
    while (
        count < selection.ranks and plans.score[endosymbiont(islands, island, islands.ranked[island, count])] <= limit
    ):
        count += 1
    return count


@device
def _reattach(tables: SearchTables, islands: Islands, walker: int) -> None:
    """Builds the combination of one of the most promising hub symbionts."""
    net = tables.net
    plans = islands.plans
    island = walker // WALKERS
    chosen = 0
    for member in range(NEIGHBOURS):
        chosen = member if rank_of(islands.promise[island], member) == walker % WALKERS else chosen
    hub_symbiont = island * NEIGHBOURS + chosen
    partner = islands.partner[island, chosen]
    source = endosymbiont(islands, island, partner)
    groups = islands.groups[island * NEIGHBOURS + partner]
    hub_of_group = islands.drafts[hub_symbiont * NEIGHBOURS + partner].hub
    is_changed = islands.notes[walker].is_changed
    reattach(net, plans, source, walker, islands.hub_sets[hub_symbiont], groups, hub_of_group, is_changed)


@device
def _graft(tables: SearchTables, plans: Plans, donor: int, row: int, notes: Notes, key: int) -> None:
    """Crossover of routes: the donor's routes around a random customer replace whatever served their stops."""
    net, is_taken, is_changed = tables.net, notes.is_taken, notes.is_changed
    team.fill(is_taken, False)
    team.sync()
    if not team.leader():
        return
    distance = net.distance[tables.served[below(key, 1, len(tables.served))]]
    reach = NEVER
    for draw in range(3):
        reach = min(reach, distance[tables.served[below(key, 2 + draw, len(tables.served))]])
    for customer in tables.served[: 0 if net.unserved_cost is None else len(tables.served)]:
        if is_carrier(net, plans.hub_of[donor, customer]) and distance[customer] <= reach:
            is_taken[customer], is_changed[customer], plans.hub_of[row, customer] = True, True, net.hubs
    for side in range(2):
        is_near = False
        for place in range(length_of(net, plans, donor, side)):
            customer = plans.tour[donor, side, place] & STOP
            if plans.tour[donor, side, place] & FIRST:
                is_near = _passes_within(net, plans, donor, side, place, distance, reach)
                is_near = is_near and plans.is_open[row, plans.hub_of[donor, customer]]
            if is_near and owns(net, side, customer):
                is_taken[customer] = True
                plans.hub_of[row, customer] = plans.hub_of[donor, customer]
    for side in range(2):
        tour = plans.tour[row, side]
        count = 0
        previous = -1
        mark = 0  # of a route whose first stop is yet to be kept
        for place in range(length_of(net, plans, row, side)):
            customer = tour[place] & STOP
            if previous >= 0 and not tour[place] & FIRST and is_taken[customer] != is_taken[previous]:
                is_changed[customer] = is_changed[previous] = True
            previous = customer
            if distance[customer] <= reach:
                is_changed[customer] = True
            mark = mark_after(mark, tour[place])
            if not is_taken[customer]:
                tour[count] = customer | mark
                count, mark = count + 1, 0
        for place in range(length_of(net, plans, donor, side)):
            entry = plans.tour[donor, side, place]
            mark = mark_after(mark, entry)
            if is_taken[entry & STOP]:
                tour[count] = entry & STOP | mark
                count, mark = count + 1, 0
        plans.length[row, side] = count


@device
def _passes_within(net: Network, plans: Plans, row: int, side: int, first: int, distance: Any, reach: int) -> bool:
    """Whether most stops of the route that begins at `first` are within reach."""
    balance = 0
    place = first
    while place == first or (place < length_of(net, plans, row, side) and not plans.tour[row, side, place] & FIRST):
        balance += 1 if distance[plans.tour[row, side, place] & STOP] <= reach else -1
        place += 1
    return balance >= 0
