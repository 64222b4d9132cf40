"""A program written against release b05d5a5: the Python names, commands, flags and settings that it added.

These tests never change. A later release adds its own beside them. So they assert only what the docs promise: no
heuristic's plan, no wording, and no list as complete.
"""

import csv
import datetime
import json
import math
import pickle
import shutil
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import gpu_hlrp

INSTANCES = Path(__file__).parent / "b05d5a5" / "instances"
RESULTS = Path(__file__).parent / "b05d5a5" / "results"
FLEET, FLEET_PLAN = INSTANCES / "fleet.json", RESULTS / "fleet-csv" / "plan.json"
DOCK, DOCK_PLAN = INSTANCES / "dock.json", RESULTS / "dock" / "plan.json"
BOTH = pytest.mark.parametrize(("file", "stored"), [(FLEET, FLEET_PLAN), (DOCK, DOCK_PLAN)], ids=["network", "dock"])
ONCE = {"hardware": "numpy", "iterations": 1}
QUICK = "hardware=numpy", "stop.iterations=1"
LABELS = {"currency": "SEK", "distance_unit": "mil", "load_unit": "boxes", "time_unit": "h"}
# The fleet's stored plan breaks each of these alone.
TIGHTER = {"speed": 10, "max_duration": 0.5, "max_distance": 20, "max_stops": 1}
TIGHTER |= {"detour_factor": 9, "max_hub_distance": 5, "full_loads": False}
LOOSER = {"speed": 80, "max_duration": 12, "max_distance": 900, "per_hub": 4, "max_stops": 6}
LOOSER |= {"detour_factor": 1.1, "max_hub_distance": 400, "full_loads": True}


def json_in(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def rows_in(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def overrides(group, settings):
    return [
        f"{group}{key}={str(value).lower() if isinstance(value, bool) else value}" for key, value in settings.items()
    ]


def holds(found, expected):
    return {key: found[key] for key in expected} == expected


def cost_of(stored):
    return pytest.approx(json_in(stored)["cost"]["total"], abs=0.005)


@pytest.fixture
def run(cli):
    """Runs the command, expects an exit status, and gives what it printed."""

    def run(*arguments, status=0):
        done = cli(*arguments)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr * bool(status)

    return run


@pytest.fixture
def fleet():
    return gpu_hlrp.read(FLEET)


# Python


def test_the_public_names():
    assert "check" in gpu_hlrp.__all__
    assert files("gpu_hlrp").joinpath("py.typed").is_file()


def test_read_takes_headings(tmp_path):
    shutil.copytree(INSTANCES / "roads-csv", folder := tmp_path / "roads")
    (folder / "hubs.csv").write_text("id,fixed_cost,Lease\nH1,1,100\nH2,2,200\n", encoding="utf-8")
    with pytest.warns(gpu_hlrp.InputWarning):
        leased = gpu_hlrp.read(folder, columns={"hubs.fixed_cost": "Lease"})
    with pytest.warns(gpu_hlrp.InputWarning):
        free = gpu_hlrp.read(folder, {"hubs.fixed_cost": "none"})
    plans = [gpu_hlrp.check(instance, RESULTS / "roads" / "plan.json") for instance in (leased, free)]
    assert [plan.cost.hubs for plan in plans] == [100, 0]
    assert any("Lease" in warning for warning in plans[1].warnings)


@BOTH
def test_check_takes_a_path_or_a_plan(file, stored):
    instance = gpu_hlrp.read(file)
    plan = gpu_hlrp.check(instance, str(stored))
    assert (plan.feasible, list(plan.violations), plan.cost.total) == (True, [], cost_of(stored))
    assert not plan.scenario
    grown = gpu_hlrp.check(instance=instance.what_if(flow_scale=5), plan=plan)
    assert (grown.feasible, grown.scenario) == (False, {"flow_scale": 5})
    assert grown.violations
    assert gpu_hlrp.check(instance, plan).feasible


@pytest.mark.parametrize("key", TIGHTER)
def test_what_if_changes_a_rule(key, fleet):
    assert not gpu_hlrp.check(fleet.what_if(**{key: TIGHTER[key]}), FLEET_PLAN).feasible
    assert gpu_hlrp.check(fleet.what_if(**{key: LOOSER[key]}), FLEET_PLAN).feasible


def test_what_if_changes_the_fleet():
    instance, two_routes = gpu_hlrp.read(INSTANCES / "vrplib.vrp"), RESULTS / "vrplib" / "plan.json"
    assert [gpu_hlrp.check(instance.what_if(per_hub=count), two_routes).feasible for count in (1, 2)] == [False, True]


def test_what_if_takes_the_earlier_keys(fleet):
    changes = {"open_hubs": 1, "hub_fixed_cost": 7, "hub_capacity": 500, "vehicle_capacity": 100, "transfer_cost": 0}
    changed = fleet.what_if(**changes, flow_scale=2, force_open=["Nîmes"], force_shut="Aix", max_hub_distance=400)
    plan = gpu_hlrp.solve(changed, **ONCE)
    assert (list(plan.open_hubs), plan.cost.hubs) == (["Nîmes"], 7)
    assert sum(route.load for route in plan.routes if route.kind == "pickup") == pytest.approx(57)


@BOTH
@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "copy"])
def test_an_instance_and_its_plan_write_themselves(file, stored, name, tmp_path):
    gpu_hlrp.read(file).write(path=tmp_path / name)
    instance = gpu_hlrp.read(tmp_path / name)
    gpu_hlrp.check(instance, stored).write(tmp_path / f"plan-{name}")
    assert (tmp_path / name).is_dir() == (tmp_path / f"plan-{name}" / "report.html").exists() == (name == "copy")
    assert gpu_hlrp.check(instance, tmp_path / f"plan-{name}").cost.total == cost_of(stored)


