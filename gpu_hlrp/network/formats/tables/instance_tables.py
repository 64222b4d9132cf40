"""A hub network as tables."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any, cast

import numpy as np

from ....errors import InputError, listing
from ....geometry import NO_ROAD, Geometry
from ....io.quantities import UNIT_SETTINGS, Quantity
from ....io.tables.book import Book
from ....io.tables.csv_files import SUFFIXES, files_in
from ....io.tables.grid import TITLE_ROWS, key_of
from ....io.tables.header import header_of, mapping_hint
from ....io.tables.names import guess
from ....io.tables.pairs import End, pair_table, read_ids, read_square
from ....io.tables.settings import Settings
from ....io.tables.sites import Roads, Sites, read_geometry, read_site_matrix, site_table
from ....io.tables.table import Table
from ....io.units import MONEY, PERIODS, TIME, unit_in
from ....schema import UNIT_KEYS, Units
from ...model.candidates import with_own_sites
from ...model.hubs import HUB_KEYS
from ...model.instance import Hubs, Instance, check_size
from ...model.keys import by_field
from ...model.line_haul import GROUP_KEYS, GROUPS
from ...model.network import CUSTOMER_KEYS, DETOUR, ORDER_KEYS, SINGLE_KEYS
from ..benchmarks.number_lines import NumberLines
from ..benchmarks.vrplib_text import is_vrplib
from ..fleets import Fleets, with_sizes
from . import everyday_names as everyday
from .customer_rows import CustomerRows
from .dropped_rules import refuse_dropped_rules
from .key_cells import read_columns, read_settings
from .load_columns import Dimensions, choose_dimensions
from .load_tables import LoadTables, Sources
from .needed_roads import needed_roads
from .plausibility import made_plausible
from .site_headings import CUSTOMERS, HUBS, TABLE_NAMES, aliases_for
from .table_roles import find_tables, find_times_beside_distances
from .vehicle_counts import count_columns
from .vehicle_tables import VEHICLES, read_allowed_types, read_vehicles, table_of_types
from .window_columns import find_windows, read_windows

_BARRED = "forbidden", "inf", "infinity", "∞", "null", "x", "-", "–", "—"
_UNKNOWN = "nan", "na", "n/a", "none"
_ALLOCATION_WORDS = dict.fromkeys(_BARRED, np.inf) | dict.fromkeys(_UNKNOWN, np.nan)
_NO_ROAD = dict.fromkeys(("no road", *_BARRED, *_UNKNOWN), NO_ROAD)


def customers_alone(path: Path, content: bytes, columns: Mapping[str, str]) -> Book | None:
    """A file is the table of customers if it has that header before any line of numbers, or is a CSV file with any."""
    lines = [] if is_vrplib(content) else content[: 1 << 16].splitlines()[:TITLE_ROWS]
    headings = CUSTOMERS._replace(stated={key.removeprefix("customers."): own for key, own in columns.items()})
    for line in takewhile(lambda line: not NumberLines.could_be(line), lines):
        cells = [cell.strip(' "') for cell in re.split(r"[,;\t|]", line.decode(errors="ignore"))]
        if len(header_of(cells, headings).places) >= 2 or (len(cells) > 2 and path.suffix.lower() in SUFFIXES[:2]):
            beside = [file.name for file in files_in(path.parent) if key_of(file.stem) in TABLE_NAMES and file != path]
            notes = [f"it is read alone, as the customers; to read {name} too, name the folder" for name in beside[:1]]
            return Book.of_table("customers", path, notes)
    return None


def read_network(book: Book, name: str, *, are_orders_meant: bool = False) -> Instance:
    instance, site_terms = _as_given(book, name, are_orders_meant)
    if conversion := book.units.settled():
        book.begin(book.choices, conversion)
        instance, site_terms = _as_given(book, name, are_orders_meant)
        labels = {
            key: unit for measure, unit in conversion.bases.items() if (key := UNIT_SETTINGS.get(measure)) in UNIT_KEYS
        }
        instance = instance.labelled(Units(**labels))
    instance = made_plausible(instance, book)
    return instance if "hubs" in book else with_own_sites(instance, site_terms)


def _as_given(book: Book, name: str, are_orders_meant: bool) -> tuple[Instance, dict[str, Any]]:
    """With the settings that fill the sites' empty cells."""
    known = list(TABLE_NAMES)
    with book.reading(known):
        settings = find_tables(book)
        site_terms = read_settings(settings, (*HUB_KEYS, *CUSTOMER_KEYS))
        sources = Sources.of(book, settings, are_orders_meant)
        instance, sources = _network(book, settings, name, site_terms, sources)
        known += sources.tables
    if book.lacks("hubs") and {*book.names()} - {*known}:
        book.notes.append("there is no table called hubs, so the candidates are the customers' own sites")
    return instance, site_terms


