"""The charts that pages share."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from html import escape
from itertools import chain
from typing import Any

import numpy as np

from ..engine.outcome import Run
from .drawing import GREY, INK, PALETTE, Drawing, Layer, Line, Mark, colour_of
from .page import Chart
from .thinning import is_large, thinned
from .words import shown

_LONGEST_HOVER = 90  # letters on a line
_MOST_LABELS = 40
_MOST_HOVERS = 15_000  # on the lines of a large map
LEGEND_ON_TOP = {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"}


def plain(text: str) -> str:
    """Plotly reads tags in any text."""
    return escape(text, quote=False)


def hover(facts: Mapping[str, Any]) -> str:
    lines = (f"{key.replace('_', ' ')}: {shown(value)}" for key, value in facts.items() if value is not None)
    return "<br>".join(plain(line[:_LONGEST_HOVER] + "…" * (len(line) > _LONGEST_HOVER)) for line in lines)


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "automargin": True, **more}


def named_rows(names: Sequence[str]) -> dict[str, Any]:
    """An axis of numbers with names on them, since Plotly would take the id 007 for a number."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [plain(name) + " " for name in names]}
    return axis(**ticks, range=[len(names) - 0.5, -0.5], showgrid=False, zeroline=False)  # type: ignore[arg-type]


def height_for(rows: int) -> int:
    return max(320, 90 + 22 * rows)


def bars(values: Sequence[float], colour: Any, **more: Any) -> dict[str, Any]:
    trace = {"type": "bar", "orientation": "h", "x": list(values), "y": list(range(len(values)))}
    return trace | {"marker": {"color": colour}, "hoverinfo": "text", "textposition": "auto", **more}


def cost_chart(parts: Mapping[str, float]) -> Chart:
    paid = {part: cost for part, cost in parts.items() if round(cost, 9) and part != "total"}
    labels = [f"{cost:,.2f} ({cost / parts['total']:.0%})" for cost in paid.values()]
    trace = bars(list(paid.values()), PALETTE[0], text=labels)
    return Chart("Cost breakdown", [trace], {"xaxis": axis("cost"), "yaxis": named_rows(list(paid))})


def convergence_chart(run: Run) -> Chart:
    seconds, costs = zip(*run.history, strict=True)
    trace = {"x": seconds, "y": costs, "mode": "lines+markers", "line": {"shape": "hv", "color": PALETTE[0]}}
    return Chart("Convergence", [trace], {"xaxis": axis("seconds", rangemode="tozero"), "yaxis": axis("best cost")})


def fullness_chart(shares: Mapping[str, Sequence[float]]) -> Chart:
    """`shares` of a vehicle's capacity, by kind of route."""
    traces = []
    for number, (kind, own) in enumerate(shares.items()):
        tenths = np.bincount(np.clip(np.ceil(np.array(own) * 10 - 1e-6) - 1, 0, 9).astype(int), minlength=10)
        bar = {"type": "bar", "x": list(range(5, 100, 10)), "y": tenths.tolist(), "hoverinfo": "y+name"}
        if own:
            traces.append(bar | {"name": f"{kind}, mean {np.mean(own):.0%}", "marker": {"color": colour_of(number)}})
    layout = {"xaxis": axis("% of the vehicle's capacity", dtick=10), "yaxis": axis("routes"), "showlegend": True}
    return Chart("Vehicle utilisation", traces, layout | {"legend": LEGEND_ON_TOP})


def map_chart(drawing: Drawing) -> Chart:
    """One trace for all lines of a style, which keeps thousands of routes quick. The legend switches layers."""
    points, stretch = drawing.layout()
    is_sketch = is_large(drawing)
    drawing, remarks = thinned(drawing)
    step = -(-len(drawing.lines) // _MOST_HOVERS) or 1
    if is_sketch:
        points = points.round(5 - math.floor(math.log10(np.ptp(points, axis=0).max() or 1)))
        which = "a route" if step == 1 else f"one route in {step}"
        remarks.insert(0, f"This plan is large, so {which} has details, halfway along it. The tables have them all.")
    strokes = defaultdict[tuple[Layer, str, float], list[Line]](list)
    marks = defaultdict[Layer, list[Mark]](list)
    for line in drawing.lines:
        strokes[line.layer, line.colour, line.width].append(line)
    for mark in drawing.marks:
        marks[mark.layer].append(mark)
    traces = [
        *(_key(layer) for layer in dict.fromkeys(layer for layer, _, _ in strokes)),
        *chain.from_iterable(
            _sketch(points, lines, step) if is_sketch else [_stroke(points, lines)] for lines in strokes.values()
        ),
        *(_marks(points, own) for own in marks.values()),
    ]
    is_placed = drawing.geometry.points is not None
    plane = {"zeroline": False, "showticklabels": is_placed, "gridcolor": "#f0f1f3", "automargin": True}
    layout = {"xaxis": plane, "yaxis": plane | {"scaleanchor": "x", "scaleratio": stretch}, "dragmode": "pan"}
    caption = "Scroll to zoom, drag to move, point for details, and click the legend to switch a layer."
    caption += "" if is_placed else " Positions are estimated from the distances."
    return Chart("Map", traces, layout | {"legend": LEGEND_ON_TOP}, 680, True, " ".join([caption, *remarks]))


def _key(layer: Layer) -> dict[str, Any]:
    style = {"color": INK if layer.size > 0.5 else GREY, "dash": layer.shape}
    return {"x": [None], "y": [None], "mode": "lines", "line": style, "name": layer.label, "legendgroup": layer.label}


def _stroke(points: np.ndarray, lines: list[Line]) -> dict[str, Any]:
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


def _sketch(points: np.ndarray, lines: list[Line], step: int) -> list[dict[str, Any]]:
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


def _style(line: Line) -> dict[str, Any]:
    layer = line.layer
    return {
        "mode": "lines",
        "opacity": layer.size,
        "line": {"color": line.colour, "width": line.width, "dash": layer.shape.replace("dash", "5px,4px")},
        "name": layer.label,
        "legendgroup": layer.label,
        "showlegend": False,
    }


def _marks(points: np.ndarray, marks: list[Mark]) -> dict[str, Any]:
    layer = marks[0].layer
    x, y = points[[mark.site for mark in marks]].T.tolist()
    rim = {} if layer.shape.endswith("open") else {"color": "white", "width": 1}
    style = {"color": [mark.colour for mark in marks], "symbol": layer.shape, "size": layer.size, "line": rim}
    is_labelled = any(mark.label for mark in marks) and len(marks) <= _MOST_LABELS
    return {
        "x": x,
        "y": y,
        "hovertext": [hover(mark.facts) for mark in marks],
        "hoverinfo": "text",
        "marker": style,
        "mode": "markers+text" if is_labelled else "markers",
        "textposition": "top right",
        "name": layer.label,
        **({"text": [f"<b>{plain(mark.label)}</b>" for mark in marks]} if is_labelled else {}),
    }
