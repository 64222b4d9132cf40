"""One network and one cross-dock as rows of cells, and the ways in which people save such rows."""

import csv
import io
import warnings
from dataclasses import fields

import numpy as np
import openpyxl

import gpu_hlrp
from gpu_hlrp.problems import problem_of

HUBS, CUSTOMERS = ["Köln", "007"], ["NA", "1e3", "St. Paul, Nord"]
DISTANCES = [[0.0 if one == other else 1000.5 + 10 * one + other for other in range(5)] for one in range(5)]
MINUTES = [["no road" if (one, other) == (2, 3) else 7.5 * abs(one - other) for other in range(5)] for one in range(5)]


def network_tables():
    sites = HUBS + CUSTOMERS
    return {
        "settings": [
            ["setting", "value"],
            *(["name", "Süd"], ["vehicle_capacity", 2500.5], ["vehicle_fixed_cost", 80], ["pickup_cost", 0.9]),
            *(["delivery_cost", 1.1], ["transfer_cost", 0.04], ["open_hubs", 2], ["hub_capacity_rule", "separate"]),
        ],
        "hubs": [
            ["id", "lat", "lon", "fixed_cost", "capacity", "handling_cost", "required"],
            ["Köln", 50.938, 6.96, 1234567.5, "", 1.5, "yes"],
            ["007", 48.1, -1.68, 1200, 4000.25, 0, "no"],
        ],
        "customers": [
            ["id", "lat", "lon", "demand"],
            *(["NA", 49.5, 0.1, ""], ["1e3", 47.25, 6.02, 0], ["St. Paul, Nord", 45.0, 3.5, 1100.75]),
        ],
        "flows": [["origin", "destination", "amount"], ["NA", "1e3", 1.5], ["1e3", "NA", 1000.25], ["NA", "NA", 2]],
        "distances": [["km", *sites], *([site, *row] for site, row in zip(sites, DISTANCES, strict=True))],
        "allocation_costs": [["customer", *HUBS], ["NA", 1.5, 2], ["1e3", "forbidden", 0], ["St. Paul, Nord", 3, 4]],
    }


def network_document():
    places = [
        {"lat": lat, "lon": lon} for lat, lon in ((50.938, 6.96), (48.1, -1.68), (49.5, 0.1), (47.25, 6.02), (45, 3.5))
    ]
    return {
        "name": "Süd",
        "hubs": [
            {"id": "Köln", **places[0], "fixed_cost": 1234567.5, "handling_cost": 1.5, "required": True},
            {"id": "007", **places[1], "fixed_cost": 1200, "capacity": 4000.25},
        ],
        "customers": [
            {"id": "NA", **places[2]},
            {"id": "1e3", **places[3], "demand": 0},
            {"id": "St. Paul, Nord", **places[4], "demand": 1100.75},
        ],
        "flows": [["NA", "1e3", 1.5], ["1e3", "NA", 1000.25], ["NA", "NA", 2]],
        "vehicle": {"capacity": 2500.5, "fixed_cost": 80, "pickup_cost": 0.9, "delivery_cost": 1.1},
        "transfer_cost": 0.04,
        "open_hubs": 2,
        "hub_capacity_rule": "separate",
        "distances": DISTANCES,
        "allocation_costs": [[1.5, 2], [None, 0], [3, 4]],
    }


def timed_tables():
    """With every table and column for vehicles and time."""
    tables = network_tables()
    del tables["distances"]
    tables["settings"] = [row for row in tables["settings"] if not row[0].startswith(("vehicle", "pickup", "delivery"))]
    tables["settings"] += [["detour_factor", 1.25], ["max_hub_distance", 1500.5], ["full_loads", "yes"]]
    tables["settings"] += [["overnight_hours", "8:30"], ["overnight_speed", 70]]
    tables["vehicles"] = [
        ["id", "capacity", "fixed_cost", "pickup_cost", "delivery_cost", "speed", "max_duration", "max_distance"],
        ["007", 900.5, 15, 0.7, 0.5, 65, "9:30", 1300.5],
        ["Laster", 1000, 0, 1, 1, "", "", "unlimited"],
    ]
    more = {
        "vehicles": [["max_stops", "per_hub"], [40, ""], ["", 2]],
        "hubs": [["window_start", "window_end"], ["6:00", "7:30 PM"], ["", ""]],
        "customers": [
            ["supply", "service_time", "window_start", "window_end", "pickup_window_start", "delivery_window_end"],
            *([2.5, "0:15", "8:30", 17, 14, ""], ["", "", "", "", "", "10:45"], [0, 0.5, 9, "", "", ""]),
        ],
    }
    for name, columns in more.items():
        tables[name] = [row + cells for row, cells in zip(tables[name], columns, strict=True)]
    sites = HUBS + CUSTOMERS
    tables["travel_times"] = [["min", *sites], *([site, *row] for site, row in zip(sites, MINUTES, strict=True))]
    return tables


def timed_document():
    document = network_document() | {"detour_factor": 1.25, "max_hub_distance": 1500.5, "full_loads": True}
    document["overnight"] = {"hours": 8.5, "speed": 70}
    del document["distances"], document["vehicle"]
    van = {"id": "007", "capacity": 900.5, "fixed_cost": 15, "pickup_cost": 0.7, "delivery_cost": 0.5, "speed": 65}
    van |= {"max_duration": 9.5, "max_distance": 1300.5, "max_stops": 40}
    document["vehicles"] = [van, {"id": "Laster", "capacity": 1000, "per_hub": 2}]
    document["hubs"][0]["window"] = [6, 19.5]
    first, second, third = document["customers"]
    first |= {"supply": 2.5, "service_time": 0.25, "pickup_window": [14, 17], "delivery_window": [8.5, 17]}
    second |= {"delivery_window": [0, 10.75]}
    third |= {"supply": 0, "service_time": 0.5, "pickup_window": [9, None], "delivery_window": [9, None]}
    return document | {"travel_times": [[None if cell == "no road" else cell / 60 for cell in row] for row in MINUTES]}


