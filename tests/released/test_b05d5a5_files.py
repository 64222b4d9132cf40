"""What release b05d5a5 read and wrote stays readable, at the same prices.

These tests and the files in `b05d5a5/` never change. A later release adds its own beside them.
"""

import json
import shutil
from pathlib import Path

import pytest

import gpu_hlrp

# Only the tables with everyday names may be warned of.
pytestmark = pytest.mark.filterwarnings("error::gpu_hlrp.InputWarning", "ignore:.*everyday. :gpu_hlrp.InputWarning")

INSTANCES = Path(__file__).parent / "b05d5a5" / "instances"
RESULTS = Path(__file__).parent / "b05d5a5" / "results"

# The release wrote each of these three as JSON, as a workbook and as CSV files.
FLEET = {
    "name": "Fleet", "currency": "EUR", "distance_unit": "km", "load_unit": "pallets", "time_unit": "h",
    "hubs": [
        {"id": "Nîmes", "lat": 43.84, "lon": 4.36, "fixed_cost": 60, "capacity": 30, "window": [6, 19]},
        {"id": "Aix", "lat": 43.53, "lon": 5.45, "fixed_cost": 45, "capacity": 8, "window": [7, None]},
    ],
    "customers": [
        {"id": "Arles", "lat": 43.68, "lon": 4.63, "demand": 3, "supply": 25, "service_time": 0.25,
         "pickup_window": [14, 17], "delivery_window": [8, 10.5]},
        {"id": "Sète", "lat": 43.4, "lon": 3.7, "demand": 6, "service_time": 0.5, "delivery_window": [11, None]},
        {"id": "Apt", "lat": 43.88, "lon": 5.4, "supply": 2, "service_time": 0.1, "pickup_window": [9, 12]},
        {"id": "Salon", "lat": 43.64, "lon": 5.1, "demand": 1.5, "service_time": 0.2},
    ],
    "flows": [["Apt", "Sète", 1.5]],
    "vehicles": [
        {"id": "van", "capacity": 4, "fixed_cost": 15, "pickup_cost": 0.7, "delivery_cost": 0.6, "speed": 65,
         "max_duration": 8, "max_distance": 300, "max_stops": 2, "per_hub": 2},
        {"id": "truck", "capacity": 11, "fixed_cost": 40, "pickup_cost": 1.2, "delivery_cost": 1.1, "speed": 50,
         "max_duration": 9, "max_distance": 400, "max_stops": 5, "per_hub": 1},
    ],
    "transfer_cost": 0.25, "hub_capacity_rule": "pickup",
    "detour_factor": 1.3, "max_hub_distance": 150, "full_loads": True,
}  # fmt: skip
ROADS = {
    "name": "Roads",
    "hubs": [{"id": "H1", "fixed_cost": 10}, {"id": "H2", "fixed_cost": 14}],
    "customers": [{"id": "A", "demand": 2, "delivery_window": [1, 3]}, {"id": "B", "demand": 3, "supply": 0}],
    "vehicles": [{"id": "bike", "capacity": 6, "max_duration": 5, "max_distance": 40, "max_stops": 2, "per_hub": 1}],
    "distances": [[0, 9, 4, 7], [8, 0, None, 3], [5, 6, 0, 2], [6, 3, None, 0]],
    "travel_times": [[0, 1, 0.5, 0.75], [1, 0, 2, None], [0.5, 1, 0, 0.25], [1.5, 0.5, 1, 0]],
}
DOCK = {
    "name": "Shift", "currency": "CHF", "distance_unit": "mi", "load_unit": "crates", "time_unit": "min",
    "suppliers": [{"id": "S1", "window": [20, 30]}, {"id": "S2", "window": [0, 5]}, {"id": "S3"}],
    "customers": [{"id": "C1", "window": [15, 20]}, {"id": "C2", "window": [25, 40]}, {"id": "C3", "window": [60, 90]}],
}  # fmt: skip
WRITTEN = {"fleet": FLEET, "roads": ROADS, "dock": DOCK}
FORMS = ".json", ".xlsx", "-csv"
CONTENTS = {name + form: content for name, content in WRITTEN.items() for form in FORMS} | {
    "roads-typed.json": ROADS,
    "sites.json": {
        "hubs": [{"id": id_, "x": x, "fixed_cost": 12, "capacity": 9} for id_, x in (("1", 1), ("2", 4), ("30", 21))],
        "customers": [{"id": "1", "demand": 4}, {"id": "2", "demand": 5}, {"id": "30", "demand": 3}],
    },
    "everyday": {
        "hubs": [{"id": "West", "fixed_cost": 1200.5, "capacity": 50, "window": [6, 20]},
                 {"id": "East", "fixed_cost": 900, "capacity": 50, "window": [6, 20]}],
        "customers": [{"id": "A", "demand": 4, "service_time": 0.25, "delivery_window": [8.5, 10.5]},
                      {"id": "B", "demand": 2.5, "service_time": 0.5, "delivery_window": [0, 14.25]}],
        "vehicles": [{"capacity": 8, "speed": 40, "max_duration": 8, "max_distance": 200, "max_stops": 3,
                      "per_hub": 2}],
    },
    "cordeau.txt": {
        "hubs": [{"id": "1", "required": True, "window": [0, 200]}, {"id": "2", "required": True, "window": [0, 200]}],
        "customers": [{"id": "1", "demand": 4, "service_time": 1, "delivery_window": [10, 20]},
                      {"id": "2", "demand": 5, "service_time": 1, "delivery_window": [0, 50]},
                      {"id": "3", "demand": 6, "service_time": 2, "delivery_window": [30, 40]}],
        "vehicles": [{"capacity": 10, "max_duration": 100, "per_hub": 2}],
    },
    "vrplib.vrp": {
        "hubs": [{"id": "1", "required": True}],
        "customers": [{"id": id_, "demand": demand} for id_, demand in (("1", 4), ("2", 5), ("3", 6), ("4", 3))],
        "vehicles": [{"capacity": 10}],
    },
}  # fmt: skip
# An instance, a plan for it, and its cost. The plan.json of the same run states the parts and the times.
PLANS = [
    ("fleet.json", "fleet-csv/plan.json", 920.59),
    ("fleet-csv", "fleet-csv", 920.59),
    ("fleet-csv", "fleet-csv/routes.csv", 920.59),
    ("fleet.xlsx", "fleet-xlsx/plan.xlsx", 920.59),
    ("roads.json", "roads/plan.json", 35),
    ("roads-typed.json", "roads/plan.json", 35),
    ("roads.xlsx", "roads", 35),
    ("roads-csv", "roads/routes.csv", 35),
    ("dock.json", "dock/plan.json", 242.40),
    ("dock.xlsx", "dock/plan.json", 242.40),
    ("dock-csv", "dock", 242.40),
    ("sites.json", "sites/plan.json", 34),
    ("everyday", "everyday/plan.json", 1020),
    ("cordeau.txt", "cordeau/plan.json", 22),
    ("vrplib.vrp", "vrplib/plan.json", 35),
]


