"""A plan under annealing, in a form where taking out or putting in a stop takes constant time.

Each route is a ring of linked nodes: its customers, and node `customers + route`, which stands for its hub.
Functions here that change a trajectory are for the leader alone, unless they say otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import device
from ..tables import IN, OUT, Network, added_violation, is_dense, take_room

MOST_REMOVED = 64
NOWHERE = 0xFFFF  # the route of a customer that is on none
# The entries of the totals.
COST = 0
VIOLATION = 1  # overload of hubs, in load units
PENALTY = 2  # the price of a unit of it
HEAT = 3  # the cost that temperatures are shares of
OPEN, FOCUS, REMOVED = 4, 5, 6  # the lengths of those lists
HEEDS_FLOWS = 7  # whether this step's choice of hubs does
ROUTES = 8  # and 9, by side: the route places in use, empty ones included
ENTRIES = 10


class Routes(NamedTuple):
    """One side of one trajectory. In `Trajectory`, each array has an axis for the side in front."""

    after: np.ndarray  # uint16 [node]
    before: np.ndarray  # uint16 [node]
    leg: np.ndarray  # int32 [node]: the distance to the next node
    route_of: np.ndarray  # uint16 [node]
    hub: np.ndarray  # uint16 [route]
    size: np.ndarray  # uint16 [route]
    room: np.ndarray  # int32 [route]; -1 while it is empty, so that nothing fits
    ruined_in: np.ndarray  # uint32 [route]: the key of the last step that took a stop from it
    cheapest: np.ndarray  # int64 [hub]: scratch for `recreate`
    was_after: np.ndarray  # uint16 [removal]


class Trajectory(NamedTuple):
    """One trajectory, or all of them along a first axis."""

    routes: Routes
    totals: np.ndarray  # int64 [entry]
    opened: np.ndarray  # uint16 [slot]: the open hubs
    hub_of: np.ndarray  # uint16 [customer]; a removed customer keeps its hub until it gets another
    members: np.ndarray  # int32 [hub]
    hub_room: np.ndarray  # int64 [side, hub]
    traffic: np.ndarray  # int32 [OUT or IN, hub or none, customer]: its flow to and from that hub's customers
    focus: np.ndarray  # uint16 [place]: the customers around which to ruin
    removed: np.ndarray  # uint16 [removal]
    was_at: np.ndarray  # uint16 [removal]: its hub
    queue: np.ndarray  # int64 [place]: the removals in the order of their return; see `ruin`

    @classmethod
    def blank(cls, xp: Any, net: Network, count: int) -> "Trajectory":
        def array(kind: type, *shape: int) -> Any:
            return xp.zeros((count, *shape), kind)

        def whole_lines(length: int) -> int:
            """Threads then share no cache line, and an odd count of lines spreads a column over the cache."""
            return -(-length // 32) * 32 + 48

        routes, hubs = whole_lines(net.customers + MOST_REMOVED), whole_lines(net.hubs)
        nodes = net.customers + routes
        customers = whole_lines(net.customers)
        removals = whole_lines(MOST_REMOVED)
        return cls(
            Routes(
                after=array(np.uint16, 2, nodes),
                before=array(np.uint16, 2, nodes),
                leg=array(np.int32, 2, nodes),
                route_of=array(np.uint16, 2, nodes),
                hub=array(np.uint16, 2, routes),
                size=array(np.uint16, 2, routes),
                room=array(np.int32, 2, routes),
                ruined_in=array(np.uint32, 2, routes),
                cheapest=array(np.int64, 2, hubs),
                was_after=array(np.uint16, 2, removals),
            ),
            totals=array(np.int64, whole_lines(ENTRIES)),
            opened=array(np.uint16, hubs),
            hub_of=array(np.uint16, customers),
            members=array(np.int32, hubs),
            hub_room=array(np.int64, 2, hubs),
            traffic=array(np.int32, 2, net.hubs + 1, customers if net.has_flows else 1),
            focus=array(np.uint16, customers),
            removed=array(np.uint16, removals),
            was_at=array(np.uint16, removals),
            queue=array(np.int64, removals),
        )


@device
def part_of(every: Routes, index: int) -> Routes:
    return Routes(
        every.after[index],
        every.before[index],
        every.leg[index],
        every.route_of[index],
        every.hub[index],
        every.size[index],
        every.room[index],
        every.ruined_in[index],
        every.cheapest[index],
        every.was_after[index],
    )


@device
def one_of(every: Trajectory, index: int) -> Trajectory:
    return Trajectory(
        part_of(every.routes, index),
        every.totals[index],
        every.opened[index],
        every.hub_of[index],
        every.members[index],
        every.hub_room[index],
        every.traffic[index],
        every.focus[index],
        every.removed[index],
        every.was_at[index],
        every.queue[index],
    )


@device
def link(net: Network, totals: Any, routes: Routes, side: int, customer: int, before: int) -> None:
    route, after = routes.route_of[before], routes.after[before]
    hub_node = net.customers + routes.hub[route]
    is_first = routes.size[route] == 0
    way_in = net.arrival[customer, before if before < net.customers else hub_node]
    way_on = net.distance[customer, after if after < net.customers else hub_node]
    detour = way_in + way_on - routes.leg[before]
    routes.after[before], routes.after[customer], routes.before[after], routes.before[customer] = (
        customer,
        after,
        customer,
        before,
    )
    routes.leg[before] = way_in
    routes.leg[customer] = way_on
    routes.route_of[customer] = route
    routes.room[route] = (net.vehicle_capacity if is_first else routes.room[route]) - net.load[side, customer]
    routes.size[route] += 1
    totals[COST] += detour * net.rate[side] + (net.vehicle_cost if is_first else 0)


@device
def unlink(net: Network, totals: Any, routes: Routes, side: int, customer: int) -> None:
    route, before, after = routes.route_of[customer], routes.before[customer], routes.after[customer]
    hub_node = net.customers + routes.hub[route]
    is_last = routes.size[route] == 1
    direct = net.distance[before if before < net.customers else hub_node, after if after < net.customers else hub_node]
    detour = routes.leg[before] + routes.leg[customer] - direct
    routes.after[before] = after
    routes.before[after] = before
    routes.leg[before] = direct
    routes.route_of[customer] = NOWHERE
    routes.room[route] = -1 if is_last else routes.room[route] + net.load[side, customer]
    routes.size[route] -= 1
    totals[COST] -= detour * net.rate[side] + (net.vehicle_cost if is_last else 0)


@device
def start_route(net: Network, routes: Routes, route: int, hub: int) -> int:
    """Makes an empty ring, and returns its node."""
    node = net.customers + route
    routes.after[node] = node
    routes.before[node] = node
    routes.leg[node] = 0
    routes.route_of[node] = route
    routes.hub[route] = hub
    routes.size[route] = 0
    routes.room[route] = -1
    routes.ruined_in[route] = 0
    return node


@device
def enrol(net: Network, path: Trajectory, customer: int, hub: int, sign: int) -> None:
    """Books a customer's load and service at a hub (sign 1), or takes them off (sign -1)."""
    path.totals[VIOLATION] += added_violation(net, path.hub_room, customer, hub, sign)
    path.totals[COST] += sign * net.service[customer, hub]
    take_room(net, path.hub_room, customer, hub, sign)
    path.members[hub] += sign


