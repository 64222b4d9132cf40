"""A move in which two stretches of stops trade places, both as they are or both reversed.

Ours follows the node `cut` and ends with `end`; theirs runs from `first` to `last`. Either reaches the end of its route
in a swap of tails, and ours is empty where theirs just moves. Reversing a stretch in place is 2-opt.
"""

from typing import NamedTuple

from ....backends.kernel import device
from ..tables import Network, has_trips
from .booking import add_to_route, rebook_route
from .linked_plan import (
    LinkedPlan,
    changes_whole_routes,
    is_stop,
    leg_between,
    leg_out_of,
    place_of,
    price_as,
    price_of,
    spare_like,
    vehicle_of,
)
from .pricing import fleet_penalty
from .reloads import DIRECT
from .segments import Segment, nothing, of_stop
from .slack import slack_penalty

AS_THEY_ARE, REVERSED, TWO_OPT = range(3)


class Move(NamedTuple):
    kind: int
    cut: int
    end: int
    first: int
    last: int


@device
def price_of_both(net: Network, plan: LinkedPlan, ours: int, theirs: int) -> int:
    """Of two routes, which may be the same."""
    return _price_now(net, plan, ours) + (0 if ours == theirs else _price_now(net, plan, theirs))


@device
def _price_now(net: Network, plan: LinkedPlan, number: int) -> int:
    return price_of(net, plan, number) + slack_penalty(net, plan, number & 1, plan.routes[number].segment)


@device
def price_with(net: Network, plan: LinkedPlan, number: int, segment: Segment) -> int:
    """Of one of the plan's routes, if it had this segment. One that is emptied gives its vehicle back to the fleet."""
    route = plan.routes[number]
    total = price_as(net, plan, number, vehicle_of(net, route), segment)
    total += slack_penalty(net, plan, number & 1, segment)
    if net.fleet is not None and segment.size == 0:
        for spare in spare_like(net, plan, number):
            total -= fleet_penalty(net, plan.penalties, spare + 1)
    return total


@device
def after_the_move(plan: LinkedPlan, move: Move, node: int) -> int:
    """The node that would follow this one."""
    nodes, cut, end, first, last = plan.nodes, move.cut, move.end, move.first, move.last
    is_turned, start = move.kind != AS_THEY_ARE, nodes[cut].after
    if node == cut:
        return last if is_turned else first
    if node == (first if is_turned else last):
        return nodes[last if move.kind == TWO_OPT else end].after
    is_within = _lies_in(plan, node, first, last)
    if move.kind != TWO_OPT:
        if node == nodes[first].before and end != cut:
            return end if is_turned else start
        if node == (nodes[first].before if end == cut else start if is_turned else end):
            return nodes[last].after
        is_within = is_within or (end != cut and _lies_in(plan, node, start, end))
    return nodes[node].before if is_turned and is_within else nodes[node].after


@device
def _lies_in(plan: LinkedPlan, node: int, first: int, last: int) -> bool:
    is_between = place_of(plan, first) <= place_of(plan, node) <= place_of(plan, last)
    return is_between and plan.nodes[node].route == plan.nodes[first].route


@device
def commit_move(net: Network, plan: LinkedPlan, move: Move) -> None:
    """For one lane. Others may at once, if they change different legs, or where need be different routes."""
    nodes, is_exchange = plan.nodes, move.kind != TWO_OPT
    before, onward, after = nodes[move.first].before, nodes[move.end].after, nodes[move.last].after
    ours, theirs = nodes[move.cut].route, nodes[move.first].route
    if changes_whole_routes(net):
        _relink(plan, move)
        for tail in (move.cut, move.end, before, move.last) if has_trips(net) else ():  # whole trips have moved
            is_between = is_stop(net, max(tail, nodes[tail].after))
            nodes[tail].reload = net.customers + nodes[tail].hub if is_between else DIRECT
        for turn in range(1 if ours == theirs else 2):
            route = theirs if turn else ours
            rebook_route(net, plan, route, vehicle_of(net, plan.routes[route]))
        return
    our_part = _between(net, plan, ours & 1, move.cut, onward) if is_exchange else nothing(net)
    their_part = _between(net, plan, ours & 1, before, after)
    _relink(plan, move)
    for is_ours in range(1 + is_exchange):
        route, tail, head, old = (ours, move.cut, onward, our_part) if is_ours else (theirs, before, after, their_part)
        _adopt(net, plan, route, tail, head)
        add_to_route(net, plan, route, _between(net, plan, route & 1, tail, head) - old)


@device
def _between(net: Network, plan: LinkedPlan, side: int, tail: int, head: int) -> Segment:
    """The legs from a tail to a head, and the stops between."""
    total, node = leg_out_of(net, plan, side, tail), plan.nodes[tail].after
    while node != head:
        total += of_stop(net, side, node - side * net.customers) + leg_out_of(net, plan, side, node)
        node = plan.nodes[node].after
    return total


@device
def _adopt(net: Network, plan: LinkedPlan, route: int, tail: int, head: int) -> None:
    """Works out all that follows from the `after` links from a tail to a head."""
    hub, plan.routes[route].is_stale = plan.nodes[tail].hub, 1
    while True:
        node = plan.nodes[tail]
        following = plan.nodes[node.after]
        node.leg_out = following.leg_in = leg_between(net, route & 1, hub, tail, node.after).distance
        following.before, tail = tail, node.after
        if tail == head:
            return
        following.route = route


@device
def _relink(plan: LinkedPlan, move: Move) -> None:
    """Only the `after` links change."""
    (kind, cut, end, first, last), nodes = move, plan.nodes
    start, onward = nodes[cut].after, nodes[last if kind == TWO_OPT else end].after
    before, after = nodes[first].before, nodes[last].after
    _splice(plan, cut, first, last, onward, kind)
    if kind != TWO_OPT and end == cut:
        nodes[before].after = after
    elif kind != TWO_OPT:
        _splice(plan, before, start, end, after, kind)


@device
def _splice(plan: LinkedPlan, tail: int, first: int, last: int, head: int, kind: int) -> None:
    """Leads from a tail through a stretch to a head."""
    if kind != AS_THEY_ARE:
        first, last = last, first
        node = first
        while node != last:
            plan.nodes[node].after = plan.nodes[node].before
            node = plan.nodes[node].before
    plan.nodes[tail].after, plan.nodes[last].after = first, head
