import json
import re

import pytest
from networks import small
from spreadsheets import assert_same, plain_tables, with_cells

from gpu_hlrp import InputError


def faults_from(read, content):
    with pytest.raises(InputError) as caught:
        read(content)
    return str(caught.value).splitlines()[1:]


def assert_match(faults, patterns):
    assert len(faults) == len(patterns), faults
    assert all(any(re.search(pattern, fault) for fault in faults) for pattern in patterns), faults


def test_one_run_lists_the_faults_of_all_tables(read_tables):
    tables = with_cells(plain_tables(), "hubs", "capacity", 40, "lots")
    tables = with_cells(tables, "customers", "lat", 481.5, 120.5, 49)
    tables = with_cells(with_cells(tables, "flows", "amount", -7.5, 4, 2), "flows", "destination", "G", "Ceder", "Ash")
    tables["settings"].append(["open_hubs", "two"])
    expected = [
        "row 3, column capacity: 'lots' is not a number; write a number or the word 'unlimited', or leave it empty",
        "row 2, column lat: 481.5 must be from -90 to 90; is its decimal mark",
        "row 3, column lat: 120.5 must be from -90 to 90; are lat and lon swapped",
        "row 2, column amount: -7.5 must not be negative",
        "row 2, column destination: 'G' is a hub.*supply",
        "row 3, column destination: unknown customer 'Ceder'; did you mean 'Cedar'",
        "row 3, column value: 'two' is not a number",
    ]
    assert_match(faults_from(read_tables, tables), expected)


def test_a_spoilt_column_leaves_room_for_other_faults(read_tables):
    customers = [["id", "x", "y", "demand"], *([row, "?" if row == 99 else 1, 1, f"bad {row}"] for row in range(100))]
    expected = [
        *(f"'bad {row}'" for row in range(5)),
        "column demand: further rows have faults too",
        "row 101, column x",
    ]
    assert_match(faults_from(read_tables, {"customers": customers}), expected)


def test_one_run_lists_the_faults_of_a_json_file(load):
    document = small() | {"flows": [["A", "B", -7.5], ["A", "B", 1], ["A", "B", "many"]], "transfer": 1}
    document["hubs"][1]["capacity"] = float("nan")
    document["customers"][0]["id"] = 1.5
    expected = [
        r"hubs\[1\].capacity: NaN is not a finite number",
        r"customers\[0\].id: expected a whole number, found 1.5",
        "unknown key 'transfer'",
        r"flows\[0\]\[2\]: expected a number >= 0.*found -7.5",
        r'flows\[2\]\[2\]: .*found "many"',
    ]
    assert_match(faults_from(load, document), expected)


def test_the_list_ends_somewhere(load):
    assert len(faults_from(load, small() | {"flows": [["A", "Z", 1]] * 500})) == 20


def test_whole_numbers_are_ids_in_json(load):
    text = json.dumps(small())
    numbered = text.replace('"A"', "7", 1).replace('"A"', "7.0").replace('"H1"', "0")
    assert_same(load(numbered), load(text.replace('"A"', '"7"').replace('"H1"', '"0"')))
