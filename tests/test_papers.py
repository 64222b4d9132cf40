"""What sets each paper's algorithm apart. `test_solvers.py` has what they share."""

import numpy as np
import pytest
from networks import EXAMPLE, LEAN, network

import gpu_hlrp
from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.kernel import NEVER
from gpu_hlrp.backends.rng import odds_of, permuted_index
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.engine.heap import sort_by
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.engine.survival import Breeding, Pools, survive
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.kernels import ants
from gpu_hlrp.network.kernels.allocation import UNDECODED
from gpu_hlrp.network.kernels.assignment import open_used_hubs
from gpu_hlrp.network.kernels.routes.plans import FIRST, STOP
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.model.pricing import price
from gpu_hlrp.network.solvers.genomes import decoded
from gpu_hlrp.network.solvers.hybrid_ga import steps as route_copying
from gpu_hlrp.network.solvers.memetic import local_search
from gpu_hlrp.network.solvers.memetic.state import Populations
from gpu_hlrp.recipes import preset


@pytest.mark.parametrize("count", [1, 2, 9, 100, 257])
def test_scattering_is_a_permutation_and_sorting_is_stable(count):
    order = [permuted_index(5, index, count) for index in range(count)]
    assert sorted(order) == list(range(count)) and (count < 9 or order != sorted(order))
    keys = [value % 7 for value in order]
    sort_by(keys, order)
    assert order == sorted(range(count), key=keys.__getitem__)


def test_clones_rank_last_and_a_stalled_run_ends():
    pools, breeding = Pools.blank(np, 1, 6), Breeding(0, 0, 3, 0, 0, run_length=9, run_stall=2)
    pools.age[:], pools.score[0] = 1, [5, 3, 3, NEVER, 9, 3]
    for _ in range(3):
        assert pools.runs[0] == 0
        survive(pools, 0, breeding)
    assert pools.score[0, pools.ranked[0, :3]].tolist() == [3, 5, 9] and (pools.runs[0], pools.age[0]) == (1, 0)


def test_an_ant_takes_the_best_choice_or_draws_by_weight():
    ant_round = ants.AntRound(0, 0, 1, odds_of(0.6), 0)
    shares = np.bincount([ants.choose([1, 0, 3], ant_round, key) for key in range(4000)]) / 4000
    assert shares == pytest.approx([0.1, 0, 0.9], abs=0.02) and ants.choose([0, 0], ant_round, 1) == -1


@pytest.mark.parametrize("seed", range(8))
def test_the_memetic_search_prices_each_move_as_the_model_does(load, seed):
    instance, random = load(network(seed, 9, 3, forbidden=False, slack=9)), np.random.default_rng(seed)
    net, per_cost, _, _ = scale(instance)
    state = Populations.blank(np, net, 1, 2, 1, np.ones((1, 3), bool))
    genomes, tour, (tables, plain) = (
        state.pairs.genomes,
        state.pairs.tours[0],
        map(with_python_integers, (search_tables(net), state)),
    )
    genomes.hub_of[0, :9] = np.arange(9) % (instance.open_hubs or 3)

    def cost():
        genomes.stage[0] = UNDECODED
        open_used_hubs(0, tables, plain.pairs.genomes, 0)
        local_search._index_tour(tables.net, plain, 0)
        return price(instance, decoded(net, genomes.is_open[0], genomes.hub_of[0], tour)).cost.total

    for _ in range(60):
        (customer, other), move, before = random.permutation(9)[:2].tolist(), int(random.integers(3)), cost()
        if instance.open_hubs and (genomes.hub_of[0, :9] == genomes.hub_of[0, customer]).sum() == 1:
            continue  # an idle hub would give way to the cheapest
        change = local_search._change(tables.net, plain, 0, customer, other, move) / per_cost
        hub_of, room = plain.pairs.genomes.hub_of[0], plain.pairs.genomes.room[0]
        local_search._make(tables.net, hub_of, room, plain.pairs.tours[0], plain.items[0, 1], customer, other, move)
        assert cost() - before == pytest.approx(change, abs=1e-5 * before)


def test_route_copy_crossover_hands_on_a_third_to_two_thirds_of_the_routes(load):
    instance, solver = (
        load(network(3, customers=40, flows="none")),
        solver_named(PROBLEM, "hybrid_ga", LEAN["hybrid_ga"]),
    )
    search = solver.search(Task(instance, Hardware("cpu").open(), 1, Stop(), float, None), solver.settings)
    search.advance(0, 2)
    plans, net = search._incumbents, search._scaled.network
    tour = plans.tour[-1, 1]
    routes = [part.tolist() for part in np.split(tour & STOP, np.flatnonzero(tour & FIRST))[1:]]
    for key in range(20):
        plans.length[0], plans.hub_of[0], room = 0, net.hubs, np.zeros((2, net.hubs), np.int64)
        route_copying._copy_routes(*map(with_python_integers, (net, plans)), len(plans.score) - 1, 0, room, key)
        child = plans.tour[0, 1, : plans.length[0, 1]].tolist()
        copied = [route for route in routes if route[0] in child]
        assert child == [stop for route in copied for stop in route]
        assert len(routes) // 3 <= len(copied) <= -(-2 * len(routes) // 3)


@pytest.mark.parametrize(
    ("solver", "weaker", "stronger"), [("memetic", {}, {"variant": "ma1"}), ("maco", {"local_search": False}, {})]
)
def test_more_local_search_gives_more_in_a_generation(solver, weaker, stronger):
    costs = [
        gpu_hlrp.solve(gpu_hlrp.read(EXAMPLE), solver, "cpu", iterations=2, **one).cost.total
        for one in (weaker, stronger)
    ]
    assert costs[1] < costs[0]


def test_the_symbiotic_baselines_price_no_endosymbiont_and_differ_in_their_partners():
    sna, spa = (gpu_hlrp.solve(gpu_hlrp.read(EXAMPLE), solver, "cpu", iterations=20) for solver in ("sna", "spa"))
    assert sna.run.evaluations == spa.run.evaluations == 20 * 9 * (81 + 18 + 2) and sna.routes != spa.routes


def test_yangs_presets_have_his_shape():
    few, many = preset("yang25").generate(), preset("yang27").generate()
    assert (few.hub_count, many.hub_count, many.visited.sum(axis=1).tolist()) == (3, 10, [50, 50])
    assert many.served.all() and many.flows.amount.min() >= 0.15 and many.flows.amount.max() <= 1
    assert 1 / 3 < many.hubs.capacity[0] / many.flows.amount.sum() < 0.4 and np.array_equal(few.load, many.load)
