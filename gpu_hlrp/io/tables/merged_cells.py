"""Cells that span several rows or columns. A file keeps their value in the first and leaves the others empty."""

import re
from collections.abc import Iterable, Iterator
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import iterparse

from ...errors import listing

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


class Span(NamedTuple):
    """Rows and columns are counted from 0."""

    rows: range
    columns: range
    error: str = ""  # what the cell shows in place of a value


def spread(rows: list[list[Any]], spans: Iterable[Span]) -> list[str]:
    """Gives each cell the value that it shows, and returns a note if any gained one.

    A row with nothing of its own is only the lower part of a tall one. Text that spans columns is a title or a label.
    """
    changed = []
    width = max(map(len, rows), default=0)
    for span in spans:
        top, left = span.rows[0], span.columns[0]
        if top >= len(rows) or left >= len(rows[top]) or (value := span.error or rows[top][left]) == "":
            continue
        rows[top][left] = value
        columns = range(left, left + 1 if isinstance(value, str) else min(span.columns.stop, width))
        for row in rows[top : span.rows.stop]:
            if any(cell != "" for cell in row):
                row += [""] * (columns.stop - len(row))
                for place in (place for place in columns if row[place] == ""):
                    row[place] = value
                    changed.append(f"row {top + 1}, column {left + 1}")
    where = listing((f"({one})" for one in dict.fromkeys(changed)), 3)
    return [f"a merged cell counts in each row that it covers: {where}"] if changed else []


def spans_in_xlsx(sheet_xml: bytes) -> Iterator[Span]:
    from openpyxl.utils import range_boundaries

    for cells in re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", sheet_xml):
        left, top, right, bottom = range_boundaries(cells.decode())
        yield Span(range(top - 1, bottom), range(left - 1, right))


def spans_in_ods(content_xml: IO[bytes]) -> dict[str, list[Span]]:
    """By sheet. They include the cells with errors, which calamine gives as empty."""
    sheets: dict[str, list[Span]] = {}
    spans: list[Span] = []
    row = column = 0
    for _, element in iterparse(content_xml):
        if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            height, width = (int(element.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            error = "".join(element.itertext()).strip() if element.get(_CALC_TYPE) == "error" else ""
            if error or height * width > 1:
                spans.append(Span(range(row, row + height), range(column, column + width), error))
            column += int(element.get(f"{_TABLE}number-columns-repeated", 1))
        elif element.tag == f"{_TABLE}table-row":
            row += int(element.get(f"{_TABLE}number-rows-repeated", 1))
            column = 0
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")] = spans
            spans = []
            row = 0
    return sheets
