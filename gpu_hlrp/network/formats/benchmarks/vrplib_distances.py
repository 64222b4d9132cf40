"""The edge weights of a VRPLIB file, as TSPLIB 95 defines them."""

from collections.abc import Callable

import numpy as np

from ....errors import InputError
from ....geometry import Geometry, Rounding, rounded
from .vrplib_text import Section

MOST_MATRIX_NODES = 5_000

_TSPLIB_PI, _TSPLIB_RADIUS = 3.141592, 6378.388
# For EUC_2D, as each set's costs are.
_BY_TYPE: dict[str, Rounding] = {"CVRP": "nearest", "PCVRPTW": "tenths", "MTVRPTWR": "tenths"}
_ON_A_PLANE: dict[str, Rounding] = {"EUC_2D": "none", "EXACT_2D": "none", "CEIL_2D": "up", "FLOOR_2D": "down"}
# Which triangle, read by rows, and whether it has the diagonal. One triangle by columns is the other by rows.
_TRIANGLES = {
    f"{half}_{'DIAG_' * has_diagonal}{line}": ((half == "UPPER") == (line == "ROW"), has_diagonal)
    for half in ("UPPER", "LOWER")
    for has_diagonal in (False, True)
    for line in ("ROW", "COL")
}


def _on_the_globe(one: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Latitude and longitude are in degrees and minutes, as DDD.MM."""
    (lat, lon), (lats, lons) = (
        _TSPLIB_PI * (np.trunc(own) + 5 * (own - np.trunc(own)) / 3) / 180 for own in (one, others.T)
    )
    across = np.cos(lon - lons)
    cosine = ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats)) / 2
    return np.asarray(_TSPLIB_RADIUS * np.arccos(cosine.clip(-1, 1)))


def _squares(one: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.asarray(((one - others) ** 2).sum(axis=1))


_IN_A_MATRIX: dict[str, tuple[Callable[[np.ndarray, np.ndarray], np.ndarray], Rounding]] = {
    "EUC_3D": (lambda one, others: np.sqrt(_squares(one, others)), "nearest"),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), (lambda one, others: np.abs(one - others).sum(axis=1), "nearest")),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), (lambda one, others: np.abs(one - others).max(axis=1), "nearest")),
    "ATT": (lambda one, others: np.sqrt(_squares(one, others) / 10), "up"),
    "GEO": (_on_the_globe, "up"),
}
CHOICES = {
    "EDGE_WEIGHT_TYPE": (*_ON_A_PLANE, *_IN_A_MATRIX, "EXPLICIT"),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX", *_TRIANGLES, "FUNCTION"),
    "NODE_COORD_TYPE": ("TWOD_COORDS", "THREED_COORDS", "NO_COORDS"),
}


def read_geometry(
    keys: dict[str, str], sections: dict[str, Section], sites: np.ndarray, rounding: Rounding | None
) -> Geometry:
    """`sites` has the file's nodes in our order."""
    kind, nodes = keys["EDGE_WEIGHT_TYPE"], len(sites)
    if kind not in _ON_A_PLANE and nodes > MOST_MATRIX_NODES:
        raise InputError(f"{nodes:,} nodes are more than the limit of {MOST_MATRIX_NODES:,} for {kind} distances")
    placed = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION")
    has_height = kind.endswith("3D") or (kind == "EXPLICIT" and keys.get("NODE_COORD_TYPE") == "THREED_COORDS")
    points = placed.numbered(nodes, ("x", "y", "z")[: 2 + has_height], signed=True)[sites] if placed else None
    if kind == "EXPLICIT":
        matrix = _stated(sections["EDGE_WEIGHT_SECTION"], keys.get("EDGE_WEIGHT_FORMAT", ""), nodes)
        return Geometry(None if points is None else points[:, :2], matrix=matrix[np.ix_(sites, sites)])
    assert points is not None
    if kind in _ON_A_PLANE:
        return Geometry(
            points, rounding=_BY_TYPE.get(keys.get("TYPE", ""), "none") if kind == "EUC_2D" else _ON_A_PLANE[kind]
        )
    measure, own = _IN_A_MATRIX[kind]
    rounding = rounding or own
    matrix = np.array([measure(point, points) for point in points])
    # TSPLIB rounds GEO up by adding 1, so that two nodes at one place are 1 apart.
    matrix = np.floor(matrix + 1) if kind == "GEO" and rounding == own else rounded(matrix, rounding)
    np.fill_diagonal(matrix, 0)
    return Geometry(points[:, 1::-1] if kind == "GEO" else points[:, :2], matrix=matrix, rounding=rounding)


def _stated(section: Section, layout: str, nodes: int) -> np.ndarray:
    is_given = np.ones((nodes, nodes), bool)
    if layout in _TRIANGLES:
        is_upper, has_diagonal = _TRIANGLES[layout]
        is_given = np.triu(is_given, 1 - has_diagonal) if is_upper else np.tril(is_given, has_diagonal - 1)
    elif layout != "FULL_MATRIX":
        raise InputError("EXPLICIT distances need an EDGE_WEIGHT_FORMAT, such as FULL_MATRIX or LOWER_ROW")
    if len(numbers := section.numbers()) != (entries := is_given.sum()):
        raise InputError(
            f"{section.name} has {len(numbers):,} numbers, but {layout} for {nodes:,} nodes has {entries:,}"
        )
    matrix = np.zeros((nodes, nodes))
    matrix[is_given] = numbers
    return np.where(is_given, matrix, matrix.T)
