"""Reads a plan back from its tables, after a planner may have edited them."""

from collections import Counter
from itertools import compress
from typing import Any, cast, get_args

from ....errors import InputError, listing
from ....io.csv_writing import as_typed
from ....io.tables.book import Book
from ....io.tables.grid import Headings, key_of
from ....io.tables.table import Table
from ....schema import FileId
from ...model.instance import MOST_CUSTOMERS
from ...model.instance.network import MOST_FULL_TRIPS
from ...model.plan import Kind
from ...model.plan.stated import StatedPlan, StatedRoute, StatedTrunk
from .assignment_table import ASSIGNMENTS
from .haul_tables import VIA_COLUMNS
from .plan_tables import FURTHER_HUB_COLUMNS, HUB_COLUMNS, LOAD_COLUMNS, ROUTE_COLUMNS, TIME_COLUMNS
from .source_tables import SOURCING_COLUMNS, TRUNK_COLUMNS

_ROUTES = Headings(
    text=("route", "hub", "kind", "customer", "vehicle", "period"),
    numbers=("stop", "trip", *ROUTE_COLUMNS[5:], "full_loads", *TIME_COLUMNS, *LOAD_COLUMNS),
    required=("route", "hub", "kind", "customer"),
)
_HUBS = Headings((*HUB_COLUMNS, *FURTHER_HUB_COLUMNS), (), ("hub", "open"))
_SOURCE = key_of("source")  # a table knows this heading by a synonym
_SOURCING = Headings((_SOURCE, "hub", "product"), SOURCING_COLUMNS[3:], ("hub",))
_TRUNKS = Headings(("trunk", _SOURCE, "hub", "period"), ("stop", *TRUNK_COLUMNS[4:-1]), ("trunk", "hub"))


def read_plan_tables(book: Book) -> StatedPlan:
    if "routes" not in book:
        raise InputError("there is no table called routes")
    table = book.table("routes", _ROUTES)
    routes = dict[tuple[str, str, str, str], list[int]]()
    places = _places(table)
    route_names, hub_names, customers = (table.texts(column, as_typed) for column in ("route", "hub", "customer"))
    kinds, periods = table.choices("kind", get_args(Kind)), table.texts("period", as_typed, may_be_empty=True)
    for row, key in enumerate(zip(route_names, hub_names, kinds, periods, strict=True)):
        routes.setdefault(key, []).append(row)
    names = [route for route, *_ in routes]
    if shared := [name for (name, _), count in Counter((key[0], key[3]) for key in routes).items() if count > 1]:
        book.notes.append(f"a route with several hubs or kinds counts as one route for each: {listing(shared)}")
    via = _via(book) if "via" in book else []
    opened, sizes = _open_hubs(book, [*hub_names, *(third for *_, third in via)])
    vehicles = table.texts("vehicle", as_typed, may_be_empty=True)
    full_loads, trips = _full_loads(table), _trips(table)
    for rows in routes.values():
        rows.sort(key=lambda row: (trips[row], places[row]))
    stated = [
        StatedRoute(
            hub,
            cast(Any, kind),
            [customers[row] for row in rows],
            _of_trip(table, "vehicle", vehicles, rows),
            _of_trip(table, "full_loads", full_loads, rows),
            period or None,
            [place for place in range(1, len(rows)) if trips[rows[place]] != trips[rows[place - 1]]],
        )
        for (_, hub, kind, period), rows in routes.items()
    ]
    if "assignments" in book:
        _compare_assignments(book, dict(zip(customers, hub_names, strict=True)))
    trunk_names, trunks = _trunks(book) if "trunks" in book else ([], [])
    return StatedPlan(
        opened,
        stated,
        route_names=names,
        unserved=None,
        via=via,
        sizes=sizes,
        sourcing=_sourcing(book) if "sourcing" in book else [],
        trunks=trunks,
        trunk_names=trunk_names,
    )


