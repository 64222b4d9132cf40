"""A plan under search, in a form where taking out or putting in a stop takes constant time.

Each route is a ring of linked nodes: its stops, and one node that stands for its hub. Customer c's stop on a side is
node `side * customers + c`. The rings' own nodes follow, and a route's number is even or odd as its side is.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import device
from ..tables import IN, OUT, Network, added_violation, distance, flow_at, has_rules, partners_of, service_at, take_room
from .driving import END, ENDS_AT, NEXT, ROW, drive
from .summary import BILL, FIELDS, IS_STALE, LENGTH, LOAD, OVERLOAD, OVERRUN, PLAIN_FIELDS, POST, SIZE, VEHICLE
from .vehicles import PACE, PER_HUB, RATE, settle

# The fields of a node, in one 32-byte memory sector. LEG leads to the next node, and LEG_IN comes from the one before.
AFTER, BEFORE, LEG, LEG_IN, ROUTE, HUB = range(6)
# Of the route up to a node. TURNING is how much longer that would be if driven the other way.
PLACE, CARRIED, TURNING = range(3)

# The entries of the totals.
COST = 0
VIOLATION = 1  # overload of hubs, in load units
HUB_PRICE = 2  # of a unit of violation
HEAT = 3  # the cost that temperatures are shares of
OPEN, FOCUS = 4, 5  # the lengths of those lists
ROUTES = 6  # and 7, by side: those with stops
RINGS = 8  # and 9: those that have been in use; all further ones are empty
IS_SQUEEZED = 10  # 1 while the prices rise until no limit is broken
USUAL_HUB_PRICE = 11  # to go back to after a squeeze
FAULTS = 12  # of all routes together, under rules
# Each of these is the first of three, one for each kind of limit. Without rules, only BY_LOAD is in use.
BROKEN = 13  # how many routes break it
ROUTE_PRICE = 16  # see `fees`; 0 where none may
USUAL_ROUTE_PRICE = 19
BY_LOAD, BY_TIME, BY_FLEET = range(3)
_ENTRIES = 24  # so that two plans share no cache line

_SPARE_RINGS = 64
_TRAFFIC_PER_FLOW = 8  # the table of traffic may be this much larger than the flows that it sums


class Trajectory(NamedTuple):
    """One plan, or all of them along a first axis."""

    node: np.ndarray  # int32 [node, field]
    route: np.ndarray  # int64 [route, field]
    along: np.ndarray  # int64 [node, field]
    totals: np.ndarray  # int64 [entry]
    opened: np.ndarray  # int32 [place]: the open hubs
    hub_of: np.ndarray  # int32 [customer]; the number of hubs stands for none
    members: np.ndarray  # int64 [hub]
    hub_room: np.ndarray  # int64 [side, hub]
    traffic: np.ndarray  # int32 [customer, hub or none, OUT or IN]: its flow with that hub's customers; may be empty
    focus: np.ndarray  # int32 [place]: the customers around which to search
    # Only for rules.
    timetable: np.ndarray  # int64 [node, field]: of the leg that leaves it
    fleet: np.ndarray  # int64 [side, hub and type]: the vehicles in use

    @classmethod
    def blank(cls, xp: Any, net: Network, count: int) -> "Trajectory":
        def array(kind: type, *shape: int) -> Any:
            return xp.zeros((count, *shape), kind)

        routes = 2 * (net.customers + _SPARE_RINGS)
        nodes = 2 * net.customers + routes
        has_traffic = net.customers * net.hubs <= _TRAFFIC_PER_FLOW * (net.dense_flow.size + net.flow_amount.size) // 2
        return cls(
            node=array(np.int32, nodes, 8),
            route=array(np.int64, routes, FIELDS if has_rules(net) else PLAIN_FIELDS),
            along=array(np.int64, nodes, TURNING + 1),
            totals=array(np.int64, _ENTRIES),
            opened=array(np.int32, net.hubs),
            hub_of=array(np.int32, net.customers),
            members=array(np.int64, net.hubs + 8),
            hub_room=array(np.int64, 2, net.hubs + 8),
            traffic=array(np.int32, net.customers if has_traffic else 1, net.hubs + 1 if has_traffic else 1, 2),
            focus=array(np.int32, net.customers + 1),
            timetable=array(np.int64, nodes if has_rules(net) else 1, ROW),
            fleet=array(np.int64, 2, net.hubs * len(net.rules.vehicle) + 8 if has_rules(net) else 1),
        )


@device
def one_of(every: Trajectory, at: int) -> Trajectory:
    return Trajectory(
        every.node[at], every.route[at], every.along[at], every.totals[at], every.opened[at], every.hub_of[at],
        every.members[at], every.hub_room[at], every.traffic[at], every.focus[at], every.timetable[at], every.fleet[at],
    )  # fmt: skip


@device
def ring_of(net: Network, route: int) -> int:
    return 2 * net.customers + route


@device
def is_stop(net: Network, node: int) -> bool:
    return node < 2 * net.customers


@device
def site_of(net: Network, side: int, node: int, hub: int) -> int:
    """Where a node of one of this hub's routes is, as `distance` numbers it."""
    return node - side * net.customers if is_stop(net, node) else net.customers + hub


