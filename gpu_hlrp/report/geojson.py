"""A plan on the globe."""

from typing import Any

import msgspec
import numpy as np

from .drawing import Drawing, Line, Mark


def geojson_bytes(drawing: Drawing) -> bytes:
    assert drawing.geometry.points is not None
    lon, lat = drawing.geometry.points.T
    points = np.column_stack([np.where(lon > 180, lon - 360, lon), lat]).tolist()
    features = [
        *(_feature("Point", points[mark.site], mark) for mark in drawing.marks),
        *(_feature("LineString", [points[site] for site in line.sites], line) for line in drawing.lines),
    ]
    return msgspec.json.encode({"type": "FeatureCollection", "features": features})


def _feature(shape: str, coordinates: Any, item: Line | Mark) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": item.layer.kind, **item.facts}}
