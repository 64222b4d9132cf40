"""Unpacks a walker's draft into its linked plan: split optimally, and ready to anneal."""

from typing import Any

from .....backends import team
from .....backends.kernel import NEVER, device, team_kernel
from ....kernels.routes.linked_plan import counts_vehicles, routes_in
from ....kernels.routes.plans import save_if_better
from ....kernels.routes.pricing import FORBIDDING
from ....kernels.routes.split import sort_routes, split_tours
from ....kernels.routes.unpacking import focus_on, unpack
from ....kernels.search_tables import SearchTables
from ....kernels.tables import has_rules, has_trips
from ..annealing.calibration import calibrate
from ..generation import FOUND, RACE
from ..penalties import FIRST_WEIGHT, STRANDED_BOOST
from .islands import WALKERS, Islands, Selection, is_stranded

_HALO = 12  # how many neighbours of a changed customer join the focus


@team_kernel
def load_draft(walker: int, tables: SearchTables, islands: Islands, selection: Selection) -> None:
    net, plans, plan, notes = tables.net, islands.plans, islands.linked[walker], islands.notes[walker]
    _mark_surroundings(tables, notes.is_changed, notes.is_near)
    if net.fleet is None and not has_trips(net):
        split_tours(net, plans, walker, islands.splits[walker])
    else:
        sort_routes(net, plans, walker, islands.splits[walker])
    unpack(tables, plans, walker, plan)
    focus_on(tables, plan, notes.is_near)
    calibrate(tables, plan, counts_hub_legs=True)
    if team.leader():
        # Without rules, one walker may overload vehicles on its way, which leads to plans with fewer of them.
        may_overload = walker % WALKERS == WALKERS - 1 and selection.task != FOUND
        for penalty in plan.penalties.routes:
            if has_rules(net):
                penalty.weight = penalty.weight or FIRST_WEIGHT
            else:
                penalty.weight = FIRST_WEIGHT if may_overload else FORBIDDING
        # Under rules, it may instead try to do without one of them.
        tries_fewer = may_overload and selection.task == RACE and counts_vehicles(net, plan)
        plan.most_routes = routes_in(plan) - 1 if tries_fewer else 0
        if selection.task != FOUND and is_stranded(islands, walker // WALKERS):
            hubs = plan.penalties.hubs
            hubs.weight = max(1, min(hubs.weight, net.overload_rate // STRANDED_BOOST)) * STRANDED_BOOST
        plans.score[walker] = NEVER
    team.sync()
    if selection.task == FOUND:
        save_if_better(net, plan, plans, walker, selection.done)


@device
def _mark_surroundings(tables: SearchTables, is_changed: Any, is_near: Any) -> None:
    team.fill(is_near, False)
    team.sync()
    for place in team.lanes(len(tables.served)):
        if is_changed[tables.served[place]]:
            for neighbour in tables.near[tables.served[place], :_HALO]:
                is_near[neighbour] = True
    team.sync()
