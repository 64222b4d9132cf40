"""Whole trucks in hub choice.

A step descends on ever steeper ramps, and last on whole trucks. A lane whose last truck is nearly empty so sheds that
load, and the others fill up.
"""

from .....backends import team
from .....backends.kernel import device
from .....backends.rng import below
from ....kernels.copies import KEPT, NOW
from ....kernels.lanes import (
    CLOSED,
    ON_AVERAGE,
    Lanes,
    cost_of_adding,
    hub_at,
    lane_cost,
    late_cost,
    merge_thin_lanes,
    plain_way,
    reroute,
    round_trip_cost,
)
from ....kernels.tables import IN, OUT
from ....model.plan.haul import DIRECT
from .clusters import Nodes, Trucks, Walker, lanes_of
from .doors import tally_cluster

_STEEPER = 3  # times, from one descent to the next
_STEEPEST = 64
_FIRST_AFTER_A_KICK = 1, 2, 3
_FIRST_AFTER_A_SHAKE = 2, 3, 5, 8, 16, 32


@device
def cost_of_moving(trucks: Trucks, walker: Walker, node: int, old: int, new: int) -> int:
    """For a node's flows, from one cluster to another.

    Each pair of clusters is priced as if it alone changed, which is exact unless pairs share a lane.
    """
    lanes, cost = lanes_of(walker), 0
    for other in range(walker.cluster_count):
        sent, received = walker.traffic[OUT, other, node], walker.traffic[IN, other, node]
        if other == old:
            sent, received = sent - walker.traffic[IN, new, node], received - walker.traffic[OUT, new, node]
        for turn in range(0 if other == new or not (sent or received) else 2 if other == old else 4):
            own, amount = old if turn >= 2 else new, received if turn & 1 else sent
            origin, destination = (other, own) if turn & 1 else (own, other)
            if trucks.haulage.round_trip is not None and lanes.through[own, other] == lanes.through[other, own]:
                if not turn & 1:  # both directions share their trucks, so they are priced together
                    unit, third = (-1 if turn else 1) * (1 << trucks.flow_bits), lanes.through[own, other]
                    cost += cost_of_adding(
                        trucks.haulage, lanes, own, other, third, sent * unit, walker.steepness, received * unit
                    )
            elif amount:
                more, third = (-amount if turn >= 2 else amount) << trucks.flow_bits, lanes.through[origin, destination]
                cost += cost_of_adding(trucks.haulage, lanes, origin, destination, third, more, walker.steepness)
    return cost


@device
def cost_of_relocating(trucks: Trucks, walker: Walker, cluster: int, new: int) -> int:
    """For a cluster's lanes."""
    lanes = lanes_of(walker)
    at_home = _cost_from(trucks, lanes, cluster, lanes.site[cluster], walker.steepness)
    return _cost_from(trucks, lanes, cluster, new, walker.steepness) - at_home


@device
def _cost_from(trucks: Trucks, lanes: Lanes, cluster: int, hub: int, steepness: int) -> int:
    cost = 0
    for other in range(lanes.slots):
        for is_inward in range(0 if other == cluster or lanes.site[other] == CLOSED else 2):
            pair = (other, cluster) if is_inward else (cluster, other)
            origin, destination = (lanes.site[other], hub) if is_inward else (hub, lanes.site[other])
            if trucks.haulage.round_trip is None:
                cost += lane_cost(trucks.haulage, origin, destination, lanes.load[pair], steepness)
            elif is_inward:
                back = lanes.load[cluster, other]
                cost += round_trip_cost(trucks.haulage, origin, destination, lanes.load[pair], back, steepness)
            cost += late_cost(
                trucks.haulage, origin, destination, hub_at(lanes, lanes.through[pair]), lanes.between[pair]
            )
    return cost


@device
def restore_lanes(trucks: Trucks, walker: Walker) -> None:
    """To the ways of the KEPT copy."""
    for origin in range(walker.cluster_count):
        for destination in range(walker.cluster_count):
            reroute(lanes_of(walker), origin, destination, walker.through[KEPT, origin, destination])
    walker.steepness = trucks.last_steepness


@device
def loosen_lanes(trucks: Trucks, walker: Walker, is_shaken: bool, key: int) -> None:
    """Begins a step's descents. No flow changes trucks at a hub that has closed, and one pair may try a new way."""
    lanes, count = lanes_of(walker), walker.cluster_count
    for origin in range(count):
        for destination in range(count):
            third = lanes.through[origin, destination]
            if third == DIRECT or min(lanes.site[origin], lanes.site[destination], lanes.site[third]) == CLOSED:
                reroute(lanes, origin, destination, plain_way(trucks.haulage, lanes, origin, destination))
    origin, destination, third = below(key, 0, count), below(key, 1, count), below(key, 2, count)
    is_open = min(lanes.site[origin], lanes.site[destination], lanes.site[third]) != CLOSED
    if trucks.haulage.may_change_trucks and is_shaken and is_open and origin != destination:
        reroute(lanes, origin, destination, DIRECT if third in (origin, destination) else third)
        if trucks.haulage.round_trip is not None:
            reroute(lanes, destination, origin, lanes.through[origin, destination])
    after_a_shake = _FIRST_AFTER_A_SHAKE[below(key, 3, len(_FIRST_AFTER_A_SHAKE))]
    first = after_a_shake if is_shaken else _FIRST_AFTER_A_KICK[below(key, 3, len(_FIRST_AFTER_A_KICK))]
    walker.steepness = 1 if trucks.last_steepness == ON_AVERAGE else first
    team.fill(walker.has_changed, True)


@device
def steepen(nodes: Nodes, walker: Walker) -> bool:
    """Goes on to the step's next descent, if there is one."""
    trucks, steepness = nodes.trucks, walker.steepness
    if steepness == trucks.last_steepness:
        return False
    is_last = steepness * _STEEPER > _STEEPEST or trucks.last_steepness == ON_AVERAGE
    steepness = trucks.last_steepness if is_last else steepness * _STEEPER
    walker.steepness = steepness
    team.fill(walker.has_changed, True)
    for turn in range(2 if trucks.haulage.may_change_trucks else 0):
        in_pairs = trucks.haulage.round_trip is not None and turn == 0
        for origin in range(walker.cluster_count):
            if nodes.doors is not None and walker.site[NOW, origin] != CLOSED:
                tally_cluster(nodes, walker, origin, 2 if in_pairs else 1)
            late = None if nodes.doors is None else walker.late
            merge_thin_lanes(trucks.haulage, lanes_of(walker), origin, steepness, in_pairs, late)
    return True


@device
def keep_lanes(walker: Walker, copy: int) -> None:
    for origin in range(walker.cluster_count):
        team.copy(walker.through[NOW, origin], walker.through[copy, origin])
