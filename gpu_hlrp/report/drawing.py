"""A plan's map, before anything says whether it becomes a page, a figure or GeoJSON."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..geometry import Geometry

PALETTE = "#1f6fb2", "#e07b00", "#2a9150", "#c8373c", "#8561b5", "#8c564b", "#d25ba6", "#0f9aa8", "#8a8f14", "#55608a"
GREY, INK = "#98a0a8", "#22282e"
FEW_NAMES = 30  # on a map; more are set smaller, and so are their marks
_MOST_LANDMARKS = 200


class Layer(NamedTuple):
    kind: str  # in GeoJSON
    label: str
    shape: str  # of lines: solid or dash; of marks: one of Plotly's symbols that `figure.py` knows too
    size: float = 1
    most: int | None = None  # of its lines in a picture, which shows the heaviest
    one: str = ""  # what one of its marks is called, if its kind says too little
    ink: str = INK  # of its marks' labels


class Line(NamedTuple):
    layer: Layer
    sites: Sequence[int]
    colour: str
    facts: dict[str, Any]
    width: float = 1.5
    weight: float = 0
    territory: int | None = None  # to which it belongs, in a drawing that has them
    period: str | None = None


class Mark(NamedTuple):
    layer: Layer
    site: int
    colour: str
    facts: dict[str, Any]
    label: str = ""
    territory: int | None = None


class Drawing(NamedTuple):
    geometry: Geometry
    lines: list[Line]  # from the bottom up
    marks: list[Mark]
    territories: int = 0  # how many; a page then shows them first, and the lines of each on a click
    period: str | None = None  # a picture has the lines of only this one, and those of none
    follows_roads: bool = False
    names: Sequence[str] = ()  # by site, which a page can find

    def of_one_period(self) -> "Drawing":
        return self._replace(lines=[line for line in self.lines if line.period in (None, self.period)])

    @property
    def is_on_globe(self) -> bool:
        return self.geometry.metric == "sphere" and self.geometry.points is not None

    def layout(self) -> tuple[np.ndarray, float]:
        """Where to draw each site, and how much longer a unit is upwards than across."""
        if self.geometry.points is None:
            assert self.geometry.matrix is not None
            return _from_distances(self.geometry.matrix), 1.0
        if not self.is_on_globe:
            return self.geometry.points, 1.0
        lon, lat = self.geometry.points.T
        lon = min((lon + 180) % 360 - 180, lon % 360, key=lambda way: round(np.ptp(way), 6))  # across the date line
        return np.column_stack([lon, lat]), 1 / max(0.1, float(np.cos(np.radians(lat.mean()))))


def colour_of(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def key_colour(lines: Sequence[Line]) -> str:
    """For the legend, of a layer's lines."""
    if len({line.colour for line in lines}) == 1 and lines[0].colour != INK:
        return lines[0].colour
    return INK if lines[0].layer.size > 0.5 else GREY


def _from_distances(matrix: np.ndarray) -> np.ndarray:
    """Landmark multidimensional scaling (de Silva and Tenenbaum), with "no road" entries cut off."""
    landmarks = np.arange(0, len(matrix), -(-len(matrix) // _MOST_LANDMARKS))
    apart = np.minimum(matrix[:, landmarks], matrix[landmarks].T)
    apart[landmarks, np.arange(len(landmarks))] = 0
    squares = np.minimum(apart, 10 * np.median(apart) or np.inf) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-centred[landmarks] / 2)
    return -centred @ vectors[:, :-3:-1] / 2 / np.sqrt(np.maximum(values[:-3:-1], 1e-9 * values[-1] or 1))
