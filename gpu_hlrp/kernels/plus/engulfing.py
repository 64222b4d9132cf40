"""Gives each walker its plan for a generation: drafted in the walker's own row, then unpacked and completed."""

from typing import Any

from .. import team
from ..chance import below, mix
from ..hub_sets import random_hubs
from ..network import NEVER, Network
from ..selection import rank_of, shuffle
from ..source import device, team_kernel
from ..torus import NEIGHBOURS
from .combination import best_cut, groups_of, owns
from .guide import ONE, Guide
from .islands import CROSS, EXPLORE, FOUND, WALKERS, Brief, Islands, endosymbiont
from .plans import FIRST, STOP, Plans, copy_plan, save_if_better
from .recreate import insert
from .ruin import ANY
from .split import split
from .trajectory import (
    COST,
    ENTRIES,
    FOCUS,
    HEAT,
    HEEDS_FLOWS,
    NEITHER,
    NOWHERE,
    OPEN,
    PENALTY,
    RESTING,
    ROUTES,
    Trajectory,
    enrol,
    link,
    one_of,
    part_of,
    rehome,
    start_route,
)

_HALO = 12  # how many neighbours of a changed customer join the focus


@team_kernel
def draft_plan(walker: int, guide: Guide, islands: Islands, brief: Brief) -> None:
    """Also marks, in the walker's scratch row, the customers around which the draft differs from its source."""
    plans, island, key = islands.plans, walker // WALKERS, mix(mix(brief.key, 1), walker)
    changed = islands.end_of[walker]
    team.fill(changed, 0)
    if brief.task == FOUND:
        if walker % WALKERS < brief.ranks:
            copy_plan(plans, len(plans.score) - 1, walker)
        else:
            team.fill(plans.hub_of[walker], guide.net.hubs)
            team.fill(plans.length[walker], 0)
            if team.leader():
                random_hubs(guide.net, plans.is_open[walker], key)
    elif brief.task == EXPLORE:
        _reattach(guide, islands, walker, changed)
    else:
        contenders = _contenders(islands, island, brief)
        rank = (brief.first_rank + walker % WALKERS) % contenders
        copy_plan(plans, endosymbiont(islands, island, islands.ranked[island, rank]), walker)
        if brief.task == CROSS and contenders > 1:
            donor = islands.ranked[island, (rank + 1 + below(key, 0, contenders - 1)) % contenders]
            _graft(guide, plans, endosymbiont(islands, island, donor), walker, changed, islands.stops[walker], key)


@device
def _contenders(islands: Islands, island: int, brief: Brief) -> int:
    plans, best, count = islands.plans, endosymbiont(islands, island, islands.ranked[island, 0]), 1
    limit = plans.score[best] + plans.running_cost[best] // ONE * brief.margin
    while count < brief.ranks and plans.score[endosymbiont(islands, island, islands.ranked[island, count])] <= limit:
        count += 1
    return count


@device
def _reattach(guide: Guide, islands: Islands, walker: int, changed: Any) -> None:
    """Builds the combination of one of the most promising hub symbionts."""
    net, plans, island, chosen = guide.net, islands.plans, walker // WALKERS, 0
    for member in range(NEIGHBOURS):
        chosen = member if rank_of(islands.promise[island], member) == walker % WALKERS else chosen
    hub_symbiont, partner = island * NEIGHBOURS + chosen, islands.partner[island, chosen]
    source, groups = endosymbiont(islands, island, partner), groups_of(islands.groups, island * NEIGHBOURS + partner)
    copy_plan(plans, source, walker)
    team.copy(islands.hub_sets[hub_symbiont], plans.is_open[walker])
    for group in team.lanes(groups.count[0]):
        hub = islands.drafts.hub[hub_symbiont * NEIGHBOURS + partner, group]
        if hub == groups.hub[group]:
            continue
        side, first, end = groups.side[group], groups.first[group], groups.end[group]
        begin = best_cut(net, plans.tour[source, side], first, end, hub)[1]
        for step in range(end - first):
            customer = plans.tour[source, side, first + (begin - first + step) % (end - first)] & STOP
            plans.tour[walker, side, first + step] = customer
            if owns(net, side, customer):
                plans.hub_of[walker, customer], changed[customer] = hub, 1


@device
def _graft(guide: Guide, plans: Plans, donor: int, row: int, changed: Any, is_taken: Any, key: int) -> None:
    """Crossover of routes: the donor's routes around a random customer replace whatever served their stops."""
    net = guide.net
    team.fill(is_taken, 0)
    team.sync()
    if not team.leader():
        return
    distance = net.distance[guide.served[below(key, 1, len(guide.served))]]
    reach = NEVER
    for draw in range(3):
        reach = min(reach, distance[guide.served[below(key, 2 + draw, len(guide.served))]])
    for side in range(2):
        is_near = False
        for place in range(net.stops[side]):
            customer = plans.tour[donor, side, place] & STOP
            if plans.tour[donor, side, place] & FIRST:
                is_near = _passes_within(net, plans, donor, side, place, distance, reach)
                is_near = is_near and plans.is_open[row, plans.hub_of[donor, customer]]
            if is_near and owns(net, side, customer):
                is_taken[customer], plans.hub_of[row, customer] = 1, plans.hub_of[donor, customer]
    for side in range(2):
        tour, count, previous = plans.tour[row, side], 0, -1
        for place in range(net.stops[side]):
            customer = tour[place] & STOP
            if previous >= 0 and not tour[place] & FIRST and is_taken[customer] != is_taken[previous]:
                changed[customer] = changed[previous] = 1
            previous = customer
            if distance[customer] <= reach:
                changed[customer] = 1
            if not is_taken[customer]:
                tour[count] = customer
                count += 1
        for place in range(net.stops[side]):
            if is_taken[plans.tour[donor, side, place] & STOP]:
                tour[count] = plans.tour[donor, side, place]
                count += 1


