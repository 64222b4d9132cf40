"""Units in headings and cells."""

import random

import numpy as np
import pytest
from spreadsheets import as_csv, read_with_notes

from gpu_hlrp import InputError
from gpu_hlrp.io.units import unit_in

HUBS = [["id", "lat", "lon", "fixed_cost"], ["G", 50.5, 7.5, 450]]
CUSTOMERS = [["id", "lat", "lon", "demand"], ["Ash", 48.25, 7.25, 3], ["Birch", 47.5, 11.5, 4]]


def tables_with(demand="demand", rent="fixed_cost", settings=(), **vehicle):
    vehicle = vehicle or {"capacity": 20}
    return {
        "hubs": [[*HUBS[0][:3], rent], HUBS[1]],
        "customers": [[*CUSTOMERS[0][:3], demand], *CUSTOMERS[1:]],
        "vehicles": [list(vehicle), list(vehicle.values())],
        "settings": [["setting", "value"], *settings],
    }


@pytest.mark.parametrize(
    ("heading", "kind", "unit"),
    [
        *(
            (heading, "load", "kg")
            for heading in ("Demand (kg)", "capacity_kg", "WeightKg", "parcel_weight_kg", "Load in kilos", "kg")
        ),
        *(("Volume (m³)", "load", "m3"), ("Cubic metres", "load", "m3"), ("Daily demand [t]", "load", "t/day")),
        *(("Annual rent", "money", "/year"), ("Rent (EUR p.a.)", "money", "€/year"), ("Rent k€", "money", "k€")),
        *(("cost_per_mile", "money/length", "/mi"), ("Rate ($/100 km)", "money/length", "$/100/km")),
        *(("speed_kmh", "length/time", "km/h"), ("Speed (m/s)", "length/time", "m/s")),
        *(("Cost (EUR per tkm)", "money/load/length", "€/t/km"), ("CO2 (g/km)", "emission/length", "g/km")),
        *((heading, "load", "") for heading in ("Quantity to deliver", "Min load", "Demand 2024", "Boxes2")),
    ],
)
def test_a_heading_names_its_unit(heading, kind, unit):
    assert str(unit_in(heading, kind)) == unit


@pytest.mark.parametrize(
    ("vehicle", "field", "value"),
    [
        ({"Capacity (kg)": 16000}, "capacity", 16),
        ({"Capacity (short tons)": 1}, "capacity", 0.90718474),
        ({"capacity": "2000 lb"}, "capacity", 0.90718474),
        ({"Capacity (t)": 9, "Cost per mile": 1.609344}, "delivery_cost", 1),
        ({"Capacity (t)": 9, "delivery_cost (EUR/100 km)": 85}, "delivery_cost", 0.85),
        ({"Capacity (t)": 9, "Speed (mph)": 50}, "speed", 80.4672),
        ({"Capacity (t)": 9, "speed": "10 m/s"}, "speed", 36),
        ({"Capacity (t)": 9, "max_distance": "100 miles"}, "max_distance", 160.9344),
    ],
)
def test_units_are_converted_to_those_of_the_demand_and_the_map(read_tables, vehicle, field, value):
    instance, _ = read_tables(tables_with("Demand (t)", **vehicle))
    assert getattr(instance.vehicle, field) == pytest.approx(value, rel=1e-14) and instance.demand.tolist() == [3, 4]


def test_units_that_agree_change_no_number(read_tables):
    tables = tables_with(
        "Annual demand (lb)", "Annual fixed cost (k$)", [["currency", "k$"]], **{"Capacity (lb)": 9, "Cost per mile": 2}
    )
    tables["distances"] = [
        ["miles", "G", "Ash", "Birch"],
        ["G", 0, 170, 300],
        ["Ash", 170, 0, 210],
        ["Birch", 300, 210, 0],
    ]
    instance, _ = read_tables(tables)
    assert (instance.hubs.fixed_cost[0], *instance.vehicle[:3:2], instance.geometry.matrix[0, 1]) == (450, 9, 2, 170)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        *((f"Fixed cost ({own})", 1e6) for own in ("million EUR", "Mio. €", "€m", "M$", "in millions per day")),
        *((f"fixed_cost ({own})", 1e3) for own in ("000s", "x1000", "$'000", "thousand EUR", "Tsd. €")),
        *(("fixed_cost (cents)", 0.01), ("Fixed cost (2000)", 1), ("Fixed cost (EUR)", 1)),
    ],
)
def test_a_heading_may_name_a_scale(read_tables, heading, scale):
    assert read_tables(tables_with(rent=heading))[0].hubs.fixed_cost[0] == pytest.approx(450 * scale)


