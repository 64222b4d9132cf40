"""How one period's flows travel between hubs, and what that costs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....geometry import lacks_road
from ..instance import Instance
from . import Via

DIRECT = -1  # in place of the hub at which a flow changes trucks


class Pairs(NamedTuple):
    """The ordered pairs of hubs that have a flow, sorted. A hub may be paired with itself."""

    origin: np.ndarray
    destination: np.ndarray
    amount: np.ndarray
    through: np.ndarray
    distance: np.ndarray  # of the whole way
    is_late: np.ndarray


class Lanes(NamedTuple):
    """Those with a load, sorted."""

    origin: np.ndarray
    destination: np.ndarray
    load: np.ndarray
    distance: np.ndarray
    trucks: np.ndarray  # as floats; 0 without `line_haul`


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
        pair_of_leg, (codes, lane_of_leg) = np.append(crossing, changing), np.unique(legs, return_inverse=True)
        start, end = np.divmod(codes, count)
        load, length = np.bincount(lane_of_leg, amount[pair_of_leg], len(codes)), instance.geometry.distance(start, end)
        trucks = instance.line_haul.trucks_for(load) if instance.line_haul else np.zeros(len(load))
        distance = np.bincount(pair_of_leg, length[lane_of_leg], len(origin)).astype(float)
        night = instance.overnight
        is_late = night.is_late(distance, through != DIRECT) if night else np.zeros(len(origin), bool)
        pairs = Pairs(origin, destination, amount, through, distance, is_late)
        return cls(pairs, Lanes(start, end, load.astype(float), length, trucks), pair_of_leg, lane_of_leg)

    def lane_costs(self, instance: Instance) -> dict[str, np.ndarray]:
        """[lane], by part of the cost. The handling is that at the lane's end."""
        lanes, truck = self.lanes, instance.line_haul
        costs = {
            "transfer": instance.transfer_cost * lanes.load * lanes.distance,
            "handling": instance.hubs.handling_cost[lanes.destination] * lanes.load,
        }
        return costs | ({"line_haul": lanes.trucks * truck.cost_of_a_truck(lanes.distance)} if truck else {})

    def lane_emissions(self, instance: Instance) -> np.ndarray:
        lanes, of_a_truck = self.lanes, instance.line_haul.emissions if instance.line_haul else 0
        return np.asarray((instance.transfer_emissions * lanes.load + of_a_truck * lanes.trucks) * lanes.distance)

    def shared_out(self, of_lanes: np.ndarray) -> np.ndarray:
        """[pair]: the part of something on each lane that falls to a unit of its flow."""
        return np.bincount(self.pair_of_leg, (of_lanes / self.lanes.load)[self.lane_of_leg], len(self.pairs.amount))

    @property
    def late_amount(self) -> float:
        return float(self.pairs.amount[self.pairs.is_late].sum())

    def violations(self, instance: Instance) -> Iterator[str]:
        lanes = self.lanes
        for lane in np.flatnonzero(lacks_road(instance.geometry.matrix, lanes.origin, lanes.destination)):
            ends = f"from {instance.site_name(lanes.origin[lane])} to {instance.site_name(lanes.destination[lane])}"
            yield f"{lanes.load[lane]:.10g} is transferred {ends}, where there is no road"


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
    rates += night.late_cost * night.is_late(distance, False) if night else 0
    return np.asarray(rates * (hubs[:, None] != hubs))


def dearest_haul(instance: Instance, longest: float, handling_cost: float) -> float:
    """No period's flows can cost more, each on two lanes of this length and through hubs of this cost."""
    load, truck = float(instance.load[0].sum()) * bool(instance.flow_count), instance.line_haul
    cost = load * (2 * (instance.transfer_cost * longest + handling_cost) + instance.late_cost)
    if truck:
        lanes = min(instance.hub_count**2, instance.customer_count**2, 2 * instance.flow_count)
        cost += (2 * load / truck.capacity + lanes) * truck.cost_of_a_truck(np.array(longest))
    return float(cost)
