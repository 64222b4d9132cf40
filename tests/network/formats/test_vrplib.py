from math import inf

import pytest
import vrplib

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.instance import Vehicle
from gpu_hlrp.network.model.instance.scenario import Scenario
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.report.results import Results

COORDINATES = "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 4 5\n4 -2 -2\n"
FILE = (
    "NAME : \t007\t\nCOMMENT : by GEOFF, with a DEPOT_SECTION\nTYPE : CVRP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    f"CAPACITY : 10\n{COORDINATES}DEMAND_SECTION\t\n1 0\n2 4\n3 0\n4 7\nDEPOT_SECTION\n\t1\n\t-1\nEOF\t\n"
)
TWO_DEPOTS = FILE.replace("CVRP", "MDVRP").replace("\t1\n", "3\n1\n")
DESIGN = Design([0], [Trip(0, 1, [1, 0]), Trip(0, 1, []), Trip(0, 1, [2])])
FLEET = (
    "CAPACITY_SECTION\n1 5\n2 5\n3 9\n4 9\nVEHICLES_FIXED_COST_SECTION\n1 0\n2 0\n3 20\n4 20\n"
    "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 1\n3 1.5\n4 1.5\nVEHICLES_DEPOT_SECTION\n1 3\n2 1\n3 1\n4 3\n"
)
TIMES = "SERVICE_TIME_SECTION\n1 0\n2 3\n3 0\n4 2\nTIME_WINDOW_SECTION\n1 0 90\n2 10 20\n3 5 80\n4 30 40\n"
RULED = TWO_DEPOTS.replace("CAPACITY : 10", "VEHICLES: 4\nVEHICLES_MAX_DURATION: 50").replace("EOF\t", FLEET + TIMES)


def with_line(line):
    return FILE.replace("CAPACITY", f"{line}\nCAPACITY")


def explicit(layout, entries):
    text = FILE.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}")
    return text.replace(COORDINATES, f"EDGE_WEIGHT_SECTION\n{entries}\n")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_cvrp_file_has_a_required_hub_and_rounded_distances(load, end):
    instance = load(FILE.replace("\n", end))
    assert (instance.name, instance.hub_ids, instance.customer_ids) == ("007", ("1",), ("1", "2", "3"))
    assert instance.hubs.required.all() and instance.demand.tolist() == [4, 0, 7] and instance.vehicle.capacity == 10
    plan = PROBLEM.price(instance, DESIGN)
    assert plan.feasible and plan.cost.total == (6 + 1 + 5) + (3 + 3)


def test_only_a_whole_file_with_one_depot_may_leave_it_unsaid(load):
    text = FILE.replace("DEPOT_SECTION\n\t1\n\t-1\n", "")
    assert load(text).vrplib_depots == (0,)
    for doubtful in (text.removesuffix("EOF\t\n"), text.replace("CVRP", "MDVRP")):
        with pytest.raises(InputError, match="has no DEPOT_SECTION"):
            load(doubtful)


def test_depots_anywhere_become_hubs_and_other_types_are_not_rounded(load):
    instance = load(TWO_DEPOTS)
    assert instance.geometry.points.tolist() == [[0, 0], [4, 5], [3, 4], [-2, -2]]
    assert instance.demand.tolist() == [4, 7] and instance.geometry.distance(1, 2) == pytest.approx(2**0.5)


@pytest.mark.parametrize(
    ("layout", "entries", "back"),
    [
        ("LOWER_ROW", "1.5 2\n3 4 5 6", 1.5),
        ("UPPER_COL", "1.5 2 3 4 5 6", 1.5),
        ("UPPER_ROW", "1.5 2 4 3 5 6", 1.5),
        ("LOWER_COL", "1.5 2 4 3 5 6", 1.5),
        ("LOWER_DIAG_ROW", "0 1.5 0 2 3 0 4 5 6 0", 1.5),
        ("UPPER_DIAG_COL", "0 1.5 0 2 3 0 4 5 6 0", 1.5),
        ("UPPER_DIAG_ROW", "0 1.5 2 4 0 3 5 0 6 0", 1.5),
        ("LOWER_DIAG_COL", "0 1.5 2 4 0 3 5 0 6 0", 1.5),
        ("FULL_MATRIX", "0 1.5 2 4\n9 0 3 5\n2 3 0 6\n4 5 6 0", 9),
        ("FULL_MATRIX", "0 1.5 2 4 9 0 3\n5 2 3 0 6 4 5\n6 0", 9),
    ],
)
def test_explicit_distances_are_kept_and_follow_the_hubs(load, layout, entries, back):
    geometry = load(explicit(layout, entries).replace("\t1\n", "3\n")).geometry
    assert geometry.points is None
    assert geometry.matrix.tolist() == [[0, 2, 3, 6], [2, 0, 1.5, 4], [3, back, 0, 5], [6, 4, 5, 0]]


