"""The improvement step of a small network. A trajectory is a plan with one proposal a round, which always wins."""

from typing import NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import device, team_kernel
from ....backends.rng import below, mix
from ...kernels.routes.commit import commit_hubs, commit_routes
from ...kernels.routes.plans import Plans, save_if_better
from ...kernels.routes.proposal import Proposal, proposal_of
from ...kernels.routes.step import allowance_at, propose_ruin, side_for
from ...kernels.routes.stretches import commit_stretches, propose_stretches
from ...kernels.routes.trajectory import (
    BROKEN,
    FOCUS,
    HUB_PRICE,
    ROUTE_PRICE,
    ROUTES,
    VIOLATION,
    Trajectory,
    one_of,
    sum_up_stale_routes,
)
from ...kernels.search_tables import SearchTables
from ...kernels.tables import has_rules, is_feasible
from .prices import adapted, adapted_route_price, kinds_of_limit

STEPS = 10  # of each trajectory in an iteration
INSTRUCTIONS = 100_000 * STEPS  # of a slow iteration on a GPU
_LONG_ROUTE = 20  # stops
_STRETCH_STEPS = 3  # more in an iteration, where routes are long
_CUSTOMERS_PER_SAVE = 400  # a large plan is saved only every few iterations, so that saving stays a small share


class Walkers(NamedTuple):
    paths: Trajectory
    proposals: Proposal
    plans: Plans  # row w is the best plan of trajectory w since its start
    priced: np.ndarray  # int64 [walker]: proposals


class Cooling(NamedTuple):
    """Some iterations of one cooling."""

    key: int
    done: int  # iterations of the whole search
    iterations: int
    position: int  # iterations into the cooling
    length: int
    saves_from: int  # the position; what comes before is too close to the plan that it began with
    first_level: int
    last_level: int


@team_kernel
def anneal(walker: int, tables: SearchTables, walkers: Walkers, cooling: Cooling) -> None:
    net, path, proposal = tables.net, one_of(walkers.paths, walker), proposal_of(walkers.proposals, walker)
    for iteration in range(cooling.iterations):
        position = cooling.position + iteration
        level = cooling.first_level + (cooling.last_level - cooling.first_level) * (position + 1) // cooling.length
        key = mix(mix(cooling.key, walker), position)
        for step in range(STEPS):
            seed = path.focus[below(key, 2 * step, path.totals[FOCUS])]
            if propose_ruin(tables, path, proposal, seed, level, mix(key, 2 * step + 1)):
                commit_routes(net, path, proposal)
                commit_hubs(net, path, proposal)
        has_long_routes = net.stops[0] + net.stops[1] >= _LONG_ROUTE * (path.totals[ROUTES] + path.totals[ROUTES + 1])
        if has_long_routes:
            _move_stretches(tables, path, proposal, level, mix(key, 2 * STEPS))
        may_save = position >= cooling.saves_from
        if may_save and (cooling.length - 1 - position) % (1 + net.customers // _CUSTOMERS_PER_SAVE) == 0:
            save_if_better(net, path, walkers.plans, walker, cooling.done + iteration + 1)
        team.sync()
        if team.leader():
            walkers.priced[walker] += STEPS + (_STRETCH_STEPS if has_long_routes else 0)
            # Quickly, if it has nothing feasible to show. Under rules, prices that swing would scramble the fleet.
            inertia = 4 if may_save and not is_feasible(walkers.plans.score[walker]) else 96 if has_rules(net) else 32
            path.totals[HUB_PRICE] = adapted(
                path.totals[HUB_PRICE], path.totals[VIOLATION] > 0, inertia, net.overload_rate
            )
            for kind in range(kinds_of_limit(net) if path.totals[ROUTE_PRICE] else 0):
                price, is_broken = path.totals[ROUTE_PRICE + kind], path.totals[BROKEN + kind] > 0
                path.totals[ROUTE_PRICE + kind] = adapted_route_price(net, price, is_broken, inertia)
        team.sync()


@device
def _move_stretches(tables: SearchTables, path: Trajectory, proposal: Proposal, level: int, key: int) -> None:
    team.sync()
    sum_up_stale_routes(tables.net, path, team.lane(), team.width())
    team.sync()
    for step in range(_STRETCH_STEPS):
        step_key = mix(key, step)
        seed = path.focus[below(step_key, 1, path.totals[FOCUS])]
        side, allowance = side_for(tables.net, seed, step_key), allowance_at(tables, path, level, seed, step_key)
        if propose_stretches(tables, path, proposal, side, seed, allowance, mix(step_key, 2)) and team.leader():
            commit_stretches(tables.net, path, proposal)
        team.sync()
