"""A hub location-routing instance, and the limits on its size."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....errors import InputError
from .assignments import assignment_tables
from .flows import NO_FLOWS, Flows
from .hubs import Hubs
from .keys import Axis
from .network import AXES, BULK, DELIVERY, MIXED, PICKUP, SIDE_NAMES, SIDES, WEIGHT, Network
from .sources import Sources
from .vehicle import ALWAYS, Vehicle

# An instance's parts are imported from here, with it.
__all__ = [
    "ALWAYS",
    "BULK",
    "DELIVERY",
    "MIXED",
    "NO_FLOWS",
    "PICKUP",
    "SIDES",
    "SIDE_NAMES",
    "WEIGHT",
    "Flows",
    "Hubs",
    "Instance",
    "Vehicle",
]

MOST_CUSTOMERS = 200_000
MOST_HUBS = 2_000
MOST_MATRIX_SITES = 20_000  # 3.2 GB of float64
MOST_ALLOCATION_COSTS = 20_000_000
MOST_VEHICLE_TYPES = 32
MOST_FLOWS = 20_000_000  # of all periods together
MOST_LANES = 25_000_000  # pairs of candidates, times the periods where there are trucks
MOST_DROPS = 1_000_000  # candidates, times the products and the periods where there are trunks
MOST_ASSIGNMENTS = 100_000_000  # pairs of a customer and a candidate, times the periods, where each has its own cost


def check_size(hubs: int, customers: int, *, has_distances: bool = False, has_allocation_costs: bool = False) -> None:
    """Called before anything of the instance's size is built."""
    if hubs < 1 or customers < 1:
        raise InputError("an instance needs at least one hub and one customer")
    if hubs > MOST_HUBS:
        raise InputError(f"{hubs:,} candidate hubs are more than the limit of {MOST_HUBS:,}")
    if customers > MOST_CUSTOMERS:
        raise InputError(f"{customers:,} customers are more than the limit of {MOST_CUSTOMERS:,}")
    if has_distances and hubs + customers > MOST_MATRIX_SITES:
        raise InputError(
            f"{hubs + customers:,} hubs and customers are more than the limit of {MOST_MATRIX_SITES:,} "
            "for a matrix of distances or times; give coordinates instead"
        )
    if has_allocation_costs:
        _check_pairs(hubs, customers, "allocation costs")


def _check_pairs(hubs: int, customers: int, what: str) -> None:
    if hubs * customers > MOST_ALLOCATION_COSTS:
        raise InputError(
            f"with {what}, {customers:,} customers at {hubs:,} hubs are more than the limit of "
            f"{MOST_ALLOCATION_COSTS:,} pairs"
        )


def check_size_for_a_search(instance: "Instance") -> None:
    """These limits depend on keys that a scenario can change."""
    periods, hubs, rules = len(instance.periods), instance.hub_count, instance.assignment_rules[:1]
    by_pair = {"coverage": instance.coverage and instance.coverage.share, "spoke_speed": instance.pays_door_to_door}
    for key in [*rules, *filter(by_pair.get, by_pair)]:
        _check_pairs(hubs, instance.customer_count, key)
    pairs = instance.customer_count * hubs * periods
    sizes = [
        ("flows", instance.flow_count, MOST_FLOWS),
        ("possible lanes", hubs**2 * periods * instance.has_lanes_by_period, MOST_LANES),
        ("possible stops of trunks", hubs * periods * len(instance.product_shares) * bool(instance.trunk), MOST_DROPS),
        *((f"pairs of a customer and a hub, with {key},", pairs, MOST_ASSIGNMENTS) for key in rules),
    ]
    for what, size, most in sizes if periods else ():
        if size > most:
            raise InputError(
                f"{size:,} {what} in all periods together are more than the limit of {most:,}; keep a sample of the "
                "periods, and the busiest"
            )


def check_types(count: int) -> None:
    if count < 1:
        raise InputError("vehicles: an instance needs at least one type")
    if count > MOST_VEHICLE_TYPES:
        raise InputError(f"{count:,} types of vehicle are more than the limit of {MOST_VEHICLE_TYPES}")


def ends_too_soon(opens: float, closes: float) -> str:
    return f"the window ends at {closes:.10g}, before it starts at {opens:.10g}"


