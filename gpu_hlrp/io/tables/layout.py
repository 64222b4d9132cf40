"""A grid under its header, without the rows that hold no data. Errors name the row and the column."""

import copy
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Protocol, TypeVar

import numpy as np

from ...errors import InputError, listing
from ...questions import Answer
from ..faults import Faults, refuse
from ..numerals import readings
from ..quantities import Ledger
from ..readings import NOT_READ, ColumnReading, Tally
from ..units import LENGTH, LOAD, MONEY, TIME, split_unit, unit_named
from .columns import Cells, filled, unpacked
from .grid import Grid, HeaderScore, Headings, sample_of, text_of
from .header import faults_in, header_of, ignored_in, unread
from .names import PLACES, spaced
from .totals import is_bare_total, says_total, totals_among_pairs, totals_among_sites

Column = str | int  # a heading, or a place in a matrix
Self = TypeVar("Self", bound="Layout")

_UNIT_COLUMN = re.compile(r"(?:(.+) )?(?:units?|uo ?m|unit of measure|currency|einheit|unite|unidad)")
_MEASURED = {
    MONEY: "cost",
    LOAD: "demand|supply|amount|capacity|volume",
    LENGTH: "distance|speed",
    TIME: "time$|duration",
}  # our keys


class Surroundings(Protocol):
    """What a table shares with the others of its book."""

    notes: list[str]
    remarks: list[str]
    faults: Faults
    units: Ledger
    stated_mark: str | None

    def __contains__(self, name: str) -> bool: ...

    def ask(self, text: str, *answers: Answer) -> None: ...

    def marks_beside(self, separator: str) -> set[str]: ...


