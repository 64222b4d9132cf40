"""What follows from a design: each customer's hub, what solvers leave out, and its part in each period."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..instance import Instance
from . import NO_ECHELON, Design, Echelon, Tour, Trip, Via
from .stops import Stops

UNSERVED = -1


def allocation(instance: Instance, stops: Stops) -> np.ndarray:
    """Each customer's hub, or UNSERVED."""
    hub_of = np.full(instance.customer_count, UNSERVED)
    hub_of[stops.customer] = stops.hub
    return hub_of


def hub_distances(instance: Instance, hub_of: np.ndarray) -> np.ndarray:
    """[customer]: the way from its hub, which is infinite if it has none."""
    sites = instance.hub_count + np.arange(instance.customer_count)
    return np.where(hub_of == UNSERVED, np.inf, instance.geometry.distance(np.maximum(hub_of, 0), sites))


def unserved_in(instance: Instance, design: Design, hub_of: np.ndarray) -> np.ndarray:
    """[customer]: whether the design leaves it to a carrier."""
    if design.unserved is None:
        return np.asarray(instance.is_optional & (hub_of == UNSERVED))
    return np.asarray(np.isin(np.arange(instance.customer_count), design.unserved) & instance.served)


def completed(instance: Instance, design: Design) -> Design:
    """Of one period, with what a solver leaves to the pricing: the full trips, and the kinds of routes."""
    if design.full_loads is not None or not (instance.mixed_routes or instance.full_trips.any()):
        return design
    hub_of = allocation(instance, Stops.of(design))
    owed = np.argwhere(instance.full_trips * (hub_of != UNSERVED)).tolist()
    trips = sorted(
        Trip(int(hub_of[customer]), side, [customer], int(instance.full_trip_type[customer])) for side, customer in owed
    )
    counts = [int(instance.full_trips[trip.side, trip.stops[0]]) for trip in trips]
    full_loads = [0] * len(design.trips) + counts
    is_mixed = [instance.mixed_routes and not count for count in full_loads]
    return design._replace(trips=[*design.trips, *trips], full_loads=full_loads, is_mixed=is_mixed)


def in_periods(instance: Instance, design: Design) -> Iterator[tuple[Instance, Design]]:
    """Each period as an instance of its own, with its part of the design. With no periods, the two as they are."""
    if not instance.periods:
        yield instance, design
        return
    numbers: list[list[int]] = [[] for _ in instance.periods]
    for number, period in enumerate(design.periods or ()):
        numbers[period].append(number)
    unserved = np.flatnonzero(unserved_in(instance, design, allocation(instance, Stops.of(design)))).tolist()
    is_stated = design.full_loads is not None  # so that a message gives a route the number that it has in the file
    names = design.names or [str(number + 1) for number in range(len(design.trips) * is_stated)]
    tours: list[list[Tour]] = [[] for _ in instance.periods]
    for tour in design.echelon.tours:
        tours[tour.period].append(tour._replace(period=0))
    for one, own, its_tours in zip(instance.each_period(), numbers, tours, strict=True):
        echelon = design.echelon._replace(tours=its_tours)
        columns = (_picked(column, own) for column in (design.trips, names, design.full_loads, design.is_mixed))
        yield one, Design(design.open_hubs, *columns, unserved, None, design.via, echelon)  # type: ignore[call-arg]


def _picked(column: Sequence[Any] | None, numbers: list[int]) -> Any:
    return column and [column[number] for number in numbers]


def of_all_periods(
    open_hubs: Sequence[int], trips: Sequence[Sequence[Trip]], via: Sequence[Via] = (), echelon: Echelon = NO_ECHELON
) -> Design:
    """`trips` has those of each period."""
    periods = [period for period, own in enumerate(trips) for _ in own]
    return Design(open_hubs, [trip for own in trips for trip in own], periods=periods, via=via, echelon=echelon)
