"""The part of a sweep's page that ranks solvers, or their settings, on each instance."""

import math
import statistics
from collections import defaultdict
from itertools import chain
from typing import Any, NamedTuple

from ...errors import listing
from ...report.charts import LEGEND_ON_TOP, axis, height_for, hover, named_rows, plain
from ...report.drawing import colour_of
from ...report.page import Chart, Link, Listing, Section, without_zeros
from ...report.words import money
from .comparison import AMOUNTS, Groups, Outcome, Row, currency_of, rows_of, with_currency
from .convergence import mean_history

_MOST_CHARTED, _MOST_CURVES = 24, 10
_DECIMALS = 6  # of a gap in per cent, beyond which settings tie
_GAP = "% above the best plan"


class _Standing(NamedTuple):
    """Of a setting, over the problems for which any setting found a plan."""

    setting: str
    mean_rank: float
    first_places: int
    mean_gap: float | None  # unless it has no plan for one of them
    failed: int

    @property
    def order(self) -> tuple[float, float]:
        return self.mean_rank, math.inf if self.mean_gap is None else round(self.mean_gap, _DECIMALS)


def _ranked(groups: Groups) -> dict[str, list[tuple[int, Row]]]:
    """By problem. A setting that always finds a plan comes first, and equal ones share a rank."""

    def standing(row: Row) -> tuple[float, float]:
        return row.failed / row.runs, math.inf if row.gap_percent is None else round(row.gap_percent, _DECIMALS)

    by_problem = defaultdict[str, list[Row]](list)
    for row in sorted(rows_of(groups), key=standing):
        by_problem[row.instance].append(row)
    return {
        problem: [
            (1 + sum(standing(one) < standing(row) for one in by_problem[problem]), row) for row in by_problem[problem]
        ]
        for problem in groups
    }


def _solved(groups: Groups) -> list[list[tuple[int, Row]]]:
    """Where every setting failed, none came first."""
    return [places for places in _ranked(groups).values() if places[0][1].mean is not None]


def _overall(groups: Groups) -> list[_Standing]:
    """The best is first."""
    places = defaultdict[str, list[tuple[int, Row]]](list)
    for rank, row in chain.from_iterable(_solved(groups)):
        places[row.setting].append((rank, row))
    rows = []
    for setting, own in places.items():
        gaps = [row.gap_percent for _, row in own if row.gap_percent is not None]
        ranks, gap = [rank for rank, _ in own], statistics.fmean(gaps) if len(gaps) == len(own) else None
        rows.append(_Standing(setting, statistics.fmean(ranks), ranks.count(1), gap, sum(row.failed for _, row in own)))
    return sorted(rows, key=lambda row: row.order)


def ranking_facts(groups: Groups) -> dict[str, str]:
    if len(overall := _overall(groups)) < 2:
        return {}
    best, solved = overall[0], _solved(groups)
    equals = [one.setting for one in overall if one.order == best.order]
    if len(equals) == len(overall):
        return {"Best setting": f"none, since all {len(overall):,} tie"}
    if equals[1:]:
        return {"Best settings": f"a tie of {listing(equals)}"}
    words, second = [f"first on {best.first_places} of {len(solved)} instances"] * (len(solved) > 1), overall[1]
    if best.failed < second.failed:
        words.append(f"with fewer failed runs than {second.setting}")
    elif best.mean_gap is not None and second.mean_gap is not None:
        lead = 100 * (second.mean_gap - best.mean_gap) / (100 + second.mean_gap)
        size = f"{abs(lead):.2f}%" if abs(lead) >= 0.01 else "under 0.01%"
        words.append(f"{size} {'cheaper' if lead >= 0 else 'dearer'} than {second.setting} on average")
    rivals = [[row for _, row in places if row.setting in (best.setting, second.setting)] for places in solved]
    words += ["which is less than seeds differ by"] * (best.failed == second.failed and all(map(_is_close, rivals)))
    return {"Best setting": ", ".join([best.setting, *words])}