class Instance(Network):
    """A network that knows which hubs its customers may have. `assignments.py` works that out from the `Network`."""

    def __repr__(self) -> str:
        size = f"{self.hub_count} hubs, {self.customer_count} customers, {self.flow_count} flows"
        return f"<Instance {self.name}: {size}{f', {len(self.periods)} periods' * bool(self.periods)}>"

    def subset(self, customers: np.ndarray | None = None, hubs: np.ndarray | None = None) -> "Instance":
        """Only these customers and hubs, in this order; by default all.

        A flow is kept if both its ends are. A hub that is left out is closed, and still costs what that does.
        """
        flows, periods = self.flows, self.periods
        if customers is not None:
            flows = flows.among(customers, self.customer_count)
            periods = tuple(period.among(customers, self.customer_count) for period in periods)
        customers = np.arange(self.customer_count) if customers is None else customers
        hubs = np.arange(self.hub_count) if hubs is None else hubs
        return replace(
            self.with_sites(np.append(hubs, self.hub_count + customers)),
            hubs=self.hubs.subset(hubs),
            customer_ids=tuple(self.customer_ids[customer] for customer in customers.tolist()),
            flows=flows,
            periods=periods,
            closing_elsewhere=self.closing_elsewhere + float(np.delete(self.hubs.values("closing_cost"), hubs).sum()),
            **self._arrays_at({"customer": customers, "hub": hubs}),
        )

    def with_sites(self, sites: np.ndarray) -> "Instance":
        """Takes the points and matrices at these sites. The hubs and customers are for the caller to match."""
        points, matrix = self.geometry.points, self.geometry.matrix
        geometry = self.geometry._replace(
            points=None if points is None else points[sites],
            matrix=None if matrix is None else matrix[np.ix_(sites, sites)],
        )
        sources = self.sources and self.sources.among(sites)
        return replace(self, geometry=geometry, sources=sources, **self._arrays_at({"site": sites}))

    def with_sources(self, sources: Sources) -> "Instance":
        """For a reader. So far they are the last sites of the geometry, and perhaps of the travel times."""
        sites, (points, _, matrix, *_) = self.hub_count + self.customer_count, self.geometry
        placed = sources._replace(points=None if points is None else points[sites:])
        if matrix is not None:
            placed = placed._replace(outward=matrix[sites:].copy(), homeward=matrix[:sites, sites:].copy())
        return replace(self.with_sites(np.arange(sites)), sources=placed)

    def sized(self, chosen: Mapping[int, int]) -> "Instance":
        """See `Hubs.sized`."""
        return self._with_hubs(self.hubs.sized(chosen))

    def at_best(self) -> "Instance":
        """See `Hubs.at_best`."""
        return self._with_hubs(self.hubs.at_best())

    def _with_hubs(self, hubs: Hubs) -> "Instance":
        if hubs is self.hubs:
            return self
        changed = replace(self, hubs=hubs)
        vars(changed)["roads"] = self.roads
        return changed

    def _arrays_at(self, kept: dict[Axis, np.ndarray]) -> dict[str, Any]:
        """By field, those that have any of these axes."""
        arrays = {}
        for field, axes in AXES.items():
            if (array := getattr(self, field)) is not None and not kept.keys().isdisjoint(axes):
                places = (kept.get(axis, np.arange(size)) for axis, size in zip(axes, array.shape, strict=False))
                arrays[field] = array[np.ix_(*places)]
        return arrays

    def with_carbon_in_rates(self) -> "Instance":
        """The same total for every plan, but with no part `carbon`. So no search needs to know of emissions."""
        if not (price := self.carbon_price):
            return self
        vehicles = tuple(
            one._replace(
                pickup_cost=one.pickup_cost + price * one.emissions,
                delivery_cost=one.delivery_cost + price * one.emissions,
            )
            for one in self.vehicles
        )
        truck, trunk = self.line_haul, self.trunk
        return replace(
            self,
            carbon_price=0.0,
            vehicles=vehicles,
            transfer_cost=self.transfer_cost + price * self.transfer_emissions,
            line_haul=truck and truck._replace(distance_cost=truck.distance_cost + price * truck.emissions),
            trunk=trunk and trunk._replace(distance_cost=trunk.distance_cost + price * trunk.emissions),
        )

    @property
    def has_lanes_by_period(self) -> bool:
        """Otherwise cost is in proportion to flow, and any way is allowed."""
        return self.has_trucks or (not self.period_shares.all() and self.has_missing_roads)

    @property
    def assignment_rules(self) -> list[str]:
        """The keys that make a customer's cost depend on its hub, or forbid some hubs."""
        in_use = {
            "allocation_costs": self.allocation_costs is not None,
            "full_loads": self.full_trips.any(),
            "max_hub_distance": self.max_hub_distance < math.inf,
            "collection_cost": self.collection_cost,
            "distribution_cost": self.distribution_cost,
        }
        return [key for key, holds in in_use.items() if holds]

    @cached_property
    def _assignments(self) -> tuple[np.ndarray, np.ndarray | None]:
        if not self.assignment_rules:
            return np.broadcast_to(True, (self.customer_count, self.hub_count)), None
        _check_pairs(self.hub_count, self.customer_count, self.assignment_rules[0])
        return assignment_tables(self)

    @property
    def allowed(self) -> np.ndarray:
        """[customer, hub]: whether the pair may be used. Without `assignment_costs`, a view that takes no memory."""
        return self._assignments[0]

    @property
    def assignment_costs(self) -> np.ndarray | None:
        """[customer, hub]: the allocation cost, the spokes and the full trips; 0 where the pair is not allowed."""
        return self._assignments[1]
