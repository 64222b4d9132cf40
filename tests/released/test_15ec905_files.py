"""What release 15ec905 wrote stays readable, at the same prices.

These tests and the files in `15ec905/` never change. A later release adds its own beside them.
"""

import json
import shutil
from pathlib import Path

import pytest

import gpu_hlrp

# The release warned of some of these files. Whether a later one does is its own affair, but it must open them.
pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")

INSTANCES = Path(__file__).parent / "15ec905" / "instances"
RESULTS = Path(__file__).parent / "15ec905" / "results"

# The release wrote each instance in each form. With it stands the cost of its stored plan.
COSTS = {
    "carriers": 401.64,  # fleets by hub, wages, volumes, hired and allowed vehicles, a carrier's price, emissions
    "trucks": 2160.5,  # whole trucks that change at an idle hub, the night, spokes by load, and periods of each kind
    "orders": 20,  # loads only in dated periods
    "gaps": 32.5,  # missing roads, forbidden allocations, and an id of both a hub and a customer
    "degrees": 4.76,  # x and y that look like degrees, a free hub beside a dear one, and mixed routes
    "origin": 1560.69,  # a latitude and longitude of 0, 0
    "slow": 6.32,  # a shift of hours at a speed of 1
    "bare": 100,  # times with no unit
    "own": 0,  # every site is its own free hub
    "zeros": 9,  # most distances are 0
}
FORMS = ".json", ".xlsx", "-csv"
WITH_TABLES = "carriers", "trucks", "degrees"
PLANS = [(name, f"{name}/plan.json") for name in COSTS]
PLANS += [(name, plan) for name in WITH_TABLES for plan in (name, f"{name}-xlsx/plan.xlsx")]
PLANS += [("degrees", "degrees/routes.csv")]
PLAN_KEYS = "cost", "open_hubs", "routes", "unserved", "via", "lanes", "periods", "on_time", "emissions"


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


def stated(document):
    """Without the format's name and the defaults, which a later release need not write."""
    if isinstance(document, list):
        return [stated(part) for part in document]
    if not isinstance(document, dict):
        return document
    defaults = {"fixed_cost": 0, "handling_cost": 0, "transfer_cost": 0, "service_time": 0, "required": False}
    defaults |= {"pickup_cost": 1, "delivery_cost": 1, "speed": 1, "weight": 1, "hub_capacity_rule": "combined"}
    defaults |= {"format": "gpu-hlrp/instance/1"}
    return {key: stated(value) for key, value in document.items() if (key, value) not in defaults.items()}


def with_types(document):
    """One type of vehicle may stand alone or in a list, and need not state the first id."""
    types = document.pop("vehicles", None) or [document.pop("vehicle")]
    return document | {"vehicles": [{"id": "1"} | one for one in types]}


@pytest.fixture
def copy_of(tmp_path):
    """Copies a stored plan. A folder comes without its plan.json, so that the tables are what is read."""

    def copy(plan):
        if (RESULTS / plan).is_dir():
            return shutil.copytree(RESULTS / plan, tmp_path / plan, ignore=shutil.ignore_patterns("plan.json"))
        return shutil.copy(RESULTS / plan, tmp_path)

    return copy


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", COSTS)
def test_an_instance_opens_whole(name, form, tmp_path):
    instance = gpu_hlrp.read(INSTANCES / (name + form))
    instance.write(tmp_path / "read.json")
    assert_holds(with_types(json_in(tmp_path / "read.json")), stated(with_types(json_in(INSTANCES / f"{name}.json"))))
    checked = gpu_hlrp.check(instance, RESULTS / name / "plan.json")
    assert (checked.feasible, checked.cost.total) == (True, pytest.approx(COSTS[name], abs=0.005))


@pytest.mark.parametrize(("name", "plan"), PLANS)
def test_a_plan_opens_whole(name, plan, copy_of, tmp_path):
    gpu_hlrp.check(gpu_hlrp.read(INSTANCES / f"{name}.json"), copy_of(plan)).write(tmp_path / "checked.json")
    found, stored = json_in(tmp_path / "checked.json"), json_in(RESULTS / name / "plan.json")
    assert found["feasible"]
    assert_holds(found, {key: stored[key] for key in PLAN_KEYS if key in stored})


@pytest.mark.parametrize("name", ["carriers", "trucks"])
def test_a_plan_is_taken_as_a_start(name, copy_of):
    instance = gpu_hlrp.read(INSTANCES / f"{name}.json")
    result = gpu_hlrp.solve(instance, hardware="numpy", iterations=1, islands=1, start=copy_of(name))
    assert result.feasible
    assert result.cost.total <= COSTS[name] + 0.005
