"""Where sites are: their coordinates, and matrices between them."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...geometry import Geometry
from ...schema import LARGEST
from .book import Book
from .pairs import End, headings_for, read_square
from .table import Table

COORDINATES = "x", "y", "lat", "lon"
_LIMITS = {"x": (-LARGEST, LARGEST), "y": (-LARGEST, LARGEST), "lat": (-90, 90), "lon": (-180, 360)}

Sites = Sequence[tuple[str, str]]  # the kind and the id of each


def read_geometry(book: Book, tables: Sequence[Table], sites: Sites, words: Mapping[str, float] = {}) -> Geometry:
    on_sphere = any("lat" in table or "lon" in table for table in tables)
    has_matrix = "distances" in book
    axes = ("lon", "lat") if on_sphere else ("x", "y")
    points = []
    for table in tables:
        if on_sphere and ("x" in table or "y" in table):
            book.notes.append(f"{table.name}: x and y are not read, since lat and lon are given")
        if not has_matrix and not all(axis in table for axis in axes):
            needed = "lat and lon" if on_sphere else "x and y, or lat and lon"
            raise InputError(f"{table.name}: it needs the columns {needed}, unless there is a table of distances")
        points.append(
            np.column_stack([table.numbers(axis, np.nan if has_matrix else None, _LIMITS[axis]) for axis in axes])
        )
    placed = np.concatenate(points)
    matrix = read_site_matrix(book, "distances", "distance", sites, placed, words) if has_matrix else None
    if 0 < np.isnan(placed).sum() < placed.size:
        book.notes.append("some sites have no coordinates, so the map is drawn from the distances")
    return Geometry(None if np.isnan(placed).any() else placed, "sphere" if on_sphere else "euclidean", matrix)


def read_site_matrix(
    book: Book,
    name: str,
    value: str,
    sites: Sites,
    points: np.ndarray,
    words: Mapping[str, float] = {},
    in_hours: bool = False,
) -> np.ndarray:
    """Two kinds of site may share an id. It then stands for both, unless they are told apart as in `hub:Lyon`."""
    index = {f"{kind}:{own}": number for number, (kind, own) in enumerate(sites)}
    index |= {own: number for number, (_, own) in reversed(list(enumerate(sites)))}
    ends = End("origin", "site", index), End("destination", "site", index)
    table = book.table(name, headings_for(*ends, value), index)
    uses = Counter(own for _, own in sites)
    if table.is_matrix:
        table.tell_twins_apart(
            {own: [f"{kind}:{own}" for kind, same in sites if same == own] for own in uses if uses[own] > 1}
        )
    matrix = read_square(table, ends, value, words, in_hours)
    stand_in = np.arange(len(sites))
    is_absent = np.isnan(matrix).all(axis=0) & np.isnan(matrix).all(axis=1)
    for site in np.flatnonzero(is_absent).tolist():
        kind, own = sites[site]
        twin = index[sites[site][1]]
        if twin != site and (np.abs(points[twin] - points[site]) > 0).any():
            labels = f"{sites[twin][0]}:{own} and {kind}:{own}"
            raise InputError(f"{table.name}: {own!r} is the id of two sites that lie apart; label them {labels}")
        stand_in[site] = twin
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    matrix = matrix[np.ix_(stand_in, stand_in)]
    for origin, destination in np.argwhere(np.isnan(matrix))[:1]:
        pair = f"from {' '.join(sites[origin])} to {' '.join(sites[destination])}"
        raise InputError(f"{table.name}: there is no {value} {pair}; where there is no road, write 1e9")
    return matrix
