"""One suite over every solver in the registry."""

import json
import subprocess
import sys

import pytest
from cases import first
from examples import first_plan
from networks import EXAMPLE, HEURISTICS, LEAN, network, small
from twins import Twin

import gpu_hlrp
from gpu_hlrp import HardwareError, InputError
from gpu_hlrp.network import SOLVERS

every_solver = pytest.mark.parametrize("solver", SOLVERS)
every_heuristic = pytest.mark.parametrize("solver", HEURISTICS)


def solve(instance, solver="eea_plus", *arguments, **settings):
    return gpu_hlrp.solve(instance, solver, *arguments, **LEAN.get(solver, {}) | settings)


def decisions(plan):
    return plan.open_hubs, plan.routes, plan.cost, plan.run.iterations, plan.run.evaluations


@pytest.mark.parametrize("seed", range(30))
@every_heuristic
def test_plans_are_feasible_and_rightly_priced(load, solver, seed):
    document = network(
        seed,
        customers=[1, 2, 9, 20, 35][seed % 5] + seed // 10,
        hubs=1 + seed % 6,
        flows="none" if seed % 5 == 0 else None,
    )
    plan = solve(load(document), solver, "cpu", iterations=100, seed=seed)
    assert plan.feasible and plan.cost.total == pytest.approx(Twin(document).price(plan), rel=1e-12)


@pytest.mark.parametrize(("seed", "customers", "hubs"), first(2, [(6, 11, 35), (3, 9, 3), (0, 18, 5), (1, 34, 4)]))
@every_heuristic
def test_one_seed_gives_one_plan_on_all_hardware(load, solver, hardware, seed, customers, hubs):
    instance, settings = (
        load(network(seed, customers, hubs, slack=1.3)),
        {"iterations": 10 if solver == "memetic" else 6, "islands": 2, "seed": 7},
    )
    if hardware == "numpy":  # where a descent takes a second
        settings |= LEAN.get(solver, {}) | ({"iterations": 3} if solver in ("maco", "hybrid_ga") else {})
    plan = solve(instance, solver, hardware, threads=2, **settings)
    assert plan.run.hardware == hardware
    assert decisions(plan) == decisions(solve(instance, solver, "cpu", threads=1, **settings))


@pytest.mark.slow
@every_heuristic
def test_threads_and_a_distant_time_limit_change_nothing_but_the_seed_does(solver):
    instance, settings = gpu_hlrp.read(EXAMPLE), {"iterations": 150, "islands": 3}
    plan = decisions(solve(instance, solver, "cpu", threads=1, **settings))
    assert decisions(solve(instance, solver, "cpu", threads=3, seconds=3600, **settings)) == plan
    assert decisions(solve(instance, solver, "cpu", seed=2, **settings)) != plan


@every_heuristic
def test_searching_longer_pays(solver):
    short, long = (solve(gpu_hlrp.read(EXAMPLE), solver, "cpu", iterations=count, islands=1) for count in (1, 400))
    assert long.cost.total < 0.99 * short.cost.total


@every_heuristic
def test_each_stopping_rule(solver):
    instance = gpu_hlrp.read(EXAMPLE)
    assert solve(instance, solver, "cpu", seconds=0.2, iterations=10**12).run.stopped_by == "seconds"
    counted = solve(instance, solver, "cpu", iterations=37).run
    assert (counted.stopped_by, counted.iterations) == ("iterations", 37)
    stalled, again = (solve(instance, solver, "cpu", stall=40, islands=1, threads=threads) for threads in (1, 2))
    assert stalled.run.stopped_by == "stall" and stalled.run.iterations > 40 and decisions(stalled) == decisions(again)


@every_solver
def test_an_instance_that_cannot_be_packed_gives_an_infeasible_plan(load, solver):
    document = small() | {"flows": [], "customers": [{"id": name, "x": 1, "y": 1, "demand": 4} for name in "ABC"]}
    document["hubs"] = [hub | {"capacity": 6} for hub in document["hubs"]]
    plan = solve(load(document), solver, "cpu", iterations=50)
    assert not plan.feasible and len(plan.violations) == 1 and "handles 8, over its capacity of 6" in plan.violations[0]


