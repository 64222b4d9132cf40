"""One suite over every solver of the cross-dock."""

import numpy as np
import pytest
from docks import DOCK_HEURISTICS, dock, pair, twin_price
from networks import small

import gpu_hlrp
from gpu_hlrp import InputError, solve
from gpu_hlrp.crossdock import SOLVERS
from gpu_hlrp.crossdock.solvers.milp.loop import sweep_order
from gpu_hlrp.recipes import preset

every_solver = pytest.mark.parametrize("solver", SOLVERS)
every_heuristic = pytest.mark.parametrize("solver", DOCK_HEURISTICS)


@pytest.mark.parametrize("seed", range(20))
@every_heuristic
def test_plans_are_feasible_and_rightly_priced(load, solver, seed):
    document = dock(seed, [1, 2, 7, 20][seed % 4], [1, 9, 25][seed % 3], 1 + seed % 5)
    plan = solve(load(document), solver, "cpu", iterations=20, seed=seed)
    assert plan.feasible and plan.cost.total == pytest.approx(twin_price(document, plan), rel=1e-12)


@pytest.mark.parametrize("seed", [2, 9])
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


def test_defaults_are_those_of_lee_et_al():
    default, stated, other = (
        solve(preset("lee11").generate(), "eea", "cpu", iterations=30, islands=1, **settings)
        for settings in ({}, {"crossover_rate": 0.7, "mutation_rate": 0.01}, {"crossover_rate": 0.8})
    )
    assert default.routes == stated.routes != other.routes
    assert default.run.evaluations == 30 * 9 * (9**4 + 9 * 37)


@pytest.mark.parametrize(("solver", "served"), [("eea", [5, 31]), ("eea_plus", [7, 33]), ("milp", [7, 33])])
def test_a_truck_waits_just_as_long_as_that_pays(load, solver, served):
    plan = solve(load(pair()), solver, "cpu", iterations=5)
    assert [route.service_starts[0] for route in plan.routes] == pytest.approx(served)
    assert plan.cost.total == pytest.approx(236 + 0.4 * (10 - served[0]))


@pytest.mark.parametrize("seed", range(10))
def test_the_milp_proves_what_eea_plus_finds(load, seed):
    instance = load(document := dock(seed, 3, 4, 2))
    exact, found = (
        solve(instance, "milp", "cpu", warm_up=1),
        solve(instance, hardware="cpu", iterations=1000, islands=1),
    )
    assert exact.run.optimal and exact.run.stopped_by == "proof"
    assert twin_price(document, exact) == pytest.approx(exact.run.lower_bound, rel=1e-5)
    assert found.cost.total == pytest.approx(exact.cost.total, rel=1e-5)


def test_sweep_milp_drives_only_counter_clockwise(load):
    instance = load(document := dock(0, 4, 5, 2))
    plan, turn = solve(instance, "sweep_milp", "cpu"), dict(zip(instance.site_ids, sweep_order(instance), strict=True))
    assert all(route.stops == sorted(route.stops, key=turn.get) for route in plan.routes)
    assert twin_price(document, plan) > solve(instance, hardware="cpu", iterations=1000).cost.total
    assert plan.run.lower_bound is None


def test_a_sweep_begins_after_the_widest_gap(load):
    document = dock(0, 1, 4)
    for customer, degrees in zip(document["customers"], (200, 80, 260, 150), strict=True):
        customer |= {"x": 20 + np.cos(np.radians(degrees)), "y": 20 + np.sin(np.radians(degrees))}
    assert sweep_order(load(document))[2:].tolist() == [2, 0, 3, 1]


@every_solver
def test_never_worse_than_a_feasible_start(load, tmp_path, solver):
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


def test_each_problem_has_its_own_solvers_and_plans(load):
    with pytest.raises(InputError, match="unknown solver 'maco' for a cross-dock"):
        solve(load(pair()), "maco")
    with pytest.raises(InputError, match="not the plan of a cross-dock"):
        solve(load(pair()), start=solve(load(small()), hardware="numpy", iterations=1))
