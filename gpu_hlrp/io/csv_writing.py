"""Tables as CSV."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

is_like_a_formula = re.compile(r"'*(?:[=@\t\r]|[+-](?![\d.]*\Z))").match


def csv_bytes(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front: CSV cannot mark it otherwise."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(headings)
    texts = (cell for cell in {*chain.from_iterable(rows)} if isinstance(cell, str))
    marked = {cell: f"'{cell}" for cell in filter(is_like_a_formula, texts)}
    writer.writerows(([marked.get(cell, cell) for cell in row] for row in rows) if marked else rows)
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "backslashreplace")  # Excel needs the BOM


def as_typed(cell: str) -> str:
    """Takes that apostrophe away again."""
    return cell[1:] if cell[:1] == "'" and is_like_a_formula(cell[1:]) else cell
