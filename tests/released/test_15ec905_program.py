"""A program written against release 15ec905: the Python names, commands and settings that it added.

These tests never change. A later release adds its own beside them. So they assert only what the docs promise: no
heuristic's plan, no wording, and no list as complete.
"""

import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

import pandas as pd
import pytest
import yaml

import gpu_hlrp

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")

INSTANCES = Path(__file__).parent / "15ec905" / "instances"
RESULTS = Path(__file__).parent / "15ec905" / "results"
CARRIERS, CARRIERS_PLAN = INSTANCES / "carriers.json", RESULTS / "carriers" / "plan.json"
TRUCKS, TRUCKS_PLAN = INSTANCES / "trucks.json", RESULTS / "trucks" / "plan.json"
ONCE = {"hardware": "numpy", "iterations": 1, "islands": 1}
QUICK = "hardware=numpy", "stop.iterations=1"
# Each of these alone makes the stored plan dearer, or breaks it.
FOR_CARRIERS = {"time_cost": 99, "volume_capacity": 1, "one_way": False, "emissions": 9, "carbon_price": 2}
FOR_TRUCKS = {"collection_cost": 2, "distribution_cost": 2, "line_haul_capacity": 1, "line_haul_fixed_cost": 50}
FOR_TRUCKS |= {"line_haul_distance_cost": 3, "line_haul_via": False, "overnight_hours": 1, "overnight_speed": 10}
FOR_TRUCKS |= {"sort_time": 5, "late_cost": 9, "mixed_routes": True}
HUB, SHOPS = {"id": ["H"], "x": [100], "y": [200]}, {"id": ["A", "B"], "x": [400, 100], "y": [600, 900]}


def json_in(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


@pytest.fixture
def run(cli):
    """Runs the command, expects an exit status, and gives what it printed."""

    def run(*arguments, status=0):
        done = cli(*arguments)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    return run


class Roads(BaseHTTPRequestHandler):
    """An OSRM server on whose map any two places are 30 km and half an hour apart."""

    def do_GET(self):
        address = urlsplit(self.path)
        points = unquote(address.path).split("/", 4)[4].removesuffix(".json")
        places = [[float(number) for number in point.split(",")] for point in points.split(";")]
        query = {key: value for key, (value,) in parse_qs(address.query, separator="&").items()}
        starts, ends = (
            places if query.get(side, "all") == "all" else [places[int(index)] for index in query[side].split(";")]
            for side in ("sources", "destinations")
        )
        answer = {"code": "Ok"}
        for key, size in ("distances", 30_000), ("durations", 1_800):
            answer[key] = [[size * (start != end) for end in ends] for start in starts]
        for key, own in ("sources", starts), ("destinations", ends), ("waypoints", places):
            answer[key] = [{"location": place, "distance": 0} for place in own]
        body = json.dumps(answer).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Roads) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def renamed(tmp_path):
    """The instance `orders`, with a table under a name of the user's own, and no table of periods."""
    folder = shutil.copytree(INSTANCES / "orders-csv", tmp_path / "renamed")
    (folder / "periods.csv").unlink()
    (folder / "customers.csv").rename(folder / "Cities.csv")
    (folder / "hubs.csv").write_text("id,x,y,fixed_cost,Floors\nH,1,1,3,2\n", encoding="utf-8")
    return folder


# Python


def test_read_takes_tables_settings_and_columns_to_ignore(renamed):
    instance = gpu_hlrp.read(
        renamed, {"hubs.ignore": "Floors"}, tables={"customers": "Cities"}, settings={"periods": "yes"}
    )
    plan = gpu_hlrp.check(instance, RESULTS / "orders" / "plan.json")
    assert (plan.feasible, plan.cost.total) == (True, pytest.approx(20))


@pytest.mark.parametrize(
    ("rounding", "leg"), [("none", 130**0.5), ("nearest", 11), ("up", 12), ("down", 11), ("tenths", 11.4)]
)
def test_read_takes_a_rounding(rounding, leg, saved):
    sites = {"hubs": [{"id": "H", "x": 300, "y": 300}], "customers": [{"id": "A", "x": 307, "y": 309, "demand": 1}]}
    file = saved({"format": "gpu-hlrp/instance/1", **sites, "vehicle": {"capacity": 1}})
    plan = gpu_hlrp.solve(gpu_hlrp.read(file, rounding=rounding), **ONCE)
    assert plan.cost.total == pytest.approx(2 * leg)