@BOTH
def test_a_plan_gives_its_tables(file, stored):
    tables = gpu_hlrp.check(gpu_hlrp.read(file), stored).tables()
    for table in stored.parent.glob("*.csv"):
        if table.stem not in ("comparison", "moves", "notes"):
            assert set(tables[table.stem].columns) >= set(pd.read_csv(table).columns)
    assert len(tables["routes"]) == len(rows_in(stored.parent / "routes.csv"))


@BOTH
def test_a_plan_writes_its_page(file, stored, tmp_path):
    plan = gpu_hlrp.check(gpu_hlrp.read(file), stored)
    plan.report(tmp_path / "alone.html")
    plan.report(path=str(tmp_path / "plan.html"), compare=plan)
    plan.report(tmp_path / "path.html", compare=stored)
    alone, *compared = ((tmp_path / f"{name}.html").stat().st_size for name in ("alone", "plan", "path"))
    assert 0 < alone < min(compared)


def test_a_pickled_plan_is_given_its_instance(fleet, tmp_path):
    plan = pickle.loads(pickle.dumps(gpu_hlrp.check(fleet, FLEET_PLAN)))
    plan.write(tmp_path / "plan.json")
    plan.write(tmp_path / "plan.xlsx", instance=fleet)
    plan.report(tmp_path / "page.html", instance=fleet)
    assert names_in(tmp_path) >= {"plan.json", "plan.xlsx", "page.html"}
    assert list(plan.tables(instance=fleet)["hubs"]["hub"]) == ["Nîmes", "Aix"]


@pytest.mark.parametrize("file", [FLEET, DOCK], ids=["network", "dock"])
def test_progress(file):
    seen = []
    plan = gpu_hlrp.solve(gpu_hlrp.read(file), progress=seen.append, **ONCE)
    assert seen[-1].iterations == 1
    assert seen[-1].best == (pytest.approx(plan.cost.total) if plan.feasible else math.inf)
    assert 0 <= seen[0].seconds <= seen[-1].seconds + 0.001


def test_rounds(fleet):
    one, other = (gpu_hlrp.solve(fleet, proposals=4, islands=1, start=FLEET_PLAN, **ONCE) for _ in range(2))
    assert (one.feasible, one.run.iterations) == (True, 1)
    assert one.cost.total == other.cost.total <= json_in(FLEET_PLAN)["cost"]["total"] + 0.005


