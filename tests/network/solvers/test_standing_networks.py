"""`compare=` and `outage`, with sources, sizes, closing costs and floors."""

from pathlib import Path

import numpy as np
import pytest
from spreadsheets import records_in
from supplied import two_depots, two_depots_plan

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.run import Effort
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.solvers.outage import outage
from gpu_hlrp.network.solvers.standing import with_fitting_sizes
from gpu_hlrp.report.comparison import Today, saving, saving_steps

QUICK = "hardware=numpy", "stop.iterations=2"
EFFORT = Effort(Hardware("numpy"), Stop(iterations=2), 1)
STRICT = {"distance": 10, "share": 0.95}  # which no plan reaches
LARGE = {"West": "large", "East": "large"}


def today_of(instance, source, in_steps=True):
    return PROBLEM.today(instance, Path(source), EFFORT, in_steps)


def test_todays_plan_is_priced_although_it_misses_the_floors(load, saved):
    instance = load(two_depots(coverage=STRICT))
    today = today_of(instance, path := saved(two_depots_plan(sizes=LARGE), "plan.json"), in_steps=False)
    assert today.plan.feasible and today.plan.cost == gpu_hlrp.check(instance, path).cost
    assert "hub East handles 4, under its min_load of 9" in today.remark and "coverage of 0.95" in today.remark
    assert saving(today, today.plan, None)["Covered today"] == "87.5%"


def test_another_size_counts_as_another_hub(load, saved):
    instance = load(two_depots())
    before, after = (
        today_of(instance, saved(plan, "plan.json"), in_steps=False).plan
        for plan in (two_depots_plan(sizes=LARGE), two_depots_plan())
    )
    assert [row[2] for row in saving_steps(Today(before, "", (before, before)), after)[1]] == [0, 0, 0, 26]
    assert PROBLEM.changes(before, after)["Hubs resized"] == "East (large → small)"


def test_a_list_of_hubs_may_state_sizes(load):
    instance = load(two_depots())
    today = today_of(instance, "West,East:large")
    assert today.plan.feasible and today.plan.sizes["East"] == "large" and today.plan.cost.closing == 32
    assert "the best is assumed: West (" in today.remark
    with pytest.raises(InputError, match="compare: hub East: unknown size 'big'; it has small, large"):
        today_of(instance, "West,East:big")


def test_a_list_of_hubs_that_cannot_reach_the_coverage_has_a_price(load):
    today = today_of(load(two_depots()), "West")
    assert today.plan.feasible and today.plan.covered == 0.75 and "under the coverage of 0.8" in today.remark


def test_a_given_allocation_is_offered_the_sizes_that_suit_it(load):
    instance = load(two_depots())
    offered = with_fitting_sizes(instance, np.array([0, 0, 1, 1])).hubs.sizes
    assert [[size.id for size in own] for own in offered] == [["large"], ["small"], []]


@pytest.mark.slow
@pytest.mark.parametrize("periods", [None, [{"id": "usual"}, {"id": "peak", "flow_scale": 0.9}]])
def test_todays_plan_keeps_its_sizes_when_it_is_routed_anew(load, saved, periods):
    trunks = [{"source": "Port", "stops": [hub]} for hub in LARGE]
    plan = two_depots_plan(sizes=LARGE, sourcing=[["Port", hub] for hub in LARGE], trunks=trunks)
    today = today_of(load(two_depots(periods=periods)), saved(plan, "plan.json"))
    for step in today.improved:
        assert step.feasible and step.sizes == LARGE and {source for source, _ in step.sourcing} == {"Plant"}


@pytest.mark.slow
@pytest.mark.parametrize("size", ["", "large"])
def test_todays_assignments_are_routed_with_sizes_and_sources(load, saved, size):
    table = saved(f"customer,hub,size\na,West,\nb,West,\nc,East,{size}\nd,East,\n", "today.csv")
    plan = today_of(load(two_depots(coverage=STRICT)), table).plan
    assert plan.feasible and plan.sizes == {"West": "large", "East": size or "small"}
    assert plan.cost.trunk == pytest.approx(44) and plan.cost.closing == 32


def test_in_an_outage_sizes_and_leases_stay_but_the_floors_go(cli, saved, tmp_path):
    done = cli("outage", saved(two_depots()), saved(two_depots_plan(), "plan.json"), *QUICK, "output=out")
    assert done.returncode == 0, done.stderr
    west, east = records_in(tmp_path / "out/outages.csv")
    assert (west["hub"], west["cost"], west["fixed_cost"]) == ("West", "", "40.0") and "a" in west["unserved"]
    assert (east["fixed_cost"], east["closing_cost"], east["covered"]) == ("10.0", "3.0", "0.75")
    without = gpu_hlrp.check(gpu_hlrp.read(tmp_path / "instance.json"), tmp_path / "out/without-2.json")
    assert without.cost.total == pytest.approx(float(east["cost"])) and without.cost.closing == 35
    assert "75.0%" in done.stdout


def test_an_outage_keeps_what_it_can_of_the_coverage(load, saved):
    """It would be cheaper to serve all from West."""
    hubs = [{"id": name, "x": x, "y": 0} for name, x in (("West", 0), ("East", 100), ("Spare", 110))]
    instance = load(two_depots(hubs=hubs, inbound_cost=9, coverage={"distance": 10, "share": 1}))
    routes = [
        {"hub": hub, "kind": "delivery", "stops": [stop]}
        for stop, hub in zip("abcd", ("West", *LARGE, "Spare"), strict=True)
    ]
    plan = two_depots_plan(open_hubs=[*LARGE, "Spare"], routes=routes, sizes={})
    without = outage(PROBLEM, instance, gpu_hlrp.check(instance, saved(plan, "plan.json")), "Spare", EFFORT).plan
    assert without.feasible and without.covered == 0.875


@pytest.mark.slow
def test_a_sweep_plots_what_a_coverage_costs(cli, saved, tmp_path):
    done = cli("-m", saved(two_depots()), "scenario.coverage_share=0.1,0.8", *QUICK, "report=false", "output=out")
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Cost against coverage" in page and "<td>87.5%</td>" in page and "West (large)" in page
