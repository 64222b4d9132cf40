"""Moves for long routes, which strings of a few stops cannot untangle.

The prefixes of both routes must be up to date. Then any of the `moves` is priced in constant time, also where a leg
differs the other way. That leaves out the order rules. For those, a move that may still win has its stretches driven,
between what the timetable holds for the rest of each route.
"""

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import mix
from ....engine.packing import index_in, key_in, pack
from ..search_tables import SearchTables, reach_of
from ..tables import Network, is_carrier
from .linked_plan import (
    LinkedPlan,
    drives_alike,
    is_stop,
    leg_between,
    leg_into,
    leg_out_of,
    place_of,
    ring_of,
    site_of,
    vehicle_of,
)
from .moves import AS_THEY_ARE, REVERSED, TWO_OPT, Move, after_the_move, price_of_both, price_with
from .pricing import PROHIBITIVE
from .proposal import Proposal, most_rows
from .segments import Segment, has_order_rules, leg, merged_order, nothing, unordered, visit

_LONGEST = 32  # our stretch, unless it is the whole tail
_FAR_END_TRIES = 7  # neighbours of the stop after ours, and one more try is the end of their route
_JUNCTION_TRIES = 16  # neighbours of the centre


@device
def propose_stretches(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, centre: int, allowance: int, key: int
) -> bool:
    """For the whole team. Leads the centre on to a neighbour, and finds the best far ends for the two stretches."""
    net, nodes = tables.net, plan.nodes
    cut = side * net.customers + centre
    junction = NEVER if is_carrier(net, nodes[cut].hub) else _junction(tables, plan, side, cut, key)
    # The far ends may win back a little.
    if junction == NEVER or (key_in(junction) - 2 * nodes[cut].leg_out) * net.rate[side] > allowance:
        return False
    neighbour, kind = side * net.customers + tables.likeliest[side, centre, index_in(junction) >> 1], junction & 1
    ours, theirs = nodes[cut].route, nodes[neighbour].route
    change, move = _best_far_ends(tables, plan, side, cut, neighbour, kind, allowance)
    if kind == REVERSED and ours == theirs:
        early, late = (cut, neighbour) if place_of(plan, cut) < place_of(plan, neighbour) else (neighbour, cut)
        reversal = Move(TWO_OPT, early, early, nodes[early].after, late)
        route = _reversed_within(net, plan, side, reversal.first, late)
        before = price_of_both(net, plan, ours, ours)
        turned = price_with(net, plan, ours, route) - before
        if has_order_rules(net) and turned <= min(change, allowance):
            turned = price_with(net, plan, ours, _driven(net, plan, reversal, ours, route)) - before
        if turned < change and reversal.first != late:
            change, move = turned, reversal
    team.sync()
    if team.leader():
        proposal.move, proposal.change, proposal.moved_routes[0], proposal.moved_routes[1] = move, change, ours, theirs
    team.sync()
    return change <= allowance


@device
def _junction(tables: SearchTables, plan: LinkedPlan, side: int, cut: int, key: int) -> int:
    """Of a random quarter of the ways to lead a stop on to a neighbour, that which adds least at this end."""
    net, node = tables.net, plan.nodes[cut]
    centre, draw = cut - side * net.customers, mix(key, 0) & mix(key, 1)
    best = NEVER
    for way in team.lanes(2 * min(reach_of(tables), _JUNCTION_TRIES)):
        rank, kind = way >> 1, way & 1
        stop = side * net.customers + tables.likeliest[side, centre, rank]
        neighbour = plan.nodes[stop]
        if draw >> way & 1 and neighbour.hub == node.hub and stop != node.after and stop != node.before:
            other, dropped = (neighbour.after, neighbour.leg_out) if kind else (neighbour.before, neighbour.leg_in)
            way_back = leg_between(net, side, node.hub, other, node.after).distance
            added = tables.likeliest_distance[side, centre, rank] + way_back
            if has_order_rules(net) and not _may_follow(net, plan, side, cut, stop):
                continue
            best = min(best, pack(added - dropped - node.leg_out, 2 * rank + kind))
    return team.least(best)


