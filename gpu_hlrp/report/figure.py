"""A plan's map as a Matplotlib figure."""

import io
import os
from pathlib import Path
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..engine.outcome import AnyPlan
from ..errors import InputError
from ..io.files import write_atomically
from .drawing import GREY, INK, Drawing
from .thinning import thinned

_MARKERS = {"circle": "o", "square": "s", "square-open": "s", "diamond": "D"}
_STROKES: dict[str, Any] = {"solid": "-", "dash": "--"}
_MOST_LABELS = 100


class _NotebookFigure(Figure):
    """Shows itself in a notebook, without pyplot's global state."""

    def _repr_png_(self) -> bytes:
        return _picture(self, "png")


def figure_of(drawing: Drawing, plan: AnyPlan, path: str | os.PathLike[str] | None, axes: Any) -> Any:
    axes = axes or _NotebookFigure((8, 6.5), layout="constrained").add_subplot()
    points, stretch = drawing.layout()
    drawing, remarks = thinned(drawing)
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
        keys.append(Line2D([], [], color=INK if layer.size > 0.5 else GREY, label=layer.label, linestyle=stroke))
    for layer in dict.fromkeys(mark.layer for mark in drawing.marks):
        marks = [mark for mark in drawing.marks if mark.layer == layer]
        colours = [mark.colour for mark in marks]
        is_hollow = layer.shape.endswith("open")
        axes.scatter(
            *points[[mark.site for mark in marks]].T, s=0.5 * layer.size**2, marker=_MARKERS[layer.shape], zorder=3,
            facecolors="none" if is_hollow else colours, edgecolors=colours if is_hollow else "white", linewidths=0.7,
        )  # fmt: skip
        fill = "none" if is_hollow else INK
        keys.append(Line2D([], [], color=INK, mfc=fill, marker=_MARKERS[layer.shape], linestyle="", label=layer.label))
    labelled = [mark for mark in drawing.marks if mark.label]
    for mark in labelled if len(labelled) <= _MOST_LABELS else ():
        axes.annotate(
            mark.label, points[mark.site], (6, 6), textcoords="offset points", parse_math=False, weight="bold"
        )
    if remarks:
        axes.text(
            0.01, 0.01, "\n".join(remarks), transform=axes.transAxes, size="x-small", backgroundcolor="white", zorder=4
        )
    axes.set_title(
        f"{plan.instance}: cost {plan.cost.total:,.2f}{'' if plan.feasible else ', infeasible'}", parse_math=False
    )
    axes.set_aspect(stretch, "datalim")
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=3, frameon=False)
    figure = axes.figure
    if path is not None:
        write_atomically(path, _picture(figure, Path(path).suffix[1:].lower() or "png"))
    return figure


def _picture(figure: Any, kind: str) -> bytes:
    if kind not in figure.canvas.get_supported_filetypes():
        raise InputError(f"cannot save a picture as .{kind}; try .png, .svg or .pdf")
    figure.savefig(content := io.BytesIO(), format=kind)
    return content.getvalue()