@pytest.mark.parametrize("valid_inequalities", [True, False])
def test_milp_with_and_without_valid_inequalities(valid_inequalities):
    instance = gpu_hlrp.read(INSTANCES / "sites.json")
    plan = gpu_hlrp.solve(instance, "milp", "numpy", warm_up=1, valid_inequalities=valid_inequalities)
    assert (plan.run.optimal, plan.cost.total) == (True, pytest.approx(34))
    for route in plan.routes:
        assert (route.vehicle, route.departure, route.duration, route.arrivals) == (None,) * 4
        assert route.full_loads == 0


def test_build_with_vehicles_and_times():
    shop = {"id": ["A"], "x": [30], "y": [0], "demand": [9], "supply": [1]}
    shop |= {"service_time": [datetime.timedelta(minutes=15)], "window_start": ["8:30"]}
    shop |= {"pickup_window_start": [datetime.time(14)], "pickup_window_end": [15], "delivery_window_end": [11]}
    vehicles = [
        {"id": "van", "capacity": 2, "fixed_cost": 5, "pickup_cost": 0.5, "delivery_cost": 0.5, "max_stops": 3},
        {"id": "truck", "capacity": 6, "fixed_cost": 90, "max_duration": 8, "max_distance": 200, "per_hub": 1},
    ]
    instance = gpu_hlrp.build(
        hubs={"id": ["H"], "x": [0], "y": [0], "window_start": [6], "window_end": ["8:00 PM"]},
        customers=pd.DataFrame(shop),
        vehicles=vehicles,
        travel_times=np.array([[0, 1], [2, 0]]),
        detour_factor=1.5,
        max_hub_distance=50,
        full_loads=True,
        hub_fixed_cost=4,
        hub_capacity=1,
        hub_capacity_rule="pickup",
        **LABELS,
    )
    plan = gpu_hlrp.solve(instance, hardware="numpy", iterations=20)  # only the pickup's vehicle is a choice
    routes = {(route.kind, route.full_loads): route for route in plan.routes}
    assert (plan.feasible, plan.cost.hubs, len(plan.routes)) == (True, 4, 3)
    assert [(routes["delivery", trips].vehicle, routes["delivery", trips].load) for trips in (1, 0)] == [
        ("truck", 6),
        ("truck", 3),
    ]
    for (kind, _), route in routes.items():
        arrival = 14 if kind == "pickup" else 8.5
        assert (route.distance, route.duration, route.departure, *route.arrivals) == pytest.approx(
            (90, 3.25, arrival - 1, arrival)
        )


def test_build_from_customers_alone_with_the_limits_of_one_vehicle():
    customers = {"id": ["A", "B"], "x": [0, 30], "y": [0, 0], "demand": [1, 1]}
    limits = {"speed": 60, "max_duration": 2, "max_distance": 60, "max_stops": 1, "per_hub": 2}
    instance = gpu_hlrp.build(customers=customers, vehicle_capacity=5, open_hubs=1, **limits)
    assert list(instance.hub_ids) == ["A", "B"]
    assert sorted(route.duration for route in gpu_hlrp.solve(instance, **ONCE).routes) == pytest.approx([0, 1])


def test_the_evaluator_knows_supplies_and_missing_roads():
    hubs, customers = {"id": ["W", "E"]}, {"id": ["A"], "supply": [1]}
    distances = np.array([[0, 1, 2], [1, 0, np.inf], [3, 4, 0]])
    evaluator = gpu_hlrp.Evaluator(gpu_hlrp.build(hubs, customers, distances=distances, vehicle_capacity=5), "numpy")
    scores = evaluator.evaluate(np.eye(2, dtype=bool), np.zeros((2, 1), int), np.zeros((2, 1), int))
    assert scores.cost.tolist() == pytest.approx([5, math.inf], rel=1e-4)


# The command line


