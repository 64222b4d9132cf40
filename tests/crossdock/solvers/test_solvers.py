"""One suite over every solver of the cross-dock."""

import pytest
from docks import DOCK_HEURISTICS, dock, pair, twin_price
from examples import first_plan

import gpu_hlrp
from gpu_hlrp import solve
from gpu_hlrp.crossdock import SOLVERS
from gpu_hlrp.recipes import preset

every_solver = pytest.mark.parametrize("solver", SOLVERS)
every_heuristic = pytest.mark.parametrize("solver", DOCK_HEURISTICS)


@pytest.mark.parametrize("seed", range(20))
@every_heuristic
def test_plans_are_feasible_and_rightly_priced(load, solver, seed):
    document = dock(seed, [1, 2, 7, 20][seed % 4], [1, 9, 25][seed % 3], 1 + seed % 5)
    plan = solve(load(document), solver, "cpu", iterations=20, seed=seed)
    assert plan.feasible and plan.cost.total == pytest.approx(twin_price(document, plan), rel=1e-12)


@pytest.mark.parametrize("seed", [9, pytest.param(2, marks=pytest.mark.slow)])
@every_heuristic
def test_one_seed_gives_one_plan_on_all_hardware(load, solver, hardware, seed):
    instance = load(dock(seed, 9, 35, 4))
    settings = {"iterations": 6, "islands": 2} | ({} if solver == "eea_plus" else {"side": 4, "mutation_rate": 0.3})
    ours, theirs = (
        solve(instance, solver, hardware, threads=2, **settings),
        solve(instance, solver, "cpu", threads=1, **settings),
    )
    assert ours.run.hardware == hardware and (ours.routes, ours.transfers) == (theirs.routes, theirs.transfers)


@every_heuristic
def test_searching_longer_pays(solver):
    short, long = (solve(preset("lee11").generate(), solver, "cpu", iterations=count, islands=1) for count in (1, 100))
    assert long.cost.total < 0.9 * short.cost.total


@pytest.mark.parametrize("solver", [*DOCK_HEURISTICS, "milp"])
def test_a_truck_waits_just_as_long_as_that_pays(load, solver):
    plan = solve(load(pair()), solver, "cpu", iterations=5)
    assert [route.service_starts[0] for route in plan.routes] == pytest.approx([7, 33])
    assert plan.cost.total == pytest.approx(236 + 0.4 * (10 - 7))


@every_solver
def test_a_search_builds_on_its_start(load, solver):
    instance = load(dock(1, 12, 15, 4))
    start = solve(instance, hardware="cpu", iterations=500, islands=1)
    warm, cold = (first_plan(instance, solver, given) for given in (start, None))
    assert warm.feasible and warm.cost.total < cold.cost.total


@every_solver
def test_a_run_is_never_worse_than_a_feasible_start(load, tmp_path, solver):
    instance = load(dock(1))
    start = solve(instance, hardware="cpu", iterations=500)
    start.write(tmp_path / "plan.json")
    for given in (start, tmp_path / "plan.json"):
        assert solve(instance, solver, "cpu", iterations=1, seed=5, start=given).cost.total <= start.cost.total


@every_heuristic
def test_a_start_that_no_longer_fits_is_repaired(load, solver):
    start = solve(load(document := dock(2)), hardware="cpu", iterations=50)
    document["customers"][0]["id"] = "new"
    with pytest.warns(gpu_hlrp.InputWarning, match="stops that are gone: C0; sites to place anew: new"):
        plan = solve(load(document), solver, "cpu", iterations=20, start=start)
    assert plan.cost.total == pytest.approx(twin_price(document, plan))


@every_solver
def test_loads_that_cannot_be_packed_give_an_infeasible_plan(load, solver):
    document = dock(0, 4, 4, 2)
    for site, amount in zip(document["suppliers"] + document["customers"], [6, 6, 5, 3, 5, 5, 5, 5], strict=True):
        site["amounts"] = {"P0": amount}
    document["suppliers"][0]["amounts"], document["suppliers"][1]["amounts"] = {"P0": 8}, {"P0": 4}
    document["vehicle"]["capacity"] = 10
    plan = solve(load(document), solver, "cpu", iterations=50)
    assert not plan.feasible and "over the vehicle's capacity of 10" in plan.violations[0]
