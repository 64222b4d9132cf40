"""`eea_plus` with a promise from door to door and trucks that come back, and what the other solvers make of them."""

import math

import pytest
from networks import three_towns
from rule_mixes import unobstructed
from ruled_networks import JOINT_MIXES, NIGHT_KEYS, fleeted, hauled, sourced
from searches import agreed_plan, agreed_verdict
from twins import PeriodsTwin, Twin

from gpu_hlrp import Evaluator, InputError, solve
from gpu_hlrp.network import PROBLEM

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
EVERY_KEY = (*JOINT_MIXES[0], *NIGHT_KEYS)
DOOR_TO_DOOR = {"hours": 4.5, "speed": 50, "spoke_speed": 2, "sort_time": 0.25, "late_cost": 1000}
RETURNING = {"capacity": 10, "fixed_cost": 30, "via": True, "round_trips": True}


@pytest.mark.slow
def test_it_finds_the_optimum_of_small_networks(load):
    cases = unobstructed(load, hauled, range(10), customers=4, keys=EVERY_KEY)
    assert len(cases) > 6
    for document, instance in cases:
        plan, optimum = solve(instance, hardware="cpu", iterations=3000, islands=1), PeriodsTwin(document).optimum()
        assert (plan.cost.total if plan.feasible else math.inf) == pytest.approx(optimum, rel=1e-5)


@pytest.mark.slow
def test_the_search_prices_and_judges_its_plan_as_float64_does(load):
    cases = [instance for _, instance in unobstructed(load, hauled, range(20), customers=12, hubs=4, keys=EVERY_KEY)]
    verdicts = [agreed_verdict(one, "cpu", steps) for one in cases for steps in (1, 200)]
    assert sum(verdicts) > 0.6 * len(verdicts)


@pytest.mark.parametrize("keys", [EVERY_KEY, ("overnight", "spoke_speed"), ("line_haul", "round_trips")])
def test_so_it_does_as_plain_python(load, keys):
    assert agreed_verdict(load(hauled(2, 6, keys=keys)), "numpy", 4)


def test_so_it_does_with_route_rules_and_a_first_echelon(load):
    documents = [fleeted(seed, 6) for seed in (0, 4, 10)]
    documents += [sourced(seed, document=hauled(seed, 6, keys=())) for seed in (0, 1)]
    instances = [load(hauled(2, keys=EVERY_KEY, document=one)) for one in documents]
    cases = [one for one in instances if not any(PROBLEM.obstacles(one))]
    assert sum(agreed_verdict(one, "numpy", 2) for one in cases) > 2


@pytest.mark.slow
def test_one_plan_for_the_night_on_all_hardware(load, hardware):
    assert agreed_plan(load(hauled(2, 9, 4, keys=EVERY_KEY)), hardware, iterations=12, islands=2).routes


@pytest.mark.parametrize(("hours", "via"), [(5.25, [("W", "E", "M")]), (5.2, [])])
def test_a_thin_lane_is_merged_only_if_the_spokes_leave_time(load, hours, via):
    document = three_towns(line_haul=RETURNING, overnight=DOOR_TO_DOOR | {"hours": hours})
    assert solve(load(document), hardware="numpy", iterations=20, islands=1).via == via


def test_both_directions_leave_a_lane_together(load):
    flows = [[one, other, 4] for one in "wme" for other in "wme" if one != other]
    plan = solve(load(three_towns(line_haul=RETURNING, flows=flows)), hardware="numpy", iterations=20, islands=1)
    assert sorted(plan.via) == [("E", "W", "M"), ("W", "E", "M")]


def test_a_lane_with_no_road_back_is_not_used(load):
    document = three_towns(line_haul=RETURNING, flows=[["w", "e", 4]])
    distance = Twin(document).distance
    document["distances"] = [[None if (a, b) == (2, 0) else distance(a, b) for b in range(6)] for a in range(6)]
    plan = solve(load(document), hardware="numpy", iterations=60, islands=1)
    assert plan.feasible and plan.via == [("W", "E", "M")]


@pytest.mark.parametrize(("keys", "hubs", "on_time"), [({"late_cost": 0}, ["M"], 0), ({}, ["W", "E"], 1)])
def test_the_promise_opens_nearer_hubs(load, keys, hubs, on_time):
    night = DOOR_TO_DOOR | {"spoke_speed": 20} | keys
    document = three_towns(overnight=night, line_haul=None, flows=[["w", "e", 4]], max_hub_distance=150)
    document["hubs"] = [hub | {"required": False, "fixed_cost": 1000} for hub in document["hubs"]]
    plan = solve(load(document), hardware="numpy", iterations=30, islands=1)
    assert (plan.open_hubs, plan.on_time) == (hubs, on_time)


def test_the_other_solvers_refuse_them_by_name_unless_only_a_measure_changes(load):
    with pytest.raises(InputError, match=r"^solver=milp cannot honour line_haul_round_trips; use solver=eea_plus$"):
        solve(load(three_towns(line_haul=RETURNING | {"via": False})), "milp")
    instance = load(three_towns(line_haul=None, overnight=DOOR_TO_DOOR))
    with pytest.raises(InputError, match=r"^solver=eea cannot honour spoke_speed; use solver=eea_plus$"):
        solve(instance, "eea")
    with pytest.raises(InputError, match=r"^Evaluator cannot honour spoke_speed"):
        Evaluator(instance)
    assert solve(instance.what_if(late_cost=0), "eea", "numpy", iterations=1).on_time == pytest.approx(2 / 3)
