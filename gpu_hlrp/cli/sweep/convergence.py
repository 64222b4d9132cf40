"""The convergence plot of a sweep."""

import io
import logging
import math
from typing import Any

import numpy as np

from ...report.words import in_unit
from .comparison import Groups, Outcome, currency_of

_MOST_PANELS, _MOST_LINES = 24, 10


def convergence_png(groups: Groups) -> bytes:
    """A panel for each problem, and a line for each of its best settings: the mean over the seeds."""
    logging.getLogger("matplotlib").setLevel(logging.WARNING)
    from matplotlib.figure import Figure

    shown = list(groups.items())[:_MOST_PANELS]
    columns = min(4, math.ceil(math.sqrt(len(shown))))
    rows = math.ceil(len(shown) / columns)
    colours = dict[str, str]()
    figure = Figure((max(7, 4.5 * columns), 1 + 3.2 * rows), layout="constrained")
    for number, (problem, settings) in enumerate(shown, 1):
        panel = figure.add_subplot(rows, columns, number, xlabel="seconds")
        currency = currency_of([one for own in settings.values() for one in own])
        panel.set_ylabel(in_unit("best cost", currency), parse_math=False)
        panel.set_title(problem, fontsize=10, parse_math=False)
        for setting in sorted(settings, key=lambda name: np.mean([one.cost for one in settings[name]]))[:_MOST_LINES]:
            colour = colours.setdefault(setting, f"C{len(colours) % 10}")
            panel.step(
                *mean_history(settings[setting]), where="post", color=colour, marker=".", markevery=[-1], label=setting
            )
        _finish(panel)
    if len(groups) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(groups)} problems")
    figure.savefig(picture := io.BytesIO(), format="png", dpi=90)
    return picture.getvalue()


def _finish(panel: Any) -> None:
    panel.grid(alpha=0.3)
    panel.set_xlim(left=0)
    if not any(np.isfinite(line.get_ydata()).any() for line in panel.lines):
        panel.text(0.5, 0.5, "no feasible plan", ha="center", transform=panel.transAxes)
    if panel.get_legend_handles_labels()[1]:
        for text in panel.legend(fontsize=7).get_texts():
            text.set_parse_math(False)


def mean_history(outcomes: list[Outcome]) -> tuple[np.ndarray, np.ndarray]:
    """From when every run has a feasible plan."""
    runs = [np.array(one.result.run.history).T for one in outcomes if one.result and one.result.run.history]
    if not runs:
        return np.zeros(1), np.full(1, np.nan)
    times = np.unique(np.concatenate([seconds for seconds, _ in runs]))
    times = times[times >= max(seconds[0] for seconds, _ in runs)]
    return times, np.mean([costs[np.searchsorted(seconds, times, "right") - 1] for seconds, costs in runs], axis=0)
