"""Why no route can serve someone, said before any search."""

import math

import numpy as np
import pytest
from cases import first
from networks import on_a_line
from ruled_networks import fleeted, ruled
from twins import Twin

from gpu_hlrp import InfeasibleError, solve
from gpu_hlrp.network.model.feasibility import reach
from gpu_hlrp.network.model.feasibility.obstacles import obstacles
from gpu_hlrp.network.model.instance import roads
from gpu_hlrp.network.model.instance.scenario import Scenario

FLEET = [{"id": "van", "capacity": 1}, {"id": "truck", "capacity": 4, "per_hub": 1}]
CUT_OFF = [[0, 1, None], [1, 0, None], [1, 1, 0]]


def with_far_hub(document, **keys):
    return document | {"hubs": [*document["hubs"], {"id": "far", "x": -500, "y": 0}]} | keys


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (on_a_line(capacity=2.5), r"customer B receives 3, but a vehicle carries at most 2\.5; .*full_loads"),
        (on_a_line({"supply": 11}), "customer A sends 11, but a vehicle carries at most 10"),
        (
            with_far_hub(on_a_line({}, {"delivery_window": [0, 7.5]}, {"window": [6, 20]})),
            r"B is out of reach .* hub H, .* at 8 at the earliest, after the delivery window ends at 7\.5",
        ),
        (on_a_line({}, {"service_time": 1}, max_duration=4.5), r"B .* takes at least 5, over its max_duration of 4\.5"),
        (on_a_line(max_distance=100), "A .* at least 120, over its max_distance of 100; nor can any hub serve B"),
        (on_a_line({}, {"delivery_window": [9, 12]}, {"window": [0, 10]}), "B .* is back at 11 .* window ends at 10"),
        (on_a_line() | {"distances": CUT_OFF}, "customer B .* there is no road there and back"),
        (with_far_hub(on_a_line(), max_hub_distance=100), "B is 120 from hub H, .* the max_hub_distance is 100"),
        (
            on_a_line({}, {"demand": 11}) | {"full_loads": True, "distances": [[0, 1, None], [1, 0, 1], [1, 1, 0]]},
            "customer B .* with a full load, there is no road",
        ),
        (on_a_line(capacity=4, per_hub=1), "fleet is too small: delivery routes to A, B need room for 5, .* offer 4"),
        (on_a_line(max_stops=1, per_hub=1), "need 2 stops, but with a per_hub of 1 of the vehicle, 1 hub can offer 1"),
        (on_a_line() | {"vehicle": None, "vehicles": FLEET}, "room for 5, but with a per_hub of 1 of vehicle truck"),
        (with_far_hub(on_a_line(capacity=4, per_hub=1, max_duration=9)), "room for 5, .* 1 hub can offer 4"),
        (
            with_far_hub(on_a_line({"x": -450}, max_duration=9), open_hubs=1),
            "1 hubs must be open, but 2 are needed: customers A, B each need a hub of their own",
        ),
    ],
)
def test_the_reason_has_ids_and_figures(load, document, reason):
    with pytest.raises(InfeasibleError, match=reason):
        solve(load(document))


@pytest.mark.parametrize("work", [0, math.inf])
@pytest.mark.parametrize("direct", [None, 500])
def test_a_customer_may_be_in_reach_only_by_way_of_another(load, monkeypatch, work, direct):
    monkeypatch.setattr(roads, "_MOST_PATH_WORK", work)
    document = on_a_line(max_distance=3) | {"distances": [[0, 1, direct], [1, 0, 1], [1, 1, 0]]}
    assert not list(obstacles(load(document)))


@pytest.mark.slow
@pytest.mark.parametrize("generator", first(1, [ruled, fleeted]))
def test_an_obstacle_is_never_claimed_where_a_plan_exists(load, generator):
    outcomes = []
    for seed in range(120):
        document, random = generator(seed, customers=4), np.random.default_rng(seed)
        for vehicle in document.get("vehicles") or [document["vehicle"]]:
            vehicle |= {key: vehicle[key] * random.uniform(0.4, 1) for key in vehicle if key.startswith("max_d")}
            vehicle |= {"per_hub": int(random.integers(2))} if random.random() < 0.4 else {}
        is_claimed = any(obstacles(load(document)))
        outcomes.append((is_claimed, Twin(document).optimum() == math.inf))
    assert (True, False) not in outcomes
    assert outcomes.count((False, False)) > 30 and outcomes.count((True, True)) > 3 * outcomes.count((False, True))


def test_an_instance_too_large_for_a_table_of_reach_finds_the_same_customers(load, monkeypatch):
    counts = []
    for seed in range(40):
        instance = Scenario(max_duration=1.5).applied_to(load(ruled(seed)))
        expected = np.flatnonzero(~reach.reachable(instance).any(axis=1)).tolist()
        with monkeypatch.context() as patch:
            patch.setattr(reach, "_is_too_large", lambda _: True)
            assert reach.unreachable_without_table(instance).tolist() == expected
            assert not expected or any("out of reach" in reason for reason in obstacles(instance))
        counts.append(len(expected))
    assert min(counts) == 0 and sum(counts) > 20
