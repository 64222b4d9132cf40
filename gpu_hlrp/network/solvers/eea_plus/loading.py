"""Unpacks a walker's draft into its trajectory: split optimally, completed, and ready to anneal."""

from typing import Any

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ....backends.rng import mix
from ....engine.selection import shuffle
from ...kernels.routes.plans import save_if_better
from ...kernels.routes.recreate import insert
from ...kernels.routes.ruin import ANY
from ...kernels.routes.trajectory import COST, FOCUS, HEAT, OPEN, PENALTY, ROUTES, Trajectory, one_of
from ...kernels.routes.unpacking import unpack
from ...kernels.search_tables import SearchTables
from .islands import FOUND, WALKERS, Brief, Islands, is_stranded

_HALO = 12  # how many neighbours of a changed customer join the focus
_URGENCY = 32


@team_kernel
def load_draft(walker: int, tables: SearchTables, islands: Islands, brief: Brief) -> None:
    net = tables.net
    plans = islands.plans
    path = one_of(islands.paths, walker)
    _focus(tables, path, islands.scratch.end_of[walker], islands.scratch.stops[walker])
    unpack(tables, plans, walker, path, islands.scratch, walker)
    if brief.task == FOUND:
        _insert_the_rest(
            tables, path, islands.scratch.stops[walker, : len(tables.served)], mix(mix(brief.key, 2), walker)
        )
    if team.leader():
        _calibrate(tables, path)
        if brief.task != FOUND and is_stranded(islands, walker // WALKERS):
            path.totals[PENALTY] = min(path.totals[PENALTY], net.overload_rate // _URGENCY) * _URGENCY
        plans.score[walker] = NEVER
    team.sync()
    if brief.task == FOUND:
        save_if_better(net, path, plans, walker, brief.done)


@device
def _focus(tables: SearchTables, path: Trajectory, changed: Any, is_near: Any) -> None:
    """The surroundings of what changed, or everyone if nothing did."""
    team.fill(is_near, 0)
    team.sync()
    changes = 0
    for place in team.lanes(len(tables.served)):
        if changed[tables.served[place]]:
            changes += 1
            for rank in range(min(_HALO, tables.near.shape[1])):
                is_near[tables.near[tables.served[place], rank]] = 1
    team.sync()
    is_local = team.anyone(changes > 0)
    count = 0
    for start in range(0, len(tables.served), team.width()):
        place = start + team.lane()
        customer = tables.served[min(place, len(tables.served) - 1)]
        count = team.append(
            path.focus, count, place < len(tables.served) and (is_near[customer] == 1 or not is_local), customer
        )
    if team.leader():
        path.totals[FOCUS] = count
    team.sync()


@device
def _insert_the_rest(tables: SearchTables, path: Trajectory, order: Any, key: int) -> None:
    """Whoever the draft leaves out, in random order."""
    team.copy(tables.served, order)
    team.sync()
    if team.leader():
        shuffle(order, key)
    team.sync()
    for place in range(len(order)):
        if path.hub_of[order[place]] == tables.net.hubs:
            insert(tables, path, order[place], ANY, False, mix(key, len(order) + place), 1)


@device
def _calibrate(tables: SearchTables, path: Trajectory) -> None:
    """The heat is about what a move may cost: a mean leg, and a little of a customer's other costs."""
    net = tables.net
    driving = 0
    other = path.totals[COST]
    for side in range(2):
        for route in range(path.totals[ROUTES + side]):
            driving += path.routes.leg[side, net.customers + route] * net.rate[side]
            other -= net.vehicle_cost
        for customer in range(net.customers):
            driving += path.routes.leg[side, customer] * net.rate[side] if net.visited[side, customer] else 0
    for slot in range(path.totals[OPEN]):
        other -= net.hub_cost[path.opened[slot]]
    path.totals[HEAT] = (driving + (other - driving) // 16) // (net.stops[0] + net.stops[1])
    path.totals[PENALTY] = max(1, min(2 * other // len(tables.served) // tables.mean_need, net.overload_rate))
