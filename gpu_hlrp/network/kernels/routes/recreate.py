"""Puts each removed customer back where pickup, delivery, transfer, handling and penalties cost least together.

Functions are for the whole team, unless they say otherwise.
"""

from typing import Any

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import below, mix
from ....engine.packing import index_in, key_in, pack
from ..fleet import all_cost_alike, type_count
from ..legs import Leg, leg_length, length_to
from ..search_tables import SearchTables
from ..tables import IN, OUT, Network, distance, flow_between, has_trips, is_optional, most_gain, way_to
from .linked_plan import LinkedPlan, carriers_price, ring_of, vehicle_of
from .offers import NEW_ROUTE, choice_in, offer_new_routes
from .places import offer_places
from .proposal import (
    ANY,
    BOTH,
    CARRIER,
    MOST_REMOVED,
    MOST_SLOTS,
    NONE,
    REINSERTED,
    Proposal,
    add_copy,
    add_edit,
    copy_of,
    edit_of,
    has_too_many_routes,
    is_carriers,
    note_change,
)
from .reallocation import may_have_flows, transfer_change
from .reloads import detour_for
from .removal import bypass_removals, cost_of_joining, covers, join
from .repricing import reprice_routes, row_of
from .segments import has_order_rules, load_of, of_detour
from .timetable import add_stop

_RINGS_SEARCHED = 32  # for a leg that passes close by, or for an empty route
# One proposal in so many:
_PIN_ODDS = 4  # gives a route a random type, and lets the stops adapt
_PIN_ODDS_AT_ONE_COST = 48  # where no type is cheaper than another
_DOWNSIZING_ODDS = 6  # gives ruined routes smaller vehicles at once; otherwise they have room to fill
_NEW_VEHICLE_ODDS = 4  # of those that begin alone, takes a new route where a new trip would do
_FORCING_ODDS = 4  # serves its first customers, though they may be left out

_MOST_FORCED = 3
_KEENNESS = 3, 4, 4, 4, 6, 10  # in quarters of the cost of leaving a customer out


@device
def recreate(
    tables: SearchTables,
    plan: LinkedPlan,
    proposal: Proposal,
    allowance: int,
    begins_alone: bool,
    looks_far: bool,
    key: int,
    outlook: Any = None,
) -> bool:
    """Returns whether everyone is back, with a change in cost that is within the allowance.

    With `begins_alone`, the first customer gets a new route, which greed would never do for a single stop.
    With `looks_far`, some legs to and from hubs are tried, which may pass close by with both ends far away.
    An `outlook` adds to each hub's cost in the choice among them, but not to the proposal's change. It has the methods
    `cost_at(customer, hub)` and `join(customer, hub)`.
    """
    net = tables.net
    team.sync()
    if team.leader():
        bypass_removals(net, plan, proposal)
    team.sync()
    downsizes, pinned = _plan_types(net, mix(key, 2 * MOST_REMOVED))
    only_adds = tables.is_metric and not (net.has_flows and proposal.side == BOTH and proposal.slot_count > 1)
    only_adds = only_adds and (all_cost_alike(net) or (downsizes and pinned == NONE))
    turn = 0
    while True:
        if pinned != NONE and turn == (1 if begins_alone else 0):
            if team.leader():
                _pin(proposal, pinned, begins_alone)
            team.sync()
        reprice_routes(net, plan, proposal, downsizes and turn == 0, turn == proposal.removal_count)
        leeway = allowance - proposal.change
        if turn == proposal.removal_count or proposal.change == NEVER or (only_adds and leeway < 0):
            return leeway >= 0 and not has_too_many_routes(net, plan, proposal, 0)
        if turn == 0 and looks_far:
            for side in range(2):
                if proposal.route_count[side]:
                    _add_hub_legs(tables, plan, proposal, side, leeway, mix(key, MOST_REMOVED + side))
        is_alone = begins_alone and turn == 0
        worth = _worth(net, plan, proposal, turn, is_alone, mix(key, 3 * MOST_REMOVED))
        ceiling = leeway if only_adds else NEVER
        if not _put_back(tables, plan, proposal, turn, ceiling, worth, is_alone, mix(key, turn), outlook):
            return False
        turn += 1


