"""How an island in rounds takes up a draft, and hands its plan back as one."""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import device, team_kernel
from ....kernels.routes.linked_plan import is_sound, is_stop, ring_of
from ....kernels.routes.plans import save, save_if_better
from ....kernels.routes.unpacking import focus_on, unpack
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network
from ..penalties import FIRST_WEIGHT
from .arena import Arena
from .calibration import calibrate


class Load(NamedTuple):
    number: int  # of the last round
    drafts: int  # which the islands take in turn
    is_fresh: int  # otherwise an island keeps its temperatures, its penalties and any repair
    leading: int  # the island whose prices for load the routes take, or -1 for new ones


@team_kernel
def load(island: int, tables: SearchTables, arena: Arena, step: Load) -> None:
    plan, number, own = arena.linked[island], step.number, island % step.drafts
    hubs, typical_move, is_in_repair = plan.penalties.hubs, plan.typical_move, plan.is_in_repair
    is_radial, slack_cost = plan.is_radial, plan.slack_cost
    hub_weight = hubs.weight if is_in_repair else hubs.usual_weight
    take_up(tables, arena, island, own, step.leading)
    focus_on(tables, plan, arena.is_in_focus[own])
    calibrate(tables, plan, counts_hub_legs=False)
    if team.leader():
        arena.routes_in_draft[island] = 0
        if step.leading < 0:
            plan.penalties.soft.softness = plan.berths = plan.most_routes = 0
        if not step.is_fresh:
            plan.typical_move, hubs.weight, plan.is_in_repair = typical_move, hub_weight, is_in_repair
            plan.is_radial, plan.slack_cost = is_radial, slack_cost
        else:
            hubs.usual_weight = hubs.weight
        for penalty in plan.penalties.routes:
            penalty.usual_weight = FIRST_WEIGHT if step.is_fresh else penalty.usual_weight
            penalty.weight = penalty.weight if plan.is_in_repair else penalty.usual_weight
        if is_sound(plan):
            arena.last_sound[island] = number
    team.sync()
    save_if_better(tables.net, plan, arena.plans, island, number)


@team_kernel
def draft(island: int, tables: SearchTables, arena: Arena, _step: int) -> None:
    """Its plan as it is now."""
    save_draft(tables.net, arena, island)
    if team.leader():
        arena.routes_in_draft[island] = 0


@device
def save_draft(net: Network, arena: Arena, island: int) -> None:
    plan = arena.linked[island]
    for stop in team.lanes(2 * net.customers):
        arena.load_price[island, stop] = plan.routes[plan.nodes[stop].route].load_price
    save(net, plan, arena.plans, len(arena.linked) + island)


@device
def take_up(tables: SearchTables, arena: Arena, island: int, draft: int, priced_like: int) -> None:
    """The routes take their prices for load from an island's last draft, unless that is -1."""
    net, plan = tables.net, arena.linked[island]
    unpack(tables, arena.plans, len(arena.linked) + draft, plan)
    for route in team.lanes(2 * max(plan.ring_count[0], plan.ring_count[1]) if priced_like >= 0 else 0):
        first = plan.nodes[ring_of(net, route)].after
        plan.routes[route].load_price = arena.load_price[priced_like, first] if is_stop(net, first) else 0
    team.sync()
