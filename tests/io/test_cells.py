"""Money, units, totals, empty costs and doubtful coordinates."""

import pytest
from spreadsheets import asked_about, assert_same, plain_tables, with_cells

from gpu_hlrp import InputError


@pytest.mark.parametrize(
    "cells",
    [
        ("450,00 €", "1.100,50 €"),
        ("$450", "$1,100.50"),
        ("£ 450.00", "£ 1,100.5"),
        ("CHF 450.–", "CHF 1'100.50"),
        ("450 zł", "1\xa0100,50\xa0zł"),
        ("R$ 450,00", "R$ 1.100,50"),
        ("450,- EUR", "€1100,5"),
        ("Rs. 450", "₹1,100.50"),
        ("450 €/day", "1100.5 EUR per day"),
        ("４５０", "１１００．５"),
    ],
)
def test_money_in_any_country(read_tables, cells):
    assert read_tables(with_cells(plain_tables(), "hubs", "fixed_cost", *cells))[0].hubs.fixed_cost.tolist() == [
        450,
        1100.5,
    ]


def test_a_columns_own_decimal_mark_comes_first(read_tables):
    tables = with_cells(plain_tables(), "hubs", "fixed_cost", "450,50 €", "1.100 €")
    assert read_tables(tables)[0].hubs.fixed_cost.tolist() == [450.5, 1100]


def test_an_accountants_dash_is_zero(read_tables):
    tables = with_cells(plain_tables(), "hubs", "fixed_cost", " $ -   ", " $ 1,200.00 ")
    assert read_tables(tables)[0].hubs.fixed_cost.tolist() == [0, 1200]


def test_units_in_cells(read_tables):
    tables = with_cells(plain_tables(), "flows", "amount", "3 pallets", "4 pal", 2)
    tables = with_cells(tables, "customers", "service_time", "15 min", "1,5 h", "1h30")
    tables["settings"] += [["speed", "1.5 km/min"], ["max_distance", "300km"], ["max_duration", "540 minutes"]]
    instance, _ = read_tables(tables)
    assert instance.flows.amount.tolist() == [3, 4, 2] and instance.service_time.tolist() == [0.25, 1.5, 1.5]
    assert instance.vehicle[5:8] == (90, 9, 300)


@pytest.mark.parametrize(
    ("name", "heading", "cells", "message"),
    [
        ("hubs", "fixed_cost", ("5k", 1), "'5k' is not a number"),
        ("hubs", "fixed_cost", ("1.2m", 1), "'1.2m' is not a number"),
        ("hubs", "fixed_cost", ("€1.2M", 1), "'€1.2M' is not a number"),
        ("hubs", "fixed_cost", ("-€5", 1), "-€5 must not be negative"),
        ("hubs", "fixed_cost", ("450 €", "1.100 €"), "1.100 could be 1.1 or 1100"),
        ("hubs", "fixed_cost", ("4 €", "$5"), r"row 2, column fixed_cost is in €, but .* is in \$"),
        ("flows", "amount", ("300 kg", "1 t", 1), "1 has no unit, but row 2 is in kg"),
        ("customers", "service_time", ("15 min", 20, ""), "20 has no unit, though other rows do"),
    ],
)
def test_what_could_change_a_number_is_refused(read_tables, name, heading, cells, message):
    with pytest.raises(InputError, match=message):
        read_tables(with_cells(plain_tables(), name, heading, *cells))


def test_a_row_of_units_joins_the_header(read_tables):
    tables = with_cells(plain_tables(), "customers", "service_time", 15, 30, 45)
    tables["customers"].insert(1, ["", "-", "deg", "[min]"])
    assert read_tables(tables)[0].service_time.tolist() == [0.25, 0.5, 0.75]


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("hubs", ["Total", "", "", 1550.5, 85]),
        ("hubs", ["Gesamt:", 99.5, 16.5, "1.550,50 €", ""]),
        ("hubs", ["", "", "", 1550.5, 85]),
        ("hubs", ["Total of all hubs", "", "", "=SUM(D2:D3)", ""]),
        ("flows", ["Grand Total", "", 9]),
        ("flows", ["", "Summe", 9]),
        ("flows", ["", "", 9]),
    ],
)
def test_a_row_of_totals_is_left_out(read_tables, name, row):
    instance, notes = read_tables(plain_tables(**{name: [*plain_tables()[name], row]}))
    assert_same(instance, read_tables(plain_tables())[0])
    assert "left out as a total" in notes


def test_a_pivot_table_of_flows(read_tables):
    flows = [["", "Ash", "Birch", "Cedar", "Grand Total"], ["Ash", "", 3, "", 3], ["Birch", "", "", 4, 4]]
    flows += [["Cedar", 2, "", "", 2], ["Grand Total", 2, 3, 4, 9]]
    assert_same(read_tables(plain_tables(flows=flows))[0], read_tables(plain_tables())[0])


def test_a_customer_may_be_called_total(read_tables):
    customers = [["id", "x", "y", "demand"], ["Shell", 1, 2, 4], ["Esso", 2, 2, 6], ["Total", 5, 1, 10]]
    instance, notes = read_tables({"customers": customers})
    assert instance.demand.tolist() == [4, 6, 10] and not notes


def test_an_empty_cost_is_asked_about_unless_a_setting_fills_it(read_tables):
    tables = with_cells(plain_tables(), "hubs", "fixed_cost", 450, "")
    with pytest.raises(InputError, match="fixed_cost is empty for H"):
        read_tables(tables)
    tables["settings"].append(["hub_fixed_cost", 7])
    instance, notes = read_tables(tables)
    assert instance.hubs.fixed_cost.tolist() == [450, 7] and not notes


def test_degrees_as_maps_give_them(read_tables):
    tables = with_cells(plain_tables(), "customers", "lat", "48°15'N", "47,5°", "N 49° 45′ 0″")
    tables = with_cells(tables, "customers", "lon", "7.25 E", "1.5° W", 8.5)
    assert read_tables(tables)[0].geometry.points[2:].tolist() == [[7.25, 48.25], [-1.5, 47.5], [8.5, 49.75]]


@pytest.mark.parametrize(
    ("place", "note"),
    [
        ((11.5, 47.5), "lat and lon are swapped: customer Birch"),
        ((0, 0), "not found: customer Birch"),
        ((40.7, -74), ""),
    ],
)
def test_doubtful_coordinates_are_asked_about_and_kept(read_tables, place, note):
    tables = plain_tables()
    tables["customers"][2][1:] = place
    instance, _ = read_tables(tables)
    assert note in asked_about(instance) and bool(asked_about(instance)) == bool(note)
    assert instance.geometry.points[3].tolist() == [place[1], place[0]]