@device
def _worth(net: Network, plan: LinkedPlan, proposal: Proposal, turn: int, is_alone: bool, key: int) -> int:
    """What serving a customer may cost before it is left out instead, or NEVER.

    Greed alone would serve no group that pays only together, and drop no customer for a better one. So some proposals
    serve their first customers at any cost, and some weigh all too high or too low.
    """
    customer = proposal.removals[proposal.queue[turn]].customer
    if not is_optional(net, customer) or proposal.side != BOTH or proposal.follows:
        return NEVER
    is_forced = is_alone or (below(key, 0, _FORCING_ODDS) == 0 and turn <= below(key, 1, _MOST_FORCED))
    if is_forced and proposal.slot_count:
        return NEVER
    return carriers_price(net, plan, customer) * _KEENNESS[below(key, 2, len(_KEENNESS))] // 4


@device
def _put_back(
    tables: SearchTables,
    plan: LinkedPlan,
    proposal: Proposal,
    turn: int,
    ceiling: int,
    worth: int,
    is_alone: bool,
    key: int,
    outlook: Any,
) -> bool:
    net, removal = tables.net, proposal.removals[proposal.queue[turn]]
    customer, slot = removal.customer, removal.destination
    for side in range(2):
        if covers(net, proposal, side, customer):
            offer_new_routes(tables, plan, proposal, side, customer, slot, min(ceiling, worth))
            if not is_alone or (has_trips(net) and below(key, 2, _NEW_VEHICLE_ODDS) > 0):
                offer_places(tables, plan, proposal, side, customer, has_trips(net) and is_alone, key)
    if slot == ANY:
        home = 0 if is_carriers(net, removal.home) else removal.home
        slot = _cheapest_slot(tables, plan, proposal, customer, home, outlook) if proposal.slot_count > 1 else 0
    if worth != NEVER and (
        proposal.slot_count == 0 or _cost_at(tables, plan, proposal, customer, slot, outlook) > min(ceiling, worth)
    ):
        slot = CARRIER
    if proposal.side == BOTH:
        _allocate(tables, plan, proposal, turn, slot)
        if outlook is not None and team.leader() and not proposal.follows:
            outlook.join(customer, proposal.hub[slot])
    for side in range(0 if is_carriers(net, slot) else 2):
        if covers(net, proposal, side, customer):
            tail = _best_place(tables, plan, proposal, side, slot, ceiling, key)
            if tail == NONE:
                return False
            team.sync()
            if team.leader():
                _insert(net, plan, proposal, side, slot, customer, tail, 2 * turn + side)
            team.sync()
    return True


@device
def _plan_types(net: Network, key: int) -> tuple[bool, int]:
    """Whether this proposal downsizes, and the type that it pins on a route, or NONE."""
    if net.fleet is None:
        return False, NONE
    is_pinned = type_count(net) > 1 and below(key, 0, _PIN_ODDS_AT_ONE_COST if all_cost_alike(net) else _PIN_ODDS) == 0
    return below(key, 2, _DOWNSIZING_ODDS) == 0, below(key, 1, type_count(net)) if is_pinned else NONE


@device
def _pin(proposal: Proposal, vehicle: int, is_new: bool) -> None:
    """On the route that was ruined first, or on the one that was begun last. For the leader."""
    side = 1 if proposal.route_count[1] and (proposal.route_count[0] == 0 or proposal.queue[0] & 1) else 0
    copy = proposal.routes[side, max(proposal.route_count[side] - 1, 0) if is_new else 0]
    copy.pinned = vehicle if copy.is_stale else NONE


