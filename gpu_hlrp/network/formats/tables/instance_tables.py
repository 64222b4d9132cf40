"""A hub network as tables."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any, cast

import numpy as np

from ....errors import InputError, counted
from ....geometry import NO_ROAD, Geometry
from ....io.quantities import UNIT_SETTINGS, Quantity
from ....io.tables.book import Book
from ....io.tables.csv_files import SUFFIXES, files_in, loader_for
from ....io.tables.grid import TITLE_ROWS, key_of
from ....io.tables.header import header_of
from ....io.tables.names import guess
from ....io.tables.pairs import End, pair_table, read_ids, read_square
from ....io.tables.settings import Settings
from ....io.tables.sites import Roads, Sites, read_geometry, read_site_matrix, site_table
from ....io.tables.table import Table
from ....io.units import MONEY, PERIODS, TIME, unit_in
from ....questions import Answer
from ....schema import UNIT_KEYS, Units
from ...model.instance import Hubs, Instance, check_size
from ...model.instance.candidates import with_own_sites
from ...model.instance.groups import GROUP_KEYS, GROUPS
from ...model.instance.hubs import HUB_KEYS, SIZE_KEYS
from ...model.instance.keys import by_field
from ...model.instance.network import CUSTOMER_KEYS, DETOUR, ORDER_KEYS, SINGLE_KEYS
from ..benchmarks.number_lines import NumberLines
from ..benchmarks.vrplib_text import is_vrplib
from ..fleets import Fleets, with_sizes
from . import everyday_names as everyday
from .customer_rows import CustomerRows
from .echelon_roles import ECHELON_TABLES, has_columns_of
from .key_cells import ask_about_empty, read_columns, read_settings
from .load_columns import Dimensions, choose_dimensions
from .load_tables import LoadRoles, LoadTables
from .needed_roads import needed_roads
from .plausibility import made_plausible
from .site_headings import CUSTOMERS, HUBS, SIZES, SOURCES, TABLE_NAMES, aliases_for
from .size_table import read_sizes
from .source_table import ask_about_trunk_cost, read_sources, source_ids
from .table_roles import EVERYDAY_TABLES, find_tables, find_times_beside_distances
from .vehicle_counts import count_columns
from .vehicle_tables import VEHICLES, has_types, read_allowed_types, read_vehicles
from .window_columns import RELEASE, Windows, find_windows, read_windows, split_windows

_BARRED = "forbidden", "inf", "infinity", "∞", "null", "x", "-", "–", "—"
_GAP = "missing_allocation_cost"
_UNKNOWN = "nan", "na", "n/a", "none"
_ALLOCATION_WORDS = dict.fromkeys(_BARRED, np.inf) | dict.fromkeys(_UNKNOWN, np.nan)
_TABLES = EVERYDAY_TABLES | everyday.FLOW_TABLE | everyday.VEHICLE_TABLE | {"orders": "", "periods": ""}
_TABLES |= everyday.ECHELON_HINTS
_NO_ROAD = dict.fromkeys(("no road", *_BARRED, *_UNKNOWN), NO_ROAD)


def customers_alone(path: Path, content: bytes, columns: Mapping[str, str]) -> Book | None:
    """A file is the table of customers if it has that header before any line of numbers, or is a CSV file with any."""
    lines = [] if is_vrplib(content) else content[: 1 << 16].splitlines()[:TITLE_ROWS]
    headings = CUSTOMERS._replace(stated={key.removeprefix("customers."): own for key, own in columns.items()})
    for line in takewhile(lambda line: not NumberLines.could_be(line), lines):
        cells = [cell.strip(' "') for cell in re.split(r"[,;\t|]", line.decode(errors="ignore"))]
        if len(header_of(cells, headings).places) >= 2 or (len(cells) > 2 and path.suffix.lower() in SUFFIXES[:2]):
            beside = [file.name for file in files_in(path.parent) if file != path and _is_ours(file)]
            return Book(
                [("customers", loader_for(path))], dict.fromkeys(beside, "one file is named, and not its folder")
            )
    return None


def _is_ours(file: Path) -> bool:
    if (name := key_of(file.stem)) not in ECHELON_TABLES:
        return name in TABLE_NAMES
    return has_columns_of(name, Book([(name, loader_for(file))]).found_in(name, ECHELON_TABLES[name]))


def read_network(book: Book, name: str, *, are_orders_meant: bool = False) -> Instance:
    instance, site_terms = _as_given(book, name, are_orders_meant)
    if conversion := book.units.settled():
        book.begin(book.choices, conversion)
        instance, site_terms = _as_given(book, name, are_orders_meant)
        labels = {
            key: unit for measure, unit in conversion.bases.items() if (key := UNIT_SETTINGS.get(measure)) in UNIT_KEYS
        }
        instance = instance.labelled(Units(**labels))
    book.questions += book.units.questions()
    instance = made_plausible(instance, book)
    instance = instance.labelled(Units(**book.units.labels(instance.units.given())))
    return instance if "hubs" in book else with_own_sites(instance, site_terms)


def _as_given(book: Book, name: str, are_orders_meant: bool) -> tuple[Instance, dict[str, Any]]:
    """With the settings that fill the sites' empty cells."""
    with book.reading(_TABLES):
        settings = find_tables(book)
        site_terms = read_settings(settings, (*HUB_KEYS, *CUSTOMER_KEYS))
        instance = _network(book, settings, name, site_terms, LoadRoles.of(book, settings, are_orders_meant))
    return instance, site_terms


