"""The names that a page's map shows and finds. They are those of the whole drawing, however it is thinned."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from .atlas import TOWN, Town
from .drawing import Drawing, Mark


def places_of(drawing: Drawing, points: np.ndarray, towns: Sequence[Town]) -> dict[str, Any]:
    """The sites go in groups that share all but their names and positions, which keeps a large page small."""
    groups = defaultdict[tuple[Any, ...], list[Mark]](list)
    for mark in {mark.site: mark for mark in drawing.marks}.values():  # each site's uppermost
        groups[mark.layer, _served_by(mark), mark.territory].append(mark)
    in_order = sorted(groups.values(), key=lambda marks: (not marks[0].label, -marks[0].layer.size))
    return {
        "sites": [_group(marks, drawing.names, points) for marks in in_order],
        "towns": [{"name": town.name, "x": town.longitude, "y": town.latitude, "ink": TOWN} for town in towns],
    }


def _served_by(mark: Mark) -> str | None:
    return mark.facts.get("hub") if mark.layer.kind == "customer" else None


def _group(marks: list[Mark], names: Sequence[str], points: np.ndarray) -> dict[str, Any]:
    first, layer = marks[0], marks[0].layer
    x, y = points[[mark.site for mark in marks]].T.tolist()
    return {
        "names": [mark.label or names[mark.site] for mark in marks],
        "x": x,
        "y": y,
        "kind": layer.one or layer.kind,
        "hub": _served_by(first),
        "territory": first.territory,
        "isNamed": bool(first.label),
        "layer": layer.label,
        "size": layer.size,
        "ink": layer.ink,
    }
