"""A hub location-routing instance."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...errors import InputError
from ...geometry import Geometry

PICKUP, DELIVERY = SIDES = (0, 1)
SIDE_NAMES = ("pickup", "delivery")

MOST_CUSTOMERS = 200_000
MOST_HUBS = 2_000
MOST_MATRIX_SITES = 20_000  # 3.2 GB of float64
MOST_ALLOCATION_COSTS = 20_000_000

CapacityRule = Literal["combined", "separate", "pickup"]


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
            "for a matrix of distances; give coordinates instead"
        )
    if has_allocation_costs and hubs * customers > MOST_ALLOCATION_COSTS:
        raise InputError(
            f"allocation costs for {customers:,} customers at {hubs:,} hubs are more than the limit of "
            f"{MOST_ALLOCATION_COSTS:,} pairs"
        )


class Flows(NamedTuple):
    """Positive amounts between customers: each pair once, sorted by origin and then destination."""

    origin: np.ndarray
    destination: np.ndarray
    amount: np.ndarray

    @classmethod
    def summed(cls, origin: np.ndarray, destination: np.ndarray, amount: np.ndarray) -> "Flows":
        width = 1 + int(max(np.max(origin, initial=0), np.max(destination, initial=0)))
        kind = np.int32 if width**2 < 2**31 else np.int64  # dense flows are many, but among few customers
        pair = np.asarray(origin, kind) * width + np.asarray(destination, kind)
        amount = np.asarray(amount, float)
        if (pair[1:] <= pair[:-1]).any():
            # Three times as fast as an argsort. A pair takes at most 36 bits, which leaves room for any file's rows.
            bits = len(pair).bit_length()
            keys = np.sort(pair.astype(np.uint64) << bits | np.arange(len(pair), dtype=np.uint64))
            pair = (keys >> bits).astype(kind)
            amount = amount[keys & (1 << bits) - 1]
            if not (is_new := np.diff(pair, prepend=kind(-1)) > 0).all():
                pair = pair[is_new]
                amount = np.bincount(is_new.cumsum() - 1, amount)
        origin, destination = np.divmod(pair[amount > 0], width)
        return cls(origin.astype(np.int32, copy=False), destination.astype(np.int32, copy=False), amount[amount > 0])


NO_FLOWS = Flows.summed(*np.empty((3, 0)))


class Hubs(NamedTuple):
    ids: tuple[str, ...]
    fixed_cost: np.ndarray
    capacity: np.ndarray  # infinite where unlimited
    handling_cost: np.ndarray
    required: np.ndarray


class Vehicle(NamedTuple):
    capacity: float
    fixed_cost: float = 0.0
    pickup_cost: float = 1.0
    delivery_cost: float = 1.0

    @property
    def rates(self) -> tuple[float, float]:
        return self.pickup_cost, self.delivery_cost


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Sites are numbered hubs first, so customer `c` is site `hub_count + c`."""

    name: str
    hubs: Hubs
    customer_ids: tuple[str, ...]
    geometry: Geometry
    vehicle: Vehicle
    demand: np.ndarray  # NaN where none is stated: a demand of 0 still asks for a visit
    flows: Flows = NO_FLOWS
    transfer_cost: float = 0.0
    open_hubs: int | None = None
    capacity_rule: CapacityRule = "combined"
    allocation_costs: np.ndarray | None = None  # [customer, hub]; infinite where forbidden
    vrplib_depots: tuple[int, ...] = ()  # if read from VRPLIB: the nodes of the file that are depots, from 0

    def __repr__(self) -> str:
        flows = len(self.flows.amount)
        return f"<Instance {self.name}: {self.hub_count} hubs, {self.customer_count} customers, {flows} flows>"

    @property
    def hub_ids(self) -> tuple[str, ...]:
        return self.hubs.ids

    @property
    def hub_count(self) -> int:
        return len(self.hubs.ids)

    @property
    def customer_count(self) -> int:
        return len(self.customer_ids)

    @cached_property
    def load(self) -> np.ndarray:
        """[side, customer]: what is picked up from and delivered to each customer."""
        sent = np.bincount(self.flows.origin, self.flows.amount, self.customer_count)
        received = np.bincount(self.flows.destination, self.flows.amount, self.customer_count)
        return np.array([sent, received + np.nan_to_num(self.demand)])

    @cached_property
    def visited(self) -> np.ndarray:
        """[side, customer]: whether the customer needs a stop on that side."""
        visited = self.load > 0
        visited[DELIVERY] |= ~np.isnan(self.demand)
        return visited

    @cached_property
    def served(self) -> np.ndarray:
        return np.asarray(self.visited.any(axis=0))

    @cached_property
    def allowed(self) -> np.ndarray:
        """[customer, hub]: whether the pair may be used. Without allocation costs, a view that takes no memory."""
        if self.allocation_costs is None:
            return np.broadcast_to(True, (self.customer_count, self.hub_count))
        return np.isfinite(self.allocation_costs) | ~self.served[:, None]

    def limited_loads(self, load: np.ndarray) -> np.ndarray:
        """Turns loads by side, along the first axis, into the amounts that must each fit a hub's capacity."""
        if self.capacity_rule == "combined":
            return load.sum(axis=0, keepdims=True)
        return load[[PICKUP]] if self.capacity_rule == "pickup" else load

    def capacity_used(self, load: np.ndarray) -> np.ndarray:
        """What loads, given by side along the first axis, take of a hub's capacity."""
        return np.asarray(self.limited_loads(load).max(axis=0))