def _site_tables(
    book: Book, is_timed: bool, has_holds: bool, dimensions: Dimensions, sources: Sources
) -> tuple[Table | None, Table]:
    """The hubs and the customers."""
    is_flowing = "flows" in book or bool(book.could_guess(everyday.FLOW_TABLE, (*TABLE_NAMES, *sources.tables)))
    is_alone = not (is_flowing or any(name in book for name in ("orders", "distances", "allocation_costs")))
    headings = {
        "hubs": HUBS._replace(
            aliases=aliases_for(HUB_KEYS, is_timed), dimensions=dimensions.wanted("capacity"), may_be_numbered=is_alone
        ),
        "customers": CUSTOMERS._replace(
            text=(*CUSTOMERS.text, *(key for key in ("hub", "period") if book.stated(f"customers.{key}"))),
            aliases=aliases_for(CUSTOMER_KEYS, is_timed, is_flowing, has_holds),
            wants_volumes=has_holds,
            dimensions={} if is_flowing else dimensions.wanted("demand", "supply"),
            may_be_numbered=is_alone,
        ),
    }
    tables = {
        key: book.faults.attempt(partial(book.table, key, own), None) for key, own in headings.items() if key in book
    }
    if None in tables.values():
        book.faults.check()
    for table in tables.values():
        find_windows(cast(Table, table), is_timed)
    if (hubs := tables.get("hubs")) and hubs.lacks("fixed_cost"):
        rents = {place: own for place, own in hubs.unread_columns().items() if unit_in(own, MONEY).per in PERIODS}
        for key, place in guess(rents, everyday.RENT, hubs.headings.nouns).items():
            hubs.read_as(key, place)
    return hubs, cast(Table, tables["customers"])


def _find_loads(book: Book, settings: Settings, customers: Table, sources: Sources) -> Sources:
    """Where the customers have loads of their own, another table may only be their source."""
    if "demand" in customers or "supply" in customers:
        return sources
    sources = sources if "flows" in book else sources.with_orders(book, settings)
    book.guess_tables(everyday.FLOW_TABLE, (*TABLE_NAMES, *sources.tables))
    if "flows" not in book and not sources.has_orders and (unread := customers.unread_numbers()):
        mend = f"if {listing(map(repr, unread))} holds it,{mapping_hint(customers.headings, 'demand')[1:]}"
        raise InputError(f"{customers.name}: there is no demand and no table of flows; {mend}")
    return sources


def _network(
    book: Book, settings: Settings, name: str, site_terms: dict[str, Any], sources: Sources
) -> tuple[Instance, Sources]:
    """It has no hubs if the book has none."""
    has_types = "vehicles" in book and "vehicle_capacity" not in settings
    dimensions = book.faults.attempt(
        lambda: choose_dimensions(book, settings, VEHICLES if has_types else None), Dimensions()
    )
    types = book.faults.attempt(lambda: table_of_types(book, settings, dimensions), None)
    has_speed, has_holds = (
        any(key in source for source in (types or (), settings, book.choices.scenario))
        for key in ("speed", "volume_capacity")
    )
    if not has_speed:
        find_times_beside_distances(book)
    is_timed = has_speed or "travel_times" in book
    hubs, listed = _site_tables(book, is_timed, has_holds, dimensions, sources)
    sources = _find_loads(book, settings, listed, sources)
    rows = CustomerRows.of(listed, settings, sources)
    sources = sources._replace(has_periods=sources.has_periods or "period" in listed)
    check_size(
        1 if hubs is None else len(hubs),
        len(rows.sites),
        has_distances="distances" in book or "travel_times" in book,
        has_allocation_costs="allocation_costs" in book or "hub" in listed,
    )
    hub_index, customer_index = hubs.index("id") if hubs else {}, rows.sites.index("id")
    ids, candidates = (customer_index, hub_index), hub_index or customer_index
    loads = book.faults.attempt(
        lambda: LoadTables(book, sources, listed, ids, has_holds, dimensions, rows.are_orders), None
    )
    sites = [*(("hub", own) for own in hub_index), *(("customer", own) for own in customer_index)]
    if "distances" in book:  # like the flows, they may show the decimal mark of the other tables
        site_table(book, "distances", "distance", sites)
    singles = _singles(book, settings)
    detour = singles.pop(DETOUR.field, DETOUR.default)
    fleets = book.faults.attempt(lambda: read_vehicles(book, settings, types, candidates), Fleets(()))
    fleets = _with_yards(fleets, hubs) if hubs else fleets
    refuse_dropped_rules(hubs, listed, loads.tables if loads else [], types, dimensions, is_timed)
    opening, windows = book.faults.attempt(lambda: read_windows(hubs, listed, sources.has_periods), None) or (
        None,
        None,
    )
    columns = _customer_columns(rows, site_terms)
    columns |= book.faults.attempt(lambda: loads.read(columns), dict[str, Any]()) if loads else {}
    unplaced = Instance(
        name=settings.text("name", name),
        units=settings.units(),
        geometry=Geometry(None),
        hubs=Hubs(tuple(hub_index), window=opening, **read_columns(hubs, HUB_KEYS, site_terms))
        if hubs
        else Hubs.alike(()),
        customer_ids=tuple(customer_index),
        **fleets._asdict(),
        allowed_types=rows.merged(read_allowed_types(listed, fleets.vehicles), np.logical_and),
        **columns,
        allocation_costs=book.faults.attempt(
            lambda: _allocation_costs(book, rows.sites, customer_index, candidates), None
        ),
        windows=rows.shared_windows(windows),
        **singles,
    )
    if hubs and "hub_fixed_cost" not in settings and "hub_fixed_cost" not in book.choices.scenario:
        _point_out_free_hubs(hubs, unplaced.hubs)
    roads = Roads(_NO_ROAD, partial(needed_roads, unplaced, with_transfers=True))
    geometry = read_geometry(book, [hubs, rows.sites] if hubs else [rows.sites], sites, roads)
    times = _travel_times(book, unplaced, sites, geometry.points) if "travel_times" in book else None
    return replace(unplaced, geometry=geometry.with_detour(detour), travel_times=times), sources


