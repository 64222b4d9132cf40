"""A rough copy of a plan's network, on which other hubs are tried in milliseconds.

Near customers of one hub move as a group. A group keeps its share of today's vehicles, and pays for that share's round
trip from whichever hub it has. Where a shift, a range or a fleet limits the routes, its share is the one that hub
choice reckons with.
"""

from typing import NamedTuple

import numpy as np

from ...geometry import NO_ROAD
from ..model.feasibility.reach import is_reached
from ..model.instance import Instance
from ..model.instance.paces import typical_rates
from ..model.instance.round_trips import direct_spokes, in_blocks
from ..model.plan import Design
from ..model.plan.cost_to_serve import vehicle_shares
from ..model.plan.designs import UNSERVED, allocation
from ..model.plan.haul import direct_rates
from ..model.plan.stops import Stops
from .room import Room
from .workload import EMPTIEST, NO_FLEET, Workload, is_limited

_GROUPS = 300  # and one more for each open hub
_SWEEPS = 4
_MOST_TRIPS = 10_000_000  # from a hub to a customer, that are checked; beyond, only those to the groups' seeds


class Rough(NamedTuple):
    fixed_cost: np.ndarray  # [hub]
    capacity: np.ndarray  # [limit, hub]: its limited loads, and then any fleet on each side, all in units of load
    hub_of: np.ndarray  # [group], in the plan
    load: np.ndarray  # [limit, group, hub]
    service: np.ndarray  # [group, hub]: all but the fixed cost and the transfer; infinite where it cannot be
    flow: np.ndarray | None  # [from group, to group]
    transfer: np.ndarray  # [from hub, to hub], for each unit, with the second handling

    @classmethod
    def of(cls, instance: Instance, design: Design) -> "Rough":
        stops = Stops.of(design)
        hub_of = allocation(instance, stops)
        seeds, group = _groups(instance, hub_of)
        count = len(seeds)

        def summed(values: np.ndarray) -> np.ndarray:
            return np.bincount(group, values, count + 1)[:count]

        hubs, home = np.arange(instance.hub_count), hub_of[seeds]
        loads = np.array([summed(load) for load in instance.limited_loads(instance.load)])
        load = np.broadcast_to(loads[..., None], (*loads.shape, len(hubs)))
        capacity = np.broadcast_to(instance.hubs.capacity, (len(loads), len(hubs)))
        fleet, fill = NO_FLEET, 1.0
        if is_limited(instance):
            workload = Workload(instance)
            (service, fleet), fill = workload.burden_of_groups(group, seeds), workload.fill(design)
            service /= max(fill, EMPTIEST)
        else:
            rates = np.array([typical_rates(instance, vehicle) for vehicle in instance.vehicles])
            types = np.array([trip.vehicle for trip in design.trips])[stops.trip]
            weight = vehicle_shares(instance, stops) * rates[types, stops.side]
            rate = summed(np.bincount(stops.customer, weight * (stops.full_loads == 0), instance.customer_count))
            service = rate[:, None] * np.minimum(np.add(*direct_spokes(instance, seeds).distance), NO_ROAD)
        if fleet.size:
            today = fleet[np.arange(count), :, home]
            per_fleet = (loads.sum(axis=1).max() or 1) / (today.sum() or 1)  # only other hubs may need a limited type
            # A hub of the plan has room for what it does today, whatever the estimate.
            room = np.maximum(fill, [np.bincount(home, side, len(hubs)) for side in today.T])
            load = np.concatenate([load, fleet.transpose(1, 0, 2) * per_fleet])
            capacity = np.concatenate([capacity, room * per_fleet])
        service += summed(instance.load[0] + np.nan_to_num(instance.demand))[:, None] * instance.hubs.handling_cost
        is_possible = _within_reach(instance, seeds, group)
        if instance.assignment_costs is not None:
            service += np.column_stack([summed(column) for column in instance.assignment_costs.T])
            is_possible &= np.column_stack([summed(~column) == 0 for column in instance.allowed.T])
        is_possible[np.arange(count), home] = True
        service = np.where(is_possible, service, np.inf)
        if instance.unserved_cost is not None:  # a group may be left out, if all of it may
            service = np.minimum(service, summed(instance.unserved_cost)[:, None])
        return cls(
            instance.hubs.fixed_cost,
            capacity * (1 + 1e-9),
            home,
            load,
            service,
            _flows(instance, group, count),
            direct_rates(instance),
        )

    def cost(self, hubs: np.ndarray, start: np.ndarray) -> float:
        """With these hubs open, and the groups moved from `start` to suit them. Infinite if the hubs cannot do."""
        if not len(hubs):
            return np.inf
        room = Room(self.load[..., hubs], self.capacity[:, hubs])
        if (room.load.min(axis=2).sum(axis=1) > room.capacity.sum(axis=1)).any():
            return np.inf
        service = self.service[:, hubs]
        if np.isinf(service).all(axis=1).any():
            return np.inf
        rows = np.arange(len(start))
        place = (start[:, None] == hubs).argmax(axis=1)
        place = np.where((hubs[place] == start) & np.isfinite(service[rows, place]), place, service.argmin(axis=1))
        best = self._descend(hubs, room, place)
        if (room.left(place) < 2 * room.load.max()).any():  # single moves cannot pass through full hubs
            best = min(best, self._descend(hubs, room, room.auction(service + self._transfers(hubs, place))))
        return float(best + self.fixed_cost[hubs].sum())

    def _descend(self, hubs: np.ndarray, room: Room, place: np.ndarray) -> float:
        service = self.service[:, hubs]
        transfers = self._transfers(hubs, place)
        best = np.inf
        for _ in range(_SWEEPS):
            before = place.copy()
            room.move(place, service + transfers)
            transfers = self._transfers(hubs, place)
            if room.nearly_suffices(place):
                best = min(best, (service + transfers / 2)[np.arange(len(place)), place].sum())  # both ends count one
            if (place == before).all():
                break
        return best

    def _transfers(self, hubs: np.ndarray, place: np.ndarray) -> np.ndarray | float:
        """[group, open hub]: what the group's flows would cost there, with all others staying."""
        if self.flow is None:
            return 0.0
        rates = self.transfer[np.ix_(hubs, hubs)]
        return np.asarray(self.flow @ rates.T[place] + self.flow.T @ rates[place])


