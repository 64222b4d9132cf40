"""While a large plan is warm, its vehicles' capacity is soft: an augmented Lagrangian takes the place of a wall.

Each route has a price for its load, which adapts until the route is about full. The price of a further stop rises
smoothly from there. So two routes can swap tails whose loads differ, and the difference then drifts to their
neighbours. Shares are in units of 1 / WHOLE.
"""

from ....backends.kernel import device
from ....backends.records import Record
from ..rules.protocol import SHARE_BITS, WHOLE, WORST_EXCESS
from ..tables import Network
from .segments import Segment, has_order_rules, load_of

STIFFNESS_BITS = 24


class SoftCapacity(Record):
    softness: int  # the share of a vehicle over which the price of a full load rises by a mean route; or 0
    stiffness: int  # half of its inverse, times 2 ** STIFFNESS_BITS
    unit: int  # the cost of one share of a mean route
    margin: int  # the share of a vehicle that prices aim to keep free
    give: int  # about how far a route's load swings


@device
def is_shaped_by_loads(net: Network) -> bool:
    """Beside the capacity, there is at most a range and a shift."""
    counts_only_legs = not any(tuple([not rule.counts_legs for rule in net.sum_rules[1:]]))
    return counts_only_legs and net.fleet is None and net.unserved_cost is None and not has_order_rules(net)


@device
def overload_share(net: Network, route: Segment) -> int:
    """Below 0 where there is room."""
    return min(net.sum_rules[0].share_of(load_of(route) - net.vehicle_capacity), WHOLE)


@device
def soft_penalty(net: Network, soft: SoftCapacity, load_price: int, route: Segment) -> int:
    """`load_price` is that of a full load, as a share of a mean route's cost."""
    if not is_shaped_by_loads(net) or soft.softness == 0:
        return 0
    beyond = max(0, overload_share(net, route) + soft.margin + (load_price * soft.softness >> SHARE_BITS))
    return min(beyond * beyond * soft.stiffness >> STIFFNESS_BITS, WORST_EXCESS) * soft.unit
