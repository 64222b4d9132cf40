"""Unpacks a walker's draft into its trajectory: split optimally, and ready to anneal."""

from typing import Any

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ...kernels.routes.plans import save_if_better
from ...kernels.routes.split import sort_routes, split_tours
from ...kernels.routes.trajectory import FOCUS, HUB_PRICE, ROUTE_PRICE, Trajectory, one_of
from ...kernels.routes.unpacking import unpack
from ...kernels.routes.vehicles import PAR
from ...kernels.search_tables import SearchTables
from ...kernels.tables import has_rules
from .islands import FOUND, WALKERS, Brief, Islands, is_stranded
from .prices import calibrate, kinds_of_limit

_HALO = 12  # how many neighbours of a changed customer join the focus
_URGENCY = 32


@team_kernel
def load_draft(walker: int, tables: SearchTables, islands: Islands, brief: Brief) -> None:
    net = tables.net
    plans = islands.plans
    path = one_of(islands.paths, walker)
    changed = islands.scratch.end_of[walker]
    is_near = islands.scratch.marks[walker]
    _mark_surroundings(tables, changed, is_near)
    if has_rules(net):
        sort_routes(net, plans, walker, islands.scratch, walker)
    else:
        split_tours(net, plans, walker, islands.scratch, walker)
    unpack(tables, plans, walker, path)
    _focus(tables, path, is_near)
    calibrate(tables, path, True)
    if team.leader():
        if has_rules(net):
            for kind in range(kinds_of_limit(net)):
                path.totals[ROUTE_PRICE + kind] = path.totals[ROUTE_PRICE + kind] or 2 * PAR
        else:  # one walker may overload vehicles on its way, which leads to plans with fewer of them
            path.totals[ROUTE_PRICE] = 2 * PAR if walker % WALKERS == WALKERS - 1 and brief.task != FOUND else 0
        if brief.task != FOUND and is_stranded(islands, walker // WALKERS):
            path.totals[HUB_PRICE] = min(path.totals[HUB_PRICE], net.overload_rate // _URGENCY) * _URGENCY
        plans.score[walker] = NEVER
    team.sync()
    if brief.task == FOUND:
        save_if_better(net, path, plans, walker, brief.done)


@device
def _mark_surroundings(tables: SearchTables, changed: Any, is_near: Any) -> None:
    team.fill(is_near, False)
    team.sync()
    for place in team.lanes(len(tables.served)):
        for rank in range(min(_HALO, tables.near.shape[1]) if changed[tables.served[place]] else 0):
            is_near[tables.near[tables.served[place], rank]] = True
    team.sync()


@device
def _focus(tables: SearchTables, path: Trajectory, is_near: Any) -> None:
    """On the surroundings of what changed. If nothing did, it stays on everyone."""
    count = 0
    for start in range(0, len(tables.served), team.width()):
        place = start + team.lane()
        is_listed = place < len(tables.served) and is_near[tables.served[place]]
        before, added = team.tally(is_listed)
        if is_listed:
            path.focus[count + before] = tables.served[place]
        count += added
    if team.leader() and count:
        path.totals[FOCUS] = count
    team.sync()
