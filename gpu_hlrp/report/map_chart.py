"""A plan's map on a page."""

import math
from collections import defaultdict
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from . import road_courses
from .atlas import BORDER, CREDIT, CREDIT_LINKS, LAND, SEA, TOWN, Backdrop, backdrop_of, frame_of
from .charts import LEGEND_ON_TOP, hover
from .drawing import Drawing, Layer, Line, Mark, key_colour
from .map_places import places_of
from .page import Chart, Link
from .thinning import is_large, thinned

Trace = dict[str, Any]

_HEIGHT = 680
_ASPECT = 2.0  # of the map on the widest page
_HINT = "Drag to move, point for details, and click the legend to switch a layer. Click the map to zoom with the wheel."
_TERRITORY_HINT = "Click a hub, or a dot in its territory, to show or hide its routes."
_MOST_HOVERS = 15_000  # on the lines of a large map
_SAMPLED_MARKS = 2_500  # that show the shapes of the territories


def map_chart(drawing: Drawing) -> Chart:
    points, stretch = drawing.layout()
    is_placed = drawing.geometry.points is not None
    plane = {"zeroline": False, "showticklabels": is_placed, "gridcolor": "#f0f1f3", "automargin": True}
    layout: dict[str, Any] = {"xaxis": plane, "yaxis": plane | {"scaleanchor": "x", "scaleratio": stretch}}
    remarks = ["Positions are estimated from the distances."] * (not is_placed)
    backdrop = backdrop_of(points, stretch, _ASPECT) if drawing.is_on_globe else None
    if is_large(drawing) or drawing.territories:
        points = points.round(5 - math.floor(math.log10(np.ptp(points, axis=0).max() or 1)))
    hints = [_TERRITORY_HINT] * bool(drawing.territories) + [_HINT]
    traces, details = _plan(drawing, points, remarks, hints)
    if backdrop:
        traces = [*_backdrop(backdrop), *traces]
        for name, ends in zip(("xaxis", "yaxis"), frame_of(points).T.tolist(), strict=True):
            layout[name] = layout[name] | {"range": ends, "visible": False}
        remarks.append(CREDIT)
    layout |= {"dragmode": "pan", "legend": LEGEND_ON_TOP}
    remarks += [road_courses.CREDIT] * drawing.follows_roads
    links = [Link(*link) for link in (CREDIT_LINKS | road_courses.CREDIT_LINKS).items()]
    places = places_of(drawing, points, backdrop.towns if backdrop else [])
    return Chart("Map", traces, layout, _HEIGHT, True, " ".join(remarks), details, links, places, " ".join(hints))


