"""The part of a sweep's page that compares the scenarios of an instance."""

import math
from collections import Counter, defaultdict
from typing import Any

from ...engine.outcome import CLOSE
from ...errors import listing
from ...report.charts import LEGEND_ON_TOP, axis, bars, height_for, hover, named_rows, plain
from ...report.drawing import PALETTE, colour_of
from ...report.page import Chart, Link, Listing, Section, without_zeros
from ...report.words import MEASURES, hubs_in_words, in_unit, in_words, money, resized, spelled
from ...schema import Units
from .comparison import Groups, Outcome, Result, parts_of
from .trade_offs import trade_off_charts

Scenarios = dict[str, Outcome]  # the best run of each
_MOST_HUBS_ACROSS = 12  # whose names fit a narrow window; more get a row each


def by_instance(groups: Groups) -> dict[str, Scenarios]:
    """Only those that have several: the costs and the ids of different instances have nothing in common."""
    found = defaultdict[str, Scenarios](dict)
    for problem, settings in groups.items():
        instance, scenario = parts_of(problem)
        found[instance][scenario] = min((one for own in settings.values() for one in own), key=lambda one: one.cost)
    return {instance: scenarios for instance, scenarios in found.items() if len(scenarios) > 1}


def scenario_facts(scenarios: Scenarios) -> dict[str, str]:
    facts = {"Scenarios": str(len(scenarios))}
    if (results := _results(scenarios)) and not _differ_in_terms(results):
        least = min(scenarios[name].cost for name in results)
        cheapest = [name for name in results if math.isclose(scenarios[name].cost, least)]
        which = f"a tie of {listing(cheapest)}" if cheapest[1:] else cheapest[0]
        which = f"all {len(cheapest):,} tie" if len(cheapest) == len(scenarios) else which
        close = [name for name in results if name not in cheapest and scenarios[name].cost <= (1 + CLOSE) * least]
        facts["Cheapest" if len(results) > 1 else "The only feasible one"] = (
            f"{which}, at {money(least, _units(results).currency)}"
        )
        facts |= {f"Within {CLOSE:.0%} of it": listing(close)} if close else {}
    return facts | (_hub_facts(scenarios) if len(results) > 1 else {})


def _differ_in_terms(results: dict[str, Result]) -> bool:
    """In prices or in volume, and not only in what a planner can choose. The lowest total is then no winner."""
    terms = [
        {key: value for key, value in one.scenario.items() if key.endswith(("_cost", "_price", "flow_scale"))}
        for one in results.values()
    ]
    return any(own != terms[0] for own in terms)


def _units(results: dict[str, Result]) -> Units:
    """The scenarios of an instance share them."""
    return next(iter(results.values())).units


def _hub_facts(scenarios: Scenarios) -> dict[str, str]:
    results = _results(scenarios)
    uses = Counter(hub for result in results.values() for hub in result.open_hubs)
    always = [hub for hub, count in uses.items() if count == len(results)]
    scope = "scenario" if len(results) == len(scenarios) else "feasible scenario"
    return {f"Open in every {scope}": listing(always, 20) or "no hub"} if uses else {}


def scenario_sections(scenarios: Scenarios, suffix: str) -> list[Section]:
    """The suffix tells their titles from another instance's."""
    if not (results := _results(scenarios)):
        return []
    parts = [part for part in _parts(results) if any(one.cost.get(part) for one in results.values())]
    sections: list[Section] = [_best_plans(scenarios, results), *trade_off_charts(results)]
    sections += [_cost_chart(results, parts), *([_hub_chart(results)] if _hub_facts(scenarios) else [])]
    sections.append(_cost_table(results, parts))
    return [section._replace(title=section.title + suffix) for section in sections]


