"""What happens to an island's plan between rounds: it is saved, its penalties adapt, and it may give way to another."""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import device, team_kernel
from ....kernels.routes.linked_plan import LinkedPlan, broken_routes, is_stop, ring_of, routes_in
from ....kernels.routes.plans import save, save_if_better, violation_in
from ....kernels.routes.pricing import UNIT_WEIGHT, rule_count
from ....kernels.routes.unpacking import focus_on, unpack
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, has_rules, is_feasible
from ..penalties import FIRST_WEIGHT, REPAIRING, STEADY, adapted_for_hubs, adapted_for_routes
from .arena import Arena
from .calibration import calibrate
from .softening import soften, suits_softness


class Review(NamedTuple):
    number: int  # of the last round
    level: int  # of the temperature
    begins_repair: int
    is_last_repair: int  # which never ends
    is_early: int  # a hub's overload must go while the plan is still warm, since it may have far to go
    is_soft: int  # outside a repair, an overloaded vehicle pays only the soft penalty
    may_save: int
    adapts: int  # penalties, which otherwise only rise where there is no feasible plan
    routes_per_broken: int  # what they aim at
    markup: int
    softness: int  # and the next: see `soften`
    pace: int


class Load(NamedTuple):
    number: int  # of the last round
    drafts: int  # which the islands take in turn
    is_fresh: int  # otherwise an island keeps its temperatures, its penalties and any repair
    leading: int  # the island whose prices for load the routes take, or -1 for new ones


@team_kernel
def review(island: int, tables: SearchTables, arena: Arena, step: Review) -> None:
    """Somewhere in a large plan a rule is nearly always broken.

    So now and then a repair raises the penalties until none is, as it does while there is no feasible plan at all.
    """
    net, plan = tables.net, arena.linked[island]
    is_sound = _is_sound(plan)
    if team.anyone(step.may_save == 1 or (is_sound and plan.is_in_repair > step.is_last_repair)):
        save_if_better(net, plan, arena.plans, island, step.number)
    violation = violation_in(net, plan) if len(arena.linked) > 1 else 0
    if not has_rules(net) and step.softness and team.anyone(suits_softness(net, plan)):
        soften(tables, plan, step.softness, 0 if plan.is_in_repair > step.is_last_repair else step.pace, step.level)
    team.sync()
    if team.leader():
        arena.violation[island], plan.markup = violation, step.markup
        arena.last_sound[island] = step.number if is_sound else arena.last_sound[island]
        is_urgent = not is_feasible(arena.plans.score[island])
        is_due = plan.is_in_repair or step.begins_repair or is_urgent
        plan.is_in_repair = 1 if step.is_last_repair or (is_due and not is_sound) else 0
        if plan.is_in_repair and (step.adapts or is_urgent):
            _raise_penalties(net, plan)
        elif step.adapts:
            _adapt_penalties(net, plan, step.routes_per_broken, tables.mean_need * plan.open_count * step.is_early)
        elif not plan.is_in_repair:
            _end_repair(plan)
        if plan.penalties.soft.softness:
            _make_way_for_softness(plan, step.is_soft)


@device
def _make_way_for_softness(plan: LinkedPlan, is_soft: int) -> None:
    capacity = plan.penalties.routes[0]
    if is_soft:
        capacity.weight = capacity.weight if plan.is_in_repair else 1
        capacity.usual_weight = UNIT_WEIGHT
    if plan.is_in_repair or not is_soft:
        plan.berths = 1


@device
def _is_sound(plan: LinkedPlan) -> bool:
    return broken_routes(plan) == 0 and plan.penalties.hubs.broken == 0


@device
def _raise_penalties(net: Network, plan: LinkedPlan) -> None:
    for penalty in plan.penalties.routes:
        if penalty.broken:
            penalty.weight = adapted_for_routes(net, penalty.weight, True, REPAIRING)
    hubs = plan.penalties.hubs
    if hubs.broken:
        hubs.weight = adapted_for_hubs(net, hubs.weight, True, REPAIRING)


@device
def _end_repair(plan: LinkedPlan) -> None:
    for penalty in plan.penalties.routes:
        penalty.weight = penalty.usual_weight
    plan.penalties.hubs.weight = plan.penalties.hubs.usual_weight


@device
def _adapt_penalties(net: Network, plan: LinkedPlan, routes_per_broken: int, tolerated_overload: int) -> None:
    for rule in range(len(plan.penalties.routes)):
        penalty = plan.penalties.routes[rule]
        # A route too many is not mended by small steps, so a fleet is soon held to its size.
        routes = 0 if rule == rule_count(net) else routes_in(plan)
        is_too_light = penalty.broken * routes_per_broken > routes
        penalty.weight = penalty.usual_weight = adapted_for_routes(net, penalty.usual_weight, is_too_light, STEADY)
    hubs = plan.penalties.hubs
    hubs.weight = hubs.usual_weight = adapted_for_hubs(net, hubs.usual_weight, hubs.broken > tolerated_overload, STEADY)


@team_kernel
def load(island: int, tables: SearchTables, arena: Arena, step: Load) -> None:
    plan, number, own = arena.linked[island], step.number, island % step.drafts
    hubs, typical_move, is_in_repair = plan.penalties.hubs, plan.typical_move, plan.is_in_repair
    hub_weight = hubs.weight if is_in_repair else hubs.usual_weight
    unpack(tables, arena.plans, len(arena.linked) + own, plan)
    for route in team.lanes(2 * max(plan.ring_count[0], plan.ring_count[1]) if step.leading >= 0 else 0):
        first = plan.nodes[ring_of(tables.net, route)].after
        plan.routes[route].load_price = arena.load_price[step.leading, first] if is_stop(tables.net, first) else 0
    focus_on(tables, plan, arena.is_in_focus[own])
    calibrate(tables, plan, counts_hub_legs=False)
    if team.leader():
        if step.leading < 0:
            plan.penalties.soft.softness = plan.berths = 0
        if not step.is_fresh:
            plan.typical_move, hubs.weight, plan.is_in_repair = typical_move, hub_weight, is_in_repair
        else:
            hubs.usual_weight = hubs.weight
        for penalty in plan.penalties.routes:
            penalty.usual_weight = FIRST_WEIGHT if step.is_fresh else penalty.usual_weight
            penalty.weight = penalty.weight if plan.is_in_repair else penalty.usual_weight
        if _is_sound(plan):
            arena.last_sound[island] = number
    team.sync()
    save_if_better(tables.net, plan, arena.plans, island, number)


@team_kernel
def draft(island: int, tables: SearchTables, arena: Arena, _step: int) -> None:
    """Its plan as it is now."""
    plan = arena.linked[island]
    for stop in team.lanes(2 * tables.net.customers):
        arena.load_price[island, stop] = plan.routes[plan.nodes[stop].route].load_price
    save(tables.net, plan, arena.plans, len(arena.linked) + island)
