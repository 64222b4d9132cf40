"""Reading the keys and tables for time and vehicles. `tests/io/test_tables.py` tries them in every dialect."""

from datetime import time, timedelta

import pytest
from networks import small
from spreadsheets import as_csv, as_workbook, assert_same, network_tables, read_with_notes, timed_document, timed_tables

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network.model.instance import Vehicle

both_forms = pytest.mark.parametrize("save", [as_csv, as_workbook])


def with_column(tables, name, heading, cell):
    header, *rows = tables[name]
    return tables | {name: [[*header, heading], *([*row, cell] for row in rows)]}


def test_a_spreadsheets_time_cells_are_hours(tmp_path):
    tables = with_column(network_tables(), "customers", "Service time (min)", time(0, 45))
    tables = with_column(
        with_column(tables, "hubs", "window_start", time(6, 30)), "hubs", "window_end", timedelta(1.25)
    )
    instance = gpu_hlrp.read(as_workbook(tmp_path / "in", tables))
    assert instance.service_time.tolist() == [0.75] * 3 and instance.hubs.window.tolist() == [[6.5, 30]] * 2


@both_forms
@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Service time (min)", 15), ("service_time_minutes", 15), ("ServiceTime[s]", 900), ("service_time_h", 0.25)],
)
def test_a_heading_names_the_unit_of_time(tmp_path, save, heading, cell):
    instance, notes = read_with_notes(save(tmp_path / "in", with_column(network_tables(), "customers", heading, cell)))
    assert instance.service_time.tolist() == [0.25] * 3 and not notes


@both_forms
@pytest.mark.parametrize("shift", [["max_duration", "8:30"], ["Max duration (min)", 510], ["max_duration_min", 510]])
def test_settings_describe_a_single_vehicle(tmp_path, save, shift):
    tables = network_tables()
    tables["settings"] += [shift, ["speed (km/min)", 1.5], ["max_distance", 300], ["max_stops", 9], ["per_hub", 2]]
    assert gpu_hlrp.read(save(tmp_path / "in", tables)).vehicles == (
        Vehicle(2500.5, 80, 0.9, 1.1, "1", 90, 8.5, 300, 9, 2),
    )


@both_forms
def test_travel_times_may_be_a_list(tmp_path, load, save):
    tables = timed_tables()
    (_, *sites), *rows = tables["travel_times"]
    pairs = ([row[0], *entry] for row in rows for entry in zip(sites, row[1:], strict=True))
    tables["travel_times"] = [["origin", "destination", "time (min)"], *pairs]
    assert_same(gpu_hlrp.read(save(tmp_path / "in", tables)), load(timed_document()))


@both_forms
def test_a_table_of_vehicles_replaces_the_settings_once_that_is_confirmed(tmp_path, save):
    path = save(tmp_path / "in", network_tables() | {"vehicles": [["capacity"], [7], [9]]})
    with pytest.raises(InputError, match="this table lacks their vehicle_fixed_cost, pickup_cost"):
        gpu_hlrp.read(path)
    with pytest.warns(gpu_hlrp.InputWarning, match="come before the settings vehicle_capacity"):
        assert gpu_hlrp.read(path, settings={"confirm": "vehicles"}).vehicles == (Vehicle(7), Vehicle(9, id="2"))


@both_forms
@pytest.mark.parametrize(
    ("name", "row", "heading", "cell", "message"),
    [
        ("customers", 1, "window_start", "8 km", "'8 km' is not a number or a time such as 8:30"),
        ("customers", 1, "window_end", "1:00 PM", "the window ends at 13, before it starts at 14"),
        ("customers", 3, "service_time", -1, "-1 must not be negative"),
        ("hubs", 1, "window_end", "5:00", "the window ends at 5, before it starts at 6"),
        ("vehicles", 2, "id", "007", "'007' is already in row 2"),
        ("vehicles", 2, "capacity", "", "it is empty"),
        ("vehicles", 1, "speed", 0, "speed must be above 0"),
        ("vehicles", 2, "per_hub", 1.5, "1.5 is not a whole number"),
        ("travel_times", 1, "NA", "soon", "'soon' is not a number or a time"),
    ],
)
def test_an_error_names_the_cell(tmp_path, save, name, row, heading, cell, message):
    tables = timed_tables()
    tables[name][row][tables[name][0].index(heading)] = cell
    with pytest.raises(InputError, match=f"{name}.*row {row + 1}, column {heading}: {message}"):
        gpu_hlrp.read(save(tmp_path / "in", tables))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vehicles": [{"capacity": 1}]}, "give vehicle or vehicles, not both"),
        ({"vehicle": None}, "missing key `vehicle`"),
        ({"vehicle": None, "vehicles": []}, "at least one type"),
        ({"vehicle": None, "vehicles": [{"capacity": 1}] * 33}, "33 types of vehicle are more than the limit of 32"),
        ({"vehicle": None, "vehicles": [{"id": "a", "capacity": 1}] * 2}, r"vehicles\[1\].id: 'a' is already"),
        ({"vehicle": {"capacity": 1, "max_stop": 3}}, "unknown key 'max_stop'; did you mean 'max_stops'"),
        ({"vehicle": {"capacity": 1, "speed": 0}}, "vehicle.speed: expected a number > 0"),
        ({"hubs": [{"id": "H", "x": 0, "y": 0, "window": [9, 8]}]}, r"hubs\[0\].window: the window ends at 8"),
        ({"travel_times": [[0] * 4] * 3}, "travel_times: expected 4 rows, found 3"),
    ],
)
def test_an_error_names_the_key(load, keys, message):
    with pytest.raises(InputError, match=message):
        load(small() | keys)
