"""A plan as tables: those that a run writes, and reading the routes back after a planner has edited them."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from ...engine.tolerance import exceeds
from ...errors import InputError, listing
from ...io.csv_writing import as_typed
from ...io.tables.book import Book
from ...io.tables.grid import Headings
from ...io.tables.sheets import Sheet, Sheets, cost_table, sheet_of, tidied
from ..model.instance import SIDE_NAMES, Instance
from ..model.plan import Design, Plan
from ..model.pricing import Stops, allocation, hub_flows, hub_loads
from ..model.stated import StatedPlan, StatedRoute, design_of

TABLE_NAMES = "routes", "hubs", "assignments", "hub_flows", "costs"
_ROUTE_COLUMNS = "route", "hub", "kind", "stop", "customer", "amount", "route_load", "route_distance"
_ROUTES = Headings(
    ("route", "hub", "kind", "customer"), ("stop", *_ROUTE_COLUMNS[5:]), ("route", "hub", "kind", "customer")
)
_HUB_COLUMNS = (
    "hub",
    "open",
    "customers",
    "routes",
    "pickup_load",
    "delivery_load",
    "capacity",
    "utilisation",
    "overflow",
)


def plan_tables(instance: Instance, plan: Plan) -> Sheets:
    design = design_of(plan, instance)
    stops = Stops.of(design)
    hub_of = allocation(instance, stops)
    return {
        "routes": _routes(instance, plan, stops),
        "hubs": _hubs(instance, design, stops, hub_of),
        "assignments": _assignments(instance, stops, hub_of),
        "hub_flows": _hub_flows(instance, hub_of),
        "costs": tidied(cost_table(plan)),
    }


def _named(names: Sequence[str | None], numbers: np.ndarray) -> np.ndarray:
    return np.array(names, object)[numbers]


def _routes(instance: Instance, plan: Plan, stops: Stops) -> Sheet:
    columns = [
        stops.trip + 1,
        _named(instance.hub_ids, stops.hub),
        _named(SIDE_NAMES, stops.side),
        np.arange(len(stops.trip)) - stops.bounds[stops.trip] + 1,
        _named(instance.customer_ids, stops.customer),
        instance.load[stops.side, stops.customer],
        np.array([route.load for route in plan.routes])[stops.trip],
        np.array([route.distance for route in plan.routes])[stops.trip],
    ]
    return sheet_of(_ROUTE_COLUMNS, columns)


def _hubs(instance: Instance, design: Design, stops: Stops, hub_of: np.ndarray) -> Sheet:
    load = hub_loads(instance, stops)
    opened = set(design.open_hubs)
    customers = Counter(hub_of.tolist())
    routes = Counter(trip.hub for trip in design.trips)
    rows = []
    for hub, (used, capacity) in enumerate(zip(instance.capacity_used(load), instance.hubs.capacity, strict=True)):
        limits = (
            (capacity, used / (capacity or 1), (used - capacity) * exceeds(used, capacity) + 0.0)
            if capacity < np.inf
            else (None,) * 3
        )
        state = "yes" if hub in opened else "no"
        rows.append((instance.hub_ids[hub], state, customers[hub], routes[hub], *load[:, hub], *limits))
    return tidied((_HUB_COLUMNS, rows))


def _assignments(instance: Instance, stops: Stops, hub_of: np.ndarray) -> Sheet:
    route_of = np.full((2, instance.customer_count), None)
    route_of[stops.side, stops.customer] = stops.trip + 1
    hubs = _named([*instance.hub_ids, None], hub_of)  # UNSERVED picks the last
    columns = [np.array(instance.customer_ids, object), hubs, *instance.load, *route_of]
    return sheet_of(("customer", "hub", "sends", "receives", "pickup_route", "delivery_route"), columns)


def _hub_flows(instance: Instance, hub_of: np.ndarray) -> Sheet:
    between = hub_flows(instance, hub_of)
    origin, destination = np.nonzero(between)
    amount = between[origin, destination]
    distance = instance.geometry.distance(origin, destination) * (origin != destination)
    ends = _named(instance.hub_ids, origin), _named(instance.hub_ids, destination)
    columns = [*ends, amount, distance, instance.transfer_cost * amount * distance]
    return sheet_of(("from_hub", "to_hub", "amount", "distance", "transfer_cost"), columns)


def read_plan_tables(book: Book) -> StatedPlan:
    """Without a table of hubs, those with routes are open."""
    if "routes" not in book:
        raise InputError("there is no table called routes")
    table = book.table("routes", _ROUTES)
    routes = dict[tuple[str, str, str], list[tuple[float, str]]]()
    places = table.numbers("stop", None if "stop" in table else 0).tolist()
    columns = [table.texts(column, as_typed) for column in ("route", "hub", "customer")]
    for route, hub, customer, kind, place in zip(*columns, table.choices("kind", SIDE_NAMES), places, strict=True):
        routes.setdefault((route, hub, kind), []).append((place, customer))
    names = [route for route, _, _ in routes]
    if shared := [name for name, count in Counter(names).items() if count > 1]:
        book.notes.append(f"a route with several hubs or kinds counts as one route for each: {listing(shared)}")
    opened = list(dict.fromkeys(hub for _, hub, _ in routes))
    if "hubs" in book:
        hubs = book.table("hubs", Headings(_HUB_COLUMNS, (), ("hub", "open")))
        opened = [as_typed(hub) for hub, is_open in zip(hubs.texts("hub"), hubs.truths("open"), strict=True) if is_open]
    in_order = ((key, [name for _, name in sorted(stops, key=lambda stop: stop[0])]) for key, stops in routes.items())
    stated = [StatedRoute(hub, cast(Any, kind), stops) for (_, hub, kind), stops in in_order]
    return StatedPlan(opened, stated, route_names=names)
