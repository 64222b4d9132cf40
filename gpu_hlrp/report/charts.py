"""The charts that pages share."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import numpy as np

from ..engine.outcome import Run
from .drawing import PALETTE, colour_of
from .page import Chart
from .words import in_unit, shown, spelled

_LONGEST_HOVER = 90  # letters on a line
_FLAT = 1e-4  # of the cost; a smaller fall may be rounding, and must not fill the chart
LEGEND_ON_TOP = {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"}


def plain(text: str) -> str:
    """Plotly reads tags in any text."""
    return escape(text, quote=False)


def hover(facts: Mapping[str, Any]) -> str:
    lines = (f"{spelled(key)}: {shown(value)}" for key, value in facts.items() if value is not None)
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
    trace: dict[str, Any] = {"type": "bar", "orientation": "h", "x": list(values), "y": list(range(len(values)))}
    if "textposition" not in more:  # left to itself, Plotly shrinks a bar's text, or cuts off that of a short one
        least = max(map(abs, values), default=0) / 4
        places = ["auto" if abs(value) > least else "outside" for value in values]
        trace |= {"textposition": places, "textangle": 0, "constraintext": "none"}
    return trace | {"marker": {"color": colour}, "hoverinfo": "text", **more}


def cost_chart(parts: Mapping[str, float], currency: str | None) -> Chart:
    paid = {spelled(part): cost for part, cost in parts.items() if round(cost, 9) and part != "total"}
    labels = [f"{cost:,.2f} ({cost / parts['total']:.0%})" for cost in paid.values()]
    trace = bars(list(paid.values()), PALETTE[0], text=labels)
    return Chart(
        "Cost breakdown", [trace], {"xaxis": axis(plain(in_unit("cost", currency))), "yaxis": named_rows(list(paid))}
    )


def convergence_chart(run: Run, currency: str | None) -> Chart:
    seconds, costs = zip(*run.history, strict=True)
    trace = {"x": seconds, "y": costs, "mode": "lines+markers", "line": {"shape": "hv", "color": PALETTE[0]}}
    layout = {"xaxis": axis("seconds", rangemode="tozero"), "yaxis": axis(plain(in_unit("best cost", currency)))}
    if np.ptp(costs) < _FLAT * costs[-1]:
        layout["yaxis"]["range"] = [costs[-1] * (1 - 10 * _FLAT), costs[-1] * (1 + 10 * _FLAT)]
    return Chart("Convergence", [trace], layout)


def fullness_chart(
    shares: Mapping[str, Sequence[tuple[float, float]]], title: str = "Vehicle utilisation", counted: str = "routes"
) -> Chart:
    """`shares` of a vehicle's capacity, by kind of route. Each comes with how many vehicles it stands for."""
    traces = []
    for number, (kind, own) in enumerate(shares.items()):
        share, count = np.array(own, float).reshape(-1, 2).T
        tenths = np.bincount(np.clip(np.ceil(share * 10 - 1e-6) - 1, 0, 9).astype(int), count, 10).round(2)
        bar = {"type": "bar", "x": list(range(5, 100, 10)), "y": tenths.tolist(), "hoverinfo": "y+name"}
        if count.any():
            name = f"{kind}, mean {share @ count / count.sum():.0%}"
            traces.append(bar | {"name": name, "marker": {"color": colour_of(number)}})
    layout = {"xaxis": axis("% of the vehicle's capacity", dtick=10), "yaxis": axis(counted), "showlegend": True}
    return Chart(title, traces, layout | {"legend": LEGEND_ON_TOP})
