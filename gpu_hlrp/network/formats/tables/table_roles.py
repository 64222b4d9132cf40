"""Which table is which: by a setting, by its name, or else by its columns."""

import re
from collections import defaultdict

from ....errors import InputError
from ....io.tables.book import Book
from ....io.tables.grid import Headings, key_of, text_of
from ....io.tables.names import PAIR_NOUNS, PAIRS, TABLES, spaced
from ....io.tables.setting_rows import SETTINGS
from ....io.tables.settings import Settings
from . import everyday_names as everyday
from .echelon_roles import ECHELON_TABLES, prices_inbound, take_echelon_tables
from .key_cells import SETTING_NAMES, settings_in
from .site_headings import ALL_TABLES, CUSTOMERS, HUBS, TABLE_NAMES, is_placed
from .site_types import part_sites, part_sources
from .vehicle_tables import VEHICLES

_PAIR_LIST = Headings(("origin", "destination"), ("distance", "time", "amount"), (), aliases=PAIRS, nouns=PAIR_NOUNS)
_VALUES = {"distance": "distances", "amount": "flows", "time": "travel_times"}
_LOADS, _COSTS = {"demand", "supply"}, {"fixed_cost", "capacity", "handling_cost", "required"}
_OUTDATED = re.compile(r"\b(?:old|backup|bak|copy|draft|archive|previous|unused|alt|kopie)\b")
_IN_A_NAME = {
    "travel_times": re.compile(r"\b(?:times?|durations?|min|minutes|hours|seconds)\b"),
    "distances": re.compile(r"\b(?:dist\w*|km|kilomet\w+|miles?|mileage|met(?:re|er)s|roads?)\b"),
}
EVERYDAY_TABLES = {**TABLES, **everyday.HUB_TABLE, **everyday.ALLOCATION_TABLE}


def find_tables(book: Book) -> Settings:
    """That of the vehicles is looked for only where the settings describe none."""
    book.guess_tables({"settings": TABLES["settings"]}, TABLE_NAMES)
    if len(book.names()) > 1 and book.lacks("settings"):
        _take_one(book, "settings", [name for name in _strangers(book) if _holds_settings(book, name)])
    settings = settings_in(book)
    book.check_named_tables(ALL_TABLES)
    for name in ECHELON_TABLES:
        book.doubt(name)
    book.guess_tables(EVERYDAY_TABLES, TABLE_NAMES)
    if len(others := [name for name in book.names() if name != "settings"]) == 1 and others[0] not in TABLE_NAMES:
        book.take_for("customers", others[0])
    if "vehicle_capacity" not in settings:
        book.guess_tables(everyday.VEHICLE_TABLE, TABLE_NAMES)
    wants_vehicles, wants_sources = "vehicle_capacity" not in settings, prices_inbound(book, settings)
    take_echelon_tables(book, _strangers(book), wants_sources, only_sure=True)
    _recognise(book, wants_vehicles)
    if take_echelon_tables(book, _strangers(book), wants_sources, only_sure=False):
        _recognise(book, wants_vehicles)  # with a rival less
    book.expect(("customers",))
    if book.lacks("sources"):
        part_sources(book, wants_sources)
    if book.lacks("hubs"):
        part_sites(book, settings.text("depot", ""))
    return settings


def find_times_beside_distances(book: Book) -> None:
    is_possible = book.lacks("travel_times") and "distances" in book
    if is_possible and {*_PAIR_LIST.text, "distance", "time"} <= book.found_in("distances", _PAIR_LIST):
        book.share("travel_times", "distances")


def _strangers(book: Book) -> list[str]:
    """Flows under an everyday name are long, and need no look unless they could be the customers."""
    flows = book.could_guess(everyday.FLOW_TABLE, TABLE_NAMES).values() if "customers" in book else ()
    names = [name for name in book.names() if name not in (*TABLE_NAMES, "periods", *flows)]
    return [name for name in names if not _OUTDATED.search(spaced(book.title(name)))]