def test_a_plan_has_the_keys_of_fleets_and_carriers():
    plan, stored = gpu_hlrp.check(gpu_hlrp.read(CARRIERS), CARRIERS_PLAN), json_in(CARRIERS_PLAN)
    assert {part: getattr(plan.cost, part) for part in stored["cost"]} == pytest.approx(stored["cost"])
    assert [route.volume for route in plan.routes] == pytest.approx([route["volume"] for route in stored["routes"]])
    assert (list(plan.unserved), plan.emissions) == (["Far"], pytest.approx(stored["emissions"]))
    assert (plan.on_time, plan.routes[0].period, plan.cost.line_haul, plan.cost.late) == (None, None, 0, 0)
    assert not (plan.via or plan.lanes or plan.periods)


def test_a_plan_has_the_keys_of_trucks_and_periods():
    plan, stored = gpu_hlrp.check(gpu_hlrp.read(TRUCKS), TRUCKS_PLAN), json_in(TRUCKS_PLAN)
    assert {part: getattr(plan.cost, part) for part in stored["cost"]} == pytest.approx(stored["cost"])
    assert [list(change) for change in plan.via] == stored["via"]
    for lane, own in zip(plan.lanes, stored["lanes"], strict=True):
        assert (lane.origin, lane.destination, lane.period) == (own["from"], own["to"], own["period"])
        assert (lane.load, lane.trucks) == pytest.approx((own["load"], own["trucks"]))
    for period, own in zip(plan.periods, stored["periods"], strict=True):
        assert (period.id, period.weight, period.cost) == (own["id"], own["weight"], pytest.approx(own["cost"]))
    assert [route.period for route in plan.routes] == [route["period"] for route in stored["routes"]]
    assert plan.on_time == pytest.approx(stored["on_time"])


@pytest.mark.parametrize("name", ["carriers", "trucks", "degrees"])
def test_a_plan_gives_its_tables(name):
    tables = gpu_hlrp.check(gpu_hlrp.read(INSTANCES / f"{name}.json"), RESULTS / name / "plan.json").tables()
    for table in (RESULTS / name).glob("*.csv"):
        if table.stem != "notes":
            assert set(tables[table.stem].columns) >= set(pd.read_csv(table).columns)


@pytest.mark.parametrize("key", FOR_CARRIERS | FOR_TRUCKS)
def test_what_if_changes_a_rule_or_a_price(key):
    file, stored = (CARRIERS, CARRIERS_PLAN) if key in FOR_CARRIERS else (TRUCKS, TRUCKS_PLAN)
    plan = gpu_hlrp.check(gpu_hlrp.read(file).what_if(**{key: (FOR_CARRIERS | FOR_TRUCKS)[key]}), stored)
    assert not plan.feasible or plan.cost.total > json_in(stored)["cost"]["total"] + 0.01


@pytest.mark.parametrize("key", ["line_haul_emissions", "transfer_emissions"])
def test_what_if_changes_the_emissions_between_hubs(key):
    plan = gpu_hlrp.check(gpu_hlrp.read(TRUCKS).what_if(**{key: 2}), TRUCKS_PLAN)
    assert plan.emissions > 2 * json_in(TRUCKS_PLAN)["emissions"]


def test_what_if_lets_a_carrier_take_every_customer():
    instance = gpu_hlrp.build(HUB, SHOPS | {"demand": [1, 1]}, vehicle_capacity=5).what_if(unserved_cost=3)
    plan = gpu_hlrp.solve(instance, **ONCE | {"iterations": 10})
    assert (list(plan.unserved), plan.cost.total) == (["A", "B"], 6)


