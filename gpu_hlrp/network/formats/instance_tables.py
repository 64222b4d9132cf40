"""A hub network as tables."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Any, cast, get_args

import numpy as np

from ...errors import InputError
from ...geometry import NO_ROAD
from ...io.tables.book import Book
from ...io.tables.csv_files import files_in
from ...io.tables.grid import TITLE_ROWS, Headings, key_of
from ...io.tables.pairs import End, headings_for, read_pairs, read_square
from ...io.tables.settings import Settings
from ...io.tables.sites import COORDINATES, Sites, read_geometry, read_site_matrix
from ...io.tables.table import UNLIMITED, Table
from ..model.candidates import with_own_sites
from ..model.instance import (
    ALWAYS,
    NO_FLOWS,
    SIDE_NAMES,
    CapacityRule,
    Flows,
    Hubs,
    Instance,
    check_size,
    ends_too_soon,
)
from .number_lines import NumberLines
from .vehicle_tables import VEHICLE_HOURS, VEHICLE_SETTINGS, read_vehicles
from .vrplib_text import is_vrplib

SETTINGS = (
    *("name", *VEHICLE_SETTINGS, "transfer_cost", "open_hubs", "hub_capacity_rule"),
    *("detour_factor", "max_hub_distance", "full_loads", "hub_fixed_cost", "hub_capacity"),
)
_TABLES = "hubs", "customers", "settings", "vehicles", "flows", "distances", "travel_times", "allocation_costs"
_WINDOW = "window_start", "window_end"
_TIMES = "service_time", *_WINDOW, *(f"{side}_{end}" for side in SIDE_NAMES for end in _WINDOW)
_HUB_NUMBERS = *COORDINATES, "fixed_cost", "capacity", "handling_cost", *_WINDOW
_HUBS = Headings(("id", "required"), _HUB_NUMBERS, ("id",), recent=_WINDOW, hours=_WINDOW)
_CUSTOMERS = Headings(("id",), (*COORDINATES, "demand", "supply", *_TIMES), ("id",), ("supply", *_TIMES), _TIMES)
_FORBIDDEN = dict.fromkeys(("forbidden", "inf", "null", "x", "-"), np.inf)
_NO_ROAD = dict.fromkeys((*_FORBIDDEN, "no road"), NO_ROAD)


def customers_alone(path: Path, content: bytes) -> Book | None:
    """A file is the table of customers if it has that header before any line of numbers."""
    lines = [] if is_vrplib(content) else content[: 1 << 16].splitlines()[:TITLE_ROWS]
    for line in takewhile(lambda line: not NumberLines.could_be(line), lines):
        keys = {key_of(cell.strip(' "')) for cell in re.split(r"[,;\t|]", line.decode(errors="ignore"))}
        if len(keys & {"id", *_CUSTOMERS.numbers}) >= 2:
            book = Book.of_table("customers", path)
            if beside := [file.name for file in files_in(path.parent) if key_of(file.stem) in _TABLES and file != path]:
                book.notes.append(f"it is read alone, as the customers; to read {beside[0]} too, name the folder")
            return book
    return None


def read_network(book: Book, name: str) -> Instance:
    book.expect(("customers", "settings") if "hubs" in book and "vehicles" not in book else ("customers",), _TABLES)
    settings = Settings(book, SETTINGS, VEHICLE_HOURS)
    if "hubs" not in book and book.has_other_tables(_TABLES):
        book.notes.append("there is no table called hubs, so the candidates are the customers' own sites")
    site_terms = settings.number("hub_fixed_cost", 0.0), settings.number("hub_capacity", np.inf)
    hubs = book.table("hubs", _HUBS) if "hubs" in book else None
    customers = book.table("customers", _CUSTOMERS)
    check_size(
        1 if hubs is None else len(hubs),
        len(customers),
        has_distances="distances" in book or "travel_times" in book,
        has_allocation_costs="allocation_costs" in book,
    )
    hub_index = hubs.index("id") if hubs else {}
    customer_index = customers.index("id")
    ends = End("origin", "customer", customer_index), End("destination", "customer", customer_index)
    flows = book.table("flows", headings_for(*ends, "amount"), customer_index) if "flows" in book else None
    sites = [*(("hub", own) for own in hub_index), *(("customer", own) for own in customer_index)]
    geometry = read_geometry(book, [hubs, customers] if hubs else [customers], sites, _NO_ROAD)
    service = _stated(customers.hours("service_time", np.nan)) if "service_time" in customers else None
    candidates = hub_index or customer_index
    instance = Instance(
        name=settings.text("name", name),
        geometry=geometry.with_detour(settings.number("detour_factor", 1.0, positive=True)),
        hubs=_hubs(hubs, tuple(hub_index), *site_terms) if hubs else Hubs.alike(()),
        customer_ids=tuple(customer_index),
        vehicles=read_vehicles(book, settings),
        demand=customers.numbers("demand", np.nan),
        flows=NO_FLOWS if flows is None else _flows(flows, ends),
        transfer_cost=settings.number("transfer_cost", 0.0),
        open_hubs=settings.count("open_hubs") if "open_hubs" in settings else None,
        capacity_rule=cast(Any, settings.choice("hub_capacity_rule", get_args(CapacityRule))),
        allocation_costs=_allocation_costs(book, customer_index, candidates) if "allocation_costs" in book else None,
        supply=_stated(customers.numbers("supply", np.nan)) if "supply" in customers else None,
        service_time=None if service is None else np.nan_to_num(service),
        windows=_windows(customers, *(f"{side}_" for side in SIDE_NAMES)),
        travel_times=_travel_times(book, sites, geometry.points) if "travel_times" in book else None,
        max_hub_distance=settings.number("max_hub_distance", np.inf, positive=True),
        full_loads=settings.truth("full_loads"),
    )
    return instance if hubs else with_own_sites(instance, *site_terms)


def _hubs(table: Table, ids: tuple[str, ...], fixed_cost: float, capacity: float) -> Hubs:
    """The two numbers are for empty cells."""
    windows = _windows(table, "")
    return Hubs(
        ids=ids,
        fixed_cost=table.numbers("fixed_cost", fixed_cost),
        capacity=table.numbers("capacity", capacity, words=UNLIMITED),
        handling_cost=table.numbers("handling_cost", 0),
        required=table.truths("required"),
        window=None if windows is None else windows[0],
    )


def _stated(values: np.ndarray) -> np.ndarray | None:
    return None if np.isnan(values).all() else values


def _windows(table: Table, *prefixes: str) -> np.ndarray | None:
    """[prefix, row, opens or closes]. A cell for one direction comes before that for both."""
    columns = {prefix + end for prefix in ("", *prefixes) for end in _WINDOW}
    cells = {
        column: table.hours(column, np.nan, words=UNLIMITED if column.endswith("end") else {})
        for column in sorted(columns)
        if column in table
    }
    if all(np.isnan(values).all() for values in cells.values()):
        return None
    windows = np.tile(ALWAYS, (len(prefixes), len(table), 1))
    for window, prefix in zip(windows, prefixes, strict=True):
        for place, end in enumerate(_WINDOW):
            for column in filter(cells.__contains__, (end, prefix + end)):
                np.copyto(window[:, place], cells[column], where=~np.isnan(cells[column]))
        for row in np.flatnonzero(window[:, 0] > window[:, 1]).tolist():
            own = prefix + _WINDOW[1]
            raise table.error(row, own if table.text(row, own) else _WINDOW[1], ends_too_soon(*window[row]))
    return windows


def _travel_times(book: Book, sites: Sites, points: np.ndarray | None) -> np.ndarray:
    points = np.full((len(sites), 2), np.nan) if points is None else points
    return read_site_matrix(book, "travel_times", "time", sites, points, _NO_ROAD, in_hours=True)


def _flows(table: Table, ends: tuple[End, End]) -> Flows:
    origin, destination, amount = read_pairs(table, *ends, "amount")
    return Flows.summed(origin, destination, np.nan_to_num(amount))


def _allocation_costs(book: Book, customers: dict[str, int], hubs: dict[str, int]) -> np.ndarray:
    ends = End("customer", "customer", customers), End("hub", "hub", hubs)
    table = book.table("allocation_costs", headings_for(*ends, "cost"), hubs)
    costs = read_square(table, ends, "cost", _FORBIDDEN)
    if len(gaps := np.argwhere(np.isnan(costs))):
        if len(gaps) == costs.size:
            raise InputError(f"{table.name}: it holds no cost")
        first = f"customer {list(customers)[gaps[0, 0]]} at hub {list(hubs)[gaps[0, 1]]}"
        book.notes.append(f"{table.name}: pairs with no cost count as forbidden: {len(gaps):,}, such as {first}")
    return np.where(np.isnan(costs), np.inf, costs)