def _site_tables(book: Book, has_holds: bool, dimensions: Dimensions, roles: LoadRoles) -> dict[str, Table]:
    """By name, with the sizes of hubs. Where no capacity has a dimension, a volume could as well be the demand."""
    is_flowing = "flows" in book or bool(book.could_guess(everyday.FLOW_TABLE, (*TABLE_NAMES, *roles.tables)))
    is_alone = not (is_flowing or any(name in book for name in ("orders", "distances", "allocation_costs")))
    headings = {
        "hubs": HUBS._replace(dimensions=dimensions.wanted("capacity"), may_be_numbered=is_alone),
        "customers": CUSTOMERS._replace(
            aliases=aliases_for(CUSTOMER_KEYS, is_flowing, has_holds or bool(dimensions.first)),
            wants_volumes=has_holds,
            dimensions={} if is_flowing else dimensions.wanted("demand", "supply"),
            may_be_numbered=is_alone,
        ),
        "sources": SOURCES._replace(dimensions=dimensions.wanted("capacity"), may_be_numbered="distances" not in book),
        "sizes": SIZES._replace(dimensions=dimensions.wanted("capacity")),
    }
    tables = {
        key: book.faults.attempt(partial(book.table, key, own), None) for key, own in headings.items() if key in book
    }
    if None in tables.values():
        book.faults.check()
    found = cast(dict[str, Table], tables)
    for name, table in found.items():
        if name not in ECHELON_TABLES:
            find_windows(table)
        if name != "customers" and table.lacks("fixed_cost"):
            _find_rent(table)
    return found


def _find_rent(table: Table) -> None:
    rents = {place: own for place, own in table.unread_columns().items() if unit_in(own, MONEY).per in PERIODS}
    for key, place in guess(rents, everyday.RENT, table.headings.nouns).items():
        table.read_as(key, place)


def _find_loads(book: Book, customers: Table, roles: LoadRoles) -> LoadRoles:
    """Where the customers have loads of their own, another table may only be their source."""
    if "demand" in customers or "supply" in customers:
        return roles
    roles = roles if "flows" in book else roles.with_orders(book)
    book.guess_tables(everyday.FLOW_TABLE, (*TABLE_NAMES, *roles.tables))
    if "flows" not in book and not roles.has_orders:
        fault = book.need(customers, "there is no demand and no table of flows", ["demand"])
        book.faults.add(InputError(fault), customers.name, None)
    return roles


