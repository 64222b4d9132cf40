"""What our JSON formats have in common."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Raw

from ..errors import InputError, InputWarning
from ..geometry import Geometry
from ..schema import Real, Record
from .faults import refuse
from .json_text import decode, decode_rows, top_level
from .triangles import mirror_triangle

NULL = Raw(b"null")


class Place(Record, frozen=True):
    x: Real | None = None
    y: Real | None = None
    lat: Annotated[float, Meta(ge=-90, le=90)] | None = None
    lon: Annotated[float, Meta(ge=-180, le=360)] | None = None


def check_format(content: bytes, expected: str) -> None:
    """Comes first, since the keys of another format or version would only confuse."""
    stated = top_level(content).get("format")
    if stated is not None and (found := decode(bytes(stated), object)) != expected:
        raise InputError(f"format: expected {expected!r}, found {found!r}")


def id_text(own: str | float) -> str:
    """A whole number stands for its digits."""
    return own if isinstance(own, str) else str(int(own))


def index_of(sites: Sequence[Any], key: str) -> dict[str, int]:
    ids = [id_text(site.id) for site in sites]
    index: dict[str, int] = {}
    refuse(
        f"{key}[{number}].id: {own!r} is already the id of {key}[{index[own]}]"
        for number, own in enumerate(ids)
        if index.setdefault(own, number) != number
    )
    return index


def geometry_of(sites: Mapping[str, Place], matrix: np.ndarray | None) -> Geometry:
    """`sites` are by their place in the file."""
    first = next(iter(sites.values()))
    on_sphere = first.lat is not None or first.lon is not None
    points = np.array([(site.lon, site.lat) if on_sphere else (site.x, site.y) for site in sites.values()], float)
    unplaced = np.flatnonzero(np.isnan(points).any(axis=1))
    if len(unplaced) and matrix is None:
        place, site = list(sites.items())[unplaced[0]]
        name = repr(site.id) if hasattr(site, "id") else "it"
        needed = "lat and lon" if on_sphere else "x and y"
        raise InputError(f"{place}: {name} needs {needed}, as every site does when there are no distances")
    return Geometry(None if len(unplaced) else points, "sphere" if on_sphere else "euclidean", matrix)


def matrix_in(raw: Raw, entry: object, key: str, height: int, width: int) -> np.ndarray | None:
    if raw == NULL:
        return None
    pieces = []
    for first, rows in decode_rows(raw, list[entry], key):  # type: ignore[valid-type]
        for number, row in enumerate(rows, first):
            if len(row) != width:
                raise InputError(f"{key}[{number}]: expected {width} entries, found {len(row)}")
        pieces.append(np.array(rows, float).reshape(-1, width))
    matrix = np.concatenate(pieces)
    if len(matrix) != height:
        raise InputError(f"{key}: expected {height} rows, found {len(matrix)}")
    return matrix


def mirrored(matrix: np.ndarray | None, key: str) -> np.ndarray | None:
    """Only zeros give way, since null states that there is no road."""
    if matrix is not None and (note := mirror_triangle(matrix, fills_missing_roads=False)):
        warnings.warn(f"{key}: {note}", InputWarning, stacklevel=2)
    return matrix
