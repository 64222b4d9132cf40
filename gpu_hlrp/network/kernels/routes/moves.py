"""A move in which two stretches of stops trade places, both as they are or both reversed.

Ours follows the node `cut` and ends with `end`; theirs runs from `first` to `last`. Either reaches the end of its route
in a swap of tails, and ours is empty where theirs just moves. Reversing a stretch in place is 2-opt.
"""

from typing import NamedTuple

from ....backends.kernel import device
from ..legs import leg_length
from ..tables import Network
from .linked_plan import LinkedPlan, price_as, site_of, vehicle_of
from .pricing import fleet_penalty
from .segments import Segment

AS_THEY_ARE, REVERSED, TWO_OPT = range(3)


class Move(NamedTuple):
    kind: int
    cut: int
    end: int
    first: int
    last: int


@device
def leg_between(net: Network, side: int, hub: int, tail: int, head: int) -> int:
    return leg_length(net, side, site_of(net, side, tail, hub), site_of(net, side, head, hub))


@device
def price_with(net: Network, plan: LinkedPlan, number: int, segment: Segment) -> int:
    """Of one of the plan's routes, if it had this segment. One that is emptied gives its vehicle back to the fleet."""
    route = plan.routes[number]
    total = price_as(net, plan, number, vehicle_of(net, route), segment)
    if net.fleet is not None and segment.size == 0:
        in_use = plan.vehicles_in_use[number & 1, route.fleet_hub, route.vehicle]
        total -= fleet_penalty(net, plan.penalties, net.fleet.per_hub[route.fleet_hub, route.vehicle] - in_use + 1)
    return total


@device
def relink(plan: LinkedPlan, move: Move) -> None:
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