def _network(book: Book, settings: Settings, name: str, site_terms: dict[str, Any], roles: LoadRoles) -> Instance:
    """It has no hubs if the book has none."""
    headings = VEHICLES if has_types(book, settings) else None
    dimensions = book.faults.attempt(lambda: choose_dimensions(book, settings, headings), Dimensions())
    headings = headings and headings._replace(dimensions=dimensions.wanted("capacity"))
    types = book.faults.attempt(lambda: headings and book.table("vehicles", headings), None)
    if types:
        split_windows(types)
    has_speed, has_holds = (
        any(key in source for source in (types or (), settings, book.choices.scenario))
        for key in ("speed", "volume_capacity")
    )
    if not has_speed:
        find_times_beside_distances(book)
    tables = _site_tables(book, has_holds, dimensions, roles)
    hubs, listed, sources = tables.get("hubs"), tables["customers"], tables.get("sources")
    roles = _find_loads(book, listed, roles)
    rows = CustomerRows.of(listed, roles)
    check_size(
        1 if hubs is None else len(hubs),
        len(rows.sites),
        has_distances="distances" in book or "travel_times" in book,
        has_allocation_costs="allocation_costs" in book or "hub" in listed,
    )
    hub_index, customer_index = hubs.index("id") if hubs else {}, rows.sites.index("id")
    ids, candidates = (customer_index, hub_index), hub_index or customer_index
    loads = book.faults.attempt(
        lambda: LoadTables(book, roles, listed, ids, has_holds, dimensions, rows.are_orders), None
    )
    kinds = {"hub": [*hub_index], "customer": [*customer_index], "source": source_ids(sources) if sources else []}
    sites = [(kind, own) for kind, of_kind in kinds.items() for own in of_kind]
    for own, value in (("distances", "distance"), ("travel_times", "time")):
        if own in book:  # like the flows, they may show the decimal mark of the other tables
            site_table(book, own, value, sites)
    singles = _singles(book, settings)
    detour = singles.pop(DETOUR.field, DETOUR.default)
    is_daily = bool(loads and loads.has_periods)
    windows = book.faults.attempt(lambda: read_windows(hubs, listed, types, is_daily), Windows())
    fleets = book.faults.attempt(lambda: read_vehicles(book, settings, types, candidates, windows.vehicles), Fleets(()))
    fleets = _with_yards(fleets, hubs) if hubs else fleets
    if fleets.vehicles and (types is not None or headings is None):
        known = [own for own in (*TABLE_NAMES, *roles.tables) if own != "vehicles" or types is not None]
        book.settle(known, *kinds.values(), [one.id for one in fleets.vehicles if types is not None])
    columns = _customer_columns(rows, site_terms) | {RELEASE: rows.merged(windows.releases, np.maximum)}
    columns |= book.faults.attempt(lambda: loads.read(columns), dict[str, Any]()) if loads else {}
    if sources:
        columns |= read_sources(sources, kinds["source"])
        ask_about_trunk_cost(settings)
    unplaced = Instance(
        name=settings.text("name", name),
        units=settings.units(),
        geometry=Geometry(None),
        hubs=_hubs(book, tables, candidates, site_terms)._replace(window=windows.hubs),
        customer_ids=tuple(customer_index),
        **fleets._asdict(),
        allowed_types=rows.merged(read_allowed_types(listed, fleets.vehicles), np.logical_and),
        **columns,
        allocation_costs=book.faults.attempt(
            lambda: _allocation_costs(book, settings, rows.sites, customer_index, candidates), None
        ),
        windows=rows.shared_windows(windows.customers),
        **singles,
    )
    if hubs:
        _ask_about_empty_costs(hubs, unplaced.hubs, {*site_terms, *book.choices.scenario})
    roads = Roads(_NO_ROAD, partial(needed_roads, unplaced, with_hauls=True))
    geometry = read_geometry(book, [*filter(None, [hubs]), rows.sites, *filter(None, [sources])], sites, roads)
    times = _travel_times(book, unplaced, sites, geometry.points) if "travel_times" in book else None
    placed = replace(unplaced, geometry=geometry.with_detour(detour), travel_times=times)
    return placed.with_sources(placed.sources) if placed.sources else placed


def _hubs(book: Book, tables: dict[str, Table], candidates: dict[str, int], site_terms: dict[str, Any]) -> Hubs:
    """Without a table of them, the sizes are those of each customer's site."""
    own, sizes = tables.get("hubs"), tables.get("sizes")
    hubs = Hubs(tuple(candidates), **read_columns(own, HUB_KEYS, site_terms)) if own else Hubs.alike(())
    return hubs._replace(sizes=book.faults.attempt(lambda: read_sizes(sizes, candidates), None)) if sizes else hubs


def _ask_about_empty_costs(table: Table, hubs: Hubs, settings: set[str]) -> None:
    """Not where each of a hub's sizes has its own. Nor about closing costs, which only today's hubs have."""
    for key in (key for key in SIZE_KEYS if key.unit.startswith(MONEY) and key.setting not in settings):
        is_empty = zip(hubs.ids, table.cells(key.name) == "", strict=True)
        used = {own: empty for hub, (own, empty) in enumerate(is_empty) if hubs.uses_its_own(hub, key.field)}
        ask_about_empty(table, key, used)


