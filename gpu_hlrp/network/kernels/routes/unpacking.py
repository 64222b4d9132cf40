"""Turns a plan at rest into a trajectory. Each function is for the whole team."""

from typing import Any

from ....backends import team
from ....backends.kernel import device
from ..search_tables import SearchTables
from ..tables import (
    OUT,
    Network,
    flow_at,
    has_rules,
    is_allowed,
    needs,
    overload,
    partners_of,
    service_at,
    violation_of,
)
from .plans import FIRST, STOP, Plans, type_in
from .summary import VEHICLE
from .trajectory import (
    AFTER,
    BEFORE,
    COST,
    FOCUS,
    HUB,
    HUB_PRICE,
    LEG,
    LEG_IN,
    OPEN,
    RINGS,
    ROUTE,
    ROUTE_PRICE,
    VIOLATION,
    Trajectory,
    has_traffic,
    is_stop,
    ring_of,
    sum_up_route,
)


@device
def unpack(tables: SearchTables, plans: Plans, row: int, path: Trajectory) -> None:
    """The plan must be whole. No hub's room is for sale afterwards, and the focus is on everyone."""
    net = tables.net
    _clear(net, path)
    _allocate(tables, plans.is_open[row], plans.hub_of[row], path)
    for side in range(2):
        _link(net, plans.tour[row, side, : net.stops[side]], path, side)
    for route in team.lanes(2 * max(path.totals[RINGS], path.totals[RINGS + 1])):
        sum_up_route(net, path, route, True)
    team.copy(tables.served, path.focus)
    if team.leader():
        path.totals[HUB_PRICE], path.totals[FOCUS] = net.overload_rate, len(tables.served)
    team.sync()


@device
def _clear(net: Network, path: Trajectory) -> None:
    team.sync()
    team.fill(path.totals[:ROUTE_PRICE], 0)
    team.fill(path.members, 0)
    team.fill(path.hub_of, net.hubs)
    for side in range(2):
        team.copy(net.hub_capacity, path.hub_room[side])
        team.fill(path.fleet[side], 0)
    for node in team.lanes(len(path.node)):
        fields = path.node[node]
        fields[AFTER] = fields[BEFORE] = node
        fields[LEG] = fields[LEG_IN] = 0
        fields[ROUTE], fields[HUB] = (0, net.hubs) if is_stop(net, node) else (node - ring_of(net, 0), 0)
    for route in team.lanes(len(path.route)):
        for field in range(path.route.shape[1]):
            path.route[route, field] = 0
    team.sync()


@device
def _allocate(tables: SearchTables, is_open: Any, hub_of: Any, path: Trajectory) -> None:
    net = tables.net
    cost = excess = forbidden = opened = 0
    for place in team.lanes(len(tables.served)):
        customer = tables.served[place]
        path.hub_of[customer] = hub = hub_of[customer]
        pickup, delivery = needs(net, customer)
        team.add_atomically(path.hub_room[0], hub, -pickup)
        team.add_atomically(path.hub_room[1], hub, -delivery)
        team.add_atomically(path.members, hub, 1)
        cost += service_at(net, customer, hub)
        forbidden += 0 if is_allowed(net, customer, hub) else 1
    team.sync()
    for start in range(0, net.hubs, team.width()):
        hub = start + team.lane()
        is_listed = hub < net.hubs and is_open[hub]
        before, added = team.tally(is_listed)
        if is_listed:
            path.opened[opened + before] = hub
            cost += net.hub_cost[hub]
            excess += overload(net, path.hub_room[0, hub], path.hub_room[1, hub])
        opened += added
    for place in team.lanes(len(tables.served) if net.has_flows else 0):
        cost += _sum_flows(net, path, tables.served[place])
    cost, violation = team.total(cost), team.total(violation_of(net, excess, forbidden))
    if team.leader():
        path.totals[COST], path.totals[VIOLATION], path.totals[OPEN] = cost, violation, opened
    team.sync()


@device
def _sum_flows(net: Network, path: Trajectory, customer: int) -> int:
    """Fills in a customer's traffic, and returns the cost of transferring what it sends. For one lane."""
    cost = 0
    for way in range(2 if has_traffic(net, path) else 1):
        for hub in range(net.hubs if has_traffic(net, path) else 0):
            path.traffic[customer, hub, way] = 0
        for entry in range(partners_of(net, way, customer)):
            partner, amount = flow_at(net, way, customer, entry)
            if has_traffic(net, path):
                path.traffic[customer, path.hub_of[partner], way] += amount
            if amount and way == OUT:
                cost += amount * net.transfer[path.hub_of[customer], path.hub_of[partner]]
    return cost


@device
def _link(net: Network, tour: Any, path: Trajectory, side: int) -> None:
    rings = 0
    for start in range(0, len(tour), team.width()):
        place = start + team.lane()
        is_first = place < len(tour) and tour[place] & FIRST != 0
        before, added = team.tally(is_first)
        if place < len(tour):
            ring = ring_of(net, 2 * (rings + before - (0 if is_first else 1)) + side)
            stop = side * net.customers + (tour[place] & STOP)
            is_last = place + 1 == len(tour) or tour[place + 1] & FIRST != 0
            path.node[stop, AFTER] = ring if is_last else side * net.customers + tour[place + 1]
            if is_first:
                path.node[ring, AFTER], path.node[ring, HUB] = stop, path.hub_of[tour[place] & STOP]
                if has_rules(net):
                    path.route[ring - ring_of(net, 0), VEHICLE] = type_in(tour[place])
        rings += added
    if team.leader():
        path.totals[RINGS + side] = rings
    team.sync()
