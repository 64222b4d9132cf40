"""A plan as a file states it, by id."""

from collections.abc import Sequence
from typing import Literal

import msgspec

from ...errors import InputError, suggestion
from .instance import SIDE_NAMES, Instance
from .plan import Design, Plan, Route, Trip


class StatedRoute(msgspec.Struct):
    hub: str
    kind: Literal["pickup", "delivery"]
    stops: list[str]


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

    def find(index: dict[str, int], name: str, place: str) -> int:
        if name not in index:
            kind = "hub" if index is hubs else "customer"
            raise InputError(f"{place}: unknown {kind} {name!r}{suggestion(name, index, listed=0)}")
        return index[name]

    routes: Sequence[Route | StatedRoute] = plan.routes
    trips = []
    names = getattr(plan, "route_names", ())
    for number, route in enumerate(routes):
        hub, stops = (f"route {names[number]}" if names else f"routes[{number}].{key}" for key in ("hub", "stops"))
        visits = [find(customers, stop, stops) for stop in route.stops]
        trips.append(Trip(find(hubs, route.hub, hub), SIDE_NAMES.index(route.kind), visits))
    return Design([find(hubs, name, "open_hubs") for name in plan.open_hubs], trips, names)
