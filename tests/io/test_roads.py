import json
import re
import shutil
import threading
from base64 import b64encode
from itertools import groupby

import numpy as np
import pytest
import urllib3
from road_servers import StandIn, osrm_home, osrm_server, place

from gpu_hlrp import InputError, InputWarning, check, read
from gpu_hlrp.geometry import NO_ROAD
from gpu_hlrp.io.osrm import server
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.report.road_courses import on_roads

VERSION, PROBE = 1, 9  # legs: one for the version of the map, and some to compare with the cache
QUICK = "hardware=numpy", "stop.iterations=1"
TOWN = {"south": (0.2, 0), "north": (0.2, 1), "west": (1, -1), "east": (3, -1), "bridge": (4, 0.5)}


def network(**customers):
    return {
        "hubs": [{"id": "H", **place(2, 0)}],
        "customers": [{"id": name, **place(*at), "demand": 1} for name, at in customers.items()],
        "vehicle": {"capacity": 9},
    }


def scattered(count):
    return network(**{f"C{number}": at for number, at in enumerate(np.random.default_rng(0).uniform(0, 9, (count, 2)))})


@pytest.fixture(scope="module")
def osrm(tmp_path_factory):
    if not osrm_home():
        pytest.skip("needs the extra osrm, or OSRM_HOME")
    with osrm_server(tmp_path_factory.mktemp("map"), "--max-table-size", "3", "--max-viaroute-size", "3") as url:
        yield url


@pytest.fixture
def stand_in(monkeypatch):
    monkeypatch.setattr(server, "_BACKOFF", 0)
    with StandIn() as own:
        threading.Thread(target=own.serve_forever, args=(0.01,)).start()
        yield own
        own.shutdown()


def test_sources_get_their_roads_too(stand_in, load, tmp_path):
    document = network(**TOWN) | {"sources": [{"id": "H", **place(7, 3)}], "trunk": {"capacity": 9}}
    instance = load(document).with_roads(stand_in.url, cache=tmp_path)
    assert instance.trunk_geometry.matrix == pytest.approx(np.array([[0, 7.2], [7.2, 0]]))
    assert instance.geometry.matrix.shape == instance.travel_times.shape == (6, 6)
    instance.write(tmp_path / "out")
    assert read(tmp_path / "out").whole_geometry.matrix == pytest.approx(instance.whole_geometry.matrix)


def test_blocks_give_what_single_requests_do(osrm, load, tmp_path):
    instance = load(network(**TOWN)).with_roads(osrm, cache=tmp_path)
    for one, other in np.ndindex(6, 6):
        ends = ";".join(f"{lon},{lat}" for lon, lat in instance.geometry.points[[one, other]])
        leg = urllib3.request("GET", f"{osrm}/route/v1/driving/{ends}").json()["routes"][0]
        assert instance.geometry.matrix[one, other] == pytest.approx(leg["distance"] / 1000, abs=2e-4)
        assert instance.travel_times[one, other] == pytest.approx(leg["duration"] / 3600, abs=1e-4)
    assert (instance.units.distance_unit, instance.units.time_unit) == ("km", "h")


def test_roads_know_the_river_the_one_way_street_and_the_island(osrm, load, tmp_path):
    with pytest.warns(InputWarning, match="no road leads from any hub to these customers and back: island"):
        km = load(network(**TOWN, island=(9.5, 0))).with_roads(osrm, cache=tmp_path).geometry.matrix
    assert [km[1, 2], km[3, 4], km[4, 3]] == pytest.approx([8.6, 2, 8], rel=0.02)
    assert km[0, 6] == km[6, 0] == NO_ROAD


def test_a_site_that_is_moved_far_is_named_and_then_refused(osrm, load, tmp_path):
    instance = load(network(south=(0.2, 0), islet=(2.1, 1.6), field=(2, -2.5)))
    with pytest.warns(
        InputWarning, match=r"customer field by 1,49\d m, customer islet by 59\d m \(its own road is cut off"
    ):
        instance.with_roads(osrm, cache=tmp_path)
    with pytest.raises(InputError, match=r"1 site would be moved over max_snap=1000 m to reach a road: customer field"):
        instance.with_roads(osrm, max_snap=1000, cache=tmp_path)


