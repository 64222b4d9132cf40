"""A plan as a file states it, by id."""

from collections.abc import Sequence
from typing import Annotated, Literal

import msgspec

from ...errors import InputError, suggestion
from .instance import MOST_VEHICLE_TYPES, SIDE_NAMES, Instance
from .network import MOST_FULL_TRIPS
from .plan import Design, Plan, Route, Trip


class StatedRoute(msgspec.Struct):
    hub: str
    kind: Literal["pickup", "delivery"]
    stops: list[str]
    vehicle: str | None = None
    full_loads: Annotated[float, msgspec.Meta(ge=0, le=MOST_FULL_TRIPS, multiple_of=1)] | None = None


class StatedPlan(msgspec.Struct):
    """The decisions in a plan file and the costs that it claims. Other keys are derived, and ignored."""

    open_hubs: list[str]
    routes: list[StatedRoute]
    cost: dict[str, float] = {}
    route_names: list[str] = []  # from a table, whose routes have names


def design_of(plan: Plan | StatedPlan, instance: Instance) -> Design:
    """The plan in index form. Every id must be one of the instance's."""
    hubs = {name: index for index, name in enumerate(instance.hub_ids)}
    customers = {name: index for index, name in enumerate(instance.customer_ids)}
    types = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}

    def find(index: dict[str, int], name: str, place: str) -> int:
        if name not in index:
            kind = "hub" if index is hubs else "customer"
            raise InputError(f"{place}: unknown {kind} {name!r}{suggestion(name, index, listed=0)}")
        return index[name]

    def type_of(route: Route | StatedRoute, place: str) -> int:
        if len(types) == 1 or (route.full_loads and route.vehicle is None):
            return instance.largest_type
        if route.vehicle not in types:
            cause = "it needs a vehicle" if route.vehicle is None else f"unknown vehicle {route.vehicle!r}"
            raise InputError(f"{place}: {cause}{suggestion(route.vehicle or '', types, MOST_VEHICLE_TYPES)}")
        return types[route.vehicle]

    routes: Sequence[Route | StatedRoute] = plan.routes
    trips = []
    names = getattr(plan, "route_names", ())
    for number, route in enumerate(routes):
        place = f"route {names[number]}" if names else f"routes[{number}]"
        hub, stops = (place, place) if names else (f"{place}.hub", f"{place}.stops")
        visits = [find(customers, stop, stops) for stop in route.stops]
        trips.append(Trip(find(hubs, route.hub, hub), SIDE_NAMES.index(route.kind), visits, type_of(route, place)))
    opened = [find(hubs, name, "open_hubs") for name in plan.open_hubs]
    return Design(opened, trips, names, [int(route.full_loads or 0) for route in routes])
