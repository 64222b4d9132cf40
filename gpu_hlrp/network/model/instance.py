"""A hub location-routing instance."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...engine.study import Study
from ...engine.tolerance import SLACK
from ...errors import InputError
from ...geometry import NO_ROAD, Geometry, lacks_road
from .assignments import assignment_tables

PICKUP, DELIVERY = SIDES = (0, 1)
SIDE_NAMES = ("pickup", "delivery")
ALWAYS = (0.0, math.inf)  # a window that restricts nothing

MOST_CUSTOMERS = 200_000
MOST_HUBS = 2_000
MOST_MATRIX_SITES = 20_000  # 3.2 GB of float64
MOST_ALLOCATION_COSTS = 20_000_000
MOST_VEHICLE_TYPES = 32
MOST_FULL_TRIPS = 10**9  # to or from one customer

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


def check_types(count: int) -> None:
    if count < 1:
        raise InputError("vehicles: an instance needs at least one type")
    if count > MOST_VEHICLE_TYPES:
        raise InputError(f"{count:,} types of vehicle are more than the limit of {MOST_VEHICLE_TYPES}")


def ends_too_soon(opens: float, closes: float) -> str:
    return f"the window ends at {closes:.10g}, before it starts at {opens:.10g}"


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
    window: np.ndarray | None = None  # [hub, opens or closes]

    @classmethod
    def alike(cls, ids: tuple[str, ...], fixed_cost: float = 0.0, capacity: float = math.inf) -> "Hubs":
        count = len(ids)
        return cls(ids, np.full(count, fixed_cost), np.full(count, capacity), np.zeros(count), np.zeros(count, bool))


class Vehicle(NamedTuple):
    capacity: float
    fixed_cost: float = 0.0
    pickup_cost: float = 1.0
    delivery_cost: float = 1.0
    id: str = "1"
    speed: float = 1.0
    max_duration: float = math.inf
    max_distance: float = math.inf
    max_stops: float = math.inf
    per_hub: float = math.inf  # routes on each side

    @property
    def rates(self) -> tuple[float, float]:
        return self.pickup_cost, self.delivery_cost


@dataclass(frozen=True, eq=False, repr=False)
class Instance(Study):
    """Sites are numbered hubs first, so customer `c` is site `hub_count + c`."""

    name: str
    hubs: Hubs
    customer_ids: tuple[str, ...]
    geometry: Geometry
    vehicles: tuple[Vehicle, ...]
    demand: np.ndarray  # NaN where none is stated: a demand of 0 still asks for a visit
    flows: Flows = NO_FLOWS
    transfer_cost: float = 0.0
    open_hubs: int | None = None
    capacity_rule: CapacityRule = "combined"
    allocation_costs: np.ndarray | None = None  # [customer, hub]; infinite where forbidden
    vrplib_depots: tuple[int, ...] = ()  # if read from VRPLIB: the nodes of the file that are depots, from 0
    vrplib_fleet: tuple[tuple[int, int], ...] = ()  # the type and the depot of each vehicle that such a file lists
    supply: np.ndarray | None = None  # like `demand`
    service_time: np.ndarray | None = None
    windows: np.ndarray | None = None  # [side, customer, opens or closes]
    travel_times: np.ndarray | None = None  # [from site, to site]
    max_hub_distance: float = math.inf
    full_loads: bool = False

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
    def largest_type(self) -> int:
        """The first of equals."""
        return int(np.argmax([vehicle.capacity for vehicle in self.vehicles]))

    @property
    def vehicle(self) -> Vehicle:
        return self.vehicles[self.largest_type]

    @property
    def names_vehicles(self) -> bool:
        return len(self.vehicles) > 1 or self.vehicle.id != Vehicle._field_defaults["id"]

    @property
    def distance_unit(self) -> str | None:
        is_on_globe = self.geometry.metric == "sphere" and self.geometry.matrix is None
        return self.units.distance_unit or ("km" if is_on_globe else None)

    def vehicle_name(self, vehicle: Vehicle) -> str:
        return f"vehicle {vehicle.id}" if self.names_vehicles else "the vehicle"

    def site_name(self, site: int) -> str:
        hubs = self.hub_count
        return f"hub {self.hub_ids[site]}" if site < hubs else f"customer {self.customer_ids[site - hubs]}"

    def with_sites(self, sites: np.ndarray) -> "Instance":
        """Takes the points and matrices at these sites. The hubs and customers are for the caller to match."""
        points, matrix, times = self.geometry.points, self.geometry.matrix, self.travel_times
        geometry = self.geometry._replace(
            points=None if points is None else points[sites],
            matrix=None if matrix is None else matrix[np.ix_(sites, sites)],
        )
        return replace(self, geometry=geometry, travel_times=None if times is None else times[np.ix_(sites, sites)])

    @cached_property
    def local_load(self) -> np.ndarray:
        """[side, customer]: supply and demand, which end or begin at the customer's own hub. NaN if not stated."""
        return np.array([np.full(self.customer_count, np.nan) if self.supply is None else self.supply, self.demand])

    @cached_property
    def load(self) -> np.ndarray:
        """[side, customer]: all that is picked up from and delivered to each customer."""
        sent = np.bincount(self.flows.origin, self.flows.amount, self.customer_count)
        received = np.bincount(self.flows.destination, self.flows.amount, self.customer_count)
        return np.array([sent, received]) + np.nan_to_num(self.local_load)

    @cached_property
    def full_trips(self) -> np.ndarray:
        """[side, customer]: how often the largest vehicle goes there and back for a full load."""
        if not self.full_loads:
            return np.zeros(self.load.shape, int)
        trips = np.maximum(np.ceil(self.load / self.vehicle.capacity - SLACK) - 1, 0)
        for _, customer in np.argwhere(trips > MOST_FULL_TRIPS):
            name = self.customer_ids[customer]
            raise InputError(f"customer {name} needs more full loads than the limit of {MOST_FULL_TRIPS:,}")
        return trips.astype(int)

    @cached_property
    def route_load(self) -> np.ndarray:
        """[side, customer]: what is left after the full trips, and joins a route."""
        if not (is_split := self.full_trips > 0).any():
            return self.load
        whole = self.load[is_split]
        rest = whole - self.full_trips[is_split] * self.vehicle.capacity
        per_unit = 10 ** np.minimum(13 - np.floor(np.log10(whole)), 300)  # further digits are noise of the subtraction
        load = self.load.copy()
        load[is_split] = np.maximum(np.rint(rest * per_unit), 0) / per_unit
        return load

    @cached_property
    def visited(self) -> np.ndarray:
        """[side, customer]: whether the customer needs a stop on that side."""
        return np.asarray((self.load > 0) | ~np.isnan(self.local_load))

    @cached_property
    def served(self) -> np.ndarray:
        return np.asarray(self.visited.any(axis=0))

    @property
    def has_assignment_rules(self) -> bool:
        return self.allocation_costs is not None or self.max_hub_distance < math.inf or bool(self.full_trips.any())

    @cached_property
    def _assignments(self) -> tuple[np.ndarray, np.ndarray | None]:
        if not self.has_assignment_rules:
            return np.broadcast_to(True, (self.customer_count, self.hub_count)), None
        _check_pairs(self.hub_count, self.customer_count, "full_loads" if self.full_trips.any() else "max_hub_distance")
        return assignment_tables(self)

    @property
    def allowed(self) -> np.ndarray:
        """[customer, hub]: whether the pair may be used. Without `assignment_costs`, a view that takes no memory."""
        return self._assignments[0]

    @property
    def assignment_costs(self) -> np.ndarray | None:
        """[customer, hub]: the allocation cost and that of the full trips; 0 where the pair is not allowed."""
        return self._assignments[1]

    def lacks_road(self, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
        """For a route, by either matrix. A transfer takes no time, so it asks only the distances."""
        return lacks_road(self.geometry.matrix, origin, destination) | lacks_road(
            self.travel_times, origin, destination
        )

    def road_length(self, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
        """Infinite where a route has no road."""
        return np.where(self.lacks_road(origin, destination), np.inf, self.geometry.distance(origin, destination))

    @cached_property
    def has_missing_roads(self) -> bool:
        matrices = [matrix for matrix in (self.geometry.matrix, self.travel_times) if matrix is not None]
        return any(np.count_nonzero(far := matrix >= NO_ROAD) > far.trace() for matrix in matrices)

    def stop_windows(self, side: np.ndarray | int, customer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """When they open, and when they close."""
        return _ends(None if self.windows is None else self.windows[side, customer], customer.shape)

    def hub_windows(self, hub: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _ends(None if self.hubs.window is None else self.hubs.window[hub], hub.shape)

    def service_at(self, customer: np.ndarray) -> np.ndarray:
        return np.zeros(customer.shape) if self.service_time is None else self.service_time[customer]

    @cached_property
    def has_times(self) -> bool:
        """Whether a plan says when its routes run."""
        tables = self.windows, self.hubs.window, self.service_time, self.travel_times
        is_timed = any(vehicle.speed != 1 or vehicle.max_duration < math.inf for vehicle in self.vehicles)
        return is_timed or any(table is not None for table in tables)

    @cached_property
    def _windows_in_use(self) -> dict[str, np.ndarray]:
        windows = {}
        if self.windows is not None:
            windows = {f"{SIDE_NAMES[side]}_window": self.windows[side, self.visited[side]] for side in SIDES}
        return windows if self.hubs.window is None else windows | {"window": self.hubs.window}

    @cached_property
    def has_time_limits(self) -> bool:
        """Whether a route can be late or last too long."""
        has_shifts = any(vehicle.max_duration < math.inf for vehicle in self.vehicles)
        return has_shifts or any(np.isfinite(window[:, 1]).any() for window in self._windows_in_use.values())

    @cached_property
    def route_rules(self) -> tuple[str, ...]:
        """The keys that can rule a route out for more than its load. Only `eea_plus` honours them."""
        stops = self.visited.sum(axis=1).max()
        unbinding = {"max_duration": math.inf, "max_distance": math.inf, "max_stops": stops, "per_hub": stops}
        rules = ["vehicles"] * (len(self.vehicles) > 1)
        rules += [key for key, most in unbinding.items() if any(getattr(one, key) < most for one in self.vehicles)]
        if self.has_time_limits:
            rules += [key for key, window in self._windows_in_use.items() if (window != ALWAYS).any()]
        return tuple(rules)

    def limited_loads(self, load: np.ndarray) -> np.ndarray:
        """Turns loads by side, along the first axis, into the amounts that must each fit a hub's capacity."""
        if self.capacity_rule == "combined":
            return load.sum(axis=0, keepdims=True)
        return load[[PICKUP]] if self.capacity_rule == "pickup" else load

    def capacity_used(self, load: np.ndarray) -> np.ndarray:
        """What loads, given by side along the first axis, take of a hub's capacity."""
        return np.asarray(self.limited_loads(load).max(axis=0))


def _ends(windows: np.ndarray | None, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    windows = np.broadcast_to(ALWAYS, (*shape, 2)) if windows is None else windows
    return windows[..., 0], windows[..., 1]
