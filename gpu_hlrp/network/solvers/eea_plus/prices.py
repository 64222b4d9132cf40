"""Sets a plan's heat and its prices for breaking limits."""

from ....backends import team
from ....backends.kernel import device
from ...kernels.routes.summary import BILL, LENGTH, SIZE
from ...kernels.routes.trajectory import (
    AFTER,
    COST,
    HEAT,
    HUB_PRICE,
    LEG,
    OPEN,
    RINGS,
    ROUTE,
    Trajectory,
    is_stop,
    rate_of,
    ring_of,
)
from ...kernels.routes.vehicles import DEAREST_ROUTE_PRICE, PAR
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network, has_rules


@device
def calibrate(tables: SearchTables, path: Trajectory, counts_hub_legs: bool) -> None:
    """The heat is about what a move may cost: a mean leg, and a little of a stop's other costs. For the team."""
    net = tables.net
    between_stops = at_hubs = fixed = 0
    for side in range(2):
        for customer in team.lanes(net.customers):
            stop = path.node[side * net.customers + customer]
            cost = stop[LEG] * rate_of(net, path, stop[ROUTE])
            between_stops += cost if is_stop(net, stop[AFTER]) else 0
            at_hubs += 0 if is_stop(net, stop[AFTER]) else cost
        for ring in team.lanes(path.totals[RINGS + side]):
            summary, rate = path.route[2 * ring + side], rate_of(net, path, 2 * ring + side)
            at_hubs += path.node[ring_of(net, 2 * ring + side), LEG] * rate
            if summary[SIZE]:
                fixed += summary[BILL] - summary[LENGTH] * rate if has_rules(net) else net.vehicle_cost
    between_stops, at_hubs, fixed = team.total(between_stops), team.total(at_hubs), team.total(fixed)
    if team.leader():
        running_cost = path.totals[COST] - fixed
        for place in range(path.totals[OPEN]):
            running_cost -= net.hub_cost[path.opened[place]]
        driving = between_stops + (at_hubs if counts_hub_legs else 0)
        heat = driving + (running_cost - between_stops - at_hubs) // 16
        if has_rules(net) and counts_hub_legs:  # a route's type changes with its stops, and so does its fixed cost
            heat = heat * 5 // 8 + (fixed // 4 if len(net.rules.vehicle) > 1 else 0)
        path.totals[HEAT] = heat // (net.stops[0] + net.stops[1])
        path.totals[HUB_PRICE] = max(
            1, min(2 * running_cost // len(tables.served) // tables.mean_need, net.overload_rate)
        )
    team.sync()


@device
def adapted(price: int, is_overloaded: bool, inertia: int, dearest: int) -> int:
    """It settles where there is overload a third of the time."""
    change = 1 + price // inertia
    return max(1, min(price + (2 * change if is_overloaded else -change), dearest))


@device
def kinds_of_limit(net: Network) -> int:
    return 3 if has_rules(net) else 1


@device
def adapted_route_price(net: Network, price: int, is_broken: bool, inertia: int) -> int:
    return max(PAR // 16 if has_rules(net) else PAR, adapted(price, is_broken, inertia, DEAREST_ROUTE_PRICE))
