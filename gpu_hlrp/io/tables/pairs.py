"""Numbers between pairs of things, given as a list or as a matrix."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .grid import Headings, text_of
from .table import Table, unknown


class End(NamedTuple):
    heading: str  # in a list
    kind: str  # in messages
    ids: Mapping[str, int]


def headings_for(origin: End, destination: End, value: str) -> Headings:
    return Headings((origin.heading, destination.heading), (value,), (origin.heading, destination.heading, value))


def read_pairs(
    table: Table, origin: End, destination: End, value: str, words: Mapping[str, float] = {}, in_hours: bool = False
) -> tuple[np.ndarray, ...]:
    """Origins, destinations and values. A matrix has its origins down the side; its empty cells give NaN."""
    read = table.hours if in_hours else table.numbers
    if not table.is_matrix:
        ends = (table.look_up(end.heading, end.ids, end.kind) for end in (origin, destination))
        return *ends, read(value, words=words)
    columns: dict[int, int] = {}
    for place in table.matrix_columns:
        if (name := text_of(table.header[place])) not in destination.ids:
            shapes = f"a list has the columns {origin.heading}, {destination.heading} and {value}"
            raise table.error(
                None, place, f"{unknown(destination.kind, name, destination.ids)}. This is read as a matrix; {shapes}"
            )
        if columns.setdefault(destination.ids[name], place) != place:
            raise table.error(None, place, f"{name!r} has two columns")
    if not columns:
        raise table.error(
            None, 0, f"expected the columns {origin.heading}, {destination.heading} and {value}, or a matrix"
        )
    table.index(table.corner)
    rows = table.look_up(table.corner, origin.ids, origin.kind)
    values = np.concatenate([read(place, np.nan, words=words) for place in columns.values()])
    return np.tile(rows, len(columns)), np.array(list(columns), np.int32).repeat(len(rows)), values


def read_square(
    table: Table, ends: tuple[End, End], value: str, words: Mapping[str, float] = {}, in_hours: bool = False
) -> np.ndarray:
    """NaN where the table has no entry. A pair that is listed twice must agree with itself."""
    origins, destinations, values = read_pairs(table, *ends, value, words, in_hours)
    matrix = np.full([1 + max(end.ids.values()) for end in ends], np.nan)
    matrix[origins, destinations] = values
    for row in np.flatnonzero(~np.isnan(values) & (matrix[origins, destinations] != values))[:1].tolist():
        raise table.error(row, value, "a later row gives this pair another value")
    return matrix
