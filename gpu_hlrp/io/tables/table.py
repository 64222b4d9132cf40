"""A table whose columns are read as ids, numbers or times."""

import contextlib
import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import suggestion
from ...geometry import NO_ROAD
from ...schema import LARGEST
from ..clock import PER_HOUR, hours_in, time_unit_in, units_per_hour
from ..faults import MOST_IN_A_COLUMN
from ..ids import unknown
from ..numerals import COMMA, POINT, marks_shown_by, readings, two_readings
from ..quantities import Misfit, Quantity
from ..readings import Tally
from ..units import LENGTH, LOAD, MONEY, NO_UNIT, TIME, VOLUME, Unit, scale_in, split_unit, unit_in, unit_named
from .columns import coded, floats_of, lines_of, unpacked
from .grid import text_of
from .layout import Column, Layout

UNLIMITED = dict.fromkeys(("unlimited", "inf", "infinity", "∞", "no limit"), np.inf)

NO_ID = "\0"  # begins what stands in for a faulty id

_PLAIN = b"0123456789.eE+-\n"
_SURELY_DECIMAL = re.compile(rb"\.(?!\d{3}\b)|(?<![\d.])0\.")
TRUTHS = {
    **dict.fromkeys(("yes", "true", "y", "1", "x", "ja", "oui", "wahr", "vrai"), True),
    **dict.fromkeys(("no", "false", "n", "0", "", "nein", "non", "falsch", "faux"), False),
}


