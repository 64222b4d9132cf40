"""A plan as a file states it, by id."""

from collections.abc import Sequence
from typing import Annotated

import msgspec

from ....errors import InputError, suggestion
from ....io.json_parts import id_text
from ....schema import FileId
from ..instance import DELIVERY, MIXED, MOST_VEHICLE_TYPES, SIDE_NAMES, Instance, Vehicle
from ..instance.network import MOST_FULL_TRIPS
from . import Design, Kind, Plan, Route, Trip

_OTHER_PERIODS = (
    "To have a plan's hubs and allocation routed in other periods, give its table of assignments to compare="
)


class StatedRoute(msgspec.Struct):
    hub: str
    kind: Kind
    stops: list[str]
    vehicle: str | None = None
    full_loads: Annotated[float, msgspec.Meta(ge=0, le=MOST_FULL_TRIPS, multiple_of=1)] | None = None
    period: FileId | None = None


class StatedPlan(msgspec.Struct):
    """The decisions in a plan file and the costs that it claims. Other keys are derived, and ignored."""

    open_hubs: list[str]
    routes: list[StatedRoute]
    cost: dict[str, float] = {}
    route_names: list[str] = []  # from a table, whose routes have names
    unserved: list[str] | None = []  # None from a table, where they are just the optional customers without a stop
    via: list[tuple[str, str, str]] | None = None
    on_time: float | None = None
    emissions: float | None = None


def side_of(route: Route | StatedRoute) -> int:
    return DELIVERY if route.kind == MIXED else SIDE_NAMES.index(route.kind)


def vehicle_of(instance: Instance, route: Route) -> Vehicle:
    """Of a route that was priced on this instance."""
    return next((vehicle for vehicle in instance.vehicles if vehicle.id == route.vehicle), instance.vehicle)


def design_of(plan: Plan | StatedPlan, instance: Instance) -> Design:
    """The plan in index form. Every id must be one of the instance's."""
    hubs = {name: index for index, name in enumerate(instance.hub_ids)}
    customers = {name: index for index, name in enumerate(instance.customer_ids)}
    types = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}
    periods = {period.id: index for index, period in enumerate(instance.periods)}

    def find(index: dict[str, int], name: str, place: str) -> int:
        if name not in index:
            kind = "hub" if index is hubs else "customer"
            raise InputError(f"{place}: unknown {kind} {name!r}{suggestion(name, index, listed=0)}")
        return index[name]

    def type_of(route: Route | StatedRoute, visits: list[int], place: str) -> int:
        if len(types) == 1 or (route.full_loads and route.vehicle is None):
            return int(instance.full_trip_type[visits[0]]) if visits else instance.largest_type
        if route.vehicle not in types:
            cause = "it needs a vehicle" if route.vehicle is None else f"unknown vehicle {route.vehicle!r}"
            raise InputError(f"{place}: {cause}{suggestion(route.vehicle or '', types, MOST_VEHICLE_TYPES)}")
        return types[route.vehicle]

    def period_of(route: Route | StatedRoute, place: str) -> int:
        if route.period is None:
            raise InputError(f"{place}: it needs a period, since the instance has periods. {_OTHER_PERIODS}")
        if (name := id_text(route.period)) not in periods:
            hint = suggestion(name, periods, listed=0) if periods else f", and the instance has none. {_OTHER_PERIODS}"
            raise InputError(f"{place}: unknown period {name!r}{hint}")
        return periods[name]

    routes: Sequence[Route | StatedRoute] = plan.routes
    trips, of_trips = [], []
    names = getattr(plan, "route_names", ())
    for number, route in enumerate(routes):
        place = f"route {names[number]}" if names else f"routes[{number}]"
        hub, stops = (place, place) if names else (f"{place}.hub", f"{place}.stops")
        visits = [find(customers, stop, stops) for stop in route.stops]
        trips.append(Trip(find(hubs, route.hub, hub), side_of(route), visits, type_of(route, visits, place)))
        of_trips += [period_of(route, place)] if periods or route.period is not None else []
    opened = [find(hubs, name, "open_hubs") for name in plan.open_hubs]
    unserved = None if plan.unserved is None else [find(customers, name, "unserved") for name in plan.unserved]
    full_loads = [int(route.full_loads or 0) for route in routes]
    is_mixed = [route.kind == MIXED for route in routes]
    via = [(find(hubs, a, "via"), find(hubs, b, "via"), find(hubs, through, "via")) for a, b, through in plan.via or ()]
    return Design(opened, trips, names, full_loads, is_mixed, unserved, of_trips if periods else None, via)
