"""What happens to an island's plan between rounds: it is saved, and its penalties adapt."""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import device, team_kernel
from .....backends.rng import mix
from ....kernels.routes.linked_plan import LinkedPlan, broken_routes, is_sound, routes_in
from ....kernels.routes.plans import save_if_better, violation_in
from ....kernels.routes.pricing import UNIT_WEIGHT, rule_count
from ....kernels.routes.soft_capacity import may_be_soft
from ....kernels.rules.protocol import WHOLE
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, is_feasible
from ..penalties import REPAIRING, STEADY, adapted_for_hubs, adapted_for_routes, lightest_if_packed
from .arena import Arena
from .handover import save_draft, take_up
from .softening import soften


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
    slack_weight: int  # see `slack`


@team_kernel
def review(island: int, tables: SearchTables, arena: Arena, step: Review) -> None:
    """Somewhere in a large plan a rule is nearly always broken.

    So now and then a repair raises the penalties until none is, as it does while there is no feasible plan at all.
    """
    net, plan = tables.net, arena.linked[island]
    was_sound = is_sound(plan)
    if team.anyone(step.may_save == 1 or (was_sound and plan.is_in_repair > step.is_last_repair)):
        save_if_better(net, plan, arena.plans, island, step.number)
    violation = violation_in(net, plan) if len(arena.linked) > 1 else 0
    is_soft = (
        may_be_soft(net) and step.softness > 0 and team.anyone(plan.penalties.soft.softness > 0 or not plan.is_radial)
    )
    if is_soft:
        _undo_added_routes(tables, arena, island, step, was_sound)
        pace = 0 if plan.is_in_repair > step.is_last_repair else step.pace
        soften(tables, plan, step.softness, pace, step.level, mix(step.number, island))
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
        if plan.penalties.soft.softness:
            _make_way_for_softness(plan, step.is_soft)
        elif plan.is_radial and may_be_soft(net):
            _keep_packed(plan)
        # Until the prices for load have settled, a route that has none would draw stops from all around.
        is_held = is_soft and step.is_early and not plan.is_in_repair and plan.open_count == 1
        plan.most_routes = net.fewest_routes if is_held else 0
        plan.slack_weight = 0 if is_soft else step.slack_weight * plan.slack_cost // WHOLE


@device
def _undo_added_routes(tables: SearchTables, arena: Arena, island: int, step: Review, was_sound: bool) -> None:
    """A repair is quick, and a route that it adds would stay. So once its plan is saved, the island goes back."""
    net, plan, routes = tables.net, arena.linked[island], arena.routes_in_draft[island]
    could_do_without = (
        plan.open_count == 1
        and routes_in(plan) >= net.fewest_routes
        and plan.penalties.hubs.broken + broken_routes(plan) == plan.penalties.routes[0].broken
    )
    begins = step.begins_repair == step.is_soft == 1 and not (was_sound or plan.is_in_repair)
    if team.anyone(begins and could_do_without and plan.focus_count == len(tables.served)):
        save_draft(net, arena, island)
        routes = routes_in(plan)
    elif team.anyone(was_sound):
        if team.anyone(0 < routes < routes_in(plan)):
            take_up(tables, arena, island, island, island)
        routes = 0
    team.sync()
    if team.leader():
        arena.routes_in_draft[island] = routes


@device
def _make_way_for_softness(plan: LinkedPlan, is_soft: int) -> None:
    capacity = plan.penalties.routes[0]
    if is_soft:
        capacity.weight = capacity.weight if plan.is_in_repair else 1
        capacity.usual_weight = UNIT_WEIGHT
    if plan.is_in_repair or not is_soft:
        plan.berths = 1


@device
def _keep_packed(plan: LinkedPlan) -> None:
    """Routes that are full anyway need no overload. It would spare a far village a vehicle, and be dear to mend."""
    capacity, lightest = plan.penalties.routes[0], lightest_if_packed(plan.slack_cost)
    capacity.weight, capacity.usual_weight = max(capacity.weight, lightest), max(capacity.usual_weight, lightest)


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