@device
def _passes_within(net: Network, plans: Plans, row: int, side: int, first: int, distance: Any, reach: int) -> bool:
    """Whether most stops of the route that begins at `first` are within reach."""
    balance, place = 0, first
    while place == first or (place < net.stops[side] and not plans.tour[row, side, place] & FIRST):
        balance += 1 if distance[plans.tour[row, side, place] & STOP] <= reach else -1
        place += 1
    return balance >= 0


@team_kernel
def engulf(walker: int, guide: Guide, islands: Islands, brief: Brief) -> None:
    net, plans, path = guide.net, islands.plans, one_of(islands.paths, walker)
    _clear(net, path, plans.is_open[walker])
    _focus(guide, path, islands.end_of[walker], islands.stops[walker])
    for place in range(len(guide.served)):
        customer, hub = guide.served[place], plans.hub_of[walker, guide.served[place]]
        if hub < net.hubs:
            rehome(net, path, customer, hub)
            if team.leader():
                enrol(net, path, customer, hub, 1)
    for side in range(2):
        for slot in range(path.books[OPEN]):
            _unpack_routes(net, islands, walker, path, side, path.opened[slot])
    if brief.task == FOUND:
        _insert_the_rest(guide, path, islands.stops[walker, : len(guide.served)], mix(mix(brief.key, 2), walker))
    if team.leader():
        _calibrate(guide, path)
        plans.score[walker] = NEVER
    team.sync()
    if brief.task == FOUND:
        save_if_better(net, path, plans, walker, brief.done)


@device
def _clear(net: Network, path: Trajectory, is_open: Any) -> None:
    team.fill(path.hub_of, net.hubs)
    team.fill(path.members, 0)
    for side in range(2):
        team.fill(path.routes.route_of[side], NOWHERE)
        team.copy(net.hub_capacity, path.hub_room[side])
        for hub in range(net.hubs + 1):
            if hub == net.hubs or is_open[hub]:
                team.fill(path.traffic[side, hub], 0)
    if team.leader():
        for entry in range(ENTRIES):
            path.books[entry] = 0
        path.books[RESTING], path.books[HEEDS_FLOWS] = NEITHER, net.has_flows
        path.books[PENALTY] = net.overload_rate
        for hub in range(net.hubs):
            if is_open[hub]:
                path.opened[path.books[OPEN]] = hub
                path.books[OPEN] += 1
                path.books[COST] += net.hub_cost[hub]
    team.sync()


@device
def _focus(guide: Guide, path: Trajectory, changed: Any, is_near: Any) -> None:
    """The surroundings of what changed, or everyone if nothing did."""
    team.fill(is_near, 0)
    team.sync()
    changes = 0
    for place in team.lanes(len(guide.served)):
        if changed[guide.served[place]]:
            changes += 1
            for rank in range(min(_HALO, guide.near.shape[1])):
                is_near[guide.near[guide.served[place], rank]] = 1
    team.sync()
    is_local, count = team.anyone(changes > 0), 0
    for start in range(0, len(guide.served), team.width()):
        place = start + team.lane()
        customer = guide.served[min(place, len(guide.served) - 1)]
        count = team.append(
            path.focus, count, place < len(guide.served) and (is_near[customer] == 1 or not is_local), customer
        )
    if team.leader():
        path.books[FOCUS] = count
    team.sync()


@device
def _unpack_routes(net: Network, islands: Islands, walker: int, path: Trajectory, side: int, hub: int) -> None:
    tour, length, stops, count = (
        islands.plans.tour[walker, side],
        islands.plans.length[walker, side],
        islands.stops[walker],
        0,
    )
    for start in range(0, length, team.width()):
        customer = tour[min(start + team.lane(), length - 1)] & STOP
        count = team.append(stops, count, start + team.lane() < length and path.hub_of[customer] == hub, customer)
    team.sync()
    if team.leader():
        routes, end_of, end, before = part_of(path.routes, side), islands.end_of[walker], 0, 0
        split(net, side, hub, stops, count, islands.cost_from[walker], end_of)
        for place in range(count):
            if place == end:
                before, end = start_route(net, routes, path.books[ROUTES + side], hub), end_of[place]
                path.books[ROUTES + side] += 1
            link(net, path.books, routes, side, stops[place], before)
            before = stops[place]
    team.sync()


@device
def _insert_the_rest(guide: Guide, path: Trajectory, order: Any, key: int) -> None:
    """Whoever the draft leaves out, in random order."""
    team.copy(guide.served, order)
    team.sync()
    if team.leader():
        shuffle(order, key)
    team.sync()
    for place in range(len(order)):
        if path.hub_of[order[place]] == guide.net.hubs:
            insert(guide, path, order[place], ANY, False, mix(key, len(order) + place), 1)


@device
def _calibrate(guide: Guide, path: Trajectory) -> None:
    """The heat is about what a move may cost: a mean leg, and a little of a customer's other costs."""
    net, driving, other = guide.net, 0, path.books[COST]
    for side in range(2):
        for route in range(path.books[ROUTES + side]):
            driving += path.routes.leg[side, net.customers + route] * net.rate[side]
            other -= net.vehicle_cost
        for customer in range(net.customers):
            driving += path.routes.leg[side, customer] * net.rate[side] if net.visited[side, customer] else 0
    for slot in range(path.books[OPEN]):
        other -= net.hub_cost[path.opened[slot]]
    path.books[HEAT] = (driving + (other - driving) // 16) // (net.stops[0] + net.stops[1])
    path.books[PENALTY] = max(1, min(2 * other // len(guide.served) // guide.mean_need, net.overload_rate))
