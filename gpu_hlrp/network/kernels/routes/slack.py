"""Where rounds keep the capacity hard, as in a radial plan, a warm plan also pays for its routes' unused room.

That slack gains nothing until enough of it gathers to spare a route. So it costs a share of its route, and drifts to
the short ones. A root in that share makes it gather. Only moves and whole proposals pay this, and places do not.
"""

from ....backends import team
from ....backends.kernel import device
from ..rules.protocol import SHARE_BITS, WHOLE
from ..tables import Network
from .linked_plan import LinkedPlan
from .pricing import cost_of
from .segments import Segment
from .soft_capacity import is_shaped_by_loads, overload_share

_FOR_SLACK, _FOR_ITS_ROOT = WHOLE * 3 // 10, WHOLE * 3 // 100


@device
def pays_for_slack(net: Network, plan: LinkedPlan) -> bool:
    return is_shaped_by_loads(net) and plan.slack_weight > 0


@device
def slack_penalty(net: Network, plan: LinkedPlan, side: int, route: Segment) -> int:
    if not pays_for_slack(net, plan):
        return 0
    slack = max(0, -overload_share(net, route))
    share = slack * _FOR_SLACK + team.whole_root(slack << SHARE_BITS) * _FOR_ITS_ROOT >> SHARE_BITS
    return (cost_of(net, side, 0, route) >> SHARE_BITS) * (share * plan.slack_weight >> SHARE_BITS)
