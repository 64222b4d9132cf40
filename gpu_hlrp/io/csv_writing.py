"""Tables as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

_LIKE_A_FORMULA = re.compile(r"'*(?:[=@\t\r]|[+-](?![\d.]*\Z))")


def csv_bytes(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front: CSV cannot mark it otherwise."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(headings)
    writer.writerows([_as_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "backslashreplace")  # Excel needs the BOM


def _as_text(cell: str) -> str:
    return f"'{cell}" if _LIKE_A_FORMULA.match(cell) else cell


def as_typed(cell: str) -> str:
    """Takes that apostrophe away again."""
    return cell[1:] if cell[:1] == "'" and _LIKE_A_FORMULA.match(cell[1:]) else cell
