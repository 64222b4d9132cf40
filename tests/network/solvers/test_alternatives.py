"""The best plans with other hubs."""

import pickle

import pytest
from cases import first
from networks import network
from ruled_networks import JOINT_MIXES, hauled
from twins import Twin

import gpu_hlrp
from gpu_hlrp import solve
from gpu_hlrp.network.solvers.eea_plus.population.ranking import Ranking

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")


def free_choice(seed, customers=30):
    return network(seed, customers, 8, flows="sparse", distances="plane", forbidden=False, fixed_count=False, slack=4)


@pytest.mark.parametrize(
    ("document", "settings"),
    first(
        1,
        [
            (free_choice(2), {"iterations": 600}),
            (free_choice(3), {"iterations": 600, "proposals": 16}),
            (hauled(2, keys=JOINT_MIXES[0], document=free_choice(4)), {"iterations": 300}),
            (free_choice(5, 800), {"iterations": 1500}),
            (free_choice(3), {"stall": 300, "proposals": 16}),
        ],
    ),
)
def test_they_are_feasible_and_rightly_priced_and_have_other_hubs(load, document, settings):
    plan = solve(instance := load(document), hardware="cpu", islands=2, **settings)
    plans = [plan, *plan.alternatives]
    assert len({tuple(one.open_hubs) for one in plans}) == len(plans) > 2
    totals = [one.cost.total for one in plans]
    assert totals == sorted(totals) and totals[1] < 1.1 * totals[0]
    for one in plan.alternatives:
        checked = gpu_hlrp.check(instance, one)
        assert checked.feasible and checked.cost == one.cost


def test_the_first_is_the_second_best_hub_set_of_a_small_network(load):
    document = network(2, 5, 3, flows="none", distances="plane", forbidden=False, fixed_count=False, slack=9)
    document["open_hubs"] = 1
    optima = sorted(Twin(document | {"hubs": [hub]}).optimum() for hub in document["hubs"])
    plan = solve(load(document), hardware="cpu", islands=1, iterations=600)
    assert [one.cost.total for one in (plan, *plan.alternatives)] == pytest.approx(optima)


@pytest.mark.slow
@pytest.mark.parametrize("phase", ["restart_share", "rival_share"])
def test_real_routes_overrule_the_estimates(phase):
    """Estimates take every route to be full. So they miss what the trip to a lone customer costs."""
    hubs = {"x": [0, 100, -100], "y": [0] * 3, "fixed_cost": [0, 50, 50], "required": [True, False, False]}
    customers = {"x": [1] * 8 + [101, -101], "y": [0] * 10, "demand": [1] * 10}
    instance = gpu_hlrp.build(hubs, customers, vehicle_capacity=100)
    settings = {"hardware": "cpu", "islands": 1, "proposals": 4, "iterations": 8000}
    settings |= {"restart_share": 0, "rival_share": 0}
    assert solve(instance, **settings).cost.total > 250
    assert solve(instance, **settings | {phase: 0.2}).cost.total == 106


def test_there_are_none_without_a_choice_and_a_copy_has_none(load):
    document = free_choice(2)
    plan = solve(load(document), hardware="cpu", islands=1, iterations=300)
    assert plan.alternatives and pickle.loads(pickle.dumps(plan)).alternatives == []
    document["hubs"] = [hub | {"required": True} for hub in document["hubs"]]
    assert solve(load(document), hardware="cpu", islands=1, iterations=300).alternatives == []


def test_they_are_written_with_the_results_and_go_with_them(load, tmp_path):
    instance, folder = load(free_choice(2)), tmp_path / "out"
    plan = solve(instance, hardware="cpu", islands=1, iterations=600)
    plan.write(folder)
    written = [gpu_hlrp.check(instance, path) for path in sorted((folder / "alternatives").iterdir())]
    assert [one.routes for one in written] == [one.routes for one in plan.alternatives]
    written[0].write(folder)
    assert not (folder / "alternatives").exists()
    (folder / "alternatives").mkdir()
    (folder / "alternatives/2.json").write_text("mine")
    with pytest.raises(gpu_hlrp.InputError, match=r"2\.json is in the way"):
        plan.write(folder)


def test_a_ranking_keeps_the_best_of_each_hub_set():
    ranking = Ranking()
    for score, hubs, name in (5, (1,), "a"), (4, (2,), "b"), (6, (2,), "c"), (3, (1,), "d"), (4, (3,), "e"):
        ranking.offer(score, 0, hubs, name.upper)
    assert [one.plan for one in ranking.contenders] == ["D", "B", "E"]
    assert ranking.alternatives_to((2,)) == ["D", "E"]


def test_a_first_plan_that_the_search_left_far_behind_is_no_alternative():
    ranking = Ranking()
    for score, iteration, name in (100, 9, "a"), (102, 0, "b"), (130, 0, "c"), (140, 5, "d"):
        ranking.offer(score, iteration, (score,), name.upper)
    assert ranking.alternatives_to((100,)) == ["B", "D"]
