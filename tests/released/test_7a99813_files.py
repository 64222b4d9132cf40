"""What release 7a99813 read and wrote stays readable, at the same prices.

These tests and the files in `7a99813/` never change. A later release adds its own beside them.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest

import gpu_hlrp

pytestmark = pytest.mark.filterwarnings("error::gpu_hlrp.InputWarning")

INSTANCES = Path(__file__).parent / "7a99813" / "instances"
RESULTS = Path(__file__).parent / "7a99813" / "results"


def ids_in(table):
    with open(INSTANCES / table, encoding="utf-8-sig", newline="") as file:
        return " | ".join(row["id"] for row in csv.DictReader(file))


NETWORK_TABLES = {
    "name": "Example network",
    "hub_ids": ids_in("network-csv/hubs.csv"),
    "customer_ids": ids_in("network-csv/customers.csv"),
}
DOCK_TABLES = {
    "name": "Example cross-dock",
    "supplier_ids": ids_in("dock-csv/suppliers.csv"),
    "customer_ids": ids_in("dock-csv/customers.csv"),
    "product_ids": "Milk | Fruit | Bread",
}
BENCHMARK = {"hub_ids": "1 | 2", "customer_ids": "1 | 2 | 3 | 4"}
CONTENTS = {
    "network.json": {"name": "Plane", "hub_ids": "North | South | Köln", "customer_ids": "A | B | 007 | =D | E | F"},
    "network-globe.json": {"hub_ids": "Lyon | Metz | Tours", "customer_ids": "Lyon | Dijon | Nancy | Nantes"},
    "network-matrix.json": {"hub_ids": "H1 | H2", "customer_ids": "A | B | C"},
    "network.xlsx": NETWORK_TABLES,
    "network-csv": NETWORK_TABLES,
    "dock.json": {"supplier_ids": "S1 | S2 | S3", "customer_ids": "C1 | C2 | C3", "product_ids": "Milk | Bread"},
    "dock-globe.json": {"supplier_ids": "S1 | S2", "customer_ids": "C1", "product_ids": "P"},
    "dock.xlsx": DOCK_TABLES,
    "dock-csv": DOCK_TABLES,
    "prodhon.dat": BENCHMARK,
    "akca.txt": BENCHMARK,
    "schneider.json": BENCHMARK,
}
# An instance and a plan for it. The plan.json of the same run states the costs.
PLANS = [
    ("network.json", "network-milp/plan.json"),
    ("network.json", "network-milp"),
    ("network-globe.json", "network-globe/plan.json"),
    ("network-globe.json", "network-globe"),
    ("network-matrix.json", "network-matrix/plan.json"),
    ("network.xlsx", "network-xlsx/plan.json"),
    ("network.xlsx", "network-xlsx/plan.xlsx"),
    ("network-csv", "network-csv/plan.json"),
    ("network-csv", "network-csv"),
    ("network-csv", "network-csv/routes.csv"),
    ("dock.json", "dock-milp/plan.json"),
    ("dock.json", "dock-milp"),
    ("dock-globe.json", "dock-globe/plan.json"),
    ("dock.xlsx", "dock-xlsx/plan.json"),
    ("dock.xlsx", "dock-xlsx/plan.xlsx"),
    ("dock-csv", "dock-csv/plan.json"),
    ("dock-csv", "dock-csv"),
    ("prodhon.dat", "prodhon/plan.json"),
    ("akca.txt", "akca/plan.json"),
    ("schneider.json", "schneider/plan.json"),
]


def costs_in(folder):
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))["cost"]


def stored_costs(plan):
    return costs_in(RESULTS / Path(plan).parts[0])


@pytest.fixture
def copy_of(tmp_path):
    """Copies a stored plan. A folder comes without its plan.json, so that the tables are what is read."""

    def copy(plan):
        if (RESULTS / plan).is_dir():
            return shutil.copytree(RESULTS / plan, tmp_path / plan, ignore=shutil.ignore_patterns("plan.json"))
        return shutil.copy(RESULTS / plan, tmp_path)

    return copy


@pytest.mark.parametrize("file", CONTENTS)
def test_an_instance_opens_whole(file):
    instance = gpu_hlrp.read(INSTANCES / file)
    for attribute, expected in CONTENTS[file].items():
        found = getattr(instance, attribute)
        assert (found if attribute == "name" else " | ".join(found)) == expected


@pytest.mark.parametrize(("instance", "plan"), PLANS)
def test_a_plan_passes_the_check_at_its_stored_costs(instance, plan, cli, copy_of, tmp_path):
    done = cli("check", INSTANCES / instance, copy_of(plan), "output=checked")
    assert done.returncode == 0, done.stderr
    stored = stored_costs(plan)
    priced = costs_in(tmp_path / "checked")
    assert {part: priced[part] for part in stored} == pytest.approx(stored, abs=0.005)


@pytest.mark.parametrize(("instance", "plan"), PLANS)
def test_a_plan_is_taken_as_a_start(instance, plan, copy_of):
    """So weak a search does not reach the larger plans by itself, and a repair would warn."""
    instance = gpu_hlrp.read(INSTANCES / instance)
    result = gpu_hlrp.solve(instance, "sna", "numpy", iterations=1, side=3, start=copy_of(plan))
    assert result.feasible
    assert result.cost.total <= stored_costs(plan)["total"] + 0.005


def test_a_run_goes_on_in_an_old_folder_of_results(cli, tmp_path):
    folder = shutil.copytree(RESULTS / "network-csv", tmp_path / "old")
    search = "solver=sna", "solver.side=3", "hardware=numpy", "stop.iterations=1"
    done = cli(INSTANCES / "network-csv", *search, "start=old/plan.json", "output=old")
    assert done.returncode == 0, done.stderr
    assert costs_in(folder)["total"] <= stored_costs("network-csv")["total"] + 0.005
    assert (folder / "start-1" / "plan.json").read_bytes() == (RESULTS / "network-csv" / "plan.json").read_bytes()
