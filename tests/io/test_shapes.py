"""Tables in the shapes that people have."""

import json
import zipfile

import numpy as np
import openpyxl
import pytest
from spreadsheets import (
    as_csv,
    as_workbook,
    assert_same,
    deliveries,
    fleet,
    plain_tables,
    read_with_notes,
    with_cells,
    with_columns,
    with_settings,
)

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.io.calendar import ends_of_window
from gpu_hlrp.io.workbook_writing import workbook_bytes


@pytest.mark.parametrize("names", ["a b c d", "misc plants cities trade"])
def test_tables_are_known_by_their_columns(read_tables, names):
    instance, _ = read_tables(dict(zip(names.split(), plain_tables().values(), strict=True)))
    assert_same(instance, read_tables(plain_tables())[0])


def test_a_setting_names_a_table_where_two_could_be_it(tmp_path):
    tables = deliveries()
    tables |= {"north": tables["customers"][:2], "south": tables.pop("customers")}
    with pytest.raises(InputError, match=r"tables\.customers"):
        gpu_hlrp.read(as_csv(tmp_path, tables))
    assert gpu_hlrp.read(tmp_path, tables={"customers": "north.csv", "ignore": "south"}).customer_ids == ("Ash",)


def test_settings_given_in_a_call_come_before_the_files(tmp_path):
    instance = gpu_hlrp.read(as_csv(tmp_path, deliveries()), settings={"speed": 45, "vehicle_fixed_cost": "7 EUR"})
    assert (instance.vehicle.speed, instance.vehicle.fixed_cost, instance.vehicle.capacity) == (45, 7, 20)


def test_orders_and_places_in_two_tables(read_tables):
    tables = plain_tables(flows=None, sales=[["Customer", "Quantity"], ["Ash", 1], ["Cedar", 2], ["Ash", 4]])
    tables["locations"] = tables.pop("customers")
    assert read_tables(tables)[0].load[1].tolist() == [5, 0, 2]


def test_one_list_may_hold_distances_and_times(read_tables):
    sites = ["G", "H", "Ash", "Birch", "Cedar"]
    legs = [["from", "to", "km", "Duration (min)"], *([a, b, 500, 450] for a in sites for b in sites if a != b)]
    instance, _ = read_tables(plain_tables(distances=legs))
    assert (instance.geometry.matrix[0, 2], instance.travel_times[0, 2]) == (500, 7.5)


@pytest.mark.parametrize(
    ("heading", "marks", "ids"),
    [
        ("Type", ["Depot", "store", "store"], "GAB"),
        ("is_depot", [1, 0, ""], "GAB"),
        ("Town", ["Ayr", "Rye", "Ely"], ["Depot", "A", "B"]),
    ],
)
def test_one_table_of_sites(read_tables, heading, marks, ids):
    rows = zip(ids, marks, (0, 3, 5), (1, 2, 3), ("", 4, 6), (90, "", ""), strict=True)
    instance, _ = read_tables({"sites": [["id", heading, "x", "y", "demand", "Fixed cost"], *map(list, rows)]})
    assert (instance.hub_ids, instance.customer_ids, instance.hubs.fixed_cost[0]) == ((ids[0],), ("A", "B"), 90)


def test_a_customer_may_be_a_warehouse(read_tables):
    tables = with_columns({"customers": deliveries()["customers"]}, Type=["store", "warehouse", "store"])
    instance, _ = read_tables(with_settings(tables, "tables.hubs=none", "columns.customers.ignore=Type"))
    assert instance.hub_count == instance.customer_count == 3
    instance, _ = read_tables(with_settings(tables, "confirm=loads at hubs"))
    assert (instance.hub_ids, instance.customer_count) == (("Birch",), 3)


def test_points_in_geojson(saved):
    def feature(lon, **properties):
        return {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, 50]}, "properties": properties}

    features = [feature(7.5, name="G", kind="hub"), feature(8, name="A", kind="shop", demand=4)]
    instance, _ = read_with_notes(saved({"type": "FeatureCollection", "features": features}, "sites.geojson"))
    assert (instance.hub_ids, instance.demand.tolist(), instance.geometry.points[1].tolist()) == (("G",), [4], [8, 50])


def test_the_orders_of_one_customer_add_up(read_tables):
    tables = with_columns(service_time=[0.25, 0.25, 0.25], window_end=[12, 12, 12])
    tables["customers"].append(["Ash", 48.25, 7.25, 5, 0.5, 10])
    instance, notes = read_tables(tables)
    assert (instance.demand[0], instance.service_time[0], instance.windows[1, 0, 1]) == (8, 0.5, 10) and "Ash" in notes


def test_dated_customers_are_periods(read_tables):
    tables = with_columns(Date=["2031-03-03", "2031-03-03", "2031-03-04"])
    assert [one.load[1].tolist() for one in read_tables(tables)[0].each_period()] == [[3, 4, 0], [0, 0, 2]]
    assert not read_tables(with_settings(tables, "periods=no"))[0].periods
    assert not read_tables(with_columns(Date=["2031-03-03"] * 3))[0].periods
    tables["customers"].append(["Ash", 48.25, 7.25, 5, "2031-03-04"])
    assert [one.load[1].tolist() for one in read_tables(tables)[0].each_period()] == [[3, 4, 0], [5, 0, 2]]


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        *{"8:00-12:00": ("8:00", "12:00"), "1 to 3 PM": ("1 PM", "3 PM"), "11-2pm": ("11", "2pm")}.items(),
        *{"[480,600]": ("480", "600"), "8.30 – 12.00": ("8:30", "12:00"), "8h-12h": ("8:00", "12:00")}.items(),
        ("2031-03-04 08:00-12:00", ("2031-03-04 08:00", "2031-03-04 12:00")),
        *dict.fromkeys(("8,5", "8-12, 14-18", "Mon-Fri", "2031-03-04")).items(),
    ],
)
def test_a_window_in_one_cell(text, ends):
    assert ends_of_window(text) == ends


