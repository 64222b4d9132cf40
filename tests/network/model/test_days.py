"""A vehicle's day in the model: prices, broken rules, reach, proofs, starts and cost to serve."""

import math

import numpy as np
import pytest
from designs import random_design, with_random_days
from networks import van_day, van_day_plan
from planted import planted
from ruled_networks import dayed, fleeted
from twins import MIXED, Twin, with_reloads

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.feasibility.reach import reachable
from gpu_hlrp.network.model.plan import Trip
from gpu_hlrp.network.model.plan.cost_to_serve import cost_to_serve
from gpu_hlrp.network.model.plan.stated import design_of

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")


def any_day(seed, customers):
    return dayed(seed, customers, 2, document=fleeted(seed // 2, customers, 2) if seed % 2 else None)


@pytest.fixture
def priced(load, saved):
    return lambda document, **route: gpu_hlrp.check(load(document), saved(van_day_plan(**route), "plan.json"))


@pytest.mark.parametrize("seed", range(12))
def test_routes_cost_and_break_what_the_twin_says_and_their_shares_add_up(load, seed):
    instance, twin, random = load(document := any_day(seed, 8)), Twin(document), np.random.default_rng(seed)
    plan = PROBLEM.price(instance, design := with_random_days(instance, random_design(instance, random), random))
    for number, (trip, route) in enumerate(zip(design.trips, plan.routes, strict=False), 1):
        side, own = MIXED if instance.mixed_routes else trip.side, instance.vehicles[trip.vehicle]
        cost = twin.route_cost(trip.hub, side, with_reloads(trip.stops, trip.reloads), twin.vehicles[trip.vehicle])
        is_broken = any(fault.startswith(f"route {number} ") for fault in plan.violations)
        ours = own.fixed_cost + own.rates[trip.side] * route.distance + own.time_cost * route.duration
        assert cost == pytest.approx(math.inf if is_broken else ours)
    by_customer, _ = cost_to_serve(instance, design_of(plan, instance))
    for part in {"pickup", "delivery", "vehicles", "time"} & by_customer.keys():
        assert by_customer[part].sum() == pytest.approx(getattr(plan.cost, part))


def test_a_reload_waits_for_its_goods_and_the_van_is_paid_once(priced):
    plan = priced(van_day())
    (route,) = plan.routes
    assert plan.feasible and plan.cost.total == 100 + 60 and route.load == 8
    assert (route.departure, route.arrivals, route.duration, route.reloads) == (7, [8, 13.5], 8.5, [1])


@pytest.mark.parametrize(
    ("van", "fault"),
    [
        ({"max_trips": 1}, "makes 2 trips, over the vehicle's max_trips of 1"),
        ({"window": [6, 15]}, "reaches hub H at 15.5, after the window of the vehicle ends at 15"),
        ({"max_duration": 8}, "lasts 8.5"),
        ({"max_distance": 50}, "is 60 long"),
        ({"count": 0}, "the hubs together run 1 delivery route by the vehicle, over its count of 0"),
    ],
)
def test_a_broken_rule_of_the_day_is_named(priced, van, fault):
    (violation,) = priced(van_day(max_stops=1, **van)).violations
    assert fault in violation


@pytest.mark.parametrize("reloads", [[0], [2], [1, 1], [7]])
def test_reloads_that_leave_a_trip_empty_are_refused(priced, reloads):
    with pytest.raises(InputError, match=r"routes\[0\]: the reloads .* leave a trip with no stop"):
        priced(van_day(), reloads=reloads)


def test_keeping_some_stops_leaves_no_empty_trip():
    trip = Trip(0, 1, [5, 6, 7, 8, 9], 0, (1, 3, 4))
    assert trip.keeping([0, 1, 1, 0, 1]) == Trip(0, 1, [6, 7, 9], 0, (2,))
    assert trip.keeping([1, 0, 0, 0, 0]) == Trip(0, 1, [5])


def test_a_start_keeps_the_reloads_that_its_type_may_make(priced, load):
    plan = priced(van_day())
    assert PROBLEM.fitted(load(van_day()), plan).design.trips == [Trip(0, 1, [0, 1], 0, (1,))]
    assert PROBLEM.fitted(load(van_day(max_trips=1)), plan).design.trips == [Trip(0, 1, [0]), Trip(0, 1, [1])]


@pytest.mark.parametrize(
    ("van", "cause"),
    [
        ({"count": 1, "max_trips": 1}, "need room for 15, but with a count of 1 of the vehicle, 2 hubs can offer 10"),
        ({"count": 0}, "but with a count of 0"),
        ({"window": [6, 13]}, "after its own window ends at 13; its release_time is 11"),
        ({"window": [8, 20]}, "arrives at 9 at the earliest, after the delivery window ends at 8"),
    ],
)
def test_a_day_that_cannot_be_is_proved_so(load, van, cause):
    assert cause in next(iter(PROBLEM.obstacles(load(van_day(**van)))))


def test_one_van_is_enough_if_it_reloads_and_only_the_near_hub_is_in_time(load):
    assert not any(PROBLEM.obstacles(instance := load(van_day(count=1))))
    assert reachable(instance).tolist() == [[True, False], [True, False]]


@pytest.mark.parametrize("seed", range(8))
def test_no_proof_denies_a_plan_that_exists(load, seed):
    assert not any(PROBLEM.obstacles(load(planted(seed, 30, has_fleet_keys=seed % 2, has_trips=True)[0])))
    assert not any(PROBLEM.obstacles(load(document := any_day(seed, 3)))) or Twin(document).optimum() == math.inf


def test_the_twin_shares_a_count_among_hubs():
    def optimum(**van):
        document = van_day(max_trips=1, window=[0, 99], **van)
        document["customers"][1] |= {"x": 200}
        return Twin(document).optimum()

    assert optimum(count=2) == 2 * 100 + 20 and optimum(count=1) == math.inf


def test_what_cannot_be_honoured_is_refused_by_name(load):
    with pytest.raises(InputError, match=r"one_way, .* cannot be used with max_trips"):
        load(van_day(one_way=True))
    with pytest.raises(InputError, match=r"vehicle\.window: the window ends at 6, before it starts at 9"):
        load(van_day(window=[9, 6]))
    with pytest.raises(InputError, match=r"cannot honour count, max_trips, delivery_window, window, release_time; use"):
        PROBLEM.check_solver(load(van_day(count=1)), "milp")