def _holds_settings(book: Book, name: str) -> bool:
    if not {*SETTINGS.required} <= book.found_in(name, SETTINGS):
        return False
    grid, top, header = book.preview(name, SETTINGS)
    keys = [key for cell in grid.top_rows()[top + 1 :, header.places["setting"]] if (key := key_of(cell))]
    return 2 * sum(key in SETTING_NAMES for key in keys) > len(keys)


def _take_one(book: Book, role: str, names: list[str]) -> None:
    if len(names) == 1 and book.lacks(role):
        book.take_for(role, names[0])
    book.roles |= dict.fromkeys(names, role)


def _recognise(book: Book, wants_vehicles: bool) -> None:
    if book.lacks("customers"):
        _take_one(book, "customers", _likeliest_customers(book))
    if "customers" not in book or not (strangers := _strangers(book)):
        return
    customers, found = book.found_in("customers", CUSTOMERS), defaultdict[str, list[str]](list)
    lacks_loads = customers.isdisjoint(_LOADS) and "flows" not in book and "orders" not in book
    lacks_loads &= not book.could_guess(everyday.FLOW_TABLE, TABLE_NAMES)
    for name in strangers:
        book.roles[name] = role = _role_of(book, name, is_placed(customers), lacks_loads)
        if role != "hubs" or book.found_in(name, HUBS) & _COSTS:  # bare sites could be anything
            found[role].append(name)
    for role in "hubs", *["vehicles"] * wants_vehicles, *["orders", "flows"] * lacks_loads, "distances", "travel_times":
        _take_one(book, role, found[role])


def _likeliest_customers(book: Book) -> list[str]:
    """Sites with loads; or sites with no costs, whose loads are elsewhere; or loads at sites that a matrix places."""
    columns = {name: book.found_in(name, CUSTOMERS, "customers") for name in _strangers(book)}
    placed = [name for name, own in columns.items() if is_placed(own)]
    loaded = [name for name, own in columns.items() if own & _LOADS and ("id" in own or name in placed)]
    free = [name for name in placed if not book.found_in(name, HUBS) & _COSTS]
    return [name for name in loaded if name in placed] or free or ([] if placed[1:] else placed) or loaded


def _role_of(book: Book, name: str, are_customers_placed: bool, lacks_loads: bool) -> str:
    """Empty if it is none of ours."""
    as_customers, as_hubs = book.found_in(name, CUSTOMERS), book.found_in(name, HUBS, "hubs" * book.lacks("hubs"))
    if is_placed(as_hubs):
        return "hubs" * (are_customers_placed and (bool(as_hubs & _COSTS) or as_customers.isdisjoint(_LOADS)))
    if {*_PAIR_LIST.text} <= (as_pairs := book.found_in(name, _PAIR_LIST)):
        values = [value for value in _VALUES if value in as_pairs]
        return "flows" if lacks_loads and "amount" in values else next(map(_VALUES.__getitem__, values), "")
    if _is_matrix(book, name):
        said = (role for role, words in _IN_A_NAME.items() if words.search(spaced(book.title(name))))
        needed = "distances" if not are_customers_placed and book.lacks("distances") else "flows"
        return next(said, needed)
    if "capacity" in (as_vehicles := book.found_in(name, VEHICLES)):
        is_named = {*spaced(name).split()} & {*VEHICLES.nouns.split()}
        is_moving = is_named or as_vehicles - {"id", "capacity", "fixed_cost"}
        return "vehicles" if is_moving or are_customers_placed or "hubs" in book else "hubs"
    if "id" in as_hubs and as_hubs & _COSTS and not are_customers_placed:
        return "hubs"
    return "orders" * ("id" in as_customers and bool(as_customers & _LOADS))


def _is_matrix(book: Book, name: str) -> bool:
    """Whether the labels down its side are also those along its top."""
    try:
        rows = book.preview(name, _PAIR_LIST).grid.top_rows()
    except InputError:
        return False
    for top, row in enumerate(rows[:5]):
        labels = [text for cell in rows[top + 1 :, 0] if (text := text_of(cell))]
        if len(labels) > 1 and 2 * len({*labels} & {*map(text_of, row[1:])}) > len(labels):
            return True
    return False