@device
def transfer_at(net: Network, path: Trajectory, customer: int, hub: int) -> int:
    """What the customer's flows would cost if it were at this hub. For any lane."""
    cost = 0
    for slot in range(path.totals[OPEN]):
        other = path.opened[slot]
        cost += path.traffic[OUT, other, customer] * net.transfer[hub, other]
        cost += path.traffic[IN, other, customer] * net.transfer[other, hub]
    return cost


@device
def rehome(net: Network, path: Trajectory, customer: int, hub: int) -> None:
    """Gives a customer another hub, or its first, and reprices its flows. For the whole team."""
    old = path.hub_of[customer]
    team.sync()
    if team.leader():
        path.hub_of[customer] = hub
        if net.has_flows:
            path.totals[COST] += transfer_at(net, path, customer, hub)
            path.totals[COST] -= transfer_at(net, path, customer, old) if old < net.hubs else 0
    team.sync()
    for direction in range(2 if net.has_flows else 0):
        # What it sends is what its partners receive.
        left, joined = path.traffic[1 - direction, old], path.traffic[1 - direction, hub]
        if is_dense(net):
            flow = net.dense_flow[direction, customer]
            for partner in team.lanes(len(flow)):
                left[partner] -= flow[partner]
                joined[partner] += flow[partner]
        else:
            first = net.flow_start[direction, customer]
            for entry in team.lanes(net.flow_start[direction, customer + 1] - first):
                partner, amount = net.flow_partner[direction, first + entry], net.flow_amount[direction, first + entry]
                left[partner] -= amount
                joined[partner] += amount
    team.sync()
