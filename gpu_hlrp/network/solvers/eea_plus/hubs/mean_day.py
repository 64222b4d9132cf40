"""What hub choice sees of a joint instance: mean costs, whole trucks, every period's loads, and the first echelon."""

from dataclasses import replace

import numpy as np

from .....backends.kernel import NEVER
from .....engine.cooling import ONE
from ....estimates.workload import Workload, is_limited
from ....kernels.doors import Doors
from ....kernels.echelon.terms import HANDLED, Loads, per_rated_load
from ....kernels.haulage import RATE_BITS, whole_flows
from ....kernels.lanes import ON_AVERAGE, WHOLE_TRUCKS
from ....kernels.period_tables import WHOLE_SHARE, Periods, mean_flows
from ....kernels.tables import IN, OUT, Network
from ....model.instance import Flows, Instance
from ....model.instance.periods import Orders, Period
from .clusters import Nodes, NodesDoors, NodesEchelon, Trucks
from .nodes import Grouping, both_ways, districts, flows_between

_FEW_NODES = 128  # one of which may save a whole truck
_GAIN_QUARTERS, _GAIN_QUARTERS_OF_FEW = 2, 64
_MOST_NODES_WITH_TRUCKS, _MOST_NODES_WITH_ECHELON = 384, 256  # each of which is slow to price
_SAMPLED_PERIODS = 4  # in which the echelon is planned


def mean_districts(instance: Instance, periods: Periods) -> Grouping:
    nets = [tables.net for tables in periods.tables.periods]
    weights = np.zeros(len(instance.period_shares))
    weights[periods.numbers] = periods.tables.shares.search_weight / WHOLE_SHARE
    typical, presence = _typical_day(instance, weights)
    scaled = periods.scaled._replace(
        network=_mean_network(periods.scaled.network, nets, weights[periods.numbers], presence)
    )
    workload, most = (
        Workload(typical) if is_limited(typical) else None,
        _MOST_NODES_WITH_TRUCKS
        if instance.has_trucks or instance.pays_door_to_door
        else _MOST_NODES_WITH_ECHELON * instance.has_echelon,
    )
    grouping = districts(typical, scaled, workload, presence, most)
    nodes, count = grouping.nodes, len(grouping.routing)
    if len(nets) > 1:
        # A hub's busiest day needs more vehicles than its mean day, at least as much more as the whole network's.
        stops = np.array([net.stops.sum() for net in nets])
        nodes = nodes._replace(
            fleet=(nodes.fleet * (stops.max() / (weights[periods.numbers] @ stops))).astype(np.int64)
        )
    if len(nets) > 1 and np.isfinite(instance.hubs.capacity).any():
        needs = (need for net in nets for need in net.need[: 1 if net.has_one_room else 2])
        peaks = np.column_stack([np.bincount(grouping.node_of, need, count) for need in needs]).astype(np.int64)
        nodes = nodes._replace(peaks=peaks, need=np.minimum(nodes.need, peaks.max(axis=1)))
    if periods.tables.hauls:
        nodes = _with_flows(instance, periods, nodes, grouping.node_of, weights)
    if instance.pays_door_to_door:
        nodes = nodes._replace(doors=_doors(instance, periods, grouping.node_of, count))
    if periods.tables.echelon:
        nodes = nodes._replace(echelon=_echelon(instance, periods, grouping.node_of, count))
    return grouping._replace(nodes=nodes)


def _doors(instance: Instance, periods: Periods, node_of: np.ndarray, count: int) -> NodesDoors:
    """A district's spokes are the means of its customers', by their flows."""
    hauls, flows = periods.tables.hauls, mean_flows(instance, instance.period_shares)
    spoke = np.zeros((2, count, hauls.doors.spoke.shape[2]))
    for way, ends in (OUT, flows.origin), (IN, flows.destination):
        amount = np.bincount(ends, flows.amount, instance.customer_count)
        share = amount / np.where(amount > 0, np.bincount(node_of, amount, count)[node_of], 1)
        np.add.at(spoke[way], node_of, hauls.doors.spoke[way] * share[:, None])
    between = Flows.summed(node_of[flows.origin], node_of[flows.destination], flows.amount)
    doors = Doors.of(np.rint(spoke).astype(np.int64), between, instance.late_cost * periods.scaled.per_cost)
    return NodesDoors(doors, hauls.haulage)


