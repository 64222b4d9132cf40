"""How one period's flows travel between hubs, and what that costs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....geometry import lacks_road
from ..instance import Flows, Instance
from . import Via

DIRECT = -1  # in place of the hub at which a flow changes trucks


class Pairs(NamedTuple):
    """The ordered pairs of hubs that have a flow, sorted. A hub may be paired with itself."""

    origin: np.ndarray
    destination: np.ndarray
    amount: np.ndarray
    through: np.ndarray
    distance: np.ndarray  # of the whole way
    time: np.ndarray  # of its slowest flow; 0 without `overnight`
    late: np.ndarray  # the part of the amount that is


class Lanes(NamedTuple):
    """Those with a load or a truck, sorted."""

    origin: np.ndarray
    destination: np.ndarray
    load: np.ndarray
    distance: np.ndarray
    trucks: np.ndarray  # as floats; 0 without `line_haul`

    @property
    def opposite(self) -> np.ndarray:
        """[lane]: the one back, where trucks return."""
        return np.lexsort((self.origin, self.destination))


class Haul(NamedTuple):
    pairs: Pairs
    lanes: Lanes
    # A leg is a pair's way along one lane.
    pair_of_leg: np.ndarray
    lane_of_leg: np.ndarray

    @classmethod
    def of(cls, instance: Instance, hub_of: np.ndarray, via: Sequence[Via]) -> "Haul":
        origin, destination, amount = _between_hubs(instance, hub_of)
        count, thirds = instance.hub_count, {(one, other): third for one, other, third in via if one != other}
        ends = zip(origin.tolist(), destination.tolist(), strict=True)
        through = np.array([thirds.get(pair, DIRECT) for pair in ends], int) if thirds else np.full(len(origin), DIRECT)
        through[(through == origin) | (through == destination)] = DIRECT
        crossing, changing = np.flatnonzero(origin != destination), np.flatnonzero(through != DIRECT)
        first_stop = np.where(through == DIRECT, destination, through)
        legs = np.append(origin[crossing] * count + first_stop[crossing], (through * count + destination)[changing])
        codes = np.union1d(legs, legs % count * count + legs // count if instance.has_trucks_that_return else legs)
        pair_of_leg, lane_of_leg = np.append(crossing, changing), np.searchsorted(codes, legs)
        start, end = np.divmod(codes, count)
        load, length = np.bincount(lane_of_leg, amount[pair_of_leg], len(codes)), instance.geometry.distance(start, end)
        trucks = instance.line_haul.trucks_for(load) if instance.line_haul else np.zeros(len(load))
        lanes = Lanes(start, end, load.astype(float), length, trucks)
        if instance.has_trucks_that_return:
            lanes = lanes._replace(trucks=np.maximum(trucks, trucks[lanes.opposite]))
        distance = np.bincount(pair_of_leg, length[lane_of_leg], len(origin)).astype(float)
        pairs = Pairs(origin, destination, amount, through, distance, np.zeros(len(origin)), np.zeros(len(origin)))
        return cls(_timed(instance, hub_of, pairs), lanes, pair_of_leg, lane_of_leg)

    def lane_costs(self, instance: Instance) -> dict[str, np.ndarray]:
        """[lane], by part of the cost. The handling is that at the lane's end."""
        lanes, truck = self.lanes, instance.line_haul
        costs = {
            "transfer": instance.transfer_cost * lanes.load * lanes.distance,
            "handling": instance.hubs.handling_cost[lanes.destination] * lanes.load,
        }
        return costs | ({"line_haul": lanes.trucks * truck.cost_of_a_truck(lanes.distance)} if truck else {})

    def lane_emissions(self, instance: Instance) -> np.ndarray:
        return np.asarray(sum(self._emissions(instance)))

    def _emissions(self, instance: Instance) -> tuple[np.ndarray, np.ndarray]:
        """[lane]: of the loads, and of the trucks."""
        lanes, of_a_truck = self.lanes, instance.line_haul.emissions if instance.line_haul else 0
        return instance.transfer_emissions * lanes.load * lanes.distance, of_a_truck * lanes.trucks * lanes.distance

    def unit_costs(self, instance: Instance) -> dict[str, np.ndarray]:
        """[pair], by part of the cost: what falls to a unit of its flow. Both directions share trucks that return."""
        returns, costs = instance.has_trucks_that_return, self.lane_costs(instance)
        rates = {part: self._shared_out(own, returns and part == "line_haul") for part, own in costs.items()}
        if instance.carbon_price:
            of_loads, of_trucks = self._emissions(instance)
            emitted = self._shared_out(of_loads, False) + self._shared_out(of_trucks, returns)
            rates["carbon"] = instance.carbon_price * emitted
        return rates

    def _shared_out(self, of_lanes: np.ndarray, both_ways: bool) -> np.ndarray:
        load, legs = self.lanes.load, self.lane_of_leg
        if both_ways:
            of_lanes, load = of_lanes + of_lanes[self.lanes.opposite], load + load[self.lanes.opposite]
        return np.bincount(self.pair_of_leg, of_lanes[legs] / load[legs], len(self.pairs.amount))

    @property
    def late_amount(self) -> float:
        return float(self.pairs.late.sum())

    def violations(self, instance: Instance) -> Iterator[str]:
        lanes = self.lanes
        for lane in np.flatnonzero(lacks_road(instance.geometry.matrix, lanes.origin, lanes.destination)):
            ends = f"from {instance.site_name(lanes.origin[lane])} to {instance.site_name(lanes.destination[lane])}"
            what = f"{instance.as_load(lanes.load[lane])} is transferred" if lanes.load[lane] else "trucks return"
            yield f"{what} {ends}, where there is no road"


