"""How a review packs the days of vehicles that reload.

A vehicle is added in one proposal, but doing without one takes thousands. So a plan keeps its number of routes for a
while after it was last feasible, with penalties that stay light enough for overtime to drift. Then it gets more, one
at a time, or a repair would add several.
"""

from .....backends import team
from .....backends.kernel import device
from ....kernels.routes.linked_plan import counts_vehicles, routes_in
from ....kernels.routes.unpacking import unpack
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, has_trips, is_feasible
from ..penalties import HEAVIEST_WHILE_PACKING
from .arena import Arena, Review

_RELEASED = 4  # further routes, for each further stretch of patience


@device
def hold_vehicles(net: Network, arena: Arena, island: int, step: Review) -> None:
    """For the leader, after the penalties have adapted."""
    plan = arena.linked[island]
    if has_trips(net) and counts_vehicles(net, plan):
        plan.penalties.surcharge = step.slack_weight
        waited, patience = step.number - arena.last_sound[island], max(step.patience, 1)
        if step.patience and arena.last_sound[island] >= 0:
            arena.routes_held[island] = routes_in(plan) if waited < patience else arena.routes_held[island]
            plan.most_routes = arena.routes_held[island] + max(0, 1 + _RELEASED * (waited - patience) // patience)
        if step.patience and waited // patience % 2 == 0:  # heavy ones freeze the plan, so the light ones come back
            for penalty in plan.penalties.routes:
                penalty.weight = min(penalty.weight, HEAVIEST_WHILE_PACKING)


@device
def resume_the_best(tables: SearchTables, arena: Arena, island: int, step: Review) -> None:
    """For the whole team. The plan with the fewest vehicles may have been saved while warm, and has yet to cool."""
    net, plan = tables.net, arena.linked[island]
    is_due = has_trips(net) and step.is_last_repair == 2
    if is_due and team.anyone(counts_vehicles(net, plan) and is_feasible(arena.plans.score[island])):
        unpack(tables, arena.plans, island, plan)
