"""`eea_plus` with whole trucks and periods, and what the other solvers make of those keys."""

import math

import numpy as np
import pytest
from cases import first
from networks import HEURISTICS, LEAN, on_a_line, three_towns
from rule_mixes import unobstructed
from ruled_networks import DATA_KEYS, JOINT_MIXES, fleeted, hauled
from searches import agreed_plan, agreed_verdict, searched
from twins import PeriodsTwin, Twin

from gpu_hlrp import Evaluator, InputError, solve
from gpu_hlrp.network.model.plan.pricing import price

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
EVERY_KEY, TRUCKS, PERIODS = JOINT_MIXES
MIXES = first(1, [(mix,) for mix in JOINT_MIXES])
WITH_VIA = {"capacity": 10, "fixed_cost": 30, "via": True}


def with_fleet_keys(seed, customers):
    return hauled(seed, document=fleeted(seed, customers))


@pytest.mark.parametrize("keys", MIXES)
def test_it_finds_the_optimum_of_small_networks(load, keys):
    cases = unobstructed(load, hauled, range(10), customers=4, keys=keys)
    assert len(cases) > 6
    for document, instance in cases:
        plan, optimum = solve(instance, hardware="cpu", iterations=3000, islands=1), PeriodsTwin(document).optimum()
        assert (plan.cost.total if plan.feasible else math.inf) == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize(("generate", "seeds"), first(1, [(hauled, range(20)), (with_fleet_keys, (4, 10))]))
def test_the_search_prices_and_judges_its_plan_as_float64_does(load, generate, seeds):
    cases = unobstructed(load, generate, seeds, customers=12)
    verdicts = [agreed_verdict(own, "cpu", steps, PeriodsTwin(one)) for one, own in cases for steps in (1, 200)]
    assert np.mean(verdicts) > 0.6


@pytest.mark.parametrize(("generate", "seed"), first(1, [(hauled, 2), (with_fleet_keys, 10)]))
def test_one_plan_on_all_hardware(load, hardware, generate, seed):
    assert agreed_plan(load(generate(seed, 9)), hardware, iterations=12, islands=2).routes


@pytest.mark.parametrize(("late_cost", "via"), [(0, [("W", "E", "M")]), (100, [])])
def test_a_thin_lane_is_merged_unless_that_makes_it_late(load, late_cost, via):
    night = {"hours": 4, "speed": 50, "sort_time": 1, "late_cost": late_cost}
    assert solve(load(three_towns(line_haul=WITH_VIA, overnight=night)), hardware="numpy", iterations=20).via == via


def test_a_pair_with_no_road_goes_through_a_hub_that_serves_nobody(load):
    document = three_towns(line_haul=WITH_VIA, flows=[["w", "e", 4]])
    document["hubs"][1] |= {"required": False, "fixed_cost": 5}
    distance = Twin(document).distance
    document["distances"] = [[None if {a, b} == {0, 2} else distance(a, b) for b in range(6)] for a in range(6)]
    plan = solve(load(document), hardware="numpy", iterations=60, islands=1)
    assert plan.feasible and plan.via == [("W", "E", "M")] and plan.open_hubs == ["W", "M", "E"]


def test_hubs_are_chosen_for_a_peak_that_costs_nothing(load):
    hubs = [{"id": "small", "x": 60, "y": 0, "capacity": 6}, {"id": "large", "x": 0, "y": 0, "capacity": 20}]
    document = on_a_line() | {"hubs": hubs, "open_hubs": 1}
    periods = [{"id": "usual"}, {"id": "peak", "weight": 0, "flow_scale": 2}]
    plans = [
        solve(load(document | {"periods": own}), hardware="numpy", iterations=10) for own in (periods[:1], periods)
    ]
    assert [(plan.open_hubs, plan.cost.total) for plan in plans] == [(["small"], 120), (["large"], 240)]


def test_a_start_is_never_made_worse(load):
    instance = load(hauled(2, 30, 5))
    good = solve(instance, hardware="cpu", iterations=3000, islands=1)
    again = solve(instance, hardware="cpu", iterations=1, islands=1, start=good)
    assert again.feasible and again.cost.total <= good.cost.total * (1 + 1e-9)


@pytest.mark.parametrize("solver", HEURISTICS)
def test_every_solver_weighs_the_keys_that_change_only_the_data(load, solver):
    document = hauled(0, 6, keys=DATA_KEYS)
    instance = load(document)
    search = searched(instance, "numpy", 3, solver, **LEAN.get(solver, {}))
    plan = price(instance, search.design())
    assert plan.cost.total == pytest.approx(Twin(document).price(plan), rel=1e-12)
    assert search.best().cost == pytest.approx(plan.cost.total, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_milp_proves_the_optimum_with_direct_trucks(load, seed):
    document = hauled(seed, 4, keys=TRUCKS)
    plan = solve(load(document), "milp", "numpy", warm_up=1)
    assert [plan.cost.total, plan.run.lower_bound] == pytest.approx([Twin(document).optimum()] * 2, rel=1e-5)


@pytest.mark.parametrize(
    ("solver", "keys", "refused"),
    [
        ("eea", {}, "line_haul"),
        ("milp", {"line_haul": WITH_VIA}, "line_haul_via"),
        ("milp", {"periods": [{"id": "a"}]}, "periods"),
    ],
)
def test_the_other_solvers_refuse_the_rest_by_name(load, solver, keys, refused):
    instance = load(three_towns(**keys))
    with pytest.raises(InputError, match=f"^solver={solver} cannot honour {refused}; use solver=eea_plus$"):
        solve(instance, solver)
    with pytest.raises(InputError, match=r"^Evaluator cannot honour line_haul"):
        Evaluator(instance)
