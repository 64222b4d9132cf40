"""Which networks are searched in rounds, and how wide those are on this hardware.

On a card, a round takes as long as its slowest proposal. So further proposals are free until they need a second wave,
and a plan gains more from them than from further islands, although many of the winners then collide.
"""

from typing import NamedTuple

from ....kernels.routes.linked_plan import changes_whole_routes
from ....kernels.tables import Network, has_rules, has_trips
from ...heuristic import NetworkTask
from ..hubs.choice import has_choice
from ..parameters import Parameters
from ..presolve import MOST_IN_A_SMALL_NETWORK

_MOST_PLAIN_STOPS = 1000
_MOST_FOR_SLOW_WALKERS = 100  # customers
_MOST_WAVES = 4
_WIDE = 1024  # proposals of all islands, beyond which the mix of rounds is a card's on any hardware
_EXCHANGES_IF_WIDE = 3  # there, a round of them takes a fifth as long as one of ruins
_ROUNDS_PER_REVIEW_IF_WIDE = 4


class Shape(NamedTuple):
    width: int  # the proposals of an island in a round
    islands_to_fill: int
    exchanges_in_a_row: int  # rounds
    rounds_per_review: int


def suits_rounds(task: NetworkTask, parameters: Parameters, net: Network) -> bool:
    """Symbionts do best where little but the hubs is hard. Their walkers are slow on a card, or with reloads."""
    if parameters.proposals is not None:
        return True
    if _is_for_a_card(task, parameters) or has_trips(net):
        return net.customers > _MOST_FOR_SLOW_WALKERS
    is_plain = has_choice(net) and not (has_rules(net) or net.has_flows) and net.stops.sum() <= _MOST_PLAIN_STOPS
    return net.customers > MOST_IN_A_SMALL_NETWORK and not is_plain


def shape_of(task: NetworkTask, parameters: Parameters, net: Network) -> Shape:
    """Winners begin to collide beyond one proposal for every route, and often do beyond one for every six customers."""
    backend, customers = task.backend, net.customers
    usual = min(max(16 if changes_whole_routes(net) else 64, min(customers // 24, net.fewest_routes)), 512)
    if at_once := backend.resident_teams:
        waves = min(max(1, customers // 12 // at_once), _MOST_WAVES)
        widest = min(waves * at_once, customers // 2 if has_choice(net) else 2 * customers)  # rivals need islands
    else:
        # A core prices several proposals in the time that starting a round takes.
        at_once = (8 if changes_whole_routes(net) else 16) * backend.teams
        widest = min(at_once, customers // 6, 4096)
    width = parameters.proposals or (usual if parameters.islands else max(usual, widest))
    islands, rounds_per_review = parameters.islands or at_once // width, max(1, customers // (8 * width))
    if _is_for_a_card(task, parameters) or max(1, islands) * width > _WIDE:
        return Shape(width, islands, _EXCHANGES_IF_WIDE, max(rounds_per_review, _ROUNDS_PER_REVIEW_IF_WIDE))
    return Shape(width, islands, 1, rounds_per_review)


def _is_for_a_card(task: NetworkTask, parameters: Parameters) -> bool:
    """Once the islands are given, no default may depend on the hardware."""
    return task.backend.resident_teams > 0 and not parameters.islands
