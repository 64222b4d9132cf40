"""How sure a report is of its hubs and its search."""

import signal
from html import unescape

import pytest
from docks import dock
from msgspec.structs import replace
from networks import network
from supplied import two_depots, two_depots_plan

import gpu_hlrp
from gpu_hlrp.engine.outcome import Run, placed, with_alternatives
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.report.terminal import Terminal

RUN = Run("eea_plus", "cpu", 1, 9, 9, 1.0, "seconds")
RENTS = {"Home": 0, "A": 500, "B": 300, "C": 200, "A2": 505, "B2": 320, "B3": 380}
SHORT = "The search was too short to trust."


@pytest.fixture
def planned(load, saved):
    """Plans that differ only in their rents. The first has the others as its alternatives."""

    def plan(*hub_sets, run=RUN, **keys):
        hubs = [{"id": hub, "x": 0, "y": 0, "fixed_cost": rent, "required": not rent} for hub, rent in RENTS.items()]
        customers = [{"id": "c", "x": 0, "y": 0, "demand": 1}]
        instance = load({"hubs": hubs, "customers": customers, "vehicle": {"capacity": 1}} | keys)
        stated = {"format": "gpu-hlrp/plan/1", "routes": [{"hub": "Home", "kind": "delivery", "stops": ["c"]}]}
        best, *others = (
            gpu_hlrp.check(instance, saved(stated | {"open_hubs": ["Home", *own.split()]}, "plan.json"))
            for own in hub_sets
        )
        return with_alternatives(placed(replace(best, run=run), instance), others)

    return plan


def page_of(plan, tmp_path):
    plan.report(tmp_path / "page.html")
    return unescape((tmp_path / "page.html").read_text(encoding="utf-8").partition("</main>")[0])


def test_each_hub_is_judged_by_the_cheapest_plan_that_differs_in_it(planned, tmp_path):
    plan = planned("A B C", "A2 B C", "A B2 C", "A2 B3 C")
    tables = plan.tables()
    assert tables["hub_estimates"].astype(object).fillna(0).values.tolist() == [
        ["A", "shut", "toss-up", 5, 1, "A2", 5],
        ["B", "shut", "slightly ahead", 20, 2, "B2", 20],
        ["Home", "shut", "required", 0, 0, 0, 0],
        ["C", "shut", "untested", 0, 0, 0, 0],
        ["A2", "open", "toss-up", 5, 1, "A", 5],
        ["B2", "open", "slightly behind", 20, 2, "B", 20],
        ["B3", "open", "behind", 85, 3, 0, 0],
    ]
    assert tables["alternatives"].values.tolist()[2] == [3, 1085, 85, "A2, B3", "A, B", ""]
    page = page_of(plan, tmp_path)
    assert "<dt>Toss-ups</dt><dd>A (open); A2 (closed)</dd>" in page and SHORT not in page
    assert "<dt>In every plan found within 1%</dt><dd>B, Home; C (untested)</dd>" in page
    assert "kept 3 plans with other hubs, 1 within 1%" in page


def test_with_no_close_plan_no_hub_is_called_safe(planned):
    plan = planned("A B C", "A B2 C")
    assert PROBLEM.certainty(plan.sites, plan) == {"Next best hubs found": "cost 2.0% more"}


def test_a_network_with_sources_and_sizes_has_its_alternatives_too(load, saved):
    instance = load(two_depots(coverage=None))
    plan = gpu_hlrp.check(instance, saved(two_depots_plan(), "plan.json"))
    other = replace(plan, open_hubs=["West", "Spare"], sizes={"West": "small"})
    row = with_alternatives(plan, [other]).tables()["alternatives"].values.tolist()[0]
    assert row[3:] == ["Spare", "East (small)", "West (large → small)"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "No feasible plan with other hubs was kept. So other hubs may be as good"),
        ({"run": None}, "priced without a search"),
        ({"run": replace(RUN, solver="maco")}, "The solver maco keeps no plans with other hubs"),
        ({"run": replace(RUN, too_short=True)}, "too short to compare these hubs with others"),
        ({"open_hubs": 1}, "They were given, so no others were tried."),
    ],
)
def test_without_alternatives_the_page_says_why(planned, tmp_path, changes, cause):
    page = page_of(planned("", **changes), tmp_path)
    assert cause in page and "In every plan" not in page


def test_a_short_search_is_named_and_judges_no_hub(planned, tmp_path, capsys):
    plan = planned("A B C", "A2 B C", "A B3 C", run=replace(RUN, too_short=True))
    assert {*plan.tables()["hub_estimates"].verdict} == {"unsure", "untested", "required"}
    assert f'<ul role="alert"><li>{SHORT}' in (page := page_of(plan, tmp_path)) and "In every plan" not in page
    Terminal().summarise(PROBLEM, plan.sites, plan)
    assert SHORT in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
@pytest.mark.parametrize("document", [network(2, 30, 8, flows="sparse", distances="plane", forbidden=False), dock(0)])
def test_a_search_is_too_short_by_the_work_that_it_has_done(load, document):
    plans = [gpu_hlrp.solve(load(document), hardware="cpu", islands=1, iterations=count) for count in (2, 400)]
    assert [plan.run.too_short for plan in plans] == [True, False]


@pytest.mark.slow
def test_a_long_cooling_that_is_interrupted_is_too_short_however_much_it_has_done(load):
    def interrupt(status):
        if status.iterations > 2000 and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    sent, document = [], network(2, 30, 1, flows="sparse", distances="plane", forbidden=False, slack=4)
    settings = {"hardware": "cpu", "islands": 1, "proposals": 16, "iterations": 10**6}
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    try:
        run = gpu_hlrp.solve(load(document), progress=interrupt, **settings).run
    finally:
        signal.signal(signal.SIGINT, before)
    assert run.stopped_by == "interrupt" and run.too_short