def _echelon(instance: Instance, periods: Periods, node_of: np.ndarray, count: int) -> NodesEchelon:
    """Periods of about the same load are stood for by one, and the busiest by itself.

    A hub is taken to handle all that its customers receive, as it does unless the sender has the same hub.
    """
    terms, weights = periods.tables.echelon, periods.tables.shares.search_weight
    by_load = terms.loads.by_period.sum(axis=(0, 2), dtype=float).argsort(kind="stable")
    groups = [own for own in (*np.array_split(by_load[:-1], _SAMPLED_PERIODS - 1), by_load[-1:]) if len(own)]
    sample = np.array([own[len(own) // 2] for own in groups])
    mean = terms.loads.mean.copy()
    mean[:, HANDLED] = instance.mean_load.sum(axis=0) * per_rated_load(instance, periods.scaled)

    def summed(values: np.ndarray) -> np.ndarray:
        sums = np.zeros((count if len(values) else 0, *values.shape[1:]), np.int64)
        np.add.at(sums, node_of[: len(values)], values)
        return sums

    loads = Loads(summed(terms.loads.by_period[:, sample]), summed(mean), summed(terms.loads.near))
    mean_need = terms.mean_need * int(instance.served.sum()) // count
    shares = np.array([weights[own].sum() for own in groups])
    terms = terms._replace(
        loads=loads, mean_need=mean_need, steeper_every=terms.steeper_every // terms.mean_need * mean_need
    )
    return NodesEchelon(terms, shares, np.array(periods.numbers)[sample])


def _typical_day(instance: Instance, weights: np.ndarray) -> tuple[Instance, np.ndarray]:
    """Each customer has what it puts on routes when it is served. With the part of the days on which it is."""
    sizes, presence = np.zeros(instance.route_sizes.shape), np.zeros(instance.customer_count)
    for share, one in zip(weights, instance.each_period(), strict=True):
        sizes += share * one.route_sizes
        presence += share * one.served
    loads, volumes = sizes / np.where(presence > 0, presence, 1)
    as_orders = np.concatenate([np.where(instance.has_load, loads, np.nan)[::-1], volumes[::-1]])
    day = Period("", orders=Orders(np.arange(instance.customer_count), as_orders))
    return replace(instance.in_period(day), full_loads=False), presence


def _mean_network(whole: Network, nets: list[Network], weights: np.ndarray, presence: np.ndarray) -> Network:
    def mean(name: str) -> np.ndarray:
        return np.asarray(sum(share * getattr(net, name) for share, net in zip(weights, nets, strict=True)), np.int64)

    unserved = whole.unserved_cost
    if unserved is not None:
        unserved = np.where(unserved == NEVER, NEVER, (unserved * presence.clip(0, 1)).astype(np.int64))
    service = mean("service") if all(net.service.size for net in nets) else whole.service[:0]
    return whole._replace(need=mean("need"), service=service, handled=mean("handled"), unserved_cost=unserved)


def _with_flows(instance: Instance, periods: Periods, nodes: Nodes, node_of: np.ndarray, weights: np.ndarray) -> Nodes:
    haulage, (count, hubs) = periods.tables.hauls.haulage, nodes.spoke.shape
    between, least_unit = flows_between(mean_flows(instance, weights * periods.per_flow), node_of, count)
    bits = (least_unit - 1).bit_length()
    flow = both_ways(whole_flows(between, 0.5**bits))
    late = haulage.late_rate * (haulage.length > haulage.longest_direct)
    if_full = (haulage.rate + late) / 2**RATE_BITS + haulage.truck * (ONE / 2**haulage.truck_bits)
    nodes = nodes._replace(
        net=nodes.net._replace(has_flows=True),
        flow=flow,
        transfer=np.rint(if_full[:hubs, :hubs] * 2**bits).astype(np.int64),
        late_rate=round(haulage.late_rate / 2**RATE_BITS * 2**bits),
        mass=flow.sum(axis=(0, 2), dtype=np.int64),
    )
    if not instance.has_trucks:
        return nodes
    trucks = Trucks(haulage, bits, ON_AVERAGE if np.count_nonzero(instance.period_shares) > 1 else WHOLE_TRUCKS)
    are_few = count <= _FEW_NODES and count == instance.served.sum()
    return nodes._replace(trucks=trucks, gain_quarters=_GAIN_QUARTERS_OF_FEW if are_few else _GAIN_QUARTERS)
