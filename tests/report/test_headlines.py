"""Counts are for one day, as costs are, and figures have their units. The plans are stated by hand."""

import pytest
from networks import on_a_line, small, van_day, van_day_plan
from spreadsheets import as_csv, deliveries, dock_document, read_with_notes, with_columns, with_settings

import gpu_hlrp
from gpu_hlrp.io.labels import told_apart
from gpu_hlrp.network import PROBLEM

UNITS = {"currency": "EUR", "distance_unit": "km", "load_unit": "t", "time_unit": "h", "emission_unit": "kg"}


@pytest.fixture
def priced(load, saved):
    return lambda document, *routes: gpu_hlrp.check(
        load(document), saved({"open_hubs": sorted({one["hub"] for one in routes}), "routes": routes}, "plan.json")
    )


def delivery(*stops, **keys):
    return {"hub": "H", "kind": "delivery", "stops": stops} | keys


def page_of(plan, folder):
    plan.report(folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


def test_fleets_and_headlines_count_all_vehicles_of_one_day(priced):
    periods = [{"id": "usual", "weight": 3}, {"id": "peak", "flow_scale": 2}]
    document = on_a_line({"demand": 95}, {"demand": 4}, id="van") | {"full_loads": True, "periods": periods}
    usual = delivery("A", "B", period="usual"), delivery("A", period="usual", full_loads=9)
    peak = delivery("A", period="peak"), delivery("B", period="peak"), delivery("A", period="peak", full_loads=18)
    plan = priced(document, *usual, *peak)
    tables, outline = PROBLEM.tables(plan.sites, plan), PROBLEM.outline(plan)
    assert plan.feasible and tables["fleets"][1] == [["H", "delivery", "van", 10, 12.5, 20, "peak", 18]]
    assert outline["Routes"] == "12.5 delivery on average, including 11.2 full trips"
    assert (outline["By vehicle"], outline["Busiest"]) == ("12.5 × van on average", "peak, with 20 routes")
    chart = next(
        one
        for one in PROBLEM.sections(plan.sites, plan, PROBLEM.all_tables(plan.sites, plan))
        if one.title == "Vehicle utilisation"
    )
    assert sum(chart.traces[0]["y"]) == 12.5 and chart.traces[0]["name"] == "delivery, mean 99%"


def test_reloads_and_flows_are_not_added_up_over_the_periods(priced, load):
    periods = [{"id": name} for name in ("Mon", "Tue")]
    plan = priced(van_day() | {"periods": periods}, *(van_day_plan(period=one["id"])["routes"][0] for one in periods))
    assert PROBLEM.outline(plan)["Trips"] == "2.0 on average, with 1.0 reloads"
    assert PROBLEM.describe(load(small() | {"periods": periods})).endswith(" 1 flow, 2 periods")


def test_a_shortage_is_that_of_the_heaviest_period(load):
    periods = [{"id": "usual"}, {"id": "peak", "flow_scale": 2}]
    first = next(iter(PROBLEM.obstacles(load(on_a_line(hub={"capacity": 4.5}) | {"periods": periods}))))
    assert first.startswith("in period peak, ")


def test_alerts_and_the_map_use_the_clock_and_the_units(priced, tmp_path):
    limits = {"capacity": 4, "max_distance": 200, "max_duration": 3.5, "emissions": 0.5}
    document = on_a_line({"delivery_window": [8, 9]}, hub={"window": [8.25, 20]}, **limits) | UNITS
    plan = priced(document, delivery("A", "B"))
    assert [fault.partition(") ")[2] for fault in plan.violations] == [
        "carries 5 t, over the vehicle's capacity of 4 t",
        "is 240 km long, over the vehicle's max_distance of 200 km",
        "lasts 4:00, over the vehicle's max_duration of 3:30",
        "reaches customer A at 9:15, after its window ends at 9:00",
    ]
    page = page_of(plan, tmp_path)
    for text in "arrivals: 9:15 → 10:15", "departure: 8:15", "load: 5.00 t", "distance: 240.00 km", "<dd>120.00 kg":
        assert text in page
    assert "arrives at 9:15 at the earliest, after the delivery window ends at 9:00" in " ".join(
        PROBLEM.obstacles(plan.sites.what_if(vehicle_capacity=9))
    )


def test_a_time_that_is_just_late_does_not_look_equal_to_its_limit():
    assert told_apart(9.005, 9, "h") == ("9:00:18", "9:00")
    assert told_apart(9.00001, 9, "h") == ("9.00001 h", "9 h")
    assert told_apart(545, 540, "min") == ("545 min", "540 min")


@pytest.mark.parametrize(
    ("settings", "unit", "rate"),
    [(["emissions (g/km)=500"], "g", 500), (["emissions=2", "emission_unit=kg", "carbon_price (EUR/t)=80"], "kg", 2)],
)
def test_emissions_take_their_unit_from_the_tables(tmp_path, settings, unit, rate):
    instance, _ = read_with_notes(as_csv(tmp_path / "in", with_settings(deliveries(), *settings)))
    assert (instance.units.emission_unit, instance.vehicle.emissions) == (unit, rate)
    assert instance.carbon_price == pytest.approx(0.08 * (unit == "kg"))


def test_the_units_of_headings_and_clock_times_label_the_report(tmp_path):
    tables = with_columns(window_end=["09:15", "10:00", "11:00"])
    tables = with_settings(tables, "vehicle_fixed_cost=12 €", "time_unit=min")
    instance, _ = read_with_notes(as_csv(tmp_path / "in", tables))
    assert instance.units.given() == {"currency": "€", "time_unit": "h"}


def test_a_flow_that_is_late_within_one_hub_is_marked_there(priced, tmp_path):
    night = {"hours": 2, "speed": 60, "spoke_speed": 60}
    document = on_a_line() | {"flows": [["A", "B", 1]], "overnight": night} | UNITS
    plan = priced(document, delivery("A", "B"), delivery("A", kind="pickup"))
    marks = PROBLEM.drawing(plan.sites, plan, PROBLEM.tables(plan.sites, plan)).marks
    assert [(mark.site, mark.facts["late_amount"]) for mark in marks if mark.layer.kind == "late"] == [(0, 1)]
    assert "time: 3:00" in page_of(plan, tmp_path)
    assert "Late within a hub" in [text.get_text() for text in plan.plot().axes[0].get_legend().texts]


def test_a_cross_dock_has_the_clock_too(load, saved, tmp_path):
    document = dock_document() | UNITS
    document["products"] = [{"id": "007"}, {"id": "Öl", "dock_time": 0.25}]
    routes = [
        {"id": "I", "kind": "inbound", "stops": ["NA"], "service_starts": [10], "door": 1, "dock_start": 16.25},
        {"id": "O", "kind": "outbound", "stops": ["Köln"], "service_starts": [40], "door": 1, "dock_start": 16.5},
    ]
    transfers = [["I", "O", "007", 1200.5], ["I", "O", "Öl", 2]]
    plan = gpu_hlrp.check(load(document), saved({"routes": routes, "transfers": transfers}, "plan.json"))
    assert plan.violations == ["route O loads at 16:30, but route I unloads until 16:45"]
    page = page_of(plan, tmp_path)
    for text in "at work from 16:15 to 17:00", "Dock start (h)", "<td>16:15</td>", "until: 16:45", "Load (t)":
        assert text in page
