"""Takes strings of stops out of neighbouring routes, after Christiaens and Vanden Berghe's SISR. For the leader."""

from ....backends.kernel import device
from ....backends.rng import below, mix
from ....engine.packing import LAST_RESORT, pack
from ..search_tables import SearchTables
from ..tables import distance
from .proposal import (
    ANY,
    BOTH,
    CUSTOMER,
    DESTINATION,
    HEEDS_FLOWS,
    HOME,
    MOST_REMOVED,
    NONE,
    REMOVED,
    SIDE,
    Proposal,
    add_slot,
    edit_of,
    take_out,
    trip_of,
)
from .trajectory import AFTER, BEFORE, HUB, OPEN, ROUTE, ROUTES, SIZE, Trajectory, is_stop

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_LARGEST_RUIN = 22  # but for a forced move. On a GPU, a round takes as long as its slowest proposal
_SAME_ROUTE_ODDS = 8  # one neighbour in so many begins another string in a route that has lost one
_LONGEST_MOVE = MOST_REMOVED // 2
_LONGEST_GAP = 24
_FEW_HUBS = 5  # with no more, a customer chooses among all
_HUB_NEIGHBOURS = 24
# One ruin in so many:
_MOVE_ODDS = 16  # moves a whole route or a cluster to another hub
_BLIND_ODDS = 3  # chooses hubs by routes alone; by transfer, whoever comes first would take the busiest hub's room
_FAR_HUB_ODDS = 4  # also offers a hub that no neighbour uses


@device
def ruin(tables: SearchTables, path: Trajectory, proposal: Proposal, side: int, seed: int, key: int) -> None:
    """Around the seed's stop on one side. With stops on two sides, a customer can change hubs only if both go."""
    net = tables.net
    longest = max(1, min(_LONGEST_STRING, net.stops[side] // path.totals[ROUTES + side]))
    strings = 1 + below(key, 1, 4 * _MEAN_REMOVED - longest - 1) // (longest + 1)
    keeps_hubs = path.totals[OPEN] == 1 or (net.visited[1 - side, seed] and below(key, 2, 2) == 0)
    proposal.tally[SIDE] = side if keeps_hubs else BOTH
    proposal.tally[HEEDS_FLOWS] = 1 if net.has_flows and below(key, 6, _BLIND_ODDS) > 0 else 0
    home = add_slot(tables.net, path, proposal, path.hub_of[seed])
    is_move = not keeps_hubs and below(key, 3, _MOVE_ODDS) == 0
    is_trade = is_move and below(key, 4, 2) == 0  # a route of the target comes the other way
    target = ANY
    if not keeps_hubs:
        target = _offer_hubs(tables, path, proposal, seed, is_move, mix(key, 5))
    for rank in range(tables.near.shape[1]):
        stop = side * net.customers + tables.near[seed, rank]
        hub, route = path.node[stop, HUB], path.node[stop, ROUTE]
        if hub == net.hubs:
            continue
        string_key = mix(key, 9 + rank)
        if trip_of(proposal, route) != NONE and (string_key % _SAME_ROUTE_ODDS > 0 or edit_of(proposal, stop) != NONE):
            continue
        destination = target if rank == 0 else ANY
        if is_trade and proposal.slot_of[hub] == target:
            destination = home
            is_trade = False
        elif strings <= 0 or proposal.tally[REMOVED] >= _LARGEST_RUIN:
            continue
        length = 1 + below(string_key, 0, min(path.route[route, SIZE], longest))
        if destination != ANY and below(key, 7, 4) > 0:
            length = min(path.route[route, SIZE], _LONGEST_MOVE)
        elif destination == ANY:
            length = min(length, _LARGEST_RUIN - proposal.tally[REMOVED])
        _take_string(tables, path, proposal, side, stop, length, destination, string_key)
        strings -= 1
        if strings <= 0 and not is_trade:
            break
    _sort_queue(tables, proposal, mix(key, 8))


@device
def offer_near_hubs(tables: SearchTables, path: Trajectory, proposal: Proposal, seed: int) -> None:
    if path.totals[OPEN] <= _FEW_HUBS:
        for place in range(path.totals[OPEN]):
            add_slot(tables.net, path, proposal, path.opened[place])
    else:
        for rank in range(min(_HUB_NEIGHBOURS, tables.near.shape[1])):
            add_slot(tables.net, path, proposal, path.hub_of[tables.near[seed, rank]])


@device
def _offer_hubs(tables: SearchTables, path: Trajectory, proposal: Proposal, seed: int, is_move: bool, key: int) -> int:
    """Returns the slot that a move goes to, or ANY. That is the nearest of some random hubs."""
    net = tables.net
    target = ANY
    if is_move or below(key, 0, _FAR_HUB_ODDS) == 0:
        best, shortest = 0, LAST_RESORT
        for draw in range(2 + path.totals[OPEN] // 4):
            hub = path.opened[below(key, 1 + draw, path.totals[OPEN] - 1)]
            hub = path.opened[path.totals[OPEN] - 1] if hub == path.hub_of[seed] else hub
            length = distance(net, seed, net.customers + hub)
            if length < shortest:
                best, shortest = hub, length
        target = add_slot(tables.net, path, proposal, best)
    offer_near_hubs(tables, path, proposal, seed)
    return target if is_move else ANY


@device
def _take_string(
    tables: SearchTables,
    path: Trajectory,
    proposal: Proposal,
    side: int,
    stop: int,
    length: int,
    destination: int,
    key: int,
) -> None:
    """A string around the stop. Half of the time it has a gap, whose stops stay."""
    net = tables.net
    spare = min(path.route[path.node[stop, ROUTE], SIZE] - length, _LONGEST_GAP)
    gap, gap_at = 0, length
    if length > 1 and spare > 0 and below(key, 1, 2) == 0:
        gap = spare if below(key, 2, 2) == 0 else 1 + below(key, 3, spare)
        gap_at = 1 + below(key, 4, length - 1)
    for _ in range(below(key, 5, length + gap)):
        stop = path.node[stop, AFTER] if is_stop(net, path.node[stop, AFTER]) else stop
    for _ in range(length + gap - 1):
        stop = path.node[stop, BEFORE] if is_stop(net, path.node[stop, BEFORE]) else stop
    for place in range(length + gap):
        if not gap_at <= place < gap_at + gap and edit_of(proposal, stop) == NONE:
            take_out(tables, path, proposal, stop - side * net.customers, destination)
        stop = path.node[stop, AFTER]


@device
def _sort_queue(tables: SearchTables, proposal: Proposal, key: int) -> None:
    """At random, heaviest first, farthest first or nearest first, in the ratio 4:4:2:1. Forced moves lead."""
    net, queue = tables.net, proposal.queue
    rule = below(key, MOST_REMOVED, 11)
    for removal in range(proposal.tally[REMOVED]):
        customer, home = proposal.removal[removal, CUSTOMER], proposal.removal[removal, HOME]
        urgency = mix(key, removal) >> 24
        if 4 <= rule < 8:
            urgency += net.load[0, customer] + net.load[1, customer] << 8
        elif rule >= 8:
            length = distance(net, customer, net.customers + proposal.hub[home])
            urgency = length if rule < 10 else (1 << 30) - length
        is_forced = proposal.removal[removal, DESTINATION] != ANY and proposal.tally[SIDE] == BOTH
        entry = pack(urgency + (1 << 40 if is_forced else 0), removal)
        place = removal
        while place > 0 and queue[place - 1] < entry:
            queue[place] = queue[place - 1]
            place -= 1
        queue[place] = entry
