"""What hub choice allocates, with its estimated costs: districts of customers at first, and real routes later.

Their number is bounded, so neither the work of a step nor any table grows with the customers.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .....engine.cooling import temperatures, tolerances
from .....geometry import untied
from ....estimates.workload import EMPTIEST, NO_FLEET, Workload
from ....kernels.rules.estimates import economical_type, shares_of_a_vehicle
from ....kernels.scaling import Scaled
from ....kernels.tables import COST_LIMIT, IN, OUT
from ....model.instance import DELIVERY, PICKUP, Flows, Instance
from ....model.instance.paces import typical_rates
from ....model.plan import Trip
from .clusters import Nodes

_MOST_NODES = 1024  # or two for each candidate, if that is more
_MOST_PAIRS = 30_000_000  # of a customer and a candidate, for which a distance is worked out
_FLEET = 2**32  # a hub's whole fleet


class Grouping(NamedTuple):
    nodes: Nodes
    node_of: np.ndarray  # [customer]; meaningless for one that is not served
    routing: np.ndarray  # int64 [node, hub]: the routes' part of the spokes
    real_hubs: int  # after which may come the carrier

    def corrected(self, fill: float, caution: float = 1) -> "Grouping":
        """For routes whose shares add up to `fill`. Only the part `caution` of each hub and fleet may be used."""
        nodes, net = self.nodes, self.nodes.net
        dearer = 1 / max(fill, EMPTIEST) - 1
        is_limited = net.hub_capacity < net.capacity_needed
        capacity = net.hub_capacity - (is_limited * net.hub_capacity * (1 - caution)).astype(np.int64)
        return self._replace(
            nodes=nodes._replace(
                net=net._replace(hub_capacity=capacity),
                spoke=nodes.spoke + (self.routing * dearer).astype(np.int64),
                fleet_room=int(_FLEET * fill * caution),
            )
        )

    def reweighed(self, routes: np.ndarray, rents: float) -> "Grouping":
        """Each node's routes, and the hubs' fixed costs, are taken to cost so many times as much."""
        nodes = self.nodes
        net = nodes.net._replace(hub_cost=nodes.net.hub_cost + (nodes.net.hub_cost * (rents - 1)).astype(np.int64))
        spoke = nodes.spoke + (self.routing * (routes[:, None] - 1)).astype(np.int64)
        return self._replace(nodes=nodes._replace(net=net, spoke=spoke))

    def with_hub_count(self, count: int) -> "Grouping":
        net = self.nodes.net
        return self._replace(nodes=self.nodes._replace(net=net._replace(open_count=count + net.hubs - self.real_hubs)))

    def requiring(self, hubs: list[int]) -> "Grouping":
        net = self.nodes.net
        required = np.isin(range(net.hubs), [*hubs, self.real_hubs])
        return self._replace(nodes=self.nodes._replace(net=net._replace(required=required)))


def districts(
    instance: Instance,
    scaled: Scaled,
    workload: Workload | None = None,
    presence: np.ndarray | None = None,
    most: int | None = None,
) -> Grouping:
    """A customer's share of the routes is its share of a full vehicle's trip out and back.

    With periods, it takes that on a part of the days, its `presence`. `most` replaces the usual limit on their number.
    """
    presence = np.ones(instance.customer_count) if presence is None else presence
    most, served = max(most or _MOST_NODES, 2 * instance.hub_count), instance.served.sum()
    node_of, centres = np.zeros(instance.customer_count, int), np.zeros(0, int)
    for members in filter(len, map(np.flatnonzero, (instance.must_be_served, instance.is_optional))):
        count = max(1, most * len(members) // served)
        own = np.arange(len(members)) if served <= most else np.linspace(0, len(members) - 1, count).astype(int)
        node_of[members] = len(centres) + _nearest_centre(instance, members, own)
        centres = np.append(centres, members[own])
    if workload:
        burden = workload.burden_of_groups(node_of, centres, scaled.longest, presence)
        return _grouping(instance, scaled, node_of, *burden)
    return _grouping(instance, scaled, node_of, _by_load(instance, scaled, centres, node_of, presence), NO_FLEET)


def _by_load(
    instance: Instance, scaled: Scaled, centres: np.ndarray, node_of: np.ndarray, presence: np.ndarray
) -> np.ndarray:
    """The spokes where a share is the same at every hub, so that vehicles' fixed costs decide nothing."""
    served, hubs = np.flatnonzero(instance.served), np.arange(instance.hub_count)
    weight = _cost_of_distance(instance) * presence
    owners = node_of
    sites = np.arange(instance.customer_count)
    if len(served) * len(hubs) > _MOST_PAIRS:
        weight, owners, sites = np.bincount(node_of, weight, len(centres)), np.arange(len(centres)), centres
    spoke = np.zeros((len(centres), len(hubs)))
    for block, homeward in instance.geometry.rows(len(hubs) + sites, hubs):
        outward = (
            homeward
            if instance.geometry.matrix is None
            else instance.geometry.distance(hubs, len(hubs) + sites[block, None])
        )
        round_trip = np.minimum(homeward, scaled.longest) + np.minimum(outward, scaled.longest)
        np.add.at(spoke, owners[block], round_trip * weight[block, None])
    return spoke


