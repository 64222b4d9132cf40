"""Seeded instance recipes. `conf/instance/` holds their presets."""

import math
from typing import Annotated

import numpy as np
from msgspec import Meta

from ....errors import InputError
from ....geometry import Geometry
from ....schema import Count, Record, Share, Whole
from . import ALWAYS, Flows, Hubs, Instance, Vehicle, check_size

MOST_DENSE_CUSTOMERS = 5_000
_MOST_SHUFFLING_SUPPLIERS = 10_000


class Recipe(Record, frozen=True, tag_field="recipe"):
    name: str
    seed: Whole
    customers: Annotated[int, Meta(ge=2)]
    candidates: Count

    def generate(self) -> Instance:
        check_size(self.candidates, self.customers)
        # NumPy promises that RandomState's streams never change, so a preset is the same in every release.
        return self._draw(np.random.RandomState(self.seed % 2**32))

    def _draw(self, random: np.random.RandomState) -> Instance:
        raise NotImplementedError

    def _hubs(self, fixed_cost: np.ndarray, capacity: np.ndarray, handling_cost: np.ndarray | None = None) -> Hubs:
        nothing = np.zeros(self.candidates)
        ids = tuple(f"H{number + 1}" for number in range(self.candidates))
        return Hubs(ids, fixed_cost, capacity, nothing if handling_cost is None else handling_cost, nothing > 0)

    def _customer_ids(self) -> tuple[str, ...]:
        return tuple(f"C{number + 1}" for number in range(self.customers))


class Postal(Recipe, frozen=True, tag="postal"):
    """Sun's test problems: everyone sends to everyone, and some customers lie in clusters."""

    open_hubs: Count
    clusters: Annotated[int, Meta(ge=0, le=1000)]
    clustered_share: Share
    least_demand: Annotated[float, Meta(ge=0, le=20)] = 10.0  # what a customer sends, up to 20
    pickup_cost: Annotated[float, Meta(ge=0, le=1000)] = 2.0

    def _draw(self, random: np.random.RandomState) -> Instance:
        count = self.customers
        if count > MOST_DENSE_CUSTOMERS:
            raise InputError(f"instance.customers: a postal instance has at most {MOST_DENSE_CUSTOMERS:,} customers")
        points = random.uniform(0, 10, (self.candidates + count, 2))
        if self.clusters and (clustered := round(count * self.clustered_share)):
            centres = random.uniform(1, 9, (self.clusters, 2))[random.randint(self.clusters, size=clustered)]
            points[-clustered:] = np.clip(random.normal(centres, 0.6), 0, 10)
        flow = random.uniform(size=(count, count)) * ~np.eye(count, dtype=bool)
        flow = np.round(flow * (random.uniform(self.least_demand, 20, count) / flow.sum(axis=1))[:, None], 5)
        capacity = np.ceil(random.uniform(1.1, 1.4, self.candidates) * 2 * flow.sum() / self.open_hubs)
        origin, destination = np.nonzero(flow)
        return Instance(
            name=self.name,
            hubs=self._hubs(np.full(self.candidates, 10.0), capacity),
            customer_ids=self._customer_ids(),
            geometry=Geometry(points.round(4)),
            vehicles=(Vehicle(capacity=150.0, fixed_cost=1.0, pickup_cost=self.pickup_cost, delivery_cost=2.0),),
            demand=np.full(count, np.nan),
            flows=Flows.summed(origin, destination, flow[origin, destination]),
            transfer_cost=0.75,
            open_hubs=self.open_hubs,
        )


class Depots(Recipe, frozen=True, tag="depots"):
    """Plain location-routing: demands and no flows, where about a fifth of the candidates are needed."""

    def _draw(self, random: np.random.RandomState) -> Instance:
        side = 5 * math.sqrt(self.customers)
        points = random.uniform(0, side, (self.candidates + self.customers, 2))
        demand = random.randint(10, 21, self.customers).astype(float)
        even_share = max(20, demand.sum() / math.ceil(self.candidates / 5))
        capacity = np.ceil(random.uniform(1.0, 1.5, self.candidates) * even_share)
        return Instance(
            name=self.name,
            hubs=self._hubs(np.round(random.uniform(0.2, 0.3, self.candidates) * capacity), capacity),
            customer_ids=self._customer_ids(),
            geometry=Geometry(points.round(4)),
            vehicles=(Vehicle(capacity=150.0, fixed_cost=10.0),),
            demand=demand,
        )


