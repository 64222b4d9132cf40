"""What happens to an island's plan between rounds: it is saved, and its penalties adapt."""

from .....backends import team
from .....backends.kernel import device, team_kernel
from ....kernels.routes.linked_plan import LinkedPlan, is_sound, routes_in
from ....kernels.routes.plans import save_if_better, violation_in
from ....kernels.routes.pricing import rule_count
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, is_feasible
from ..penalties import REPAIRING, STEADY, adapted_for_hubs, adapted_for_routes
from .arena import Arena, Review
from .capacity import adapt_soft_capacity, weigh_capacity
from .days import hold_vehicles, resume_the_best


@team_kernel
def review(island: int, tables: SearchTables, arena: Arena, step: Review) -> None:
    """Somewhere in a large plan a rule is nearly always broken.

    So now and then a repair raises the penalties until none is, as it does while there is no feasible plan at all.
    """
    net, plan = tables.net, arena.linked[island]
    resume_the_best(tables, arena, island, step)
    was_sound = is_sound(plan)
    if team.anyone(step.may_save == 1 or (was_sound and plan.is_in_repair > step.is_last_repair)):
        save_if_better(net, plan, arena.plans, island, step.number)
    violation = violation_in(net, plan) if len(arena.linked) > 1 else 0
    is_soft = adapt_soft_capacity(tables, arena, island, step, was_sound)
    team.sync()
    if team.leader():
        arena.violation[island], plan.markup = violation, step.markup
        arena.last_sound[island] = step.number if was_sound else arena.last_sound[island]
        is_urgent = not is_feasible(arena.plans.score[island])
        is_due = plan.is_in_repair or step.begins_repair or is_urgent
        plan.is_in_repair = 1 if step.is_last_repair or (is_due and not was_sound) else 0
        if plan.is_in_repair and (step.adapts or is_urgent):
            _raise_penalties(net, plan)
        elif step.adapts:
            _adapt_penalties(net, plan, step.routes_per_broken, tables.mean_need * plan.open_count * step.is_early)
        elif not plan.is_in_repair:
            _end_repair(plan)
        weigh_capacity(net, plan, step, is_soft)
        hold_vehicles(net, arena, island, step)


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