@device
def _add_hub_legs(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, budget: int, key: int) -> None:
    """Of some routes with room, the leg from a hub and the leg to one that pass closest become the proposal's own."""
    net = tables.net
    customer = proposal.removals[below(key, 0, proposal.removal_count)].customer
    copies, rings = proposal.route_count[side], plan.ring_count[side]
    first = below(key, 1, rings) - copies
    fullest = net.vehicle_capacity + plan.penalties.soft.give - net.load[side, customer]
    outward = homeward = NEVER
    for number in team.lanes(copies + min(rings, _RINGS_SEARCHED)):
        other = first + number if first + number < rings else first + number - rings
        route = proposal.routes[side, number].number if number < copies else 2 * other + side
        ring, segment = plan.nodes[ring_of(net, route)], plan.routes[route].segment
        if (number < copies or load_of(segment) <= fullest) and segment.size and proposal.slot_of[ring.hub] != ANY:
            hub, first_stop = net.customers + ring.hub, side * net.customers
            way_out = length_to(net, side, customer, hub)
            way_home = leg_length(net, side, customer, hub) if net.has_directed_legs else way_out
            if edit_of(proposal, ring_of(net, route)) == NONE:
                detour = way_out + distance(net, customer, ring.after - first_stop) - ring.leg_out
                outward = min(outward, pack(detour, ring_of(net, route)))
            if edit_of(proposal, ring.before) == NONE:
                detour = way_to(net, customer, ring.before - first_stop) + way_home - ring.leg_in
                homeward = min(homeward, pack(detour, ring.before))
    outward, homeward = team.least(outward), team.least(homeward)
    team.sync()
    if team.leader():
        for is_homeward in range(2):
            best = homeward if is_homeward else outward
            if best != NEVER and key_in(best) * net.rate[side] <= budget:
                _own_leg(net, plan, proposal, side, index_in(best), proposal.slot_of[plan.nodes[index_in(best)].hub])
    team.sync()


@device
def _own_leg(net: Network, plan: LinkedPlan, proposal: Proposal, side: int, tail: int, slot: int) -> int:
    """Copies one of the plan's legs, and returns its edit. For the leader."""
    node = plan.nodes[tail]
    return add_edit(
        net,
        proposal,
        side,
        add_copy(net, plan, proposal, node.route, slot),
        tail,
        node.after,
        node.leg_out,
        node.reload,
    )


@device
def _cost_at(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, customer: int, slot: int, outlook: Any) -> int:
    """All but transfer. For any lane."""
    cost = cost_of_joining(tables, plan, proposal, customer, slot, 1)
    if outlook is not None:
        cost += outlook.cost_at(customer, proposal.hub[slot])
    for side in range(2):
        cost += key_in(proposal.cheapest[side, slot]) << tables.coarseness if tables.net.visited[side, customer] else 0
    return cost


@device
def _cheapest_slot(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, customer: int, home: int, outlook: Any
) -> int:
    net, at_home, best = tables.net, _cost_at(tables, plan, proposal, customer, home, outlook), NEVER
    old = proposal.hub[home]
    for first in range(0, proposal.slot_count, team.width()):
        slot, cost, is_close = first + team.lane(), at_home, False
        if slot != home and slot < proposal.slot_count:
            cost = _cost_at(tables, plan, proposal, customer, slot, outlook)
            gain = tables.mass[customer] * most_gain(net, old, proposal.hub[slot])
            is_close = proposal.heeds_flows == 1 and cost - gain < at_home
        while team.anyone(is_close):
            lane = team.first(is_close)
            share = transfer_change(net, plan, customer, old, proposal.hub[first + lane], team.lane(), team.width())
            transfer = team.total(share)
            cost, is_close = (cost + transfer, False) if lane == team.lane() else (cost, is_close)
        best = min(best, cost - cost % MOST_SLOTS + slot) if slot < proposal.slot_count else best
    return team.least(best) % MOST_SLOTS


