"""Nothing that could change the plan is dropped or guessed, and every answer that is offered gets further."""

import itertools
import random
import string

import numpy as np
import pytest
from cases import first
from networks import small
from spreadsheets import (
    SETTINGS,
    as_csv,
    assert_same,
    deliveries,
    dock_tables,
    fleet,
    network_tables,
    plain_tables,
    timed_tables,
    with_cells,
    with_columns,
    with_settings,
)

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.io.answers import Choices, file_beside
from gpu_hlrp.problems import problem_of, read_as
from gpu_hlrp.questions import OpenQuestions, merged

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")

SITES = "G", "H", "Ash", "Birch", "Cedar"
TWO_TYPES = fleet(["id", "capacity"], ["van", 9], ["truck", 20])
ON_A_PLANE = {"hubs": [["id", "x", "y"], ["G", 0, 0]], "settings": SETTINGS[:2]}
ON_A_PLANE["customers"] = [["id", "x", "y", "demand"], ["A", 0.1, 0, 1], ["B", 0.3, 0.1, 1], ["C", 0, 0.2, 1]]


def square(cell):
    return [["", *SITES], *([site, *[cell] * 5] for site in SITES)]


def headed(tables, name, *headings):
    return tables | {name: [list(headings), *tables[name][1:]]}


def in_degrees():
    tables = with_columns(lat=[48.251, 47.512, 49.753], lon=[7.251, 11.512, 8.523])
    return headed(
        headed(tables, "customers", "id", "location_y", "location_x", "demand"),
        "hubs",
        "id",
        "Y",
        "X",
        "fixed_cost",
        "capacity",
    )


