import itertools
import math
from functools import cache

import highspy
import pytest
from cases import first
from networks import network, small
from twins import Twin

from gpu_hlrp import InputError, solve
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.recipes import preset


def routings(hub, side, stops):
    for order in itertools.permutations(stops):
        for cuts in itertools.product((False, True), repeat=max(0, len(stops) - 1)):
            ends = [0, *(place + 1 for place, cut in enumerate(cuts) if cut), len(stops)]
            yield [Trip(hub, side, order[a:b]) for a, b in itertools.pairwise(ends) if a < b]


def optimum(instance):
    """By enumeration."""
    hubs, best = range(instance.hub_count), math.inf

    def route_cost(trips):
        plan = price(instance, Design([], trips))
        fits = all(route.load <= instance.vehicle.capacity for route in plan.routes)
        return plan.cost.pickup + plan.cost.delivery + plan.cost.vehicles if fits else math.inf

    @cache
    def cheapest(hub, side, stops):
        return min(routings(hub, side, stops), key=route_cost)

    for hub_of in itertools.product(hubs, repeat=instance.customer_count):
        trips = []
        for hub, side in itertools.product(hubs, (0, 1)):
            stops = [stop for stop, own in enumerate(hub_of) if own == hub and instance.visited[side, stop]]
            trips += cheapest(hub, side, tuple(stops))
        for idle in itertools.product((False, True), repeat=len(hubs)):
            plan = price(instance, Design([hub for hub in hubs if idle[hub] or hub in hub_of], trips))
            best = min(best, plan.cost.total if plan.feasible else math.inf)
    return best


@pytest.mark.parametrize("seed", first(0, range(10)))
def test_both_formulations_prove_the_optimum_of_enumeration(load, seed):
    document = network(seed, customers=4, hubs=3)
    instance, best = load(document), optimum(load(document))
    for formulation, is_tight in itertools.product(("yang", "sun"), (True, False)):
        plan = solve(instance, "milp", "numpy", warm_up=1, formulation=formulation, valid_inequalities=is_tight)
        assert plan.run.stopped_by == "proof" and plan.feasible == plan.run.optimal == (best < math.inf)
        if plan.feasible:
            assert [plan.cost.total, plan.run.lower_bound, Twin(document).price(plan)] == pytest.approx([best] * 3)


@pytest.mark.parametrize("formulation", ["yang", "sun"])
def test_stops_with_no_load_form_no_subtour(load, formulation):
    far = [{"id": f"C{x}", "x": 100 + x, "y": 0, "demand": 0} for x in range(3)]
    document = small() | {"flows": [], "customers": [*far, {"id": "near", "x": 1, "y": 0, "demand": 1}]}
    plan = solve(load(document | {"hubs": small()["hubs"][:1]}), "milp", "numpy", warm_up=1, formulation=formulation)
    assert plan.run.lower_bound == pytest.approx(10 + 1 + 2 * 102)


def test_it_proves_that_there_is_no_plan(load):
    document = small() | {"flows": [], "customers": [{"id": name, "x": 1, "y": 1, "demand": 4} for name in "ABC"]}
    document["hubs"] = [hub | {"capacity": 6} for hub in document["hubs"]]
    plan = solve(load(document), "milp", "numpy", warm_up=1)
    assert (plan.feasible, plan.run.stopped_by, plan.run.optimal, plan.run.lower_bound) == (False, "proof", False, None)


@pytest.mark.slow
def test_a_limit_leaves_a_plan_and_a_bound_below_any_other(load):
    instance = load(network(0, customers=16, hubs=4))
    plan = solve(instance, "milp", "cpu", seconds=3, warm_up=1)
    assert plan.feasible and not plan.run.optimal and plan.run.stopped_by == "seconds"
    assert plan.run.lower_bound <= solve(instance, hardware="cpu", iterations=2000).cost.total


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_an_exported_model_has_the_same_optimum(load, tmp_path, name):
    plan = solve(load(small()), "milp", "numpy", warm_up=1, export=str(tmp_path / name))
    other = highspy.Highs()
    other.silent(), other.readModel(str(tmp_path / name)), other.run()
    assert other.getObjectiveValue() == pytest.approx(plan.cost.total) and "open_1" in (tmp_path / name).read_text()


def test_the_valid_inequalities_raise_the_relaxations_bound_and_are_the_default(tmp_path):
    def bound(**settings):
        export = str(tmp_path / "model.mps")
        solve(preset("yang04").generate(), "milp", "numpy", seconds=0.1, warm_up=1, export=export, **settings)
        other = highspy.Highs()
        other.silent(), other.readModel(export), other.setOptionValue("solve_relaxation", True), other.run()
        return other.getObjectiveValue()

    assert bound() == bound(valid_inequalities=True) > 1.01 * bound(valid_inequalities=False)


def test_a_model_too_large_is_refused():
    with pytest.raises(InputError, match=r"too large to build: .* the limit is 3,000,000"):
        solve(preset("postal500").generate(), "milp", "numpy")


def test_solves_with_different_thread_counts_follow_each_other(load):
    instance = load(network(0, customers=4, hubs=2))
    runs = [solve(instance, "milp", "cpu", threads=count, warm_up=1).run for count in (1, 2, 1)]
    assert all(run.optimal and run.stopped_by == "proof" for run in runs)