@every_solver
def test_a_customer_with_nothing_to_send_is_left_out(load, solver):
    document = small()
    document["customers"].insert(0, {"id": "idle", "x": 1, "y": 1})
    with pytest.warns(gpu_hlrp.InputWarning):
        plan = solve(
            load(document | {"allocation_costs": [[None, None], [1, 1], [1, 1]]}), solver, "cpu", iterations=20
        )
    assert plan.feasible and sorted(stop for route in plan.routes for stop in route.stops) == ["A", "B"]


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"island": 2}, InputError, "solver: unknown key 'island'; did you mean 'islands'"),
        ({"islands": 0}, InputError, "solver.islands: expected a whole number >= 1"),
        ({"islands": 10**12}, HardwareError, "fit the memory"),
        ({"seconds": float("nan")}, InputError, "seconds: expected a number > 0"),
        ({"seed": -1}, InputError, "seed: expected a whole number >= 0"),
        ({"hardware": "gpu"}, InputError, "hardware.name: unknown value 'gpu'"),
    ],
)
@every_heuristic
def test_bad_settings_are_named(load, solver, settings, error, message):
    with pytest.raises(error, match=message):
        solve(load(small()), solver, **{"hardware": "numpy"} | settings)


@every_solver
def test_the_library_is_silent_and_numpy_needs_neither_numba_nor_hydra(saved, tmp_path, solver):
    program = f"""
import sys, gpu_hlrp
plan = gpu_hlrp.solve(gpu_hlrp.read(sys.argv[1]), {solver!r}, "numpy", iterations=1, **{LEAN.get(solver, {})})
plan.write(sys.argv[2])
assert not {{"numba", "hydra", "rich"}} & set(sys.modules)
"""
    done = subprocess.run(
        [sys.executable, "-c", program, saved(small()), tmp_path / "new/plan.json"], capture_output=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert json.loads((tmp_path / "new/plan.json").read_text())["run"]["solver"] == solver


@every_solver
def test_a_search_builds_on_its_start(load, solver):
    instance = load(network(4, customers=25 if solver == "milp" else 60, flows="none", distances="plane"))
    start = solve(instance, hardware="cpu", iterations=1000, islands=1)
    warm, cold = (first_plan(instance, solver, given, **LEAN.get(solver, {})) for given in (start, None))
    assert warm.feasible and warm.cost.total < cold.cost.total


@pytest.mark.parametrize("solver", first(len(HEURISTICS), [*HEURISTICS, "milp"]))
def test_a_run_is_never_worse_than_a_feasible_start(load, tmp_path, solver):
    instance = load(network(4, customers=6 if solver == "milp" else 40))
    start = solve(instance, hardware="cpu", iterations=1000)
    start.write(tmp_path / "plan.json")
    for given in (start, tmp_path / "plan.json"):
        assert solve(instance, solver, "cpu", iterations=1, seed=5, start=given).cost.total <= start.cost.total


@pytest.mark.parametrize("seed", range(8))
@every_heuristic
def test_a_start_that_no_longer_fits_is_repaired(load, solver, seed):
    document = network(seed, customers=14, hubs=5, distances="plane", forbidden=False, slack=3)
    start = solve(load(document), hardware="cpu", iterations=30)
    document["hubs"] = [hub for hub in document["hubs"] if hub["id"] != start.routes[0].hub]
    document["customers"][0] = {"id": "new", "x": 1, "y": 2, "demand": 1}
    document["customers"] = [{"demand": 0} | customer for customer in document["customers"]]
    document["flows"] = [flow for flow in document["flows"] if "C0" not in flow]
    with pytest.warns(gpu_hlrp.InputWarning, match="hubs that are gone: H.; stops that are gone: .*anew: new"):
        plan = solve(load(document), solver, "cpu", iterations=30, start=start)
    assert plan.cost.total == pytest.approx(Twin(document).price(plan))


@pytest.mark.parametrize(
    ("solver", "weaker", "stronger"), [("memetic", {}, {"variant": "ma1"}), ("maco", {"local_search": False}, {})]
)
def test_more_local_search_gives_more_in_a_generation(solver, weaker, stronger):
    costs = [
        gpu_hlrp.solve(gpu_hlrp.read(EXAMPLE), solver, "cpu", iterations=2, **one).cost.total
        for one in (weaker, stronger)
    ]
    assert costs[1] < costs[0]