@pytest.mark.parametrize("output", ["roads.json", "roads"])
def test_the_command_writes_an_instance_whose_maps_follow_the_roads(osrm, cli, saved, tmp_path, output):
    done = cli("roads", saved(network(**TOWN)), f"server={osrm}", f"output={output}", "cache=cache")
    assert done.returncode == 0, done.stderr
    done = cli(output, f"server={osrm}", "hardware=numpy", "stop.iterations=3", "output=out")
    features = json.loads((tmp_path / "out/plan.geojson").read_text())["features"]
    lines = [np.array(one["geometry"]["coordinates"]) for one in features if one["properties"]["kind"] == "delivery"]
    steps = np.abs(np.vstack([np.diff(line, axis=0) for line in lines])) / 0.009
    assert steps.min(axis=1).max() < 1e-3, "every road runs north or east"
    assert steps.sum() == pytest.approx(json.loads((tmp_path / "out/plan.json").read_text())["cost"]["total"], rel=0.02)
    assert "openstreetmap.org/copyright" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("version", "reuse"), [("2031-03-04", False), (None, True)])
def test_on_the_same_map_a_new_site_costs_its_row_and_column(stand_in, load, tmp_path, version, reuse):
    stand_in.data_version = version
    load(scattered(150)).with_roads(stand_in.url, cache=tmp_path)
    stand_in.legs = 0
    load(scattered(151)).with_roads(stand_in.url, cache=tmp_path, reuse=reuse)
    assert stand_in.legs == 2 * 151 + 1 + VERSION + PROBE


@pytest.mark.parametrize("versions", [(None, None), ("n/a", "n/a"), ("2031-03-04", "2031-04-01")])
def test_no_leg_is_kept_unless_the_map_is_proved_the_same(stand_in, load, tmp_path, versions):
    for stand_in.data_version in versions:
        stand_in.legs = 0
        load(scattered(20)).with_roads(stand_in.url, cache=tmp_path)
        assert stand_in.legs == 21**2 + VERSION


def test_another_profile_of_one_map_is_noticed(stand_in, load, tmp_path):
    stand_in.data_version = "2031-03-04"
    by_car = load(scattered(20)).with_roads(stand_in.url, cache=tmp_path)
    stand_in.metres_a_second = 5
    assert by_car.with_roads(stand_in.url, cache=tmp_path).travel_times == pytest.approx(
        2 * by_car.travel_times, abs=1e-4
    )


@pytest.mark.parametrize("command", [("roads",), QUICK, ("-m", "seed=1,2", *QUICK), ("sever={url}",)])
def test_a_password_is_sent_as_it_is_meant_and_never_written(stand_in, cli, saved, tmp_path, command):
    url = stand_in.url.replace("//", "//ann:s3cret%2F%40x@")
    words = [word.format(url=url) for word in command]
    done = cli(*words, saved(network(A=(3, 0))), f"server={url}", "output=out", *["cache=cache"] * ("roads" in words))
    assert done.returncode == 2 * (words != list(command)), done.stderr
    assert done.returncode or stand_in.logins == {f"Basic {b64encode(b'ann:s3cret/@x').decode()}"}
    written = [file.read_bytes() + bytes(file) for file in tmp_path.rglob("*") if file.is_file()]
    assert not any(b"s3cret" in content for content in (*written, (done.stdout + done.stderr).encode()))


@pytest.mark.parametrize("output", [".", "mine.xlsx", "mine.json", "in"])
def test_the_command_replaces_only_its_own_output(stand_in, cli, load, tmp_path, output):
    load(network(A=(3, 0))).write(tmp_path / "in")
    shutil.copytree(tmp_path / "in", tmp_path / "here", ignore=shutil.ignore_patterns(".*"))
    for name in "mine.xlsx", "mine.json":
        (tmp_path / "here" / name).write_text("mine")
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}
    source, output = ("in", output) if output == "in" else ("here", f"here/{output}")
    done = cli("roads", source, f"server={stand_in.url}", f"output={output}", "cache=cache", "columns.unread=ignore")
    assert done.returncode == 2 and "choose another output" in done.stderr and not stand_in.legs
    assert before == {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}


@pytest.mark.parametrize("output", ["out", "out.xlsx"])
def test_the_command_may_be_repeated(stand_in, cli, saved, output):
    for _ in range(2):
        done = cli("roads", saved(network(A=(3, 0))), f"server={stand_in.url}", f"output={output}", "cache=cache")
        assert done.returncode == 0, done.stderr