def json_in(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_holds(found, expected, place=""):
    """A later release may write more keys, and either sign for what has no end."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), place
        for index, value in enumerate(expected):
            assert_holds(found[index], value, f"{place}[{index}]")
    elif expected is None:
        assert found is None or found >= 1e9, place
    else:
        assert found == pytest.approx(expected), place


@pytest.fixture
def copy_of(tmp_path):
    """Copies a stored plan. A folder comes without its plan.json, so that the tables are what is read."""

    def copy(plan):
        if (RESULTS / plan).is_dir():
            return shutil.copytree(RESULTS / plan, tmp_path / plan, ignore=shutil.ignore_patterns("plan.json"))
        return shutil.copy(RESULTS / plan, tmp_path)

    return copy


@pytest.mark.parametrize("file", CONTENTS)
def test_an_instance_opens_whole(file, tmp_path):
    gpu_hlrp.read(INSTANCES / file).write(tmp_path / "read.json")
    found = json_in(tmp_path / "read.json")
    assert_holds({"vehicles": [found.get("vehicle")]} | found, CONTENTS[file])


@pytest.mark.parametrize(("instance", "plan", "cost"), PLANS)
def test_a_plan_passes_the_check_at_its_stored_costs_and_times(instance, plan, cost, copy_of, tmp_path):
    checked = gpu_hlrp.check(gpu_hlrp.read(INSTANCES / instance), copy_of(plan))
    assert (checked.feasible, checked.cost.total) == (True, pytest.approx(cost, abs=0.005))
    checked.write(tmp_path / "checked.json")
    stored = json_in(RESULTS / Path(plan).parts[0] / "plan.json")
    assert_holds(json_in(tmp_path / "checked.json"), {key: stored[key] for key in ("cost", "routes")})


@pytest.mark.parametrize(("instance", "plan", "cost"), PLANS[:5])
def test_a_plan_with_vehicles_and_times_is_taken_as_a_start(instance, plan, cost, copy_of):
    """A repair would warn."""
    result = gpu_hlrp.solve(gpu_hlrp.read(INSTANCES / instance), hardware="numpy", iterations=1, start=copy_of(plan))
    assert result.feasible
    assert result.cost.total <= cost + 0.005


def test_customers_alone_are_an_instance():
    instance = gpu_hlrp.read(INSTANCES / "customers.csv").what_if(vehicle_capacity=10, open_hubs=2)
    assert list(instance.hub_ids) == list(instance.customer_ids) == ["A", "B", "C"]
    plan = gpu_hlrp.check(instance, RESULTS / "customers" / "plan.json")
    assert (plan.feasible, plan.cost.total) == (True, pytest.approx(10))


def test_a_run_goes_on_in_an_old_folder_of_results_and_knows_what_was_edited(cli, tmp_path):
    folder = shutil.copytree(RESULTS / "fleet-csv", tmp_path / "old")
    (folder / "costs.csv").write_text("mine", encoding="utf-8")
    done = cli(INSTANCES / "fleet-csv", "hardware=numpy", "stop.iterations=1", "start=old/plan.json", "output=old")
    assert done.returncode == 0, done.stderr
    assert json_in(folder / "plan.json")["cost"]["total"] <= 920.60
    assert (folder / "start-1" / "plan.json").read_bytes() == (RESULTS / "fleet-csv" / "plan.json").read_bytes()
    assert [(path.name, path.read_text()) for path in (folder / "edited-1").iterdir()] == [("costs.csv", "mine")]
    assert not (folder / "moves.csv").exists()
