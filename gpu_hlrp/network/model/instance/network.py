"""What an instance states, and the loads, roads and times that follow at once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Annotated, Any, Literal, TypeVar

import numpy as np

from ....engine.study import Study
from ....engine.tolerance import exceeds
from ....errors import InputError
from ....geometry import Geometry, lacks_road
from ....io.tables.names import AMOUNTS
from ....io.units import EMISSION, LENGTH, LOAD, MONEY, TIME, VOLUME
from ....schema import Amount, Count, Positive, Units
from .coverage import Coverage
from .flows import NO_FLOWS, Flows
from .full_loads import Split, split_loads
from .groups import GROUP_KEYS
from .hubs import HUB_KEYS, Hubs
from .keys import ROUTES, STOPS, Key, Per, declared, marks_on
from .line_haul import LineHaul, Overnight
from .periods import ORDER_FIELDS, Period, shares_of
from .roads import Roads
from .sources import Product, Sources, Trunk
from .vehicle import ALWAYS, VEHICLE_KEYS, Vehicle

PICKUP, DELIVERY = SIDES = (0, 1)
SIDE_NAMES = ("pickup", "delivery")
MIXED = "mixed"  # the third kind of route
WEIGHT, BULK = MEASURES = (0, 1)  # of a load: its amount, in whichever unit, and its volume

MOST_FULL_TRIPS = 10**9  # to or from one customer
_MOST_KEPT = 25_000_000  # numbers of all periods, of which a customer has about 40 and one for each hub

CapacityRule = Literal["combined", "separate", "pickup"]
Self = TypeVar("Self", bound="Network")

DEMANDS = "bedarf, nachfrage, demande, demanda, domanda"


@dataclass(frozen=True, eq=False, repr=False)
class Network(Study):
    """Sites are numbered hubs first, so customer `c` is site `hub_count + c`.

    With periods, `load` and its like are each customer's most in any period, and `each_period` has the real ones.
    """

    # fmt: off
    name: str
    hubs: Hubs
    customer_ids: tuple[str, ...]
    geometry: Geometry
    vehicles: tuple[Vehicle, ...]
    demand: Annotated[np.ndarray, Per("customer"), Key(  # NaN where none is stated: 0 still asks for a visit
        Amount, LOAD, f"{DEMANDS}, total demand, delivery quantity, delivery volume, order quantity, order size, "
        f"amount, {AMOUNTS}", hints="order, delivery, parcel, sales",
    )]
    flows: Flows = NO_FLOWS
    transfer_cost: Annotated[float, Key(
        Amount, f"{MONEY}/{LOAD}/{LENGTH}", "linehaul cost, trunk cost, inter hub cost",
    )] = 0.0
    open_hubs: Annotated[int | None, Key(
        Count, "", "number of hubs, number of depots, number of open hubs, hubs to open, depots to open, open depots",
    )] = None
    capacity_rule: Annotated[CapacityRule, Key(
        CapacityRule, name="hub_capacity_rule", scenario=False,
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
        default=0.0, hints="duration, unloading, handling time",
    )] = None
    windows: Annotated[np.ndarray | None, Per("side", "customer")] = None  # [side, customer, opens or closes]
    travel_times: Annotated[np.ndarray | None, Per("site", "site"), Key(None, TIME)] = None
    max_hub_distance: Annotated[float, Key(Positive, LENGTH)] = math.inf
    full_loads: Annotated[bool, Key(bool)] = False
    mixed_routes: Annotated[bool, Key(bool)] = False
    demand_volume: Annotated[np.ndarray | None, Per("customer"), Key(
        Amount, VOLUME, "delivery volume, order volume, volume, cube, volumen", default=0.0,
    )] = None
    supply_volume: Annotated[np.ndarray | None, Per("customer"), Key(
        Amount, VOLUME, "pickup volume, return volume, collection volume", default=0.0,
    )] = None
    unserved_cost: Annotated[np.ndarray | None, Per("customer"), Key(
        Amount, MONEY, default=math.inf, setting="unserved_cost", hints="penalty, carrier price",
    )] = None
    allowed_types: Annotated[np.ndarray | None, Per("customer")] = None  # bool [customer, type]
    fleet_sizes: Annotated[np.ndarray | None, Per("hub")] = None  # [hub, type], where any `per_hub` is given by hub
    collection_cost: Annotated[float, Key(Amount, f"{MONEY}/{LOAD}/{LENGTH}")] = 0.0
    distribution_cost: Annotated[float, Key(Amount, f"{MONEY}/{LOAD}/{LENGTH}")] = 0.0
    transfer_emissions: Annotated[float, Key(Amount, f"{EMISSION}/{LOAD}/{LENGTH}")] = 0.0
    carbon_price: Annotated[float, Key(Amount, f"{MONEY}/{EMISSION}")] = 0.0
    line_haul: LineHaul | None = None
    overnight: Overnight | None = None
    periods: tuple[Period, ...] = ()
    sources: Sources | None = None
    product_shares: tuple[tuple[Product, float], ...] = ((None, 1.0),)
    inbound_cost: Annotated[float, Key(Amount, f"{MONEY}/{LOAD}/{LENGTH}", "inbound rate")] = 0.0
    trunk: Trunk | None = None
    coverage: Coverage | None = None
    release_time: Annotated[np.ndarray | None, Per("customer"), Key(
        Amount, TIME, "release, released at, goods ready, goods available, ready at hub, ready at depot", default=0.0,
    )] = None
    # The closing costs of hubs that are no candidates any more.
    closing_elsewhere: Annotated[float, Key(Amount, MONEY, scenario=False)] = 0.0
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

    @cached_property
    def labels(self) -> Units:
        return Units(**{"distance_unit": self.distance_unit} | self.units.given())

    def vehicle_name(self, vehicle: Vehicle) -> str:
        return f"vehicle {vehicle.id}" if self.names_vehicles else "the vehicle"

    def site_name(self, site: int) -> str:
        """A site of the `whole_geometry`."""
        hubs = self.hub_count
        if (source := site - hubs - self.customer_count) >= 0:
            return f"source {self.source_ids[source]}"
        return f"hub {self.hub_ids[site]}" if site < hubs else f"customer {self.customer_ids[site - hubs]}"

    def scaled(self: Self, factor: float) -> Self:
        """With its own loads and flows multiplied, and those that its periods give."""
        loads = {key.field: getattr(self, key.field) for key in CUSTOMER_KEYS if key.unit in (LOAD, VOLUME)}
        changes: dict[str, Any] = {field: load * factor for field, load in loads.items() if load is not None}
        periods = (
            one if one.orders is None else one._replace(flow_scale=one.flow_scale * factor) for one in self.periods
        )
        return replace(self, flows=self.flows.scaled(factor), periods=tuple(periods), **changes)

    def in_period(self: Self, period: Period) -> Self:
        """The same network with that period's loads, and no periods."""
        changes: dict[str, Any] = {}
        if period.orders is not None:
            sizes = np.full((len(ORDER_FIELDS), self.customer_count), np.nan)
            sizes[:, period.orders.customer] = period.orders.sizes
            changes = dict(zip(ORDER_FIELDS, (*sizes[:2], *np.nan_to_num(sizes[2:])), strict=True), flows=period.flows)
        one = replace(self, periods=(), **changes)
        one = one if period.flow_scale == 1 else one.scaled(period.flow_scale)
        vars(one)["roads"] = self.roads
        return one

    def each_period(self: Self) -> Iterator[Self]:
        """Each works out tables of its own, so large ones are not kept. An instance with no periods is its only one."""
        if (
            self.periods
            and len(self.periods) * self.customer_count * (self.hub_count + 40) + self.flow_count > _MOST_KEPT
        ):
            return map(self.in_period, self.periods)
        return iter(self._each_period or [self])

    @cached_property
    def _each_period(self: Self) -> list[Self]:
        return list(map(self.in_period, self.periods))

    def _most_in_a_period(self, name: str) -> np.ndarray:
        return np.asarray(reduce(np.maximum, (getattr(one, name) for one in self.each_period())))

    @property
    def period_ids(self) -> list[str | None]:
        return [period.id for period in self.periods] or [None]

    @property
    def period_shares(self) -> np.ndarray:
        return shares_of(self.periods)

    @cached_property
    def mean_load(self) -> np.ndarray:
        return np.asarray(
            sum(share * one.load for share, one in zip(self.period_shares, self.each_period(), strict=True))
        )

    @cached_property
    def coverage_shares(self) -> np.ndarray:
        """[customer]: what it adds to the share that is covered. A period with no load counts as covered anyway."""
        loads = (one.load.sum(axis=0) for one in self.each_period())
        shares = (share * load / (load.sum() or 1) for share, load in zip(self.period_shares, loads, strict=True))
        return np.asarray(sum(shares))

    @cached_property
    def flow_count(self) -> int:
        """In all periods together."""
        counts = (len((self if one.orders is None else one).flows.amount) for one in self.periods)
        return sum(counts) if self.periods else len(self.flows.amount)

    @property
    def has_trucks(self) -> bool:
        return self.line_haul is not None and self.flow_count > 0

    @property
    def has_trucks_that_return(self) -> bool:
        return self.line_haul is not None and self.line_haul.round_trips and self.flow_count > 0

    @property
    def pays_door_to_door(self) -> bool:
        """Whether what a flow pays for being late depends on its customers, and not only on their hubs."""
        return bool(self.overnight and self.overnight.is_door_to_door and self.late_cost and self.flow_count)

    @property
    def has_trunk_tours(self) -> bool:
        """Whether a trunk may drive from hub to hub."""
        return bool(self.sources and self.trunk and self.trunk.max_stops > 1)

    @property
    def has_echelon(self) -> bool:
        """Whether what an open hub costs, or whether it may be open, depends on its customers taken together."""
        hubs = self.hubs
        has_floor = hubs.values("min_load").any() or (self.coverage and self.coverage.share)
        pays_to_open = (hubs.values("closing_cost") > hubs.fixed_cost).any()
        return bool(self.sources or hubs.sizes or has_floor or pays_to_open)

    @property
    def is_joint(self) -> bool:
        """Whether a customer's hub can be priced only together with other customers, or with other periods."""
        return self.has_trucks or bool(self.periods) or self.has_echelon or self.pays_door_to_door

    @property
    def source_ids(self) -> tuple[str, ...]:
        return self.sources.ids if self.sources else ()

    @cached_property
    def source_products(self) -> np.ndarray:
        """[source]: its place among the `product_shares`."""
        products = [name for name, _ in self.product_shares]
        return np.array([products.index(own) for own in (self.sources.product if self.sources else ())], int)

    @property
    def trunk_geometry(self) -> Geometry:
        """Of the hubs and then the sources, so that source `s` is site `hub_count + s`."""
        assert self.sources
        return self.sources.after(self.geometry, self.hub_count)

    @property
    def whole_geometry(self) -> Geometry:
        """As a file has it: the hubs, the customers and then the sources."""
        sites = self.hub_count + self.customer_count
        return self.sources.after(self.geometry, sites) if self.sources else self.geometry

    @property
    def late_cost(self) -> float:
        return self.overnight.late_cost if self.overnight else 0.0

    @property
    def may_change_trucks(self) -> bool:
        return self.line_haul is not None and self.line_haul.via

    @property
    def has_emissions(self) -> bool:
        by_distance = (one.emissions for one in (*self.vehicles, self.line_haul, self.sources and self.trunk) if one)
        return bool(self.transfer_emissions or any(by_distance))

    @cached_property
    def local_load(self) -> np.ndarray:
        """[side, customer]: supply and demand, which end or begin at the customer's own hub. NaN if not stated."""
        return np.array([np.full(self.customer_count, np.nan) if self.supply is None else self.supply, self.demand])

    @cached_property
    def load(self) -> np.ndarray:
        """[side, customer]: all that is picked up from and delivered to each customer."""
        if self.periods:
            return self._most_in_a_period("load")
        return np.asarray(self.flows.at_ends(self.flows.amount, self.customer_count) + np.nan_to_num(self.local_load))

    @cached_property
    def volume(self) -> np.ndarray:
        """Like `load`."""
        if self.periods:
            return self._most_in_a_period("volume")
        count, local = self.customer_count, (self.supply_volume, self.demand_volume)
        volume = np.array([np.zeros(count) if own is None else own for own in local])
        return volume if self.flows.volume is None else volume + self.flows.at_ends(self.flows.volume, count)

    @cached_property
    def has_volumes(self) -> bool:
        return bool(self.volume.any())

    @cached_property
    def may_visit(self) -> np.ndarray:
        """[customer, type]"""
        shape = self.customer_count, len(self.vehicles)
        return np.broadcast_to(True if self.allowed_types is None else self.allowed_types, shape)

    @cached_property
    def fleets(self) -> np.ndarray:
        """[hub, type]: how many routes of each kind a hub may run."""
        sizes = [vehicle.per_hub for vehicle in self.vehicles] if self.fleet_sizes is None else self.fleet_sizes
        return np.broadcast_to(np.asarray(sizes, float), (self.hub_count, len(self.vehicles)))

    @cached_property
    def most_routes(self) -> np.ndarray:
        """Like `fleets`, but no hub has more than the `count` of all together."""
        return np.asarray(np.minimum(self.fleets, [vehicle.count for vehicle in self.vehicles]))

    @cached_property
    def full_trip_type(self) -> np.ndarray:
        """[customer]: the largest that it allows, and the first of equals."""
        if self.allowed_types is None:
            return np.full(self.customer_count, self.largest_type)
        return np.asarray((self.allowed_types * [vehicle.capacity for vehicle in self.vehicles]).argmax(axis=1))

    @cached_property
    def _split(self) -> Split:
        room = np.array([vehicle.room for vehicle in self.vehicles])[self.full_trip_type].T[:, None]
        return split_loads(np.array([self.load, self.volume]), room)

    @cached_property
    def full_trips(self) -> np.ndarray:
        """[side, customer]: how often a vehicle goes there for a full load."""
        if not self.full_loads:
            return np.zeros(self.load.shape, int)
        if self.periods:
            return self._most_in_a_period("full_trips")
        for _, customer in np.argwhere(self._split.trips > MOST_FULL_TRIPS):
            name = self.customer_ids[customer]
            raise InputError(f"customer {name} needs more full loads than the limit of {MOST_FULL_TRIPS:,}")
        return self._split.trips.astype(int)

    @property
    def full_load(self) -> np.ndarray:
        """[measure, side, customer]: what one such trip carries."""
        return self._split.each

    @cached_property
    def route_sizes(self) -> np.ndarray:
        """[measure, side, customer]: what is left after the full trips, and joins a route."""
        if self.periods and self.full_loads:
            return self._most_in_a_period("route_sizes")
        return self._split.rest if self.full_trips.any() else np.array([self.load, self.volume])

    @property
    def route_load(self) -> np.ndarray:
        return np.asarray(self.route_sizes[WEIGHT])

    @cached_property
    def has_load(self) -> np.ndarray:
        """[side, customer]: whether the customer needs a pickup, and a delivery."""
        if self.periods:
            return self._most_in_a_period("has_load")
        return np.asarray((self.load > 0) | ~np.isnan(self.local_load))

    @cached_property
    def served(self) -> np.ndarray:
        """[customer]: whether it has anything to be served. A plan may still leave it out, if it `is_optional`."""
        return np.asarray(self.has_load.any(axis=0))

    @cached_property
    def is_optional(self) -> np.ndarray:
        return self.served & np.isfinite(np.inf if self.unserved_cost is None else self.unserved_cost)

    @cached_property
    def must_be_served(self) -> np.ndarray:
        return np.asarray(self.served & ~self.is_optional)

    @cached_property
    def binding_load(self) -> np.ndarray:
        """Like `load`, of those who must be served."""
        return np.asarray(self.load * self.must_be_served)

    @cached_property
    def visited(self) -> np.ndarray:
        """[side, customer]: whether it has a stop on that side's routes. Mixed routes are the delivery side's."""
        return np.array([np.zeros_like(self.served), self.served]) if self.mixed_routes else self.has_load

    @cached_property
    def stop_sizes(self) -> np.ndarray:
        """[measure, side, customer]: the least room that a stop on a route needs."""
        return self.route_sizes.max(axis=1, keepdims=True) * self.visited if self.mixed_routes else self.route_sizes

    def route_kind(self, side: int) -> str:
        return MIXED if self.mixed_routes else SIDE_NAMES[side]

    @cached_property
    def can_carry(self) -> np.ndarray:
        """[type, side, customer]: whether the type is allowed there, and has room for the stop alone."""
        fits = [~exceeds(self.stop_sizes, np.array(one.room)[:, None, None]).any(axis=0) for one in self.vehicles]
        return np.asarray(np.array(fits) & self.may_visit.T[:, None])

    @cached_property
    def can_serve(self) -> np.ndarray:
        """Like `can_carry`, but only for the types that some hub has."""
        return np.asarray(self.can_carry & np.any(self.most_routes, axis=0).reshape(-1, 1, 1))

    def lacks_road(self, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
        """For a route, by either matrix. A transfer takes no time, so it asks only the distances."""
        return lacks_road(self.geometry.matrix, origin, destination) | lacks_road(
            self.travel_times, origin, destination
        )

    def road_length(self, origin: np.ndarray, destination: np.ndarray) -> np.ndarray:
        """Infinite where a route has no road."""
        return np.where(self.lacks_road(origin, destination), np.inf, self.geometry.distance(origin, destination))

    @cached_property
    def roads(self) -> Roads:
        return Roads(self.geometry.matrix, self.travel_times, self.hub_count)

    @property
    def has_missing_roads(self) -> bool:
        return self.roads.are_any_missing

    def stop_windows(
        self, side: np.ndarray | int, customer: np.ndarray, is_mixed: np.ndarray | bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """When they open, and when they close. A mixed visit keeps those of all directions that the customer has."""
        opens, closes = _ends(None if self.windows is None else self.windows[side, customer], customer.shape)
        if self.windows is None or not np.any(is_mixed):
            return opens, closes
        both = np.where(self.has_load[:, customer, None], self.windows[:, customer], ALWAYS)
        return np.where(is_mixed, both[..., 0].max(axis=0), opens), np.where(is_mixed, both[..., 1].min(axis=0), closes)

    def hub_windows(self, hub: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return _ends(None if self.hubs.window is None else self.hubs.window[hub], hub.shape)

    def service_at(self, customer: np.ndarray) -> np.ndarray:
        return np.zeros(customer.shape) if self.service_time is None else self.service_time[customer]

    def release_at(self, customer: np.ndarray) -> np.ndarray:
        """It holds back delivery and mixed trips, but no pickups."""
        return np.zeros(customer.shape) if self.release_time is None else self.release_time[customer]

    @property
    def has_trips(self) -> bool:
        """Whether a route may reload at its hub."""
        return any(vehicle.max_trips > 1 for vehicle in self.vehicles)

    @cached_property
    def has_releases(self) -> bool:
        return self.release_time is not None and bool(self.release_time[self.visited[DELIVERY]].any())

    @property
    def has_day_times(self) -> bool:
        """Whether the goods or the type of vehicle have a say in when a route may run."""
        return self.has_releases or any(vehicle.window != ALWAYS for vehicle in self.vehicles)

    @cached_property
    def has_times(self) -> bool:
        """Whether a plan says when its routes run."""
        tables = self.windows, self.hubs.window, self.service_time, self.travel_times
        is_timed = any(vehicle.speed != 1 or vehicle.max_duration < math.inf for vehicle in self.vehicles)
        is_timed |= self.has_day_times or any(one.reload_time and one.max_trips > 1 for one in self.vehicles)
        return is_timed or self.pays_for_time or any(table is not None for table in tables)

    @property
    def pays_for_time(self) -> bool:
        return any(vehicle.time_cost for vehicle in self.vehicles)

    @property
    def pays_for_routes(self) -> bool:
        return any(self.vehicle.rates) or self.pays_for_time

    @property
    def has_one_way_types(self) -> bool:
        return any(vehicle.one_way for vehicle in self.vehicles)

    @property
    def has_directed_routes(self) -> bool:
        """Whether it matters, beyond the distances, with which stop a route begins and which way round it goes."""
        may_wait = self.has_time_limits and (self.windows is not None or self.has_day_times)
        return self.mixed_routes or self.has_one_way_types or self.has_trips or may_wait

    @cached_property
    def _windows_in_use(self) -> dict[str, np.ndarray]:
        windows = {}
        if self.windows is not None:
            windows = {f"{SIDE_NAMES[side]}_window": self.windows[side, self.has_load[side]] for side in SIDES}
        of_types = np.array([vehicle.window for vehicle in self.vehicles], float)
        return windows | {"window": of_types if self.hubs.window is None else np.vstack([self.hubs.window, of_types])}

    @cached_property
    def has_time_limits(self) -> bool:
        """Whether a route can be late or last too long."""
        has_shifts = any(vehicle.max_duration < math.inf for vehicle in self.vehicles)
        return has_shifts or any(np.isfinite(window[:, 1]).any() for window in self._windows_in_use.values())

    @cached_property
    def route_rules(self) -> tuple[str, ...]:
        """The keys that can rule a route out for more than its load, or let it reload."""
        stops = self.visited.sum(axis=1).max()
        unbinding = {STOPS: stops, ROUTES: stops, VOLUME: self.volume.sum()}
        rules = ["vehicles"] * (len(self.vehicles) > 1 or not self.may_visit.all())
        for key in VEHICLE_KEYS:
            if key.is_limit and self._tightest(key) < unbinding.get(key.unit, math.inf):
                rules.append(key.setting)
        rules += ["max_trips"] * self.has_trips
        if self.has_time_limits:
            rules += [key for key, window in self._windows_in_use.items() if (window != ALWAYS).any()]
            rules += ["release_time"] * self.has_releases
        return tuple(rules)

    def _tightest(self, limit: Key) -> float:
        """Among the types. A `count` limits nothing where all hubs together have no more than that."""
        if limit.name == "per_hub":
            return float(self.fleets.min())
        values = np.array([getattr(one, limit.field) for one in self.vehicles], float)
        return float(values.min(where=limit.name != "count" or values < self.fleets.sum(axis=0), initial=math.inf))

    @property
    def has_rules(self) -> bool:
        """Whether routes are more than loads and distances, or some customers may do without."""
        is_special = self.mixed_routes or self.pays_for_time or self.has_one_way_types or self.is_optional.any()
        return bool(self.route_rules or self.has_missing_roads or is_special)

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
SINGLE_KEYS = tuple(key for key in NETWORK_KEYS if key.field not in AXES)
ORDER_KEYS = tuple(next(key for key in CUSTOMER_KEYS if key.field == field) for field in ORDER_FIELDS)
SETTINGS = {
    key.setting: key for key in (*VEHICLE_KEYS, *SINGLE_KEYS, *HUB_KEYS, *CUSTOMER_KEYS, *GROUP_KEYS) if key.setting
}


def _ends(windows: np.ndarray | None, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    windows = np.broadcast_to(ALWAYS, (*shape, 2)) if windows is None else windows
    return windows[..., 0], windows[..., 1]
