"""The one controller of penalties, which serves trajectories, rounds and hub choice, and its parameters.

A weight rises while its rule is broken too much, and otherwise falls. So it settles where the search crosses freely
between feasible and infeasible plans.
"""

from typing import NamedTuple

from ....backends.kernel import device
from ...kernels.routes.linked_plan import FULL_MARKUP
from ...kernels.routes.pricing import UNIT_WEIGHT, rule_count
from ...kernels.rules.protocol import WHOLE
from ...kernels.tables import Network, has_rules


class Pace(NamedTuple):
    """In one step, a weight rises or falls by one part in so many."""

    rise: int
    fall: int


STEADY = Pace(16, 32)  # settles where the rule is broken a third of the time
CALM = Pace(48, 96)  # for a trajectory under rules, where weights that swing would scramble the fleet
URGENT = Pace(2, 4)  # for a trajectory that has nothing feasible to show; see `urgent_pace`
REPAIRING = Pace(4, 4)  # until nothing is broken
SHARED = Pace(4, 16)  # for the hubs of all periods, between whose steps lie many moves
CHOOSING_HUBS = Pace(16, 64)  # settles where overload gains much in one step of five

FIRST_WEIGHT = 2 * UNIT_WEIGHT  # of a rule on routes
_LIGHTEST = UNIT_WEIGHT  # below this, one vehicle that carries two loads would be cheaper than two
_LIGHTEST_UNDER_RULES = UNIT_WEIGHT // 16  # an excess there is seldom worth a vehicle
_LIGHTEST_IF_FULL = 64 * UNIT_WEIGHT
_HEAVIEST = UNIT_WEIGHT << 14
HEAVIEST_WITH_FEWER_ROUTES = 4 * UNIT_WEIGHT  # so that the excess of a dissolved route still drifts towards room
HEAVIEST_WHILE_PACKING = 3 * UNIT_WEIGHT // 2  # likewise in rounds, for the days of vehicles that reload
STRANDED_BOOST = 32  # on the hubs' weight, on an island with no feasible plan
# What rounds aim at outside a repair, first and last. Broken routes pack tightly, but mending them once cold is dear.
ROUTES_PER_BROKEN = 4, 1000
MOST_ADAPTATIONS = 500  # in rounds under rules. Weights that swing faster than the plan can follow only add routes
_FIRST_MARKUP = FULL_MARKUP // 2
_MARKED_UP = 6  # tenths of a cooling


@device
def adapted(weight: int, is_too_light: bool, pace: Pace, lightest: int, heaviest: int) -> int:
    change = 1 + weight // (pace.rise if is_too_light else pace.fall)
    return max(lightest, min(weight + change if is_too_light else weight - change, heaviest))


@device
def urgent_pace(net: Network) -> Pace:
    """The more rules, the slower each weight falls. Or they would take turns to be broken, and never all be kept."""
    return Pace(URGENT.rise, URGENT.fall * rule_count(net))


@device
def adapted_for_routes(net: Network, weight: int, is_too_light: bool, pace: Pace) -> int:
    return adapted(weight, is_too_light, pace, _LIGHTEST_UNDER_RULES if has_rules(net) else _LIGHTEST, _HEAVIEST)


@device
def lightest_if_packed(slack_cost: int) -> int:
    """For the capacity. The less the first plan's unused room cost, the heavier it stays."""
    return min(UNIT_WEIGHT * WHOLE // (1 + 4 * slack_cost), _LIGHTEST_IF_FULL)


@device
def adapted_for_hubs(net: Network, weight: int, is_too_light: bool, pace: Pace) -> int:
    return adapted(weight, is_too_light, pace, 1, net.overload_rate)


@device
def markup_at(position: int, length: int) -> int:
    """Leaving a customer out is dearer early in a cooling. A route that pays only once it is long is easily lost."""
    return max(0, _FIRST_MARKUP - _FIRST_MARKUP * 10 * position // (_MARKED_UP * length))
