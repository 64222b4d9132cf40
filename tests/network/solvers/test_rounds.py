"""Large networks: rounds, and what they start from."""

import itertools
import tracemalloc

import numpy as np
import pytest
from cases import first, slow_but_on_a_card
from msgspec.structs import replace
from networks import HEURISTICS, LEAN, long_day, network
from searches import revision_for, savings_for
from twins import Twin

import gpu_hlrp
from gpu_hlrp import solve
from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network.kernels import scaling
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.eea_plus.annealing import rounds
from gpu_hlrp.network.solvers.eea_plus.annealing.claims import EXCHANGES
from gpu_hlrp.network.solvers.eea_plus.hubs import nodes
from gpu_hlrp.network.solvers.eea_plus.hubs.choice import Allocation, HubChoice
from gpu_hlrp.network.solvers.eea_plus.presolve.numbering import Numbering
from gpu_hlrp.recipes import preset


def task_for(instance):
    return Task(instance, Hardware("cpu").open(), 1, Stop(), float, None)


@pytest.mark.parametrize(("seed", "proposals", "roominess"), first(1, [(7, 9, 9), (4, 13, 1), (1, 24, 6)]))
def test_rounds_give_one_plan_on_all_hardware(load, hardware, seed, proposals, roominess):
    document = network(seed, customers=30, hubs=5, slack=1.3)
    document["vehicle"]["capacity"] *= roominess
    settings = {"iterations": 18, "islands": 2, "proposals": proposals}
    plan = solve(load(document), hardware=hardware, threads=3, **settings)
    same = solve(load(document), hardware="cpu", threads=1, **settings)
    assert (plan.routes, plan.run.iterations, plan.run.evaluations) == (
        same.routes,
        18,
        2 * (13 + 5 * EXCHANGES) * proposals,
    )
    assert plan.routes != solve(load(document), hardware="cpu", **settings | {"iterations": 1}).routes


def test_a_soft_capacity_gives_one_plan_on_all_hardware(load, hardware, monkeypatch):
    monkeypatch.setattr(rounds, "_HURRIED", 0.1)
    document = network(3, customers=90, hubs=1, flows="none", distances="plane", forbidden=False, slack=99)
    document["vehicle"] |= {"capacity": 150, "fixed_cost": 0}
    settings = {"iterations": 24, "islands": 2, "proposals": 8, "stages": 3, "softness": 0.1}
    plan = solve(load(document), hardware=hardware, threads=3, **settings)
    same, hard = (solve(load(document), hardware="cpu", threads=1, **settings | one) for one in ({}, {"softness": 0}))
    assert plan.routes == same.routes != hard.routes
    assert plan.feasible and plan.cost.total == pytest.approx(Twin(document).price(plan))


def test_a_price_for_slack_gives_one_plan_on_all_hardware(load, hardware, monkeypatch):
    monkeypatch.setattr(rounds, "_HURRIED", 0.1)
    document = network(3, customers=120, hubs=1, flows="none", distances="plane", forbidden=False, slack=99)
    document["hubs"][0]["x"], document["vehicle"]["capacity"] = 1000, 17
    settings = {"iterations": 60, "hot_in_rounds": 0.1, "islands": 1, "proposals": 8}
    plan, same = (solve(load(document), hardware=one, **settings) for one in (hardware, "cpu"))
    monkeypatch.setattr(rounds, "_SLACK_FADES", (-2, -1))
    assert plan.routes == same.routes != solve(load(document), hardware="cpu", **settings).routes
    assert plan.feasible and plan.cost.total == pytest.approx(Twin(document).price(plan))


@pytest.mark.slow
@pytest.mark.parametrize(("distances", "limit"), [("plane", 240), ("matrix", 130)])
def test_a_range_and_a_shift_hold_on_long_routes_on_all_hardware(load, hardware, monkeypatch, distances, limit):
    monkeypatch.setattr(rounds, "_HURRIED", 0.1)
    monkeypatch.setattr(scaling, "MOST_TABULATED", 0)
    document = network(3, customers=90, hubs=1, flows="none", distances=distances, forbidden=False, slack=99)
    document["vehicle"] |= {"capacity": 10_000, "max_distance": limit + 5, "max_duration": limit}
    settings = {"iterations": 36, "islands": 1, "proposals": 8}
    plan, same = (solve(load(document), hardware=one, **settings) for one in (hardware, "cpu"))
    assert plan.routes == same.routes and plan.cost.total == pytest.approx(Twin(document).price(plan))
    assert plan.feasible and 0.8 * limit < max(route.distance for route in plan.routes) <= limit