def test_build_with_fleets_and_carriers():
    shops = SHOPS | {"demand": [1, 1], "demand_volume": [2, 2], "unserved_cost": [9000, 7]}
    hired = {"id": "hired", "capacity": 5, "volume_capacity": 3, "one_way": True, "speed": 100, "time_cost": 2}
    vehicles = [{"id": "van", "capacity": 5, "delivery_cost": 0.1}, hired | {"emissions": 0.5, "per_hub": {"H": 1}}]
    instance = gpu_hlrp.build(HUB, shops | {"vehicles": [["hired"], ["hired"]]}, vehicles=vehicles, carbon_price=2)
    plan = gpu_hlrp.solve(instance, **ONCE | {"iterations": 10})
    cost = plan.cost
    assert (cost.delivery, cost.time, cost.carbon, cost.unserved) == pytest.approx((500, 10, 500, 7))


def test_build_with_orders_and_periods():
    orders = pd.DataFrame({"customer": ["A", "B"], "demand": [1, 2], "period": ["Mon", "Tue"]})
    periods = {"id": ["Mon", "Tue"], "weight": [3, 1], "flow_scale": [1, 2]}
    for table, cost in (None, 1200), (periods, 1100):
        instance = gpu_hlrp.build(HUB, SHOPS, orders=orders, periods=table, vehicle_capacity=5)
        assert gpu_hlrp.solve(instance, **ONCE).cost.total == pytest.approx(cost)


def test_build_plans_each_date_of_the_flows():
    flows = {"origin": ["A", "B"], "destination": ["B", "A"], "amount": [4, 4], "period": ["2025-03-03", "2025-03-04"]}
    plan = gpu_hlrp.solve(gpu_hlrp.build(HUB, SHOPS, flows, periods=True, vehicle_capacity=5), **ONCE)
    assert ([period.id for period in plan.periods], plan.cost.total) == (flows["period"], pytest.approx(2400))


def test_a_preset_takes_changes():
    assert len(gpu_hlrp.preset("sun01", customers=12).customer_ids) == 12


def test_with_roads(server, tmp_path):
    instance = gpu_hlrp.read(INSTANCES / "slow.json").with_roads(server, max_snap=500, timeout=20, cache=tmp_path)
    (route,) = gpu_hlrp.check(instance, RESULTS / "slow" / "plan.json").routes
    assert (route.distance, route.duration) == pytest.approx((90, 1.75))


# The command line


def test_roads(run, server, tmp_path):
    run("roads", CARRIERS, f"server={server}", "max_snap=500", "timeout=20", "cache=cache", "output=roads.json")
    written = json_in(tmp_path / "roads.json")
    assert (written["distances"][0][1], written["travel_times"][0][1]) == pytest.approx((30, 0.5))


def test_inspect_and_check_take_the_keys_for_reading(run, renamed, tmp_path):
    keys = "tables.customers=Cities", "settings.periods=yes", "columns.hubs.ignore=Floors", "rounding=up"
    assert "Cities" in run("inspect", renamed, *keys, "scenario.hub_fixed_cost=4")
    run("check", renamed, RESULTS / "orders" / "plan.json", *keys, "output=out")
    assert json_in(tmp_path / "out" / "plan.json")["cost"]["total"] == pytest.approx(20)


def test_a_run_compares_with_a_plan_and_writes_the_new_tables(run, tmp_path):
    run(TRUCKS, *QUICK, f"start={RESULTS / 'trucks'}", f"compare={TRUCKS_PLAN}", "output=out")
    for name in "lanes", "periods", "fleets":
        stored, found = (pd.read_csv(folder / f"{name}.csv") for folder in (RESULTS / "trucks", tmp_path / "out"))
        assert set(found.columns) >= set(stored.columns)
    assert (tmp_path / "out" / "savings.csv").is_file()


def test_outage(run, tmp_path):
    run("outage", CARRIERS, CARRIERS_PLAN, *QUICK, "seed=2", "scenario.per_hub=5", "output=out")
    assert len(pd.read_csv(tmp_path / "out" / "outages.csv")) >= 2
    assert json_in(tmp_path / "out" / "without-1.json")["open_hubs"] == ["Bonn"]
    assert (tmp_path / "out" / "report.html").is_file()


def test_every_new_key_is_there(run):
    loaded = yaml.safe_load(run("--cfg", "job"))
    assert loaded.keys() >= {"tables", "settings", "rounding", "server"}
    assert loaded["scenario"].keys() >= {"line_haul_emissions", "transfer_emissions", "unserved_cost"}
    assert loaded["scenario"].keys() >= {*FOR_CARRIERS, *FOR_TRUCKS}