@device
def _allocate(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, turn: int, slot: int) -> None:
    net, removal = tables.net, proposal.removals[proposal.queue[turn]]
    customer, change = removal.customer, 0
    if may_have_flows(net, customer) and slot != removal.home:
        old, new = proposal.hub[removal.home], proposal.hub[slot]
        for earlier in team.lanes(turn):
            other = proposal.removals[proposal.queue[earlier]]
            if other.destination != other.home and not is_optional(net, other.customer):
                was_at, is_at = proposal.hub[other.home], proposal.hub[other.destination]
                change += flow_between(net, OUT, customer, other.customer) * _overlooked(net, old, new, was_at, is_at)
                change += flow_between(net, IN, customer, other.customer) * _overlooked(net, was_at, is_at, old, new)
        change = team.total(change + transfer_change(net, plan, customer, old, new, team.lane(), team.width()))
    team.sync()
    if team.leader():
        join(tables, plan, proposal, customer, slot, 1)
        removal.destination = slot
        proposal.change += change
        proposal.mover_count += 0 if slot == removal.home else 1


@device
def _overlooked(net: Network, old_origin: int, origin: int, old_destination: int, destination: int) -> int:
    """What pricing each end's move by itself misses, for a unit of flow whose two ends both move."""
    together = net.transfer[origin, destination] + net.transfer[old_origin, old_destination]
    return together - net.transfer[origin, old_destination] - net.transfer[old_origin, destination]


@device
def _best_place(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, slot: int, ceiling: int, key: int
) -> int:
    """NONE if that is a new route which is too dear, or for which there is no ring."""
    offer = proposal.cheapest[side, slot]
    if index_in(offer) != NEW_ROUTE:
        return index_in(offer)
    if key_in(offer) > ceiling >> tables.coarseness:
        return NONE
    route = _empty_route(plan, proposal, side, key)
    return ring_of(tables.net, route) if route < len(plan.routes) else NONE


@device
def _empty_route(plan: LinkedPlan, proposal: Proposal, side: int, key: int) -> int:
    """One of those that were in use before, if a short search finds any, or else the next that never was."""
    rings = plan.ring_count[side]
    first = below(key, 1, rings)
    best = rings + proposal.new_ring_count[side]
    for step in team.lanes(min(rings, _RINGS_SEARCHED)):
        ring = first + step if first + step < rings else first + step - rings
        if plan.routes[2 * ring + side].segment.size == 0 and copy_of(proposal, 2 * ring + side) == NONE:
            best = min(best, ring)
    return 2 * team.least(best) + side


@device
def _insert(
    net: Network, plan: LinkedPlan, proposal: Proposal, side: int, slot: int, customer: int, tail: int, row: int
) -> None:
    """For the leader."""
    number = edit_of(proposal, tail)
    if number == NONE:
        proposal.new_ring_count[side] += 1 if plan.nodes[tail].route >> 1 >= plan.ring_count[side] else 0
        number = _own_leg(net, plan, proposal, side, tail, slot)
    edit, stop = proposal.edits[side, number], side * net.customers + customer
    copy, leg = proposal.routes[side, edit.copy], Leg(edit.origin, edit.destination, edit.distance)
    choice = choice_in(proposal.cheapest[side, slot]) if has_trips(net) else 0
    detour = detour_for(net, side, leg, customer, proposal.hub[slot], choice)
    copy.segment += of_detour(net, side, leg, customer, detour.way_in, detour.way_on)
    copy.is_stale = 1
    if has_order_rules(net) and copy.first_row != NONE:
        entry, vehicle = row_of(plan, proposal, side, copy, tail, number), vehicle_of(net, copy)
        copy.order = add_stop(net, side, vehicle, proposal.timetable, entry, row, edit.origin, customer, detour)
    else:
        note_change(net, plan, copy, tail)
    onward = proposal.edits[
        side, add_edit(net, proposal, side, edit.copy, stop, edit.head, detour.way_on, detour.after)
    ]
    onward.state, onward.row = REINSERTED, row
    edit.head, edit.destination, edit.distance = stop, customer, detour.way_in
    if has_trips(net):
        edit.reload[0] = detour.before
