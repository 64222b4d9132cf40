"""Times, vehicles and full loads from a planner's files to the results, and back."""

import json

import pytest
from spreadsheets import as_csv, as_workbook, records_in

import gpu_hlrp
from gpu_hlrp.network import PROBLEM

pytestmark = pytest.mark.slow

QUICK = "hardware=numpy", "stop.iterations=1"
# One plan is clearly best: two full trucks and a van to Far, and another van to Near, whose window opens too late.
TABLES = {
    "settings": [["setting", "value"], ["full_loads", "yes"]],
    "vehicles": [["id", "capacity", "fixed_cost", "max_duration"], ["007", 4, 1, 5], ["truck", 10, 50, 5]],
    "hubs": [["id", "lat", "lon", "window_start"], ["H", 50, 8, "6:00"]],
    "customers": [
        ["id", "lat", "lon", "demand", "service_time (min)", "window_start", "window_end"],
        *(["Far", 51, 8, 23, 30, "", "9:00"], ["Near", 50.5, 8, 1, 15, "4:00 PM", ""]),
    ],
    "travel_times": [["h", "H", "Far", "Near"], ["H", 0, 2, 1], ["Far", 2, 0, 1], ["Near", 1, 1, 0]],
}
ROUTES = [
    {"stops": ["Far"], "load": 3, "vehicle": "007", "duration": 4.5, "departure": 6, "arrivals": [8]},
    {"stops": ["Near"], "load": 1, "vehicle": "007", "duration": 2.25, "departure": 15, "arrivals": [16]},
    {
        "stops": ["Far"],
        "load": 10,
        "vehicle": "truck",
        "duration": 4.5,
        "departure": 6,
        "arrivals": [8],
        "full_loads": 2,
    },
]


def json_in(path):
    return json.loads(path.read_text(encoding="utf-8"))


def test_every_output_has_the_vehicles_times_and_full_loads(cli, tmp_path):
    done = cli(as_csv(tmp_path / "in", TABLES), *QUICK, "output=out")
    assert done.returncode == 0 and "4 delivery, including 2 full trips" in done.stdout and "2 × truck" in done.stdout
    out = tmp_path / "out"
    features = [feature["properties"] for feature in json_in(out / "plan.geojson")["features"]]
    for routes in json_in(out / "plan.json")["routes"], [facts for facts in features if "route" in facts]:
        assert [{key: route[key] for key in ROUTES[2] if key in route} for route in routes] == ROUTES
    columns = "vehicle", "full_loads", "arrival", "service_start", "route_departure", "route_duration"
    assert [[row[column] for column in columns] for row in records_in(out / "routes.csv")] == [
        ["007", "", "8.0", "8.0", "6.0", "4.5"],
        ["007", "", "16.0", "16.0", "15.0", "2.25"],
        ["truck", "2", "8.0", "8.0", "6.0", "4.5"],
    ]
    assert [(hub["routes"], hub["delivery_load"]) for hub in records_in(out / "hubs.csv")] == [("4", "24.0")]
    page = (out / "report.html").read_text(encoding="utf-8")
    assert all(f"<button>{heading}</button>" in page for heading in ("Vehicle", "Trips", "Departure", "Duration (h)"))


@pytest.mark.filterwarnings("error::gpu_hlrp.InputWarning")
@pytest.mark.parametrize(("save", "tables"), [(as_csv, "routes.csv"), (as_workbook, "plan.xlsx")])
def test_a_plan_reads_back_whole(cli, tmp_path, save, tables):
    instance = gpu_hlrp.read(path := save(tmp_path / "in", TABLES))
    assert cli(path, *QUICK, "output=out").returncode == 0
    written = json_in(tmp_path / "out/plan.json")
    for name in ("plan.json", tables):
        assert cli("check", path, f"out/{name}", "output=checked").returncode == 0
        assert json_in(tmp_path / "checked/plan.json") == written | {"run": None}
        start = PROBLEM.fitted(instance, PROBLEM.read_plan(tmp_path / "out" / name))
        assert not start.repairs and start.plan.cost.total == written["cost"]["total"]


def test_check_judges_a_planners_routes_also_under_a_scenario(cli, saved, tmp_path):
    rows = (
        "route,hub,kind,customer,vehicle,full_loads\n1,H,delivery,Far,007,\n1,H,delivery,Near,,\n2,H,delivery,Far,,2\n"
    )
    check = "check", as_csv(tmp_path / "in", TABLES), saved(rows, "today.csv")
    done = cli(*check)
    assert done.returncode == 3 and "lasts 10:15, over vehicle 007's max_duration of 5:00" in done.stderr
    assert cli(*check, "scenario.max_duration=10.25").returncode == 0
    assert "has 2 full delivery loads and needs 0" in cli(*check, "scenario.full_loads=false").stdout
    saved(rows.replace("Near,", "Near,truck"), "today.csv")
    assert "row 3, column vehicle: an earlier row gives this route '007'" in cli(*check).stderr


def test_one_file_of_customers_and_two_overrides_give_a_plan(cli, saved, tmp_path):
    path = saved("id,x,y,demand\nA,0,0,1\nB,1,0,1\nC,2,0,30\nD,90,0,1\n", "customers.csv")
    settings = path, "scenario.vehicle_capacity=20", "scenario.open_hubs=2", *QUICK, "output=out"
    refused = cli(*settings)
    assert refused.returncode == 3 and "customer C receives 30" in refused.stderr and "full_loads" in refused.stderr
    assert cli(*settings, "scenario.full_loads=true").returncode == 0
    plan = json_in(tmp_path / "out/plan.json")
    assert (plan["open_hubs"], plan["cost"]["total"]) == (["C", "D"], 4)


def test_the_templates_plan_could_be_driven(cli, tmp_path):
    cli("template", "in")
    done = cli("in", "hardware=cpu", "stop.iterations=500", "output=out")
    assert done.returncode == 0 and "Warning" not in done.stderr and "  time  " in done.stdout
    routes = json_in(tmp_path / "out/plan.json")["routes"]
    assert {route["vehicle"] for route in routes} == {"van", "truck"}
    assert all(route["duration"] <= 9 and 6 <= route["departure"] <= 20 - route["duration"] for route in routes)
    refused = cli("in", "solver=eea")
    assert refused.returncode == 2 and "cannot honour vehicles, max_duration" in refused.stderr
