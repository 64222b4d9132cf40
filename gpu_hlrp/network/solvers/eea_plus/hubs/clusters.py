"""The state of hub choice, in which routes are estimated.

A cluster is an open hub's nodes, and keeps them when its hub moves. With sums by cluster, it tries every candidate
site in time that does not depend on its nodes.
"""

from typing import Any, NamedTuple

import numpy as np

from .....backends.kernel import device
from .....backends.records import Ints, Record, Table, layout_of, sized
from ....kernels.copies import NOW
from ....kernels.doors import Doors, Night, all_late
from ....kernels.echelon.pricing import whole_price
from ....kernels.echelon.state import NONE, Decisions, Echelon, decisions_fields, shift
from ....kernels.echelon.terms import Terms
from ....kernels.haulage import Haulage
from ....kernels.lanes import CLOSED, Lanes, add_flow, haul_cost
from ....kernels.routes.reallocation import hub_penalty
from ....kernels.tables import IN, OUT, Network, most_violation, overload
from ....model.plan.haul import DIRECT


class Trucks(NamedTuple):
    haulage: Haulage
    flow_bits: int  # from the unit of the nodes' flows to its own
    last_steepness: int  # by which hub sets are compared; see `lanes`


class NodesDoors(NamedTuple):
    doors: Doors  # whose items are the nodes
    haulage: Haulage


class NodesEchelon(NamedTuple):
    terms: Terms  # whose items are the nodes, in a sample of the periods
    shares: np.ndarray  # int64 [period]: of those that each stands for
    periods: np.ndarray  # int64 [period]: its number in the instance


class Nodes(NamedTuple):
    """What is allocated: customers, districts of them, or routes."""

    net: Network  # for its hubs
    spoke: np.ndarray  # int64 [node, hub]: all costs but transfer
    need: np.ndarray  # int64 [side, node]
    fleet: np.ndarray  # int64 [node, side, hub]: its share of the hub's vehicles; empty where they have no limit
    fleet_room: int  # what those shares may add up to
    fleet_per_load: int  # the share that counts like a unit of load, in an overload
    flow: np.ndarray  # int32 [OUT or IN, node, partner]; empty without flows
    transfer: np.ndarray  # int64 [from hub, to hub], for a unit of that
    late_rate: int  # the part of that which a late one pays
    mass: np.ndarray  # int64 [node]: its flows out and in
    mean_need: int
    gain_quarters: int  # see `likely_gain`. With 4, flows cannot gain more, but for whole trucks
    tolerance: np.ndarray
    temperature: np.ndarray
    peaks: Any = None  # int64 [node, period and side]: in place of `need`, where each period must fit
    trucks: Any = None  # `Trucks`, in place of `transfer`, which then only bounds gains
    echelon: Any = None  # `NodesEchelon`
    doors: Any = None  # `NodesDoors`


class Margin(Record):
    """What a little more load would add to the echelon's price at a cluster."""

    of_demand: int
    of_need: int
    of_handled: int
    if_mended: int  # what its broken limits would spare besides
    broken: int  # changes with their number


class Walker(Decisions):
    cluster_count: int  # no further one was ever in use
    weight: int  # of the penalty for a unit of overload
    lightest: int
    best_score: int
    pinned: int  # a node that stays where this step has put it
    step: int  # the next
    steepness: int
    site: Ints  # [copy, cluster]; CLOSED for one that is not in use
    cluster_of: Ints  # [copy, node]; CLOSED for one that has none yet
    is_open: Ints  # [hub]
    spokes: Ints  # [cluster, hub]
    load: Ints  # [side, cluster]
    peaks: Ints  # [cluster, period and side]
    fleet: Ints  # [cluster, side, hub]; empty where the nodes' is
    traffic: Ints  # [OUT or IN, cluster, node]: the node's flow with that cluster
    haul: Ints  # [from cluster, to cluster]
    through: Ints  # [copy, from cluster, to cluster]. It and the next two make up the lanes, if there are trucks
    between: Ints
    lane_load: Ints
    is_wanted: Ints  # it and the next are for `tally_ways`, and empty without doors
    late: Ints
    has_changed: Ints  # [cluster]: since this pass began
    was_changed: Ints  # [cluster]: in the pass before
    changed: Ints  # [place]: the same as a list
    listed: Ints  # [place]: nodes that may want to move
    # These and the echelon's own fields are empty where there is none.
    near: Ints  # [cluster, hub]: the sum of its nodes'; empty without a coverage
    is_touched: Ints  # [cluster]: it has changed in this step
    margins: Table[Margin]  # [cluster]
    of_coverage: int  # likewise, what more covered load would spare
    urgency: Ints  # [node]: what its move would change for each unit of its load


