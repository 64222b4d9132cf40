"""Puts an island's periods and lanes together, and keeps its best plan. Functions are for the whole team."""

from .....backends import team
from .....backends.kernel import NEVER, device
from ....kernels.copies import BEST, NOW
from ....kernels.echelon.pricing import Price
from ....kernels.echelon.state import copy_decisions
from ....kernels.lanes import CLOSED, WHOLE_TRUCKS
from ....kernels.period_tables import Hauls, PeriodTables, weighted
from ....kernels.routes.plans import copy_plan, save_if_better
from ....kernels.tables import COST_LIMIT, fitness, is_feasible, most_violation
from ....model.plan.haul import DIRECT
from .doors import late_now
from .echelon import echelon_of, exact_price
from .hauling import mean_haul_cost
from .state import HaulIslands, Shared


@device
def judge(tables: PeriodTables, islands: HaulIslands, island: int, iteration: int, of_echelon: Price) -> None:
    net, shared, plans, periods = tables.whole.net, islands.shared[island], islands.walkers.plans, len(tables.periods)
    cost = violation = 0
    for period in range(periods):
        row = island * periods + period
        save_if_better(tables.periods[period].net, islands.walkers.linked[row], plans, row, iteration)
        if plans.score[row] == NEVER:
            return
        cost += weighted(plans.running_cost[row], tables.shares.weight[period])
        if not is_feasible(plans.score[row]):
            violation += (plans.score[row] - plans.running_cost[row] - 2 * COST_LIMIT) // net.overload_rate
    rent = 0
    for slot in team.lanes(shared.open_count):
        rent += net.hub_cost[shared.site[slot]] if _is_needed(tables, islands, island, slot) else 0
    cost += team.total(rent)
    if tables.hauls is not None:
        cost += mean_haul_cost(tables.hauls, shared, WHOLE_TRUCKS, True)
        if tables.hauls.doors is not None:
            cost += late_now(tables.hauls, shared)
        violation += _lanes_without_road(tables.hauls, shared)
    if tables.echelon is not None:
        cost, violation = cost + of_echelon.cost, violation + of_echelon.excess
    score = fitness(net, min(cost, COST_LIMIT), min(violation, most_violation(net)))
    if team.anyone(score < islands.score[island]):
        for row in range(island * periods, (island + 1) * periods):
            copy_plan(plans, row, len(islands.walkers.linked) + row)
        for slot in team.lanes(shared.open_count):
            shared.is_needed[slot] = _is_needed(tables, islands, island, slot)
        if tables.hauls is not None:
            _keep_ways(shared)
        if team.leader():
            if tables.echelon is not None:
                copy_decisions(echelon_of(tables, shared, shared), NOW, BEST)
            islands.score[island], islands.iteration[island] = score, iteration
    team.sync()


@device
def echelon_price(tables: PeriodTables, islands: HaulIslands, island: int) -> Price:
    shared = islands.shared[island]
    for slot in team.lanes(shared.open_count):
        shared.needed_site[slot] = shared.site[slot] if _is_needed(tables, islands, island, slot) else CLOSED
    team.sync()
    return exact_price(tables, shared)


@device
def _is_needed(tables: PeriodTables, islands: HaulIslands, island: int, slot: int) -> bool:
    """A hub with no customers may still be where flows change trucks. For any lane."""
    net, shared, periods = tables.whole.net, islands.shared[island], len(tables.periods)
    hub = shared.site[slot]
    if tables.echelon is not None and tables.echelon.pays_if_idle[hub]:
        return True
    for row in range(island * periods, (island + 1) * periods):
        if net.open_count > 0 or net.required[hub] or islands.walkers.linked[row].members[hub] > 0:
            return True
    for period in range(len(shared.load)):
        for origin in range(shared.open_count):
            if shared.load[period, origin, slot]:
                return True
    return False


@device
def _lanes_without_road(hauls: Hauls, shared: Shared) -> int:
    count = 0
    for origin in range(shared.open_count):
        for destination in team.lanes(shared.open_count):
            has_no_road = hauls.haulage.no_link[shared.site[origin], shared.site[destination]]
            for period in range(len(shared.load) if has_no_road else 0):
                count += min(shared.load[period, origin, destination], 1)
    return team.total(count)


@device
def _keep_ways(shared: Shared) -> None:
    """Of the pairs that have a flow."""
    for origin in range(shared.open_count):
        for destination in team.lanes(shared.open_count):
            third, flow = shared.through[origin, destination], 0
            for period in range(0 if third == DIRECT else len(shared.between)):
                flow |= shared.between[period, origin, destination]
            shared.best_through[origin, destination] = third if flow else DIRECT