@pytest.mark.parametrize("distances", ["plane", "sphere"])
def test_worked_out_distances_give_one_plan_on_all_hardware(load, hardware, monkeypatch, distances):
    monkeypatch.setattr(scaling, "MOST_TABULATED", 0)
    document = network(5, customers=30, distances=distances, forbidden=False)
    plan, same = (
        solve(load(document), hardware=one, iterations=12, islands=1, proposals=8) for one in (hardware, "cpu")
    )
    assert plan.routes == same.routes and plan.cost.total == pytest.approx(Twin(document).price(plan))


@slow_but_on_a_card
def test_long_routes_with_windows_give_one_plan_on_all_hardware(load, hardware):
    document = long_day(0, 220)
    settings = {"iterations": 6, "islands": 1, "proposals": 6}
    plan, same = (solve(load(document), hardware=one, **settings) for one in (hardware, "cpu"))
    assert plan.routes == same.routes and plan.cost.total == pytest.approx(Twin(document).price(plan))
    assert max(len(route.stops) for route in plan.routes) > 64
    assert plan.routes != solve(load(document), hardware="cpu", **settings | {"iterations": 1}).routes


@pytest.mark.parametrize("seed", range(8))
def test_rounds_find_the_optimum_of_small_networks_at_its_hubs(load, seed):
    document = network(seed, customers=6, hubs=2, slack=2.4, fixed_count=False)
    document["hubs"] = [hub | {"required": True} for hub in document["hubs"]]
    plan = solve(load(document), hardware="cpu", iterations=2000, islands=1, proposals=4)
    assert Twin(document).price(plan) == pytest.approx(Twin(document).optimum(), rel=1e-6)


@pytest.mark.slow
def test_a_large_network_is_the_same_on_any_number_of_threads_and_gains_from_rounds(load):
    document = network(1, customers=1600, hubs=12, flows="sparse", distances="plane", forbidden=False, slack=1.2)
    document["vehicle"]["capacity"] *= 3
    instance = load(document)
    first = solve(instance, hardware="cpu", iterations=1, islands=1)
    short, same = (solve(instance, hardware="cpu", iterations=300, islands=1, threads=count) for count in (1, 4))
    plan = solve(instance, hardware="cpu", iterations=2500, islands=1)
    assert short.routes == same.routes and plan.cost.total == pytest.approx(Twin(document).price(plan))
    assert plan.cost.total < 0.97 * first.cost.total
    assert solve(instance, hardware="cpu", iterations=1, islands=1, start=plan).cost.total <= plan.cost.total


def test_long_routes_are_untangled():
    """On a grid with an even side, the shortest tour has only legs of length 1."""
    points = np.random.default_rng(0).permutation(list(itertools.product(range(20), repeat=2)))
    customers = {"x": points[1:, 0], "y": points[1:, 1], "demand": [1] * 399}
    instance = gpu_hlrp.build(points[:1], customers, vehicle_capacity=1000)
    assert solve(instance, hardware="cpu", iterations=6000, islands=1, proposals=32).cost.total < 402


