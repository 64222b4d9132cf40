"""The kernels of the joint search."""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import NEVER, device, team_kernel
from .....backends.rng import mix
from .....engine.cooling import Cooling
from ....kernels.echelon.pricing import FREE, Price
from ....kernels.echelon.replanning import Effort
from ....kernels.lanes import WHOLE_TRUCKS
from ....kernels.period_tables import PeriodTables, weighted
from ....kernels.routes.pricing import FORBIDDING
from ....kernels.routes.step import allowance_at
from ....kernels.routes.unpacking import focus_on, unpack
from ....kernels.tables import has_rules
from ..annealing.calibration import OTHER_COSTS, calibrate
from ..annealing.trajectory import anneal
from ..penalties import FIRST_WEIGHT, REPAIRING, SHARED, adapted
from .echelon import load_echelon, replan_echelon
from .hauling import load_lanes, mean_haul_cost
from .judging import echelon_price, judge
from .moves import overloaded_period
from .state import NO_PERIOD, HaulIslands
from .ways import try_other_ways

_LIGHTEST = 8  # the penalty of overload falls to one part in so many of its first weight
_MOST_PERIODS_OVERLOADED = 16  # that weight reckons that overload comes in one period of so many, at the rarest
_VIA_PENALTY = 8  # one part in so many of a typical move


class Turn(NamedTuple):
    """Of an island's own team, between those of its periods."""

    key: int
    iteration: int
    is_first: int
    is_judged: int
    is_late: int  # in the cooling, so that overload must go for good
    changes_of_ways: int  # to try
    replannings: int  # of the echelon, likewise
    level: int  # of the temperature
    steepness: int


@team_kernel
def load_period(walker: int, tables: PeriodTables, islands: HaulIslands, may_overload: int) -> None:
    """From its row of the plans. Overloading vehicles on the way packs a few routes well, but slows many."""
    own, plan = tables.periods[walker % len(tables.periods)], islands.walkers.linked[walker]
    unpack(own, islands.walkers.plans, walker, plan)
    calibrate(own, plan, counts_hub_legs=True)
    focus_on(own, plan, islands.shared[walker // len(tables.periods)].is_in_focus)
    if team.leader():
        islands.walkers.plans.score[walker] = NEVER
        for penalty in plan.penalties.routes:
            penalty.weight = FIRST_WEIGHT if has_rules(own.net) or may_overload else FORBIDDING


@team_kernel
def anneal_period(walker: int, tables: PeriodTables, islands: HaulIslands, cooling: Cooling) -> None:
    if team.leader():
        islands.walkers.linked[walker].holds_hubs = 1
    team.sync()
    anneal(walker, tables.periods[walker % len(tables.periods)], islands.walkers, cooling)


@team_kernel
def coordinate(island: int, tables: PeriodTables, islands: HaulIslands, turn: Turn) -> None:
    """Comes after the periods' own annealing, and before the rounds of moves."""
    shared, first = islands.shared[island], islands.walkers.linked[island * len(tables.periods)]
    if turn.is_first:
        _begin(tables, islands, island)
    of_echelon = FREE if tables.echelon is None else _revise_echelon(tables, islands, island, turn)
    if turn.is_judged:
        judge(tables, islands, island, turn.iteration, of_echelon)
    overloaded = overloaded_period(tables, islands, island, turn.key)
    if team.leader() and (overloaded != NO_PERIOD or not turn.is_late):
        pace, heaviest = REPAIRING if turn.is_late else SHARED, tables.whole.net.overload_rate
        shared.weight = adapted(shared.weight, overloaded != NO_PERIOD, pace, shared.lightest, heaviest)
    team.sync()
    for period in team.lanes(len(tables.periods)):
        plan = islands.walkers.linked[island * len(tables.periods) + period]
        plan.penalties.hubs.weight, plan.holds_hubs = shared.weight, 0
    haul = 0
    if tables.hauls is not None:
        for step in range(turn.changes_of_ways if tables.hauls.haulage.may_change_trucks else 0):
            key = mix(mix(turn.key, island), step)
            allowance = allowance_at(tables.whole, first, turn.level, tables.whole.served[0], key)
            try_other_ways(
                tables.hauls, shared, allowance, first.typical_move // _VIA_PENALTY, turn.steepness, mix(key, 6)
            )
        haul = mean_haul_cost(tables.hauls, shared, turn.steepness, False)
    if team.leader():
        shared.overloaded, shared.haul = overloaded, haul


@device
def _revise_echelon(tables: PeriodTables, islands: HaulIslands, island: int, turn: Turn) -> Price:
    """Replans it, and adapts its penalty. At first it is made to fit at any cost."""
    shared, first = islands.shared[island], islands.walkers.linked[island * len(tables.periods)]
    key, heaviest = mix(turn.key, ~island), tables.whole.net.overload_rate
    allowance = 0 if turn.is_first else allowance_at(tables.whole, first, turn.level, tables.whole.served[0], key)
    weight = heaviest if turn.is_first else shared.echelon_weight
    replan_echelon(tables, shared, Effort(weight, turn.replannings, allowance, mix(key, 1)))
    price = echelon_price(tables, islands, island)
    team.sync()
    if team.leader():
        if price.excess or not turn.is_late:
            pace, lightest = REPAIRING if turn.is_late else SHARED, shared.lightest_for_echelon
            shared.echelon_weight = adapted(shared.echelon_weight, price.excess > 0, pace, lightest, heaviest)
        shared.echelon_penalty = price.at(shared.echelon_weight) - price.cost
    return price


@device
def _begin(tables: PeriodTables, islands: HaulIslands, island: int) -> None:
    """The host has written the shared hubs, allocation and ways, and the periods are loaded."""
    net, shared, periods = tables.whole.net, islands.shared[island], len(tables.periods)
    of_a_stop = 0
    if tables.hauls is not None:
        load_lanes(tables.hauls, shared)
        of_a_stop = mean_haul_cost(tables.hauls, shared, WHOLE_TRUCKS, True) // (net.stops[0] + net.stops[1])
    if team.leader():
        weight = 0
        for period in range(periods):
            plan = islands.walkers.linked[island * periods + period]
            weight += weighted(plan.penalties.hubs.weight, tables.shares.search_weight[period])
            plan.typical_move += min(of_a_stop // OTHER_COSTS, plan.typical_move or NEVER)
        shared.weight = max(1, min(weight * min(periods, _MOST_PERIODS_OVERLOADED), net.overload_rate))
        shared.lightest, islands.score[island] = 1 + shared.weight // _LIGHTEST, NEVER
        if tables.echelon is not None:
            load_echelon(tables, shared)
            shared.echelon_weight = max(1, min(weight, net.overload_rate))
            shared.lightest_for_echelon = 1 + shared.echelon_weight // _LIGHTEST
    team.sync()