@device
def sum_up_route(net: Network, path: Trajectory, route: int, has_new_legs: bool) -> None:
    """Works out all that follows from a ring's AFTER links and its hub. For one lane."""
    side = route & 1
    node = ring = ring_of(net, route)
    hub = path.node[ring, HUB]
    size = load = length = turning = 0
    while True:
        after = path.node[node, AFTER]
        here, there = site_of(net, side, node, hub), site_of(net, side, after, hub)
        if has_new_legs:
            path.node[node, LEG] = path.node[after, LEG_IN] = distance(net, here, there)
            path.node[after, BEFORE] = node
            path.node[after, ROUTE] = route
            path.node[after, HUB] = hub
        length += path.node[node, LEG]
        if has_rules(net):
            path.timetable[node, ENDS_AT], path.timetable[node, NEXT] = there, END if after == ring else after
        if after == ring:
            break
        size += 1
        load += net.load[side, there]
        turning += 0 if net.is_symmetric else net.distance[there, here] - path.node[node, LEG]
        path.along[after, PLACE], path.along[after, CARRIED], path.along[after, TURNING] = size, load, turning
        node = after
    if has_new_legs:
        summary = path.route[route]
        change_route(net, path, route, load - summary[LOAD], size - summary[SIZE], length - summary[LENGTH])
        if has_rules(net):
            _book_route(net, path, route, hub)
    path.route[route, IS_STALE] = 0


@device
def change_route(net: Network, path: Trajectory, route: int, load: int, size: int, length: int) -> None:
    """Adds to a route's sums and the plan's totals. Many threads may at once, and their order does not matter."""
    summary = path.route[route]
    old_load, old_size = team.add_atomically(summary, LOAD, load), team.add_atomically(summary, SIZE, size)
    team.add_atomically(summary, LENGTH, length)
    vehicles = min(old_size + size, 1) - min(old_size, 1)
    if vehicles:
        team.add_atomically(path.totals, ROUTES + (route & 1), vehicles)
    if not has_rules(net):
        team.add_atomically(path.totals, COST, length * net.rate[route & 1] + vehicles * net.vehicle_cost)
        capacity = net.vehicle_capacity
        overloaded = (1 if old_load + load > capacity else 0) - (1 if old_load > capacity else 0)
        if overloaded:
            team.add_atomically(path.totals, BROKEN + BY_LOAD, overloaded)


@device
def _book_route(net: Network, path: Trajectory, route: int, hub: int) -> None:
    """Under rules, a route leaves the plan's totals as it was, and enters them as it is. No other thread changes it."""
    summary, side, types = path.route[route], route & 1, len(net.rules.vehicle)
    for sign in range(-1, 2, 2):
        if sign > 0:
            if net.rules.is_timed:
                pace = net.rules.vehicle[summary[VEHICLE], PACE]
                drive(net, side, hub, pace, path.timetable, ring_of(net, route), summary)
            settle(net, side, summary)
            summary[POST] = 1 + hub * types + summary[VEHICLE] if summary[SIZE] else 0
        team.add_atomically(path.totals, COST, sign * summary[BILL])
        if summary[OVERLOAD] + summary[OVERRUN]:
            team.add_atomically(path.totals, FAULTS, sign * (summary[OVERLOAD] + summary[OVERRUN]))
            team.add_atomically(path.totals, BROKEN + BY_LOAD, sign * min(summary[OVERLOAD], 1))
            team.add_atomically(path.totals, BROKEN + BY_TIME, sign * min(summary[OVERRUN], 1))
        if summary[POST] and net.rules.has_fleets:
            in_use = team.add_atomically(path.fleet[side], summary[POST] - 1, sign)
            if max(in_use, in_use + sign) > net.rules.vehicle[(summary[POST] - 1) % types, PER_HUB]:
                team.add_atomically(path.totals, BROKEN + BY_FLEET, sign)


