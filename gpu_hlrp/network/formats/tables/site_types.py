"""One table of sites, in which some rows are the hubs."""

import re
from collections.abc import Callable

import numpy as np

from ....errors import listing
from ....io.numerals import readings
from ....io.tables.book import Book, Preview
from ....io.tables.columns import Cells, coded, distinct, filled, unpacked
from ....io.tables.grid import Grid, text_of
from ....io.tables.header import unread
from ....io.tables.names import spaced
from ....io.tables.sites import COORDINATES
from ....io.tables.table import TRUTHS
from ....io.units import split_unit
from ....questions import Answer
from .site_headings import CUSTOMERS

_HUB = r"depots?|hubs?|warehouses?|dc|facility|terminal|candidate|distribution cent(?:re|er)|lager|entrepot|deposito"
_IS_HUB = re.compile(rf"\b(?:{_HUB})\b")
_FLAG = re.compile(rf"(?:is )?(?:an? )?(?:(?:{_HUB}) ?)+(?:flag)?")
_TYPE = re.compile(r"\b(?:type?|kind|role|category|class|function|layer|art|tipo)\b")
_LETTERS = {"d", "h", "w"}  # beside c for a customer


def part_sites(book: Book, depot: str) -> None:
    """A column of types marks them, or one of flags. Failing those, a row with no load may be called Depot.

    `depot` is the setting of that name, which gives the id of a row.
    """
    grid, top, header = preview = book.preview("customers", CUSTOMERS)
    loads = [header.places[key] for key in ("demand", "supply") if key in header.places]
    marks = ((place, _marked(header.cells[place], grid.columns[place][top + 1 :])) for place in unread(header))
    place, is_hub = next(((place, own) for place, own in marks if own is not None), (header.places.get("id", 0), None))
    if is_hub is None and not (loads and "id" in header.places):
        return
    has_load = np.any([_by_text(grid.columns[own][top + 1 :], _is_load) for own in loads], axis=0)
    if is_hub is None:
        is_hub = ~has_load
        ids = grid.columns[place][top + 1 :]
        is_hub[is_hub] = _by_text(ids[is_hub], lambda text: text == depot or bool(_IS_HUB.match(spaced(text))))
        if not is_hub.any() and has_load[1:].all() and len(has_load) > 2 and not has_load[0]:
            first = text_of(unpacked(ids[:1])[0])
            answers = (
                Answer("it is the depot", {"settings.depot": first}),
                Answer("it is none", {"tables.hubs": "none"}),
            )
            book.ask(f"{grid.name}: only its first row, {first!r}, has no load", *answers)
    if not is_hub.any() or is_hub.all():
        return
    rows = listing(map(str, (grid.first_row + top + 1 + np.flatnonzero(is_hub)).tolist()))
    if (is_hub & has_load).any():
        both = Answer.confirming("such a row is both a hub and a customer", "loads at hubs")
        text = f"by the column {header.cells[place]!r}, row {rows} is a hub, but there is a load too"
        answers = Answer("all rows are only customers", {"tables.hubs": "none"}), both
        book.ask(f"{grid.name}: {text}", *answers[:: 1 if has_load.all() else -1])
    is_customer = ~is_hub | has_load | (not loads and "flows" in book)
    book.remarks.append(f"{grid.name}: by the column {header.cells[place]!r}, the hubs are row {rows}")
    spent = [] if place in header.places.values() else [place]
    hubs, customers = _only(preview, is_hub, [*spent, *loads]), _only(preview, is_customer, spent)
    for key in ("id", *COORDINATES) & header.places.keys():  # whatever a setting called them for the customers
        if (book.stated(f"customers.{key}") or key == "id") and not book.stated(f"hubs.{key}"):
            hubs.columns[header.places[key]][top] = key
    book.part("customers", {"hubs": hubs._replace(name=f"{grid.name} (hubs)"), "customers": customers})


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
