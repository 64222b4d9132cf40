"""A rough copy of a plan's network, on which other hubs are tried in milliseconds.

Near customers of one hub move as a group. A group keeps its share of today's vehicles, and pays for that share's round
trip from whichever hub it has.
"""

from typing import NamedTuple

import numpy as np

from ...geometry import NO_ROAD
from .cost_to_serve import route_rates, vehicle_shares
from .instance import SIDES, Instance
from .plan import Design
from .pricing import UNSERVED, allocation
from .round_trips import can_drive, direct_spokes
from .stops import Legs, Stops

_GROUPS = 300  # and one more for each open hub
_SWEEPS = 4
_BIDS = 20


class Rough(NamedTuple):
    fixed_cost: np.ndarray  # [hub]
    capacity: np.ndarray
    hub_of: np.ndarray  # [group], in the plan
    load: np.ndarray  # [limited load, group]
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

        weight = vehicle_shares(instance, stops) * route_rates(instance, Legs.of(instance, design, stops), stops)
        rate = summed(np.bincount(stops.customer, weight * (stops.full_loads == 0), instance.customer_count))
        handled = summed(instance.load[0] + np.nan_to_num(instance.demand))
        spokes = direct_spokes(instance, seeds)
        service = rate[:, None] * np.minimum(np.add(*spokes.distance), NO_ROAD)
        service += handled[:, None] * instance.hubs.handling_cost
        is_possible = np.ones(service.shape, bool)
        for side in SIDES:
            can = np.any([can_drive(instance, spokes, seeds, side, vehicle) for vehicle in instance.vehicles], axis=0)
            is_possible &= can | ~instance.visited[side, seeds, None]
        if instance.assignment_costs is not None:
            service += np.column_stack([summed(column) for column in instance.assignment_costs.T])
            is_possible &= np.column_stack([summed(~column) == 0 for column in instance.allowed.T])
        is_possible[np.arange(count), hub_of[seeds]] = True
        hubs = np.arange(instance.hub_count)
        transfer = (
            instance.transfer_cost * instance.geometry.distance(hubs[:, None], hubs) + instance.hubs.handling_cost
        )
        np.fill_diagonal(transfer, 0)
        return cls(
            instance.hubs.fixed_cost,
            instance.hubs.capacity * (1 + 1e-9),
            hub_of[seeds],
            np.array([summed(load) for load in instance.limited_loads(instance.load)]),
            np.where(is_possible, service, np.inf),
            _flows(instance, group, count),
            transfer,
        )

    def cost(self, hubs: np.ndarray, start: np.ndarray) -> float:
        """With these hubs open, and the groups moved from `start` to suit them. Infinite if the hubs cannot do."""
        if not len(hubs) or self.load.sum(axis=1).max() > self.capacity[hubs].sum():
            return np.inf
        service = self.service[:, hubs]
        if np.isinf(service).all(axis=1).any():
            return np.inf
        rows = np.arange(len(start))
        place = (start[:, None] == hubs).argmax(axis=1)
        place = np.where((hubs[place] == start) & np.isfinite(service[rows, place]), place, service.argmin(axis=1))
        capacity = self.capacity[hubs]
        best = self._descend(hubs, place)
        if (self._room(place, capacity) < 2 * self.load.max()).any():  # single moves cannot pass through full hubs
            best = min(best, self._descend(hubs, self._auction(service + self._transfers(hubs, place), capacity)))
        return float(best + self.fixed_cost[hubs].sum())

    def _descend(self, hubs: np.ndarray, place: np.ndarray) -> float:
        service = self.service[:, hubs]
        transfers = self._transfers(hubs, place)
        best = np.inf
        for _ in range(_SWEEPS):
            before = place.copy()
            self._move(place, service + transfers, self.capacity[hubs])
            transfers = self._transfers(hubs, place)
            best = min(best, (service + transfers / 2)[np.arange(len(place)), place].sum())  # both ends count one
            if (place == before).all():
                break
        return best

    def _auction(self, costs: np.ndarray, capacity: np.ndarray) -> np.ndarray:
        """Full hubs charge for their room, until about as much is wanted as there is."""
        size = self.load.max(axis=0)
        rate = costs.min(axis=1).sum() / (size.sum() or 1)
        price = np.zeros(len(capacity))
        for bid in range(_BIDS):
            place = (costs + size[:, None] * price).argmin(axis=1)
            excess = -self._room(place, capacity).min(axis=0) * len(capacity) / (size.sum() or 1)
            price = np.maximum(0, price + rate * excess.clip(-1, 1) * 0.85**bid)
        return np.asarray(place)

    def _room(self, place: np.ndarray, capacity: np.ndarray) -> np.ndarray:
        """[limited load, open hub]"""
        return np.asarray(capacity - np.array([np.bincount(place, load, len(capacity)) for load in self.load]))

    def _transfers(self, hubs: np.ndarray, place: np.ndarray) -> np.ndarray | float:
        """[group, open hub]: what the group's flows would cost there, with all others staying."""
        if self.flow is None:
            return 0.0
        rates = self.transfer[np.ix_(hubs, hubs)]
        return np.asarray(self.flow @ rates.T[place] + self.flow.T @ rates[place])

    def _move(self, place: np.ndarray, costs: np.ndarray, capacity: np.ndarray) -> None:
        """Groups leave full hubs, cheapest for their load first. Then those who gain most take the room left."""
        room = self._room(place, capacity)
        rows = np.arange(len(place))
        extra = costs - costs[rows, place, None]
        extra[rows, place] = np.inf
        size = np.maximum(self.load.max(axis=0), 1e-300)
        for is_forced in (True, False):
            if is_forced:
                fits = (self.load[:, :, None] <= room[:, None]).all(axis=0)
                least = np.where(fits, extra, np.inf).min(axis=1)
                movers = np.flatnonzero((room.min(axis=0)[place] < 0) & np.isfinite(least))
            else:
                least = extra.min(axis=1)
                movers = np.flatnonzero(least < 0)
            for group in movers[np.argsort(least[movers] / size[movers])].tolist():
                if is_forced and room[:, place[group]].min() >= 0:
                    continue
                load = self.load[:, group]
                options = np.where((room >= load[:, None]).all(axis=0), extra[group], np.inf)
                if options[hub := options.argmin()] < (np.inf if is_forced else 0):
                    room[:, place[group]] += load
                    room[:, hub] -= load
                    place[group] = hub
                    extra[group] = np.inf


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