class Freight(Recipe, frozen=True, tag="freight"):
    """Yang, Bostel and Dejax's test problems: the first half of the customers are suppliers, and the rest clients."""

    hubs_needed: Count

    def _draw(self, random: np.random.RandomState) -> Instance:
        # The candidates are drawn last, so that instances with more of them have the same customers.
        count = self.customers
        suppliers = self.customers // 2
        clients = count - suppliers
        points = random.uniform(0, 300, (count, 2))
        partners = min(9, max(1, clients // 2))
        if suppliers <= _MOST_SHUFFLING_SUPPLIERS:
            destination = np.array([random.permutation(clients)[:partners].copy() for _ in range(suppliers)])
        else:  # a shuffle for each supplier would take quadratic time, and overload the odd client
            destination = np.column_stack([random.permutation(clients)[:suppliers] for _ in range(partners)])
        origin = np.append(np.arange(suppliers).repeat(partners), np.arange(clients) % suppliers)
        pairs = Flows.summed(origin, suppliers + np.append(destination, np.arange(clients)), np.ones(len(origin)))
        flows = pairs._replace(amount=np.round(random.uniform(0.15, 1, len(pairs.amount)), 2))
        capacity = 5 * math.ceil(1.1 * flows.amount.sum() / self.hubs_needed / 5)
        every = np.ones(self.candidates)
        return Instance(
            name=self.name,
            hubs=self._hubs(1000 * every, capacity * every, 1.78 * every),
            customer_ids=self._customer_ids(),
            geometry=Geometry(np.vstack([random.uniform(0, 300, (self.candidates, 2)), points]).round(4)),
            vehicles=(Vehicle(capacity=15.0, fixed_cost=100.0, pickup_cost=0.8, delivery_cost=0.8),),
            demand=np.full(count, np.nan),
            flows=flows,
            transfer_cost=0.057,
            capacity_rule="separate",
        )


class Shifts(Recipe, frozen=True, tag="shifts"):
    """A parcel network in km and hours, with sparse flows, some windows, and three types of vehicle on shifts.

    It is feasible: each customer lies near some candidate that has room for it, and from there a van of its own,
    of which there are any number, would be on time.
    """

    def _draw(self, random: np.random.RandomState) -> Instance:
        count, candidates = self.customers, self.candidates
        sites = random.uniform(0, 40 * math.sqrt(candidates), (candidates, 2))
        home = random.randint(candidates, size=count)
        radius, angle = 45 * np.sqrt(random.uniform(size=count)), random.uniform(0, 2 * math.pi, count)
        points = sites[home] + np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
        destination = np.concatenate([random.permutation(count) for _ in range(3)])
        flows = Flows.summed(np.tile(np.arange(count), 3), destination, random.randint(1, 7, 3 * count) / 10)
        windows = np.tile(ALWAYS, (2, count, 1))
        has_windows = random.uniform(size=count) < 0.3
        opens = random.randint([[11], [8]], [[17], [15]], (2, count))  # pickups are later in the day
        windows[:, has_windows] = opens[:, has_windows, None] + [0, 2]
        nearby = np.bincount(home[np.append(flows.origin, flows.destination)], np.tile(flows.amount, 2), candidates)
        size = random.uniform(4, 8, candidates)
        capacity = np.ceil(np.maximum(nearby, size * nearby.mean()))
        fixed_cost = np.round(random.uniform(0.8, 1.2, candidates) * (8 + 2 * size) * count / candidates)
        hubs = self._hubs(fixed_cost, capacity, random.uniform(1, 2, candidates).round(2))
        return Instance(
            name=self.name,
            hubs=hubs._replace(window=np.tile([6.0, 20.0], (candidates, 1))),
            customer_ids=self._customer_ids(),
            geometry=Geometry(np.vstack([sites, points]).round(3), detour=1.25),
            vehicles=(
                Vehicle(8.0, 40.0, 0.25, 0.25, "electric", speed=45.0, max_duration=8.0, max_distance=110.0, per_hub=3),
                Vehicle(12.0, 70.0, 0.5, 0.5, "van", speed=60.0, max_duration=8.0, max_stops=12),
                Vehicle(24.0, 100.0, 0.7, 0.7, "truck", speed=50.0, max_duration=9.0, per_hub=5),
            ),
            demand=np.full(count, np.nan),
            flows=flows,
            transfer_cost=0.02,
            service_time=random.randint(15, 36, count) / 100,
            windows=windows,
        )
