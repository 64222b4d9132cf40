"""Pricing under windows, limits, fleets, full loads and missing roads."""

import math

import numpy as np
import pytest
from designs import with_random_days
from networks import on_a_line, small
from ruled_networks import FLEET_MIXES, dayed, fleeted, ruled
from twins import MIXED, Twin, with_reloads

from gpu_hlrp import InputError
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan import Design, Route, Trip
from gpu_hlrp.network.model.plan.cost_to_serve import cost_to_serve
from gpu_hlrp.network.model.plan.designs import completed
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.model.plan.stated import StatedPlan, StatedRoute

TOGETHER = Design([0], [Trip(0, 1, [0, 1])])


def random_design(instance, random):
    """With every hub open, and short routes, so that many are feasible."""
    hub_of = [random.choice(np.flatnonzero(row) if row.any() else len(row)) for row in instance.allowed]
    hub_of, trips = np.where(instance.is_optional & (random.random(len(hub_of)) < 0.5), -1, hub_of), []
    for hub, side in np.ndindex(instance.hub_count, 2):
        stops = random.permutation(np.flatnonzero(instance.visited[side] & np.equal(hub_of, hub)))
        for route in np.split(stops, np.flatnonzero(random.random(len(stops)) < 0.6)):
            kind = instance.largest_type if random.random() < 0.6 else random.integers(len(instance.vehicles))
            trips += [Trip(hub, side, route.tolist(), int(kind))] * bool(route.size)
    return Design(range(instance.hub_count), trips)


def with_some_fleet_keys(seed, customers):
    random = np.random.default_rng(seed)
    return fleeted(seed, customers, keys=[key for key in FLEET_MIXES[seed % 2] if random.random() < 0.6])


