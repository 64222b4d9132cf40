"""Reading Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..files import LARGEST_FILE, blaming
from .grid import Grid, Loader, check_cells, grid_of

PLAN_WORKBOOK = "plan.xlsx"
_LARGEST_UNPACKED = LARGEST_FILE // 2


def is_workbook(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        opening = file.read(4)
    if opening == b"\xd0\xcf\x11\xe0":
        raise InputError("this is an old .xls file or one with a password; save it as a plain .xlsx workbook")
    return opening == b"PK\x03\x04"


def loaders_for(path: Path) -> list[tuple[str, Loader]]:
    import openpyxl

    with _reading(), zipfile.ZipFile(path) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > _LARGEST_UNPACKED:
            raise InputError(
                f"the workbook unpacks to {size >> 20:,} MB, over the limit of {_LARGEST_UNPACKED >> 20} MB"
            )
        content = path.read_bytes()
        book = cache(lambda results: openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results))
        return [(sheet.title, partial(_load, book, sheet.title)) for sheet in book(False).worksheets]


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and other things that we do not read
            yield
    except InputError:
        raise
    except Exception as error:  # the archive, the XML parser and openpyxl each have many kinds
        raise InputError(f"not readable as an .xlsx workbook ({error})") from None


def _load(book: Any, title: str, *_hints: object) -> Grid:
    """A formula gives its saved result. One that was never calculated stays text, so it cannot pass for empty."""
    with blaming(f"sheet {title}"), _reading():
        rows = list(_rows(book(False)[title]))
        if any(isinstance(cell, str) and cell[:1] == "=" for row in rows for cell in row):
            sheet = book(True)[title]
            sheet.reset_dimensions()
            for row, results in zip(rows, sheet.iter_rows(), strict=True):
                for place, result in enumerate(results[: len(row)]):
                    if result.value is not None or result.data_type == "str":
                        row[place] = "" if result.value is None else result.value
        return grid_of(f"sheet {title}", rows)


def _rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # what a file states is often wrong
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        check_cells(1, cells := cells + 1 + len(row))
        values = ["" if cell is None or str(cell).isspace() else getattr(cell, "text", cell) for cell in row]
        while values and values[-1] == "":
            values.pop()
        yield values
