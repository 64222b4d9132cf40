"""The rules that a design's routes break: those of their vehicles, the clock and the roads."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ....engine.tolerance import overruns
from ....errors import counted
from ..instance import MIXED, Instance
from . import Design, Route
from .route_limits import ROUTE_LIMITS, Driven
from .stops import Legs, Stops
from .timetable import Timetable

Faults = Iterator[tuple[int, str]]  # a route's number, and what it does wrong


def route_violations(
    instance: Instance, design: Design, routes: list[Route], stops: Stops, legs: Legs, times: Timetable | None
) -> Iterator[str]:
    is_missing = instance.lacks_road(legs.origin, legs.destination) & legs.is_driven
    is_drivable = ~np.logical_or.reduceat(is_missing, legs.first)  # else its length and times mean nothing
    faults = [
        *_over_limits(instance, routes, stops, legs, times, is_drivable),
        *_missing_roads(instance, legs, is_missing),
        *(_lateness(instance, legs, times, is_drivable) if times else ()),
        *_false_full_loads(instance, stops, legs),
        *_barred_types(instance, stops, legs),
        *_wrong_kinds(instance, routes),
    ]
    for number, fault in faults:
        route = routes[number]
        name = design.names[number] if design.names else number + 1
        yield f"route {name} ({route.kind} from hub {route.hub}) {fault}"
    yield from _fleet_violations(instance, design, routes)


def _over_limits(
    instance: Instance, routes: list[Route], stops: Stops, legs: Legs, times: Timetable | None, is_drivable: np.ndarray
) -> Faults:
    load, volume, distance = np.array([(one.load, one.volume or 0, one.distance) for one in routes]).reshape(-1, 3).T
    driven = Driven(stops, load, volume, distance * is_drivable, (times.duration if times else 0) * is_drivable)
    for limit in ROUTE_LIMITS:
        used, most = limit.used(driven), legs.vehicles(instance, limit.key)
        for number in np.flatnonzero(limit.is_over(used, most)).tolist():
            vehicle = instance.vehicle_name(instance.vehicles[legs.vehicle[number]])
            own, allowed = limit.in_words(instance, used[number], most[number])
            yield number, f"{limit.fault.format(own)}, over {vehicle}'s {limit.key} of {allowed}"


def _missing_roads(instance: Instance, legs: Legs, is_missing: np.ndarray) -> Faults:
    for leg in np.flatnonzero(is_missing):
        origin, destination = instance.site_name(legs.origin[leg]), instance.site_name(legs.destination[leg])
        yield legs.trip[leg], f"drives from {origin} to {destination}, where there is no road"


def _lateness(instance: Instance, legs: Legs, times: Timetable, is_drivable: np.ndarray) -> Faults:
    for leg in np.flatnonzero(overruns(times.start, times.closes) & is_drivable[legs.trip]):
        when = "at {}, after its window ends at {}".format(*instance.as_times(times.start[leg], times.closes[leg]))
        trip, site = legs.trip[leg], instance.site_name(legs.destination[leg])
        vehicle = instance.vehicles[legs.vehicle[trip]]
        if legs.destination[leg] < instance.hub_count and times.closes[leg] == vehicle.window[1]:
            when = when.replace("its window", f"the window of {instance.vehicle_name(vehicle)}")
        yield trip, f"reaches {site} {when}" if legs.is_driven[leg] or leg == legs.first[trip] else f"ends {when}"
    # A route that comes back is late there too. One that goes one way can only be late to leave.
    closes = instance.hub_windows(legs.origin[legs.first])[1]
    for trip in np.flatnonzero(overruns(times.departure, closes) & ~legs.is_driven[legs.last] & is_drivable).tolist():
        leaves, ends = instance.as_times(times.departure[trip], closes[trip])
        yield trip, f"leaves at {leaves}, after the hub's window ends at {ends}"


def _false_full_loads(instance: Instance, stops: Stops, legs: Legs) -> Faults:
    for number in np.flatnonzero(legs.full_loads).tolist():
        own = stops.customer[stops.bounds[number] : stops.bounds[number + 1]]
        largest = instance.full_trip_type[own[0]] if len(own) else instance.largest_type
        if len(own) != 1 or legs.vehicle[number] != largest:
            yield number, f"has full loads, which need one stop and {instance.vehicle_name(instance.vehicles[largest])}"


def _barred_types(instance: Instance, stops: Stops, legs: Legs) -> Faults:
    vehicle = legs.vehicle[stops.trip]
    for stop in np.flatnonzero(~instance.may_visit[stops.customer, vehicle]):
        name, customer = instance.vehicle_name(instance.vehicles[vehicle[stop]]), stops.customer[stop]
        yield stops.trip[stop], f"has {name}, which customer {instance.customer_ids[customer]} does not allow"


def _wrong_kinds(instance: Instance, routes: list[Route]) -> Faults:
    for number, route in enumerate(routes):
        if route.kind == MIXED and (route.full_loads or not instance.mixed_routes):
            yield number, "has full loads, which are never mixed" if route.full_loads else "needs the key mixed_routes"
        elif route.kind != MIXED and instance.mixed_routes and not route.full_loads:
            yield number, "is not mixed, as mixed_routes asks"


def _fleet_violations(instance: Instance, design: Design, routes: list[Route]) -> Iterator[str]:
    ordinary = ((trip, route) for trip, route in zip(design.trips, routes, strict=True) if not route.full_loads)
    counts = Counter((trip.hub, trip.side, route.kind, trip.vehicle) for trip, route in ordinary)
    for (hub, _, kind, vehicle), count in sorted(counts.items()):
        if count > (most := instance.fleets[hub, vehicle]):
            runs = f"{counted(count, f'{kind} route')} by {instance.vehicle_name(instance.vehicles[vehicle])}"
            yield f"hub {instance.hub_ids[hub]} runs {runs}, over its per_hub of {most:.0f}"
    for (kind, vehicle), count in sorted(Counter(fleet[2:] for fleet in counts.elements()).items()):
        if count > (own := instance.vehicles[vehicle]).count:
            runs = f"{counted(count, f'{kind} route')} by {instance.vehicle_name(own)}"
            yield f"the hubs together run {runs}, over its count of {own.count:.0f}"