def test_tons_are_the_same_in_a_setting(read_tables):
    instance, _ = read_tables(tables_with("demand (tons)", settings=[["load_unit", "tons"]]))
    assert (instance.demand.tolist(), instance.vehicle.capacity) == ([3, 4], 20)


def test_each_cell_may_have_its_own_unit(read_tables):
    tables = tables_with("demand (t)", **{"Capacity (t)": 9})
    tables["customers"][1] = [*CUSTOMERS[1][:3], "300 kg"]
    assert read_tables(tables)[0].demand.tolist() == [0.3, 4]


@pytest.mark.parametrize(
    ("demand", "settings", "rent", "note"),
    [
        ("Daily demand", [], 450 / 365, "converted to the loads' period of a day, at 365 days a year"),
        ("Daily demand", [["days_per_year", 250]], 1.8, "at 250 days a year"),
        ("demand per month", [], 37.5, "period of a month"),
        ("demand", [["load_period", "day"]], 450 / 365, "period of a day"),
        ("demand", [["load_period", "year"]], 450, ""),
    ],
)
def test_rent_by_the_year_is_converted(read_tables, demand, settings, rent, note):
    instance, notes = read_tables(tables_with(demand, "Fixed cost (EUR/year)", settings))
    assert instance.hubs.fixed_cost[0] == pytest.approx(rent) and note in notes


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (tables_with("Demand (m3)", **{"Capacity (kg)": 9}), "is in m3, but .* is in kg, and there is no converting"),
        (tables_with("Pallets", **{"Capacity (cases)": 9}), "is in pallets, but .* is in boxes"),
        (tables_with("demand_lbs", capacity_tons=9), "write short tons or tonnes"),
        (tables_with(rent="fixed_cost (EUR/pallet)"), "it is given per pallets"),
        (tables_with(capacity=9, **{"time_cost (EUR/day)": 200}), "it is given per day"),
        (tables_with("Demand (t)", settings=[["hub_capacity", 9]], **{"Capacity (kg)": 9}), "names no unit of load"),
        (tables_with(capacity=9, speed=50, **{"Cost per mile": 2}), "column speed names no unit of length"),
    ],
)
def test_what_cannot_be_converted_is_refused(read_tables, tables, message):
    with pytest.raises(InputError, match=message):
        read_tables(tables)


def test_units_may_stand_in_a_column_of_their_own(read_tables):
    tables = tables_with(settings=[["vehicle_capacity", 1.234, "t"]])
    tables["settings"][0].append("Unit")
    tables["customers"] = [[*row, unit] for row, unit in zip(tables["customers"], ("UoM", "kg", "t"), strict=True)]
    del tables["vehicles"]
    instance, _ = read_tables(tables)
    assert (instance.demand.tolist(), instance.vehicle.capacity) == ([0.003, 4], 1.234)


def test_a_setting_gives_the_unit_of_bare_numbers(read_tables):
    instance, _ = read_tables(tables_with(settings=[["load_unit", "t"]], **{"Capacity (kg)": 9000}))
    assert (instance.vehicle.capacity, instance.units.load_unit) == (9, "t")


@pytest.mark.parametrize(
    ("vehicle", "sizes"),
    [
        ({"Capacity (kg)": 900}, ([300, 400], [1, 2], 900, np.inf)),
        ({"Capacity (m3)": 7}, ([1, 2], None, 7, np.inf)),
        ({"Capacity (m3)": 7, "Capacity (t)": 0.9}, ([300, 400], [1, 2], 900, 7)),
        ({"Max pallets": 5, "Payload": 900}, ([300, 400], [1, 2], 900, np.inf)),
    ],
)
def test_columns_are_chosen_by_their_dimension(read_tables, vehicle, sizes):
    tables = tables_with(settings=[["columns.unread", "ignore"]], **vehicle)
    tables["customers"] = [
        ["id", "lat", "lon", "Volume (m3)", "Weight (kg)"],
        ["A", 48, 7, 1, 300],
        ["B", 47, 9, 2, 400],
    ]
    instance, _ = read_tables(tables)
    volumes = None if instance.demand_volume is None else instance.demand_volume.tolist()
    assert (instance.demand.tolist(), volumes, *instance.vehicle.room) == sizes


