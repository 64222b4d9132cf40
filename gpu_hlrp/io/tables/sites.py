"""Where sites are: their coordinates, and matrices between them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...errors import InputError, counted, listing
from ...geometry import NO_ROAD, Geometry
from ...questions import Answer
from ...schema import LARGEST
from ..coordinates import degrees_in
from ..faults import refuse
from ..quantities import BETWEEN_SITES, Quantity
from ..triangles import mirror_single_pairs, mirror_triangle
from ..units import LENGTH
from .book import Book
from .pairs import End, pair_table, read_square
from .table import NO_ID, Table

COORDINATES = "x", "y", "lat", "lon"
_LIMITS = {"x": (-LARGEST, LARGEST), "y": (-LARGEST, LARGEST), "lat": (-90, 90), "lon": (-180, 360)}

Sites = Sequence[tuple[str, str]]  # the kind and the id of each, a kind at a time


class Roads(NamedTuple):
    """What a problem allows in a matrix between its sites."""

    words: Mapping[str, float] = {}
    needed: Callable[[], np.ndarray] | None = None  # [from site, to site]; by default, every pair
    quantity: Quantity | None = BETWEEN_SITES
    idle_kind: str = ""  # of the last sites, which the table may have or lack since their entries are never used


def read_geometry(book: Book, tables: Sequence[Table], sites: Sites, roads: Roads) -> Geometry:
    on_sphere = any("lat" in table or "lon" in table for table in tables)
    has_matrix = "distances" in book
    axes = ("lon", "lat") if on_sphere else ("x", "y")
    needed = "lat and lon" if on_sphere else "x and y, or lat and lon"
    text = f"it needs the columns {needed}, unless there is a table of distances"
    pairs = [axes] if any(axis in table for table in tables for axis in axes) else [axes, ("lon", "lat")]
    unplaced = [] if has_matrix else [table for table in tables if not all(axis in table for axis in axes)]
    refuse([book.need(table, text, *([key for key in own if key not in table] for own in pairs)) for table in unplaced])
    empty = np.nan if has_matrix else None
    placed = np.concatenate([np.column_stack([_axis(table, axis, empty) for axis in axes]) for table in tables])
    matrix = read_site_matrix(book, "distances", "distance", sites, placed, roads) if has_matrix else None
    if on_sphere and not has_matrix:
        book.units.bind(LENGTH, "km", "a distance from lat and lon")
    if 0 < np.isnan(placed).sum() < placed.size:
        book.notes.append("some sites have no coordinates, so the map is drawn from the distances")
    return Geometry(None if np.isnan(placed).any() else placed, "sphere" if on_sphere else "euclidean", matrix)


def _axis(table: Table, axis: str, empty: float | None) -> np.ndarray:
    low, high = _LIMITS[axis]
    texts = [text.casefold() for text in table.coded(axis)[1]] if axis in ("lat", "lon") else []
    spelt = {text: degrees_in(text, axis) for text in texts if not text[-1:].isdigit() or text[:1].isalpha()}
    words = {text: value for text, value in spelt.items() if value is not None and low <= value <= high}
    is_measured = empty is None and axis in ("x", "y")
    return table.numbers(axis, empty, (low, high), words, quantity=BETWEEN_SITES if is_measured else None)


def _ends(sites: Sites) -> tuple[End, End]:
    index = {f"{kind}:{own}": number for number, (kind, own) in enumerate(sites)}
    index |= {own: number for number, (_, own) in reversed(list(enumerate(sites)))}
    return End("origin", "site", index, may_be_spare=True), End("destination", "site", index, may_be_spare=True)


def site_table(book: Book, name: str, value: str, sites: Sites) -> Table:
    return pair_table(book, name, _ends(sites), value)


def read_site_matrix(book: Book, name: str, value: str, sites: Sites, points: np.ndarray, roads: Roads) -> np.ndarray:
    """Two kinds of site may share an id. It then stands for both, unless they are told apart as in `hub:Lyon`."""
    ends = _ends(sites)
    table = site_table(book, name, value, sites)
    used = [site for site in sites if site[0] != roads.idle_kind]
    if table.is_matrix:
        table.tell_twins_apart(_twins(sites))
        table.tell_twins_apart(_twins(used) if len(used) < len(sites) else {})
    matrix = read_square(table, ends, value, roads.quantity, roads.words)
    if table.has_faults or any(own.startswith(NO_ID) for _, own in sites):
        return matrix  # its gaps would only repeat those faults
    if note := mirror_triangle(matrix):
        table.note(note)
    stand_in = _stand_ins(table, matrix, used, ends[0].ids, points)
    if np.isnan(matrix).sum() > np.isnan(matrix.diagonal()).sum():
        bounds = accumulate(Counter(kind for kind, _ in sites).values(), initial=0)
        if count := mirror_single_pairs(matrix, [slice(*group) for group in pairwise(bounds)]):
            table.note(f"{counted(count, 'pair')} given in one direction, and read for both")
    _clear_diagonal(matrix, np.flatnonzero(np.bincount(stand_in) > 1))
    matrix = matrix[np.ix_(stand_in, stand_in)]
    if (gaps := np.isnan(matrix)).any():
        _refuse_gaps(table, gaps & roads.needed() if roads.needed else gaps, sites, value, roads)
        matrix[gaps] = NO_ROAD
    return matrix


def _twins(sites: Sites) -> dict[str, list[str]]:
    """The labels for each id that several sites have."""
    uses = Counter(own for _, own in sites)
    return {own: [f"{kind}:{own}" for kind, same in sites if same == own] for own in uses if uses[own] > 1}


def _clear_diagonal(matrix: np.ndarray, shared: np.ndarray) -> None:
    """An entry counts between two sites in one place, unless it is so large that it only bars a loop."""
    diagonal = np.where(matrix.diagonal() < NO_ROAD, matrix.diagonal(), 0)
    np.fill_diagonal(matrix, 0)
    rows = matrix[shared]
    diagonal[shared[diagonal[shared] > rows.max(axis=1, initial=0, where=rows < NO_ROAD)]] = 0
    np.fill_diagonal(matrix, diagonal)


def _stand_ins(
    table: Table, matrix: np.ndarray, sites: Sites, index: Mapping[str, int], points: np.ndarray
) -> np.ndarray:
    """For each site, itself or the one with the same id whose entries it shares. Only `sites` need one."""
    stand_in = np.arange(len(matrix))
    is_absent = np.isnan(matrix).all(axis=0) & np.isnan(matrix).all(axis=1)
    unproven = {}
    for site in np.flatnonzero(is_absent[: len(sites)]).tolist():
        kind, own = sites[site]
        stand_in[site] = twin = index[own]
        labels = f"{sites[twin][0]}:{own} and {kind}:{own}"
        if twin != site and (np.abs(points[twin] - points[site]) > 0).any():
            raise InputError(f"{table.name}: {own!r} is the id of two sites that lie apart; label them {labels}")
        if twin != site and np.isnan(points[[twin, site]]).any():
            unproven[own] = labels
    if unproven:
        mend = f"if they lie apart, label them as in {next(iter(unproven.values()))}"
        if any(map(str.isdecimal, unproven)):  # each kind may be numbered from 1
            together = Answer.confirming("sites that share an id are in one place", "shared ids")
            table.ask(f"these ids each stand for two sites: {listing(unproven)}; {mend}", together)
        else:
            table.note(f"sites that share an id are read as being in one place: {listing(unproven)}; {mend}")
    return stand_in


def _refuse_gaps(table: Table, gaps: np.ndarray, sites: Sites, value: str, roads: Roads) -> None:
    if count := int(np.count_nonzero(gaps)):
        origin, destination = divmod(int(gaps.argmax()), len(sites))
        pair = f"from {' '.join(sites[origin])} to {' '.join(sites[destination])}"
        more = f", nor for {counted(count - 1, 'other pair')}" if count > 1 else ""
        spare = f". Its ids that match no site: {listing(map(repr, table.spare))}" if table.spare else ""
        mend = f"where there is no road, write {'no road' if roads.words else '1e9'}"
        raise InputError(f"{table.name}: there is no {value} {pair}{more}; {mend}{spare}")
