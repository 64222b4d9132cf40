"""A sweep's headlines, from runs that are made up."""

import pytest
from msgspec.structs import replace

from gpu_hlrp.cli.sweep.comparison import Outcome, Result, grouped
from gpu_hlrp.cli.sweep.page import findings
from gpu_hlrp.cli.sweep.ranking import ranking_sections
from gpu_hlrp.cli.sweep.scenarios import by_instance, scenario_sections
from gpu_hlrp.cli.sweep.summary import report_sweep
from gpu_hlrp.engine.outcome import Run
from gpu_hlrp.report.folder import Folder, Kind
from gpu_hlrp.report.terminal import Terminal
from gpu_hlrp.schema import Units

RUN = Run("eea", "cpu", 1, 1, 1, 1.0, "iterations")


def outcomes(costs, **currencies):
    """By overrides, a cost for each seed. None is a run that failed."""
    runs = [(words.split(), seed, cost) for words, own in costs.items() for seed, cost in enumerate(own)]
    made = []
    for job, (words, seed, cost) in enumerate(runs):
        units = Units(currency=currencies.get(words[0].partition("=")[2], "EUR"), emission_unit="kg")
        parts, measures = {"total": cost, "hubs": cost}, {"emissions": 5.0}
        result = cost and Result(True, parts, ["H"], RUN, units=units, measures=measures)
        made.append(Outcome(job, [*words, f"seed={seed}"], "in.json", 3 * (not cost), "no plan" * (not cost), result))
    return made


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ([[None], [None], [None]], {"Result": "no run found a feasible plan"}),
        ([[9.0], [9.0], [9.0]], {"Best setting": "none, since all 3 tie"}),
        ([[9.0], [8.0], [8.0]], {"Best settings": "a tie of solver=b, solver=c"}),
        ([[10.0], [9.0], [12.0]], {"Best setting": "solver=b, 10.00% cheaper than solver=a on average"}),
        ([[None], [9.0], [None]], {"Best setting": "solver=b, with fewer failed runs than solver=a"}),
        (
            [[90.0, 108.0], [95.0, 105.0], [200.0, 200.0]],
            {"Best setting": "solver=a, 1.00% cheaper than solver=b on average, which is less than seeds differ by"},
        ),
    ],
)
def test_a_winner_is_named_only_if_there_is_one(costs, expected):
    facts = findings(grouped(outcomes({f"solver={name}": own for name, own in zip("abc", costs, strict=True)})))
    assert {label: text for label, text in facts.items() if label != "Runs"} == expected


def test_an_instance_that_nobody_solved_gives_no_first_place():
    costs = {"x": (None, None), "y": (1.0, 2.0), "z": (1.0, 2.0)}
    runs = {
        f"instance={name} solver={solver}": [own[k]] for name, own in costs.items() for k, solver in enumerate("ab")
    }
    facts = findings(groups := grouped(outcomes(runs, z="USD")))
    assert facts["Runs"] == "6, of which 2 found no feasible plan" and "first on 2 of 2" in facts["Best setting"]
    overall, each, *_ = ranking_sections(groups)
    assert [row[:3] for row in overall.rows] == [["solver=a", 1, 2], ["solver=b", 2, 0]]
    assert [(row[1], row[-1]) for row in each.rows][::2] == [(None, None), (1, "EUR"), (1, "USD")]


@pytest.mark.parametrize(
    ("costs", "cheapest"),
    [((5.0, 5.0, 5.0), "all 3 tie"), ((5.0, 6.0, 5.0), "a tie of count=1, count=3"), ((6.0, 5.0, None), "count=2")],
)
def test_scenarios_that_tie_are_all_the_cheapest(costs, cheapest):
    groups = grouped(outcomes({f"scenario.count={count}": [cost] for count, cost in enumerate(costs, 1)}))
    assert findings(groups)["Cheapest"] == f"{cheapest}, at 5.00 EUR"
    plans, chart, _, parts = scenario_sections(by_instance(groups)["in.json"], "")
    assert {"Total (EUR)", "Difference (EUR)", "Emissions (kg)", "Hubs (EUR)"} <= {*plans.headings, *parts.headings}
    assert chart.layout["xaxis"]["title"]["text"] == "cost (EUR)"


def test_scenarios_close_to_the_cheapest_are_named():
    runs = outcomes({f"scenario.count={count}": [cost] for count, cost in enumerate((100.9, 100.0, 101.1), 1)})
    assert findings(grouped(runs))["Within 1% of it"] == "count=1"


def test_the_lowest_price_is_no_winner():
    runs = outcomes({"scenario.carbon_price=0": [5.0], "scenario.carbon_price=3": [20.0]})
    runs = [replace(one, result=replace(one.result, scenario={"carbon_price": 3 * one.job})) for one in runs]
    assert findings(grouped(runs)) == {"Runs": "2", "Scenarios": "2", "Open in every scenario": "H"}


def test_the_terminal_says_what_the_page_does(tmp_path, capsys):
    report_sweep(outcomes({"solver=a": [9.0], "solver=b": [9.0]}), Folder(tmp_path, Kind.SWEEP), Terminal())
    for text in capsys.readouterr().out, (tmp_path / "report.html").read_text(encoding="utf-8"):
        assert "none, since all 2 tie" in text and "Mean (EUR)" in text


@pytest.mark.parametrize(("short", "words"), [(0, ""), (1, "1 of the 3 searches was"), (3, "3 of the 3 searches were")])
def test_searches_that_were_too_short_are_counted(tmp_path, capsys, short, words):
    runs = outcomes({f"scenario.count={count}": [5.0 + count] for count in (1, 2, 3)})
    runs = [replace(one, result=replace(one.result, run=replace(RUN, too_short=one.job < short))) for one in runs]
    report_sweep(runs, Folder(tmp_path, Kind.SWEEP), Terminal())
    for text in capsys.readouterr().out, (tmp_path / "report.html").read_text(encoding="utf-8"):
        assert (f"{words} too short to trust." in text) == bool(short)
