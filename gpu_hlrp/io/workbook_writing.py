"""Tables as an Excel workbook."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

from .tables.sheets import Sheets

MOST_ROWS = 2**20 - 1  # that Excel shows below the headings
_LONGEST_CELL = 32_767  # letters. Excel calls a workbook with more damaged
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _Exact(float):
    """XlsxWriter asks for 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def workbook_bytes(sheets: Sheets) -> bytes:
    """Text is always stored as text, never as a formula. A table too long for a sheet goes on in `name 2`."""
    from xlsxwriter import Workbook

    with Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, (headings, rows) in sheets.items():
            for number, top in enumerate(range(0, len(rows) or 1, MOST_ROWS), 1):
                sheet = book.add_worksheet(f"{name} {number}" if top else name)
                sheet.freeze_panes(1, 0)
                for place, column in enumerate(zip(headings, *rows[:100], strict=True)):
                    sheet.set_column(place, place, _width(column))
                    sheet.write_string(0, place, _fitted(column[0]), bold)
                for row, cells in enumerate(rows[top : top + MOST_ROWS], 1):
                    for place, cell in ((place, cell) for place, cell in enumerate(cells) if cell not in (None, "")):
                        if isinstance(cell, str) or not math.isfinite(cell):
                            sheet.write_string(row, place, _fitted(str(cell)))
                        else:
                            sheet.write_number(row, place, _Exact(cell))
    return content.getvalue()


def is_too_long_for_a_cell(text: str) -> bool:
    return 2 * len(text) > _LONGEST_CELL and len(text.encode("utf-16-le", "surrogatepass")) > 2 * _LONGEST_CELL


def _width(column: Sequence[Any]) -> int:
    return min(80, 3 + max(len(cell) if isinstance(cell, str) else 10 for cell in column))


def _fitted(text: str) -> str:
    if is_too_long_for_a_cell(text):
        text = text.encode("utf-16-le", "surrogatepass")[: 2 * _LONGEST_CELL - 2].decode("utf-16-le", "ignore") + "…"
    return _NOT_IN_XML.sub("\ufffd", text)
