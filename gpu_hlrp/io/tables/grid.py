"""Cells as a source holds them, and where among them the header is."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ..clock import without_unit
from .columns import Cells, filled, unpacked

TITLE_ROWS = 50  # how far down the header may be
MOST_CELLS = 100_000_000
_SAMPLED = 100

_SYNONYMS = {
    **dict.fromkeys(("longitude", "lng", "long"), "lon"),
    **dict.fromkeys(("from", "source"), "origin"),
    **dict.fromkeys(("to", "target"), "destination"),
    "latitude": "lat",
    "quantity": "amount",
    "allocation": "allocation_costs",
}


class Headings(NamedTuple):
    text: tuple[str, ...]
    numbers: tuple[str, ...]
    required: tuple[str, ...]
    hours: tuple[str, ...] = ()  # whose heading may end in a unit of time
    aliases: Mapping[str, str] = {}  # only these columns are guessed
    hints: Mapping[str, str] = {}  # looser names, and kinds of value as in `(ids)`, which are only offered to the user
    units: Mapping[str, str] = {}  # the kind of each, as in `money/length`
    advice: Mapping[str, str] = {}  # for an unread column whose heading has this pattern
    # For each column of volumes, that of amounts. A column that could be either holds the amounts if no other does,
    # and also unless the volumes are wanted.
    volumes: Mapping[str, str] = {}
    wants_volumes: bool = False
    # For a key of loads, the dimension that its column should have, and the names of all columns that it could be.
    dimensions: Mapping[str, tuple[str, str]] = {}
    may_be_numbered: bool = False  # where it has coordinates and no ids
    nouns: str = ""  # for what the table lists
    table: str = ""  # our name for it, which the book fills in
    stated: Mapping[str, str] = {}  # likewise the user's own headings, by ours
    ignored: str = ""  # likewise those that are to be left unread, with commas between

    @property
    def known(self) -> tuple[str, ...]:
        return *self.text, *self.numbers


class Grid(NamedTuple):
    name: str  # in messages
    columns: list[Cells]  # of text, numbers and truth values; "" where empty
    separator: str  # "" unless it is a CSV file
    first_row: int = 1  # what the user calls it
    notes: Sequence[str] = ()

    def top_rows(self) -> np.ndarray:
        """Those that the header may be in."""
        return np.array([unpacked(cells[:TITLE_ROWS]) for cells in self.columns], object).T


HeaderScore = Callable[[Sequence[Any]], int]
# Takes a test for the header, the headings to expect, and the stated encoding.
Loader = Callable[[HeaderScore, Headings, str | None], Grid]


def text_of(cell: Any) -> str:
    """A spreadsheet keeps the id 7 as the number 7.0, and an accent may be one character or two."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFC", str(cell)).strip().strip("\ufeff\u200b")


def sample_of(cells: Cells) -> list[str]:
    """Of those that are not empty: the first, and others from all along the column."""
    rows = np.flatnonzero(filled(cells))
    rows = np.union1d(rows[:_SAMPLED], rows[:: 1 + len(rows) // _SAMPLED])
    return [text for cell in unpacked(cells[rows]) if (text := text_of(cell))]


def key_of(cell: Any) -> str:
    """A heading, or the name of a table or setting, without its case, spacing and unit."""
    return _key_of(text_of(cell))


@lru_cache(4096)  # the search for the header goes over the first rows several times
def _key_of(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub(r"\s[(\[][^()\[\]]*[)\]]$", "", text))
    key = re.sub(r"[\s_-]+", "_", words.casefold())
    return _SYNONYMS.get(key, key)


def keys_of(cells: Iterable[Any], hours: Collection[str]) -> list[str]:
    """Those among `hours` may end in a unit of time, unless the exact one is there too."""
    keys = list(map(key_of, cells))
    return [bare if (bare := without_unit(key)) in hours and bare not in keys else key for key in keys]


def grid_of(name: str, rows: Iterable[Sequence[Any]], first_row: int = 1) -> Grid:
    rows = list(rows)
    width = max(map(len, rows), default=0)
    check_cells(len(rows), width)
    cells = np.full((len(rows), width), "", object)
    for number, row in enumerate(rows):
        cells[number, : len(row)] = row
    return Grid(name, list(cells.T), "", first_row)


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MOST_CELLS:
        raise InputError(f"{rows:,} rows of {columns:,} columns are more than the limit of {MOST_CELLS:,} cells")
