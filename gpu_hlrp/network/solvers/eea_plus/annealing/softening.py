"""Sets a plan's soft capacity at each review, and adapts its routes' prices for load."""

from .....backends import team
from .....backends.kernel import device
from .....backends.rng import below
from .....engine.cooling import ONE
from ....kernels.routes.linked_plan import LinkedPlan, routes_in
from ....kernels.routes.pricing import cost_of
from ....kernels.routes.soft_capacity import STIFFNESS_BITS, overload_share
from ....kernels.rules.protocol import SHARE_BITS, WHOLE
from ....kernels.search_tables import SearchTables

_FINE = 1 << 16
FULL_PACE = WHOLE * _FINE
_FIRST_TENTHS, _MOST_TENTHS = 9, 30  # of a route's cost, for the price of its load
_WIDEST_SWING = 3  # stops, as far as it counts for the berths
_DEAREST = 16 * WHOLE  # of any such price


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
