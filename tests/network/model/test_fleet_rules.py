"""Worked examples of mixed routes, volumes, wages, hired vehicles and optional customers."""

import pickle

import pytest
from networks import on_a_line, small

from gpu_hlrp import InputError
from gpu_hlrp.network.model.feasibility.obstacles import obstacles
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.network.model.plan.pricing import price

TOGETHER = Design([0], [Trip(0, 1, [0, 1])])
MIXED = {"mixed_routes": True}
TWO_TYPES = {"vehicle": None, "vehicles": [{"id": "truck", "capacity": 10}, {"id": "van", "capacity": 2.5}]}


def test_waiting_is_paid_and_a_hired_vehicle_does_not_return(load):
    document = on_a_line({"delivery_window": [8, 9]}, {"delivery_window": [12, 14], "service_time": 0.5}, time_cost=10)
    own, hired = (price(load(document).what_if(one_way=one_way), TOGETHER).cost for one_way in (False, True))
    assert (own.time, own.delivery, hired.time, hired.delivery) == (65, 240, 45, 120)
    assert pickle.loads(pickle.dumps(own)) == own


def test_a_further_part_of_the_cost_is_stated_only_with_its_key(load, tmp_path):
    plan = price(load(on_a_line()), TOGETHER)
    plan.write(tmp_path / "plan.json")
    text = (tmp_path / "plan.json").read_text()
    assert plan.cost.time == plan.cost.unserved == 0 and "unserved" not in text and '"time"' not in text


def test_a_full_trip_takes_the_same_share_of_both_measures(load):
    document = on_a_line({"demand": 10, "demand_volume": 5}, volume_capacity=2) | {"full_loads": True}
    routes = price(load(document), TOGETHER).routes
    assert [(route.load, route.volume, route.full_loads) for route in routes] == [(5, 1, 0), (4, 2, 2)]


@pytest.mark.parametrize(
    ("document", "violation"),
    [
        (on_a_line({"demand_volume": 2}, {"demand_volume": 2}, volume_capacity=3), "volume_capacity of 3"),
        (on_a_line({"supply": 8}) | MIXED, "capacity of 10"),
        (on_a_line({"vehicles": ["van"]}) | TWO_TYPES, "has vehicle truck, which customer A does not allow"),
        (on_a_line(per_hub={}), "over its per_hub of 0"),
    ],
)
def test_each_broken_rule_is_listed(load, document, violation):
    (found,) = price(load(document), TOGETHER).violations
    assert found.endswith(violation)


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (on_a_line({"demand_volume": 4}, volume_capacity=3), "customer A receives a volume of 4, but a vehicle"),
        (on_a_line({}, {"vehicles": ["van"]}) | TWO_TYPES, "customer B receives 3, but a vehicle that it allows"),
        (on_a_line({"vehicles": []}), "customer A allows no type of vehicle"),
        (on_a_line(capacity=4, per_hub={"H": 1}), "the fleet is too small"),
        (
            on_a_line({"supply": 1, "delivery_window": [2, 3], "pickup_window": [4, 5]}) | MIXED,
            "with mixed_routes, customer A has one visit",
        ),
    ],
)
def test_why_there_is_no_plan_unless_a_carrier_takes_them(load, document, reason):
    assert reason in next(iter(obstacles(load(document))))
    assert not any(obstacles(load(document).what_if(unserved_cost=9)))


@pytest.mark.parametrize(
    ("document", "changes", "message"),
    [
        (on_a_line(one_way=True), MIXED, "one_way, .* cannot be used with mixed_routes"),
        (small(), {"unserved_cost": 3}, "unserved_cost cannot be used on a customer that has a flow: A"),
    ],
)
def test_keys_that_cannot_stand_together_are_refused(load, document, changes, message):
    with pytest.raises(InputError, match=message):
        load(document).what_if(**changes)
