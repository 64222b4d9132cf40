"""`inspect`, `compare=` and `outage`, on a road with three hubs and four customers."""

import json

import pytest
from spreadsheets import as_csv, plain_tables, records_in, with_cells

pytestmark = pytest.mark.slow

QUICK = "hardware=cpu", "stop.iterations=200"
HUBS = {"West": 0, "Mid": 50, "East": 100}
CUSTOMERS = {"a": 5, "b": 10, "c": 90, "d": 95}


@pytest.fixture
def road(saved):
    def save(**keys):
        hubs = [{"id": name, "x": x, "y": 0, "fixed_cost": 10} for name, x in HUBS.items()]
        customers = [{"id": name, "x": x, "y": 0, "demand": 4} for name, x in CUSTOMERS.items()]
        return saved({"hubs": hubs, "customers": customers, "vehicle": {"capacity": 8}} | keys)

    return save


def plan_of(**routes):
    """Each hub's routes, with spaces between."""
    stated = [
        {"hub": hub, "kind": "delivery", "stops": list(one)} for hub, own in routes.items() for one in own.split()
    ]
    return {"format": "gpu-hlrp/plan/1", "open_hubs": list(routes), "routes": stated}


def steps_in(folder):
    return [(float(row["cost"]), row["feasible"]) for row in records_in(folder / "savings.csv")]


def test_the_saving_is_split_into_routes_allocation_and_hubs(cli, road, saved, tmp_path):
    done = cli(road(), f"compare={saved(plan_of(West='a', Mid='b c d'), 'today.json')}", *QUICK, "output=out")
    costs = [20 + 10 + 80 + 80 + 90, 20 + 10 + 80 + 90, 20 + 20 + 90, 20 + 20 + 20]
    assert steps_in(tmp_path / "out") == [(cost, "yes") for cost in costs], done.stderr
    assert "From better routes" in done.stdout


def test_overloaded_routes_of_today_are_planned_anew(cli, road, saved, tmp_path):
    today = saved(plan_of(Mid="ab cd"), "today.json")
    done = cli(road(), f"compare={today}", "scenario.flow_scale=1.4", *QUICK, "output=out")
    assert steps_in(tmp_path / "out")[0] == (10 + 90 + 80 + 80 + 90, "yes") and "routed anew" in done.stdout


@pytest.mark.parametrize("limit", [{"max_distance": 85}, {"per_hub": 1}])
def test_an_infeasible_network_of_today_still_gets_a_proposal(cli, road, saved, tmp_path, limit):
    today = saved("customer,hub\n" + "".join(f"{name},Mid\n" for name in CUSTOMERS), "today.csv")
    done = cli(road(vehicle={"capacity": 8} | limit), f"compare={today}", *QUICK, "output=out")
    assert done.returncode == 0 and "unknown, since today is infeasible" in done.stdout, done.stderr
    assert "today's network breaks rules" in done.stderr.splitlines()[-1] and steps_in(tmp_path / "out")[-1] == (
        60,
        "yes",
    )


@pytest.mark.parametrize("text", [None, "West\nMid\n", "Depot\nwest\nMid\n", "West, Mid"])
def test_today_may_be_a_list_of_hubs(cli, road, saved, tmp_path, text):
    done = cli(road(), f"compare={saved(text, 'hubs.txt') if text else 'West,Mid'}", *QUICK, "output=out")
    assert [cost for cost, _ in steps_in(tmp_path / "out")] == [130, 130, 130, 60], done.stderr


def test_an_unknown_hub_in_such_a_list_is_refused(cli, road):
    assert "did you mean 'Mid'" in cli(road(), "compare=West,Midd", *QUICK).stderr


def test_an_outage_opens_nothing(cli, road, saved, tmp_path):
    done = cli("outage", road(), saved(plan_of(West="ab", East="cd"), "today.json"), *QUICK, "output=out")
    rows = records_in(tmp_path / "out/outages.csv")
    assert [(float(row["cost"]), row["moved"]) for row in rows] == [(10 + 20 + 190, "2")] * 2, done.stderr
    assert json.loads((tmp_path / "out/without-1.json").read_text())["open_hubs"] == ["East"]


def test_an_outage_names_who_cannot_be_served(cli, road, saved, tmp_path):
    instance = road(vehicle={"capacity": 8, "max_distance": 185})
    done = cli("outage", instance, saved(plan_of(West="ab", East="cd"), "today.json"), *QUICK, "output=out")
    unserved = {row["hub"]: row["unserved"] for row in records_in(tmp_path / "out/outages.csv")}
    assert done.returncode == 0 and unserved == {"West": "a", "East": "d"}


def test_inspect_shows_units_and_totals_and_does_not_solve(cli, tmp_path):
    tables = with_cells(plain_tables(flows=None), "customers", "Weight (t)", 1, 2, 3.5)
    tables["settings"][1] = ["vehicle_capacity (kg)", 9000]
    tables = with_cells(tables | {"hubs": [row[:-1] for row in tables["hubs"]]}, "hubs", "Manager", "days", "nights")
    done = cli("inspect", as_csv(tmp_path / "in", tables))
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in done.stdout.splitlines()]
    assert ["customers.csv", "Weight (t)", "demand", "t", "1", "3.5", "6.5"] in rows, done.stderr
    assert ["settings.csv", "vehicle_capacity (kg)", "vehicle_capacity", "kg × 0.001", "9", "9", ""] in rows
    assert ["hubs.csv", "Manager", "not read", "", "", "", ""] in rows
    assert not done.stderr and sorted(path.name for path in tmp_path.iterdir()) == ["in"]


def test_doubts_come_first_and_last_and_the_routine_is_a_table(cli, tmp_path):
    tables = with_cells(plain_tables(), "hubs", "Manager", "days", "nights")
    tables["customers"].append(["Dogwood", 48, 8])
    done = cli(as_csv(tmp_path / "in", tables), "settings.transfer_cost=0.1", *QUICK, "report=false", "output=out")
    first, _, last = done.stderr.splitlines()
    assert "Dogwood" in first and first.endswith(last.strip()) and "Manager" in done.stdout