def _within_reach(instance: Instance, seeds: np.ndarray, group: np.ndarray) -> np.ndarray:
    """[group, hub]: whether some vehicle can drive to each of its customers and back."""
    is_possible = np.ones((len(seeds), instance.hub_count), bool)
    if not (is_limited(instance) or instance.has_missing_roads):
        return is_possible
    served = np.flatnonzero(group < len(seeds))
    for customers in in_blocks(instance, served if len(served) * instance.hub_count <= _MOST_TRIPS else seeds):
        rows, hubs = np.nonzero(~is_reached(instance, direct_spokes(instance, customers), customers))
        is_possible[group[customers[rows]], hubs] = False
    return is_possible


def _groups(instance: Instance, hub_of: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The customer who stands for each group, and each customer's group. The unserved make up one more."""
    step = max(1, round(np.count_nonzero(hub_of != UNSERVED) / _GROUPS))
    group = np.full(instance.customer_count, -1)
    seeds: list[int] = []
    for hub in np.unique(hub_of[hub_of != UNSERVED]):
        members = np.flatnonzero(hub_of == hub)
        own = members[::step]
        for block, distance in instance.geometry.rows(instance.hub_count + members, instance.hub_count + own):
            group[members[block]] = len(seeds) + distance.argmin(axis=1)
        group[own] = len(seeds) + np.arange(len(own))
        seeds += own.tolist()
    return np.array(seeds), group % (len(seeds) + 1)


def _flows(instance: Instance, group: np.ndarray, count: int) -> np.ndarray | None:
    flows = instance.flows
    if not len(flows.amount):
        return None
    pair = group[flows.origin] * (count + 1) + group[flows.destination]
    between = np.bincount(pair, flows.amount, (count + 1) ** 2).reshape(count + 1, -1)[:count, :count].copy()
    np.fill_diagonal(between, 0)
    return between
