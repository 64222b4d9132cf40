"""While a plan is warm, a vehicle that reloads pays for the share of its day that it uses.

Time that is saved gains nothing until enough of it gathers to spare a vehicle. The surcharge gives it a price, which is
highest on the emptiest days. So their trips drift to the fuller ones.
"""

from ....backends.kernel import device
from ..fleet import fixed_cost_of
from ..rules.protocol import SHARE_BITS, WHOLE
from ..tables import Network, has_trips
from .segments import Segment

_FIRST_PRICE = WHOLE * 27 // 10  # of time on an empty day, in fixed costs for a day. On a full one, it is 2 less


@device
def surcharge(net: Network, weight: int, vehicle: int, route: Segment) -> int:
    if not has_trips(net) or len(route.order) == 0:
        return 0
    used = sum([rule.used(vehicle, part) for rule, part in zip(net.order_rules, route.order, strict=True)])
    share = used * (_FIRST_PRICE - used) >> SHARE_BITS
    return (fixed_cost_of(net, vehicle) >> SHARE_BITS) * (share * weight >> SHARE_BITS)
