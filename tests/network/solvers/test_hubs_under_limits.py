"""`eea_plus` opens the hubs that shifts, windows and fleets call for."""

import numpy as np
import pytest
from planted import planted
from searches import revision_for, savings_for

from gpu_hlrp import solve
from gpu_hlrp.network.estimates.workload import Workload
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.eea_plus.hubs.choice import Allocation

SEARCHES = [(proposals, islands) for proposals in (None, 32) for islands in (1, 4)]


def sites(prefix, points, **keys):
    return [{"id": f"{prefix}{number}", "x": x, "y": y, **keys} for number, (x, y) in enumerate(points)]


def village(hubs, customer={}, **vehicle):  # noqa: B006
    """Sixty customers at one address, an hour's work each."""
    customers = sites("C", [(0, 0)] * 60, **{"demand": 1, "service_time": 1} | customer)
    vehicle = {"capacity": 99, "fixed_cost": 100, "delivery_cost": 0.01, "speed": 10, "per_hub": 50} | vehicle
    return {"hubs": hubs, "customers": customers, "vehicle": vehicle}


@pytest.mark.parametrize(
    ("customer", "vehicle", "stops"),
    [
        ({}, {"max_duration": 10.5}, [10, 8, 2, 0.5]),
        ({}, {"max_duration": 10.5, "max_stops": 5}, [5, 5, 2, 0.5]),
        ({}, {"max_duration": 10.5, "capacity": 9}, [9, 8, 2, 0.5]),
        ({}, {"max_distance": 50, "capacity": 9}, [9, 9, 0.5, 0.5]),
        ({"delivery_window": [9, 11.5]}, {}, [4, 4, 4, 4]),
    ],
)
def test_a_share_is_of_the_limit_that_binds(load, customer, vehicle, stops):
    """The hubs are 0, 1, 4 and 5 hours away. Half a stop for each vehicle means that it cannot be done."""
    instance = load(village(sites("H", [(0, 0), (10, 0), (40, 0), (50, 0)]), customer, **vehicle))
    assert 1 / Workload(instance).of_a_usual_vehicle()[0] == pytest.approx(stops)


@pytest.mark.slow
@pytest.mark.parametrize("proposals", [None, 32])
def test_a_near_hub_is_worth_its_rent_for_the_vans_that_it_saves(load, proposals):
    hubs = sites("cheap", [(30, 0)], fixed_cost=10) + sites("near", [(1, 0)], fixed_cost=500)
    plan = solve(load(village(hubs, max_duration=10.5)), hardware="cpu", iterations=1, islands=1, proposals=proposals)
    assert plan.open_hubs == ["near0"] and len(plan.routes) == 6


def small_yards(load):
    hubs = sites("H", [(number / 10, 0) for number in range(9)], fixed_cost=1000)
    return load(village(hubs, max_duration=10.5, per_hub=2))


@pytest.mark.parametrize(("proposals", "islands"), SEARCHES)
@pytest.mark.slow
def test_small_yards_take_as_many_hubs_as_the_vans_need(load, proposals, islands):
    plan = solve(small_yards(load), hardware="cpu", iterations=600, islands=islands, proposals=proposals)
    assert plan.feasible and len(plan.open_hubs) == 3


def test_hubs_whose_routes_do_not_fit_give_way_to_more(load):
    instance = small_yards(load)
    savings = savings_for(instance)
    failed = savings.routed(Allocation([0, 1], np.arange(60) % 2))
    revision = revision_for(instance)
    assert not price(instance, failed).feasible
    assert len(revision.relieved(failed, None, effort=5000, key=1).open_hubs) in (3, 4)


def test_a_dearer_feasible_plan_replaces_one_that_never_fitted(load):
    """The cheap hub is too small, so its plan costs less than any that is feasible."""
    hubs = sites("small", [(1, 0)], capacity=30) + sites("large", [(2, 0)], fixed_cost=500)
    instance = load(village(hubs, max_duration=10.5) | {"open_hubs": 1})
    savings = savings_for(instance)
    revision = revision_for(instance)
    overloaded = savings.routed(Allocation([0], np.zeros(60, int)))
    assert revision.reattached(overloaded, is_sound=False, key=1).open_hubs == [1]
    assert revision.reattached(overloaded, is_sound=True, key=1) is None


@pytest.mark.parametrize(("proposals", "islands"), SEARCHES)
@pytest.mark.parametrize(("seed", "has_fleet_keys"), [(seed % 10, seed >= 10) for seed in range(14)])
@pytest.mark.slow
def test_it_does_as_well_as_a_planted_plan(load, seed, has_fleet_keys, proposals, islands):
    document, cost = planted(seed, 40 + 10 * seed, has_fleet_keys)
    plan = solve(load(document), hardware="cpu", iterations=2000 // islands, islands=islands, proposals=proposals)
    assert plan.feasible and plan.cost.total <= cost


@pytest.mark.slow
def test_fleets_may_be_exactly_full(load):
    """Three hubs with four vans of five stops have just room for the sixty."""
    hubs = sites("H", [(number / 10, 0) for number in range(9)], fixed_cost=1000)
    plan = solve(load(village(hubs, max_duration=99, max_stops=5, per_hub=4)), hardware="cpu", iterations=1, islands=1)
    assert plan.feasible and len(plan.open_hubs) == 3


@pytest.mark.parametrize(
    "hardware", [pytest.param("numpy", marks=pytest.mark.slow), pytest.param("cuda", marks=pytest.mark.gpu)]
)
def test_hubs_under_limits_are_the_same_on_all_hardware(load, hardware):
    instance, settings = load(planted(1, customers=24)[0]), {"iterations": 20, "islands": 2, "proposals": 4}
    assert solve(instance, hardware=hardware, **settings).routes == solve(instance, hardware="cpu", **settings).routes