def dock_tables():
    return {
        "settings": [
            ["setting", "value"],
            *(["name", "Süd"], ["vehicle_capacity", 3000.5], ["vehicle_fixed_cost", 100], ["changeover_time", 10]),
            *(["inbound_vehicles", 2], ["outbound_vehicles", 3], ["strip_doors", 1], ["stack_doors", 2]),
        ],
        "dock": [["id", "x", "y"], ["Dock", 0, 0.5]],
        "products": [["id", "service_time", "dock_time", "tardiness_cost"], ["007", 1.5, 0.5, 0.3], ["Öl", 0, 0.25, 1]],
        "suppliers": [["id", "x", "y", "window_start", "window_end"], ["NA", 3, -4.5, 10, 1040.5]],
        "customers": [["id", "x", "y", "window_start", "window_end"], ["Köln", 5, 12.5, "", ""]],
        "supply": [["supplier", "007", "Öl"], ["NA", 1200.5, 2]],
        "demand": [
            ["customer", "product", "amount", "tardiness_cost"],
            ["Köln", "007", 1200.5, 2.5],
            ["Köln", "Öl", 2, ""],
        ],
    }


def dock_document():
    amounts = {"007": 1200.5, "Öl": 2}
    return {
        "name": "Süd",
        "dock": {"x": 0, "y": 0.5, "strip_doors": 1, "stack_doors": 2, "changeover_time": 10},
        "vehicle": {"capacity": 3000.5, "fixed_cost": 100, "inbound": 2, "outbound": 3},
        "products": [
            {"id": "007", "service_time": 1.5, "dock_time": 0.5, "tardiness_cost": 0.3},
            {"id": "Öl", "dock_time": 0.25, "tardiness_cost": 1},
        ],
        "suppliers": [{"id": "NA", "x": 3, "y": -4.5, "window": [10, 1040.5], "amounts": amounts}],
        "customers": [{"id": "Köln", "x": 5, "y": 12.5, "amounts": amounts, "tardiness_cost": {"007": 2.5}}],
    }


def as_csv(folder, tables, encoding="utf-8", numeral=str, **dialect):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        cells = ([cell if isinstance(cell, str) else numeral(cell) for cell in row] for row in rows)
        csv.writer(text := io.StringIO(), **dialect).writerows(cells)
        (folder / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return folder


def as_workbook(path, tables):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path := path.with_suffix(".xlsx"))
    return path


def records_in(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def read_with_notes(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return gpu_hlrp.read(path), [str(note.message) for note in caught]


def asked_about(instance):
    """What a search would ask, as one text."""
    return "\n".join(question.text for question in problem_of(instance).open_questions(instance))


def with_settings(tables, *rows):
    """Each is written as in a command, without `settings.`."""
    return tables | {"settings": [*tables.get("settings", [["setting", "value"]]), *(row.split("=") for row in rows)]}


def assert_same(one, other):
    """The first may have further labels, from units in its headings and cells."""
    assert one.units.given().items() >= other.units.given().items()
    notes = "warnings", "reading", "scenario", "confirmed", "units"
    for field in (field for field in fields(one) if field.name not in notes):
        np.testing.assert_equal(getattr(one, field.name), getattr(other, field.name), field.name)


def plain_tables(**changes):
    """Two hubs and three customers, with nothing optional but the flows. A table changed to None is left out."""
    tables = {
        "settings": [["setting", "value"], ["vehicle_capacity", 20]],
        "hubs": [["id", "lat", "lon", "fixed_cost", "capacity"], ["G", 50.5, 7.5, 450, 40], ["H", 49, 9, 1100.5, 45]],
        "customers": [["id", "lat", "lon"], ["Ash", 48.25, 7.25], ["Birch", 47.5, 11.5], ["Cedar", 49.75, 8.5]],
        "flows": [["origin", "destination", "amount"], ["Ash", "Birch", 3], ["Birch", "Cedar", 4], ["Cedar", "Ash", 2]],
    }
    return {name: rows for name, rows in (tables | changes).items() if rows is not None}


def with_cells(tables, name, heading, *cells):
    """Replaces the column, or adds it."""
    header, *rows = tables[name]
    place = header.index(heading) if heading in header else len(header)
    changed = zip([header, *rows], [heading, *cells], strict=True)
    return tables | {name: [[*row[:place], cell, *row[place + 1 :]] for row, cell in changed]}


SETTINGS = [["setting", "value"], ["vehicle_capacity", 20], ["speed", 60]]


def deliveries(**changes):
    return with_cells(plain_tables(flows=None, settings=SETTINGS), "customers", "demand", 3, 4, 2) | changes


def with_columns(tables=None, name="customers", **columns):
    tables = tables or deliveries()
    for heading, cells in columns.items():
        tables = with_cells(tables, name, heading, *cells)
    return tables


def fleet(*rows, hubs=1):
    tables = deliveries(vehicles=list(rows), settings=SETTINGS[::2])
    return tables | {"hubs": tables["hubs"][: 1 + hubs]}