class Layout:
    def __init__(
        self, grid: Grid, score: HeaderScore, headings: Headings, book: Surroundings, ids: Collection[str],
        row_ids: Collection[str],
    ) -> None:  # fmt: skip
        self.name = grid.name
        self.separator = grid.separator
        self.headings = headings
        self.has_faults = False
        self.spare: list[str] = []  # ids that the instance lacks
        self.tallies: dict[Column | tuple[str, int], Tally] = {}  # a setting's is by its row too
        self._book = book
        if not (top_rows := grid.top_rows()).size:
            raise InputError(f"{self.name}: it is empty")
        top = int(np.argmax([score(row) for row in top_rows]))
        header = header_of(top_rows[top], headings, ids)
        self.header_row = grid.first_row + top
        self.header = header.cells
        for number, row in enumerate(top_rows[:top], grid.first_row):
            texts = [text.strip("()[]") for text in map(text_of, row) if text]
            if texts[1:] and any(unit_named(text) or readings(split_unit(text)[0]) for text in texts):
                skipping = Answer.confirming("plan without the rows above it", f"header of {headings.table}")
                self.ask(f"row {number} is above the header, and is not read: {listing(texts)}", skipping)
        self._body = [cells[top + 1 :] for cells in grid.columns]
        self._rows = self.header_row + 1 + np.arange(len(self._body[0]))
        self.drop(self._empty_rows())
        self.is_matrix = bool(ids) and len({*header.places} & {*headings.required}) < 2
        self._found = header._replace(places={}, guessed={}, keys=[]) if self.is_matrix else header
        self._places, self.guessed = self._found.places, self._found.guessed
        self._ignored = ignored_in(header.cells, headings)
        self._numeric = [self._places[key] for key in headings.numbers if key in self._places]
        if self.is_matrix:
            self._find_corner(ids, row_ids)
        else:
            refuse(f"{self.name}, row {self.header_row}: {fault}" for fault in faults_in(header, headings))
        for note in grid.notes:
            self.note(note)
        if headings.aliases and "setting" not in self and len(self):
            self._take_row_of_units()
            self._drop_totals(ids, row_ids)
        self._check_unheaded()
        for place, heading in self.unread_columns().items() if headings.aliases else ():
            if named := _UNIT_COLUMN.fullmatch(spaced(heading)):
                self._take_column_of_units(place, named[1])

    def ask(self, text: str, *answers: Answer) -> None:
        self._book.ask(f"{self.name}: {text}", *answers)

    def note(self, text: str) -> None:
        """Of something unusual, whose meaning is clear."""
        self._book.notes.append(f"{self.name}: {text}")

    def remark(self, text: str) -> None:
        """Of what is routine."""
        self._book.remarks.append(f"{self.name}: {text}")

    def tell_of_columns(self) -> None:
        """Once it is settled which are read."""
        if self.guessed:
            self.remark("read " + ", ".join(f"{self.header[place]!r} as {key}" for key, place in self.guessed.items()))
        for heading in self.unread_columns().values():
            self.remark(f"the column {heading!r} is not read")

    def readings(self) -> Iterator[ColumnReading]:
        if self.is_matrix:
            tally = self.tallies.get(self.headings.numbers[0], Tally())
            yield ColumnReading(self.name, "(a matrix)", self.headings.numbers[0], not tally.is_converted, tally)
        for key, place in sorted(self._places.items(), key=lambda item: item[1]):
            tally = self.tallies.get(key, Tally())
            is_plain = not (key in self.guessed or tally.is_converted)
            yield ColumnReading(self.name, self.header[place], key, is_plain, tally)
        for heading in self.unread_columns().values():
            yield ColumnReading(self.name, heading, NOT_READ, False)

    def set_aside(self, views: Iterable["Layout"]) -> None:
        """The columns that other views of the same table account for."""
        self._ignored += [place for other in views for place in (*other._places.values(), *other._ignored)]

    def unread_columns(self) -> dict[int, str]:
        """Their headings by place, but for those that the user has set aside."""
        return {place: self.header[place] for place in unread(self._found) if place not in self._ignored}

    def sample(self, column: Column) -> list[str]:
        return sample_of(self._stored(column))

    def lacks(self, key: str) -> bool:
        """Whether it has no such column, and no setting has spoken of one."""
        return key not in self and key not in self.headings.stated

    def read_as(self, key: str, place: int) -> None:
        """For a guess that needs a look at the cells."""
        self._places[key] = self.guessed[key] = place

    def leave_unread(self, key: str) -> None:
        del self._places[key]
        self.guessed.pop(key, None)

    def add_column(self, key: str, heading: str, cells: Sequence[str]) -> None:
        self._places[key] = len(self._body)
        self.header.append(heading)
        self._body = [*self._body, np.array(cells, object)]

    def without(self: Self, rows: np.ndarray | list[int]) -> Self:
        """Another view of the same table."""
        (other := copy.copy(self)).drop(rows)
        return other

    def _empty_rows(self) -> np.ndarray:
        empty = np.flatnonzero(~filled(self._body[0]))
        for cells in self._body[1:]:
            empty = empty[~filled(cells[empty])]
        return empty

    def drop(self, rows: np.ndarray | list[int]) -> None:
        if len(rows):
            kept = np.delete(np.arange(len(self)), rows)
            self._body = [cells[kept] for cells in self._body]
            self._rows = self._rows[kept]

    def _has_cells(self, place: int) -> bool:
        return bool(filled(self._body[place]).any())

    def _find_corner(self, ids: Collection[str], row_ids: Collection[str]) -> None:
        """The ids of a matrix's rows are in its first column, or else in its last."""
        used = [place for place, heading in enumerate(self.header) if heading or self._has_cells(place)] or [0]
        first, last = used[0], used[-1]
        self.corner = first
        if self.header[first] in ids and self.header[last] not in ids:
            at_first, at_last = (sum(text_of(cell) in row_ids for cell in self.cells(end)) for end in (first, last))
            if at_last > at_first:
                self.corner = last
            elif at_first and not self.header[last]:  # R writes no corner
                self.header.insert(first, self.header.pop(last))
        self._numeric = [
            place
            for place, heading in enumerate(self.header)
            if heading and place != self.corner and (heading in ids or not says_total(heading))
        ]

    def _labels(self) -> list[int]:
        """The columns that say what a row is about."""
        keys = [key for key in self.headings.text if key in self and (key == "id" or key in self.headings.required)]
        return [self.corner] if self.is_matrix else [self._places[key] for key in keys]

    def _take_row_of_units(self) -> None:
        """A first row with no id and no number names the units."""
        texts = {place: self.text(0, place).strip("()[]-") for place in self._numeric}
        labels = [self.text(0, place).strip("-") for place in self._labels()]
        if not labels or any(labels) or re.search(r"\b\d", " ".join(texts.values())):
            return
        units = {place: text for place, text in texts.items() if unit_named(text)}
        if self.is_matrix and len({*units.values()}) > 1:
            return
        for place, unit in list(units.items())[: 1 if self.is_matrix else None]:
            self.header[self.corner if self.is_matrix else place] += f" ({unit})"
        self.remark(f"row {self._rows[0]} is read as the units of the header")
        self.drop([0])

    def _take_column_of_units(self, place: int, owner: str | None) -> None:
        """They join the numbers that its heading names, or else the nearest before it that they can measure."""
        units = list(map(text_of, self.cells(place)))
        is_known = {text: unit_named(text) for text in {*units}}
        keys = "|".join({"value", *(_MEASURED[unit.measure] for unit in is_known.values() if unit)})
        columns = [own for key, own in self._places.items() if own in self._numeric and re.search(keys, key)]
        owners = [own for own in columns if not owner or owner in spaced(self.header[own])]
        owners.sort(key=lambda own: (own > place, abs(own - place)))
        if not any(is_known.values()) or not owners:
            return
        cells = map(_as_numeral, self.cells(owners[0]))
        joined = [
            f"{cell} {unit}" if is_known[unit] and readings(cell) else cell
            for cell, unit in zip(cells, units, strict=True)
        ]
        self._body[owners[0]] = np.array(joined, object)
        self._ignored.append(place)
        self.remark(f"the column {self.header[place]!r} is read as the units of {self.header[owners[0]]!r}")

    def _drop_totals(self, ids: Collection[str], row_ids: Collection[str]) -> None:
        if not (labels := [self._body[place] for place in self._labels()]):
            return
        axes = [self._stored(axis) for axis in PLACES if axis in self]
        amounts = [self._body[place] for place in self._numeric]
        if ids:
            rows = totals_among_pairs(labels, lambda label: label in ids or label in row_ids)
        else:
            rows = totals_among_sites(labels[0], amounts, axes, needs_place="distances" not in self._book)
        if not rows and is_bare_total(labels, amounts):
            rows = [len(self) - 1]
        if rows:
            self.note(f"left out as a total: row {listing(map(str, self._rows[rows]))}")
            self.drop(rows)

    def unread_column_with(self, text: str) -> str | None:
        others = self.unread_columns().items()
        return next((heading for place, heading in others if text in map(text_of, self.cells(place))), None)

    def has_numbers(self, column: Column) -> bool:
        texts = self.sample(column)
        return 2 * sum(bool(readings(split_unit(text)[0])) for text in texts) > len(texts)

    def _check_unheaded(self) -> None:
        """Cells beyond the header are a sign of a separator inside a value, which shifts the others."""
        last = max((place for place, heading in enumerate(self.header) if heading), default=0)
        for place, heading in enumerate(self.header):
            if not heading and not (self.is_matrix and place == self.corner) and self._has_cells(place):
                if place > last or self.is_matrix:
                    row = int(filled(self._body[place]).argmax())
                    hint = f"; a value with {self.separator!r} in it needs quotation marks" if self.separator else ""
                    raise self.error(row, place, f"{self.text(row, place)[:40]!r} has no heading{hint}")
                self.header[place] = self._found.keys[place] = f"column {place + 1}"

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

    def row_number(self, row: int) -> int:
        return int(self._rows[row])

    def _heading(self, column: Column) -> str | int:
        place = self._places.get(column) if isinstance(column, str) else column
        return column if place is None else self.header[place] or place + 1

    def where(self, column: Column, row: int | None = None) -> str:
        if self.is_matrix:
            return self.name
        return f"{self.name}{'' if row is None else f', row {self._rows[row]}'}, column {self._heading(column)}"

    def error(self, row: int | None, column: Column, cause: str) -> InputError:
        """Row None is the header."""
        number = self.header_row if row is None else self._rows[row]
        return InputError(f"{self.name}, row {number}, column {self._heading(column)}: {cause}")

    def fault(self, row: int | None, column: Column, cause: str) -> None:
        """An error after which the reading can go on."""
        self.has_faults = True
        self._book.faults.add(self.error(row, column, cause), f"{self.name}, column {self._heading(column)}", row)

    def cells(self, column: Column) -> np.ndarray:
        return unpacked(self._stored(column))

    def _stored(self, column: Column) -> Cells:
        if isinstance(column, str) and column not in self:
            return np.full(len(self), "", object)
        return self._body[self._places[column] if isinstance(column, str) else column]

    def text(self, row: int, column: Column) -> str:
        return text_of(unpacked(self._stored(column)[row : row + 1])[0])


def _as_numeral(cell: object) -> str:
    """A spreadsheet's 1.234 gets a fourth decimal, or it could be taken for 1234."""
    return np.format_float_positional(cell, min_digits=4) if isinstance(cell, float) else text_of(cell)
