"""Takes the measure of a plan: what a move may cost, and what its penalties reckon with."""

from .....backends import team
from .....backends.kernel import device
from ....kernels.fleet import fixed_cost_of, rate_of, type_count, usual_type
from ....kernels.routes.linked_plan import LinkedPlan, is_stop, ring_of, routes_in, stops_in, vehicle_of
from ....kernels.routes.reloads import DIRECT
from ....kernels.routes.soft_capacity import is_shaped_by_loads, overload_share
from ....kernels.rules.protocol import WHOLE
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, has_rules, has_trips

# A typical move costs a mean leg, and one part in so many of:
OTHER_COSTS = 16  # a stop's handling, allocation, transfer and further costs
_VEHICLES = 4  # its share of the vehicles, where a route's type changes with its stops
_EIGHTHS_UNDER_RULES = 5  # of that, since rules leave few cheap moves and long legs

_RADIAL = 12  # the legs between stops are less than one part in so many of the routes' cost


@device
def calibrate(tables: SearchTables, plan: LinkedPlan, counts_hub_legs: bool) -> None:
    """For the whole team."""
    net = tables.net
    between_stops = at_hubs = fixed = unused = 0
    for side in range(2):
        for customer in team.lanes(net.customers):
            stop = plan.nodes[side * net.customers + customer]
            cost = stop.leg_out * rate_of(net, side, vehicle_of(net, plan.routes[stop.route]))
            is_between = is_stop(net, stop.after) and (not has_trips(net) or stop.reload == DIRECT)
            between_stops += cost if is_between else 0
            at_hubs += 0 if is_between else cost
        for ring in team.lanes(plan.ring_count[side]):
            route = plan.routes[2 * ring + side]
            at_hubs += plan.nodes[ring_of(net, 2 * ring + side)].leg_out * rate_of(net, side, vehicle_of(net, route))
            fixed += fixed_cost_of(net, vehicle_of(net, route)) if route.segment.size else 0
            unused += _unused_in(net, plan, 2 * ring + side) if is_shaped_by_loads(net) and not counts_hub_legs else 0
    between_stops, at_hubs, fixed = team.total(between_stops), team.total(at_hubs), team.total(fixed)
    unused = min(team.total(unused), between_stops)
    if team.leader():
        running_cost = plan.cost - fixed
        for hub in plan.opened[: plan.open_count]:
            running_cost -= net.hub_cost[hub]
        moves = between_stops + (at_hubs if counts_hub_legs else unused)
        if net.unserved_cost is not None:  # as if all were served alike
            moves = moves // max(stops_in(net, plan, 0) + stops_in(net, plan, 1), 1) * (net.stops[0] + net.stops[1])
        moves += (running_cost - between_stops - at_hubs) // OTHER_COSTS
        if has_rules(net) and counts_hub_legs:
            moves = moves * _EIGHTHS_UNDER_RULES // 8 + (fixed // _VEHICLES if type_count(net) > 1 else 0)
        plan.typical_move = moves // (net.stops[0] + net.stops[1])
        plan.slack_cost = unused // (1 + between_stops // WHOLE)
        plan.is_radial = _RADIAL * between_stops < between_stops + at_hubs + fixed
        plan.penalties.base_cost = max(plan.typical_move + fixed_cost_of(net, usual_type(net)), net.least_route_cost)
        plan.penalties.soft.unit = 1 + (between_stops + at_hubs + fixed) // max(1, routes_in(plan)) // WHOLE
        of_a_load = 2 * running_cost // len(tables.served) // tables.mean_need
        plan.penalties.hubs.weight = max(1, min(of_a_load, net.overload_rate))
    team.sync()


@device
def _unused_in(net: Network, plan: LinkedPlan, number: int) -> int:
    """The cost of a route's slack, without its legs between stops. Where routes pack badly, moves are about that."""
    ring, route = plan.nodes[ring_of(net, number)], plan.routes[number].segment
    cost = (ring.leg_out + ring.leg_in) * net.rate[number & 1] + (net.vehicle_cost if route.size else 0)
    return cost // WHOLE * max(0, -overload_share(net, route))