# Each has the words of its first question, and the first answer to it.
CASES = {
    "rent": (headed(deliveries(), "hubs", "id", "lat", "lon", "Rent", "capacity"), "'Rent'", "hubs.fixed_cost=Rent"),
    "misspelt": (with_columns(suply=[1, 2, 3]), "'suply' is not read", "customers.supply=suply"),
    "depot": (with_columns(Depot="GHG"), "ids of sites", "customers.hub=Depot"),
    "access": (with_columns(TWO_TYPES, Access=["van", "", "van"]), "ids of sites", "customers.vehicles=Access"),
    "times": (with_columns(A=["8:00", "9:00", ""]), "in its times", "customers.ignore=A"),
    "second window": (with_columns(window_end=[9] * 3, **{"Window 2": ["14-16"] * 3}), "times", "ignore=Window 2"),
    "flags": (with_columns(Chilled=["yes", "no", ""]), "the model lacks such a rule", "customers.ignore=Chilled"),
    "labels": (with_columns(Zone=["north", "north", "south"]), "labels (north, south)", "customers.ignore=Zone"),
    "no heading": (deliveries(hubs=[["id", "", "lat", "lon"], ["G", 7, 50, 7]]), "'column 2'", "ignore=column 2"),
    "count": (fleet(["id", "capacity", "Quantity"], ["van", 9, 3], hubs=2), "for all together", "per_hub=Quantity"),
    "number of": (
        fleet(["id", "capacity", "number_of_vehicles"], ["van", 9, 3], hubs=2),
        "each hub",
        "per_hub=number_of",
    ),
    "base": (fleet(["id", "capacity", "Depot"], ["van", 9, "Z"]), "'Depot' is not read", "vehicles.ignore=Depot"),
    "range": (fleet(["capacity", "Battery range (km)"], [9, 900]), "Battery", "max_distance=Battery range (km)"),
    "two loads": (
        with_columns(plain_tables(flows=None), **{"Weight (kg)": [1, 2, 3], "Volume (m3)": [3, 2, 1]}),
        "'Weight (kg)' is not read",
        "ignore=Weight (kg)",
    ),
    "no demand": (with_columns(plain_tables(flows=None), Crates2=[1, 5, 3]), "no demand", "customers.demand=Crates2"),
    "no place": (
        headed(deliveries(), "customers", "id", "geo_lat1", "geo_lon1", "demand"),
        "lat and lon",
        "lon=geo_lon1",
    ),
    "x for lon": (
        headed(deliveries(), "customers", "id", "location_y", "location_x", "demand"),
        "lat and lon",
        "lon=location_x",
    ),
    "model": (with_columns(Model=[1.5, 2, 2]), "'Model' is not read", "ignore=Model"),
    "visits": (with_columns(Days=["Mon, Wed", "Tue", "Tue"]), "'Days' is not read", "ignore=Days"),
    "least": (with_columns(**{"demand (min)": [1, 1, 1]}), "'demand (min)' is not read", "ignore=demand (min)"),
    "two ids": (
        with_columns(headed(deliveries(), "customers", "StoreID", "lat", "lon", "demand"), SiteID=[7, 8, 9]),
        "no column id",
        "id=StoreID",
    ),
    "bans": (deliveries(bans=[["site", "what"], ["Ash", "lorries"]]), "the table 'bans'", "tables.ignore=bans"),
    "bare list": (deliveries(closed=[["G"]]), "the table 'closed'", "tables.ignore=closed"),
    "fleet": (deliveries(Fleet=[["capacity"], [9]]), "the table 'Fleet'", "tables.vehicles=Fleet"),
    "orders": (deliveries(orders=[["customer", "demand"], ["Ash", 1]]), "the table 'orders'", "tables.orders=orders"),
    "dock": (with_columns(dock_tables(), "products", Shelf=[3, 9]), "'Shelf' is not read", "products.ignore=Shelf"),
    "above": (deliveries(hubs=[["Trucks", 4], *deliveries()["hubs"]]), "above the header", "confirm=header of hubs"),
    "empty rent": (with_columns(name="hubs", fixed_cost=[450, ""]), "empty for H", "hub_fixed_cost=0"),
    "empty fee": (with_columns(name="hubs", handling_cost=[1, ""]), "empty for H", "confirm=empty costs of hubs"),
    "empty rate": (with_columns(TWO_TYPES, "vehicles", pickup_cost=[0.3, ""]), "empty for truck", "pickup_cost=1"),
    "allocation": (deliveries(allocation_costs=[["", "G"], ["Ash", 1]]), "5 pairs", "allocation_cost=forbidden"),
    "vans": (fleet(["id", "capacity"], [1, 9], [2, 5]), "one vehicle, or a type", "per_hub=1"),
    "trucks": (fleet(["Plate", "capacity", "hub"], ["K-1", 9, "H"], ["K-2", 9, ""], hubs=2), "only some", "per_hub=1"),
    "first row": (
        {"settings": SETTINGS, "customers": with_columns(demand=["", 1, 2])["customers"]},
        "first row",
        "depot=Ash",
    ),
    "yearly": (
        headed(deliveries(), "hubs", "id", "lat", "lon", "Annual rent", "capacity"),
        "by the year",
        "period=day",
    ),
    "minutes": (with_columns(service_time=[10, 15, 10], window_end=["17:00"] * 3), "is 10 hours", "time_unit=min"),
    "seconds": (with_columns(service_time=[600] * 3), "is 600 hours", "service_time_unit=s"),
    "windows": (with_columns(window_start=[480, 540, 600], window_end=[600, 720, 900]), "720 hours", "window_unit=min"),
    "legs": (with_columns(deliveries(travel_times=square(200)), window_end=["17:00"] * 3), "200 hours", "unit=min"),
    "days": (with_columns(window_start=[0.35] * 3, window_end=[0.5] * 3), "end by 1:00", "window_unit=days"),
    "metres": (with_settings(deliveries(distances=square(3e5)), "Cost per km=1"), "straight", "distance_unit=m"),
    "week": (with_columns(window_end=["2031-03-03 9:00", "2031-03-07 9:00", ""]), "5 days", "confirm=long routes"),
    "no speed": (with_columns(deliveries(settings=SETTINGS[:2]), Slot=["8:00-12:00"] * 3), "no speed", "speed=50"),
    "clock": (with_columns(ON_A_PLANE, window_end=["9:00"] * 3), "no speed", "speed=50"),
    "origin": (with_columns(lat=[48, 0, 49], lon=[7, 0, 8]), "0, 0", "confirm=place of customer Birch"),
    "degrees": (in_degrees(), "look like degrees", "columns.customers.lon=location_x"),
    "zeros": (deliveries(distances=square(0)), "100% of the distances are 0", "confirm=zeros"),
    "own hubs": ({"settings": SETTINGS, "customers": deliveries()["customers"]}, "its own hub", "open_hubs=2"),
    "undated": (
        plain_tables(
            flows=[["from", "to", "amount", "day"], *(["Ash", "Birch", 1, day] for day in ("Mon", "Tue", ""))]
        ),
        "name no period",
        "confirm=undated loads",
    ),
}


