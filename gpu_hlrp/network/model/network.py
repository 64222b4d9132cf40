"""What an instance states, and the loads, roads and times that follow at once."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from ...engine.study import Study
from ...engine.tolerance import SLACK
from ...errors import InputError
from ...geometry import NO_ROAD, Geometry, lacks_road
from ...io.tables.names import AMOUNTS
from ...io.units import LENGTH, LOAD, MONEY, TIME
from ...schema import Amount, Count, Positive
from .flows import NO_FLOWS, Flows
from .hubs import HUB_KEYS, Hubs
from .keys import ROUTES, STOPS, Key, Per, declared, marks_on
from .vehicle import VEHICLE_KEYS, Vehicle

PICKUP, DELIVERY = SIDES = (0, 1)
SIDE_NAMES = ("pickup", "delivery")
ALWAYS = (0.0, math.inf)  # a window that restricts nothing

MOST_FULL_TRIPS = 10**9  # to or from one customer

CapacityRule = Literal["combined", "separate", "pickup"]

DEMANDS = "bedarf, nachfrage, demande, demanda, domanda"


@dataclass(frozen=True, eq=False, repr=False)
class Network(Study):
    """Sites are numbered hubs first, so customer `c` is site `hub_count + c`."""

    # fmt: off
    name: str
    hubs: Hubs
    customer_ids: tuple[str, ...]
    geometry: Geometry
    vehicles: tuple[Vehicle, ...]
    demand: Annotated[np.ndarray, Per("customer"), Key(  # NaN where none is stated: 0 still asks for a visit
        Amount, LOAD, f"{DEMANDS}, total demand, delivery quantity, delivery volume, order quantity, order size, "
        f"amount, {AMOUNTS}, order, delivery", is_original=True,
    )]
    flows: Flows = NO_FLOWS
    transfer_cost: Annotated[float, Key(
        Amount, f"{MONEY}/{LOAD}/{LENGTH}", "linehaul cost, trunk cost, inter hub cost", is_original=True,
    )] = 0.0
    open_hubs: Annotated[int | None, Key(
        Count, "", "number of hubs, number of depots, number of open hubs, hubs to open, depots to open, open depots",
        is_original=True,
    )] = None
    capacity_rule: Annotated[CapacityRule, Key(
        CapacityRule, name="hub_capacity_rule", scenario=False, is_original=True,
    )] = "combined"
    # Infinite where forbidden.
    allocation_costs: Annotated[np.ndarray | None, Per("customer", "hub"), Key(None, MONEY)] = None
    vrplib_depots: tuple[int, ...] = ()  # if read from VRPLIB: the nodes of the file that are depots, from 0
    vrplib_fleet: tuple[tuple[int, int], ...] = ()  # the type and the depot of each vehicle that such a file lists
    supply: Annotated[np.ndarray | None, Per("customer"), Key(  # like `demand`
        Amount, LOAD, "pickup quantity, pickup volume, pickup amount, pickup, collection, return",
    )] = None
    service_time: Annotated[np.ndarray | None, Per("customer"), Key(
        Amount, TIME, "service, service duration, stop time, unloading time, dwell time, time on site, servicezeit",
        default=0.0,
    )] = None
    windows: Annotated[np.ndarray | None, Per("side", "customer")] = None  # [side, customer, opens or closes]
    travel_times: Annotated[np.ndarray | None, Per("site", "site"), Key(None, TIME)] = None
    max_hub_distance: Annotated[float, Key(Positive, LENGTH)] = math.inf
    full_loads: Annotated[bool, Key(bool)] = False
    # fmt: on

    @property
    def detour_factor(self) -> float:
        return self.geometry.detour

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
        """The keys that can rule a route out for more than its load."""
        stops = self.visited.sum(axis=1).max()
        rules = ["vehicles"] * (len(self.vehicles) > 1)
        for key in VEHICLE_KEYS:
            unbinding = stops if key.unit in (STOPS, ROUTES) else math.inf
            if key.is_limit and any(getattr(vehicle, key.field) < unbinding for vehicle in self.vehicles):
                rules.append(key.setting)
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


AXES = {field: per.axes for field, per in marks_on(Network, Per).items()}
DETOUR = Key(Positive, name="detour_factor", field="detour_factor", setting="detour_factor", default=1.0)
NETWORK_KEYS = DETOUR, *declared(Network)  # the detour is no field, since the geometry holds it
CUSTOMER_KEYS = tuple(key for key in NETWORK_KEYS if AXES.get(key.field) == ("customer",))
SINGLE_KEYS = tuple(sorted((key for key in NETWORK_KEYS if key.field not in AXES), key=lambda key: not key.is_original))
SETTINGS = {key.setting: key for key in (*VEHICLE_KEYS, *SINGLE_KEYS, *HUB_KEYS, *CUSTOMER_KEYS) if key.setting}


def _ends(windows: np.ndarray | None, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    windows = np.broadcast_to(ALWAYS, (*shape, 2)) if windows is None else windows
    return windows[..., 0], windows[..., 1]