@device
def _may_follow(net: Network, plan: LinkedPlan, side: int, tail: int, head: int) -> bool:
    """Whether a route could go on from one stop to another, and break no order rule further by the time it is there."""
    vehicle, so_far = vehicle_of(net, plan.routes[plan.nodes[tail].route]), plan.timetable[tail].up_to
    origin, destination = tail - side * net.customers, head - side * net.customers
    order = merged_order(net, so_far, leg(net, side, vehicle, origin, destination), visit(net, side, destination))
    parts = zip(net.order_rules, so_far, order, strict=True)
    return not any(tuple([rule.excess(vehicle, new) > rule.excess(vehicle, old) for rule, old, new in parts]))


@device
def _best_far_ends(
    tables: SearchTables, plan: LinkedPlan, side: int, cut: int, neighbour: int, kind: int, allowance: int
) -> tuple[int, Move]:
    """For the whole team. Its change is NEVER if none is within the allowance."""
    net, nodes = tables.net, plan.nodes
    ours, theirs = nodes[cut].route, nodes[neighbour].route
    ring = nodes[ring_of(net, theirs)]
    before = price_of_both(net, plan, ours, theirs)
    lowest, best_try, best_end, best_far = NEVER, 0, cut, cut
    end = cut
    for step in range(_LONGEST + 1):
        if step == _LONGEST:
            end = nodes[ring_of(net, ours)].before
        onward = nodes[end].after
        for attempt in team.lanes(1 + (min(_FAR_END_TRIES, reach_of(tables)) if is_stop(net, onward) else 0)):
            far = ring.after if kind == REVERSED else ring.before
            if attempt:
                far = side * net.customers + tables.likeliest[side, onward - side * net.customers, attempt - 1]
            if nodes[far].route == theirs and nodes[far].hub < net.hubs:
                move, limit = _move_to(kind, cut, end, neighbour, far), before + min(lowest, allowance)
                change = _price_after(net, plan, side, move, limit) - before
                if change < lowest and change <= allowance:
                    lowest, best_try, best_end, best_far = change, step * (1 + _FAR_END_TRIES) + attempt, end, far
        if not is_stop(net, onward):
            break
        end = onward
    change = team.least(lowest)
    is_winner = team.least(best_try if lowest == change else NEVER) == best_try and lowest == change
    end, far = team.least(best_end if is_winner else NEVER), team.least(best_far if is_winner else NEVER)
    return change, _move_to(kind, cut, end, neighbour, far)


@device
def _move_to(kind: int, cut: int, end: int, neighbour: int, far: int) -> Move:
    return Move(kind, cut, end, far, neighbour) if kind == REVERSED else Move(kind, cut, end, neighbour, far)


@device
def _way_through(
    net: Network, plan: LinkedPlan, side: int, tail: int, first: int, last: int, head: int, kind: int
) -> Segment:
    """The two legs that lead from a tail through a stretch to a head, and what reversing the stretch adds."""
    hub = plan.nodes[first].hub
    entry, exit_ = (first, last) if kind == AS_THEY_ARE else (last, first)
    way = leg_between(net, side, hub, tail, entry) + leg_between(net, side, hub, exit_, head)
    if kind == AS_THEY_ARE or not net.has_directed_legs:
        return way
    return way + plan.turnings[last].segment - plan.turnings[first].segment


@device
def _reversed_within(net: Network, plan: LinkedPlan, side: int, first: int, last: int) -> Segment:
    nodes = plan.nodes
    added = _way_through(net, plan, side, nodes[first].before, first, last, nodes[last].after, REVERSED)
    dropped = leg_into(net, plan, side, first) + leg_out_of(net, plan, side, last)
    return plan.routes[nodes[first].route].segment + added - dropped


@device
def two_opt_change(net: Network, plan: LinkedPlan, side: int, first: int, last: int) -> int:
    """But for the order rules."""
    route, new = plan.nodes[first].route, _reversed_within(net, plan, side, first, last)
    return price_with(net, plan, route, new) - price_with(net, plan, route, unordered(plan.routes[route].segment))