@pytest.mark.parametrize(
    ("line", "limits", "service"),
    [
        ("VEHICLES : 2", {"per_hub": 2}, None),
        ("DISTANCE : 0.0\nSERVICE_TIME : 0", {}, None),
        ("DISTANCE : 30", {"max_distance": 30}, None),
        ("DISTANCE : 30\nSERVICE_TIME : 2", {"max_duration": 30}, [2, 2, 2]),
        ("VEHICLES_MAX_DISTANCE : 25", {"max_distance": 25}, None),
    ],
)
def test_keys_limit_the_vehicle(load, line, limits, service):
    instance = load(with_line(line))
    assert instance.vehicles == (Vehicle(10, **limits),)
    assert service == (None if instance.service_time is None else instance.service_time.tolist())


def test_windows_follow_their_nodes_and_equal_vehicles_become_a_type(load):
    instance = load(RULED)
    assert instance.hubs.window.tolist() == [[0, 90], [5, 80]] and instance.service_time.tolist() == [3, 2]
    assert instance.windows[1].tolist() == [[10, 20], [30, 40]]
    assert instance.vehicles == (
        Vehicle(5, 0, 1, 1, "1", 1, 50, inf, inf, 1),
        Vehicle(9, 20, 1, 1.5, "2", 1, 50, inf, inf, 1),
    )