def _cost_of_distance(instance: Instance) -> np.ndarray:
    """[customer]"""
    vehicle = instance.vehicles[economical_type(instance)]
    least = 1e-3 / instance.served.sum()  # or one with no load would not care where it goes
    return np.asarray(
        typical_rates(instance, vehicle) @ (shares_of_a_vehicle(instance, vehicle).clip(least, 1) * instance.visited)
    )


def _nearest_centre(instance: Instance, members: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """[member]. The centres are places among the members."""
    geometry, sites = instance.geometry, instance.hub_count + members
    node_of = np.zeros(len(sites), int)
    if len(centres) < len(sites) and geometry.matrix is None:
        from scipy.spatial import KDTree

        points = untied(geometry.in_space()[sites])
        node_of = KDTree(points[centres]).query(points)[1]
    elif len(centres) < len(sites):
        for block, rows in geometry.rows(sites, sites[centres]):
            gap = np.abs(sites[block, None] - sites[centres])  # shares out those at one address
            node_of[block] = np.where(rows == rows.min(axis=1, keepdims=True), gap, len(sites)).argmin(axis=1)
    node_of[centres] = range(len(centres))
    return node_of


def can_price_routes(instance: Instance) -> bool:
    return instance.customer_count * instance.hub_count <= 4 * _MOST_PAIRS


def routes(instance: Instance, scaled: Scaled, trips: list[Trip]) -> Grouping:
    """Each route is priced at every hub as it really is, reattached at its best cut.

    A customer with both stops belongs to its delivery route, whose way to the hub then counts for both.
    """
    bundle, most = 1, max(_MOST_NODES, 2 * instance.hub_count)
    trips = sorted(trip for trip in trips if owned(instance, trip).size)
    bundle += len(trips) // (4 * most)
    node_of = np.full(instance.customer_count, -1)
    rates, spokes = [typical_rates(instance, vehicle) for vehicle in instance.vehicles], list[np.ndarray]()
    for number, trip in enumerate(trips):
        if number % bundle == 0 or trip.hub != trips[number - 1].hub:
            spokes.append(np.zeros(instance.hub_count))
        customers = owned(instance, trip)
        node_of[customers] = len(spokes) - 1
        rate = rates[trip.vehicle] @ instance.visited[:, customers].sum(axis=1) / len(trip.stops)
        for first, end in pairwise([0, *trip.reloads, len(trip.stops)]):
            ways = detours(instance, trip._replace(stops=trip.stops[first:end]), np.arange(instance.hub_count))
            spokes[-1] += rate * ways.min(axis=0).clip(0, 2 * scaled.longest)
    if (is_left_out := instance.served & (node_of < 0)).any():  # they make up one more node, which no hub takes
        node_of[is_left_out] = len(spokes)
        spokes.append(
            np.full(instance.hub_count, 2 * scaled.network.unserved_cost[is_left_out].sum() / scaled.per_cost)
        )
    return _grouping(instance, scaled, node_of.clip(0), np.array(spokes), NO_FLEET)


def owned(instance: Instance, trip: Trip) -> np.ndarray:
    stops = np.array(trip.stops)
    return stops[~instance.visited[DELIVERY, stops]] if trip.side == PICKUP else stops


def detours(instance: Instance, trip: Trip, hubs: np.ndarray) -> np.ndarray:
    """[place, hub]: what the way through a hub adds to the ring of a route's stops, if it then begins at that place."""
    stops, distance = instance.hub_count + np.array(trip.stops)[:, None], instance.geometry.distance
    if instance.vehicles[trip.vehicle].one_way:
        return distance(stops[-1:], hubs) if trip.side == PICKUP else distance(hubs, stops[:1])
    before, outward = np.roll(stops, 1), distance(hubs, stops)
    homeward = np.roll(outward, 1, axis=0) if instance.geometry.matrix is None else distance(before, hubs)
    return np.asarray(homeward + outward - distance(before, stops))


def _grouping(
    instance: Instance, scaled: Scaled, node_of: np.ndarray, routing: np.ndarray, fleet: np.ndarray
) -> Grouping:
    net, count = scaled.network, len(routing)

    def summed(values: np.ndarray) -> np.ndarray:
        sums = np.zeros((count, *values.shape[1:]), values.dtype)
        np.add.at(sums, node_of, values)
        return sums

    routing = np.rint(routing * scaled.per_cost).astype(np.int64)
    spoke = routing + (summed(net.service) if net.service.size else np.outer(summed(net.handled), net.handling))
    if not net.allowed.all():
        forbidding = min(4 * int(spoke.max()) + int(net.hub_cost.max()), COST_LIMIT // net.customers)
        leaving_out = 0 if net.unserved_cost is None else net.unserved_cost
        spoke += summed(~net.allowed * np.where(instance.is_optional, leaving_out, forbidding)[:, None])
    flow, unit = _flows(instance, scaled, node_of, count)
    fleets_needed = fleet.min(axis=2).sum() if fleet.size else 1
    nodes = Nodes(
        net=net,
        spoke=spoke,
        need=np.ascontiguousarray(summed(net.need.T).T),
        fleet=(fleet * _FLEET).astype(np.int64),  # rounded down, so that a fleet may be exactly full
        fleet_room=_FLEET,
        fleet_per_load=max(1, int(_FLEET * fleets_needed / max(1, net.capacity_needed))),
        flow=flow,
        transfer=net.transfer * unit,
        late_rate=net.late_rate * unit,
        mass=flow.sum(axis=(0, 2), dtype=np.int64) if net.has_flows else np.zeros(count, np.int64),
        mean_need=max(1, net.capacity_needed // count),
        gain_quarters=1 if count < instance.served.sum() else 4,
        tolerance=tolerances(),
        temperature=temperatures(),
    )
    if net.unserved_cost is None:
        return Grouping(nodes, node_of, routing, instance.hub_count)
    leaving_out = summed(np.minimum(net.unserved_cost, COST_LIMIT // net.customers) * instance.served)
    return Grouping(_with_carrier(nodes, leaving_out), node_of, np.pad(routing, ((0, 0), (0, 1))), instance.hub_count)


def _with_carrier(nodes: Nodes, costs: np.ndarray) -> Nodes:
    """Leaving a node out is one more hub, which is always open, free and unlimited."""
    net = nodes.net
    return nodes._replace(
        net=net._replace(
            hubs=net.hubs + 1,
            open_count=net.open_count and net.open_count + 1,
            hub_cost=np.append(net.hub_cost, 0),
            hub_capacity=np.append(net.hub_capacity, net.capacity_needed),
            required=np.append(net.required, True),
        ),
        spoke=np.column_stack([nodes.spoke, costs]),
        fleet=np.pad(nodes.fleet, ((0, 0), (0, 0), (0, 1))) if nodes.fleet.size else nodes.fleet,
        transfer=np.pad(nodes.transfer, (0, 1)),
    )


def _flows(instance: Instance, scaled: Scaled, node_of: np.ndarray, count: int) -> tuple[np.ndarray, int]:
    """Between nodes, in a unit so large that a node's flows fit int32; and that unit."""
    if not scaled.network.has_flows:
        return np.zeros((2, 0, 0), np.int32), 1
    between, least_unit = flows_between(instance.flows.scaled(scaled.per_flow), node_of, count)
    return both_ways(np.rint(between / least_unit)), least_unit


def flows_between(flows: Flows, node_of: np.ndarray, count: int) -> tuple[np.ndarray, int]:
    """[from node, to node], and the least unit in which a node's flows fit int32."""
    pair = node_of[flows.origin] * count + node_of[flows.destination]
    between = np.bincount(pair, flows.amount, count**2).reshape(count, count)
    np.fill_diagonal(between, 0)
    return between, 1 + int(max(between.sum(axis=0).max(), between.sum(axis=1).max()) / 2**30)


def both_ways(between: np.ndarray) -> np.ndarray:
    flow = np.empty((2, *between.shape), np.int32)
    flow[OUT], flow[IN] = between, between.T
    return flow
