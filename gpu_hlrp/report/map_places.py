"""The names that a page's map shows and finds. They are those of the whole drawing, however it is thinned."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from .atlas import TOWN, Town
from .drawing import Drawing, Layer


def places_of(drawing: Drawing, points: np.ndarray, towns: Sequence[Town]) -> dict[str, Any]:
    """The sites go in groups that share all but their names and positions, which keeps a large page small."""
    groups = defaultdict[tuple[Layer, bool, str | None, int | None], list[tuple[str, int]]](list)
    for mark in drawing.marks:
        hub = mark.facts.get("hub") if mark.layer.kind != "hub" else None
        groups[mark.layer, bool(mark.label), hub, mark.territory].append(
            (mark.label or drawing.names[mark.site], mark.site)
        )
    sites = []
    for (layer, is_named, hub, territory), own in reversed(groups.items()):  # the uppermost first
        names, places = zip(*own, strict=True)
        x, y = points[list(places)].T.tolist()
        look = {"layer": layer.label, "size": layer.size, "ink": layer.ink, "isNamed": is_named}
        sites.append(
            {"names": names, "x": x, "y": y, "kind": layer.one or layer.kind, "hub": hub, "territory": territory} | look
        )
    return {
        "sites": sites,
        "towns": [{"name": town.name, "x": town.longitude, "y": town.latitude, "ink": TOWN} for town in towns],
    }
