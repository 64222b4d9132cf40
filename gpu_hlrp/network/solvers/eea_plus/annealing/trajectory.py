"""A walker's trajectory: one proposal at a time, which is applied at once if annealing accepts it."""

from typing import NamedTuple

import numpy as np

from .....backends import team
from .....backends.kernel import device, team_kernel
from .....backends.records import Table
from .....backends.rng import below, mix
from .....engine.cooling import Cooling
from ....kernels.routes.booking import sum_up_stale_routes
from ....kernels.routes.commit import commit_hubs, commit_routes
from ....kernels.routes.linked_plan import LinkedPlan, has_long_routes, routes_in
from ....kernels.routes.moves import commit_move
from ....kernels.routes.plans import Plans, save_if_better
from ....kernels.routes.pricing import FORBIDDING
from ....kernels.routes.proposal import Proposal
from ....kernels.routes.step import propose_move, propose_ruin
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, has_rules, has_trips, is_feasible
from ..penalties import (
    CALM,
    HEAVIEST_WITH_FEWER_ROUTES,
    STEADY,
    adapted_for_hubs,
    adapted_for_routes,
    markup_at,
    urgent_pace,
)

STEPS = 10  # of each trajectory in an iteration
INSTRUCTIONS = 100_000 * STEPS  # of a slow iteration on a GPU
_STRETCH_STEPS = 3  # more in an iteration, where routes are long or reload
_LAST_PART = 8  # of a cooling, in which penalties rise freely also for a walker with fewer routes
_CUSTOMERS_PER_SAVE = 400  # a large plan is saved only every few iterations, so that saving stays a small share


class States(NamedTuple):
    linked: Table[LinkedPlan]
    proposals: Table[Proposal]
    plans: Plans  # row w is the best plan of walker w since its start
    priced: np.ndarray  # int64 [walker]: proposals


@team_kernel
def anneal(walker: int, tables: SearchTables, states: States, cooling: Cooling) -> None:
    net, plan, proposal = tables.net, states.linked[walker], states.proposals[walker]
    for iteration in range(cooling.iterations):
        position = cooling.position + iteration
        level = cooling.first_level + (cooling.last_level - cooling.first_level) * (position + 1) // cooling.length
        key = mix(mix(cooling.key, walker), position)
        for step in range(STEPS):
            centre = plan.focus[below(key, 2 * step, plan.focus_count)]
            if propose_ruin(tables, plan, proposal, centre, level, mix(key, 2 * step + 1)):
                commit_routes(net, plan, proposal)
                commit_hubs(net, plan, proposal)
        moves_stretches = has_trips(net) or has_long_routes(net, plan)
        if moves_stretches:
            _move_stretches(tables, plan, proposal, level, mix(key, 2 * STEPS))
        may_save = position >= cooling.saves_from
        if may_save and (cooling.length - 1 - position) % (1 + net.customers // _CUSTOMERS_PER_SAVE) == 0:
            save_if_better(net, plan, states.plans, walker, cooling.done + iteration + 1)
        team.sync()
        if team.leader():
            states.priced[walker] += STEPS + (_STRETCH_STEPS if moves_stretches else 0)
            _adapt_penalties(net, plan, may_save and not is_feasible(states.plans.score[walker]))
            if net.unserved_cost is not None:
                plan.markup = markup_at(position + 1, cooling.length)
            if plan.most_routes and position < cooling.length - cooling.length // _LAST_PART:
                for penalty in plan.penalties.routes:
                    penalty.weight = min(penalty.weight, HEAVIEST_WITH_FEWER_ROUTES)
        team.sync()


@device
def _adapt_penalties(net: Network, plan: LinkedPlan, is_urgent: bool) -> None:
    pace, hubs = urgent_pace(net) if is_urgent else CALM if has_rules(net) else STEADY, plan.penalties.hubs
    has_routes_to_dissolve = 0 < plan.most_routes < routes_in(plan)
    hubs.weight = adapted_for_hubs(net, hubs.weight, hubs.broken > 0, pace)
    for penalty in plan.penalties.routes:
        if penalty.weight != FORBIDDING:
            is_too_light = penalty.broken > 0 and not has_routes_to_dissolve
            penalty.weight = adapted_for_routes(net, penalty.weight, is_too_light, pace)


@device
def _move_stretches(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, level: int, key: int) -> None:
    team.sync()
    for step in range(_STRETCH_STEPS):
        sum_up_stale_routes(tables.net, plan, team.lane(), team.width())
        team.sync()
        step_key = mix(key, step)
        centre = plan.focus[below(step_key, 2, plan.focus_count)]
        if propose_move(tables, plan, proposal, centre, level, step_key) and team.leader():
            commit_move(tables.net, plan, proposal.move)
        team.sync()
