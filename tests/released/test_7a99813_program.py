"""A program written against release 7a99813: its Python names, commands, flags and settings.

These tests never change. A later release adds its own beside them. So they assert only what the docs promise: no
heuristic's plan, no wording, and no list as complete.
"""

import csv
import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

import gpu_hlrp

INSTANCES = Path(__file__).parent / "7a99813" / "instances"
RESULTS = Path(__file__).parent / "7a99813" / "results"
NETWORK = INSTANCES / "network.json"
DOCK = INSTANCES / "dock.json"
NETWORK_OPTIMUM = RESULTS / "network-milp" / "plan.json"
DOCK_OPTIMUM = RESULTS / "dock-milp" / "plan.json"
ONCE = {"hardware": "numpy", "iterations": 1}
QUICK = "hardware=numpy", "stop.iterations=1"
PNG = b"\x89PNG"

NETWORK_PARTS = "hubs", "transfer", "handling", "allocation", "pickup", "delivery", "vehicles"
DOCK_PARTS = "transport", "vehicles", "earliness", "tardiness"
TORI = {"islands": 2, "schedule": "one", "side": 3, "crossover_rate": 0.5, "mutation_rate": 0.1}
ANTS = {"islands": 2, "ants": 3, "greed": 0.5, "evaporation": 0.2}
BREEDING = {"population": 12, "crossover_rate": 0.5, "mutation_rate": 0.2}
# Every key of every solver.
SOLVERS = {
    "eea_plus": {"islands": 2, "symbiosis": False},
    "eea": TORI,
    "sna": TORI | {"schedule": "tiles"},
    "spa": TORI,
    "aco_ga": ANTS | BREEDING | {"generations": 2},
    "maco": ANTS | {"local_search": False},
    "memetic": BREEDING | {"islands": 2, "variant": "ma1", "reach": 3, "run_length": 5, "run_stall": 2},
    "hybrid_ga": {"islands": 2, "population": 3, "offspring": 2, "hub_search_rate": 0.3, "run_stall": 5},
    "milp": {"formulation": "sun", "warm_up": 1, "export": "model.lp"},
    "sweep_milp": {"warm_up": 1, "export": "model.mps"},
}
# A preset of each recipe, with every key changed.
RECIPES = {
    "sun01": {"recipe": "postal", "candidates": 3, "open_hubs": 1, "clusters": 2, "clustered_share": 0.5},
    "yang01": {"recipe": "freight", "candidates": 2, "hubs_needed": 1},
    "depots1000": {"recipe": "depots", "candidates": 2},
    "lee01": {"recipe": "dock", "suppliers": 3, "products": 2, "inbound": 2, "outbound": 2, "capacity": 40}
    | {"strip_doors": 2, "stack_doors": 2},
}
PRESETS = {
    "postal": [*(f"sun{n:02}" for n in range(1, 21)), "postal500", "postal1000", "postal2000"],
    "freight": [f"yang{n:02}" for n in range(1, 28)],
    "depots": ["depots1000", "depots10000"],
    "dock": [f"lee{n:02}" for n in range(1, 21)],
}


