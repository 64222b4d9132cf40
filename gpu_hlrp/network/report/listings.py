"""The tables of a network's page."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from msgspec.structs import replace

from ...io.tables.sheets import Sheet, Sheets, records
from ...report.page import MOST_ROWS, Listing, shortened
from ...report.words import clock_for, in_unit, spelled
from ..formats.results.analysis_tables import NO_HUB
from ..model.instance import MIXED, Instance
from ..model.plan import Plan, Route
from ..model.plan.stated import design_of, side_of, vehicle_of
from ..model.plan.stops import Legs, Stops
from ..model.plan.timetable import timetable
from .choice import choice_sections


def listings(instance: Instance, plan: Plan, tables: Sheets, fullness: list[float]) -> Iterator[Listing]:
    yield from choice_sections(instance, plan, tables)
    if moves := tables.get("moves", ((), ()))[1]:
        moved = Listing("Customers moved", ("Customer", "Today", "Proposal"), moves)
        yield shortened(moved, len(moves), "customers", "moves")
    yield _costs(instance, "Cost to serve, by hub", tables["hub_costs"])
    by_customer = _costs(instance, "Cost to serve, by customer", tables["customer_costs"])
    yield shortened(by_customer, len(by_customer.rows), "customers", "customer_costs")
    yield shortened(_routes(instance, plan, fullness), len(plan.routes), "routes", "routes")
    if plan.unserved:
        yield shortened(_unserved(instance, tables["customer_costs"]), len(plan.unserved), "customers", "assignments")
    if instance.has_times:
        count = len(tables["routes"][1]) + sum(2 + len(route.reloads) for route in plan.routes)
        yield shortened(_timetable(instance, plan, tables["routes"]), count, "rows", "routes")


def _costs(instance: Instance, title: str, sheet: Sheet) -> Listing:
    units = instance.units
    headings = [spelled(heading).capitalize().replace("Hubs", "Hub's fixed cost") for heading in sheet[0]]
    total = headings.index("Total")
    headings[total] = in_unit("Total", units.currency)
    headings[-2:] = in_unit("Load", units.load_unit), f"Cost per {units.load_unit or 'unit'}"
    rows = sorted(sheet[1], key=lambda row: -row[total])
    return Listing(title, headings, rows, "The dearest first. All rows add up to the total cost.")


def _unserved(instance: Instance, costs: Sheet) -> Listing:
    headings = "Customer", in_unit("Load", instance.units.load_unit), in_unit("Cost", instance.units.currency)
    rows = [(one["customer"], one["load"], one.get("unserved", 0)) for one in records(costs) if one["hub"] == NO_HUB]
    return Listing("Unserved customers", headings, rows, "Each is left out at its unserved_cost.")


def _routes(instance: Instance, plan: Plan, fullness: list[float]) -> Listing:
    routes = plan.routes[:MOST_ROWS]
    units = instance.units
    clock, has_trips = clock_for(units.time_unit), any(route.full_loads or route.reloads for route in routes)

    def column(key: str, is_wanted: bool = True) -> list[Any]:
        return [getattr(route, key) if is_wanted else None for route in routes]

    columns = {
        "Route": list(range(1, len(routes) + 1)),
        "Period": column("period"),
        "Hub": column("hub"),
        "Kind": column("kind"),
        "Vehicle": column("vehicle"),
        "Trips": [route.trips + len(route.reloads) if has_trips else None for route in routes],
        "Stops": [len(route.stops) for route in routes],
        in_unit("Load", units.load_unit): column("load"),
        "Volume": column("volume"),
        "Full %": [100 * share for share in fullness[:MOST_ROWS]],
        in_unit("Distance", instance.distance_unit): column("distance"),
        "Departure": [None if time is None else clock(time) for time in column("departure")],
        in_unit("Duration", units.time_unit): [None if time is None else clock(time) for time in column("duration")],
        "Customers": column("stops"),
    }
    return Listing("Routes", tuple(columns), list(zip(*columns.values(), strict=True)), _on_times(instance))


def _timetable(instance: Instance, plan: Plan, sheet: Sheet) -> Listing:
    clock = clock_for(instance.units.time_unit)
    customers = {name: index for index, name in enumerate(instance.customer_ids)}
    periods = {period.id: period for period in instance.periods}
    in_period = cache(lambda name: instance if name is None else instance.in_period(periods[name]))
    stops = iter(records((sheet[0], sheet[1][:MOST_ROWS])))
    rows: list[tuple[Any, ...]] = []
    for number, route in enumerate(plan.routes, 1):
        assert route.departure is not None and route.duration is not None
        one_way, end = vehicle_of(instance, route).one_way, clock(route.departure + route.duration)
        if not (one_way and route.kind == "pickup"):
            rows.append((number, "depart", route.hub, None, None, clock(route.departure), *[None] * 4))
        reloads = _reloads(in_period(route.period), plan, route) if route.reloads else {}
        for place, stop in zip(range(len(route.stops)), stops, strict=False):
            if place in reloads:
                rows.append((number, "reload", route.hub, *map(clock, reloads[place]), *[None] * 4))
            customer = np.array(customers[stop["customer"]])
            leaves = stop["service_start"] + float(instance.service_at(customer))
            window = in_period(route.period).stop_windows(side_of(route), customer, route.kind == MIXED)
            times = map(clock, (stop["arrival"], stop["service_start"], leaves))
            edges = (clock(float(edge)) if edge else None for edge in window)
            rows.append((number, route.kind, stop["customer"], *times, *edges, stop["amount"], stop.get("picked_up")))
        if not (one_way and route.kind == "delivery"):
            rows.append((number, "arrive" if one_way else "return", route.hub, end, *[None] * 6))
        if len(rows) > MOST_ROWS:
            break
    headings = "Route", "Step", "Site", "Arrives", "Starts", "Leaves", "Opens", "Closes"
    amounts = (in_unit(heading, instance.units.load_unit) for heading in ("Amount", "Picked up"))
    return Listing("Timetable", (*headings, *amounts), rows, _on_times(instance))


def _reloads(instance: Instance, plan: Plan, route: Route) -> dict[int, tuple[float, float, float]]:
    """By the place of the next stop: when the vehicle is back, begins to reload and leaves again."""
    design = design_of(replace(plan, routes=[replace(route, period=None)], trunks=[]), instance)
    legs = Legs.of(instance, design, stops := Stops.of(design))
    times, pause = timetable(instance, stops, legs), vehicle_of(instance, route).reload_time
    at_the_hub = zip(route.reloads, times.arrival[legs.to_reload], times.start[legs.to_reload], strict=True)
    return {place: (float(back), float(start), float(start + pause)) for place, back, start in at_the_hub}


def _on_times(instance: Instance) -> str:
    is_unlabelled = instance.has_times and not instance.units.time_unit
    return "Times are decimal: in hours, 8.50 is 8:30. With time_unit=h they are shown so." * is_unlabelled