def test_a_run_compares_with_todays_hubs_under_every_new_scenario(run, tmp_path):
    today = f"compare={INSTANCES / 'fleet-today.csv'}"
    settings = *overrides("scenario.", LOOSER), *overrides("", LABELS), "solver.proposals=4", f"start={FLEET_PLAN}"
    run(FLEET, *QUICK, today, *settings, "output=out")
    out = tmp_path / "out"
    assert holds(json_in(out / "plan.json")["scenario"], LOOSER)
    assert names_in(out) >= {"report.html", *names_in(FLEET_PLAN.parent)}
    for table in FLEET_PLAN.parent.glob("*.csv"):
        assert set(pd.read_csv(out / table.name).columns) >= set(pd.read_csv(table).columns)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "SEK" in page and "boxes" in page


def test_a_run_and_a_check_take_headings(run, tmp_path):
    everyday, heading = INSTANCES / "everyday", "columns.customers.demand=Service time (min)"
    settings = heading, "columns.customers.service_time=none", "columns.hubs.fixed_cost=none"
    settings += "scenario.full_loads=true", *overrides("", LABELS)
    run(everyday, *QUICK, *settings, "report=false", "output=out")
    run("check", everyday, "out", *settings, "scenario.max_stops=5", "output=checked")
    for folder in "out", "checked":
        plan = json_in(tmp_path / folder / "plan.json")
        assert plan["cost"]["hubs"] == 7 * len(plan["open_hubs"])
        assert sum(route["load"] * route.get("full_loads", 1) for route in plan["routes"]) == 45


def test_a_vrplib_file_gets_its_solution(run, tmp_path):
    run(INSTANCES / "vrplib.vrp", *QUICK, f"compare={RESULTS / 'vrplib' / 'plan.json'}", "report=false", "output=out")
    plan = json_in(tmp_path / "out" / "plan.json")
    routes = [f"Route #{number}: {' '.join(route['stops'])}" for number, route in enumerate(plan["routes"], 1)]
    assert (tmp_path / "out" / "plan.sol").read_text().splitlines() == [*routes, f"Cost {plan['cost']['total']:g}"]


def test_another_programs_flag_is_refused_with_our_spelling(run):
    assert "stop.seconds" in run(FLEET, "--seconds", "5", status=2)


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        ("aco01", {"least_demand": 20, "pickup_cost": 0, "open_hubs": 1}),
        ("shifts5000", {"recipe": "shifts", "seed": 7}),
    ],
)
def test_every_new_key_of_a_preset_can_be_changed(preset, settings, run, tmp_path):
    settings = settings | {"name": "mine", "customers": 4, "candidates": 2}
    run(f"instance={preset}", *overrides("instance.", settings), *QUICK, "report=false", "output=out")
    plan = json_in(tmp_path / "out" / "plan.json")
    assert (plan["instance"], len({stop for route in plan["routes"] for stop in route["stops"]})) == ("mine", 4)
    assert (plan["cost"]["pickup"] == 0) == ("pickup_cost" in settings)


def test_every_new_choice_is_there_with_its_keys(run):
    """Hydra's `+GROUP@PLACE=CHOICE` loads them all in one command."""
    recipes = {f"aco{n:02}": "postal" for n in range(1, 21)} | {"depots100000": "depots", "shifts5000": "shifts"}
    choices = [f"+instance@all.{name}={name}" for name in recipes]
    loaded = yaml.safe_load(run(*choices, "solver=milp", "solver.valid_inequalities=false", "--cfg", "job"))
    for name, recipe in recipes.items():
        assert holds(loaded["all"][name], {"name": name, "recipe": recipe})
        assert loaded["all"][name].keys() >= {"seed", "customers", "candidates"}
    assert loaded["solver"]["valid_inequalities"] is False
    assert loaded.keys() >= {"columns", "compare", *LABELS}
    assert loaded["scenario"].keys() >= LOOSER.keys()


def test_the_hardware_report(run):
    report = run("hardware")
    assert gpu_hlrp.__version__ in report and np.__version__ in report
