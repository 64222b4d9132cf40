import itertools

import numpy as np
import pytest
from cases import first, slow_on_numpy
from networks import EXAMPLE, network
from twins import Twin

import gpu_hlrp
from gpu_hlrp import solve
from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Progress, Stop
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.kernels.routes.linked_plan import broken_routes
from gpu_hlrp.network.kernels.routes.split import split, splits
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.model.instance.scenario import Scenario
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.recipes import preset

IDLE = Progress(0, 0, 0, 0, False)


@pytest.mark.parametrize("seed", range(24))
def test_finds_the_optimum_of_small_networks(load, seed):
    document = network(seed, customers=6, hubs=3, slack=1.6)
    plan = solve(load(document), hardware="cpu", iterations=1500, islands=1)
    assert Twin(document).price(plan) == pytest.approx(Twin(document).optimum(), rel=1e-6)


def live_design(plan, customers):
    """Follows the links, and checks all that is derived from them."""
    nodes, trips = plan.nodes, []
    for number, route in enumerate(plan.routes[: 2 * max(plan.ring_count) + 2]):
        ring = [2 * customers + number]
        while nodes[ring[-1]].after != ring[0]:
            ring.append(nodes[ring[-1]].after)
        assert [nodes[node].before for node in ring[1:] + ring[:1]] == ring
        assert {(nodes[node].route, nodes[node].hub) for node in ring} == {(number, nodes[ring[0]].hub)}
        assert route.segment[:2] == (len(ring) - 1, sum(nodes[node].leg_out for node in ring))
        if ring[1:]:
            assert number // 2 < plan.ring_count[number % 2]
            trips.append(Trip(nodes[ring[0]].hub, number % 2, [stop % customers for stop in ring[1:]]))
    assert sum(len(trip.stops) for trip in trips) == sum(node.hub < len(plan.opened) for node in nodes[: 2 * customers])
    return Design(plan.opened[: plan.open_count].tolist(), trips)


@pytest.mark.parametrize("proposals", [None, 1, 7, 200])
@pytest.mark.parametrize("seed", first(2, range(12)))
def test_the_running_totals_match_a_fresh_price(load, seed, proposals):
    document = network(seed, customers=60, hubs=[6, 12, 1][seed // 4], slack=1.3)
    document["vehicle"]["capacity"] *= [1, 4, 12][seed % 3]
    instance = load(document)
    solver = solver_named(PROBLEM, "eea_plus", {"islands": 2, "proposals": proposals})
    task = Task(instance, Hardware("cpu").open(), seed, Stop(iterations=600), lambda: 0.0, None)
    search = solver.search(task, solver.settings)

    plans = with_python_integers((search._walkers._arena if proposals else search._walkers.islands).linked)

    def check(progress):
        for linked in plans:
            plan, broken = price(instance, live_design(linked, instance.customer_count)), broken_routes(linked)
            assert sum("over the vehicle" in fault for fault in plan.violations) == broken
            assert plan.feasible == (linked.penalties.hubs.broken == broken == 0)
            assert linked.cost / search._scaled.per_cost == pytest.approx(plan.cost.total, rel=1e-5)
        return task.stop.reason(progress)

    advance = search.advance
    search.advance = lambda done, count: [
        (advance(step, 1), step % 100 or check(IDLE)) for step in range(done, done + count)
    ]
    search.run(check)
    assert search.best().feasible


@pytest.mark.parametrize("seed", range(10))
def test_the_split_is_optimal(load, seed):
    document = network(seed, customers=9, flows="none", distances="matrix")
    twin, net = Twin(document), scale(load(document)).network
    work = with_python_integers(splits(np, net, 1))[0]
    work.stops[:9] = np.arange(9, dtype=np.int32)
    split(with_python_integers(net), 1, 2, work, 9)

    def cost(cuts):
        return sum(twin.route_cost(2, 1, range(first, end)) for first, end in itertools.pairwise(cuts))

    cuts = [0]
    while cuts[-1] < 9:
        cuts.append(work.end_of[cuts[-1]])
    every_way = ([0, *inner, 9] for size in range(9) for inner in itertools.combinations(range(1, 9), size))
    assert cost(cuts) == pytest.approx(min(map(cost, every_way)))


@pytest.mark.slow
def test_finds_the_only_roads(load):
    document = network(2, customers=12, hubs=1, flows="none", forbidden=False)
    matrix, ring = np.full((13, 13), 1e9), np.random.default_rng(0).permutation(13)
    matrix[ring, np.roll(ring, 1)] = 1.25
    document |= {"distances": matrix.tolist(), "vehicle": {"capacity": 1000}}
    assert solve(load(document), hardware="cpu", iterations=2000).cost.delivery == 13 * 1.25


def test_fills_hubs_that_have_no_room_to_spare(load):
    document = network(3, customers=40, hubs=4, flows="none", distances="plane", forbidden=False, fixed_count=False)
    for number, hub in enumerate(document["hubs"]):
        hub["capacity"] = sum(customer["demand"] for customer in document["customers"][number::4])
    assert solve(load(document), hardware="cpu", iterations=1000).feasible


def test_many_routes_are_searched_by_neighbours(load, hardware):
    document = network(2, customers=300, hubs=3, flows="none", distances="plane")
    document["vehicle"]["capacity"] = 9
    for number, customer in enumerate(document["customers"]):
        customer["demand"] = 1 if number % 10 == 0 else 6
    document["hubs"] = [hub | {"capacity": 900} for hub in document["hubs"]]
    plan, same = (solve(load(document), hardware=where, iterations=3, islands=1) for where in (hardware, "cpu"))
    assert len(plan.routes) == 270 and plan.routes == same.routes
    assert plan.cost.total == pytest.approx(Twin(document).price(plan))


@slow_on_numpy
def test_every_kind_of_generation_is_the_same_on_all_hardware(load, hardware):
    instance = load(network(4, customers=14, hubs=5, distances="plane"))
    plan, same = (solve(instance, hardware=where, iterations=30, islands=1) for where in (hardware, "cpu"))
    assert (plan.routes, plan.run.evaluations) == (same.routes, same.run.evaluations)


def test_beats_suns_algorithm_and_its_own_restarts():
    instance = preset("sun09").generate()
    ours = solve(instance, hardware="cpu", iterations=3000, islands=1).cost.total
    assert ours < 0.95 * solve(instance, "eea", "cpu", iterations=500, islands=1).cost.total
    assert ours < 0.995 * solve(instance, hardware="cpu", iterations=3000, islands=1, symbiosis=False).cost.total


def test_with_no_rule_it_picks_a_time(load):
    run = solve(load(network(0, customers=5)), hardware="cpu").run
    assert run.stopped_by == "seconds" and run.seconds >= 1 and run.solver == "eea_plus"


def test_a_start_is_searched_from():
    instance = gpu_hlrp.read(EXAMPLE)
    start = solve(instance, hardware="cpu", iterations=2000, islands=1)
    smaller = Scenario(vehicle_capacity=max(route.load for route in start.routes) - 1).applied_to(instance)
    with pytest.warns(gpu_hlrp.InputWarning, match="over the vehicle's capacity"):
        warm = solve(smaller, hardware="cpu", iterations=1, islands=1, start=start)
    assert warm.feasible and warm.cost.total < solve(smaller, hardware="cpu", iterations=1, islands=1).cost.total