WEIGHTS = {"kg": 1, "t": 1000, "tonnes": 1000, "lb": 0.45359237}
LENGTHS = {"km": 1, "m": 0.001, "mi": 1.609344, "miles": 1.609344}
TIMES = {"h": 1, "min": 1 / 60, "minutes": 1 / 60, "s": 1 / 3600}
RATES = {"EUR/km": 1, "€ per mile": 1 / 1.609344, "EUR/100 km": 0.01}
SPEEDS = {"km/h": 1, "mph": 1.609344, "m/s": 3.6}
RENTS = {"EUR/day": 1, "EUR/year": 1 / 365, "€ per week": 1 / 7}
HANDLING = {"EUR/kg": 1, "EUR/t": 0.001}
SITES = {"G": (50.5, 7.5), "H": (49.2, 9.1), "Ash": (48.25, 7.25), "Birch": (47.5, 11.5), "Cedar": (49.75, 8.5)}
ROADS = [(one, other, 400 + 7 * row + column) for row, one in enumerate(SITES) for column, other in enumerate(SITES)]


def disguised(dice):
    """One instance in kg, km, hours and days, under other units and names."""

    def column(names, values, units=None, period=""):
        name = dice.choice(names.split("|"))
        if not units:
            return [name, *values]
        unit, size = dice.choice(list(units.items()))
        cells = [value / size for value in values]
        if not period and "100" not in unit and dice.random() < 0.2:
            return [name, *(f"{cell!r} {unit}" for cell in cells)]
        spelt = dice.choice(["{} ({})", "{} [{}]", "{} in {}" if len(unit) > 1 else "{} ({})"])
        return [spelt.format(name, unit + period), *cells]

    def table(*columns):
        return [list(row) for row in zip(*dice.sample(columns, len(columns)), strict=True)]

    def places(*ids):
        lat, lon = zip(*map(SITES.get, ids), strict=True)
        return column("id|ID|Name|Code", ids), column("lat|Latitude", lat), column("lon|Longitude|lng", lon)

    origins, destinations, lengths = zip(*(road for road in ROADS if road[0] != road[1]), strict=True)
    tables = {
        "hubs|Depots|plants|Sheet A": table(
            *places("G", "H"),
            column("fixed_cost|Fixed cost|Opening cost|Rent", [450, 300], RENTS),
            column("capacity|Max capacity|Max throughput", [9000, 7000], WEIGHTS),
            column("handling_cost|Handling", [0.02, 0.03], HANDLING),
        ),
        "customers|Stores|cities|zips|orders": table(
            *places("Ash", "Birch", "Cedar"),
            column("demand|Weight|Quantity|Order size", [300, 450, 800], WEIGHTS, "/day"),
            column("service_time|Unloading time", [0.25, 0.5, 0.25], TIMES),
            *dice.choice(
                [
                    [
                        column("window_start|Ready time", [8, 9, 10], TIMES),
                        column("window_end|Due time", [12, 15, 18], TIMES),
                    ],
                    [column("Time window|Opening hours|Slot", ["8:00-12:00", "9:00 - 15:00", "10am to 6pm"])],
                ]
            ),
        ),
        "vehicles|Fleet|equipment": table(
            column("id|Type", ["van"]),
            column("capacity|Payload|Max weight", [1200], WEIGHTS),
            column("delivery_cost|Delivery cost", [0.8], RATES),
            column("speed|Average speed", [60], SPEEDS),
            column("max_distance|Range", [1500], LENGTHS),
            column("max_duration|Shift", [22], TIMES),
        ),
        "distances|Road distances|legs": table(
            column("origin|From", origins),
            column("destination|To", destinations),
            column("distance|Length", lengths, LENGTHS),
        ),
    }
    return {dice.choice(names.split("|")): rows for names, rows in tables.items()}


@pytest.mark.slow
def test_in_any_units_and_names_an_instance_is_itself_or_is_refused(tmp_path):
    read = 0
    for seed in range(80):
        tables = disguised(random.Random(seed))
        try:
            instance, _ = read_with_notes(as_csv(tmp_path / str(seed), tables, numeral=repr))
        except InputError:
            continue
        kg, km = instance.demand[0] / 300, instance.geometry.matrix[0, 1] / 401
        assert min(abs(kg * size - 1) for size in WEIGHTS.values()) < 1e-9, seed
        van, hubs = instance.vehicle, instance.hubs
        found = [
            *(instance.demand / kg),
            *(hubs.capacity / kg),
            *(hubs.handling_cost * kg),
            *hubs.fixed_cost,
            *(van.capacity / kg, van.delivery_cost * km, van.speed / km, van.max_distance / km, van.max_duration),
            *instance.service_time,
            *instance.windows[1].ravel(),
        ]
        stated = [300, 450, 800, 9000, 7000, 0.02, 0.03, 450, 300, 1200, 0.8, 60, 1500, 22, 0.25, 0.5, 0.25]
        assert found == pytest.approx([*stated, 8, 12, 9, 15, 10, 18], rel=1e-9), (seed, tables)
        read += 1
    assert read > 45
