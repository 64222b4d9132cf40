"""Unpacks a walker's draft into its trajectory: split optimally, completed, and ready to anneal."""

from typing import Any

from .. import team
from ..chance import mix
from ..network import NEVER, Network
from ..selection import shuffle
from ..source import device, team_kernel
from .guide import Guide
from .islands import FOUND, WALKERS, Brief, Islands, is_stranded
from .plans import STOP, save_if_better
from .recreate import insert
from .ruin import ANY
from .split import split
from .trajectory import (
    COST,
    ENTRIES,
    FOCUS,
    HEAT,
    HEEDS_FLOWS,
    NOWHERE,
    OPEN,
    PENALTY,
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
_URGENCY = 32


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
        if brief.task != FOUND and is_stranded(islands, walker // WALKERS):
            path.books[PENALTY] = min(path.books[PENALTY], net.overload_rate // _URGENCY) * _URGENCY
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
        path.books[HEEDS_FLOWS] = 1 if net.has_flows else 0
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
