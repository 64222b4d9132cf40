"""Takes strings of stops out of neighbouring routes, after Christiaens and Vanden Berghe's SISR.

Functions are for the leader, unless they say otherwise.
"""

from ....backends import team
from ....backends.kernel import device
from ....backends.rng import below, mix
from ....engine.packing import LAST_RESORT, pack
from ..search_tables import SearchTables
from ..tables import distance, has_trips, is_carrier
from .linked_plan import LinkedPlan, is_stop, may_change_hubs, stops_in
from .proposal import ANY, BOTH, MOST_REMOVED, NONE, Proposal, add_slot, copy_of, edit_of, is_carriers
from .removal import take_out

_MEAN_REMOVED = 10
_LONGEST_STRING = 10
_LONGEST_STRING_WITH_WINDOWS = 30  # which routes of 54 stops reach. There, few stretches can move whole
_LARGEST_RUIN = 22  # but for a move or a long string. On a GPU, a round takes as long as its slowest proposal
_SAME_ROUTE_ODDS = 8  # one neighbour in so many begins another string in a route that has lost one
_SAME_DAY_ODDS = 2  # likewise, where that may be on another trip
_LONGEST_MOVE = MOST_REMOVED // 2
_MOST_PRESERVED = 24  # stops within a string
_MOST_REVIVED = 10  # customers who are left out, and get another chance
_FEW_HUBS = 5  # with no more, a customer chooses among all
_HUB_NEIGHBOURS = 24
# One ruin in so many:
_MOVE_ODDS = 16  # moves a whole route or a cluster to another hub
_BLIND_ODDS = 3  # chooses hubs by routes alone; by transfer, whoever comes first would take the busiest hub's room
_FAR_HUB_ODDS = 4  # also offers a hub that no neighbour uses


