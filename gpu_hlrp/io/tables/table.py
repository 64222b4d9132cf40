"""A grid under its header, whose columns are read as ids or numbers. Errors name the row and the column."""

import contextlib
import difflib
import re
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError, listing, suggestion
from ...geometry import NO_ROAD
from ...schema import LARGEST
from ..clock import hours_in, units_per_hour
from ..numerals import COMMA, POINT, marks_shown_by, readings, two_readings
from .columns import Cells, coded, filled, floats_of, lines_of, unpacked
from .grid import Grid, HeaderScore, Headings, keys_of, text_of

if TYPE_CHECKING:
    from .book import Book

Column = str | int  # a heading, or a place in a matrix

UNLIMITED = dict.fromkeys(("unlimited", "inf"), np.inf)

_PLAIN = b"0123456789.eE+-\n"
_SURELY_DECIMAL = re.compile(rb"\.(?!\d{3}\b)|(?<![\d.])0\.")
_TRUTHS = {
    **dict.fromkeys(("yes", "true", "y", "1", "x", "ja", "oui", "wahr", "vrai"), True),
    **dict.fromkeys(("no", "false", "n", "0", "", "nein", "non", "falsch", "faux"), False),
}


class Table:
    def __init__(self, grid: Grid, score: HeaderScore, headings: Headings, may_be_matrix: bool, book: "Book") -> None:
        self.name = grid.name
        self.separator = grid.separator
        self._book = book
        if not (top_rows := grid.top_rows()).size:
            raise InputError(f"{self.name}: it is empty")
        top = int(np.argmax([score(row) for row in top_rows]))
        self.header_row = grid.first_row + top
        self.header = list(map(text_of, top_rows[top]))
        for number, row in enumerate(top_rows[:top], grid.first_row):
            if (row != "").sum() > 2:  # more than a title
                book.notes.append(f"{self.name}, row {number} is above the header, and is not read")
        self._body = [cells[top + 1 :] for cells in grid.columns]
        self._rows = self.header_row + 1 + self._drop_empty_rows()
        keys = keys_of(self.header, headings.hours)
        known = (*headings.text, *headings.numbers)
        self.is_matrix = may_be_matrix and len({*keys} & {*headings.required}) < 2
        self._places = {} if self.is_matrix else {key: place for place, key in enumerate(keys) if key in known}
        self._numeric = [self._places[key] for key in headings.numbers if key in self._places]
        if self.is_matrix:
            self.corner = next((place for place in range(len(keys)) if self.header[place] or self._has_cells(place)), 0)
            self._numeric = [place for place, heading in enumerate(self.header) if heading and place > self.corner]
        else:
            self._check_headings(keys, known, headings)
        self._check_unheaded()

    def _drop_empty_rows(self) -> np.ndarray:
        """Returns the places of the others."""
        empty = np.flatnonzero(~filled(self._body[0]))
        for cells in self._body[1:]:
            empty = empty[~filled(cells[empty])]
        kept = np.delete(np.arange(len(self._body[0])), empty)
        self._body = [cells[kept] for cells in self._body] if empty.size else self._body
        return kept

    def _has_cells(self, place: int) -> bool:
        return bool(filled(self._body[place]).any())

    def _check_headings(self, keys: list[str], known: tuple[str, ...], headings: Headings) -> None:
        where = f"{self.name}, row {self.header_row}"
        absent = [key for key in known if key not in self]
        for key in headings.required:
            if key in absent:
                raise InputError(f"{where}: there is no column {key}; found: {listing(filter(None, self.header), 10)}")
        for place, key in enumerate(keys):
            if self._places.get(key, place) != place:
                raise InputError(f"{where}: there are two columns {key}")
            if key and key not in known:
                older = [one for one in absent if one not in headings.recent]
                if meant := difflib.get_close_matches(key, older, 1, 0.82):
                    raise InputError(f"{where}: unknown column {self.header[place]!r}; did you mean {meant[0]!r}?")
                hint = suggestion(key, difflib.get_close_matches(key, {*absent} - {*older}, 1, 0.74))
                self._book.notes.append(f"{self.name}: the column {self.header[place]!r} is not read{hint}")

    def _check_unheaded(self) -> None:
        """Cells beyond the header are a sign of a separator inside a value, which shifts the others."""
        last = max((place for place, heading in enumerate(self.header) if heading), default=0)
        for place, heading in enumerate(self.header):
            if not heading and not (self.is_matrix and place == self.corner) and self._has_cells(place):
                if place > last or self.is_matrix:
                    row = int(filled(self._body[place]).argmax())
                    hint = f"; a value with {self.separator!r} in it needs quotation marks" if self.separator else ""
                    raise self.error(row, place, f"{self.text(row, place)[:40]!r} has no heading{hint}")
                self._book.notes.append(f"{self.name}: column {place + 1} has no heading, and is not read")

    def tell_twins_apart(self, labels: Mapping[str, list[str]]) -> None:
        """An id that heads as many rows or columns of a matrix as it has labels gets them in turn."""
        self._body[self.corner] = self.cells(self.corner).copy()
        for line in (self.header, self._body[self.corner]) if labels else ():
            texts = list(map(text_of, line))
            for name, own in labels.items():
                places = [place for place, text in enumerate(texts) if text == name]
                for place, label in zip(places, own, strict=True) if len(places) == len(own) else ():
                    line[place] = label

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, heading: str) -> bool:
        return heading in self._places

    @property
    def matrix_columns(self) -> list[int]:
        return self._numeric

    def error(self, row: int | None, column: Column, cause: str) -> InputError:
        """Row None is the header."""
        place = self._places.get(column) if isinstance(column, str) else column
        heading = column if place is None else self.header[place] or place + 1
        return InputError(
            f"{self.name}, row {self.header_row if row is None else self._rows[row]}, column {heading}: {cause}"
        )

    def cells(self, column: Column) -> np.ndarray:
        return unpacked(self._stored(column))

    def _stored(self, column: Column) -> Cells:
        if isinstance(column, str) and column not in self:
            return np.full(len(self), "", object)
        return self._body[self._places[column] if isinstance(column, str) else column]

    def text(self, row: int, column: Column) -> str:
        return text_of(unpacked(self._stored(column)[row : row + 1])[0])

    def texts(self, column: Column, convert: Callable[[str], str] = str, *, may_be_empty: bool = False) -> list[str]:
        texts = self._converted(column, convert)
        if not may_be_empty and "" in texts:
            raise self.error(texts.index(""), column, "it is empty")
        return texts

    def _converted(self, column: Column, convert: Callable[[str], str]) -> list[str]:
        """A CSV file's equal cells are converted once. A workbook's are not, since Python takes TRUE for 1."""
        if not self.separator:
            return [convert(text_of(cell)) for cell in self.cells(column)]
        codes, distinct = coded(self._stored(column))
        return list(np.array([convert(text_of(cell)) for cell in unpacked(distinct)], object)[codes])

    def index(self, column: Column) -> dict[str, int]:
        """Ids that must all differ, with their rows."""
        index: dict[str, int] = {}
        for row, name in enumerate(self.texts(column)):
            if index.setdefault(name, row) != row:
                raise self.error(row, column, f"{name!r} is already in row {self._rows[index[name]]}")
        return index

    def look_up(self, column: Column, index: Mapping[str, int], kind: str) -> np.ndarray:
        codes, names = coded(self._stored(column))
        found = np.array([index.get(text_of(name), -1) for name in unpacked(names)], np.int32)[codes]
        for row in np.flatnonzero(found < 0)[:1].tolist():
            raise self.error(row, column, unknown(kind, text_of(names[codes[row]]), index))
        return found

    def choice(self, row: int, column: Column, choices: Collection[str]) -> str:
        word = self.text(row, column).casefold()
        if word not in choices:
            raise self.error(row, column, f"unknown value {word!r}{suggestion(word, choices)}")
        return word

    def choices(self, column: Column, choices: Collection[str]) -> list[str]:
        words = self._converted(column, str.casefold)
        return [word if word in choices else self.choice(row, column, choices) for row, word in enumerate(words)]

    def truth(self, row: int, column: Column) -> bool:
        return _TRUTHS[self.choice(row, column, _TRUTHS)]

    def truths(self, column: Column) -> np.ndarray:
        return np.array([_TRUTHS[word] for word in self.choices(column, _TRUTHS)], bool)

    def numbers(
        self, column: Column, empty: float | None = None, limits: tuple[float, float] = (0, LARGEST),
        words: Mapping[str, float] = {}, rows: slice = slice(None),
    ) -> np.ndarray:  # fmt: skip
        """An empty cell counts as `empty`, or is an error. `words` stand for numbers, also beyond the limits."""
        values = self._plain_numbers(self._stored(column)[rows])
        if values is not None and ((limits[0] <= values) & (values <= limits[1])).all():
            return values
        special = {**words, **({} if empty is None else {"": empty})}
        known = dict[Any, float]()
        cells = unpacked(self._stored(column)[rows])
        for row, cell in zip(range(len(self))[rows], cells, strict=True):
            if cell not in known:
                word = text_of(cell).casefold()
                known[cell] = special[word] if word in special else self._number(row, column, cell, limits)
        return np.array([known[cell] for cell in cells], float)

    def counts(
        self, column: Column, empty: float | None, limits: tuple[float, float], words: Mapping[str, float] = {},
        rows: slice = slice(None),
    ) -> np.ndarray:  # fmt: skip
        values = self.numbers(column, empty, limits, words, rows)
        for place in np.flatnonzero(values != np.floor(values))[:1].tolist():
            raise self.error(range(len(self))[rows][place], column, f"{values[place]:g} is not a whole number")
        return values

    def hours(
        self, column: Column, empty: float | None = None, *, words: Mapping[str, float] = {},
        rows: slice = slice(None), label: str | None = None,
    ) -> np.ndarray:  # fmt: skip
        """Times such as 8:30, or numbers in the unit that the label names."""
        label = label or self.label(column)
        plain = self._plain_numbers(cells := self._stored(column)[rows])
        if plain is not None and np.isfinite(plain).all():
            return _in_hours(self.numbers(column, rows=rows), label)
        texts = [text_of(cell).casefold() for cell in unpacked(cells)]
        fixed = {text: hours for text in {*texts} if (hours := hours_in(text)) is not None}
        fixed |= {**words, **({} if empty is None else {"": empty})}
        if strange := {text for text in {*texts} - {*fixed, ""} if not readings(text)}:
            row = range(len(self))[rows][next(place for place, text in enumerate(texts) if text in strange)]
            raise self.error(row, column, f"{self.text(row, column)[:40]!r} is not a number or a time such as 8:30")
        values = self.numbers(column, words=fixed, rows=rows)
        return np.where([text in fixed for text in texts], values, _in_hours(values, label))

    def label(self, column: Column) -> str:
        """Where the column's unit is named: in its heading, or in a matrix's name or corner."""
        if self.is_matrix:
            return f"{self.name} {self.header[self.corner]}"
        return self.header[self._places[column]] if isinstance(column, str) and column in self else ""

    def _plain_numbers(self, cells: np.ndarray) -> np.ndarray | None:
        """A whole column at once, if it has nothing but numbers with one sure decimal mark."""
        with contextlib.suppress(ValueError, OverflowError):
            if not self.separator:
                return cells.astype(float) if {*map(type, cells)} <= {float, int} else None
            lines = lines_of(cells)
            marks = {mark for mark in (POINT, COMMA) if mark.encode() in lines}
            if len(marks) > 1 or (self._book.stated_mark and marks - {self._book.stated_mark}):
                return None
            lines = lines.replace(b",", b".")
            if not lines.translate(None, _PLAIN) and (not marks or _SURELY_DECIMAL.search(lines)):
                return floats_of(lines, cells)
        return None

    def _number(self, row: int, column: Column, cell: Any, limits: tuple[float, float]) -> float:
        text = text_of(cell)
        found = {POINT: float(text)} if type(cell) in (int, float) else readings(text)
        if not found:
            raise self.error(row, column, f"{text[:40]!r} is not a number" if text else "it is empty")
        fitting = {mark: value for mark, value in found.items() if limits[0] <= value <= limits[1]}
        if not fitting:
            bounds = f"must be from {limits[0]:g} to {limits[1]:g}" if limits[0] else "must not be negative"
            is_huge = not abs(min(found.values(), key=abs)) <= LARGEST
            raise self.error(row, column, f"{text[:40]} {'is not a finite number' if is_huge else bounds}")
        if len({*fitting.values()}) == 1:
            return fitting.popitem()[1]
        # A comma-separated file has decimal points as a rule, but its quoted commas could be either.
        marks = self._book.decimal_marks(self) or ({POINT} if self.separator == COMMA and POINT in text else set())
        if len(marks) != 1:
            raise self.error(row, column, f"{two_readings(text)}; add the setting decimal_mark, as point or comma")
        return fitting[next(iter(marks))]

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that its numbers show beyond doubt."""
        return marks_shown_by({cell for place in self._numeric for cell in self.cells(place)})


def _in_hours(values: np.ndarray, label: str) -> np.ndarray:
    """What stands for no road does so in any unit."""
    return np.where(values < NO_ROAD, values / units_per_hour(label), values)


def unknown(kind: str, name: str, index: Collection[str]) -> str:
    if not name:
        return "it is empty"
    # A spreadsheet turns 007 into 7.
    padded = [one for one in index if one.lstrip("0") == name.lstrip("0")]
    return f"unknown {kind} {name!r}{suggestion(padded[0] if padded else name, index, listed=0)}"