def _is_close(rows: list[Row]) -> bool:
    means = [row.mean for row in rows if row.mean is not None]
    return len(means) == 2 and abs(means[0] - means[1]) <= max(row.deviation or 0 for row in rows)


def ranking_sections(groups: Groups) -> list[Section]:
    ranked, overall, rows = _ranked(groups), _overall(groups), []
    for problem, places in ranked.items():
        for rank, row in places:
            best = min(groups[problem][row.setting], key=lambda one: one.cost).result
            name = Link(row.setting or "its plan", best.page) if best and best.page else row.setting
            figures = row.mean, row.gap_percent, row.best, row.deviation, row.runs, row.failed, row.seconds
            is_ranked = overall[1:] and row.mean is not None
            rows.append((problem, rank if is_ranked else None, name, *figures, row.lower_bound, row.currency))
    headings = "Instance", "Rank", "Setting", "Mean", "Gap %", "Best", "Deviation", "Runs", "Failed", "Seconds", "Bound"
    caption = "Means and deviations are over the seeds. A gap is from the best plan of any setting on that instance."
    table = with_currency((*headings, "Currency"), without_zeros(rows), AMOUNTS)
    sections: list[Section] = [Listing("On each instance", *table, caption, is_whole=True)]
    if overall[1:] and (solved := len(_solved(groups))) > 1:
        titles = "Setting", "Mean rank", "First places", "Mean gap %", "Failed runs"
        caption = "Without the instances for which no setting found a feasible plan." * (solved < len(groups))
        sections.insert(0, Listing("Over all instances", titles, without_zeros(overall), caption, is_whole=True))
    colours = {row.setting: colour_of(number) for number, row in enumerate(overall)}
    for problem, places in list(ranked.items())[:_MOST_CHARTED]:
        runs = {row.setting: groups[problem][row.setting] for _, row in places if row.mean is not None}
        sections += _charts(problem, runs, colours) if runs else []
    return sections


def _charts(problem: str, runs: dict[str, list[Outcome]], colours: dict[str, str]) -> list[Chart]:
    record = min(one.cost for own in runs.values() for one in own)

    def gap(cost: Any) -> Any:
        return 100 * (cost - record) / (record or 1)

    dots, curves, worst = [], [], 0.0
    for row, (setting, own) in enumerate(runs.items()):
        costs = {one.job: one.cost for one in own if one.cost < math.inf}
        texts = [hover({"folder": job, "cost": money(cost, currency_of(own))}) for job, cost in costs.items()]
        style = {
            "mode": "markers",
            "marker": {"color": colours[setting], "size": 11, "opacity": 0.7},
            "showlegend": False,
        }
        dots.append(
            {"x": [*map(gap, costs.values())], "y": [row] * len(costs), "hovertext": texts, "hoverinfo": "text"} | style
        )
        if row < _MOST_CURVES:
            seconds, means = mean_history(own)
            line = {"name": plain(setting), "mode": "lines", "line": {"shape": "hv", "color": colours[setting]}}
            curves.append({"x": seconds.tolist(), "y": gap(means).tolist()} | line)
            worst = max(worst, gap(max(costs.values())))
    spread = {"xaxis": axis(_GAP), "yaxis": named_rows(list(runs))}
    # The first plans are often so poor that they would flatten the rest.
    top = 3 * worst + 1
    over_time = {"xaxis": axis("seconds", rangemode="tozero"), "yaxis": axis(_GAP, range=[-top / 30, top])}
    legend = {"legend": LEGEND_ON_TOP, "showlegend": len(runs) > 1}
    return [
        Chart(f"Spread over seeds on {problem}", dots, spread, height_for(len(runs)), caption="A dot for each run."),
        Chart(f"Convergence on {problem}", curves, over_time | legend, caption="The mean over the seeds."),
    ]