def json_in(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def rows_in(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def overrides(group, settings):
    return [f"{group}.{key}={value}" for key, value in settings.items()]


def holds(found, expected):
    return {key: found[key] for key in expected} == expected


@pytest.fixture
def run(cli):
    """Runs the command, expects an exit status, and gives what it printed."""

    def run(*arguments, status=0):
        done = cli(*arguments)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def network():
    return gpu_hlrp.read(path=NETWORK)


@pytest.fixture
def dock():
    return gpu_hlrp.read(str(DOCK))


# Python


def test_the_public_names():
    names = {"Evaluator", "HardwareError", "InfeasibleError", "InputError", "InputWarning", "build", "read", "solve"}
    assert names <= set(gpu_hlrp.__all__)


def test_a_network_plan(network, tmp_path, capsys):
    plan = gpu_hlrp.solve(network, "eea_plus", "numpy", 600, 7, iterations=2, stall=50, threads=1, device=None)
    assert capsys.readouterr().out == ""
    assert (plan.format, plan.instance, plan.feasible) == ("gpu-hlrp/plan/1", network.name, True)
    assert not plan.violations
    assert plan.cost.total == pytest.approx(sum(getattr(plan.cost, part) for part in NETWORK_PARTS))
    assert {"North", *(route.hub for route in plan.routes)} <= set(plan.open_hubs) <= set(network.hub_ids)
    deliveries = [route for route in plan.routes if route.kind == "delivery"]
    assert sorted(stop for route in deliveries for stop in route.stops) == sorted(network.customer_ids)
    assert sum(route.load for route in deliveries) == pytest.approx(28.75)
    assert plan.cost.delivery == pytest.approx(2 * sum(route.distance for route in deliveries), abs=0.01)
    assert (plan.run.solver, plan.run.hardware, plan.run.seed) == ("eea_plus", "numpy", 7)
    assert (plan.run.iterations, plan.run.stopped_by) == (2, "iterations")
    assert plan.run.evaluations > 0
    seconds, cost = plan.run.history[-1]
    assert 0 <= seconds <= plan.run.seconds
    assert cost == pytest.approx(plan.cost.total, rel=1e-4)

    plan.write(path=tmp_path / "plan.json")
    written = json_in(tmp_path / "plan.json")
    stored = json_in(RESULTS / "network-csv" / "plan.json")
    assert written.keys() >= stored.keys()
    assert written["run"].keys() >= stored["run"].keys()
    assert written["routes"][0].keys() >= stored["routes"][0].keys()
    assert written["cost"]["total"] == pytest.approx(plan.cost.total, abs=0.005)


def test_a_cross_dock_plan(dock, tmp_path):
    plan = gpu_hlrp.solve(instance=dock, hardware="numpy", seed=2, iterations=1)
    assert (plan.format, plan.instance, plan.feasible) == ("gpu-hlrp/crossdock-plan/1", "Shift", True)
    assert (plan.run.solver, plan.run.seed) == ("eea_plus", 2)
    assert not plan.violations
    assert plan.cost.total == pytest.approx(sum(getattr(plan.cost, part) for part in DOCK_PARTS))
    assert plan.cost.transport == pytest.approx(1.5 * sum(route.distance for route in plan.routes), abs=0.01)
    for kind, sites, doors in ("inbound", dock.supplier_ids, {1}), ("outbound", dock.customer_ids, {1, 2}):
        routes = [route for route in plan.routes if route.kind == kind]
        assert sorted(stop for route in routes for stop in route.stops) == sorted(sites)
        assert sum(route.load for route in routes) == pytest.approx(17.5)
        assert {route.door for route in routes} <= doors
        assert all(len(route.service_starts) == len(route.stops) for route in routes)
    routes = {route.id: route for route in plan.routes}
    moved = dict.fromkeys(dock.product_ids, 0)
    for giver, taker, product, amount in plan.transfers:
        assert routes[giver].dock_end <= routes[taker].dock_start + 1e-6
        moved[product] += amount
    assert moved == pytest.approx({"Milk": 10.5, "Bread": 7})

    plan.write(str(tmp_path / "plan.json"))
    written = json_in(tmp_path / "plan.json")
    stored = json_in(DOCK_OPTIMUM)
    assert written.keys() >= stored.keys()
    assert written["routes"][0].keys() >= stored["routes"][0].keys()


@pytest.mark.parametrize(
    ("file", "solver"),
    [
        *(("network.json", solver) for solver in SOLVERS if "milp" not in solver),
        *(("dock.json", solver) for solver in ("eea_plus", "eea", "sna", "spa")),
    ],
)
def test_a_heuristic_takes_its_settings_and_repeats_its_plan(file, solver):
    instance = gpu_hlrp.read(INSTANCES / file)
    one, other = (gpu_hlrp.solve(instance, solver=solver, seed=3, **ONCE, **SOLVERS[solver]) for _ in range(2))
    assert one.run.solver == solver
    assert one.cost.total == other.cost.total
    assert [list(route.stops) for route in one.routes] == [list(route.stops) for route in other.routes]


@pytest.mark.parametrize("formulation", ["yang", "sun"])
def test_milp_proves_the_optimum_of_a_network(formulation, tmp_path):
    instance = gpu_hlrp.read(INSTANCES / "network-globe.json")
    model = tmp_path / "model.lp"
    plan = gpu_hlrp.solve(instance, "milp", "numpy", formulation=formulation, warm_up=1, export=str(model))
    optimum = json_in(RESULTS / "network-globe" / "plan.json")["cost"]["total"]
    assert (plan.run.optimal, plan.run.stopped_by) == (True, "proof")
    assert (plan.cost.total, plan.run.lower_bound) == pytest.approx((optimum, optimum), abs=0.005)
    assert model.stat().st_size > 0


def test_the_milps_of_a_cross_dock(tmp_path):
    instance = gpu_hlrp.read(INSTANCES / "dock-globe.json")
    exact, baseline = (
        gpu_hlrp.solve(instance, solver, "numpy", warm_up=1, export=str(tmp_path / f"{solver}.mps"))
        for solver in ("milp", "sweep_milp")
    )
    assert exact.run.optimal
    assert exact.cost.total == pytest.approx(json_in(RESULTS / "dock-globe" / "plan.json")["cost"]["total"], abs=0.005)
    assert baseline.feasible
    assert baseline.cost.total >= exact.run.lower_bound - 0.005
    assert names_in(tmp_path) >= {"milp.mps", "sweep_milp.mps"}


def test_the_other_stopping_rules(network):
    assert gpu_hlrp.solve(network, "sna", "numpy", seconds=0.01, side=3).run.stopped_by == "seconds"
    assert gpu_hlrp.solve(network, "sna", "numpy", stall=1, side=3).run.stopped_by == "stall"


@pytest.mark.parametrize(("file", "start"), [(NETWORK, NETWORK_OPTIMUM), (DOCK, DOCK_OPTIMUM)], ids=["network", "dock"])
def test_a_start_is_a_path_or_a_plan(file, start):
    instance = gpu_hlrp.read(file)
    first = gpu_hlrp.solve(instance, start=str(start), **ONCE)
    second = gpu_hlrp.solve(instance, "spa", start=first, side=3, **ONCE)
    assert [first.cost.total, second.cost.total] == pytest.approx([json_in(start)["cost"]["total"]] * 2, abs=0.005)


@pytest.mark.parametrize("file", [NETWORK, DOCK], ids=["network", "dock"])
def test_a_plan_draws_itself(file, tmp_path):
    instance = gpu_hlrp.read(file)
    plan = gpu_hlrp.solve(instance, "sna", side=3, **ONCE)
    assert isinstance(plan.plot(tmp_path / "map.png"), Figure)
    assert (tmp_path / "map.png").read_bytes().startswith(PNG)
    figure = Figure()
    axes = figure.subplots()
    assert pickle.loads(pickle.dumps(plan)).plot(path=None, ax=axes, instance=instance) is figure
    assert axes.has_data()


def test_build_from_tables_with_every_setting():
    instance = gpu_hlrp.build(
        hubs=pd.DataFrame(
            {"id": ["W", "E"], "x": [0, 10], "y": [0, 0], "fixed_cost": [20, 25], "capacity": [9, 9]}
            | {"handling_cost": [1, 2], "required": ["yes", "no"]}
        ),
        customers={"id": ["A", "B"], "x": [0, 10], "y": [3, 4], "demand": [None, 1]},
        flows={"origin": ["A"], "destination": ["B"], "amount": [2]},
        allocation_costs={"customer": list("AABB"), "hub": list("WEWE"), "cost": [3, "forbidden", "x", 4]},
        name="Two",
        vehicle_capacity=5,
        vehicle_fixed_cost=7,
        pickup_cost=2,
        delivery_cost=3,
        transfer_cost=0.5,
        open_hubs=2,
        hub_capacity_rule="separate",
    )
    assert (instance.name, list(instance.hub_ids), list(instance.customer_ids)) == ("Two", ["W", "E"], ["A", "B"])
    cost = gpu_hlrp.solve(instance, **ONCE).cost  # only one plan is feasible
    assert [getattr(cost, part) for part in NETWORK_PARTS] == pytest.approx([45, 10, 8, 7, 12, 24, 14])


def test_build_from_arrays():
    instance = gpu_hlrp.build(
        np.array([[0, 0]]),
        np.array([[1, 1], [2, 2]]),
        np.array([[0, 2], [0, 0]]),
        distances=np.array([[0, 1, 2], [10, 0, 50], [20, 50, 0]]),
        allocation_costs=np.array([[3], [4]]),
        vehicle_capacity=5,
    )
    assert (list(instance.hub_ids), list(instance.customer_ids)) == (["1"], ["1", "2"])
    cost = gpu_hlrp.solve(instance, **ONCE).cost
    assert (cost.pickup, cost.delivery, cost.allocation) == pytest.approx((11, 22, 7))


def test_the_evaluator():
    instance = gpu_hlrp.build(
        {"id": ["W", "E"], "x": [0, 10], "y": [0, 0], "fixed_cost": [20, 25], "capacity": [4, 9]},
        {"id": ["A", "B"], "x": [1, 8], "y": [0, 0], "demand": [2, 3]},
        vehicle_capacity=5,
    )
    assert gpu_hlrp.Evaluator(instance).hardware in {"cpu", "cuda"}
    assert gpu_hlrp.Evaluator(instance, "cpu", 1, None).hardware == "cpu"
    evaluator = gpu_hlrp.Evaluator(instance=instance, hardware="numpy", threads=None, device=None)
    assert evaluator.hardware == "numpy"
    hubs = np.array([[True, False], [False, True], [True, True]])
    order = np.tile([0, 1], (3, 1))
    tour = np.tile([1, 0], (3, 1))
    for scores in evaluator.evaluate(hubs, order, tour), evaluator.evaluate(hubs=hubs, order=order, tour=tour):
        assert scores.cost.tolist() == pytest.approx([36, 43, 51], rel=1e-4)
        assert scores.excess.tolist() == pytest.approx([1, 0, 0])

    hubs, order, tour = (np.tile(genome, (3, 1, 1)) for genome in (hubs, order, tour))
    neighbourhoods = evaluator.neighbourhoods
    for scores in neighbourhoods(hubs, order, tour), neighbourhoods(hubs=hubs, order=order, tour=tour):
        assert scores.cost.shape == scores.excess.shape == (3, 3, 9, 9)
        assert scores.cost[0, 0, :, 4].tolist() == pytest.approx([51, 36, 43] * 3, rel=1e-4)


def test_the_errors_and_the_warning(network, tmp_path):
    with pytest.raises(gpu_hlrp.InputError, match=r"missing\.json"):
        gpu_hlrp.read(tmp_path / "missing.json")
    with pytest.raises(gpu_hlrp.InputError):
        gpu_hlrp.solve(network, no_such_setting=1, **ONCE)
    with pytest.raises(gpu_hlrp.HardwareError):
        gpu_hlrp.solve(network, hardware="cuda", device=99, iterations=1)
    hubs = np.zeros((1, 2))
    with pytest.raises(gpu_hlrp.InfeasibleError):
        gpu_hlrp.solve(gpu_hlrp.build(hubs, {"x": [1], "y": [1], "demand": [9]}, vehicle_capacity=5), **ONCE)
    with pytest.warns(gpu_hlrp.InputWarning):
        gpu_hlrp.build(hubs, {"x": [1, 2], "y": [1, 2], "demand": [1, None]}, vehicle_capacity=5)


# The command line


def test_help_and_version(run):
    assert "check" in run("--help")
    assert "template" in run("-h")
    assert gpu_hlrp.__version__ in run("--version")
    assert "--multirun" in run("--hydra-help")


def test_templates(run, tmp_path):
    run("template", "network", "--all")
    run("template", "dock.xlsx", "--crossdock")
    assert names_in(tmp_path / "network") >= names_in(INSTANCES / "network-csv")
    assert len(gpu_hlrp.read(tmp_path / "network").hub_ids) > 0
    assert len(gpu_hlrp.read(tmp_path / "dock.xlsx").supplier_ids) > 0


@pytest.mark.parametrize(("file", "stored"), [("network-globe.json", "network-globe"), ("dock.json", "dock-milp")])
def test_a_run_writes_its_results(file, stored, run, tmp_path):
    limits = "stop.seconds=600", "stop.stall=50", "hardware.threads=1", "hardware.device=null", "solver.islands=1"
    run(INSTANCES / file, *QUICK, *limits, "seed=5", f"start={RESULTS / stored / 'plan.json'}", "output=today")
    today = tmp_path / "today"
    record = {"solver": "eea_plus", "hardware": "numpy", "seed": 5, "iterations": 1, "stopped_by": "iterations"}
    assert holds(json_in(today / "plan.json")["run"], record)
    assert names_in(today) >= {"report.html", *names_in(RESULTS / stored)}
    for table in (RESULTS / stored).glob("*.csv"):
        assert rows_in(today / table.name)[0].keys() >= rows_in(table)[0].keys()


def test_a_run_under_every_scenario(run, tmp_path):
    scenario = {"open_hubs": 2, "hub_fixed_cost": 7, "hub_capacity": 500, "vehicle_capacity": 100, "transfer_cost": 0}
    scenario |= {"flow_scale": 2, "force_open": "[North,Köln]", "force_shut": "South"}
    document = json_in(NETWORK) | {"allocation_costs": None}
    (tmp_path / "free.json").write_text(json.dumps(document), encoding="utf-8")
    run("instance=file", "instance.path=free.json", *QUICK, *overrides("scenario", scenario), "report=false")
    (path,) = tmp_path.glob("outputs/*/*/plan.json")
    plan = json_in(path)
    assert sorted(plan["open_hubs"]) == ["Köln", "North"]
    assert holds(plan["cost"], {"hubs": 14, "transfer": 0})
    assert sum(route["load"] for route in plan["routes"] if route["kind"] == "delivery") == pytest.approx(57.5)
    assert not names_in(path.parent) & {"report.html", "routes.csv"}


def test_the_exit_statuses(run):
    run("missing.json", *QUICK, status=2)
    run(NETWORK, *QUICK, "scenario.vehicle_capacity=1", status=3)
    run("check", NETWORK, NETWORK_OPTIMUM, "scenario.hub_capacity=1", status=3)
    run("check", DOCK, DOCK_OPTIMUM, "scenario.vehicle_capacity=1", "scenario.flow_scale=1", status=3)


@pytest.mark.parametrize("preset", RECIPES)
def test_every_key_of_a_preset_can_be_changed(preset, run, tmp_path):
    settings = RECIPES[preset] | {"name": "mine", "seed": 7, "customers": 4}
    run(f"instance={preset}", *overrides("instance", settings), *QUICK, "report=false", "output=out")
    plan = json_in(tmp_path / "out" / "plan.json")
    assert plan["instance"] == "mine"
    sites = {stop for route in plan["routes"] for stop in route["stops"]}
    assert len(sites) == settings["customers"] + settings.get("suppliers", 0)


def test_every_choice_is_there_with_its_keys(run):
    """Hydra's `+GROUP@PLACE=CHOICE` loads them all in one command."""
    presets = [name for names in PRESETS.values() for name in names]
    groups = {"instance": presets, "solver": SOLVERS, "hardware": ["auto", "cpu", "cuda", "numpy"]}
    choices = [f"+{group}@all.{name}={name}" for group, names in groups.items() for name in names]
    changes = [change for name, settings in SOLVERS.items() for change in overrides(f"all.{name}", settings)]
    loaded = yaml.safe_load(run(*choices, *changes, "--cfg", "job"))["all"]
    for recipe, names in PRESETS.items():
        keys = next(settings.keys() for settings in RECIPES.values() if settings["recipe"] == recipe)
        for name in names:
            assert holds(loaded[name], {"name": name, "recipe": recipe})
            assert loaded[name].keys() >= {"seed", "customers", *keys}
    for name, settings in SOLVERS.items():
        assert holds(loaded[name], settings | {"name": name})
    for name in groups["hardware"]:
        assert holds(loaded[name], {"name": name, "threads": None, "device": None})


def test_a_sweep(run, tmp_path):
    run("-m", NETWORK, "solver=eea,sna", "solver.side=3", "seed=1,2", *QUICK, "report=false", "output=compared")
    folder = tmp_path / "compared"
    plans = [json_in(folder / str(job) / "plan.json") for job in range(4)]
    jobs = {(plan["run"]["solver"], plan["run"]["seed"]) for plan in plans}
    assert jobs == {("eea", 1), ("eea", 2), ("sna", 1), ("sna", 2)}
    costs = [plan["cost"]["total"] for plan in plans]
    assert [float(row["cost"]) for row in rows_in(folder / "jobs.csv")] == pytest.approx(costs, abs=0.005)
    summary = rows_in(folder / "summary.csv")
    assert summary[0].keys() >= {"instance", "setting", "mean", "deviation", "gap_percent", "seconds", "lower_bound"}
    assert min(float(row["best"]) for row in summary) == pytest.approx(min(costs), abs=0.005)
    assert (folder / "convergence.png").read_bytes().startswith(PNG)
    assert (folder / "report.html").stat().st_size > 0


@pytest.mark.parametrize(
    ("launcher", "plugin", "settings"),
    [
        ("joblib", "joblib", {"n_jobs": 2, "batch_size": "auto"}),
        ("slurm", "submitit", {"partition": "p", "gpus_per_node": 1, "cpus_per_task": 2, "mem_gb": 3}),
        ("submitit_local", "submitit", {"cpus_per_task": 2, "timeout_min": 5}),
        ("ray", "ray", {"ray.init.address": "auto", "ray.remote.num_cpus": 2, "ray.remote.num_gpus": 1}),
    ],
)
def test_a_launcher_takes_its_settings(launcher, plugin, settings, run):
    """Only prints them: nothing is launched."""
    pytest.importorskip(f"hydra_plugins.hydra_{plugin}_launcher")
    shown = run("--multirun", f"launcher={launcher}", *overrides("hydra.launcher", settings), "--cfg", "hydra")
    (found,) = pd.json_normalize(yaml.safe_load(shown)["hydra"]["launcher"]).to_dict("records")
    assert plugin in found["_target_"]
    assert holds(found, settings)


def test_tuning(run, tmp_path):
    pytest.importorskip("hydra_plugins.hydra_optuna_sweeper")
    tuner = {"n_trials": 2, "n_jobs": 1, "direction": "minimize", "sampler.seed": 2}
    search = "solver=eea", "solver.side=3", "solver.mutation_rate=interval(0,0.3)"
    run("-m", NETWORK, "tuner=optuna", *search, *overrides("hydra.sweeper", tuner), *QUICK)
    (path,) = tmp_path.glob("multirun/*/*/optimization_results.yaml")
    best = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert 0 <= best["best_params"]["solver.mutation_rate"] <= 0.3
    assert math.isfinite(best["best_value"])
