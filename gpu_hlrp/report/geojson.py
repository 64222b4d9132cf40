"""A plan on the globe."""

import io
from itertools import chain
from typing import Any

import msgspec
import numpy as np

from .drawing import Drawing, Line, Mark


def geojson_bytes(drawing: Drawing) -> bytes:
    assert drawing.geometry.points is not None
    lon, lat = drawing.geometry.points.T
    points = np.column_stack([np.where(lon > 180, lon - 360, lon), lat]).tolist()
    features = chain(
        (_feature("Point", points[mark.site], mark) for mark in drawing.marks),
        (_feature("LineString", [points[site] for site in line.sites], line) for line in drawing.lines),
    )
    # One at a time, since all features as Python objects take several times the file's size.
    content = io.BytesIO()
    content.write(b'{"type":"FeatureCollection","features":[')
    for number, feature in enumerate(features):
        content.write(b"," * (number > 0) + msgspec.json.encode(feature))
    content.write(b"]}")
    return content.getvalue()


def _feature(shape: str, coordinates: Any, item: Line | Mark) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": item.layer.kind, **item.facts}}
