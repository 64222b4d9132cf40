"""Which tables list the sources and the sizes of hubs.

A name is not enough, since Sources may be a list of references or the candidates, and Sizes those of parcels.
"""

from collections.abc import Collection

from ....io.tables.book import Book
from ....io.tables.grid import Headings, key_of
from ....io.tables.settings import Settings
from ...model.instance.hubs import SIZE_KEYS
from ...model.instance.keys import declared
from ...model.instance.sources import SOURCE_KEYS, Trunk
from . import everyday_names as everyday
from .site_headings import SIZES, SOURCES, is_placed

ECHELON_TABLES: dict[str, Headings] = {"sources": SOURCES, "sizes": SIZES}
OF_A_PRODUCT = {"product", "share"}
OF_A_SOURCE = {*OF_A_PRODUCT, *(key.name for key in SOURCE_KEYS)}

_INBOUND_SETTINGS = "inbound_cost", *(key.setting for key in declared(Trunk))


def prices_inbound(book: Book, settings: Settings) -> bool:
    """Then there must be sources somewhere."""
    return any(key in settings or key in book.choices.scenario for key in _INBOUND_SETTINGS)


def has_columns_of(role: str, columns: Collection[str]) -> bool:
    if role == "sizes":
        return "size" in columns and any(key in columns for key in ("hub", *(key.name for key in SIZE_KEYS)))
    return is_placed(columns) or ("id" in columns and not OF_A_SOURCE.isdisjoint(columns))


def take_echelon_tables(book: Book, names: list[str], are_sources_meant: bool, *, only_sure: bool) -> bool:
    """From among these tables, and says whether it took any. A sure one could be no other table of ours."""
    before = book.names()
    if book.ignores_unread and not are_sources_meant:  # the user may have meant to plan without the factories
        names = [name for name in names if key_of(book.title(name)) in ECHELON_TABLES]
    for role in filter(book.lacks, ECHELON_TABLES):
        named = [name for name in names if book.is_called(name, {role: everyday.ECHELON_TABLES[role]})]
        columns = {name: book.found_in(name, ECHELON_TABLES[role], role) for name in named}
        fitting = [name for name in named if has_columns_of(role, columns[name])]
        if role == "sources" and are_sources_meant:  # bare ids will do, which a table of distances places
            fitting = fitting or [name for name in named if "id" in columns[name]]
        elif only_sure:
            fitting = [name for name in fitting if _is_sure(book, name, role, columns[name])]
        fitting = [name for name in fitting if key_of(book.title(name)) == role] or fitting
        if len(fitting) == 1:
            book.take_for(role, fitting[0])
            names = [name for name in names if name != fitting[0]]
    return book.names() != before


def _is_sure(book: Book, name: str, role: str, columns: set[str]) -> bool:
    if role == "sizes":  # which could else be those of vehicles
        return "size" not in book.preview(name, SIZES, role).header.guessed
    return bool(columns & OF_A_PRODUCT) or ("hubs" in book and "customers" in book)