class Table(Layout):
    """While the book gathers faults, a faulty number is read as NaN."""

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
        for row, name in enumerate(self.texts(column, may_be_empty=True)):
            if not name or index.setdefault(name, row) != row:
                self.fault(
                    row, column, f"{name!r} is already in row {self._rows[index[name]]}" if name else "it is empty"
                )
                index[f"{NO_ID}{row}"] = row
        return index

    def coded(self, column: Column) -> tuple[np.ndarray, list[str]]:
        """Each row's place among the column's distinct texts, and those."""
        codes, names = coded(self._stored(column))
        return codes, list(map(text_of, unpacked(names)))

    def look_up(self, column: Column, index: Mapping[str, int], kind: str) -> np.ndarray:
        codes, names = self.coded(column)
        found = np.array([index.get(name, -1) for name in names], np.int32)[codes]
        for row in np.flatnonzero(found < 0)[:1].tolist():
            raise self.error(row, column, unknown(kind, names[codes[row]], index))
        return found

    def choice(self, row: int, column: Column, choices: Collection[str]) -> str:
        word = self.text(row, column).casefold()
        if word not in choices:
            self.fault(row, column, f"unknown value {word!r}{suggestion(word, choices)}")
            return next(iter(choices))
        return word

    def choices(self, column: Column, choices: Collection[str]) -> list[str]:
        words = self._converted(column, str.casefold)
        for row in [row for row, word in enumerate(words) if word not in choices][:MOST_IN_A_COLUMN]:
            self.choice(row, column, choices)
        return [word if word in choices else next(iter(choices)) for word in words]

    def truth(self, row: int, column: Column) -> bool:
        return TRUTHS[self.choice(row, column, TRUTHS)]

    def truths(self, column: Column) -> np.ndarray:
        return np.array([TRUTHS[word] for word in self.choices(column, TRUTHS)], bool)

    def numbers(
        self, column: Column, empty: float | None = None, limits: tuple[float, float] = (0, LARGEST),
        words: Mapping[str, float] = {}, rows: slice = slice(None), quantity: Quantity | None = None, label: str = "",
    ) -> np.ndarray:  # fmt: skip
        """An empty cell counts as `empty`, or is an error. `words` stand for numbers, also beyond the limits.

        A quantity comes in the instance's units. Its own are named by its cells, or by the label if not the heading.
        """
        kind = quantity.kind if quantity else ""
        special = {**words, **({} if empty is None else {"": empty})}
        values, units = self._as_written(column, special, limits, rows, kind)
        named = self._unit_of(label or self.label(column), kind) if quantity else NO_UNIT
        if not units or (NO_UNIT in units and len(units) == 2 and not named.name):
            units = {max(units, default=NO_UNIT): np.array(True)}  # the cells that have a unit speak for the rest
        elif len(units) > 1 and (not quantity or (NO_UNIT in units and not named.name)):
            self._refuse_mixed_units(column, units, rows)
        factors, scale = {}, scale_in(label or self.label(column))
        for own, is_in_it in units.items():
            unit = Unit(own.name or named.name, own.measure or named.measure, own.per or named.per)
            is_in_it = is_in_it & (values < (NO_ROAD if kind == LENGTH else np.inf))
            if quantity and values.any(where=is_in_it):
                row = (rows.start or 0) + int(is_in_it.argmax()) if label or own.name else None
                factors[unit] = factor = self._factor(column, row, quantity, unit) * scale
                if factor != 1:
                    values = np.where(is_in_it, values * float(factor.numerator) / float(factor.denominator), values)
        self._tally(column, rows, values, Tally.of(factors), adds_up=kind in (LOAD, VOLUME, MONEY))
        return values

    def _as_written(
        self, column: Column, special: Mapping[str, float], limits: tuple[float, float], rows: slice, kind: str
    ) -> tuple[np.ndarray, dict[Unit, np.ndarray]]:
        """With the rows that are in each unit, if any cell names one."""
        values = self._plain_numbers(self._stored(column)[rows])
        if values is not None and ((limits[0] <= values) & (values <= limits[1])).all():
            return values, {}
        known, units, faults = dict[Any, float](), dict[Any, Unit](), 0
        cells = unpacked(self._stored(column)[rows])
        for row, cell in zip(range(len(self))[rows], cells, strict=True):
            if cell in known:
                continue
            if (word := text_of(cell).casefold()) in special:
                known[cell] = special[word]
                continue
            try:
                known[cell], unit = self._number(column, cell, limits, kind.startswith(LENGTH))
            except _BadNumber as cause:
                self.fault(row, column, f"{cause}{cause.mend or _other_ways(special)}")
                if (faults := faults + 1) == MOST_IN_A_COLUMN:
                    break
                continue
            if unit or known[cell]:
                units[cell] = unit or NO_UNIT
        distinct = dict.fromkeys(units.values()) if {*units.values()} - {NO_UNIT} else ()
        values = np.array([known.get(cell, np.nan) for cell in cells], float)
        return values, {unit: np.array([units.get(cell) == unit for cell in cells]) for unit in distinct}

    def _unit_of(self, label: str, kind: str) -> Unit:
        if not self.is_matrix:
            return unit_in(label, kind)
        corner = self.header[self.corner]
        corner = f"({corner})" if unit_named(corner) else re.sub(r"(?i)\bo/d\b|/\s*to\b", "", corner)
        return own if (own := unit_in(corner, kind)) != NO_UNIT else unit_in(self.name.rsplit(".", 1)[0], kind)

    def _factor(self, column: Column, row: int | None, quantity: Quantity, unit: Unit) -> Fraction:
        try:
            return self._book.units.factor(quantity, unit, self.where(column, row))
        except Misfit as cause:
            self.fault(row, column, str(cause))
            return Fraction(1)

    def _refuse_mixed_units(self, column: Column, units: dict[Unit, np.ndarray], rows: slice) -> None:
        first, *_, last = sorted(units, key=lambda unit: not unit.name)
        there, row = ((rows.start or 0) + int(units[unit].argmax()) for unit in (first, last))
        own = f"{self.text(row, column)} {f'is in {last}' if last.name else 'has no unit'}"
        self.fault(row, column, f"{own}, but row {self._rows[there]} is in {first}; give them in one unit")

    def _tally(self, column: Column, rows: slice, values: np.ndarray, tally: Tally, adds_up: bool = False) -> None:
        key = column if rows.start is None else (str(column), rows.start)
        if self.is_matrix:  # which is read a column at a time
            key, values = self.headings.numbers[0], values[values < NO_ROAD]
            tally = self.tallies[key] if self.tallies.get(key, Tally()).least < np.inf else tally
        self.tallies[key] = tally.with_more(values, adds_up)

    def counts(
        self, column: Column, empty: float | None, limits: tuple[float, float], words: Mapping[str, float] = {},
        rows: slice = slice(None),
    ) -> np.ndarray:  # fmt: skip
        values = self.numbers(column, empty, limits, words, rows)
        for place in np.flatnonzero(values > np.floor(values))[:MOST_IN_A_COLUMN].tolist():
            self.fault(range(len(self))[rows][place], column, f"{values[place]:g} is not a whole number")
        return values

    def hours(
        self, column: Column, empty: float | None = None, *, words: Mapping[str, float] = {},
        rows: slice = slice(None), label: str | None = None, key: str = "",
    ) -> np.ndarray:  # fmt: skip
        """Times such as 8:30, or numbers in the unit that the cell or else the label names."""
        label, ledger, key = label or self.label(column), self._book.units, key or str(column)
        if not time_unit_in(label) and (stated := ledger.time_units.get("window" if "window" in key else key)):
            label = f"({stated})"
        values, is_on_a_clock = self._hours(column, {**words, **({} if empty is None else {"": empty})}, rows, label)
        unit = time_unit_in(label) or "h" * is_on_a_clock
        if unit and (values < NO_ROAD).any():
            ledger.has_hours = True
        elif (values > 0).any(where=values < np.inf):
            name = f"{self.headings.table}.{key}" if "window" in key else key
            ledger.bare_times[name] = self.where(column, rows.start)
        self._tally(column, rows, values, Tally(unit if units_per_hour(label) == 1 else f"{unit} → h"))
        return values

    def _hours(self, column: Column, special: Mapping[str, float], rows: slice, label: str) -> tuple[np.ndarray, bool]:
        """With whether any cell is more than a bare number."""
        plain = self._plain_numbers(cells := self._stored(column)[rows])
        if plain is not None and np.isfinite(plain).all():
            return _in_hours(self._as_written(column, {}, (0, LARGEST), rows, TIME)[0], label), False
        texts = [text_of(cell).casefold() for cell in unpacked(cells)]
        fixed = {text: hours for text in {*texts} if (hours := hours_in(text)) is not None} | {**special}
        first_rows = dict(zip(texts[::-1], range(len(self))[rows][::-1], strict=True))
        others = {row: text for text, row in first_rows.items() if text and text not in fixed}
        fixed |= self._hours_with_units(column, dict(sorted(others.items())), label)
        values = self._as_written(column, fixed, (0, LARGEST), rows, TIME)[0]
        values = np.where([text in fixed for text in texts], values, _in_hours(values, label))
        return values, any(text[:1].isdigit() and text in fixed for text in first_rows)

    def _hours_with_units(self, column: Column, texts: dict[int, str], label: str) -> dict[str, float]:
        """Those of the texts, given by row, that are no bare numbers."""
        found = {}
        bare = []
        units = set()
        for row, text in texts.items():
            numeral, unit = split_unit(text)
            if unit is None and (values := readings(numeral)):
                bare += [row] * any(values.values())
                continue
            found[text] = np.nan
            if not unit or unit.per or unit.name not in PER_HOUR:
                self.fault(row, column, f"{self.text(row, column)[:40]!r} is not a number or a time such as 8:30")
                continue
            units.add(PER_HOUR[unit.name])
            try:
                found[text] = self._number(column, numeral, (0, LARGEST), False)[0] / PER_HOUR[unit.name]
            except _BadNumber as cause:
                self.fault(row, column, f"{cause}{cause.mend}")
        if bare and units - {1} and not time_unit_in(label):
            self.fault(bare[0], column, f"{texts[bare[0]]} has no unit, though other rows do; add it")
        return found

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

    def _number(
        self, column: Column, cell: Any, limits: tuple[float, float], is_length: bool
    ) -> tuple[float, Unit | None]:
        text = text_of(cell)
        numeral, unit = text, None
        if not (found := {POINT: float(text)} if type(cell) in (int, float) else readings(text)):
            numeral, unit = split_unit(text)
            found = readings(numeral)
        if not found or (unit and unit.name == "m" and not is_length):  # m may be for millions
            raise _BadNumber(f"{text[:40]!r} is not a number" if text else "it is empty")
        fitting = {mark: value for mark, value in found.items() if limits[0] <= value <= limits[1]}
        if not fitting:
            raise _beyond(text[:40], min(found.values(), key=abs), limits, column)
        if len({*fitting.values()}) == 1:
            return fitting.popitem()[1], unit
        if len(marks := self._decimal_marks(column, numeral, unit)) != 1:
            raise _BadNumber(two_readings(numeral), "; add the setting decimal_mark, as point or comma")
        return fitting[next(iter(marks))], unit

    def _decimal_marks(self, column: Column, numeral: str, unit: Unit | None) -> set[str]:
        """For a number such as 1.234. Its own column is the best witness, then its table, then the others."""
        if self._book.stated_mark:
            return {self._book.stated_mark}
        if own := self._marks_in(column):
            return own
        shown = self.marks or self._book.marks_beside(self.separator)
        # A comma-separated file has decimal points as a rule, but its quoted commas could be either.
        marks = shown or ({POINT} if self.separator == COMMA and POINT in numeral else set())
        # Money seldom has three decimals, and is often formatted unlike the coordinates beside it.
        is_doubtful = unit and unit.measure == MONEY
        return {mark for mark in marks if mark not in numeral} if is_doubtful and len(marks) == 1 else marks

    @cached_property
    def _marks_by_column(self) -> dict[Column, set[str]]:
        return {}

    def _marks_in(self, column: Column) -> set[str]:
        if column not in self._marks_by_column:
            texts = (cell.strip() for cell in {*self.cells(column)} if isinstance(cell, str))
            self._marks_by_column[column] = marks_shown_by(split_unit(text)[0] for text in texts)
        return self._marks_by_column[column]

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that its numbers show beyond doubt."""
        return set().union(*map(self._marks_in, self._numeric))


class _BadNumber(Exception):
    def __init__(self, cause: str, mend: str = "") -> None:
        super().__init__(cause)
        self.mend = mend


def _beyond(text: str, value: float, limits: tuple[float, float], column: Column) -> _BadNumber:
    if not abs(value) <= LARGEST:
        return _BadNumber(f"{text} is not a finite number")
    if value < 0 == limits[0]:
        return _BadNumber(f"{text} must not be negative", "; is the minus sign a slip?")
    is_swapped = column == "lat" and abs(value) <= 180
    mend = "; are lat and lon swapped?" if is_swapped else "; is its decimal mark in the right place?"
    return _BadNumber(f"{text} must be from {limits[0]:g} to {limits[1]:g}", mend)


def _other_ways(special: Mapping[str, float]) -> str:
    words = [f"the word {word!r}" for word in special if word.replace(" ", "").isalpha()][:1]
    return f"; write {' or '.join(['a number', *words])}{', or leave it empty' * ('' in special)}"


def _in_hours(values: np.ndarray, label: str) -> np.ndarray:
    """What stands for no road does so in any unit."""
    return np.where(values < NO_ROAD, values / units_per_hour(label), values)