def _best_plans(scenarios: Scenarios, results: dict[str, Result]) -> Listing:
    first_name, first = next(iter(results.items()))
    amounts = (in_unit(heading, first.units.currency) for heading in ("Total", "Difference"))
    headings = "Scenario", "Folder", *amounts, "Difference %", "Opened", "Shut", "Resized"
    titles = MEASURES | {"emissions": in_unit(MEASURES["emissions"], first.units.emission_unit)}
    further = *titles.values(), "Open hubs"
    rows: list[tuple[Any, ...]] = []
    for name, outcome in scenarios.items():
        if (one := results.get(name)) is None:
            rows.append((name, outcome.job, "no plan", *[None] * (len(headings) + len(further) - 3)))
            continue
        more = outcome.cost - first.cost["total"]
        opened, shut = (
            [hub for hub in this.open_hubs if hub not in that.open_hubs] for this, that in ((one, first), (first, one))
        )
        change = (more, 100 * more / (first.cost["total"] or 1), listing(opened, 10), listing(shut, 10))
        measures = (_measure(one, key) for key in MEASURES)
        figures = resized(first.sizes, one.sizes), *measures, hubs_in_words(one.open_hubs, one.sizes, 20)
        rows.append((Link(name, one.page) if one.page else name, outcome.job, outcome.cost, *change, *figures))
    caption = f"Differences are from the first, {first_name}."
    caption += " Prices or volumes differ, so a lower total need not be a better network." * _differ_in_terms(results)
    return Listing("Best plans", (*headings, *further), without_zeros(rows), caption, is_whole=True)


def _measure(result: Result, key: str) -> float | str | None:
    if (value := result.measures.get(key)) is None or key == "emissions":
        return value
    return f"{in_words(key, value)} {result.promise * (key == 'on_time')}".strip()


def _cost_table(results: dict[str, Result], parts: list[str]) -> Listing:
    currency = _units(results).currency
    headings = "Scenario", *(in_unit(spelled(part).capitalize(), currency) for part in (*parts, "total"))
    rows = [(name, *map(one.cost.get, (*parts, "total"))) for name, one in results.items()]
    return Listing("Costs in figures", headings, without_zeros(rows), is_whole=True)


def _results(scenarios: Scenarios) -> dict[str, Result]:
    return {name: one.result for name, one in scenarios.items() if one.result and one.result.feasible}


def _parts(results: dict[str, Result]) -> list[str]:
    return list(dict.fromkeys(part for result in results.values() for part in result.cost if part != "total"))


def _cost_chart(results: dict[str, Result], parts: list[str]) -> Chart:
    traces, currency = [], _units(results).currency
    for number, part in enumerate(parts):
        costs = [result.cost.get(part, 0.0) for result in results.values()]
        texts = [hover({part: money(cost, currency)}) for cost in costs]
        traces.append(bars(costs, colour_of(number), name=spelled(part), hovertext=texts))
    totals = [result.cost["total"] for result in results.values()]
    labels = {"text": [f" {total:,.2f}" for total in totals], "textposition": "middle right", "hoverinfo": "skip"}
    traces.append({"x": totals, "y": list(range(len(totals))), "mode": "text", "showlegend": False, **labels})
    layout = {
        "xaxis": axis(plain(in_unit("cost", currency)), range=[0, 1.12 * max(totals)]),
        "yaxis": named_rows(list(results)),
    }
    layout |= {"legend": LEGEND_ON_TOP}
    return Chart("Cost by part", traces, layout | {"barmode": "stack"}, height_for(len(results)), True)


def _hub_chart(results: dict[str, Result]) -> Chart:
    uses = Counter(hub for result in results.values() for hub in result.open_hubs)
    hubs = {hub: place for place, (hub, _) in enumerate(uses.most_common())}
    traces, is_upright = [], len(hubs) > max(_MOST_HUBS_ACROSS, len(results))
    for is_steady, label, colour in ((True, "open throughout", PALETTE[2]), (False, "open here", PALETTE[0])):
        dots: list[tuple[Any, ...]] = [
            (hubs[hub], row, hover({"hub": hub, "size": result.sizes.get(hub), "scenario": name}))
            for row, (name, result) in enumerate(results.items())
            for hub in result.open_hubs
            if (uses[hub] == len(results)) == is_steady
        ]
        trace = dict(zip((*("yx" if is_upright else "xy"), "hovertext"), zip(*dots, strict=True), strict=False))
        style = {"color": colour, "size": 16, "symbol": "square"}
        traces.append(trace | {"mode": "markers", "marker": style, "name": label, "hoverinfo": "text"})
    columns, rows = ([*results], [*hubs]) if is_upright else ([*hubs], [*results])
    across = axis(tickvals=list(range(len(columns))), ticktext=list(map(plain, columns)), zeroline=False)
    layout = {"xaxis": across, "yaxis": named_rows(rows), "legend": LEGEND_ON_TOP, "showlegend": True}
    return Chart("Open hubs", traces, layout, height_for(len(rows)), True)
