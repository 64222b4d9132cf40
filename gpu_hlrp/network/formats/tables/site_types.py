"""One table of sites, in which some rows are the hubs or the sources."""

import re
from collections.abc import Callable

import numpy as np

from ....errors import listing
from ....io.numerals import readings
from ....io.tables.book import Book, Preview
from ....io.tables.columns import Cells, coded, distinct, filled, unpacked
from ....io.tables.grid import Grid, text_of
from ....io.tables.header import header_of, unread
from ....io.tables.names import spaced
from ....io.tables.sites import COORDINATES
from ....io.tables.table import TRUTHS
from ....io.units import split_unit
from ....questions import Answer
from .echelon_roles import OF_A_SOURCE
from .site_headings import CUSTOMERS, SOURCES

_HUB = r"depots?|hubs?|warehouses?|dc|facility|terminal|candidate|distribution cent(?:re|er)|lager|entrepot|deposito"
_IS_HUB = re.compile(rf"\b(?:{_HUB})\b")
_IS_SOURCE = re.compile(r"\b(?:sources?|factory|factories|plants?|ports?|brewery|werk|fabrik|usine|fabrica|planta)\b")
_FLAG = re.compile(rf"(?:is )?(?:an? )?(?:(?:{_HUB}) ?)+(?:flag)?")
_TYPE = re.compile(r"\b(?:type?|kind|role|category|class|function|layer|art|tipo)\b")
_LETTERS = {"d", "h", "w"}  # beside c for a customer


def part_sites(book: Book, depot: str) -> None:
    """A column of types marks them, or one of flags. Failing those, a row with no load may be called Depot.

    `depot` is the setting of that name, which gives the id of a row.
    """
    grid, top, header = preview = book.preview("customers", CUSTOMERS)
    loads = _load_places(preview)
    marks = ((place, _marked(header.cells[place], grid.columns[place][top + 1 :])) for place in unread(header))
    place, is_hub = next(((place, own) for place, own in marks if own is not None), (header.places.get("id", 0), None))
    if is_hub is None and not (loads and "id" in header.places):
        return
    has_load = _has_load(preview)
    if is_hub is None:
        ids = grid.columns[place][top + 1 :]
        is_named = np.asarray(filled(ids))  # the rows of sources have been emptied
        is_hub = is_named & ~has_load
        is_hub[is_hub] = _by_text(ids[is_hub], lambda text: text == depot or bool(_IS_HUB.match(spaced(text))))
        if not is_hub.any() and is_named.sum() > 2 and np.flatnonzero(~has_load[is_named]).tolist() == [0]:
            first = text_of(unpacked(ids[is_named][:1])[0])
            answers = (
                Answer("it is the depot", {"settings.depot": first}),
                Answer("it is none", {"tables.hubs": "none"}),
            )
            book.ask(f"{grid.name}: only its first row, {first!r}, has no load", *answers)
    if not is_hub.any() or is_hub.all():
        return
    rows = _row_numbers(preview, is_hub)
    if (is_hub & has_load).any():
        both = Answer.confirming("such a row is both a hub and a customer", "loads at hubs")
        text = f"by the column {header.cells[place]!r}, row {rows} is a hub, but there is a load too"
        answers = Answer("all rows are only customers", {"tables.hubs": "none"}), both
        book.ask(f"{grid.name}: {text}", *answers[:: 1 if has_load.all() else -1])
    is_customer = ~is_hub | has_load | (not loads and "flows" in book)
    book.remarks.append(f"{grid.name}: by the column {header.cells[place]!r}, the hubs are row {rows}")
    spent = [] if place in header.places.values() else [place]
    hubs = _as_table(book, "hubs", preview, is_hub, spent)
    book.part("customers", {"hubs": hubs, "customers": _only(preview, is_customer, spent)})