def with_days(seed, customers):
    return dayed(seed, document=(with_some_fleet_keys if seed % 2 else ruled)(seed // 2, customers))


@pytest.mark.parametrize("generator", [ruled, with_some_fleet_keys, pytest.param(with_days, marks=pytest.mark.slow)])
def test_cost_feasibility_and_times_equal_the_twins(load, generator):
    verdicts = []
    for seed in range(80):
        document = generator(seed, customers=5) | {"open_hubs": None}
        document["hubs"] = [hub | {"capacity": 1e6} for hub in document["hubs"]]
        instance, twin, random = load(document), Twin(document), np.random.default_rng(seed)
        for design in (random_design(instance, random) for _ in range(5)):
            if instance.has_trips:
                design = with_random_days(instance, design._replace(periods=[0] * len(design.trips)), random)
            plan = price(instance, design)
            assert (plan.cost.total if plan.feasible else math.inf) == pytest.approx(twin.price(plan), rel=1e-10)
            verdicts.append(plan.feasible)
            for shares in cost_to_serve(instance, completed(instance, design)) if plan.feasible else ():
                assert sum(part.sum() for part in shares.values()) == pytest.approx(plan.cost.total)
            for (hub, side, stops, kind, reloads), route in zip(design.trips, plan.routes, strict=False):
                if plan.feasible and instance.has_times:
                    trip = (
                        hub,
                        MIXED if instance.mixed_routes else side,
                        with_reloads(stops, reloads),
                        twin.vehicles[kind] | {"max_duration": math.inf},
                    )
                    arrivals, is_in_time = twin.drive(*trip, route.departure)
                    assert is_in_time and arrivals == pytest.approx([*route.arrivals, route.departure + route.duration])
                    assert route.duration == pytest.approx(twin.duration(*trip), abs=1e-6)
    assert (0.1 if generator is with_days else 0.2) < np.mean(verdicts) < 0.8


def test_a_route_leaves_as_late_as_helps_and_then_waits(load):
    document = on_a_line({"delivery_window": [8, 9], "service_time": 0.5}, {"delivery_window": [12, 14]})
    assert price(load(document), TOGETHER).routes == [Route("H", "delivery", ["A", "B"], 5, 240, None, 6, 8, [9, 10.5])]


@pytest.mark.parametrize(
    ("document", "violation"),
    [
        (on_a_line(max_stops=1), "has 2 stops, over the vehicle's max_stops of 1"),
        (on_a_line(max_distance=239, id="van"), "is 240 long, over vehicle van's max_distance of 239"),
        (on_a_line({"service_time": 1}, max_duration=4.5), "lasts 5, over the vehicle's max_duration of 4.5"),
        (on_a_line({}, {"delivery_window": [0, 1.5]}), "reaches customer B at 2, after its window ends at 1.5"),
        (on_a_line(hub={"window": [6, 9]}), "reaches hub H at 10, after its window ends at 9"),
        (on_a_line(per_hub=0), "hub H runs 1 delivery route by the vehicle, over its per_hub of 0"),
        (on_a_line() | {"max_hub_distance": 100}, "customer B is 120 from hub H, over the max_hub_distance of 100"),
        *(
            (on_a_line(max_duration=9) | {key: [[0, 1, 1], [1, 0, gap], [1, 1, 0]]}, "B, where there is no road")
            for key, gap in (("distances", None), ("distances", 1e9), ("travel_times", None))
        ),
    ],
)
def test_each_broken_rule_is_listed(load, document, violation):
    (found,) = price(load(document), TOGETHER).violations
    assert found.endswith(violation)


def test_a_limit_may_be_met_exactly(load):
    document = on_a_line({"service_time": 0.1}, {"service_time": 0.2}, {"window": [0, 4.3]}, max_duration=4.3)
    document["customers"][1]["delivery_window"] = [2.1, 2.1]
    document["vehicle"] |= {"max_distance": 240, "max_stops": 2, "per_hub": 1}
    assert price(load(document | {"max_hub_distance": 120}), TOGETHER).feasible


def test_a_transfer_needs_a_road(load):
    document = small() | {"distances": [[0, None, 1, 1], [1, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]}
    plan = price(load(document), Design([0, 1], [Trip(0, 0, [0]), Trip(1, 1, [1])]))
    assert plan.violations == ["2.5 is transferred from hub H1 to hub H2, where there is no road"]


def test_supply_is_picked_up_and_handled_once_and_a_detour_lengthens_the_way(load):
    document = on_a_line({"supply": 4}, {"supply": 0}, {"handling_cost": 10}, pickup_cost=2) | {"detour_factor": 1.5}
    plan = price(load(document), Design([0], [Trip(0, 0, [0, 1]), *TOGETHER.trips]))
    assert plan.feasible and (plan.cost.handling, plan.cost.pickup, plan.cost.delivery) == (90, 720, 360)


@pytest.mark.parametrize(("demand", "trips", "rest"), [(0.3, 0, 0.3), (0.7, 2, 0.1), (0.9, 2, 0.3)])
def test_full_loads_go_alone_and_outside_the_fleet(load, demand, trips, rest):
    document = on_a_line({"demand": demand}, {"demand": 0}, capacity=0.3, fixed_cost=7, per_hub=1)
    plan = price(load(document | {"full_loads": True}), TOGETHER)
    expected = [(["A", "B"], rest, 0), (["A"], 0.3, trips)][: 1 + bool(trips)]
    assert plan.feasible and [(route.stops, route.load, route.full_loads) for route in plan.routes] == expected
    assert (plan.cost.vehicles, plan.cost.delivery) == (7 * (1 + trips), 240 + 120 * trips)


def stated(load, *routes):
    document = on_a_line({"demand": 25}) | {"full_loads": True, "vehicle": None}
    instance = load(document | {"vehicles": [{"id": "van", "capacity": 8}, {"id": "truck", "capacity": 10}]})
    plan = StatedPlan(["H"], [StatedRoute("H", "delivery", *route) for route in routes])
    return price(instance, PROBLEM.design_of(plan, instance))


def test_a_stated_plan_must_have_its_full_loads_on_the_largest_vehicle(load):
    rest = ["A", "B"], "van"
    assert stated(load, rest, (["A"], "truck", 1), (["A"], None, 1)).feasible
    assert stated(load, rest).violations == ["customer A has 0 full delivery loads and needs 2"]
    assert stated(load, rest, (["A"], "van", 2)).violations[-1].endswith("which need one stop and vehicle truck")


@pytest.mark.parametrize(("vehicle", "message"), [(None, "it needs a vehicle"), ("vann", "did you mean 'van'")])
def test_with_several_types_a_stated_route_names_one(load, vehicle, message):
    with pytest.raises(InputError, match=rf"routes\[0\]: .*{message}"):
        stated(load, (["A", "B"], vehicle))


def test_a_plan_with_no_routes_has_a_price(load):
    plan = price(load(on_a_line(max_duration=9)), Design([], []))
    assert plan.cost.total == 0 and len(plan.violations) == 2
