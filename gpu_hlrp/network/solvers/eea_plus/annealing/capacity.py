"""How a review treats the vehicles' capacity, where loads shape the routes.

Most plans have a soft capacity while they are warm. A radial plan keeps a hard one, and pays for its slack instead.
"""

from .....backends import team
from .....backends.kernel import device
from .....backends.rng import below, mix
from .....engine.cooling import ONE
from ....kernels.routes.linked_plan import LinkedPlan, broken_routes, routes_in
from ....kernels.routes.pricing import UNIT_WEIGHT, cost_of
from ....kernels.routes.soft_capacity import STIFFNESS_BITS, is_shaped_by_loads, overload_share
from ....kernels.rules.protocol import SHARE_BITS, WHOLE
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network
from ..penalties import lightest_if_packed
from .arena import Arena, Review
from .handover import save_draft, take_up

_FINE = 1 << 16
FULL_PACE = WHOLE * _FINE
_FIRST_TENTHS, _MOST_TENTHS = 9, 30  # of a route's cost, for the price of its load
_WIDEST_SWING = 3  # stops, as far as it counts for the berths
_DEAREST = 16 * WHOLE  # of any such price


@device
def adapt_soft_capacity(tables: SearchTables, arena: Arena, island: int, step: Review, was_sound: bool) -> bool:
    """For the whole team, before the penalties adapt. Returns whether the plan has one."""
    plan = arena.linked[island]
    is_wanted = is_shaped_by_loads(tables.net) and step.softness > 0
    is_soft = is_wanted and team.anyone(plan.penalties.soft.softness > 0 or not plan.is_radial)
    if is_soft:
        _undo_added_routes(tables, arena, island, step, was_sound)
        pace = 0 if plan.is_in_repair > step.is_last_repair else step.pace
        soften(tables, plan, step.softness, pace, step.level, mix(step.number, island))
    return is_soft


@device
def weigh_capacity(net: Network, plan: LinkedPlan, step: Review, is_soft: bool) -> None:
    """For the leader, after they have."""
    if plan.penalties.soft.softness:
        _make_way_for_softness(plan, step.is_soft)
    elif plan.is_radial and is_shaped_by_loads(net):
        _keep_packed(plan)
    # Until the prices for load have settled, a route that has none would draw stops from all around.
    is_held = is_soft and step.is_early and not plan.is_in_repair and plan.open_count == 1
    plan.most_routes = net.fewest_routes if is_held else 0
    plan.slack_weight = 0 if is_soft else step.slack_weight * plan.slack_cost // WHOLE


@device
def soften(tables: SearchTables, plan: LinkedPlan, softness: int, pace: int, level: int, key: int) -> None:
    """For the whole team. At a `pace` of FULL_PACE, a route's price would take up all of its overload at once."""
    net, soft, room = tables.net, plan.penalties.soft, 0
    for number in team.lanes(2 * max(plan.ring_count[0], plan.ring_count[1])):
        route = plan.routes[number]
        own, overload = cost_of(net, number & 1, 0, route.segment) // soft.unit, overload_share(net, route.segment)
        # In a long cooling a step is less than one unit. It is rounded at random, or all prices would sink.
        step = (overload + soft.margin) * pace // softness + below(key, number, _FINE)
        price = route.load_price + step // _FINE
        price = min(price, own * _MOST_TENTHS // 10) if soft.softness else own * _FIRST_TENTHS // 10
        route.load_price = max(0, min(price, _DEAREST))
        room -= overload if route.segment.size else 0
    room = team.total(room)
    team.sync()
    if team.leader():
        temperature = min(plan.typical_move // ONE * tables.temperature[level] // soft.unit, WHOLE)
        swing = team.whole_root(temperature * softness // 2)
        soft.softness, soft.stiffness = softness, (1 << STIFFNESS_BITS) // (2 * softness)
        soft.margin = max(0, min(swing, room // max(1, 2 * routes_in(plan))))
        soft.give = swing * net.vehicle_capacity >> SHARE_BITS
        in_stops = min(swing * (net.stops[0] + net.stops[1]) // net.fewest_routes, _WIDEST_SWING * WHOLE)
        plan.berths = 1 + (2 * in_stops * in_stops >> 2 * SHARE_BITS)
    team.sync()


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
