"""A type of vehicle, and its keys."""

import math
from typing import Annotated, NamedTuple

from ....io.units import EMISSION, LENGTH, LOAD, MONEY, TIME, VOLUME
from ....schema import Amount, Count, Positive, Whole
from .hubs import CAPACITIES, FIXED_COSTS
from .keys import ROUTES, SPEED, STOPS, WAGE, Key, declared

ALWAYS = (0.0, math.inf)  # a window that restricts nothing

_NUMBERS = "quantity, available, number, fleet size"  # for each hub, or for all
_BY_DISTANCE = "cost per km, rate per km, price per km, distance cost, transport cost per km"


class Vehicle(NamedTuple):
    # fmt: off
    capacity: Annotated[float, Key(
        Positive, LOAD, f"{CAPACITIES}, payload, load capacity, load, nutzlast, weight capacity, weight limit, "
        "max weight", hints="weight, size", setting="vehicle_capacity",
        setting_aliases="truck capacity, van capacity, payload, vehicle payload, fahrzeugkapazität",
    )]
    fixed_cost: Annotated[float, Key(
        Amount, MONEY,
        f"{FIXED_COSTS}, cost per route, cost per trip, fixed cost per route, fixed cost per trip, day rate",
        hints="cost, rent, lease",
        setting="vehicle_fixed_cost", setting_aliases="truck fixed cost, fixed cost per vehicle, fixed cost per truck, "
        "cost per vehicle, cost per route, cost per trip", scenario=False,
    )] = 0.0
    pickup_cost: Annotated[float, Key(
        Amount, f"{MONEY}/{LENGTH}", f"pickup cost per km, {_BY_DISTANCE}", scenario=False,
    )] = 1.0
    delivery_cost: Annotated[float, Key(
        Amount, f"{MONEY}/{LENGTH}", f"delivery cost per km, {_BY_DISTANCE}", scenario=False,
    )] = 1.0
    id: str = "1"
    speed: Annotated[float, Key(
        Positive, SPEED, "speed per h, speed per hour, geschwindigkeit, vitesse, velocidad",
    )] = 1.0
    max_duration: Annotated[float, Key(
        Positive, TIME, "shift, shift length, shift duration, max route duration, working time, max hours",
        hints="duration, route time, route minutes, route hours, time limit",
    )] = math.inf
    max_distance: Annotated[float, Key(
        Positive, LENGTH, "range, max route length, max route distance, max km", hints="distance, route length",
        setting_aliases="",
    )] = math.inf
    max_stops: Annotated[float, Key(
        Count, STOPS, "max stop per route", hints="stop, drop, visit, deliveries", setting_aliases="",
    )] = math.inf
    per_hub: Annotated[float, Key(  # on each side. The most of any hub, where `Network.fleet_sizes` has each one's
        Whole, ROUTES, "number per hub, available per hub, per depot", setting_aliases="", scenario=Count,
        hints=f"count, {_NUMBERS}",
    )] = math.inf
    volume_capacity: Annotated[float, Key(
        Positive, VOLUME, "volume, cargo volume, load volume, cube, ladevolumen", setting_aliases="vehicle volume",
    )] = math.inf
    time_cost: Annotated[float, Key(
        Amount, WAGE, "cost per hour, cost per h, rate per hour, hourly cost, hourly rate, driver cost per hour, wage, "
        "wage per hour, hourly wage, stundenlohn",
    )] = 0.0
    one_way: Annotated[bool, Key(bool)] = False
    emissions: Annotated[float, Key(Amount, f"{EMISSION}/{LENGTH}", "emission per km, co2 per km, co2e per km")] = 0.0
    max_trips: Annotated[float, Key(
        Count, "", "trips per day, max trips per day, trips per shift, trips per vehicle, max tours, tours per day",
        hints="trip, tour, reload",
    )] = 1.0
    reload_time: Annotated[float, Key(
        Amount, TIME, "reloading time, reload duration, turnaround time, nachladezeit", hints="loading time, reload",
    )] = 0.0
    count: Annotated[float, Key(  # on each side, over all hubs
        Whole, ROUTES, "total number, total count, total fleet size, total available", setting_aliases="",
        scenario=Count, hints=_NUMBERS,
    )] = math.inf  # type: ignore[assignment]
    window: tuple[float, float] = ALWAYS
    # fmt: on

    @property
    def rates(self) -> tuple[float, float]:
        return self.pickup_cost, self.delivery_cost

    @property
    def room(self) -> tuple[float, float]:
        """By measure."""
        return self.capacity, self.volume_capacity


VEHICLE_KEYS = declared(Vehicle)