@device
def broken_routes(path: Trajectory) -> int:
    return path.totals[BROKEN + BY_LOAD] + path.totals[BROKEN + BY_TIME] + path.totals[BROKEN + BY_FLEET]


@device
def is_broken(net: Network, path: Trajectory, route: int) -> bool:
    summary = path.route[route]
    if has_rules(net):
        in_use = path.fleet[route & 1, summary[POST] - 1] if summary[POST] else 0
        return summary[OVERLOAD] + summary[OVERRUN] > 0 or in_use > net.rules.vehicle[summary[VEHICLE], PER_HUB]
    return summary[LOAD] > net.vehicle_capacity


@device
def rate_of(net: Network, path: Trajectory, route: int) -> int:
    return net.rules.vehicle[path.route[route, VEHICLE], RATE + (route & 1)] if has_rules(net) else net.rate[route & 1]


@device
def sum_up_stale_routes(net: Network, path: Trajectory, first: int, stride: int) -> None:
    """For one lane, which takes every so many routes."""
    for route in range(first, 2 * max(path.totals[RINGS], path.totals[RINGS + 1]), stride):
        if path.route[route, IS_STALE]:
            sum_up_route(net, path, route, False)


@device
def has_traffic(net: Network, path: Trajectory) -> bool:
    return path.traffic.shape[1] > net.hubs


@device
def transfer_change(net: Network, path: Trajectory, customer: int, old: int, new: int) -> int:
    """In the cost of a customer's flows, if it alone went from one hub to another. For any lane."""
    change = 0
    if has_traffic(net, path):
        for place in range(path.totals[OPEN]):
            hub = path.opened[place]
            change += path.traffic[customer, hub, OUT] * (net.transfer[new, hub] - net.transfer[old, hub])
            change += path.traffic[customer, hub, IN] * (net.transfer[hub, new] - net.transfer[hub, old])
        return change
    for way in range(2):
        for entry in range(partners_of(net, way, customer)):
            partner, amount = flow_at(net, way, customer, entry)
            hub = path.hub_of[partner]
            if amount and way == OUT:
                change += amount * (net.transfer[new, hub] - net.transfer[old, hub])
            elif amount:
                change += amount * (net.transfer[hub, new] - net.transfer[hub, old])
    return change


@device
def reallocate(net: Network, path: Trajectory, customer: int, new: int) -> None:
    """Gives a customer another hub, and books all but its routes. For the whole team, and one team at a time."""
    old = path.hub_of[customer]
    team.sync()
    if team.leader():
        change = service_at(net, customer, new) - service_at(net, customer, old)
        change += transfer_change(net, path, customer, old, new) if net.has_flows else 0
        team.add_atomically(path.totals, COST, change)
        path.totals[VIOLATION] += added_violation(net, path.hub_room, customer, old, -1)
        path.totals[VIOLATION] += added_violation(net, path.hub_room, customer, new, 1)
        take_room(net, path.hub_room, customer, old, -1)
        take_room(net, path.hub_room, customer, new, 1)
        path.members[old] -= 1
        path.members[new] += 1
        path.hub_of[customer] = new
    team.sync()
    for way in range(2 if has_traffic(net, path) else 0):
        for entry in team.lanes(partners_of(net, way, customer)):
            partner, amount = flow_at(net, way, customer, entry)
            path.traffic[partner, old, 1 - way] -= amount  # what it sends is what its partners receive
            path.traffic[partner, new, 1 - way] += amount
    team.sync()
