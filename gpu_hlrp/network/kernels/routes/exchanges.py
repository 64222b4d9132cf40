"""Exchanges of short stretches. One thread prices a fixed set of them, so all lanes of a warp do the same thing.

A stop is led to a near neighbour. It takes up to two further stops along, and up to two stops beside the neighbour go
the other way. No prefix is needed, so exchanges that change different legs of one route can be made at once.
"""

from typing import NamedTuple

from ....backends.kernel import NEVER, device
from ....backends.rng import below
from ..search_tables import SearchTables, reach_of
from ..tables import Network
from .linked_plan import LinkedPlan, is_stop, leg_between, leg_into, leg_out_of
from .moves import AS_THEY_ARE, REVERSED, Move, price_of_both, price_with
from .proposal import NONE
from .segments import Segment, has_order_rules, nothing, of_stop, unordered
from .stretches import change_with_order

_MOST_TAKEN, _MOST_GIVEN = 3, 2  # stops
MOST_LEGS = _MOST_TAKEN + _MOST_GIVEN + 2  # that one changes
_NEIGHBOURS = 8  # that a thread looks at
_FAR = 2  # of those, which come from all that are known. They pass only beside a long leg


class Exchange(NamedTuple):
    change: int  # in cost and penalties
    move: Move
    ours: Segment  # what the route of the move's `cut` gains. Within one route, that is all
    theirs: Segment


class _Walk(NamedTuple):
    """A stretch that grows from one end."""

    last: int  # its far end, or the node before it while it is empty
    beyond: int  # the node that follows
    way_on: Segment  # the leg to that
    segment: Segment  # unordered


@device
def _begun(net: Network, plan: LinkedPlan, side: int, node: int, is_forward: int) -> _Walk:
    """Empty, beside a node."""
    own = plan.nodes[node]
    way_on = leg_out_of(net, plan, side, node) if is_forward else leg_into(net, plan, side, node)
    return _Walk(node, own.after if is_forward else own.before, way_on, nothing(net))


@device
def _grown(net: Network, plan: LinkedPlan, side: int, walk: _Walk, is_forward: int) -> _Walk:
    segment = walk.segment + walk.way_on if walk.segment.size else walk.segment
    stop = of_stop(net, side, walk.beyond - side * net.customers)
    return _begun(net, plan, side, walk.beyond, is_forward)._replace(segment=segment + stop)


@device
def _leg(net: Network, side: int, hub: int, one: int, other: int, is_forward: int) -> Segment:
    return leg_between(net, side, hub, one if is_forward else other, other if is_forward else one)


@device
def _junction(
    tables: SearchTables, plan: LinkedPlan, side: int, centre: int, at_centre: int, allowance: int, draw: int
) -> tuple[int, int]:
    """A neighbour to which it may pay to lead the stop, or NONE, and 1 if the stretch there runs forwards.

    It looks at a fixed number and takes the last that passes, so that nearly all lanes go on together.
    """
    net, stop, reach = tables.net, side * tables.net.customers + centre, reach_of(tables)
    hub, behind = plan.nodes[stop].hub, _begun(net, plan, side, stop, 1 - at_centre)
    rank, found, way = (draw & 0xFFFF) * reach >> 16, NONE, 0
    for turn in range(min(reach, _NEIGHBOURS)):
        rank = rank + 1 if rank + 1 < reach else 0
        other, apart = tables.likeliest[side, centre, rank], tables.likeliest_distance[side, centre, rank]
        if turn >= _NEIGHBOURS - _FAR and not net.has_windows:
            far = 1 + below(draw, turn, tables.near.shape[1] - 1)
            other, apart = tables.near[centre, far], tables.near_distance[centre, far]
        neighbour = side * net.customers + other
        at_neighbour = at_centre if net.has_directed_legs else draw >> 17 + turn & 1
        beside = _begun(net, plan, side, neighbour, at_neighbour)
        way_back = _leg(net, side, hub, behind.beyond, beside.beyond, at_centre).distance
        added = apart + min(way_back, behind.way_on.distance)
        # The far ends seldom win back more than a part of the two legs that are cut here.
        dropped = 7 * (beside.way_on.distance + behind.way_on.distance) >> 2
        is_new = (plan.nodes[neighbour].hub == hub) & (neighbour != behind.beyond)
        passes = is_new & ((added - dropped) * net.rate[side] <= allowance)
        found, way = (neighbour, at_neighbour) if passes else (found, way)
    return found, way


@device
def best_exchange(
    tables: SearchTables, plan: LinkedPlan, side: int, centre: int, allowance: int, draw: int
) -> Exchange:
    """With a random neighbour, on a random side of it. The change is NEVER if none is within the allowance."""
    net, nodes, stop, at_centre = tables.net, plan.nodes, side * tables.net.customers + centre, draw >> 16 & 1
    hub, best = nodes[stop].hub, Exchange(NEVER, Move(0, 0, 0, 0, 0), nothing(net), nothing(net))
    if hub == net.hubs:
        return best
    neighbour, at_neighbour = _junction(tables, plan, side, centre, at_centre, allowance, draw)
    if neighbour == NONE:
        return best
    source, target = nodes[stop].route, nodes[neighbour].route
    kind = AS_THEY_ARE if at_centre == at_neighbour else REVERSED
    behind, beside = _begun(net, plan, side, stop, 1 - at_centre), _begun(net, plan, side, neighbour, at_neighbour)
    way_in = _leg(net, side, hub, neighbour, stop, at_neighbour) - beside.way_on
    way_back = _leg(net, side, hub, behind.beyond, beside.beyond, at_centre)
    before = price_of_both(net, plan, source, target)
    old_source, old_target = unordered(plan.routes[source].segment), unordered(plan.routes[target].segment)
    taken = _Walk(behind.beyond, stop, behind.way_on, beside.segment)
    for _ in range(_MOST_TAKEN):
        if not is_stop(net, taken.beyond) or taken.beyond == neighbour:
            break
        taken, given = _grown(net, plan, side, taken, at_centre), beside
        for count in range(_MOST_GIVEN + 1):
            if given.beyond == stop or given.beyond == taken.last:
                break
            gained = taken.segment - given.segment
            ours = gained + way_in + _leg(net, side, hub, taken.last, given.beyond, at_neighbour)
            theirs = _leg(net, side, hub, given.last if count else behind.beyond, taken.beyond, at_centre)
            theirs -= gained + behind.way_on + taken.way_on
            if count:
                ours, theirs = ours - given.way_on, theirs + way_back
            if source == target:
                ours, theirs = ours + theirs, nothing(net)
            change = price_with(net, plan, target, old_target + ours) - before
            change += 0 if source == target else price_with(net, plan, source, old_source + theirs)
            if change <= allowance:
                first, last = (stop, taken.last) if at_centre else (taken.last, stop)
                cut, end = (neighbour, given.last) if at_neighbour else (given.beyond, beside.beyond)
                move = Move(kind, cut, end, first, last)
                change = change_with_order(net, plan, side, move, allowance) if has_order_rules(net) else change
                if change <= allowance:
                    best, allowance = Exchange(change, move, ours, theirs), change - 1
            if not is_stop(net, given.beyond):
                break
            given = _grown(net, plan, side, given, at_neighbour)
    return best
