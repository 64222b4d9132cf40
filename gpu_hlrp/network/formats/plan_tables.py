"""A plan as tables: those that a run writes, and reading the routes back after a planner has edited them."""

from collections import Counter, defaultdict
from typing import Any, cast

import numpy as np

from ...engine.tolerance import exceeds
from ...errors import InputError, listing
from ...io.csv_writing import as_typed
from ...io.tables.book import Book
from ...io.tables.grid import Headings
from ...io.tables.sheets import Sheets, cost_table, tidied
from ..model.instance import SIDE_NAMES, Instance
from ..model.plan import Plan
from ..model.pricing import allocation, hub_flows, hub_loads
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
    hubs = instance.hub_ids
    customers = instance.customer_ids
    hub_of = allocation(instance, design)
    load = hub_loads(instance, design)
    stops = []
    route_of = defaultdict[int, list[Any]](lambda: [None, None])
    for number, (route, trip) in enumerate(zip(plan.routes, design.trips, strict=True), 1):
        for place, stop in enumerate(trip.stops, 1):
            amount = instance.load[trip.side, stop]
            route_of[stop][trip.side] = number
            stops.append((number, route.hub, route.kind, place, customers[stop], amount, route.load, route.distance))
    hub_rows = []
    for hub, (used, capacity) in enumerate(zip(instance.capacity_used(load), instance.hubs.capacity, strict=True)):
        counts = (hub_of == hub).sum(), sum(trip.hub == hub for trip in design.trips)
        limits = (
            (capacity, used / (capacity or 1), (used - capacity) * exceeds(used, capacity) + 0.0)
            if capacity < np.inf
            else (None,) * 3
        )
        hub_rows.append((hubs[hub], "yes" if hub in design.open_hubs else "no", *counts, *load[:, hub], *limits))
    assignments = [
        (name, hubs[hub] if hub >= 0 else None, *instance.load[:, customer], *route_of[customer])
        for customer, (name, hub) in enumerate(zip(customers, hub_of, strict=True))
    ]
    between = hub_flows(instance, hub_of)
    origin, destination = np.nonzero(between)
    distance = instance.geometry.distance(origin, destination) * (origin != destination)
    flows = [
        (hubs[one], hubs[other], between[one, other], length, instance.transfer_cost * between[one, other] * length)
        for one, other, length in zip(origin, destination, distance, strict=True)
    ]
    return tidied(
        TABLE_NAMES,
        [
            (_ROUTE_COLUMNS, stops),
            (_HUB_COLUMNS, hub_rows),
            (("customer", "hub", "sends", "receives", "pickup_route", "delivery_route"), assignments),
            (("from_hub", "to_hub", "amount", "distance", "transfer_cost"), flows),
            cost_table(plan),
        ],
    )


def read_plan_tables(book: Book) -> StatedPlan:
    """Without a table of hubs, those with routes are open."""
    if "routes" not in book:
        raise InputError("there is no table called routes")
    table = book.table("routes", _ROUTES)
    routes = dict[tuple[str, str, str], list[tuple[float, str]]]()
    places = table.numbers("stop", None if "stop" in table else 0)
    columns = (map(as_typed, table.texts(column)) for column in ("route", "hub", "customer"))
    for row, (route, hub, customer) in enumerate(zip(*columns, strict=True)):
        routes.setdefault((route, hub, table.choice(row, "kind", SIDE_NAMES)), []).append((places[row], customer))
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
