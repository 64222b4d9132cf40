"""The papers' heuristics, the MILP and `Evaluator` honour each key or refuse it by name."""

import math

import numpy as np
import pytest
from cases import first
from networks import HEURISTICS, LEAN, on_a_line, reshaped, small
from twins import Twin

from gpu_hlrp import Evaluator, InputError, solve
from gpu_hlrp.network.model.feasibility.obstacles import obstacles

PAPERS = [name for name in HEURISTICS if name != "eea_plus"]
ONE_WAY = [[0, 1, None], [1, 0, 1], [1, 1, 0]]
RULES = {
    "vehicles": on_a_line() | {"vehicle": None, "vehicles": [{"capacity": 5}, {"capacity": 9}]},
    "max_duration": on_a_line(max_duration=9),
    "max_distance": on_a_line(max_distance=900),
    "max_stops": on_a_line(max_stops=1),
    "per_hub": on_a_line(per_hub=1),
    "delivery_window": on_a_line({"delivery_window": [8, 9]}),
    "pickup_window": on_a_line({"supply": 1, "pickup_window": [8, 9]}),
    "window": on_a_line(hub={"window": [6, 19]}),
    "volume_capacity": on_a_line({"demand_volume": 2}, {"demand_volume": 2}, volume_capacity=3),
    "time_cost": on_a_line(time_cost=20),
    "one_way": on_a_line(one_way=True),
    "unserved_cost": on_a_line({"unserved_cost": 5}),
    "mixed_routes": on_a_line({"supply": 1}) | {"mixed_routes": True},
}


def searched(instance, solver, iterations=3):
    return solve(instance, solver, "numpy", iterations=iterations, **LEAN.get(solver, {}))


@pytest.mark.parametrize("key", RULES)
def test_a_rule_on_routes_is_refused_by_name(load, key):
    instance = load(RULES[key])
    for solver in (*PAPERS, "milp"):
        with pytest.raises(InputError, match=f"^solver={solver} cannot honour {key}; use solver=eea_plus$"):
            solve(instance, solver)
    with pytest.raises(InputError, match=f"^Evaluator cannot honour {key}; use solver=eea_plus$"):
        Evaluator(instance)


def test_keys_that_cannot_bind_are_taken_and_times_are_stated(load):
    document = on_a_line({"service_time": 0.5, "pickup_window": [1, 2]}, max_stops=2, per_hub=2)
    assert [route.duration for route in searched(load(document), "sna").routes] == [4.5]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (on_a_line() | {"travel_times": ONE_WAY}, "that only travel_times marks"),
        (on_a_line(delivery_cost=0) | {"distances": ONE_WAY}, "at a delivery_cost of 0"),
    ],
)
def test_a_missing_road_that_costs_nothing_is_refused_by_heuristics_and_avoided_by_the_milp(load, document, words):
    with pytest.raises(InputError, match=f"cannot honour missing roads {words}; use solver=eea_plus"):
        solve(load(document), "eea")
    plan = searched(load(document), "milp")
    assert plan.feasible and [route.stops for route in plan.routes] == [["A", "B"]]


@pytest.mark.parametrize("solver", [*PAPERS, "milp"])
def test_a_missing_link_between_hubs_is_avoided_even_where_transfer_is_free(load, solver):
    roads = [[0, None, 1, 90], [None, 0, 90, 1], [1, 90, 0, 90], [90, 1, 90, 0]]
    plan = searched(load(small() | {"distances": roads, "transfer_cost": 0}), solver, 10)
    assert plan.feasible and len({route.hub for route in plan.routes}) == 1


@pytest.mark.parametrize("solver", HEURISTICS)
@pytest.mark.parametrize("seed", first(1, [0, 1, 2]))
def test_heuristics_honour_the_keys_that_change_only_the_data(load, solver, seed):
    document = reshaped(seed, customers=7)
    plan = searched(load(document), solver, 30 if solver == "eea_plus" else 3)
    assert plan.feasible and any(route.full_loads for route in plan.routes)
    assert plan.cost.total == pytest.approx(Twin(document).price(plan), rel=1e-12)


@pytest.mark.parametrize("formulation", ["yang", "sun"])
def test_the_milp_proves_the_optimum_under_them_and_missing_roads(load, formulation):
    optima = []
    for seed in range(10):
        document = reshaped(seed, customers=4)
        for a, b in np.random.default_rng(seed).integers(7, size=(5, 2)) if "distances" in document else ():
            document["distances"][a][b] = None
        instance, optimum = load(document), Twin(document).optimum()
        plan = (
            None if any(obstacles(instance)) else solve(instance, "milp", "numpy", warm_up=1, formulation=formulation)
        )
        found = [plan.cost.total, plan.run.lower_bound] if plan and plan.feasible else [math.inf] * 2
        assert found == pytest.approx([optimum] * 2, rel=1e-5)
        optima.append(optimum)
    assert np.isfinite(optima).sum() > 6
