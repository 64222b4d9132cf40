"""Line-haul, the night, emissions and periods, in files and in results."""

import json

import numpy as np
import pytest
from networks import three_towns
from ruled_networks import fleeted, hauled
from spreadsheets import as_csv, assert_same, plain_tables, read_with_notes

import gpu_hlrp
from gpu_hlrp import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
DATED = [["origin", "destination", "amount", "Date"], ["Ash", "Birch", 1, "2025-03-03"]]
DATED += [["Ash", "Birch", 2, "2025-03-03 14:30"], ["Birch", "Ash", 4, "2025-03-04"]]


def daily_loads(instance):
    return {name: day.load.sum() for name, day in zip(instance.period_ids, instance.each_period(), strict=True)}


@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out"])
@pytest.mark.parametrize("seed", [0, 1])
def test_an_instance_is_read_as_it_was_written(load, tmp_path, seed, name):
    instance = load(hauled(seed, 6, document=fleeted(4, 6) if seed else None) | {"name": "days"})
    instance.write(tmp_path / name)
    again = gpu_hlrp.read(tmp_path / name)
    assert [period[:2] for period in again.periods] == [period[:2] for period in instance.periods]
    assert (again.line_haul, again.overnight) == (instance.line_haul, instance.overnight)
    for day, original in zip(again.each_period(), instance.each_period(), strict=True):
        assert_same(day, original)


def test_a_plan_keeps_its_price_in_every_form(load, tmp_path):
    periods = [{"id": "usual", "weight": 3}, {"id": "2025-12-24", "flow_scale": 1.2}]
    night = {"hours": 3, "speed": 50, "late_cost": 1}
    truck = {"capacity": 10, "via": True, "emissions": 1}
    instance = load(three_towns(line_haul=truck, overnight=night, periods=periods))
    plan = gpu_hlrp.solve(instance, hardware="numpy", iterations=20, islands=1)
    assert plan.via == [("W", "E", "M")]
    for name in ("plan.json", "plan.xlsx", "results", "results/routes.csv"):
        plan.write(tmp_path / name.removesuffix("/routes.csv"))
        again = gpu_hlrp.check(instance, tmp_path / name)
        assert (again.feasible, again.cost, again.via, again.lanes) == (True, plan.cost, plan.via, plan.lanes)
    stated, tables = json.loads((tmp_path / "plan.json").read_text()), plan.tables()
    assert stated["lanes"][0] == {"from": "W", "to": "M", "load": 8, "trucks": 1, "period": "usual"}
    assert (stated["on_time"], stated["emissions"]) == pytest.approx((2 / 3, 200))
    assert tables["lanes"]["utilisation"].tolist() == pytest.approx([0.8, 0.8, 0.96, 0.96])
    assert tables["hub_flows"]["late"].tolist() == ["no", "yes", "no"]
    assert tables["periods"]["late_load"].tolist() == pytest.approx([4, 4.8])


def test_routes_alone_keep_their_runs_idle_hubs_but_not_those_that_were_emptied(load, tmp_path):
    instance = load(three_towns())
    routes = [
        {"hub": "W", "kind": kind, "stops": [stop]} for kind in ("pickup", "delivery") for stop in instance.customer_ids
    ]
    (tmp_path / "plan.json").write_text(json.dumps({"open_hubs": ["W", "M"], "routes": routes}))
    gpu_hlrp.check(instance, tmp_path / "plan.json").write(tmp_path / "out")
    (file := tmp_path / "out/routes.csv").write_text(file.read_text().replace(",W,", ",E,"))
    assert sorted(gpu_hlrp.check(instance, file).open_hubs) == ["E", "M"]


def test_dates_are_periods_unless_a_setting_says_no(tmp_path):
    tables = plain_tables(flows=DATED)
    assert daily_loads(gpu_hlrp.read(as_csv(tmp_path / "days", tables))) == {"2025-03-03": 6, "2025-03-04": 8}
    listed = tables | {"periods": [["id", "weight", "flow_scale"], ["2025-03-04", 2, 1.5]]}
    assert daily_loads(gpu_hlrp.read(as_csv(tmp_path / "table", listed))) == {"2025-03-04": 12, "2025-03-03": 6}
    tables["settings"].append(["periods", "no"])
    assert daily_loads(gpu_hlrp.read(as_csv(tmp_path / "setting", tables))) == {None: 14}


def test_build_takes_orders_periods_and_the_settings():
    instance = gpu_hlrp.build(
        {"x": [0], "y": [0]},
        {"id": ["A", "B"], "x": [1, 2], "y": [1, 1]},
        orders={"customer": ["A", "A", "B"], "day": ["Mon", "Mon", "Tue"], "demand": [1, 2, 4]},
        periods={"id": ["Mon", "Tue"], "weight": [3, 1]},
        vehicle_capacity=9,
        overnight_hours=8,
        overnight_speed=70,
    )
    assert daily_loads(instance) == {"Mon": 3, "Tue": 4} and instance.period_shares.tolist() == [0.75, 0.25]
    assert instance.overnight[:4] == (8, 70, 0, 0)


def test_a_setting_of_a_group_needs_its_fellows(tmp_path):
    tables = plain_tables()
    tables["settings"].append(["line_haul_fixed_cost", 60])
    with pytest.raises(InputError, match="line_haul_fixed_cost: it needs line_haul_capacity too"):
        gpu_hlrp.read(as_csv(tmp_path / "in", tables))


@pytest.mark.parametrize("night", [None, {"hours": 8, "speed": 70}])
def test_windows_both_ways_without_a_night_are_doubted(saved, night):
    document = three_towns(overnight=night)
    document["customers"][1] |= {"pickup_window": [15, 18], "delivery_window": [8, 12]}
    notes = read_with_notes(saved(document))[1]
    assert any("connections between them are not checked" in note for note in notes) == (night is None)


FLOWS = "0 1 2\n3 0 0\n0 5 6\n"


def test_an_australia_post_file_prices_spokes_by_load(saved):
    instance = gpu_hlrp.read(saved(f"3\n0 0\n3000 4000\n6000 8000\n{FLOWS}1\n3\n0.75\n2\n", "ap.txt"))
    plan = gpu_hlrp.solve(instance, hardware="numpy", iterations=5, islands=1)
    assert plan.open_hubs == ["3"] and plan.cost.total == pytest.approx(3 * (30 + 15) + 2 * (30 + 30))


def test_a_cab_file_asks_for_what_it_lacks(saved):
    with pytest.warns(InputWarning, match="scenario.open_hubs=3"):
        instance = gpu_hlrp.read(saved(f"3\n{FLOWS}0 5 10\n5 0 5\n10 5 0\n", "cab.txt"))
    plan = gpu_hlrp.solve(instance.what_if(open_hubs=3, transfer_cost=0.5), hardware="numpy", iterations=5, islands=1)
    assert plan.cost.total == pytest.approx(0.5 * np.dot([1, 2, 3, 5], [5, 10, 5, 5]))
