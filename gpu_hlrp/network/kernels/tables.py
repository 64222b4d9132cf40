"""An instance as integer tables. `scaling` builds them."""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import NEVER, device

COST_LIMIT = 1 << 54  # no plan costs more
TIED = 1 << 15  # marks an entry of `ranking` whose successor is just as near
NODE = TIED - 1
NO_VEHICLE = -1  # the room before the first stop, which nothing fits
MOST_RANKED = 512  # nodes, for the table `rank`
BULGE_BITS = 8
OUT, IN = 0, 1


class Network(NamedTuple):
    """Nodes are numbered customers first, so hub `h` is node `customers + h`."""

    customers: int
    hubs: int
    open_count: int  # 0 where it is free
    has_one_room: bool  # at a hub, for both sides together
    is_symmetric: bool
    has_directed_legs: bool  # any that differ the other way, in length or in time
    two_sided: bool  # every customer has a pickup and a delivery
    has_flows: bool  # false also where flows cost nothing to transfer
    vehicle_capacity: int
    vehicle_cost: int
    capacity_needed: int  # of all open hubs together
    least_capacity: int  # the same, if all who may be are left out
    fewest_routes: int  # that the loads need, in vehicles that do not dwarf the usual type
    overload_rate: int  # see `fitness`
    hub_mask: int  # the bits that the number of a hub, or of none, needs
    round_up: int  # these two round a distance that comes from `point`; see `distance`
    round_mask: int
    rate: np.ndarray  # int64 [side]: the cost of a unit of distance
    stops: np.ndarray  # int64 [side]: how many customers it visits
    distance: np.ndarray  # int32 [from node, to node]
    arrival: np.ndarray  # int32 [to node, from node]; the same array where distances are symmetric
    point: np.ndarray  # int32 [node, axis]: in place of those two, which are then empty
    bulge: np.ndarray  # int32 [chord >> BULGE_BITS]: how much longer the way over a sphere is; empty on a plane
    ranking: np.ndarray  # uint16 [customer, place]: all nodes, nearest first, the last repeated as padding
    rank: np.ndarray  # uint16 [node, customer]: `ranks_in`, shifted past `hub_mask` and padded; may be empty
    load: np.ndarray  # int32 [side, customer]: what joins a route
    need: np.ndarray  # int64 [side, customer]: what it takes of a hub's room. With one room, both sides are that
    visited: np.ndarray  # bool [side, customer]
    hub_cost: np.ndarray  # int64 [hub]
    hub_capacity: np.ndarray  # int64 [hub]
    required: np.ndarray  # bool [hub]
    allowed: np.ndarray  # bool [customer, hub]
    service: np.ndarray  # int64 [customer, hub]: allocation cost, full loads, and handling at the first hub
    handled: np.ndarray  # int64 [customer]: its product with `handling` is the service, where those two are empty
    handling: np.ndarray  # int64 [hub]
    transfer: np.ndarray  # int64 [from hub, to hub]: for a unit of flow, with handling at the second hub
    late_rate: int  # the part of that which a late one pays
    # Flows are held in one of two forms, and the other is empty. Those from a customer to itself are left out.
    dense_flow: np.ndarray  # int32 [OUT or IN, customer, partner], padded with a row and some columns of zeros
    flow_start: np.ndarray  # int32 [OUT or IN, customer]: where its entries begin in the next two
    flow_partner: np.ndarray  # int32 [OUT or IN, entry]
    flow_amount: np.ndarray  # int32 [OUT or IN, entry]
    # The rest is for searches of routes. With a fleet, the vehicle's capacity above is the largest of all types, and
    # its costs are the lowest.
    has_windows: bool  # at customers
    has_directed_routes: bool  # which must keep their first stop and their direction
    most_stops: int  # of a route
    least_route_cost: int  # that a penalty reckons with, also where driving is free
    dearest_excess: int  # the highest penalty for a unit of it, at which no sum of them overflows
    no_link: np.ndarray  # bool [from hub, to hub]: no road for a transfer; empty if there is always one
    sum_rules: tuple[Any, ...]  # see `rules`
    order_rules: tuple[Any, ...]
    fleet: Any  # or None; see `fleet`
    goes_one_way: Any  # bool [type], or None if all return; see `legs`
    unserved_cost: Any  # int64 [customer], NEVER for one that must be served; or None if all must
    most_trips: Any = None  # that any route may make, if that is more than one; see `routes/reloads.py`


def ranks_in(ranking: np.ndarray) -> np.ndarray:
    """[customer, node]: how near it is, as a rank. Nodes that are tied share one."""
    rank, untied = np.empty_like(ranking), ranking < TIED
    np.put_along_axis(rank, ranking & NODE, np.cumsum(untied, axis=1, dtype=np.uint16) - untied, axis=1)
    return rank


@device
def has_rules(net: Network) -> bool:
    """Beyond one capacity, so that a feasible plan may be hard to find."""
    return len(net.sum_rules) + len(net.order_rules) > 1 or net.fleet is not None or net.unserved_cost is not None


@device
def has_trips(net: Network) -> bool:
    return net.most_trips is not None


@device
def is_optional(net: Network, customer: int) -> bool:
    return net.unserved_cost is not None and net.unserved_cost[customer] != NEVER


