"""CSV files with any separator, encoding and line ends."""

import csv
import io
import re
import warnings
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..files import blaming, read_utf8
from .columns import Cells, may_be_cut_short
from .grid import TITLE_ROWS, Grid, HeaderScore, Headings, Loader, check_cells
from .header import header_of

SUFFIXES = ".csv", ".tsv", ".txt"
_SEPARATORS = ",;\t|"
_OPENING_BYTES = 1 << 20
_SPARE_BYTES, _MOST_PACKED_BYTES = 8, 64


def files_in(folder: Path, suffixes: tuple[str, ...] = SUFFIXES) -> list[Path]:
    """Without hidden files and the locks of spreadsheet programs."""
    files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~")))
    return [file for file in files if file.suffix.lower() in suffixes]


def loader_for(path: Path) -> Loader:
    return partial(_load, path)


def _load(path: Path, score: HeaderScore, headings: Headings, encoding: str | None) -> Grid:
    with blaming(path.name):
        content = read_utf8(path, encoding).rstrip(b"\x1a")
        if b"\r" in content:
            content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        openings = {separator: _opening(content, separator) for separator in _SEPARATORS}
        used = [one for one in _SEPARATORS if one == "," or any(row[1:] for row in openings[one])]
        separator = max(used, key=lambda one: max(map(score, openings[one]), default=0))
        opening = openings[separator]
        width = max(1, *map(len, opening), 0)
        kinds = _compact_kinds(opening, max(opening, key=score, default=[]), headings)
        columns = _columns(content, separator, width, kinds)
        if any(map(may_be_cut_short, columns)):
            columns = _columns(content, separator, width, {})
        return Grid(path.name, columns, separator)


def _compact_kinds(opening: list[list[str]], header: list[str], headings: Headings) -> dict[int, str]:
    """The first rows tell how many bytes a number needs."""
    kinds = {}
    for key, place in header_of(header, headings).places.items():
        if key in headings.text:
            kinds[place] = "category"
        elif key in headings.numbers:
            size = _SPARE_BYTES + max(len(row[place].encode()) for row in opening if place < len(row))
            kinds[place] = f"S{size}" if size <= _MOST_PACKED_BYTES else "O"
    return kinds


def _columns(content: bytes, separator: str, width: int, compact: dict[int, str]) -> list[Cells]:
    import pandas

    while True:
        check_cells(content.count(b"\n"), width)
        kinds = dict.fromkeys(range(width), "O") | compact
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", pandas.errors.ParserWarning)  # it would have dropped cells
                frame = pandas.read_csv(
                    io.BytesIO(content), sep=separator, names=range(width), index_col=False, dtype=kinds,
                    na_filter=False, skip_blank_lines=False, skipinitialspace=True, low_memory=False,
                )  # fmt: skip
            return [
                frame[place].array if kind == "category" else np.ascontiguousarray(frame[place], kind)
                for place, kind in kinds.items()
            ]
        except (ValueError, pandas.errors.ParserWarning) as error:
            if not (wider := re.search(r"Expected \d+ fields in line \d+, saw (\d+)", str(error))):
                raise InputError(_explain(error)) from None
            width = max(int(wider[1]), 2 * width)


def _opening(content: bytes, separator: str) -> list[list[str]]:
    text = io.StringIO(content[:_OPENING_BYTES].decode(errors="ignore"))
    try:
        return list(islice(csv.reader(text, delimiter=separator, skipinitialspace=True), TITLE_ROWS))
    except csv.Error:  # a cell that never ends
        return []


def _explain(error: Exception) -> str:
    if unclosed := re.search(r"EOF inside string starting at row (\d+)", str(error)):
        return f"row {int(unclosed[1]) + 1}: a quotation mark is never closed"
    return f"not readable as CSV ({str(error).strip()})"
