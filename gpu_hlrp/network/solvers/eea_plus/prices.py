"""Sets a plan's heat and its prices of overload."""

from ....backends import team
from ....backends.kernel import device
from ...kernels.routes.trajectory import (
    AFTER,
    COST,
    HEAT,
    HUB_PRICE,
    LEG,
    OPEN,
    RINGS,
    ROUTES,
    Trajectory,
    is_stop,
    ring_of,
)
from ...kernels.search_tables import SearchTables


@device
def calibrate(tables: SearchTables, path: Trajectory, counts_hub_legs: bool) -> None:
    """The heat is about what a move may cost: a mean leg, and a little of a stop's other costs. For the team."""
    net = tables.net
    between_stops = at_hubs = fixed = 0
    for side in range(2):
        for customer in team.lanes(net.customers):
            stop = path.node[side * net.customers + customer]
            between_stops += stop[LEG] * net.rate[side] if is_stop(net, stop[AFTER]) else 0
            at_hubs += 0 if is_stop(net, stop[AFTER]) else stop[LEG] * net.rate[side]
        for ring in team.lanes(path.totals[RINGS + side]):
            at_hubs += path.node[ring_of(net, 2 * ring + side), LEG] * net.rate[side]
    for place in team.lanes(path.totals[OPEN]):
        fixed += net.hub_cost[path.opened[place]]
    between_stops, at_hubs, fixed = team.total(between_stops), team.total(at_hubs), team.total(fixed)
    if team.leader():
        running_cost = path.totals[COST] - fixed - net.vehicle_cost * (path.totals[ROUTES] + path.totals[ROUTES + 1])
        driving = between_stops + (at_hubs if counts_hub_legs else 0)
        path.totals[HEAT] = (driving + (running_cost - between_stops - at_hubs) // 16) // (net.stops[0] + net.stops[1])
        path.totals[HUB_PRICE] = max(
            1, min(2 * running_cost // len(tables.served) // tables.mean_need, net.overload_rate)
        )
    team.sync()


@device
def adapted(price: int, is_overloaded: bool, inertia: int, dearest: int) -> int:
    """It settles where there is overload a third of the time."""
    change = 1 + price // inertia
    return max(1, min(price + (2 * change if is_overloaded else -change), dearest))
