"""Parts of a whole, as fractions or as percentages."""

import re
from fractions import Fraction

import numpy as np

from ..numerals import readings
from .grid import text_of
from .layout import Column
from .table import Table

_PERCENT = re.compile(r"\s*(?:%|per ?cent|pct|prozent)", re.I)


def read_shares(table: Table, column: Column, rows: slice = slice(None), label: str = "") -> np.ndarray:
    """From 0 to 1, and NaN where a cell is empty. Bare numbers are percentages if any is above 1.

    A heading with % cannot tell, since a spreadsheet keeps a cell that shows 70% as 0.7.
    """
    texts = [text_of(cell).casefold() for cell in table.cells(column)[rows]]
    marked = {text: share for text in {*texts} if (share := _percentage(text)) is not None}
    shares = table.numbers(column, np.nan, (0, 100), marked, rows)
    is_bare = np.array([text not in marked for text in texts], bool) & ~np.isnan(shares)
    if (shares[is_bare] > 1).any():
        if not _PERCENT.search(label := label or table.label(column)):
            table.note(f"{label} is above 1, so {shares[is_bare].max():g} is read as {shares[is_bare].max():g}%")
        shares[is_bare] = list(map(_hundredth, shares[is_bare].tolist()))
    return shares


def _percentage(text: str) -> float | None:
    numeral, signs = _PERCENT.subn("", text)
    fitting = {value for value in readings(numeral.strip()).values() if 0 <= value <= 100}
    return _hundredth(fitting.pop()) if signs == 1 and len(fitting) == 1 else None


def _hundredth(value: float) -> float:
    """In decimals, so that 33.3% is the very number 0.333."""
    return float(Fraction(str(value)) / 100)