def carried_flows(instance: Instance, hub_of: np.ndarray, pairs: Pairs) -> tuple[Flows, np.ndarray]:
    """Those with an amount and a hub at both ends, and the pair of each."""
    flows, count = instance.flows, instance.hub_count
    is_carried = (hub_of[flows.origin] >= 0) & (hub_of[flows.destination] >= 0) & (flows.amount > 0)
    flows = Flows(flows.origin[is_carried], flows.destination[is_carried], flows.amount[is_carried])
    codes = hub_of[flows.origin] * count + hub_of[flows.destination]
    return flows, np.searchsorted(pairs.origin * count + pairs.destination, codes)


def flow_times(instance: Instance, hub_of: np.ndarray, pairs: Pairs, flows: Flows, pair: np.ndarray) -> np.ndarray:
    """Of the `carried_flows`, as `overnight` counts them."""
    night = instance.overnight
    assert night
    hubs, sites = hub_of.clip(0), instance.hub_count + np.arange(instance.customer_count)
    inward, outward = instance.geometry.distance(sites, hubs), instance.geometry.distance(hubs, sites)
    on_spokes = (inward[flows.origin] + outward[flows.destination]) / night.spoke_speed if night.is_door_to_door else 0
    return np.asarray(night.time_for(pairs.distance, pairs.through != DIRECT)[pair] + on_spokes)


def _timed(instance: Instance, hub_of: np.ndarray, pairs: Pairs) -> Pairs:
    if not (night := instance.overnight):
        return pairs
    time = night.time_for(pairs.distance, pairs.through != DIRECT)
    if not night.is_door_to_door:
        return pairs._replace(time=time, late=pairs.amount * night.is_late(time))
    flows, pair = carried_flows(instance, hub_of, pairs)
    np.maximum.at(time, pair, times := flow_times(instance, hub_of, pairs, flows, pair))
    return pairs._replace(time=time, late=np.bincount(pair, flows.amount * night.is_late(times), len(time)))


def _between_hubs(instance: Instance, hub_of: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The flows of a customer that has no hub are left out."""
    hubs, place = np.unique(np.append(-1, hub_of), return_inverse=True)
    row, size = place[1:].astype(np.int32), len(hubs)
    pair = row[instance.flows.origin] * size + row[instance.flows.destination]
    between = np.bincount(pair, instance.flows.amount, size * size).reshape(size, size)[1:, 1:].astype(float)
    origin, destination = np.nonzero(between)
    return hubs[1 + origin], hubs[1 + destination], between[origin, destination]


def via_violations(instance: Instance, via: Sequence[Via], opened: Sequence[int]) -> Iterator[str]:
    ids, seen, is_open = instance.hub_ids, dict[tuple[int, int], int](), set(opened)
    for origin, destination, through in via:
        flow = f"the flow from hub {ids[origin]} to hub {ids[destination]} changes trucks at hub {ids[through]}"
        if not instance.may_change_trucks:
            yield f"{flow}, which needs line_haul_via"
        elif through in (origin, destination) or through not in is_open:
            yield f"{flow}, which is {'one of its ends' if through in (origin, destination) else 'closed'}"
        elif (earlier := seen.setdefault((origin, destination), through)) != through:
            yield f"{flow} and at hub {ids[earlier]}, but may do so only once"


def direct_rates(instance: Instance, longest: float = np.inf) -> np.ndarray:
    """[from hub, to hub]: the cost of a unit that goes straight, but for whole trucks. Ways end at `longest`."""
    hubs = np.arange(instance.hub_count)
    distance, night = instance.geometry.distance(hubs[:, None], hubs), instance.overnight
    rates = instance.transfer_cost * np.minimum(distance, longest) + instance.hubs.handling_cost
    rates += night.late_cost * night.is_late(night.time_for(distance, False)) if night else 0
    return np.asarray(rates * (hubs[:, None] != hubs))


def dearest_haul(instance: Instance, longest: float, handling_cost: float) -> float:
    """No period's flows can cost more, each on two lanes of this length and through hubs of this cost."""
    load, truck = float(instance.load[0].sum()) * bool(instance.flow_count), instance.line_haul
    cost = load * (2 * (instance.transfer_cost * longest + handling_cost) + instance.late_cost)
    if truck:
        lanes = min(instance.hub_count**2, instance.customer_count**2, 2 * instance.flow_count)
        trucks = (2 * load / truck.capacity + lanes) * (1 + truck.round_trips)
        cost += trucks * truck.cost_of_a_truck(np.array(longest))
    return float(cost)