@pytest.mark.parametrize(
    ("kind", "one", "other", "distance"),
    [
        ("EXACT_2D", "0 0", "2 3", 13**0.5),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("FLOOR_2D", "0 0", "2 3", 3),
        ("MAN_2D", "0 0", "2.2 -3.4", 6),
        ("MAX_2D", "0 0", "2.2 -3.4", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_3D", "0 0 0", "2 3 6", 11),
        ("MAX_3D", "0 0 0", "2 3 6", 6),
        ("ATT", "6734 1453", "2233 10", 1495),  # the first two nodes of att48
        ("GEO", "16.47 96.10", "16.47 94.44", 153),  # and of burma14
    ],
)
def test_tsplibs_edge_weights(load, kind, one, other, distance):
    nodes = f"NODE_COORD_SECTION\n1 {one}\n2 {other}\n3 {other}\n4 {one}\n"
    geometry = load(FILE.replace("EUC_2D", kind).replace(COORDINATES, nodes)).geometry
    assert geometry.distance(0, 1) == pytest.approx(distance)


@pytest.mark.parametrize(
    ("rounding", "distances"),
    [(None, [6, 3]), ("none", [41**0.5, 8**0.5]), ("up", [7, 3]), ("down", [6, 2]), ("tenths", [6.4, 2.8])],
)
def test_a_setting_replaces_the_formats_rounding(saved, rounding, distances):
    geometry = gpu_hlrp.read(saved(FILE), rounding=rounding).geometry
    assert [geometry.distance(0, site) for site in (2, 3)] == pytest.approx(distances)


def test_a_run_says_how_it_rounds_and_a_matrix_refuses_the_setting(saved, cli, tmp_path):
    done = cli(saved(FILE), "rounding=up", "hardware=numpy", "stop.iterations=1", "report=false", "output=out")
    assert "Distances are rounded up" in done.stdout + done.stderr
    assert '"rounding": "up"' in (tmp_path / "out/plan.json").read_text().replace('":"', '": "')
    with pytest.raises(InputError, match="rounding: it would change nothing"):
        gpu_hlrp.read(saved(explicit("LOWER_ROW", "1 2 3 4 5 6")), rounding="up")


def test_prizes_allowed_clients_and_each_depots_fleet_are_read(load):
    allowed = "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2\n3 2 4\n4 4 2\n"
    instance = load(RULED.replace("SERVICE_TIME_", "PRIZE_").replace("1 3\n2 1", "1 1\n2 1") + allowed)
    assert instance.unserved_cost.tolist() == [3, 2] and instance.fleets.tolist() == [[2, 1], [0, 1]]
    assert instance.may_visit.tolist() == [[True, True], [False, True]]


def test_open_routes_end_at_their_last_stop(load):
    assert PROBLEM.price(load(FILE.replace("CVRP", "OVRP")), DESIGN).cost.total == pytest.approx(
        41**0.5 + 2**0.5 + 8**0.5
    )


def test_pickups_and_deliveries_share_a_route(load):
    lines = [f"{node} 0 0 10000000 0 {loads}\n" for node, loads in enumerate(("0 0", "9 1", "0 8", "1 1"), 1)]
    both = "PICKUP_AND_DELIVERY_SECTION\n" + "".join(lines)
    instance = load(FILE.replace("CVRP", "VRPSPD").replace("DEMAND_SECTION\t\n1 0\n2 4\n3 0\n4 7\n", both))
    assert instance.mixed_routes and not instance.has_time_limits
    assert [PROBLEM.price(instance, Design([0], [Trip(0, 1, stops)])).feasible for stops in ([1, 0, 2], [0, 1, 2])] == [
        True,
        False,
    ]


def test_the_solution_has_a_line_for_each_listed_vehicle(load):
    instance = load(RULED)
    plan = PROBLEM.price(instance, Design([0, 1], [Trip(0, 1, [1], 1), Trip(1, 1, [0], 0)]))
    lines = PROBLEM.solution_writer(instance)(plan).decode().splitlines()
    assert lines[:4] + lines[5:] == ["Route #1: 1", "Route #2:", "Route #3: 3", "Route #4:", "Depots 2 0 0 2"]


def test_the_solution_counts_full_trips(load):
    instance = Scenario(vehicle_capacity=3, full_loads=True).applied_to(load(FILE))
    plan = PROBLEM.price(instance, Design([0], [Trip(0, 1, [0, 1, 2])]))
    text = "Route #1: 1 2 3\nRoute #2: 1\nRoute #3: 3\nCost 40\nTrips 1 1 2\n"
    assert PROBLEM.solution_writer(instance)(plan).decode() == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_line("COLOUR : red"), "not supported: COLOUR"),
        (with_line("CAPACITY : 5"), "line 7: CAPACITY is given twice"),
        (with_line("hello"), "line 6: expected KEY : VALUE"),
        (FILE.replace("EOF\t", "BACKHAUL_SECTION\n1 0"), "not supported: BACKHAUL_SECTION"),
        (FILE.replace("CVRP", "PCVRPTW"), "has no PRIZE_SECTION"),
        (RULED.replace("VEHICLES: 4", "VEHICLES: 5"), "CAPACITY_SECTION has 4 vehicles, but VEHICLES is 5"),
        (RULED.replace("VEHICLES: 4\n", ""), "CAPACITY_SECTION needs the key VEHICLES"),
        (RULED.replace("1 3\n2 1", "1 2\n2 1"), "node 2, of vehicle 1, is no depot"),
        (RULED.replace("2 10 20", "2 30 20"), "node 2: the window ends at 20, before it starts at 30"),
        (RULED.replace("2 3\n3 0", "2 3\n3 1"), "node 3 is a depot, so its service time must be 0"),
        (FILE.replace("CVRP", "PDPTW"), "not supported: TYPE : PDPTW"),
        (FILE.replace("EUC_2D", "XRAY1"), "not supported: EDGE_WEIGHT_TYPE : XRAY1"),
        (FILE.replace(": 10", ": nan"), "CAPACITY must be a number above 0"),
        (FILE.replace(": 4", ": 4.5"), "DIMENSION must be a whole number"),
        (FILE.replace(": 4", ": 5"), "NODE_COORD_SECTION has 4 nodes, but DIMENSION is 5"),
        (FILE.replace(": 4", ": 1000000000"), "more than the limit of 200,000"),
        (FILE.replace("2 3 4", "2 3"), "line 9, in NODE_COORD_SECTION: expected the node, x and y"),
        (FILE.replace("2 3 4", "2 3 x"), "line 9, in NODE_COORD_SECTION: 'x' is not a finite number"),
        (FILE.replace("2 3 4", "2 3 inf"), "'inf' is not a finite number"),
        (FILE.replace("2 4\n3 0", "3 0\n2 4"), "line 14, in DEMAND_SECTION: expected node 2"),
        (FILE.replace("4 7", "4 -7"), "line 16, in DEMAND_SECTION: '-7' must not be negative"),
        (FILE.replace("\t1\n", "2\n"), "node 2 is a depot, so its demand must be 0"),
        (FILE.replace("\t1\n", "5\n"), "expected a node from 1 to 4"),
        (FILE.replace("\t1\n", "1\n1\n"), "node 1 is listed twice"),
        (FILE.replace("\t1\n", ""), "names no depot"),
        (FILE[: FILE.index("DEMAND")], "has no DEMAND_SECTION, DEPOT_SECTION"),
        (explicit("FUNCTION", "1 2 3 4 5 6"), "EXPLICIT distances need an EDGE_WEIGHT_FORMAT"),
        (explicit("LOWER_ROW", "1 2 3"), "has 3 numbers, but LOWER_ROW for 4 nodes has 6"),
        (explicit("LOWER_ROW", "1 2 3 4 5 -6"), "'-6' must not be negative"),
        (explicit("LOWER_ROW", "1").replace(": 4", ": 5001"), "limit of 5,000 for EXPLICIT"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_is_wrong_or_unsupported_is_named(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_the_solution_counts_nodes_from_zero_and_names_depots(load, tmp_path):
    def written(instance, design):
        Results(PROBLEM, instance, tmp_path, None, report=False).save(PROBLEM.price(instance, design))
        return (tmp_path / "plan.sol").read_text()

    assert written(load(FILE), DESIGN) == "Route #1: 2 1\nRoute #2: 3\nCost 18\n"
    assert written(load(FILE), Design([0], [Trip(0, 1, [0])])) == "Route #1: 1\nCost 10\nFeasible no\n"
    instance = Scenario(force_shut="1").applied_to(load(TWO_DEPOTS))
    assert "\nDepots 2 2\n" in written(instance, Design([0], [Trip(0, 1, [0]), Trip(0, 1, [1])]))
    assert vrplib.read_solution(tmp_path / "plan.sol")["routes"] == [[1], [3]]


def test_a_solution_replaces_only_our_own_and_goes_when_stale(load, tmp_path):
    instance = load(FILE)
    (tmp_path / "plan.sol").write_text("mine")
    with pytest.raises(InputError, match=r"plan\.sol is in the way"):
        Results(PROBLEM, instance, tmp_path, None, report=False)
    other = gpu_hlrp.build([[0, 0]], {"x": [1], "y": [1], "demand": [1]}, vehicle_capacity=1)
    plan = PROBLEM.price(other, Design([0], [Trip(0, 1, [0])]))
    Results(PROBLEM, instance, tmp_path / "out", None, None).save(PROBLEM.price(instance, DESIGN))
    for folder in (tmp_path, tmp_path / "out"):
        Results(PROBLEM, other, folder, None, None).save(plan)
    assert (tmp_path / "plan.sol").read_text() == "mine" and not (tmp_path / "out/plan.sol").exists()


def test_a_run_writes_the_solution_without_reports(saved, cli, tmp_path):
    done = cli(saved(FILE, "a.txt"), "hardware=numpy", "stop.iterations=1", "report=false", "output=out")
    assert done.returncode == 0, done.stderr
    solution = vrplib.read_solution(tmp_path / "out/plan.sol")
    assert sorted(stop for route in solution["routes"] for stop in route) == [1, 2, 3] and solution["cost"] >= 18
