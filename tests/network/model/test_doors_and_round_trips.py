"""The price of a promise from door to door, and of trucks that come back."""

import pickle

import pytest
from networks import three_towns
from twins import Twin

import gpu_hlrp
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan import Design, Lane, Trip
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.report.hauls import haul_outline, haul_sections

OWN_HUBS = Design([0, 1, 2], [Trip(0, 0, [0]), Trip(1, 0, [1]), Trip(1, 1, [1]), Trip(2, 1, [2])])
RETURNING = {"capacity": 3, "fixed_cost": 30, "round_trips": True, "emissions": 1}
NIGHT = {"hours": 3, "speed": 50, "late_cost": 3}


def test_trucks_come_back_empty(load):
    plan = price(load(three_towns(line_haul=RETURNING)), OWN_HUBS)
    assert (plan.cost.line_haul, plan.emissions) == (4 * (130 + 230 + 130), 4 * 400)
    assert len(plan.lanes) == 6 and Lane("E", "W", 0, 2) in plan.lanes


def test_both_directions_share_their_trucks_by_load(load):
    flows = [["w", "m", 5], ["m", "w", 1], ["w", "e", 3]]
    instance = load(three_towns(line_haul=RETURNING, flows=flows))
    trips = [Trip(town, side, [town]) for town in range(3) for side in (0, 1) if (town, side) != (2, 0)]
    tables = gpu_hlrp.check(instance, price(instance, Design([0, 1, 2], trips))).tables()
    assert tables["lanes"]["trucks"].tolist() == [2, 1, 2, 1]
    assert sorted(tables["customer_costs"]["line_haul"]) == pytest.approx([230, 260, 490])


def test_trucks_need_a_road_back(load):
    document = three_towns(line_haul=RETURNING)
    distance = Twin(document).distance
    document["distances"] = [[None if (a, b) == (2, 0) else distance(a, b) for b in range(6)] for a in range(6)]
    assert price(load(document), OWN_HUBS).violations == ["trucks return from hub E to hub W, where there is no road"]


@pytest.mark.parametrize(("spoke_speed", "late"), [(2, 4), (1.9, 12)])
def test_the_spokes_count_and_the_hours_may_be_met_exactly(load, spoke_speed, late):
    plan = price(load(three_towns(overnight=NIGHT | {"spoke_speed": spoke_speed})), OWN_HUBS)
    assert (plan.cost.late, plan.on_time) == pytest.approx((3 * late, 1 - late / 12))


def test_a_flow_with_one_hub_can_be_late_and_only_its_own_ends_pay(load):
    flows = [["w", "m", 4], ["w", "e", 2]]
    instance = load(three_towns(overnight=NIGHT | {"spoke_speed": 50}, flows=flows, max_hub_distance=500))
    plan = gpu_hlrp.check(instance, price(instance, Design([0, 1, 2], [Trip(0, 0, [0]), Trip(0, 1, [1, 2])])))
    tables = plan.tables()
    assert tables["hub_flows"][["amount", "late", "late_amount"]].to_numpy().tolist() == [[6, "yes", 2]]
    assert tables["hub_flows"]["time"][0] == pytest.approx(201 / 50, abs=1e-3)
    assert sorted(tables["customer_costs"]["late"]) == [0, 3, 3]


@pytest.mark.parametrize(("keys", "words"), [({}, "between hubs"), ({"spoke_speed": 50}, "from door to door")])
def test_outputs_say_what_on_time_means(load, tmp_path, keys, words):
    instance = load(three_towns(overnight=NIGHT)).what_if(**keys)
    plan = gpu_hlrp.check(instance, price(instance, OWN_HUBS))
    assert haul_outline(plan)["On time"] == f"66.6% {words}"
    assert words in list(haul_sections(instance, plan, PROBLEM.tables(instance, plan)))[-1].caption
    pickle.loads(pickle.dumps(plan)).report(tmp_path / "copy.html", instance=instance)
    assert f"66.6% {words}" in (tmp_path / "copy.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out"])
def test_the_keys_are_read_as_they_were_written(load, tmp_path, name):
    instance = load(three_towns(overnight=NIGHT)).what_if(spoke_speed=40, line_haul_round_trips=True)
    instance.write(tmp_path / name)
    again = gpu_hlrp.read(tmp_path / name)
    assert (again.overnight.spoke_speed, again.line_haul.round_trips) == (40, True)