def questions_about(path, answers=None, rounding=None):
    try:
        instance = read_as(path, Choices(rounding=rounding), answers or {})
    except OpenQuestions as error:
        assert not error.faults
        return error.questions
    return problem_of(instance).open_questions(instance)


@pytest.mark.parametrize("case", CASES)
def test_every_answer_settles_its_question(tmp_path, case):
    tables, words, likeliest = CASES[case]
    path = as_csv(tmp_path / "in", tables)
    question, *_ = questions_about(path)
    assert words in question.text and likeliest in str(question.answers[0])
    for answer in question.answers:
        given = dict(answer.settings)
        for _ in range(3):  # what was offered for it may then be asked about by itself
            left = questions_about(path, given)
            assert question.text not in [one.text for one in left]
            given = merged(given, *(one.answers[0].settings for one in left))
        assert not left


@pytest.mark.parametrize("case", ["rent", "degrees", "no speed", "own hubs", "no place"])
def test_the_file_that_is_printed_settles_all(cli, tmp_path, case):
    path = as_csv(tmp_path / "in", with_columns(CASES[case][0], **{"No": ["yes", "", ""], "a, b: #c": [1, 1, 1]}))
    done = cli("in")
    assert done.returncode == 2 and "3 questions" in done.stderr
    file_beside(path).write_text(done.stderr.partition("in.answers.yaml\n")[2], encoding="utf-8")
    assert not questions_about(path)


def test_the_command_comes_before_the_file_of_answers(tmp_path):
    path = as_csv(tmp_path / "in", with_columns(name="hubs", Rent=[1, 2], Lease=[3, 4], Floors=[1, 1], Doors=[2, 2]))
    file_beside(path).write_text("columns.hubs.fixed_cost: Rent\ncolumns.hubs.ignore: Floors\n")
    assert gpu_hlrp.read(path, {"hubs.ignore": "Doors"}).hubs.fixed_cost.tolist() == [1, 2]
    assert gpu_hlrp.read(path, {"hubs.ignore": "Doors", "hubs.fixed_cost": "Lease"}).hubs.fixed_cost.tolist() == [3, 4]


@pytest.mark.parametrize("text", ["- a: [", "seed: 3", "- [1]", "columns.unread: maybe"])
def test_a_faulty_file_of_answers_is_refused(tmp_path, text):
    file_beside(path := as_csv(tmp_path / "in", deliveries())).write_text(text)
    with pytest.raises(InputError, match=r"answers\.yaml|stop or ignore"):
        gpu_hlrp.read(path)