def _open_hubs(book: Book, used: list[str]) -> tuple[list[str], dict[str, FileId]]:
    """With their sizes. Where routes are read alone, a hub is open if they use it, or if it was idle in their run."""
    name = "hubs" if "hubs" in book else "hubs_beside"
    if name == "hubs_beside" and not (name in book and {"open", "routes"} <= {*book.columns_in(name, _HUBS)}):
        return list(dict.fromkeys(used)), {}
    table = book.table(name, _HUBS)
    is_open = table.truths("open") & (name == "hubs" or table.numbers("routes", 0) == 0)
    hubs, sizes = table.texts("hub", as_typed), table.texts("size", as_typed, may_be_empty=True)
    opened = dict.fromkeys([*used * (name != "hubs"), *compress(hubs, is_open)])
    return list(opened), {hub: size for hub, size in zip(hubs, sizes, strict=True) if size and hub in opened}


def _sourcing(book: Book) -> list[tuple[FileId, FileId]]:
    table = book.table("sourcing", _SOURCING)
    return list(zip(_sources(table), table.texts("hub", as_typed), strict=True))


def _trunks(book: Book) -> tuple[list[str], list[StatedTrunk]]:
    """After their names."""
    table, trunks = book.table("trunks", _TRUNKS), dict[tuple[str, str], list[int]]()
    names, sources, hubs = table.texts("trunk", as_typed), _sources(table), table.texts("hub", as_typed)
    for row, key in enumerate(zip(names, table.texts("period", as_typed, may_be_empty=True), strict=True)):
        trunks.setdefault(key, []).append(row)
    places, full_loads = _places(table), _full_loads(table)
    stated = [
        StatedTrunk(
            _of_trip(table, _SOURCE, sources, rows, "trunk"),
            [hubs[row] for row in sorted(rows, key=places.__getitem__)],
            _of_trip(table, "full_loads", full_loads, rows, "trunk"),
            period or None,
        )
        for (_, period), rows in trunks.items()
    ]
    return [name for name, _ in trunks], stated


def _sources(table: Table) -> list[str]:
    if _SOURCE not in table:
        raise InputError(f"{table.name}: there is no column source")
    return table.texts(_SOURCE, as_typed)


def _places(table: Table) -> list[float]:
    return list(table.numbers("stop", None if "stop" in table else 0).tolist())


def _trips(table: Table) -> list[int]:
    return list(table.counts("trip", None if "trip" in table else 1, (1, MOST_CUSTOMERS)).tolist())


def _full_loads(table: Table) -> list[int]:
    return list(table.counts("full_loads", 0, (0, MOST_FULL_TRIPS)).tolist())


def _via(book: Book) -> list[tuple[str, str, str]]:
    table = book.table("via", Headings(VIA_COLUMNS, (), VIA_COLUMNS))
    origins, destinations, thirds = (table.texts(column, as_typed) for column in VIA_COLUMNS)
    return list(zip(origins, destinations, thirds, strict=True))


def _compare_assignments(book: Book, routed_from: dict[str, str]) -> None:
    try:
        table = book.table("assignments", ASSIGNMENTS)
        stated = zip(
            *(table.texts(column, as_typed, may_be_empty=True) for column in ASSIGNMENTS.required), strict=True
        )
    except InputError as error:
        book.notes.append(f"the table of assignments is not read: {error}")
        return
    if moved := [f"{customer} at {hub}" for customer, hub in stated if hub and routed_from.get(customer, hub) != hub]:
        book.notes.append(
            f"the table of assignments has {listing(moved, 3)}, but the routes do not, and only they count; "
            "to have routes planned for the assignments, save that table alone and give it to compare="
        )


def _of_trip(table: Table, column: str, cells: list[Any], rows: list[int], kind: str = "route") -> Any:
    """One of its rows is enough to state it."""
    filled = [row for row in rows if cells[row]]
    for row in filled:
        if cells[row] != cells[filled[0]]:
            raise table.error(row, column, f"an earlier row gives this {kind} {table.text(filled[0], column)!r}")
    return cells[filled[0]] if filled else None
