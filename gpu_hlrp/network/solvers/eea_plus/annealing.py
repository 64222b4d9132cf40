"""The improvement step: ruin and recreate under simulated annealing, with an adaptive price on hub overload."""

from typing import NamedTuple

from ....backends import team
from ....backends.kernel import device, team_kernel
from ....backends.rng import below, mix
from ....engine.cooling import ONE
from ...kernels.routes.plans import Plans, save_if_better
from ...kernels.routes.recreate import penalised, recreate
from ...kernels.routes.ruin import ruin
from ...kernels.routes.trajectory import HEAT, PENALTY, VIOLATION, Trajectory, one_of
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network, is_feasible

STEPS = 10  # of each trajectory in an iteration
_PENALTY_INERTIA = 32
_NEW_ROUTE_ODDS = 16  # one step in so many begins a new route, which greed would never do for a single stop
_CUSTOMERS_PER_SAVE = 400  # a large plan is saved only every few iterations, so that saving stays a small share


class Walkers(NamedTuple):
    paths: Trajectory
    plans: Plans  # row w is the best plan of trajectory w since its start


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
    net = tables.net
    path = one_of(walkers.paths, walker)
    key = mix(cooling.key, walker)
    for iteration in range(cooling.iterations):
        position = cooling.position + iteration
        level = cooling.first_level + (cooling.last_level - cooling.first_level) * (position + 1) // cooling.length
        temperature = path.totals[HEAT] // ONE * tables.temperature[level]
        for step in range(STEPS):
            _ruin_and_recreate(tables, path, temperature, mix(key, position * STEPS + step))
        is_due = (cooling.length - 1 - position) % (1 + net.customers // _CUSTOMERS_PER_SAVE) == 0
        if is_due and position >= cooling.saves_from:
            save_if_better(net, path, walkers.plans, walker, cooling.done + iteration + 1)
        if team.leader():
            _adapt_penalty(net, path, position >= cooling.saves_from and not is_feasible(walkers.plans.score[walker]))
        team.sync()


@device
def _ruin_and_recreate(tables: SearchTables, path: Trajectory, temperature: int, key: int) -> None:
    limit = penalised(tables, path) + temperature // ONE * tables.tolerance[below(key, 0, len(tables.tolerance))]
    step = mix(key, 3)
    team.sync()
    if team.leader():
        ruin(tables, path, step)
    recreate(tables, path, limit, below(key, 1, _NEW_ROUTE_ODDS) == 0, mix(key, 2), step)


@device
def _adapt_penalty(net: Network, path: Trajectory, is_urgent: bool) -> None:
    """It settles where the trajectory is overloaded a third of the time; fast, if it has nothing feasible to show."""
    change = 1 + path.totals[PENALTY] // (4 if is_urgent else _PENALTY_INERTIA)
    penalty = path.totals[PENALTY] + (2 * change if path.totals[VIOLATION] > 0 else -change)
    path.totals[PENALTY] = max(1, min(penalty, net.overload_rate))
