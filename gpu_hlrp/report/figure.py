"""A plan's map as a Matplotlib figure."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..engine.outcome import AnyPlan
from ..errors import InputError
from ..io.files import write_atomically
from .atlas import BORDER, CREDIT, LAND, SEA, TOWN, Town, backdrop_of, frame_of
from .drawing import INK, Drawing, key_colour
from .figure_labels import Labels
from .thinning import thinned
from .words import scenario_in_words

_MARKERS = {
    "circle": "o",
    "circle-open": "o",
    "square": "s",
    "square-open": "s",
    "diamond": "D",
    "x": "X",
    "triangle-up": "^",
    "triangle-up-open": "^",
}
_STROKES: dict[str, Any] = {"solid": "-", "dash": "--"}
_NAMES_THAT_FIT, _MOST_GROWTH = 60, 4  # more names get a larger figure
_ASPECT = 1.6  # with room for a wider figure than ours


class _NotebookFigure(Figure):
    """Shows itself in a notebook, without pyplot's global state."""

    def _repr_png_(self) -> bytes:
        return _picture(self, "png")


def figure_of(drawing: Drawing, plan: AnyPlan, path: str | os.PathLike[str] | None, axes: Any) -> Any:
    growth = np.clip(np.sqrt(sum(bool(mark.label) for mark in drawing.marks) / _NAMES_THAT_FIT), 1, _MOST_GROWTH)
    axes = axes or _NotebookFigure((8 * growth, 6.5 * growth), layout="constrained").add_subplot()
    points, stretch = drawing.layout()
    drawing, remarks = thinned(drawing)
    towns = _draw_backdrop(axes, points, stretch) if drawing.is_on_globe else []
    keys = []
    for layer in dict.fromkeys(line.layer for line in drawing.lines):
        lines = [line for line in drawing.lines if line.layer == layer]
        stroke = _STROKES[layer.shape]
        widths = [0.8 * line.width for line in lines]
        paths = [points[list(line.sites)] for line in lines]
        colours = [line.colour for line in lines]
        axes.add_collection(
            LineCollection(paths, colors=colours, linewidths=widths, linestyle=stroke, alpha=layer.size)
        )
        keys.append(Line2D([], [], color=key_colour(lines), label=layer.label, linestyle=stroke))
    for layer in dict.fromkeys(mark.layer for mark in drawing.marks):
        marks = [mark for mark in drawing.marks if mark.layer == layer]
        colours = [mark.colour for mark in marks]
        is_hollow = layer.shape.endswith("open")
        axes.scatter(
            *points[[mark.site for mark in marks]].T, s=0.5 * layer.size**2, marker=_MARKERS[layer.shape], zorder=3,
            facecolors="none" if is_hollow else colours, edgecolors=colours if is_hollow else "white", linewidths=0.7,
        )  # fmt: skip
        ink = colours[0] if len({*colours}) == 1 else INK
        fill = "none" if is_hollow else ink
        keys.append(Line2D([], [], color=ink, mfc=fill, marker=_MARKERS[layer.shape], linestyle="", label=layer.label))
    if remarks:
        axes.text(
            0.01, 0.01, "\n".join(remarks), transform=axes.transAxes, size="x-small", backgroundcolor="white", zorder=4
        )
    axes.add_artist(Labels(axes, points, drawing.marks, towns))
    scenario = f"\n{scenario_in_words(plan.scenario)}" if plan.scenario else ""
    axes.set_title(
        f"{plan.instance}: cost {plan.cost.total:,.2f}{'' if plan.feasible else ', infeasible'}{scenario}",
        parse_math=False,
    )
    axes.set_aspect(stretch, "datalim")
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=3, frameon=False)
    figure = axes.figure
    if path is not None:
        write_atomically(path, _picture(figure, Path(path).suffix[1:].lower() or "png"))
    return figure


def _draw_backdrop(axes: Any, points: np.ndarray, stretch: float) -> list[Town]:
    """It takes no part in choosing the limits of the axes. Returns the towns, which are drawn with the other names."""
    backdrop = backdrop_of(points, stretch, _ASPECT)
    axes.set_facecolor(SEA)
    axes.update_datalim(frame_of(points))
    axes.margins(0)
    for shapes, colour in ((backdrop.land, LAND), (backdrop.lakes, SEA)):
        axes.add_collection(PolyCollection(shapes, facecolors=colour, edgecolors="none", zorder=0), autolim=False)
    axes.add_collection(LineCollection(backdrop.borders, colors=BORDER, linewidths=0.9, zorder=0), autolim=False)
    axes.set(xticks=[], yticks=[])
    axes.set_xlabel(CREDIT, size="xx-small", color=TOWN, loc="right")
    return backdrop.towns


def _picture(figure: Any, kind: str) -> bytes:
    if kind not in figure.canvas.get_supported_filetypes():
        raise InputError(f"cannot save a picture as .{kind}; try .png, .svg or .pdf")
    figure.savefig(content := io.BytesIO(), format=kind)
    return content.getvalue()