@pytest.mark.parametrize(
    ("columns", "windows"),
    [
        ({"Time window": ["8:00-9:30", "", "any"]}, [[8, 9.5], [0, np.inf], [0, np.inf]]),
        ({"Start": ["8:00"] * 3, "End": ["9:00", "10:00", "0:00"]}, [[8, 9], [8, 10], [8, 24]]),
        ({"window": ["22:00-02:00", "01:00-03:00", "19:00-21:00"]}, [[22, 26], [25, 27], [19, 21]]),
        ({"window_end": ["31/03/2031 22:00", "01/04/2031 02:00", ""]}, [[0, 22], [0, 26], [0, np.inf]]),
        ({"window_end": ["2031-03-04T09:00+01:00", "2031-03-04T09:00Z", ""]}, [[0, 9], [0, 10], [0, np.inf]]),
        ({"window_end": [1930381200, 1930384800, ""]}, [[0, 9], [0, 10], [0, np.inf]]),
    ],
    ids=["one cell", "loose names", "night", "dates", "zones", "Unix"],
)
def test_windows_as_people_write_them(read_tables, columns, windows):
    assert read_tables(with_columns(**columns))[0].windows[1].tolist() == windows


@pytest.mark.parametrize(
    ("tables", "sizes"),
    [
        (fleet(["Vehicle ID", "capacity"], ["T-1", 9], ["T-2", 5]), [[1, 1]]),
        (fleet(["Type", "capacity"], ["van", 9], ["van", 9], ["truck", 20]), [[2, 1]]),
        (fleet(["Type", "capacity", "Count"], ["van", 9, 3]), [[3]]),
        (
            fleet(["Plate", "capacity", "Depot"], *([f"K-{n}", 9, "GH"[n < 15]] for n in range(40)), hubs=2),
            [[25], [15]],
        ),
        (fleet(["Type", "capacity"], ["7.5t", 9], ["12t", 15]), [[np.inf, np.inf]]),
        (with_columns(name="hubs", Trucks=[2, 5]), [[2], [5]]),
    ],
    ids=["ids", "repeated", "count", "plates", "types", "yards"],
)
def test_a_row_for_each_truck_or_a_count(read_tables, tables, sizes):
    assert read_tables(tables)[0].most_routes.tolist() == sizes


def test_a_customers_own_hub_is_read_when_it_is_named(tmp_path):
    instance = gpu_hlrp.read(as_csv(tmp_path, with_columns(Depot=["H", "", "G"])), {"customers.hub": "Depot"})
    assert instance.allowed.tolist() == [[False, True], [True, True], [True, False]]


def test_what_we_wrote_is_read_however_unlikely(tmp_path):
    instance, _ = read_with_notes(as_csv(tmp_path / "in", with_columns(**{"service_time (h)": [10] * 3})))
    instance.write(tmp_path / "out")
    assert read_with_notes(tmp_path / "out")[0].service_time.tolist() == [10] * 3


@pytest.mark.parametrize(
    ("content", "name"),
    [
        *{b"PAR1\0\0": "Parquet", b"SQLite format 3\0": "SQLite", b"\x1f\x8b\x08": "gzip", b"%PDF-1.7": "PDF"}.items(),
        *{b'<?xml version="1.0"?><kml>': "KML", json.dumps({"jobs": [], "vehicles": []}).encode(): "VROOM"}.items(),
    ],
)
def test_a_foreign_format_is_refused_by_name(tmp_path, content, name):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=f"this is {name}.*a format that is not read"):
        gpu_hlrp.read(tmp_path / "file")


def test_excels_escapes_are_undone(tmp_path):
    tables = with_cells(plain_tables(), "customers", "id", "Ash_x000D_", "Birch", "Cedar")
    assert gpu_hlrp.read(as_workbook(tmp_path / "in", tables)).customer_ids[0] == "Ash"


def test_a_workbook_keeps_every_digit_and_letter(tmp_path):
    cells = [0.1 + 0.2, 1 / 3, 1e-300, 2.0**70, "<r>&</r>", "{=A1}", "http://a.example"]
    (path := tmp_path / "exact.xlsx").write_bytes(workbook_bytes({"a": (["a"], [[cell] for cell in cells])}))
    assert [cell for (cell,) in openpyxl.load_workbook(path)["a"].values][1:] == cells


def test_no_cell_is_longer_than_excel_allows(tmp_path):
    (path := tmp_path / "long.xlsx").write_bytes(workbook_bytes({"notes": (["note"], [["😀" * 20_000]])}))
    assert zipfile.ZipFile(path).read("xl/sharedStrings.xml").decode().count("😀") == 16_383


def test_an_id_without_its_accents_gets_a_hint(read_tables):
    tables = with_cells(plain_tables(), "customers", "id", "İSTANBUL", "Birch", "Cedar")
    with pytest.raises(InputError, match="unknown customer 'Istanbul'; did you mean 'İSTANBUL'"):
        read_tables(with_cells(tables, "flows", "origin", "Istanbul", "Birch", "Cedar"))