@device
def ruin(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, centre: int, key: int) -> None:
    """Around the centre's stop on one side. With stops on two sides, a customer can change hubs only if both go."""
    net = tables.net
    mean_route = stops_in(net, plan, side) // max(plan.route_count[side], 1)
    longest = max(1, min(_LONGEST_STRING, mean_route))
    if net.has_windows:
        longest = max(longest, min(_LONGEST_STRING_WITH_WINDOWS, mean_route * 2 // 3 - 6))
    strings = 1 + below(key, 1, max(4 * _MEAN_REMOVED - longest - 1, 3 * longest // 2)) // (longest + 1)
    largest = max(_LARGEST_RUIN, longest)
    is_left_out = is_carrier(net, plan.hub_of[centre])
    keeps_hubs = not may_change_hubs(net, plan) or (
        net.visited[1 - side, centre] and below(key, 2, 2) == 0 and not is_left_out
    )
    proposal.side = side if keeps_hubs else BOTH
    proposal.heeds_flows = 1 if net.has_flows and below(key, 6, _BLIND_ODDS) > 0 else 0
    home = add_slot(tables.net, plan, proposal, plan.hub_of[centre])
    is_move = not keeps_hubs and plan.open_count > 1 and not is_left_out and below(key, 3, _MOVE_ODDS) == 0
    is_trade = is_move and below(key, 4, 2) == 0  # a route of the target comes the other way
    target = ANY
    if not keeps_hubs:
        target = _offer_hubs(tables, plan, proposal, centre, is_move, mix(key, 5))
    same_route_odds = _SAME_DAY_ODDS if has_trips(net) else _SAME_ROUTE_ODDS
    revivals = 0 if keeps_hubs else 1 + below(key, 99, _MOST_REVIVED)
    for rank in range(tables.near.shape[1]):
        neighbour = tables.near[centre, rank]
        if is_carrier(net, plan.hub_of[neighbour]) and revivals > 0 and proposal.removal_count < largest:
            take_out(tables, plan, proposal, neighbour, ANY)
            revivals -= 1
        stop = side * net.customers + neighbour
        hub, route = plan.nodes[stop].hub, plan.nodes[stop].route
        if hub == net.hubs:
            continue
        string_key = mix(key, 9 + rank)
        if copy_of(proposal, route) != NONE and (string_key % same_route_odds > 0 or edit_of(proposal, stop) != NONE):
            continue
        destination = target if rank == 0 else ANY
        if is_trade and proposal.slot_of[hub] == target:
            destination = home
            is_trade = False
        elif strings <= 0 or proposal.removal_count >= largest:
            continue
        length = 1 + below(string_key, 0, min(plan.routes[route].segment.size, longest))
        if destination != ANY and below(key, 7, 4) > 0:
            length = min(plan.routes[route].segment.size, _LONGEST_MOVE)
        elif destination == ANY:
            length = min(length, largest - proposal.removal_count)
        _take_string(tables, plan, proposal, side, stop, length, destination, string_key)
        strings -= 1
        if strings <= 0 and not is_trade:
            break


@device
def offer_near_hubs(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, centre: int) -> None:
    if plan.open_count <= _FEW_HUBS:
        for place in range(plan.open_count):
            add_slot(tables.net, plan, proposal, plan.opened[place])
    else:
        for rank in range(min(_HUB_NEIGHBOURS, tables.near.shape[1])):
            add_slot(tables.net, plan, proposal, plan.hub_of[tables.near[centre, rank]])


@device
def _offer_hubs(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, centre: int, is_move: bool, key: int
) -> int:
    """Returns the slot that a move goes to, or ANY. That is the nearest of some random hubs."""
    net = tables.net
    target = ANY
    is_left_out = is_carrier(net, plan.hub_of[centre])  # so may all its neighbours be
    if plan.open_count > 1 and (is_move or is_left_out or below(key, 0, _FAR_HUB_ODDS) == 0):
        best, shortest = 0, LAST_RESORT
        for draw in range(2 + plan.open_count // 4):
            hub = plan.opened[below(key, 1 + draw, plan.open_count - (0 if is_left_out else 1))]
            hub = plan.opened[plan.open_count - 1] if hub == plan.hub_of[centre] else hub
            length = distance(net, centre, net.customers + hub)
            if length < shortest:
                best, shortest = hub, length
        target = add_slot(tables.net, plan, proposal, best)
    offer_near_hubs(tables, plan, proposal, centre)
    return target if is_move else ANY


@device
def _take_string(
    tables: SearchTables,
    plan: LinkedPlan,
    proposal: Proposal,
    side: int,
    stop: int,
    length: int,
    destination: int,
    key: int,
) -> None:
    """A string around the stop. Half of the time it is split, and some stops in its middle are preserved."""
    net = tables.net
    spare = min(plan.routes[plan.nodes[stop].route].segment.size - length, _MOST_PRESERVED)
    preserved, preserved_from = 0, length
    if length > 1 and spare > 0 and below(key, 1, 2) == 0:
        preserved = spare if below(key, 2, 2) == 0 else 1 + below(key, 3, spare)
        preserved_from = 1 + below(key, 4, length - 1)
    for _ in range(below(key, 5, length + preserved)):
        stop = plan.nodes[stop].after if is_stop(net, plan.nodes[stop].after) else stop
    for _ in range(length + preserved - 1):
        stop = plan.nodes[stop].before if is_stop(net, plan.nodes[stop].before) else stop
    for place in range(length + preserved):
        if not preserved_from <= place < preserved_from + preserved and edit_of(proposal, stop) == NONE:
            take_out(tables, plan, proposal, stop - side * net.customers, destination)
        stop = plan.nodes[stop].after


@device
def sort_queue(tables: SearchTables, proposal: Proposal, key: int) -> None:
    """At random, heaviest first, farthest first or nearest first, in the ratio 4:4:2:1. Forced moves lead.

    For the whole team.
    """
    net = tables.net
    rule = below(key, MOST_REMOVED, 11)
    for removal in team.lanes(proposal.removal_count):
        customer, home = proposal.removals[removal].customer, proposal.removals[removal].home
        urgency = mix(key, removal) >> 24
        if 4 <= rule < 8:
            urgency += net.load[0, customer] + net.load[1, customer] << 8
        elif rule >= 8:
            length = distance(net, customer, net.customers + proposal.hub[0 if is_carriers(net, home) else home])
            urgency = length if rule < 10 else (1 << 30) - length
        is_forced = proposal.removals[removal].destination != ANY and proposal.side == BOTH
        proposal.urgency[removal] = pack(urgency + (1 << 40 if is_forced else 0), removal)
    team.sync()
    for removal in team.lanes(proposal.removal_count):
        turn = 0
        for other in proposal.urgency[: proposal.removal_count]:
            turn += other > proposal.urgency[removal]
        proposal.queue[turn] = removal
