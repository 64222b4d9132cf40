import csv
import random
import zipfile

import numpy as np
import pandas
import pytest
from cases import first
from spreadsheets import (
    as_csv,
    as_workbook,
    assert_same,
    dock_document,
    dock_tables,
    network_document,
    network_tables,
    read_with_notes,
    timed_document,
    timed_tables,
)

import gpu_hlrp
from gpu_hlrp import InputError

both_problems = pytest.mark.parametrize(
    ("tables", "document"),
    [(network_tables, network_document), (timed_tables, timed_document), (dock_tables, dock_document)],
)
both_forms = pytest.mark.parametrize("save", [as_csv, as_workbook])
MATRICES = "distances", "allocation_costs", "supply", "travel_times"


def grouped(separator, mark):
    return lambda number: f"{number:,}".translate({ord(","): separator, ord("."): mark})


DIALECTS = {
    "plain": {"lineterminator": "\n"},
    "old Mac": {"lineterminator": "\r"},
    "all quoted": {"quoting": csv.QUOTE_ALL},
    **{name: {"encoding": name} for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "tabs": {"delimiter": "\t", "encoding": "utf-16"},
    "English thousands": {"numeral": grouped(",", ".")},
    "German": {"delimiter": ";", "numeral": grouped(".", ","), "encoding": "cp1252"},
    "French": {"delimiter": ";", "numeral": grouped("\u202f", ",")},
    "Swiss": {"delimiter": ";", "numeral": grouped("'", ".")},
    "quoted decimal commas": {"numeral": grouped("", ",")},
    "exponents": {"numeral": "{:.12E}".format},
}
LAYOUTS = {
    "title": lambda _, rows: [["Our data, 2026"], [], *rows],
    "empty rows": lambda _, rows: [line for row in rows for line in (row, [], [""] * len(row))],
    "spaces": lambda _, rows: [
        [f" {cell}\xa0" if isinstance(cell, str) and cell else cell for cell in row] for row in rows
    ],
    "margin": lambda _, rows: [["", *row, ""] for row in rows],
    "order": lambda name, rows: [row[:1] + row[:0:-1] if name in MATRICES else row[::-1] for row in rows],
    "case": lambda name, rows: (
        rows if name in MATRICES else [[cell.replace("_", " ").title() for cell in rows[0]], *rows[1:]]
    ),
    "units": lambda name, rows: rows if name in MATRICES else [[f"{cell} (kg)" for cell in rows[0]], *rows[1:]],
}


@both_problems
@pytest.mark.parametrize("dialect", DIALECTS)
def test_csv_files_as_people_save_them(tmp_path, load, tables, document, dialect):
    instance, notes = read_with_notes(as_csv(tmp_path / "in", tables(), **DIALECTS[dialect]))
    assert_same(instance, load(document()))
    assert all("Windows-1252" in note for note in notes) and bool(notes) == ("cp1252" in DIALECTS[dialect].values())


@both_problems
@both_forms
@pytest.mark.parametrize("layout", LAYOUTS)
def test_tables_as_people_lay_them_out(tmp_path, load, tables, document, save, layout):
    changed = {name.title(): LAYOUTS[layout](name, rows) for name, rows in tables().items()}
    instance, notes = read_with_notes(save(tmp_path / "in", changed))
    assert_same(instance, load(document()))
    assert not notes


@both_forms
def test_lists_and_matrices_mean_the_same(tmp_path, load, save):
    tables = network_tables()
    tables["flows"] = [["", "1e3", "NA"], ["NA", 1.5, 2], ["1e3", "", 1000.25]]
    for name, header in (("distances", ["from", "to", "distance"]), ("allocation_costs", ["customer", "hub", "cost"])):
        (_, *columns), *rows = tables[name]
        tables[name] = [header, *([row[0], *entry] for row in rows for entry in zip(columns, row[1:], strict=True))]
    assert_same(gpu_hlrp.read(save(tmp_path / "in", tables)), load(network_document()))


@both_forms
def test_what_is_not_read_is_pointed_out(tmp_path, load, save):
    tables = network_tables() | {"notes": [["anything"]]}
    tables["hubs"] = [[*row, "Manager" if number == 0 else "Ann"] for number, row in enumerate(tables["hubs"])]
    instance, notes = read_with_notes(save(tmp_path / "in", tables))
    assert_same(instance, load(network_document()))
    (note,) = notes
    assert "the table 'notes' is not read" in note and "the column 'Manager' is not read" in note


@both_forms
@pytest.mark.parametrize(
    ("name", "row", "column", "cell", "message"),
    [
        ("customers", 1, 1, 200, "row 2, column lat: 200 must be from -90 to 90"),
        ("customers", 2, 0, "NA", "row 3, column id: 'NA' is already in row 2"),
        ("customers", 2, 0, "", "row 3, column id: it is empty"),
        ("hubs", 2, 3, -1, "row 3, column fixed_cost: -1 must not be negative"),
        ("hubs", 2, 4, "#REF!", "row 3, column capacity: '#REF!' is not a number"),
        ("hubs", 2, 4, "=1+1", "row 3, column capacity: '=1\\+1' is not a number"),
        ("hubs", 2, 4, "nan", "row 3, column capacity: 'nan' is not a number"),
        ("hubs", 1, 6, "maybe", "row 2, column required: unknown value 'maybe'"),
        ("hubs", 0, 4, "capacty", "the column 'capacty' is not read.*\n.* is the capacity"),
        ("hubs", 0, 4, "lat", "row 1: there are two columns lat"),
        ("flows", 3, 1, "Nab", "row 4, column destination: unknown customer 'Nab'"),
        ("flows", 1, 2, "", "row 2, column amount: it is empty"),
        ("distances", 2, 0, 7, "row 3, column km: unknown site '7'; did you mean '007'"),
        ("distances", 1, 3, "", "no distance from hub Köln to customer NA"),
        ("settings", 2, 0, "vehicle_capacty", "row 3, column setting: unknown setting .*did you mean"),
        ("settings", 7, 1, 1.5, "row 8, column value: open_hubs must be a whole number"),
    ],
)
def test_an_error_names_the_table_row_column_and_cause(tmp_path, save, name, row, column, cell, message):
    tables = network_tables()
    tables[name][row] = [*tables[name][row][:column], cell, *tables[name][row][column + 1 :]]
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        gpu_hlrp.read(save(tmp_path / "in", tables))


@pytest.mark.parametrize("style", ["{:.0f}", "{:.2f}", "{:.12f}", "{!r}", "{:.3e}", "{:.40f}"])
@pytest.mark.parametrize("plain_rows", [0, 60])  # with 60, the long cells come after those that set a column's size
def test_a_long_list_is_read_to_the_last_bit(tmp_path, style, plain_rows):
    amounts = ["1"] * plain_rows + [style.format(one) for one in np.random.default_rng(0).uniform(1, 99, 900).tolist()]
    tables = {
        "settings": [["setting", "value"], ["vehicle_capacity", 10**6]],
        "hubs": [["id", "x", "y"], ["H", 0, 0]],
        "customers": [["id", "x", "y"], *([f"C{number}", number, 0] for number in range(31))],
        "flows": [["from", "to", "amount"], *([f"C{k // 31}", f"C{k % 31}", one] for k, one in enumerate(amounts))],
    }
    assert gpu_hlrp.read(as_csv(tmp_path, tables)).flows.amount.tolist() == list(map(float, amounts))


def test_an_ambiguous_number_needs_its_mark_stated(tmp_path):
    tables = {
        "hubs": [["id", "x", "y"], ["H", 0, 0]],
        "customers": [["id", "x", "y", "demand"], ["C", 1, 1, "1.250"]],
        "settings": [["setting", "value"], ["vehicle_capacity", 2000]],
    }
    with pytest.raises(InputError, match=r"row 2, column demand: 1\.250 could be 1\.25 or 1250; add the setting"):
        gpu_hlrp.read(as_csv(tmp_path, tables, delimiter=";"))
    for mark, demand in (("point", 1.25), ("comma", 1250)):
        stated = tables | {"settings": [*tables["settings"], ["decimal_mark", mark]]}
        assert gpu_hlrp.read(as_csv(tmp_path, stated, delimiter=";")).demand[0] == demand


@both_forms
def test_numbers_in_a_list_are_not_taken_for_the_ids_of_a_matrix(tmp_path, save):
    tables = {
        "hubs": [["id", "x", "y"], ["H", 0, 0], [" ", " "]],
        "customers": [["id", "x", "y"], *([number, number, 1] for number in range(1, 10))],
        "flows": [["origin", "destination", "amount", "week", "pallets"], [1, 2, 5, 7, 9]],
        "settings": [["setting", "value"], ["vehicle_capacity", 9], ["columns.unread", "ignore"]],
    }
    assert read_with_notes(save(tmp_path / "in", tables))[0].flows.amount.tolist() == [5]


def test_a_stated_mark_holds_beside_a_stray_other_one(tmp_path):
    tables = {
        "hubs": [["id", "x", "y"], ["H", 0, 0]],
        "customers": [["id", "x", "y", "demand"], ["C", 1, 1, "1.500"], ["D", 1, 1, "2.5"]],
        "settings": [["setting", "value"], ["vehicle_capacity", 2000], ["decimal_mark", "comma"]],
    }
    assert gpu_hlrp.read(as_csv(tmp_path, tables, delimiter=";")).demand.tolist() == [1500, 2.5]


def test_a_workbook_among_csv_files_is_asked_about(tmp_path):
    (as_csv(tmp_path, network_tables()) / "distances.xlsx").touch()
    with pytest.raises(InputError, match=r"'distances\.xlsx' is not read, since the tables in a folder must be CSV"):
        gpu_hlrp.read(tmp_path)
    with pytest.warns(gpu_hlrp.InputWarning):
        gpu_hlrp.read(tmp_path, tables={"ignore": "distances.xlsx"})


def test_an_unquoted_decimal_comma_is_not_misread(tmp_path):
    as_csv(tmp_path, network_tables())
    (tmp_path / "flows.csv").write_text("origin,destination,amount\nNA,1e3,1,5\n")
    with pytest.raises(InputError, match=r"flows\.csv, row 2, column 4: '5' has no heading"):
        gpu_hlrp.read(tmp_path)


def test_another_code_page_can_be_stated(tmp_path):
    tables = {
        "hubs": [["id", "x", "y"], ["Łódź", 0, 0]],
        "customers": [["id", "x", "y", "demand"], ["C", 1, 1, 1]],
        "settings": [["setting", "value"], ["vehicle_capacity", 2], ["encoding", "cp1250"]],
    }
    assert gpu_hlrp.read(as_csv(tmp_path, tables, "cp1250")).hub_ids == ("Łódź",)


def test_a_workbook_that_unpacks_to_too_much_is_refused(tmp_path):
    path = as_workbook(tmp_path / "in", network_tables())
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("more", "w") as part,
    ):
        for _ in range(513):
            part.write(bytes(1 << 20))
    with pytest.raises(InputError, match="unpacks to 513 MB, over the limit of 512 MB"):
        gpu_hlrp.read(path)


