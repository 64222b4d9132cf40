"""The rules that a design's routes break: those of their vehicles, the clock and the roads."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...engine.tolerance import overruns
from ...errors import counted
from .instance import SIDE_NAMES, Instance
from .plan import Design, Route
from .route_limits import ROUTE_LIMITS, Driven
from .stops import Legs
from .timetable import Timetable

Faults = Iterator[tuple[int, str]]  # a route's number, and what it does wrong


def route_violations(
    instance: Instance, design: Design, routes: list[Route], legs: Legs, times: Timetable | None
) -> Iterator[str]:
    is_missing = instance.lacks_road(legs.origin, legs.destination)
    is_drivable = ~np.logical_or.reduceat(is_missing, legs.first)  # else its length and times mean nothing
    faults = [
        *_over_limits(instance, routes, legs, times, is_drivable),
        *_missing_roads(instance, legs, is_missing),
        *(_lateness(instance, legs, times, is_drivable) if times else ()),
        *_false_full_loads(instance, legs),
    ]
    for number, fault in faults:
        route = routes[number]
        name = design.names[number] if design.names else number + 1
        yield f"route {name} ({route.kind} from hub {route.hub}) {fault}"
    yield from _fleet_violations(instance, design, legs)


def _over_limits(
    instance: Instance, routes: list[Route], legs: Legs, times: Timetable | None, is_drivable: np.ndarray
) -> Faults:
    load, distance = np.array([(route.load, route.distance) for route in routes]).reshape(-1, 2).T
    driven = Driven(legs, load, distance * is_drivable, (times.duration if times else 0) * is_drivable)
    for limit in ROUTE_LIMITS:
        used, most = limit.used(driven), legs.vehicles(instance, limit.key)
        for number in np.flatnonzero(limit.is_over(used, most)).tolist():
            vehicle = instance.vehicle_name(instance.vehicles[legs.vehicle[number]])
            yield number, f"{limit.fault.format(used[number])}, over {vehicle}'s {limit.key} of {most[number]:.10g}"


def _missing_roads(instance: Instance, legs: Legs, is_missing: np.ndarray) -> Faults:
    for leg in np.flatnonzero(is_missing):
        origin, destination = instance.site_name(legs.origin[leg]), instance.site_name(legs.destination[leg])
        yield legs.trip[leg], f"drives from {origin} to {destination}, where there is no road"


def _lateness(instance: Instance, legs: Legs, times: Timetable, is_drivable: np.ndarray) -> Faults:
    for leg in np.flatnonzero(overruns(times.start, times.closes) & is_drivable[legs.trip]):
        when = f"at {times.start[leg]:.10g}, after its window ends at {times.closes[leg]:.10g}"
        yield legs.trip[leg], f"reaches {instance.site_name(legs.destination[leg])} {when}"


def _false_full_loads(instance: Instance, legs: Legs) -> Faults:
    is_false = (legs.last - legs.first != 1) | (legs.vehicle != instance.largest_type)
    for number in np.flatnonzero(is_false & (legs.full_loads > 0)).tolist():
        yield number, f"has full loads, which need one stop and {instance.vehicle_name(instance.vehicle)}"


def _fleet_violations(instance: Instance, design: Design, legs: Legs) -> Iterator[str]:
    limited = np.flatnonzero(np.isfinite(legs.vehicles(instance, "per_hub")) & (legs.full_loads == 0))
    trips = (design.trips[number] for number in limited.tolist())
    for (hub, side, kind), count in sorted(Counter((trip.hub, trip.side, trip.vehicle) for trip in trips).items()):
        if count > (vehicle := instance.vehicles[kind]).per_hub:
            routes = f"{counted(count, f'{SIDE_NAMES[side]} route')} by {instance.vehicle_name(vehicle)}"
            yield f"hub {instance.hub_ids[hub]} runs {routes}, over its per_hub of {vehicle.per_hub:.0f}"
