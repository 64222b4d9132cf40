"""The saving's headline, its cards and its tables say the same."""

from html import unescape
from pathlib import Path

import pytest
from msgspec.structs import replace

import gpu_hlrp
from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.outcome import Run, placed
from gpu_hlrp.engine.run import Effort
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.report.comparison import Today, saving, saving_steps
from gpu_hlrp.report.contest import best_of
from gpu_hlrp.report.doubts import doubt_about
from gpu_hlrp.report.plan_page import plan_page

RUN = Run("eea_plus", "cpu", 1, 9, 9, 1.0, "seconds")
HUBS = {"West": 0, "Mid": 50, "East": 100}
CUSTOMERS = {"a": 5, "b": 10, "c": 90, "d": 95}


@pytest.fixture
def road(load):
    hubs = [{"id": name, "x": x, "y": 0, "fixed_cost": 10} for name, x in HUBS.items()]
    customers = [{"id": name, "x": x, "y": 0, "demand": 4} for name, x in CUSTOMERS.items()]
    return load({"hubs": hubs, "customers": customers, "vehicle": {"capacity": 8}})


@pytest.fixture
def priced(road, saved):
    def plan(**routes):
        """Each hub's routes, with spaces between."""
        stated = [
            {"hub": hub, "kind": "delivery", "stops": [*one]} for hub, own in routes.items() for one in own.split()
        ]
        path = saved({"format": "gpu-hlrp/plan/1", "open_hubs": [*routes], "routes": stated}, "plan.json")
        return placed(replace(gpu_hlrp.check(road, path), run=RUN), road)

    return plan


def savings_in(today, plan):
    return [row[2] for row in saving_steps(today, plan)[1]][1:]


def test_an_extra_cost_is_a_negative_saving_everywhere(road, priced):
    before, rerouted, plan = priced(West="a b", East="cd"), priced(West="ab", East="cd"), priced(Mid="ab cd")
    today = Today(before, "", (rerouted, rerouted))
    assert saving(today, plan, "€") == {
        "Saving": "-120.00 € (-171.4%), so the proposal costs more",
        "Today": "70.00 €",
        "From better routes": "10.00 €",
        "From other hubs": "-130.00 €",
    }
    assert savings_in(today, plan) == [10, 0, -130]
    assert PROBLEM.all_tables(road, plan, today)["comparison"][1][-1] == ["total", 70, 190, -120]


@pytest.mark.parametrize("broken", ["today", "the proposal"])
def test_an_unknown_saving_is_stated_nowhere(road, priced, broken):
    overloaded, middling, good = priced(Mid="abcd"), priced(Mid="ab cd"), priced(West="ab", East="cd")
    before, plan = (overloaded, good) if broken == "today" else (priced(Mid="a b c d"), overloaded)
    today = Today(before, "", (middling, middling))
    facts, tables = saving(today, plan, None), PROBLEM.all_tables(road, plan, today)
    assert [*facts] == ["Saving", "Today"] and facts["Saving"] == f"unknown, since {broken} is infeasible"
    assert {row[3] for row in tables["comparison"][1]} == {*savings_in(today, plan)} == {None}
    page = plan_page(PROBLEM, road, plan, tables, PROBLEM.drawing(road, plan, tables), today).decode()
    assert unescape(page).partition("</main>")[0].count(">Saving<") == 1


def test_a_proposal_that_leaves_a_hub_idle_changes_the_hubs(priced):
    before, plan = priced(West="a", Mid="bc", East="d"), priced(West="ab", Mid="", East="cd")
    assert savings_in(Today(before, "", (before, before)), plan) == [0, 0, 140]
    assert PROBLEM.changes(before, plan)["Hubs left idle"] == "Mid"
    assert savings_in(Today(plan, "", (plan, plan)), before) == [0, -140, 0]


def test_the_better_allocation_leaves_no_hub_idle(road, priced, saved):
    """At best, Mid would have nobody. While it keeps b, c can still go from West to East."""
    table = saved("customer,hub\na,West\nb,Mid\nc,West\nd,East\n", "today.csv")
    today = PROBLEM.today(road, Path(table), Effort(Hardware("numpy"), Stop(iterations=2)), True)
    assert today.improved[-1].routes and not today.improved[-1].idle_hubs
    assert savings_in(today, priced(West="ab", East="cd")) == [0, 160, 80]
    plan, _ = best_of(PROBLEM, road, priced(Mid="ab cd"), today, may_replace=True)
    assert plan.open_hubs == ["West", "East"] and plan.cost.total == 60
    assert not any(one.idle_hubs for one in plan.alternatives)


def test_changes_of_truck_count_as_better_routes(load, saved):
    """West's flow to East can ride on the two trucks that run anyway, which spares one of 100."""
    hubs = [{"id": name, "x": x, "y": 0} for name, x in HUBS.items()]
    customers = [{"id": name.lower(), "x": x, "y": 0} for name, x in HUBS.items()]
    flows = [["west", "mid", 1], ["mid", "east", 1], ["west", "east", 1]]
    keys = {"flows": flows, "vehicle": {"capacity": 9, "pickup_cost": 9}, "line_haul": {"capacity": 9, "via": True}}
    instance = load({"hubs": hubs, "customers": customers} | keys)
    table = saved("customer,hub\nwest,West\nmid,Mid\neast,East\n", "today.csv")
    today = PROBLEM.today(instance, Path(table), Effort(Hardware("numpy"), Stop(iterations=20)), True)
    assert not today.plan.via and "no flow changes trucks" in today.remark
    assert savings_in(today, today.improved[-1]) == [100, 0, 0]


def test_a_search_that_lost_to_today_says_so(road, priced):
    before, found = priced(West="ab", East="cd"), priced(West="ab", Mid="cd")
    plan, today = best_of(PROBLEM, road, found, Today(before, "", (before, before)), may_replace=True)
    assert plan.routes == before.routes and [one.routes for one in plan.alternatives] == [found.routes]
    assert saving(today, plan, None)["Saving"] == "none found: the search lost to today's hubs by 116.67%"
    assert doubt_about(plan, today).startswith("The search was too short to trust. It lost to today's hubs")


def test_another_solver_keeps_its_plan_and_says_that_it_lost(road, priced):
    before, found = priced(West="ab", East="cd"), priced(West="ab", Mid="cd")
    plan, today = best_of(PROBLEM, road, found, Today(before), may_replace=False)
    assert plan is found and doubt_about(plan, today).startswith("The search lost to today's hubs by 116.67%")


def test_a_search_has_not_lost_to_hubs_that_the_scenario_forbids(road, priced):
    before, found = priced(West="ab", East="cd"), priced(West="ab", Mid="cd")
    plan, today = best_of(PROBLEM, road.what_if(force_shut="East"), found, Today(before), may_replace=True)
    assert plan.routes == found.routes and not today.defeat and not doubt_about(plan, today)


def test_todays_hubs_are_an_alternative_to_a_plan_that_beats_them(road, priced):
    before, found = priced(West="ab", Mid="cd"), priced(West="ab", East="cd")
    plan, today = best_of(PROBLEM, road, found, Today(before), may_replace=True)
    assert [one.open_hubs for one in plan.alternatives] == [["West", "Mid"]] and not today.defeat
