"""An instance as integer tables. `scaling` builds them."""

from typing import Any, NamedTuple

import numpy as np

from ...backends.kernel import as_int64, device

COST_LIMIT = 1 << 54  # no plan costs more
TIED = 1 << 15  # marks an entry of `ranking` whose successor is just as near
NODE = TIED - 1
NO_VEHICLE = -1  # the room before the first stop, which nothing fits
OUT, IN = 0, 1


class Network(NamedTuple):
    """Nodes are numbered customers first, so hub `h` is node `customers + h`."""

    customers: int
    hubs: int
    open_count: int  # 0 where it is free
    combined: bool
    two_sided: bool  # every customer has a pickup and a delivery
    has_flows: bool  # false also where flows cost nothing to transfer
    vehicle_capacity: int
    vehicle_cost: int
    capacity_needed: int  # of all open hubs together
    overload_rate: int  # see `fitness`
    rate: np.ndarray  # int64 [side]: the cost of a unit of distance
    stops: np.ndarray  # int64 [side]: how many customers it visits
    distance: np.ndarray  # int32 [from node, to node]
    arrival: np.ndarray  # int32 [to node, from node]; the same array where distances are symmetric
    ranking: np.ndarray  # uint16 [customer, place]: all nodes, nearest first, the last repeated as padding
    load: np.ndarray  # int32 [side, customer]
    visited: np.ndarray  # bool [side, customer]
    hub_cost: np.ndarray  # int64 [hub]
    hub_capacity: np.ndarray  # int64 [hub]
    required: np.ndarray  # bool [hub]
    allowed: np.ndarray  # bool [customer, hub]
    service: np.ndarray  # int64 [customer, hub]: allocation cost, and handling at the first hub
    transfer: np.ndarray  # int64 [from hub, to hub]: for a unit of flow, with handling at the second hub
    # Flows are held in one of two forms, and the other is empty. Those from a customer to itself are left out.
    dense_flow: np.ndarray  # int32 [OUT or IN, customer, partner], padded with a row and some columns of zeros
    flow_start: np.ndarray  # int32 [OUT or IN, customer]: where its entries begin in the next two
    flow_partner: np.ndarray  # uint16 [OUT or IN, entry]
    flow_amount: np.ndarray  # int32 [OUT or IN, entry]


@device
def is_dense(net: Network) -> bool:
    return net.dense_flow.shape[1] > 0


@device
def needs(net: Network, customer: int) -> tuple[int, int]:
    """What a customer takes of its hub's pickup room and delivery room. Combined, each is the whole capacity."""
    pickup, delivery = net.load[0, customer], net.load[1, customer]
    return (pickup + delivery, pickup + delivery) if net.combined else (as_int64(pickup), as_int64(delivery))


@device
def overload(net: Network, pickup_room: int, delivery_room: int) -> int:
    return max(0, -pickup_room) + (0 if net.combined else max(0, -delivery_room))


@device
def fitness(net: Network, cost: int, violation: int) -> int:
    """Lower is better, and every feasible plan is below every infeasible one."""
    return cost + (2 * COST_LIMIT + violation * net.overload_rate if violation > 0 else 0)


@device
def is_feasible(score: int) -> bool:
    return score < 2 * COST_LIMIT


@device
def violation_of(net: Network, excess: int, forbidden: int) -> int:
    """A customer at a hub that it may not use counts as a vehicle load of excess."""
    return excess + forbidden * net.vehicle_capacity


@device
def round_trip(net: Network, customer: int, hub: int) -> int:
    return net.arrival[customer, net.customers + hub] + net.distance[customer, net.customers + hub]


@device
def has_room(net: Network, room: Any, customer: int, hub: int) -> bool:
    """And whether the customer may use the hub."""
    pickup, delivery = needs(net, customer)
    return room[0, hub] >= pickup and room[1, hub] >= delivery and net.allowed[customer, hub]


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
    return violation_of(net, excess, 0 if net.allowed[customer, hub] else sign)


@device
def board(net: Network, room: int, load: int) -> tuple[int, int]:
    """Sun's cut of a tour into routes: a stop joins the current vehicle if it fits, and otherwise takes a new one.

    Returns all ones if it fits and 0 if not, and the room that is left. A mask, since no branch could predict which.
    """
    fits = ~((room - load) >> 63)
    return fits, (room & fits | net.vehicle_capacity & ~fits) - load