def test_a_broken_run_goes_on_where_it_was(stand_in, load, tmp_path):
    instance, stand_in.faults = load(scattered(250)), [None] * 6 + ["refusal"]
    with pytest.raises(InputError, match="answered NoSegment: No road"):
        instance.with_roads(stand_in.url, cache=tmp_path)
    km = instance.with_roads(stand_in.url, cache=tmp_path).geometry.matrix
    points = instance.geometry.points
    assert stand_in.legs == 251**2 + 2 * VERSION + PROBE and km == pytest.approx(
        100 * np.abs(points[:, None] - points).sum(axis=2), abs=1e-3
    )


@pytest.mark.parametrize("fault", ["busy", "slow", "cut", "long"])
def test_a_passing_fault_is_overcome(stand_in, load, tmp_path, fault):
    stand_in.faults = [None, fault]
    assert load(network(A=(3, 0))).with_roads(stand_in.url, timeout=0.3, cache=tmp_path).geometry.matrix[0, 1] == 0.9


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        *{
            "busy": "503",
            "slow": "does not answer in time",
            "cut": "IncompleteRead",
            "short": "did not answer with",
        }.items(),
        *{"page": "no whole reply", "half": "no whole reply", "moved": "NoSegment", "long": "even one leg"}.items(),
    ],
)
def test_a_lasting_fault_is_named(stand_in, load, tmp_path, fault, cause):
    stand_in.faults = [fault] * 20
    with pytest.raises(InputError, match=f"^{stand_in.url} .*{cause}"):
        load(network(A=(3, 0))).with_roads(stand_in.url, timeout=0.1 if fault == "slow" else 9, cache=tmp_path)


def test_times_come_in_the_instances_unit(stand_in, load, tmp_path):
    document = network(A=(3, 0)) | {"vehicle": {"capacity": 9, "max_duration": 480}}
    with pytest.raises(InputError, match="do not look like hours"):
        load(document).with_roads(stand_in.url, cache=tmp_path)
    assert load(document | {"time_unit": "min"}).with_roads(stand_in.url, cache=tmp_path).travel_times[0, 1] == 1.5


def test_past_the_limit_a_detour_and_a_speed_are_offered(stand_in, cli, saved, tmp_path):
    done = cli("roads", saved(scattered(7000)), f"server={stand_in.url}", "output=roads", "cache=cache")
    detour, speed = map(float, re.search(r"detour_factor=(\S+) scenario.speed=(\S+)", done.stderr).groups())
    assert done.returncode == 2 and "more than the limit of 7,000" in done.stdout and "typical length by" in done.stderr
    assert (detour, speed) == pytest.approx((1.17, 36), rel=0.05) and stand_in.legs < 1000


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["output=out.json"], "usage"),
        (["server=somewhere", "output=out.json"], "expected the address"),
        (["server={url}", "output=instance.json"], "written over the input"),
    ],
)
def test_the_command_refuses_before_it_asks(stand_in, cli, saved, arguments, cause):
    done = cli("roads", saved(network(A=(3, 0))), *(one.format(url=stand_in.url) for one in arguments))
    assert done.returncode == 2 and cause in done.stderr and not stand_in.legs


def test_a_server_that_fails_after_the_search_costs_only_the_shapes(stand_in, cli, saved, tmp_path):
    stand_in.faults = [None, "refusal"]
    done = cli(saved(network(A=(3, 0))), f"server={stand_in.url}", "hardware=numpy", "stop.iterations=1", "output=out")
    assert done.returncode == 0 and "drawn straight" in done.stderr and (tmp_path / "out/report.html").exists()


def test_a_course_goes_back_to_the_hub_for_each_reload(stand_in, load, saved):
    stand_in.has_courses = True
    instance = load(network(A=(3, 1), B=(0, -2)) | {"vehicle": {"capacity": 1, "max_trips": 2}})
    route = {"hub": "H", "kind": "delivery", "stops": ["A", "B"], "reloads": [1]}
    plan = check(instance, saved({"open_hubs": ["H"], "routes": [route]}, "plan.json"))
    drawing = on_roads(PROBLEM.drawing(instance, plan, PROBLEM.tables(instance, plan)), server.Server(stand_in.url))
    corners = [corner for corner, _ in groupby(drawing.geometry.points[drawing.lines[0].sites].tolist())]
    way = (2, 0), (3, 0), (3, 1), (2, 1), (2, 0), (0, 0), (0, -2), (2, -2), (2, 0)
    assert np.array(corners) == pytest.approx(np.array([[*place(*corner).values()] for corner in way]))