@device
def change_with_order(net: Network, plan: LinkedPlan, side: int, move: Move, allowance: int) -> int:
    """Or any change above the allowance."""
    before = price_of_both(net, plan, plan.nodes[move.cut].route, plan.nodes[move.first].route)
    return _price_after(net, plan, side, move, before + allowance) - before


@device
def _price_after(net: Network, plan: LinkedPlan, side: int, move: Move, limit: int) -> int:
    """Of the one or two routes, or any price above the limit. NEVER if the stretches touch or run backwards."""
    kind, cut, end, first, last = move
    nodes, prefixes = plan.nodes, plan.prefixes
    ours, theirs = nodes[cut].route, nodes[first].route
    start, before, after = nodes[cut].after, nodes[first].before, nodes[last].after
    if place_of(plan, first) > place_of(plan, last):
        return NEVER
    if ours == theirs and place_of(plan, end) >= place_of(plan, before) and place_of(plan, last) >= place_of(plan, cut):
        return NEVER
    cut_leg, way_in = leg_out_of(net, plan, side, cut), leg_into(net, plan, side, first)
    given = nothing(net) if end == cut else prefixes[end].segment - prefixes[cut].segment - cut_leg
    taken = prefixes[last].segment - prefixes[before].segment - way_in
    our_legs = cut_leg if end == cut else cut_leg + leg_out_of(net, plan, side, end)
    our_route = plan.routes[ours].segment - given - our_legs + taken
    their_route = our_route if ours == theirs else unordered(plan.routes[theirs].segment)
    their_route += given - taken - way_in - leg_out_of(net, plan, side, last)
    if (
        ours != theirs
        and max(price_with(net, plan, ours, our_route), price_with(net, plan, theirs, their_route)) > PROHIBITIVE
    ):
        return NEVER  # which spares most moves their distances
    if has_order_rules(net) and max(our_route.size, their_route.size) > most_rows(net) // 3:
        return NEVER  # a ruin could not change so long a route
    our_legs = _way_through(net, plan, side, cut, first, last, nodes[end].after, kind)
    if end == cut:
        their_legs = leg_between(net, side, nodes[cut].hub, before, after)
    else:
        their_legs = _way_through(net, plan, side, before, start, end, after, kind)
    our_route += our_legs
    their_route += their_legs + our_legs if ours == theirs else their_legs
    our_price = 0 if ours == theirs else price_with(net, plan, ours, our_route)
    their_price = price_with(net, plan, theirs, their_route)
    if has_order_rules(net) and our_price + their_price <= limit:
        their_price = price_with(net, plan, theirs, _driven(net, plan, move, theirs, their_route))
        if ours != theirs and our_price + their_price <= limit:
            our_price = price_with(net, plan, ours, _driven(net, plan, move, ours, our_route))
    return our_price + their_price


@device
def _driven(net: Network, plan: LinkedPlan, move: Move, route: int, segment: Segment) -> Segment:
    """A route's segment after the move, with its order. What comes before and after the change is in the timetable."""
    nodes, side, vehicle = plan.nodes, route & 1, vehicle_of(net, plan.routes[route])
    ours, theirs, hub = nodes[move.cut].route, nodes[move.first].route, nodes[move.cut].hub
    before, onward, after = nodes[move.first].before, nodes[move.end].after, nodes[move.last].after
    ours_leads = route == ours and (route != theirs or place_of(plan, move.cut) <= place_of(plan, before))
    node, rest = move.cut if ours_leads else before, after if ours_leads == (ours == theirs) else onward
    swaps_tails = move.kind == AS_THEY_ARE and ours != theirs and not is_stop(net, min(onward, after))
    keeps_times = swaps_tails and drives_alike(net, plan.routes[ours], plan.routes[theirs])
    order = plan.timetable[node].up_to
    while True:
        here, node = site_of(net, side, node, hub), after_the_move(plan, move, node)
        there = site_of(net, side, node, hub)
        way = leg(net, side, vehicle, here, there)
        if node == rest or keeps_times:
            return segment._replace(order=merged_order(net, order, way, plan.timetable[nodes[node].before].from_on))
        order = merged_order(net, order, way, visit(net, side, there))