def _singles(book: Book, settings: Settings) -> dict[str, Any]:
    grouped = read_settings(settings, GROUP_KEYS)
    groups = {group.field: book.faults.attempt(partial(group.changed, None, grouped), None) for group in GROUPS}
    return by_field(SINGLE_KEYS, read_settings(settings, SINGLE_KEYS)) | groups


def _customer_columns(rows: CustomerRows, site_terms: dict[str, Any]) -> dict[str, Any]:
    """Where the rows are orders, their loads are left to `LoadTables`. One stop takes as long as its longest order."""
    if not rows.are_orders:
        return read_columns(rows.rows, CUSTOMER_KEYS, site_terms)
    columns = read_columns(rows.rows, [key for key in CUSTOMER_KEYS if key not in ORDER_KEYS], site_terms)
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


def _point_out_free_hubs(table: Table, hubs: Hubs) -> None:
    for column in "fixed_cost", "handling_cost":
        texts = table.texts(column, may_be_empty=True)
        empty = [hub for hub, text in zip(hubs.ids, texts, strict=True) if not text]
        if empty and column in table and (column == "fixed_cost" or hubs.handling_cost.any()):
            table.note(f"{column} is empty, and counts as 0, for {listing(empty)}; write 0 if that is meant")
    if not hubs.fixed_cost.any() and (unread := table.unread_numbers()):
        mend = f"if {listing(map(repr, unread))} holds it,{mapping_hint(table.headings, 'fixed_cost')[1:]}"
        table.note(f"no hub has a fixed_cost, so all are free; {mend}")


def _travel_times(book: Book, instance: Instance, sites: Sites, points: np.ndarray | None) -> np.ndarray:
    points = np.full((len(sites), 2), np.nan) if points is None else points
    roads = Roads(_NO_ROAD, partial(needed_roads, instance, with_transfers=False), Quantity(TIME))
    return read_site_matrix(book, "travel_times", "time", sites, points, roads)


def _allocation_costs(book: Book, sites: Table, customers: dict[str, int], hubs: dict[str, int]) -> np.ndarray | None:
    """A customer that names its hub is forbidden at the others."""
    costs = _cost_table(book, customers, hubs) if "allocation_costs" in book else None
    if "hub" not in sites:
        return costs
    is_tied = np.array(sites.texts("hub", may_be_empty=True), object) != ""
    tied = sites.without(np.flatnonzero(~is_tied))
    if len(homes := read_ids(tied, End("hub", "hub", hubs))) < is_tied.sum():
        return costs
    barred = np.zeros((len(customers), len(hubs)))
    barred[is_tied] = np.where(homes[:, None] == np.arange(len(hubs)), 0, np.inf)
    return barred if costs is None else costs + barred


def _cost_table(book: Book, customers: dict[str, int], hubs: dict[str, int]) -> np.ndarray:
    ends = End("customer", "customer", customers, may_be_spare=True), End("hub", "hub", hubs, may_be_spare=True)
    table = pair_table(book, "allocation_costs", ends, "cost")
    costs = read_square(table, ends, "cost", Quantity(MONEY), _ALLOCATION_WORDS)
    if len(gaps := np.argwhere(np.isnan(costs))):
        if len(gaps) == costs.size:
            raise InputError(f"{table.name}: it holds no cost")
        first = f"customer {list(customers)[gaps[0, 0]]} at hub {list(hubs)[gaps[0, 1]]}"
        book.notes.append(f"{table.name}: pairs with no cost count as forbidden: {len(gaps):,}, such as {first}")
    return np.where(np.isnan(costs), np.inf, costs)