def _singles(book: Book, settings: Settings) -> dict[str, Any]:
    grouped = read_settings(settings, GROUP_KEYS)
    groups = {group.field: book.faults.attempt(partial(group.changed, None, grouped), None) for group in GROUPS}
    return by_field(SINGLE_KEYS, read_settings(settings, SINGLE_KEYS)) | groups


def _customer_columns(rows: CustomerRows, site_terms: dict[str, Any]) -> dict[str, Any]:
    """Where the rows are orders, their loads are left to `LoadTables`. One stop takes as long as its longest order."""
    keys = [key for key in CUSTOMER_KEYS if key.name != RELEASE]  # which is read with the windows
    if not rows.are_orders:
        return read_columns(rows.rows, keys, site_terms)
    columns = read_columns(rows.rows, [key for key in keys if key not in ORDER_KEYS], site_terms)
    nothing = {key.field: key.column(np.full(len(rows.sites), np.nan)) for key in ORDER_KEYS}
    return {field: rows.merged(own, np.maximum) for field, own in columns.items()} | nothing


def _with_yards(fleets: Fleets, hubs: Table) -> Fleets:
    """The hubs may say how many vehicles each has, if all are of one type."""
    if len(places := count_columns(hubs)) != 1 or [one.per_hub for one in fleets.vehicles] != [np.inf]:
        return fleets
    hubs.read_as("per_hub", places[0])
    return with_sizes(
        fleets.vehicles, {0: dict(enumerate(hubs.counts("per_hub", np.inf, (0, np.inf)).tolist()))}, len(hubs)
    )


def _travel_times(book: Book, instance: Instance, sites: Sites, points: np.ndarray | None) -> np.ndarray:
    points = np.full((len(sites), 2), np.nan) if points is None else points
    roads = Roads(_NO_ROAD, partial(needed_roads, instance, with_hauls=False), Quantity(TIME), idle_kind="source")
    return read_site_matrix(book, "travel_times", "time", sites, points, roads)


def _allocation_costs(
    book: Book, settings: Settings, sites: Table, customers: dict[str, int], hubs: dict[str, int]
) -> np.ndarray | None:
    """A customer that names its hub is forbidden at the others."""
    costs = _cost_table(book, settings, customers, hubs) if "allocation_costs" in book else None
    if "hub" not in sites:
        return costs
    is_tied = np.array(sites.texts("hub", may_be_empty=True), object) != ""
    tied = sites.without(np.flatnonzero(~is_tied))
    if len(homes := read_ids(tied, End("hub", "hub", hubs))) < is_tied.sum():
        return costs
    barred = np.zeros((len(customers), len(hubs)))
    barred[is_tied] = np.where(homes[:, None] == np.arange(len(hubs)), 0, np.inf)
    return barred if costs is None else costs + barred


def _cost_table(book: Book, settings: Settings, customers: dict[str, int], hubs: dict[str, int]) -> np.ndarray:
    ends = End("customer", "customer", customers, may_be_spare=True), End("hub", "hub", hubs, may_be_spare=True)
    table = pair_table(book, "allocation_costs", ends, "cost")
    costs = read_square(table, ends, "cost", Quantity(MONEY), _ALLOCATION_WORDS)
    if len(gaps := np.argwhere(np.isnan(costs))):
        if len(gaps) == costs.size:
            raise InputError(f"{table.name}: it holds no cost")
        first = f"customer {list(customers)[gaps[0, 0]]} at hub {list(hubs)[gaps[0, 1]]}"
        if _GAP in settings:
            is_barred = settings.text(_GAP, "").casefold() in _BARRED
            return np.where(np.isnan(costs), np.inf if is_barred else settings.number(_GAP, kind=MONEY), costs)
        barred = Answer("such pairs are forbidden", {f"settings.{_GAP}": "forbidden"})
        priced = Answer("the cost of such a pair is", {f"settings.{_GAP}": "0"}, is_example=True)
        table.ask(f"there is no cost for {counted(len(gaps), 'pair')}, such as {first}", barred, priced)
    return np.where(np.isnan(costs), np.inf, costs)