def part_sources(book: Book, are_meant: bool) -> None:
    """A column of types marks them. But a factory may well be a customer, so it must have no load.

    Unless the settings say that sources `are_meant`, some such row must also state what only a source does.
    """
    grid, top, header = preview = book.preview("customers", CUSTOMERS)
    body = [cells[top + 1 :] for cells in grid.columns]
    types = (place for place in unread(header) if _TYPE.search(spaced(header.cells[place])))
    marks = ((place, _by_text(body[place], _names_a_source)) for place in types)
    if not (found := next(((place, own) for place, own in marks if own.any()), None)):
        return
    (place, is_marked), has_load = found, _has_load(preview)
    is_source, headings = is_marked & ~has_load, SOURCES._replace(ignored=book.stated("customers.ignore"))
    as_sources = {} if book.ignores_unread else header_of(header.cells, headings).places
    if are_meant and (is_marked & has_load).any():
        rows = _row_numbers(preview, is_marked & has_load)
        book.notes.append(f"{grid.name}: row {rows} has a load, so it is a customer, and no source")
    is_stated = any((filled(body[as_sources[key]]) & is_source).any() for key in OF_A_SOURCE & {*as_sources})
    if not (is_source.any() and (are_meant or is_stated)) or is_source.all():
        return
    rows = _row_numbers(preview, is_source)
    book.remarks.append(f"{grid.name}: by the column {header.cells[place]!r}, the sources are row {rows}")
    marks_hubs = _marked(header.cells[place], body[place]) is not None
    others = _only(preview, ~is_source, [] if marks_hubs else [place])
    book.part("customers", {"sources": _as_table(book, "sources", preview, is_source, [place]), "customers": others})


def _names_a_source(text: str) -> bool:
    """A port terminal is a hub."""
    return bool(_IS_SOURCE.search(spaced(text)) and not _IS_HUB.search(spaced(text)))


def _load_places(preview: Preview) -> list[int]:
    return [preview.header.places[key] for key in ("demand", "supply") if key in preview.header.places]


def _has_load(preview: Preview) -> np.ndarray:
    """[row]"""
    body = [cells[preview.top + 1 :] for cells in preview.grid.columns]
    loads = (_by_text(body[place], _is_load) for place in _load_places(preview))
    return np.asarray(np.any([np.zeros(len(body[0]), bool), *loads], axis=0))


def _row_numbers(preview: Preview, is_listed: np.ndarray) -> str:
    return listing(map(str, (preview.grid.first_row + preview.top + 1 + np.flatnonzero(is_listed)).tolist()))


def _as_table(book: Book, name: str, preview: Preview, is_kept: np.ndarray, spent: list[int]) -> Grid:
    """These rows without their loads."""
    grid, places = _only(preview, is_kept, [*spent, *_load_places(preview)]), preview.header.places
    for key in ("id", *COORDINATES) & places.keys():  # whatever a setting called them for the customers
        if (book.stated(f"customers.{key}") or key == "id") and not book.stated(f"{name}.{key}"):
            grid.columns[places[key]][preview.top] = key
    return grid._replace(name=f"{grid.name} ({name})")


def _marked(heading: str, cells: Cells) -> np.ndarray | None:
    """[row]: whether this column says that it is a hub. None if it is about something else."""
    if not (_TYPE.search(name := spaced(heading)) or _FLAG.fullmatch(name)):
        return None
    values = {spaced(text_of(cell)) for cell in distinct(cells)} - {"", name}
    if _FLAG.fullmatch(name) and values <= {*TRUTHS}:
        return _by_text(cells, lambda text: TRUTHS[spaced(text)])
    hubs = {value for value in values if _IS_HUB.search(value) or (value in _LETTERS and values == {value, "c"})}
    return _by_text(cells, lambda text: spaced(text) in hubs) if hubs and _TYPE.search(name) else None


def _is_load(text: str) -> bool:
    return any(readings(split_unit(text)[0]).values())


def _by_text(cells: Cells, test: Callable[[str], bool]) -> np.ndarray:
    codes, texts = coded(cells)
    return np.array([test(text_of(text)) for text in unpacked(texts)], bool)[codes]


def _only(preview: Preview, is_kept: np.ndarray, spent: list[int]) -> Grid:
    """The other rows are emptied, so that all keep their numbers. So is a column that holds nothing for these."""
    grid, top, header = preview
    columns = [unpacked(cells).copy() for cells in grid.columns]
    for place, cells in enumerate(columns):
        cells[top + 1 :][~is_kept] = ""
        if place in spent or (place not in header.places.values() and not filled(cells[top + 1 :]).any()):
            cells[top:] = ""
    return grid._replace(columns=columns)
