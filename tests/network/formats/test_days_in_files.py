"""A vehicle's day in tables, VRPLIB files and every output."""

import json
import math

import pytest
from networks import van_day, van_day_plan
from spreadsheets import as_csv, fleet

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network import PROBLEM

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")

MULTI_TRIP = """TYPE: MTVRPTWR
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 1
CAPACITY: 10
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 2
DEMAND_SECTION
1 0
2 8
3 7
RELEASE_TIME_SECTION
1 0
2 0
3 9
VEHICLES_RELOAD_DEPOT_SECTION
1 1
DEPOT_SECTION
1
EOF
"""


@pytest.fixture
def plan(load, saved):
    return gpu_hlrp.check(load(van_day()), saved(van_day_plan(), "day.json"))


@pytest.fixture
def read_fleet(tmp_path):
    return lambda *rows: gpu_hlrp.read(as_csv(tmp_path / "in", fleet(*rows, hubs=2)))


@pytest.mark.parametrize("name", ["out.json", "out"])
@pytest.mark.parametrize("van", [{"count": 3}, {"count": 3, "per_hub": {"H": None}, "window": [6, None]}])
def test_an_instance_is_written_and_read_back(load, tmp_path, name, van):
    (instance := load(van_day(**van))).write(tmp_path / name)
    again = gpu_hlrp.read(tmp_path / name)
    assert again.vehicles == instance.vehicles and again.fleets.tolist() == instance.fleets.tolist()
    assert again.release_time.tolist() == [0, 11]


def test_build_and_scenarios_take_the_keys(load):
    document = van_day(count=3)
    built = gpu_hlrp.build(hubs=document["hubs"], customers=document["customers"], vehicles=[document["vehicle"]])
    assert built.vehicles == load(document).vehicles and built.release_time.tolist() == [0, 11]
    van = built.what_if(max_trips=4, reload_time=1, count=2).vehicle
    assert (van.max_trips, van.reload_time, van.count) == (4, 1, 2)


def test_everyday_headings_give_the_day(read_fleet):
    headings = [
        "Type",
        "capacity",
        "speed",
        "Trips per day",
        "Reloading time (min)",
        "Shift start",
        "Shift end",
        "Count",
    ]
    van = read_fleet(headings, ["van", 9, 50, 3, 30, "6:00", "2:30 PM", 4]).vehicle
    assert (van.max_trips, van.reload_time, van.window, van.count, van.per_hub) == (3, 0.5, (6, 14.5), 4, math.inf)


def test_trucks_with_no_hub_are_shared_by_all(read_fleet):
    instance = read_fleet(["Type", "capacity"], ["van", 9], ["van", 9], ["truck", 20])
    assert [(one.count, one.per_hub) for one in instance.vehicles] == [(2, math.inf), (1, math.inf)]


def test_a_count_beside_a_hub_is_that_hubs(read_fleet):
    instance = read_fleet(["Type", "capacity", "hub", "Count"], ["van", 9, "H", 2], ["van", 9, "G", 5])
    assert instance.fleets.tolist() == [[5], [2]] and instance.vehicle.count == math.inf


def test_a_type_has_one_window(read_fleet):
    with pytest.raises(InputError, match="gives this type another window"):
        read_fleet(
            ["id", "capacity", "hub", "per_hub", "window"], ["van", 9, "H", 1, "6-14"], ["van", 9, "G", 1, "6-15"]
        )


def test_a_release_after_midnight_joins_the_night():
    customers = [{"x": 1, "y": 0, "demand": 1, "release_time": time} for time in ("21:00", "1:30")]
    van = {"capacity": 9, "speed": 50, "window_start": "22:00", "window_end": "6:00"}
    with pytest.warns(gpu_hlrp.InputWarning, match="next day"):
        instance = gpu_hlrp.build(hubs=[[0, 0]], customers=customers, vehicles=[van])
    assert instance.vehicle.window == (22, 30) and instance.release_time.tolist() == [21, 25.5]


def test_a_plans_reloads_are_in_its_files_and_read_back(plan, tmp_path):
    tables = PROBLEM.tables(plan.sites, plan)
    headings, rows = tables["routes"]
    assert [row[list(headings).index("trip")] for row in rows] == [1, 2]
    folder = as_csv(tmp_path / "out", {"routes": [list(headings), *map(list, rows)]})
    plan.write(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["routes"][0]["reloads"] == [1]
    for path in (folder, tmp_path / "plan.json"):
        assert gpu_hlrp.check(plan.sites, path).routes == plan.routes


def test_the_map_the_terminal_and_the_timetable_show_the_reload(plan):
    tables = PROBLEM.all_tables(plan.sites, plan)
    assert [line.sites for line in PROBLEM.drawing(plan.sites, plan, tables).lines] == [[0, 2, 0, 3, 0]]
    assert PROBLEM.outline(plan)["Trips"] == "2, with 1 reload"
    timetable = next(one for one in PROBLEM.sections(plan.sites, plan, tables) if one and one.title == "Timetable")
    assert [row[1] for row in timetable.rows] == ["depart", "delivery", "reload", "delivery", "return"]
    assert timetable.rows[2][2:6] == ("H", 9, 11, 11.5)


def test_a_shared_fleet_is_added_up_in_each_period(load, saved):
    instance = load(van_day(count=2) | {"periods": [{"id": "Monday"}]})
    plan = gpu_hlrp.check(instance, saved(van_day_plan(period="Monday"), "day.json"))
    tables = PROBLEM.all_tables(instance, plan)
    assert [(row[0], row[5]) for row in tables["fleets"][1]] == [("H", 1), (None, 1)]
    sections = {one.title: one for one in PROBLEM.sections(instance, plan, tables) if one}
    assert sections["Fleets"].rows[1][0] == "all hubs" and sections["Timetable"].rows[2][1] == "reload"


def test_a_multi_trip_file_is_read_and_its_solution_marks_the_reload(saved):
    instance = gpu_hlrp.read(saved(MULTI_TRIP, "day.vrp"))
    stated = van_day_plan(hub="1", stops=["1", "2"]) | {"open_hubs": ["1"]}
    plan = gpu_hlrp.check(instance, saved(stated, "day.json"))
    assert plan.feasible and plan.routes[0].arrivals[1] == pytest.approx(11)
    assert PROBLEM.solution_writer(instance)(plan) == b"Route #1: 1 0 2\nCost 6.8\n"
    with pytest.raises(InputError, match="reloads anywhere but at its own depot"):
        gpu_hlrp.read(saved(MULTI_TRIP.replace("DEPOT_SECTION\n1 1", "DEPOT_SECTION\n1 2"), "day.vrp"))