@pytest.mark.parametrize(
    "columns",
    [
        {"Current depot": "GHG"},
        {"Phone": ["12-34"] * 3, "Postcode": [10115, 10117, 10115], "City": ["Ayr"] * 3},
        {"Anything": ["", "", ""]},
        {"Told us": ["ring twice at the back", "", "closed for lunch on most days"]},
        {
            "Customer name": ["A Ltd", "B Ltd", "C Ltd"],
            "Order no": [7, 9, 8],
            "Store code": [4, 5, 6],
            "Country": ["NO"] * 3,
        },
    ],
)
def test_what_can_hold_no_rule_needs_no_answer(read_tables, columns):
    tables = with_columns(**columns) | {"Read me": [["Made in", 2031], ["by", "us"]], "Sheet3": [[""]]}
    assert_same(read_tables(tables)[0], read_tables(deliveries())[0])


WORDS = "max min time cost limit load weight zone open type start end fee rate window shift per day km kg peak vehicle"
FILLINGS = {
    "whole": lambda dice: dice.randint(2, 99),
    "decimal": lambda dice: round(dice.uniform(1, 9), 2),
    "time": lambda dice: f"{dice.randint(6, 20)}:{dice.choice(['00', '15', '30'])}",
    "flag": lambda dice: dice.choice(["yes", "no", "TRUE", "false"]),
}


@pytest.mark.parametrize("tables", first(1, [deliveries, network_tables, timed_tables, dock_tables]))
def test_a_further_column_is_read_or_stops_the_run(tmp_path, tables):
    dice, stopped = random.Random(tables.__name__), 0
    lists = [name for name, rows in tables().items() if rows[0][0] in ("id", "origin") or name == "demand"]
    for number in range(40):
        words = [*dice.sample(WORDS.split(), 3), "".join(dice.choices(string.ascii_lowercase, k=7))]
        heading = dice.choice(" _").join(dice.sample(words, dice.randint(1, 3)))
        name, fill = dice.choice(lists), dice.choice(list(FILLINGS.values()))
        cells = [fill(dice) if row == 0 or dice.random() < 0.7 else "" for row in range(len(tables()[name]) - 1)]
        try:
            instance = gpu_hlrp.read(as_csv(tmp_path / str(number), with_cells(tables(), name, heading, *cells)))
        except InputError as error:
            assert heading in str(error) or not isinstance(error, OpenQuestions)
            stopped += 1
        else:
            assert {one.key for one in instance.reading.columns if one.column == heading} - {"not read"}, heading
    assert stopped > 20


def test_a_rule_far_down_a_long_table_is_seen(tmp_path):
    rows = [[f"C{row}", row, 1, 1, "n/a" if row < 300 else 12] for row in range(900)]
    tables = ON_A_PLANE | {"customers": [["id", "x", "y", "demand", "Height"], *rows]}
    assert "'Height'" in questions_about(as_csv(tmp_path / "in", tables))[0].text


def test_a_search_asks_about_a_road_of_0_between_far_sites(saved):
    distances = np.abs((places := np.array([0, 10, 200, 500]))[:, None] - places)
    distances[2, 3] = 0
    path = saved(small() | {"distances": distances.tolist()})
    with pytest.raises(InputError, match="from customer A to customer B is 0"):
        gpu_hlrp.solve(gpu_hlrp.read(path))
    assert not questions_about(path, {"settings.confirm": "zeros"})


def test_rounding_that_leaves_no_distance_is_asked_about(tmp_path):
    path = as_csv(tmp_path / "in", ON_A_PLANE)
    (question,) = questions_about(path, rounding="nearest")
    assert "rounding makes 100%" in question.text and not questions_about(path, question.answers[0].settings, "nearest")


def test_points_drawn_at_random_seldom_pass_for_degrees(load):
    dice, asked = np.random.default_rng(0), 0
    for count, _ in itertools.product((2, 3, 5, 9), range(100)):
        hub, *customers = (
            {"id": str(number), "x": x, "y": y}
            for number, (x, y) in enumerate(dice.uniform(0, 100, (count + 1, 2)).tolist())
        )
        instance = load(
            {"hubs": [hub], "customers": [one | {"demand": 1} for one in customers], "vehicle": {"capacity": 9}}
        )
        asked += len(problem_of(instance).open_questions(instance))
    assert asked == 0