def outcome_of(path):
    try:
        return type(read_with_notes(path)[0])
    except InputError as error:
        assert str(error).startswith(str(path))
        return InputError


@pytest.mark.slow
@both_problems
@pytest.mark.parametrize("seed", first(1, range(4)))
def test_damaged_files_give_an_instance_or_a_clear_error(tmp_path, saved, tables, document, seed):
    dice, outcomes = random.Random(seed), set()
    folder, book, text = as_csv(tmp_path / "in", tables()), as_workbook(tmp_path / "in", tables()), saved(document())
    pieces = b"", b",", b";", b'"', b"\n", b"\0", b"\xff", b"-", b"1e999", b"nan", b"[[[", b"9" * 400, b"\xef\xbb\xbf"
    for _ in range(150):
        file = dice.choice([*sorted(folder.iterdir()), book, text])
        whole = damaged = file.read_bytes()
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(len(whole))
            damaged = damaged[:at] + dice.choice(pieces) + damaged[at + dice.choice([0, 1, 5, 10**6]) :]
        file.write_bytes(damaged)
        outcomes.add(outcome_of(folder if file.parent == folder else file))
        file.write_bytes(whole)
    assert len(outcomes) == 2


@pytest.mark.slow
@both_problems
def test_any_cell_in_a_workbook_gives_an_instance_or_a_clear_error(tmp_path, tables, document):
    dice, outcomes = random.Random(2), set()
    for _ in range(80):
        changed = tables()
        row = dice.choice(dice.choice(list(changed.values())))
        row[dice.randrange(len(row))] = dice.choice(["", True, 0, -1, 1e308, 10**20, "x", "id", pandas.Timestamp(0)])
        outcomes.add(outcome_of(as_workbook(tmp_path / "in", changed)))
    assert len(outcomes) == 2
