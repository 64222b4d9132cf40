"""Exchanges of short stretches. One thread prices a fixed set of them, so all lanes of a warp do the same thing.

A stop is led to a near neighbour. It takes up to two further stops along, and up to two stops beside the neighbour go
the other way. No prefix is needed, so exchanges that change different legs of one route can be made at once.
"""

from typing import NamedTuple

from ....backends.kernel import NEVER, device
from ..search_tables import SearchTables, reach_of
from ..tables import Network
from .booking import add_to_route, rebook_routes_of
from .linked_plan import LinkedPlan, changes_whole_routes, is_stop, price_of, site_of
from .moves import AS_THEY_ARE, REVERSED, Move, leg_between, price_with, relink
from .segments import Segment, has_order_rules, minus, of_hub, of_stop, plus, unordered
from .stretches import change_with_order

_MOST_TAKEN, _MOST_GIVEN = 3, 2  # stops
MOST_LEGS = _MOST_TAKEN + _MOST_GIVEN + 2  # that one changes


class _Walk(NamedTuple):
    """A stretch that grows from one end."""

    last: int  # its far end, or the node before it while it is empty
    beyond: int  # the node that follows
    way_on: int  # the leg to that
    segment: Segment  # unordered


@device
def _begun(net: Network, plan: LinkedPlan, side: int, node: int, is_forward: int) -> _Walk:
    """Empty, beside a node."""
    own = plan.nodes[node]
    beyond, way_on = (own.after, own.leg_out) if is_forward else (own.before, own.leg_in)
    return _Walk(node, beyond, way_on, unordered(of_hub(net, side, 0)))


@device
def _grown(net: Network, plan: LinkedPlan, side: int, walk: _Walk, is_forward: int) -> _Walk:
    stop = of_stop(net, side, walk.beyond - side * net.customers)
    segment = plus(walk.segment, stop, walk.way_on if walk.segment.size else 0)
    return _begun(net, plan, side, walk.beyond, is_forward)._replace(segment=segment)


@device
def _leg(net: Network, side: int, hub: int, one: int, other: int, is_forward: int) -> int:
    return leg_between(net, side, hub, one if is_forward else other, other if is_forward else one)


@device
def best_exchange(
    tables: SearchTables, plan: LinkedPlan, side: int, centre: int, allowance: int, draw: int
) -> tuple[int, Move]:
    """With a random neighbour, on a random side of it. The change is NEVER if none is within the allowance."""
    net, nodes = tables.net, plan.nodes
    rank, stop = (draw & 0xFFFF) * reach_of(tables) >> 16, side * net.customers + centre
    neighbour = side * net.customers + (tables.likeliest[side, centre, rank] if reach_of(tables) else centre)
    at_neighbour = draw >> 16 & 1  # 1 where the stretch there runs forwards, as is the next
    may_turn = net.is_symmetric and net.goes_one_way is None
    at_centre = draw >> 17 & 1 if may_turn else at_neighbour
    hub, source, target = nodes[stop].hub, nodes[stop].route, nodes[neighbour].route
    behind, beside = _begun(net, plan, side, stop, 1 - at_centre), _begun(net, plan, side, neighbour, at_neighbour)
    kind = AS_THEY_ARE if at_centre == at_neighbour else REVERSED
    lowest, best = NEVER, Move(kind, stop, stop, stop, stop)
    if hub == net.hubs or nodes[neighbour].hub != hub or neighbour == behind.beyond:
        return lowest, best
    way_in = _leg(net, side, hub, neighbour, stop, at_neighbour) - beside.way_on
    way_back = _leg(net, side, hub, behind.beyond, beside.beyond, at_centre)
    # The far ends seldom win back more than a part of the two legs that are cut here.
    at_junction = way_in + min(way_back, behind.way_on) - behind.way_on
    if (at_junction - 3 * (beside.way_on + behind.way_on) // 4) * net.rate[side] > allowance:
        return lowest, best
    before = price_of(net, plan, source) + (0 if source == target else price_of(net, plan, target))
    old_source, old_target = unordered(plan.routes[source].segment), unordered(plan.routes[target].segment)
    taken = _Walk(behind.beyond, stop, behind.way_on, beside.segment)
    for _ in range(_MOST_TAKEN):
        if not is_stop(net, taken.beyond) or taken.beyond == neighbour:
            break
        taken, given = _grown(net, plan, side, taken, at_centre), beside
        for count in range(_MOST_GIVEN + 1):
            if given.beyond == stop or given.beyond == taken.last:
                break
            at_target = way_in + _leg(net, side, hub, taken.last, given.beyond, at_neighbour)
            at_source = _leg(net, side, hub, given.last if count else behind.beyond, taken.beyond, at_centre)
            at_target -= given.way_on if count else 0
            at_source += (way_back if count else 0) - behind.way_on - taken.way_on
            if source == target:
                longer = old_source._replace(distance=old_source.distance + at_source + at_target)
                change = price_with(net, plan, source, longer) - before
            else:
                gained = minus(taken.segment, given.segment, 0)
                change = price_with(net, plan, target, plus(old_target, gained, at_target)) - before
                change += price_with(net, plan, source, minus(old_source, gained, -at_source))
            if change < lowest:
                first, last = (stop, taken.last) if at_centre else (taken.last, stop)
                cut, end = (neighbour, given.last) if at_neighbour else (given.beyond, beside.beyond)
                lowest, best = change, Move(kind, cut, end, first, last)
            if not is_stop(net, given.beyond):
                break
            given = _grown(net, plan, side, given, at_neighbour)
    if has_order_rules(net) and lowest <= allowance:
        lowest = change_with_order(net, plan, side, best, allowance)
    return lowest if lowest <= allowance else NEVER, best


@device
def commit_exchange(net: Network, plan: LinkedPlan, move: Move) -> None:
    """For one lane. Others may at once, if they change different legs, or where need be different routes."""
    nodes = plan.nodes
    before, onward, after = nodes[move.first].before, nodes[move.end].after, nodes[move.last].after
    ours, theirs = nodes[move.cut].route, nodes[move.first].route
    if changes_whole_routes(net):
        relink(plan, move)
        rebook_routes_of(net, plan, ours, theirs)
        return
    our_part, their_part = _summed(net, plan, ours, move.cut, onward), _summed(net, plan, theirs, before, after)
    relink(plan, move)
    add_to_route(net, plan, ours, minus(_summed(net, plan, ours, move.cut, onward), our_part, 0))
    add_to_route(net, plan, theirs, minus(_summed(net, plan, theirs, before, after), their_part, 0))


@device
def _summed(net: Network, plan: LinkedPlan, route: int, tail: int, head: int) -> Segment:
    """The legs from a tail to a head and the stops between, for which it works out all that follows from `after`."""
    side, hub = route & 1, plan.nodes[tail].hub
    total, plan.routes[route].is_stale = unordered(of_hub(net, side, hub)), 1
    while True:
        node = plan.nodes[tail]
        following = plan.nodes[node.after]
        node.leg_out = following.leg_in = leg_between(net, side, hub, tail, node.after)
        following.before, tail = tail, node.after
        if tail == head:
            return total._replace(distance=total.distance + node.leg_out)
        following.route = route
        total = plus(total, of_stop(net, side, site_of(net, side, tail, hub)), node.leg_out)