@device
def is_carrier(net: Network, hub: int) -> bool:
    """The number of hubs stands for none. A customer that has a load and no hub is left to a carrier."""
    return net.unserved_cost is not None and hub == net.hubs


@device
def most_gain(net: Network, old: int, new: int) -> int:
    """That a unit of flow can have if one of its ends changes hubs: the way between those, and being on time."""
    return net.transfer[old, new] + net.late_rate


@device
def is_dense(net: Network) -> bool:
    return net.dense_flow.shape[1] > 0


@device
def partners_of(net: Network, way: int, customer: int) -> int:
    return net.customers if is_dense(net) else net.flow_start[way, customer + 1] - net.flow_start[way, customer]


@device
def flow_at(net: Network, way: int, customer: int, entry: int) -> tuple[int, int]:
    """The partner and the amount, for an entry below `partners_of`."""
    if is_dense(net):
        return entry, net.dense_flow[way, customer, entry]
    place = net.flow_start[way, customer] + entry
    return net.flow_partner[way, place], net.flow_amount[way, place]


@device
def flow_between(net: Network, way: int, customer: int, partner: int) -> int:
    if is_dense(net):
        return net.dense_flow[way, customer, partner]
    low, high = net.flow_start[way, customer], net.flow_start[way, customer + 1]
    while low < high:
        middle = (low + high) >> 1
        if net.flow_partner[way, middle] == partner:
            return net.flow_amount[way, middle]
        low, high = (middle + 1, high) if net.flow_partner[way, middle] < partner else (low, middle)
    return 0


@device
def distance(net: Network, origin: int, destination: int) -> int:
    if len(net.distance):
        return net.distance[origin, destination]
    across, up = net.point[origin, 0] - net.point[destination, 0], net.point[origin, 1] - net.point[destination, 1]
    if len(net.bulge) == 0:
        return team.whole_root(across * across + up * up) + net.round_up & net.round_mask
    through = net.point[origin, 2] - net.point[destination, 2]
    chord = team.whole_root(across * across + up * up + through * through)
    return chord + net.bulge[chord >> BULGE_BITS]


@device
def way_to(net: Network, customer: int, origin: int) -> int:
    """The same as `distance` to the customer, but from the customer's own row, which is likelier to be cached."""
    return net.arrival[customer, origin] if len(net.distance) else distance(net, origin, customer)


@device
def service_at(net: Network, customer: int, hub: int) -> int:
    return net.service[customer, hub] if len(net.service) else net.handled[customer] * net.handling[hub]


@device
def is_allowed(net: Network, customer: int, hub: int) -> bool:
    return len(net.allowed) == 0 or net.allowed[customer, hub]


@device
def needs(net: Network, customer: int) -> tuple[int, int]:
    return net.need[0, customer], net.need[1, customer]


@device
def overload(net: Network, pickup_room: int, delivery_room: int) -> int:
    return max(0, -pickup_room) + (0 if net.has_one_room else max(0, -delivery_room))


@device
def fitness(net: Network, cost: int, violation: int) -> int:
    """Lower is better, and every feasible plan is below every infeasible one."""
    return cost + (2 * COST_LIMIT + violation * net.overload_rate if violation > 0 else 0)


@device
def most_violation(net: Network) -> int:
    """That `fitness` has room for."""
    return (1 << 61) // net.overload_rate


@device
def is_feasible(score: int) -> bool:
    return score < 2 * COST_LIMIT


@device
def violation_of(net: Network, excess: int, forbidden: int) -> int:
    """A customer at a hub that it may not use counts as a vehicle load of excess."""
    return excess + forbidden * net.vehicle_capacity


@device
def round_trip(net: Network, customer: int, hub: int) -> int:
    there = distance(net, customer, net.customers + hub)
    return 2 * there if net.is_symmetric else there + net.arrival[customer, net.customers + hub]


@device
def has_room(net: Network, room: Any, customer: int, hub: int) -> bool:
    """And whether the customer may use the hub."""
    pickup, delivery = needs(net, customer)
    return room[0, hub] >= pickup and room[1, hub] >= delivery and is_allowed(net, customer, hub)


@device
def take_room(net: Network, room: Any, customer: int, hub: int, sign: int) -> None:
    pickup, delivery = needs(net, customer)
    room[0, hub] -= sign * pickup
    room[1, hub] -= sign * delivery


@device
def added_violation(net: Network, room: Any, customer: int, hub: int, sign: int) -> int:
    """Of a customer that joins a hub (sign 1) or leaves it (sign -1)."""
    pickup, delivery = needs(net, customer)
    excess = overload(net, room[0, hub] - sign * pickup, room[1, hub] - sign * delivery)
    excess -= overload(net, room[0, hub], room[1, hub])
    return violation_of(net, excess, 0 if is_allowed(net, customer, hub) else sign)


@device
def board(net: Network, room: int, load: int) -> tuple[int, int]:
    """Sun's cut of a tour into routes: a stop joins the current vehicle if it fits, and otherwise takes a new one.

    Returns all ones if it fits and 0 if not, and the room that is left. A mask, since no branch could predict which.
    """
    fits = ~((room - load) >> 63)
    return fits, (room & fits | net.vehicle_capacity & ~fits) - load
