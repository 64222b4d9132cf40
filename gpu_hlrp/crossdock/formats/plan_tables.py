"""A cross-dock plan as tables: those that a run writes, and reading them back after a planner has edited them."""

from typing import Any, cast

from ...errors import InputError
from ...io.csv_writing import as_typed
from ...io.tables.book import Book
from ...io.tables.grid import Headings
from ...io.tables.sheets import Sheet, Sheets, cost_table, tidied
from ...io.tables.table import Table
from ..model.instance import SIDE_NAMES, CrossDock
from ..model.plan import Plan, StatedRoute
from ..model.pricing import arrivals, off_window
from ..model.stated import StatedPlan, design_of

TABLE_NAMES = "trucks", "routes", "transfers", "costs"
_TRUCKS = "route", "kind", "door", "dock_start", "dock_end", "back", "stops", "load", "distance"
_STOPS = "route", "stop", "site", "service_start", "window_start", "window_end", "early", "late", "amount"
_TRANSFERS = "from_route", "to_route", "product", "amount"


def plan_tables(dock: CrossDock, plan: Plan) -> Sheets:
    trucks = []
    stops = []
    for route, truck in zip(plan.routes, design_of(plan, dock).trucks, strict=True):
        times = route.dock_start, route.dock_end, arrivals(dock, truck)[-1]
        trucks.append((route.id, route.kind, route.door, *times, len(route.stops), route.load, route.distance))
        for place, (site, time) in enumerate(zip(truck.stops, truck.service_starts, strict=True), 1):
            window = (edge if abs(edge) < float("inf") else None for edge in dock.window[site])
            stops.append(
                (route.id, place, dock.site_ids[site], time, *window, *off_window(dock, site, time), dock.load[site])
            )
    sheets: list[Sheet] = [(_TRUCKS, trucks), (_STOPS, stops), (_TRANSFERS, plan.transfers), cost_table(plan)]
    return dict(zip(TABLE_NAMES, map(tidied, sheets), strict=True))


def read_plan_tables(book: Book) -> StatedPlan:
    if not all(name in book for name in TABLE_NAMES[:3]):
        raise InputError("a cross-dock's plan needs the tables trucks, routes and transfers, in one folder or workbook")
    trucks = book.table("trucks", Headings(_TRUCKS[:2], _TRUCKS[2:], _TRUCKS[:4]))
    stops = book.table("routes", Headings(("route", "site"), (_STOPS[1], *_STOPS[3:]), _STOPS[:4]))
    transfers = book.table("transfers", Headings(_TRANSFERS[:3], _TRANSFERS[3:], _TRANSFERS))
    routes = []
    columns = zip(_ids(trucks, "route"), trucks.numbers("door"), trucks.numbers("dock_start").tolist(), strict=True)
    for row, (name, door, start) in enumerate(columns):
        if not door.is_integer():
            raise trucks.error(row, "door", f"{door:g} is not a whole number")
        routes.append(StatedRoute(name, cast(Any, trucks.choice(row, "kind", SIDE_NAMES)), [], [], int(door), start))
    owners = stops.look_up("route", trucks.index("route"), "route")
    sites = _ids(stops, "site")
    starts = stops.numbers("service_start").tolist()
    for row in stops.numbers("stop").argsort(kind="stable"):
        routes[owners[row]].stops.append(sites[row])
        routes[owners[row]].service_starts.append(starts[row])
    givers, takers, products = (_ids(transfers, column) for column in _TRANSFERS[:3])
    return StatedPlan(routes, list(zip(givers, takers, products, transfers.numbers("amount").tolist(), strict=True)))


def _ids(table: Table, column: str) -> list[str]:
    return list(map(as_typed, table.texts(column)))
