"""The files of an instance of either problem."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry import Geometry
from .csv_writing import is_like_a_formula
from .tables.sheets import Sheet, Sheets
from .workbook_writing import MOST_ROWS, is_too_long_for_a_cell

_MOST_WRITTEN_SITES = 5_000  # of a matrix that the instance does not hold itself
_MOST_COLUMNS = 2**14


def check_tables(sheets: Sheets, is_workbook: bool) -> None:
    for name, (headings, rows) in sheets.items():
        if is_workbook and (len(rows) > MOST_ROWS or len(headings) > _MOST_COLUMNS):
            raise InputError(f"the table {name} is too large for a sheet; write a folder or .json")
        for text in {cell for cell in chain.from_iterable(rows) if isinstance(cell, str)}:
            if text != text.strip() or (is_too_long_for_a_cell(text) if is_workbook else is_like_a_formula(text)):
                raise InputError(f"{text[:80]!r} would not be read back as it is from this kind of file; write .json")


def without_gaps(record: Mapping[str, Any]) -> dict[str, Any]:
    """Leaves out what is not stated or has no limit."""
    return {key: value for key, value in record.items() if not _is_gap(value)}


def _is_gap(value: Any) -> bool:
    return value is None or (isinstance(value, float) and not np.isfinite(value))


def records_of(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A column may be None."""
    given = {key: _listed(column) for key, column in columns.items() if column is not None}
    return [without_gaps(dict(zip(given, row, strict=True))) for row in zip(*given.values(), strict=True)]


def _listed(column: Any) -> Any:
    return column.tolist() if isinstance(column, np.ndarray) else column


def sheet_from(records: Sequence[Mapping[str, Any]]) -> Sheet:
    """A window takes two columns."""
    rows = [without_gaps(dict(chain.from_iterable(map(_cells, record.items())))) for record in records]
    headings = list(dict.fromkeys(chain.from_iterable(rows)))
    return headings, [list(map(row.get, headings)) for row in rows]


def _cells(item: tuple[str, Any]) -> list[tuple[str, Any]]:
    key, value = item
    if key.endswith("window"):
        return [(f"{key}_start", value[0]), (f"{key}_end", value[1])]
    return [(key, ("yes" if value else "no") if isinstance(value, bool) else value)]


def settings_sheet(settings: Mapping[str, Any]) -> Sheet:
    # Without the mark, a reader would have to guess whether 1.234 is above a thousand.
    rows = [cell for item in without_gaps(settings).items() for cell in _cells(item)]
    return ("setting", "value"), [*rows, ("decimal_mark", "point")]


def matrix_sheet(corner: str, rows: Sequence[str], columns: Sequence[str], matrix: np.ndarray) -> Sheet:
    cells = np.where(np.isinf(matrix), np.array("forbidden", object), matrix).tolist()
    return (corner, *columns), [(label, *row) for label, row in zip(rows, cells, strict=True)]


def site_labels(kinds: Mapping[str, Sequence[str]]) -> list[str]:
    labels = list(chain.from_iterable(kinds.values()))
    is_plain = len(set(labels)) == len(labels)
    return labels if is_plain else [f"{kind}:{own}" for kind, ids in kinds.items() for own in ids]


def coordinates(geometry: Geometry, sites: slice) -> dict[str, np.ndarray]:
    if geometry.points is None:
        return {}
    across, up = geometry.points[sites].T
    return {"lat": up, "lon": across} if geometry.metric == "sphere" else {"x": across, "y": up}


def stated_distances(geometry: Geometry) -> np.ndarray | None:
    """Our formats have no rounded metrics, so a benchmark's distances are spelt out."""
    if geometry.matrix is not None or geometry.points is None or (geometry.rounding, geometry.scale) == ("none", 1):
        return geometry.matrix
    if len(sites := np.arange(len(geometry.points))) > _MOST_WRITTEN_SITES:
        raise InputError(f"rounded distances are written as a matrix, for at most {_MOST_WRITTEN_SITES:,} sites")
    return geometry.distance(sites[:, None], sites)