def test_memory_grows_with_the_input():
    instance = replace(preset("depots10000"), customers=19_001, candidates=1000).generate()
    solve(preset("depots1000").generate(), hardware="cpu", iterations=1)  # the compiler's memory is not the search's
    tracemalloc.start()
    plan = solve(instance, hardware="cpu", iterations=3, islands=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(plan.routes) > 1500 and peak < 19_001**2  # a quarter of a table of distances
    for refuser in (
        lambda: solve(instance, "eea"),
        lambda: solve(instance, "maco"),
        lambda: gpu_hlrp.Evaluator(instance),
    ):
        with pytest.raises(
            gpu_hlrp.InputError, match=r"only solver=eea_plus .* 20,000 sites, and this instance has 20,001"
        ):
            refuser()


@pytest.mark.parametrize("seed", range(12))
def test_hub_choice_finds_the_best_allocation_where_routes_are_free(load, seed):
    document = network(seed, customers=6, hubs=4, slack=1.8, forbidden=True)
    document["vehicle"] |= {"pickup_cost": 0, "delivery_cost": 0, "fixed_cost": 0}
    instance = load(document)
    scaled = scaling.scale(instance)
    choice = HubChoice(task_for(instance), nodes.districts(instance, scaled), walkers=16, key=1)
    choice.advance(200, used=0)
    plan = price(instance, savings_for(instance).routed(choice.best(1)[0]))
    assert plan.feasible and plan.cost.total == pytest.approx(Twin(document).optimum(), rel=0.02)


def test_savings_joins_what_saves_most_first():
    customers = {"x": [10, 10, 10, -10, 10], "y": [0, 1, 3, 0, 9], "demand": [1] * 5}
    instance = gpu_hlrp.build([[0, 0]], customers, vehicle_capacity=3)
    design = savings_for(instance).routed(Allocation([0], np.zeros(5, int)))
    assert sorted(min(trip.stops, trip.stops[::-1]) for trip in design.trips) == [[0, 1, 2], [3, 4]]


def villages(seed):
    """Three in a row from the hub, each of which orders a whole number of loads."""
    random = np.random.default_rng(seed)
    centres = np.repeat([1000, 2000, 3000], 120)
    customers = {"x": centres + random.normal(0, 5, 360), "y": random.normal(0, 5, 360), "demand": [1] * 360}
    return gpu_hlrp.build([[0, 0]], customers, vehicle_capacity=20)


@pytest.mark.parametrize(("seed", "hardware"), [(0, "cpu"), (1, "cpu"), (2, "numpy")])
def test_growing_sends_no_more_vehicles_to_a_village_than_its_orders_need(seed, hardware):
    instance = villages(seed)
    savings = savings_for(instance, hardware, may_grow=True)
    grown = savings.regrown(savings.routed(Allocation([0], np.zeros(360, int))))
    assert sorted(max(trip.stops) // 120 for trip in grown.trips) == [0] * 6 + [1] * 6 + [2] * 6
    assert price(instance, grown).feasible


def test_routes_of_ordinary_length_in_open_country_are_left_to_savings():
    points = np.random.default_rng(0).uniform(-50, 50, (400, 2))
    instance = gpu_hlrp.build(
        [[0, 0]], {"x": points[:, 0], "y": points[:, 1], "demand": [1] * 400}, vehicle_capacity=25
    )
    savings = savings_for(instance, may_grow=True)
    assert savings.regrown(savings.routed(Allocation([0], np.zeros(400, int)))) is None


def test_the_customers_of_a_matrix_are_numbered_along_its_map():
    points = np.random.default_rng(0).uniform(0, 50, (401, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    instance = gpu_hlrp.build({"id": ["H"]}, {"demand": [1] * 400}, distances=matrix, vehicle_capacity=5)
    renumbered = Numbering(instance, True).instance.geometry.matrix
    assert np.diag(renumbered, 1).mean() < np.diag(matrix, 1).mean() / 4


def test_savings_follows_one_way_streets():
    matrix = np.full((4, 4), 50.0)
    matrix[3, 1] = matrix[1, 2] = 1
    instance = gpu_hlrp.build({"id": ["H"]}, {"demand": [1] * 3}, distances=matrix, vehicle_capacity=3)
    design = savings_for(instance).routed(Allocation([0], np.zeros(3, int)))
    assert [trip.stops for trip in design.trips] == [[2, 0, 1]]


def test_real_routes_correct_a_wrong_estimate():
    """A hub in the middle of a ring is nearest to all, but the one route that serves the ring passes the other."""
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    customers = {"x": 10 * np.cos(angle), "y": 10 * np.sin(angle), "demand": [1] * 24}
    instance = gpu_hlrp.build([[0, 0], [10, 1]], customers, vehicle_capacity=24, open_hubs=1)
    scaled = scaling.scale(instance)
    task = task_for(instance)
    choice = HubChoice(task, nodes.districts(instance, scaled), walkers=2, key=1)
    choice.advance(10, used=1)
    design = savings_for(instance).routed(choice.best(1)[0])
    assert design.open_hubs == [0]
    revision = revision_for(instance)
    assert revision.reattached(design, is_sound=True, key=1).open_hubs == [1]
    assert solve(instance, hardware="cpu", iterations=100, islands=1, proposals=8).open_hubs == ["2"]


@pytest.mark.parametrize("solver", HEURISTICS)
def test_under_the_rule_pickup_deliveries_take_no_room(load, solver):
    hubs = [{"id": "near", "x": 0, "y": 0, "capacity": 3}, {"id": "far", "x": 50, "y": 0, "fixed_cost": 100}]
    customers = [{"id": name, "x": 1, "y": 1, "demand": 9} for name in "AB"]
    document = {"hubs": hubs, "customers": customers, "vehicle": {"capacity": 20}, "hub_capacity_rule": "pickup"}
    for amount, hub in ((3, "near"), (4, "far")):
        instance = load(document | {"flows": [["A", "B", amount]], "transfer_cost": 9})
        plan = solve(instance, solver, "cpu", iterations=40, **LEAN.get(solver, {}))
        assert plan.feasible and plan.open_hubs == [hub]
