"""The kernels of the joint search."""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import NEVER, device, team_kernel
from .....backends.rng import below, mix
from ....kernels.lanes import STEPS
from ....kernels.period_tables import PeriodTables, weighted
from ....kernels.routes.pricing import FORBIDDING
from ....kernels.routes.step import allowance_at
from ....kernels.routes.unpacking import focus_on, unpack
from ....kernels.tables import has_rules
from ..annealing.calibration import OTHER_COSTS, calibrate
from ..annealing.trajectories import Cooling, anneal
from ..penalties import FIRST_WEIGHT, REPAIRING, SHARED, adapted
from .hauling import load_lanes, mean_haul_cost
from .judging import judge
from .moves import NO_PERIOD, Move, try_move
from .state import Chains
from .ways import try_other_ways

_LIGHTEST = 8  # the penalty of overload falls to one part in so many of its first weight
_MOST_PERIODS_OVERLOADED = 16  # that weight reckons that overload comes in one period of so many, at the rarest
_WAY_ODDS = 8  # one move in so many is for the ways between hubs
_RELUCTANCE = 8  # one part in so many of a typical move
_MOVES_PER_PROPOSAL = 4  # that are given up before any route is priced, and take as long as one


class Turn(NamedTuple):
    """Of a chain's own team, between those of its periods."""

    key: int
    iteration: int
    is_first: int
    is_judged: int
    is_late: int  # in the cooling, so that overload must go for good
    proposals: int
    level: int  # of the temperature
    steepness: int


@team_kernel
def load_period(walker: int, tables: PeriodTables, chains: Chains, may_overload: int) -> None:
    """From its row of the plans. Overloading vehicles on the way packs a few routes well, but slows many."""
    own, plan = tables.periods[walker % len(tables.periods)], chains.walkers.linked[walker]
    unpack(own, chains.walkers.plans, walker, plan)
    calibrate(own, plan, counts_hub_legs=True)
    focus_on(own, plan, chains.shared[walker // len(tables.periods)].is_in_focus)
    if team.leader():
        plan.holds_hubs, chains.walkers.plans.score[walker] = 1, NEVER
        for penalty in plan.penalties.routes:
            penalty.weight = FIRST_WEIGHT if has_rules(own.net) or may_overload else FORBIDDING


@team_kernel
def anneal_period(walker: int, tables: PeriodTables, chains: Chains, cooling: Cooling) -> None:
    anneal(walker, tables.periods[walker % len(tables.periods)], chains.walkers, cooling)


@team_kernel
def coordinate(chain: int, tables: PeriodTables, chains: Chains, turn: Turn) -> None:
    shared, first = chains.shared[chain], chains.walkers.linked[chain * len(tables.periods)]
    if turn.is_first:
        _begin(tables, chains, chain)
    if turn.is_judged:
        judge(tables, chains, chain, turn.iteration)
    overloaded = _overloaded_period(tables, chains, chain, turn.key)
    if team.leader() and (overloaded != NO_PERIOD or not turn.is_late):
        pace, heaviest = REPAIRING if turn.is_late else SHARED, tables.whole.net.overload_rate
        shared.weight = adapted(shared.weight, overloaded != NO_PERIOD, pace, shared.lightest, heaviest)
    team.sync()
    haul = 0 if tables.hauls is None else mean_haul_cost(tables.hauls, shared, turn.steepness, False)
    step = priced = 0
    while priced + step // _MOVES_PER_PROPOSAL < turn.proposals:
        key, step = mix(mix(turn.key, chain), step), step + 1
        if tables.hauls is not None and tables.hauls.haulage.may_change_trucks and below(key, 7, _WAY_ODDS) == 0:
            allowance = allowance_at(tables.whole, first, turn.level, tables.whole.served[0], key)
            reluctance = first.typical_move // _RELUCTANCE
            if try_other_ways(tables.hauls, shared, allowance, reluctance, turn.steepness, mix(key, 6)):
                haul = mean_haul_cost(tables.hauls, shared, turn.steepness, False)
            continue
        outcome = try_move(tables, chains, Move(chain, turn.level, turn.steepness, overloaded, haul, key))
        priced += outcome.proposals
        if outcome.has_moved:
            haul, overloaded = outcome.haul, _overloaded_period(tables, chains, chain, key)
    if team.leader():
        chains.walkers.priced[chain * len(tables.periods)] += priced


@device
def _begin(tables: PeriodTables, chains: Chains, chain: int) -> None:
    """The host has written the shared hubs, allocation and ways, and the periods are loaded."""
    net, shared, periods = tables.whole.net, chains.shared[chain], len(tables.periods)
    of_a_stop = 0
    if tables.hauls is not None:
        load_lanes(tables.hauls, shared)
        of_a_stop = mean_haul_cost(tables.hauls, shared, STEPS, True) // (net.stops[0] + net.stops[1])
    if team.leader():
        weight = 0
        for period in range(periods):
            plan = chains.walkers.linked[chain * periods + period]
            weight += weighted(plan.penalties.hubs.weight, tables.shares.sway[period])
            plan.typical_move += min(of_a_stop // OTHER_COSTS, plan.typical_move or NEVER)
        shared.weight = max(1, min(weight * min(periods, _MOST_PERIODS_OVERLOADED), net.overload_rate))
        shared.lightest, chains.score[chain] = 1 + shared.weight // _LIGHTEST, NEVER
    team.sync()


@device
def _overloaded_period(tables: PeriodTables, chains: Chains, chain: int, key: int) -> int:
    """A random one, or NO_PERIOD. For the whole team."""
    periods = len(tables.periods)
    first, found = below(key, 5, periods), NEVER
    for turn in team.lanes(periods):
        if chains.walkers.linked[chain * periods + (first + turn) % periods].penalties.hubs.broken:
            found = min(found, turn)
    found = team.least(found)
    return NO_PERIOD if found == NEVER else (first + found) % periods
