"""The price of a whole route: its cost, and a penalty for each rule that it breaks on the search's way."""

from ....backends.kernel import device
from ....backends.records import Layout, Record, Table, fixed, layout_of
from ..fleet import fixed_cost_of, rate_of, usual_type
from ..rules.protocol import SHARE_BITS, UNBEARABLE, WHOLE, WORST_EXCESS
from ..tables import Network
from .segments import Segment
from .soft_capacity import SoftCapacity
from .surcharge import surcharge

UNIT_WEIGHT = 256  # at which an excess of 1% costs 1% of a route
FORBIDDING = 0  # in place of a weight
PROHIBITIVE = 1 << 56  # a penalty above the cost of any plan

_LEAST_EXCESS = WHOLE // 128  # is added to each, so that a slight one is worth mending


class Penalty(Record):
    weight: int
    usual_weight: int  # to go back to after a repair
    broken: int  # how many routes break the rule; for hubs, by how much load


class Penalties(Record):
    routes: Table[Penalty]  # [rule], and last the fleets'
    hubs: Penalty  # whose weight is the cost of a unit of load
    base_cost: int  # what a route counts for in a penalty, beside its distance
    soft: SoftCapacity
    surcharge: int  # its weight, in 1 / WHOLE


def penalties_layout(net: Network) -> Layout:
    return layout_of(Penalties, routes=fixed(Penalty, rule_count(net) + 1))


@device
def rule_count(net: Network) -> int:
    return len(net.sum_rules) + len(net.order_rules)


@device
def cost_of(net: Network, side: int, vehicle: int, route: Segment) -> int:
    rules = zip(net.sum_rules + net.order_rules, route.sums + route.order, strict=False)
    cost = route.distance * rate_of(net, side, vehicle) + sum([rule.cost(side, vehicle, part) for rule, part in rules])
    return cost + (fixed_cost_of(net, vehicle) if route.size else 0)


@device
def excesses_of(net: Network, vehicle: int, route: Segment) -> tuple[int, ...]:
    rules = zip(net.sum_rules + net.order_rules, route.sums + route.order, strict=False)
    return tuple([rule.excess(vehicle, part) for rule, part in rules])


@device
def keeps_the_rules(net: Network, vehicle: int, route: Segment) -> bool:
    return not any(excesses_of(net, vehicle, route))


@device
def counted(excess: int) -> int:
    return min(_LEAST_EXCESS + (excess & UNBEARABLE - 1), WORST_EXCESS) if excess else 0


@device
def price(net: Network, penalties: Penalties, side: int, vehicle: int, route: Segment) -> int:
    """A penalty grows with the route's distance, so that excess drifts to the routes where it is cheapest to mend."""
    total = cost_of(net, side, vehicle, route) + surcharge(net, penalties.surcharge, vehicle, route)
    for rule, excess in enumerate(excesses_of(net, vehicle, route)):
        if excess:
            weight = penalties.routes[rule].weight
            at_stake = penalties.base_cost + route.distance * rate_of(net, side, usual_type(net))
            total += counted(excess) * _unit_penalty(net, at_stake, weight)
            total += PROHIBITIVE if weight == FORBIDDING or excess >= UNBEARABLE else 0
    return total


@device
def fleet_penalty(net: Network, penalties: Penalties, spare: int) -> int:
    """For taking a vehicle, where the hub has so many of its type to spare."""
    if spare > 0:
        return 0
    at_stake = max(penalties.base_cost, net.fleet.typical_cost)
    return WHOLE * _unit_penalty(net, at_stake, penalties.routes[rule_count(net)].weight)


@device
def _unit_penalty(net: Network, at_stake: int, weight: int) -> int:
    return min(1 + (at_stake >> SHARE_BITS) * weight // UNIT_WEIGHT, net.dearest_excess)
