"""Takes strings of stops out of neighbouring routes, after Christiaens and Vanden Berghe's SISR. For the leader.

A removal then waits in the queue as one integer: what it is sorted by, the hub that it must go to, and its number.
"""

from ....backends.kernel import device
from ....backends.rng import below, mix
from ..operators import random_side
from ..search_tables import SearchTables
from .trajectory import (
    FOCUS,
    HEEDS_FLOWS,
    MOST_REMOVED,
    NOWHERE,
    OPEN,
    REMOVED,
    ROUTES,
    Routes,
    Trajectory,
    enrol,
    part_of,
    unlink,
)

ANY = 0xFFF  # in place of a hub
_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_LONGEST_MOVE = MOST_REMOVED // 2
# One step in so many:
_MOVE_ODDS = 16  # moves a whole route or a cluster to another hub
_BLIND_ODDS = 3  # chooses hubs by routes alone; by transfer, whoever comes first would take the busiest hub's room


@device
def removal_of(entry: int) -> int:
    return entry & 0xFF


@device
def destination_of(entry: int) -> int:
    return (entry >> 8) & ANY


@device
def ruin(tables: SearchTables, path: Trajectory, key: int) -> None:
    """Most steps let every customer choose its hub anew. Some force a move."""
    net = tables.net
    seed = path.focus[below(key, 0, path.totals[FOCUS])]
    side = random_side(net, key)
    home = path.hub_of[seed]
    side = side if net.visited[side, seed] else 1 - side
    routes = part_of(path.routes, side)
    longest = max(1, min(_LONGEST_STRING, net.stops[side] // path.totals[ROUTES + side]))
    strings = 1 + below(key, 1, 4 * _MEAN_REMOVED - longest - 1) // (longest + 1)

    is_move = path.totals[OPEN] > 1 and below(key, 3, _MOVE_ODDS) == 0
    is_trade = is_move and below(key, 4, 2) == 0  # a route of the target comes the other way
    target = _another_hub(tables, path, seed, mix(key, 5)) if is_move else ANY
    path.totals[REMOVED] = 0
    path.totals[HEEDS_FLOWS] = 1 if net.has_flows and below(key, 6, _BLIND_ODDS) > 0 else 0

    for place in range(tables.near.shape[1]):
        customer = tables.near[seed, place]
        route = routes.route_of[customer]
        if route == NOWHERE or routes.ruined_in[route] == key:
            continue
        destination = target if place == 0 else ANY
        if is_trade and routes.hub[route] == target:
            destination = home
            is_trade = False
        elif strings <= 0:
            continue
        string_key = mix(key, 9 + place)
        length = 1 + below(string_key, 0, min(routes.size[route], longest))
        if destination != ANY and below(key, 7, 4) > 0:
            length = min(routes.size[route], _LONGEST_MOVE)
        _take_string(tables, path, routes, customer, length, destination, string_key, key)
        strings -= 1
        if strings <= 0 and not is_trade:
            break
    _sort_queue(tables, path, mix(key, 8))


@device
def _another_hub(tables: SearchTables, path: Trajectory, seed: int, key: int) -> int:
    """The nearer of two random ones."""
    net = tables.net
    best = 0
    best_distance = 1 << 62
    for draw in range(2):
        hub = path.opened[below(key, draw, path.totals[OPEN] - 1)]
        hub = path.opened[path.totals[OPEN] - 1] if hub == path.hub_of[seed] else hub
        if net.distance[seed, net.customers + hub] < best_distance:
            best = hub
            best_distance = net.distance[seed, net.customers + hub]
    return best


@device
def _take_string(
    tables: SearchTables,
    path: Trajectory,
    routes: Routes,
    customer: int,
    length: int,
    destination: int,
    key: int,
    step: int,
) -> None:
    """A stretch around the customer. Half of the time it has a gap, whose stops stay."""
    customers = tables.net.customers
    spare = routes.size[routes.route_of[customer]] - length
    gap = 0
    gap_at = length
    if length > 1 and spare > 0 and below(key, 1, 2) == 0:
        gap = spare if below(key, 2, 2) == 0 else 1 + below(key, 3, spare)
        gap_at = 1 + below(key, 4, length - 1)
    for _ in range(below(key, 5, length + gap)):
        customer = routes.after[customer] if routes.after[customer] < customers else customer
    for _ in range(length + gap - 1):
        customer = routes.before[customer] if routes.before[customer] < customers else customer
    for place in range(length + gap):
        following = routes.after[customer]
        if not gap_at <= place < gap_at + gap and path.totals[REMOVED] < MOST_REMOVED:
            take(tables, path, customer, destination, step)
        customer = following


@device
def take(tables: SearchTables, path: Trajectory, customer: int, destination: int, step: int) -> None:
    net = tables.net
    removal = path.totals[REMOVED]
    path.removed[removal] = customer
    path.was_at[removal] = path.hub_of[customer]
    path.totals[REMOVED] = removal + 1
    path.queue[removal] = destination << 8 | removal
    for side in range(2):
        if net.visited[side, customer]:
            routes = part_of(path.routes, side)
            routes.was_after[removal] = routes.before[customer]
            routes.ruined_in[routes.route_of[customer]] = step
            unlink(net, path.totals, routes, side, customer)
    enrol(net, path, customer, path.hub_of[customer], -1)


@device
def _sort_queue(tables: SearchTables, path: Trajectory, key: int) -> None:
    """At random, heaviest first, farthest first or nearest first, in the ratio 4:4:2:1. Forced moves lead."""
    net = tables.net
    queue = path.queue
    rule = below(key, MOST_REMOVED, 11)
    for removal in range(path.totals[REMOVED]):
        customer = path.removed[removal]
        if rule < 4:
            urgency = mix(key, removal) >> 1
        elif rule < 8:
            urgency = net.load[0, customer] + net.load[1, customer]
        else:
            urgency = net.distance[customer, net.customers + path.was_at[removal]]
            urgency = urgency if rule < 10 else (1 << 30) - urgency
        urgency += 0 if destination_of(queue[removal]) == ANY else 1 << 32
        entry = urgency << 20 | queue[removal]
        place = removal
        while place > 0 and queue[place - 1] < entry:
            queue[place] = queue[place - 1]
            place -= 1
        queue[place] = entry
