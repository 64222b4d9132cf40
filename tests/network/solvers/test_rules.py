"""`eea_plus` under windows, shifts, fleets and missing roads."""

from pathlib import Path

import numpy as np
import pytest
from cases import first, slow_but_on_a_card
from msgspec.structs import replace
from rule_mixes import agreed_verdicts, share_one_build, unobstructed
from ruled_networks import fleeted, ruled
from searches import agreed_plan, savings_for, searched
from twins import Twin

from gpu_hlrp import read, solve
from gpu_hlrp.network.kernels import scaling
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.eea_plus.hubs.choice import Allocation
from gpu_hlrp.recipes import preset


@pytest.fixture(params=first(0, ["one build", "own builds"]))
def builds(request, monkeypatch):
    """Each mix of rules has its own kernels, and to compile them all takes minutes."""
    if request.param == "one build":
        share_one_build(monkeypatch)


@pytest.fixture(params=first(0, ["one build", "own builds", "fleet keys"]))
def generator(request, monkeypatch):
    if request.param == "own builds":
        monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")  # which also compiles the many builds several times faster
    else:
        share_one_build(monkeypatch)
    return fleeted if request.param == "fleet keys" else ruled


def seeds_for(request, count):
    return range(16 if "own builds" in request.node.name else count)


@pytest.mark.parametrize("proposals", [None, 8])
def test_the_search_prices_and_judges_each_of_its_plans_as_float64_does(load, generator, proposals, request):
    seeds = seeds_for(request, 60)
    verdicts = agreed_verdicts([one for _, one in unobstructed(load, generator, seeds, customers=14)], proposals)
    assert len(verdicts) > 1.3 * len(seeds) and 0.5 < np.mean(verdicts) < 1


@pytest.mark.parametrize(
    ("generate", "seed", "proposals"),
    first(2, [(ruled, 1, None), (ruled, 1, 8), (ruled, 9, None), (fleeted, 10, 8), (fleeted, 11, None)]),
)
@slow_but_on_a_card
def test_one_plan_on_all_hardware(load, hardware, generate, seed, proposals):
    instance = load(generate(seed, customers=16, hubs=4))
    assert agreed_plan(instance, hardware, iterations=12, islands=2 if proposals else 1, proposals=proposals).routes


@pytest.mark.slow
def test_it_finds_the_optimum_of_small_networks(load, generator, request):
    for document, instance in unobstructed(load, generator, seeds_for(request, 24), customers=5):
        plan, optimum = solve(instance, hardware="cpu", iterations=1500, islands=1), Twin(document).optimum()
        assert (plan.cost.total if plan.feasible else np.inf) == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_many_rules_do_not_take_turns_to_be_broken(builds, seed):
    """Every cheap plan for this network breaks one rule or another."""
    instance = read(Path(__file__).with_name("every_rule.json"))
    plan = solve(instance, hardware="cpu", iterations=1500, islands=1, seed=seed)
    assert plan.feasible and plan.cost.total == pytest.approx(2196.9752)


@pytest.mark.parametrize(("closes", "routes"), [(5, 1), (4.9999999, 2)])
@pytest.mark.parametrize("limit", ["delivery_window", "max_duration", "max_distance"])
def test_a_limit_may_be_met_exactly(load, builds, limit, closes, routes):
    """Three legs of 100 at a speed of 60 end at 5 o'clock, although no leg's time is a round number."""
    customers = [{"id": str(x), "x": x, "y": 0, "demand": 1, "delivery_window": [0, 4]} for x in (100, 200)]
    customers.append({"id": "last", "x": 200, "y": 100, "demand": 1, "delivery_window": [4.5, 9]})
    vehicle = {"capacity": 3, "speed": 60, "fixed_cost": 1000}
    whole_way = 300 + 100 * 5**0.5
    if limit == "delivery_window":
        customers[2][limit][1] = closes
    else:
        vehicle[limit] = whole_way * closes / 5 / (60 if limit == "max_duration" else 1)
    instance = load({"hubs": [{"id": "H", "x": 0, "y": 0}], "customers": customers, "vehicle": vehicle})
    search = searched(instance, "cpu", 50)
    plan = price(instance, search.design())
    assert plan.feasible and search.best().feasible and len(plan.routes) == routes


@pytest.mark.slow
def test_a_route_changes_its_vehicle(load, builds):
    customers = [{"id": str(k), "x": 10, "y": k, "demand": 1} for k in range(6)]
    vehicles = [{"id": "truck", "capacity": 9, "fixed_cost": 50}, {"id": "van", "capacity": 6, "fixed_cost": 10}]
    document = {"hubs": [{"id": "H", "x": 0, "y": 0}], "customers": customers, "vehicles": vehicles}
    by_truck = solve(load(document | {"vehicles": [vehicles[0], vehicles[1] | {"capacity": 0.5}]}), iterations=9)
    plan = solve(load(document), hardware="cpu", iterations=20, proposals=4, start=by_truck)
    assert [route.vehicle for route in (*by_truck.routes, *plan.routes)] == ["truck", "van"]


@pytest.mark.slow
def test_a_large_network_becomes_feasible_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr(scaling, "MOST_TABULATED", 0)
    instance = replace(preset("shifts5000"), customers=800, candidates=20).generate()
    short, same = (solve(instance, hardware="cpu", iterations=200, islands=1, threads=count) for count in (1, 4))
    plan = solve(instance, hardware="cpu", iterations=1500, islands=1)
    assert plan.feasible and short.routes == same.routes
    assert plan.cost.total < 0.97 * solve(instance, hardware="cpu", iterations=1, islands=1).cost.total


def test_savings_keeps_to_the_fleets_where_another_type_is_to_spare(load):
    """Every load fills a vehicle, and the one van is the cheapest for each."""
    customers = [{"id": f"C{number}", "x": number, "y": 1, "demand": 5} for number in range(4)]
    vehicles = [{"id": "van", "capacity": 5, "per_hub": 1}, {"id": "hired", "capacity": 5, "fixed_cost": 9}]
    instance = load({"hubs": [{"id": "H", "x": 0, "y": 0}], "customers": customers, "vehicles": vehicles})
    design = savings_for(instance).routed(Allocation([0], np.zeros(4, int)))
    assert sorted(trip.vehicle for trip in design.trips) == [0, 1, 1, 1]