def blank_walkers(nodes: Nodes, count: int) -> Table[Walker]:
    (size, hubs), partners = nodes.spoke.shape, nodes.flow.shape[1]
    clusters = min(hubs, nodes.net.open_count + 1) if nodes.net.open_count else hubs
    slots = 0 if nodes.trucks is None else clusters
    timed = slots if nodes.doors else 0
    terms = nodes.echelon.terms if nodes.echelon else None
    layout = layout_of(
        Walker,
        **decisions_fields(terms, clusters),
        near=sized(np.int64, clusters, terms.loads.near.shape[1] if terms else 0),
        is_touched=sized(bool, clusters if terms else 0),
        margins=sized(Margin, clusters if terms else 0),
        urgency=sized(np.int64, size if terms else 0),
        site=sized(np.int32, 3, clusters + 1),
        cluster_of=sized(np.int32, 3, size),
        is_open=sized(bool, hubs),
        spokes=sized(np.int64, clusters, hubs),
        load=sized(np.int64, 2, clusters),
        peaks=sized(np.int64, clusters, 0 if nodes.peaks is None else nodes.peaks.shape[1]),
        through=sized(np.int32, 3, slots, slots),
        between=sized(np.int64, slots, slots),
        lane_load=sized(np.int64, slots, slots),
        is_wanted=sized(bool, timed),
        late=sized(np.int64, 3, timed, timed + 1),
        fleet=sized(np.int64, clusters, 2, nodes.fleet.shape[2]),
        traffic=sized(np.int32, 2, clusters, partners),
        haul=sized(np.int64, clusters, clusters),
        has_changed=sized(bool, clusters),
        was_changed=sized(bool, clusters),
        changed=sized(np.int32, clusters + 1),
        listed=sized(np.int32, size + 1),
    )
    walkers = Table.blank(np, layout, count)
    clear(walkers)
    return walkers


def clear(walkers: Table[Walker]) -> None:
    walkers.words[:] = 0
    walkers.column("site")[:] = walkers.column("cluster_of")[:] = CLOSED
    walkers.column("through")[:] = DIRECT
    walkers.column("source")[:] = NONE


@device
def echelon_of(nodes: Nodes, walker: Walker) -> Echelon:
    terms, shares = nodes.echelon.terms, nodes.echelon.shares
    return Echelon(terms, walker.cluster_count, walker.site[NOW], walker, walker, shares, 0, len(shares))


@device
def lanes_of(walker: Walker) -> Lanes:
    return Lanes(walker.cluster_count, walker.site[NOW], walker.through[NOW], walker.between, walker.lane_load)


class _Allocation(NamedTuple):
    cluster_of: Ints

    @device
    def slot(self, node: int) -> int:
        return self.cluster_of[node]


@device
def night_of(nodes: Nodes, walker: Walker) -> Night:
    return Night(nodes.doors.doors, nodes.doors.haulage, lanes_of(walker), _Allocation(walker.cluster_of[NOW]))


@device
def open_clusters(walker: Walker) -> int:
    count = 0
    for cluster in range(walker.cluster_count):
        count += 0 if walker.site[NOW, cluster] == CLOSED else 1
    return count


@device
def likely_gain(nodes: Nodes, mass: int, old: int, new: int) -> int:
    """The most that flows of this mass are taken to gain if their end changes hubs."""
    return mass * (nodes.transfer[old, new] + nodes.late_rate) * nodes.gain_quarters >> 2


@device
def hub_of_node(walker: Walker, node: int) -> int:
    return CLOSED if walker.cluster_of[NOW, node] == CLOSED else walker.site[NOW, walker.cluster_of[NOW, node]]


