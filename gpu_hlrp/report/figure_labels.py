"""Names on a Matplotlib map that do not overlap. `scripts/labels.js` does the same on a page."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.transforms import IdentityTransform

from .atlas import TOWN, Town
from .drawing import FEW_NAMES, INK, Mark

_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_TOWN_SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0)])
_LEADS = 7, 14, 23, 33, 45  # points by which a name may stand off, with a line to its site
_MOST_AVOIDED_DOTS = 300
_BACKING = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.75}


class Labels(Artist):
    """Places the names whenever the axes are drawn, since only then are their size and their limits known."""

    zorder = 3.5

    def __init__(self, axes: Any, points: np.ndarray, marks: Sequence[Mark], towns: Sequence[Town]) -> None:
        super().__init__()
        self.set_in_layout(False)
        named = [mark for mark in reversed(marks) if mark.label]  # the uppermost first
        dots = [mark.site for mark in marks if not mark.label]
        self._dots = points[dots if len(dots) <= _MOST_AVOIDED_DOTS else []]
        self._remarks = list(axes.texts)
        self._radii = np.array([0.4 * mark.layer.size for mark in named])
        self._sites = points[[mark.site for mark in named]]
        style = {"bbox": _BACKING, "zorder": 4} | ({"weight": "bold"} if len(named) <= FEW_NAMES else {"size": 7})
        self._names = [_text(axes, _shortened(mark.label), mark.layer.ink, **style) for mark in named]
        taken = {mark.label for mark in named}
        towns = [town for town in towns if town.name not in taken]
        self._towns = [_text(axes, town.name, TOWN, size="x-small", zorder=4) for town in towns]
        self._town_sites = np.array([(town.longitude, town.latitude) for town in towns]).reshape(-1, 2)
        self._town_dots = axes.plot([], [], ".", markersize=2, color=TOWN, zorder=3.6, scalex=False, scaley=False)[0]
        self._note = _text(axes, "", INK, size="x-small", backgroundcolor="white", zorder=4)
        self._leads = LineCollection([], colors=INK, linewidths=0.5, transform=IdentityTransform(), zorder=3.6)
        axes.add_collection(self._leads, autolim=False).set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        self._note.set_visible(False)
        if unnamed := self._place(axes, renderer):
            self._note.set(text=_without_room(unnamed), visible=True)
            corner = self._note.get_window_extent(renderer)
            self._note.set_position(axes.bbox.max - corner.size / 2 - renderer.points_to_pixels(6))
            self._note.set_text(_without_room(self._place(axes, renderer)))  # the note itself takes some

    def _place(self, axes: Any, renderer: Any) -> int:
        """Returns how many of the sites in view are left without their names."""
        point, to_pixels = renderer.points_to_pixels(1), axes.transData.transform
        sites, frame = to_pixels(self._sites), axes.bbox.extents
        notes = [text.get_window_extent(renderer) for text in (*self._remarks, self._note) if text.get_visible()]
        taken = np.vstack(
            [_boxes(sites, point * self._radii[:, None]), *(box.padded(4 * point).extents for box in notes)]
        )
        dots = _boxes(to_pixels(self._dots), 3 * point)

        def put(text: Any, site: np.ndarray, tries: list[tuple[np.ndarray, float, bool]]) -> np.ndarray | None:
            """Each try is some sides, a gap, and whether dots are in the way. Returns the end of the gap."""
            nonlocal taken
            text.set_visible(True)
            half = text.get_window_extent(renderer).size / 2 + point
            for sides, gap, avoids_dots in tries if axes.bbox.contains(*site) else ():
                offsets = sides * point * gap / np.linalg.norm(sides, axis=1, keepdims=True)
                boxes = _boxes(middles := site + offsets + sides * half, half)
                is_free = ~_hit(boxes, taken) & ~(_hit(boxes, dots) & avoids_dots)
                is_free &= (boxes[:, :2] >= frame[:2]).all(axis=1) & (boxes[:, 2:] <= frame[2:]).all(axis=1)
                for side in np.flatnonzero(is_free)[:1]:
                    text.set_position(middles[side])
                    taken = np.vstack([taken, boxes[side]])
                    return np.asarray(site + offsets[side])
            text.set_visible(False)
            return None

        names, leads = list(zip(self._names, sites, self._radii, strict=True)), []
        for text, site, radius in names:
            put(text, site, [(_SIDES, 1.5 * radius, True), (_SIDES, 1.5 * radius, False)])
        for text, site, radius in (name for name in names if not name[0].get_visible()):
            if (end := put(text, site, [(_SIDES, radius + lead, False) for lead in _LEADS])) is not None:
                leads.append((site, end))
        self._leads.set_segments(leads)
        for text, site in zip(self._towns, to_pixels(self._town_sites), strict=True):
            is_covered = _hit(_boxes(site[None], point), taken)[0]
            put(text, site, [] if is_covered else [(_TOWN_SIDES, 1.5, True), (_TOWN_SIDES, 4.5, True)])
        self._town_dots.set_data(*self._town_sites[[text.get_visible() for text in self._towns]].T)
        return sum(axes.bbox.contains(*site) and not text.get_visible() for text, site, _ in names)


def _without_room(count: int) -> str:
    return f"{count:,} {'name has' if count == 1 else 'names have'} no room."


def _shortened(name: str) -> str:
    """Long names often differ only at their ends."""
    return re.sub(r"^(.{18}).{3,}(.{14})$", r"\1…\2", name)


def _text(axes: Any, text: str, colour: str, **style: Any) -> Any:
    """Its position is its middle, in pixels."""
    style |= {"ha": "center", "va": "center", "parse_math": False, "in_layout": False}
    return axes.text(0, 0, text, color=colour, transform=IdentityTransform(), **style)


def _boxes(middles: np.ndarray, half: Any) -> np.ndarray:
    return np.hstack([middles - half, middles + half])


def _hit(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    do_overlap = (boxes[:, None, :2] < others[:, 2:]) & (boxes[:, None, 2:] > others[:, :2])
    return np.asarray(np.any(do_overlap.all(axis=2), axis=1))