def _plan(
    whole: Drawing, points: np.ndarray, remarks: list[str], hints: list[str]
) -> tuple[list[Trace], list[list[Trace]]]:
    """What is drawn at once, and what a click on each territory adds."""
    drawing, omissions = thinned(whole)
    step = None
    if is_large(whole) or whole.territories:
        step = -(-len(drawing.lines) // _MOST_HOVERS) or 1
        which = "a route" if step == 1 else f"one route in {step}"
        hints.append(f"This plan is large, so {which} has details, halfway along it. The tables have them all.")
    step = step or (1 if whole.follows_roads else None)  # a text for each corner would swamp the page
    if sum(mark.territory is not None for mark in whole.marks) > _SAMPLED_MARKS:
        remarks.append("The dots in the territories are a sample.")
    remarks += omissions
    lines, layers = _by_territory(drawing.lines), dict.fromkeys(line.layer for line in drawing.lines)
    dots = _by_territory([mark for mark in drawing.marks if not mark.label])
    hubs = _all_marks(points, [mark for mark in drawing.marks if mark.label])
    traces = [
        *_territories(points, whole),
        *(_key([line for line in drawing.lines if line.layer == layer]) for layer in layers),
        *_all_lines(points, lines[None], step),
        *_all_marks(points, dots[None]),
        *(trace | {"meta": "top"} for trace in hubs),
    ]
    details = [_all_lines(points, lines[one], step) + _all_marks(points, dots[one]) for one in range(whole.territories)]
    return traces, details


def _by_territory(items: list[Any]) -> dict[int | None, list[Any]]:
    groups = defaultdict(list)
    for item in items:
        groups[item.territory].append(item)
    return groups


def _all_lines(points: np.ndarray, lines: list[Line], step: int | None) -> list[Trace]:
    """One trace for all lines of a style, which keeps thousands of routes quick."""
    strokes = defaultdict[tuple[Layer, str, float], list[Line]](list)
    for line in lines:
        strokes[line.layer, line.colour, line.width].append(line)
    return list(
        chain.from_iterable(_sketch(points, own, step) if step else [_stroke(points, own)] for own in strokes.values())
    )


def _all_marks(points: np.ndarray, marks: list[Mark]) -> list[Trace]:
    layers = dict.fromkeys(mark.layer for mark in marks)
    return [_marks(points, [mark for mark in marks if mark.layer == layer]) for layer in layers]


def _backdrop(backdrop: Backdrop) -> list[Trace]:
    """The towns are drawn with the other names, so their trace is only a switch in the legend."""
    (west, south), (east, north) = backdrop.view
    sea = np.array([(west, south), (east, south), (east, north), (west, north)])
    quiet = {"hoverinfo": "skip", "showlegend": False, "name": "Background"}
    areas = ([sea], SEA), (backdrop.land, LAND), (backdrop.lakes, SEA)
    towns = {"x": [None], "y": [None], "mode": "markers", "marker": {"color": TOWN, "size": 3}}
    return [
        *(quiet | _area(shapes, colour) for shapes, colour in areas if shapes),
        quiet | _joined(backdrop.borders) | {"mode": "lines", "line": {"color": BORDER, "width": 1.2}},
        quiet | towns | {"name": "Towns", "showlegend": True},
    ]


def _area(shapes: list[np.ndarray], colour: str) -> Trace:
    return _joined(shapes) | {"mode": "none", "fill": "toself", "fillcolor": colour}


def _joined(shapes: list[np.ndarray]) -> Trace:
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([gap, *chain.from_iterable((shape, gap) for shape in shapes)])[1:].round(4).T.tolist()
    return {"x": x, "y": y}


def _territories(points: np.ndarray, drawing: Drawing) -> list[Trace]:
    """Each is the hull of its sites, with a sample of them."""
    if not drawing.territories:
        return []
    from scipy.spatial import ConvexHull, QhullError

    marks = [mark for mark in drawing.marks if mark.territory is not None]
    hulls = defaultdict(list)
    for own in _by_territory(marks).values():
        sites = points[[mark.site for mark in own]]
        with suppress(QhullError):  # sites on a line enclose nothing
            hulls[own[0].colour].append(sites[ConvexHull(sites).vertices])
    shared = {"name": "Territories", "legendgroup": "Territories", "showlegend": False}
    areas = [shared | _area(own, colour) | {"opacity": 0.22, "hoverinfo": "skip"} for colour, own in hulls.items()]
    sample = marks[:: -(-len(marks) // _SAMPLED_MARKS)]
    dots = _marks(points, [mark._replace(facts={"hub": mark.facts["hub"]}, label="") for mark in sample])
    style = {"color": dots["marker"]["color"], "size": 3}
    return [*areas, dots | shared | {"marker": style, "showlegend": True}]


def _key(lines: list[Line]) -> Trace:
    layer = lines[0].layer
    style = {"color": key_colour(lines), "dash": layer.shape}
    return {"x": [None], "y": [None], "mode": "lines", "line": style, "name": layer.label, "legendgroup": layer.label}


def _stroke(points: np.ndarray, lines: list[Line]) -> Trace:
    """Plotly finds only corners under the pointer, so each leg gets one in its middle."""
    path: list[list[float | None]] = []
    texts: list[str] = []
    for line in lines:
        corners = points[list(line.sites)]
        text = hover(line.facts)
        with_middles = np.insert(corners, range(1, len(corners)), (corners[1:] + corners[:-1]) / 2, axis=0)
        path += [*with_middles.tolist(), [None, None]]
        texts += [text] * (len(with_middles) + 1)
    x, y = zip(*path, strict=True)
    return {"x": x, "y": y, "hovertext": texts, "hoverinfo": "text", **_style(lines[0])}


def _sketch(points: np.ndarray, lines: list[Line], step: int) -> list[Trace]:
    """Bare lines, and an unseen trace with the details of every `step`th. It has no markers, which are slow."""
    path: list[int] = []
    for line in lines:
        # A hub's routes make one stroke, since Plotly spends most of its time on beginning them.
        is_joined = not path or path[-1] == line.sites[0]
        path += line.sites if is_joined else (-1, *line.sites)
    sites = np.array(path)
    x, y = np.where(sites >= 0, points[sites].T, np.nan).tolist()  # NaN is null in JSON, which lifts the pen
    bare = {"x": x, "y": y, "hoverinfo": "skip", **_style(lines[0])}
    told = lines[::step]
    middles = np.array([(line.sites[(len(line.sites) - 1) // 2], line.sites[len(line.sites) // 2]) for line in told])
    x, y = points[middles].mean(axis=1).T.tolist()
    texts = [hover(line.facts) for line in told]
    return [bare, bare | {"x": x, "y": y, "hovertext": texts, "hoverinfo": "text", "mode": "none"}]


def _style(line: Line) -> Trace:
    layer = line.layer
    return {
        "mode": "lines",
        "opacity": layer.size,
        "line": {"color": line.colour, "width": line.width, "dash": layer.shape.replace("dash", "5px,4px")},
        "name": layer.label,
        "legendgroup": layer.label,
        "showlegend": False,
    }


def _marks(points: np.ndarray, marks: list[Mark]) -> Trace:
    layer = marks[0].layer
    x, y = points[[mark.site for mark in marks]].T.tolist()
    rim = {} if layer.shape.endswith("open") else {"color": "white", "width": 1}
    style = {"color": [mark.colour for mark in marks], "symbol": layer.shape, "size": layer.size, "line": rim}
    return {
        "x": x,
        "y": y,
        "hovertext": [hover(mark.facts) for mark in marks],
        "hoverinfo": "text",
        "marker": style,
        "mode": "markers",
        "name": layer.label,
        "legendgroup": layer.label,
        **({"customdata": [mark.territory for mark in marks]} if marks[0].territory is not None else {}),
    }