@device
def assign(nodes: Nodes, walker: Walker, node: int, new: int) -> None:
    old = walker.cluster_of[NOW, node]
    if nodes.echelon is not None:
        shift(echelon_of(nodes, walker), node, old, new)
    for turn in range(1 if old == CLOSED else 0, 2):
        cluster, sign = (new, 1) if turn else (old, -1)
        spokes, spoke = walker.spokes[cluster], nodes.spoke[node]
        for hub in range(len(spoke)):
            spokes[hub] += spoke[hub] if turn else -spoke[hub]
        for side in range(2 if len(nodes.fleet) else 0):
            fleet, share = walker.fleet[cluster, side], nodes.fleet[node, side]
            for hub in range(len(share)):
                fleet[hub] += share[hub] if turn else -share[hub]
        if nodes.echelon is not None:
            for hub in range(walker.near.shape[1]):
                walker.near[cluster, hub] += sign * nodes.echelon.terms.loads.near[node, hub]
        if nodes.peaks is not None:
            peaks, peak = walker.peaks[cluster], nodes.peaks[node]
            for row in range(len(peak)):
                peaks[row] += peak[row] if turn else -peak[row]
        for other in range(walker.cluster_count if nodes.net.has_flows else 0):
            sent, received = sign * walker.traffic[OUT, other, node], sign * walker.traffic[IN, other, node]
            walker.haul[cluster, other] += sent
            walker.haul[other, cluster] += received
            if nodes.trucks is not None:
                add_flow(lanes_of(walker), cluster, other, sent << nodes.trucks.flow_bits)
                add_flow(lanes_of(walker), other, cluster, received << nodes.trucks.flow_bits)
        for way in range(2 if nodes.net.has_flows else 0):
            traffic, flow = walker.traffic[1 - way, cluster], nodes.flow[way, node]
            for partner in range(len(flow)):
                traffic[partner] += flow[partner] if turn else -flow[partner]
        walker.load[0, cluster] += sign * nodes.need[0, node]
        walker.load[1, cluster] += sign * nodes.need[1, node]
        walker.cluster_of[NOW, node], walker.has_changed[cluster] = new, True


@device
def overload_at(nodes: Nodes, walker: Walker, cluster: int, hub: int, node: int, sign: int) -> int:
    """Of a hub and its fleet by a cluster, which the node joins (sign 1), leaves (-1) or lets be (0)."""
    room = nodes.net.hub_capacity[hub]
    pickup = walker.load[0, cluster] + sign * nodes.need[0, node]
    delivery = walker.load[1, cluster] + sign * nodes.need[1, node]
    excess = overload(nodes.net, room - pickup, room - delivery)
    if nodes.peaks is not None:
        peaks, peak = walker.peaks[cluster], nodes.peaks[node]
        for row in range(len(peak)):
            excess = max(excess, peaks[row] + sign * peak[row] - room)
    for side in range(2 if len(nodes.fleet) else 0):
        shortage = walker.fleet[cluster, side, hub] + sign * nodes.fleet[node, side, hub] - nodes.fleet_room
        if shortage > 0:
            excess += 1 + shortage // nodes.fleet_per_load
    return excess


@device
def penalty_at(nodes: Nodes, walker: Walker, cluster: int, hub: int, weight: int) -> int:
    return hub_penalty(nodes.mean_need, weight, overload_at(nodes, walker, cluster, hub, 0, 0))


@device
def cost_and_penalty(nodes: Nodes, walker: Walker, weight: int) -> tuple[int, int, int]:
    """The cost, the penalties, and the overload that they are for."""
    net = nodes.net
    cost = penalties = excess = 0
    for cluster in range(walker.cluster_count):
        hub = walker.site[NOW, cluster]
        if hub != CLOSED:
            cost += net.hub_cost[hub] + walker.spokes[cluster, hub]
            penalties += penalty_at(nodes, walker, cluster, hub, weight) >> 8
            excess += overload_at(nodes, walker, cluster, hub, 0, 0)
            for other in range(walker.cluster_count if net.has_flows and nodes.trucks is None else 0):
                cost += (
                    0
                    if walker.site[NOW, other] == CLOSED
                    else walker.haul[cluster, other] * nodes.transfer[hub, walker.site[NOW, other]]
                )
    if nodes.trucks is not None:
        cost += haul_cost(nodes.trucks.haulage, lanes_of(walker), walker.steepness)
    if nodes.doors is not None:
        cost += all_late(night_of(nodes, walker))
    if nodes.echelon is not None:
        price = whole_price(echelon_of(nodes, walker))
        cost, penalties, excess = (
            cost + price.cost,
            penalties + (price.at(weight) - price.cost >> 8),
            excess + price.excess,
        )
    return cost, min(penalties, 1 << 50) << 8, min(excess, most_violation(net))
