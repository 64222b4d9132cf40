"""The kernels' parts, run as plain Python."""

import itertools

import numpy as np
import pytest
from networks import genomes, network, small

from gpu_hlrp.backends.numpy import NumpyBackend
from gpu_hlrp.backends.rng import below, key_of
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.engine.selection import remainder_selection
from gpu_hlrp.engine.torus import Generation, cell_of
from gpu_hlrp.network.kernels import operators
from gpu_hlrp.network.kernels.allocation import UNDECODED, HubGenomes, allocate, price_allocation
from gpu_hlrp.network.kernels.hub_sets import random_hubs
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.model.pricing import price
from gpu_hlrp.network.solvers.genomes import decoded


def allocated(instance, is_open, order):
    net = scale(instance, ranking=True).network
    rows = HubGenomes.blank(np, net, 1)
    rows.is_open[0], rows.order[0], rows.stage[0] = is_open, order, UNDECODED
    for kernel in (allocate, price_allocation):
        NumpyBackend().bind(kernel, net, rows)(1)
    return net, rows


def test_draws_are_uniform_and_neighbouring_keys_unrelated():
    pairs = [(below(key, 0, 8), below(key + 1, 0, 8), below(key, 1, 8)) for key in range(51_200)]
    counts = np.unique(pairs, axis=0, return_counts=True)[1]
    assert len(counts) == 512 and 400 < ((counts - 100) ** 2 / 100).sum() < 620
    assert len({key_of(seed, step) for seed in (0, 1, 2**32, 2**62) for step in range(100)}) == 400


def test_remainder_selection_gives_the_whole_part_and_at_most_one_more():
    copies = []
    for key in range(2000):
        remainder_selection(pool := [0] * 9, key_of(key, 0))
        copies.append(np.bincount(pool, minlength=9))
    expected = 2 * np.arange(9, 0, -1) / 10
    assert (np.min(copies, axis=0) == np.floor(expected)).all() and (np.max(copies, axis=0) == np.ceil(expected)).all()
    np.testing.assert_allclose(np.mean(copies, axis=0), expected, atol=0.1)


@pytest.mark.parametrize("side", [3, 5, 10])
def test_tiles_are_disjoint_and_reach_every_cell(side):
    across, reached = side // 3, set()
    for key in range(50):
        generation = Generation(0, key, side, across, 0, 0, 0)
        cells = [cell_of(generation, tile, 0, member) for tile in range(2 * across**2) for member in range(9)]
        assert len(set(cells)) == len(cells) and max(cells[: len(cells) // 2]) < side**2 <= min(
            cells[len(cells) // 2 :]
        )
        reached |= set(cells)
    assert reached == set(range(2 * side**2))


@pytest.mark.parametrize("key", range(20))
def test_position_based_crossover(key):
    mother, father = (np.random.default_rng([key, parent]).permutation(15).tolist() for parent in (0, 1))
    operators.cross_positions(mother, father, child := [0] * 15, key, [0] * 16, [0] * 16)
    kept = {place: mother[place] for place in range(15) if operators._is_chosen(key, place)}
    rest = (gene for gene in father if gene not in kept.values())
    assert child == [kept[place] if place in kept else next(rest) for place in range(15)]


def test_mox_gives_the_child_of_suns_figure_5(load):
    mother, father = [1, 5, 7, 9, 2, 4, 8, 11, 10, 3, 6, 12], [6, 9, 3, 2, 4, 1, 5, 10, 7, 8, 12, 11]
    demand = dict(zip(mother, [15] * 4 + [12] * 5 + [20] * 3, strict=True))
    customers = [{"id": str(number), "x": 0, "y": 0, "demand": demand[number]} for number in range(1, 13)]
    instance = load(small() | {"customers": customers, "flows": [], "vehicle": {"capacity": 60}})
    net, rows = map(with_python_integers, allocated(instance, [True, False], range(12)))
    parents, children = [[gene - 1 for gene in parent] for parent in (mother, father)], set()
    for key in range(30):
        operators.cross_routes(net, rows, 0, *parents, child := [0] * 13, key, [0] * 13, [0] * 13)
        children.add(tuple(gene + 1 for gene in child[:12]))
    assert len(children) == 3 and (1, 5, 7, 9, 6, 3, 2, 4, 10, 8, 12, 11) in children


@pytest.mark.parametrize("seed", range(10))
def test_two_opt_makes_the_best_reversal_of_each_route(load, seed):
    document = network(seed, customers=14, flows="none", distances="matrix")
    document["vehicle"]["capacity"] = 1000  # one route a hub, so that a reversal moves no cut
    instance, (is_open, order, tour) = load(document), genomes(document, (), seed)
    net, rows = allocated(instance, is_open, order)

    def length(trip, stops):
        return price(instance, design._replace(trips=[trip._replace(stops=stops)])).routes[0].distance

    def shortest(trip):
        stops, ends = trip.stops, itertools.combinations(range(len(trip.stops) + 1), 2)
        return min(length(trip, stops[:a] + stops[a:b][::-1] + stops[b:]) for a, b in ends)

    design = decoded(net, is_open, rows.hub_of[0], tour)
    operators.two_opt(with_python_integers(net), with_python_integers(rows), 0, tour.data, 1, [0] * 15)
    after = decoded(net, is_open, rows.hub_of[0], tour)
    assert [length(trip, trip.stops) for trip in after.trips] == [shortest(trip) for trip in design.trips]


def test_swap_mutation_trades_two_hubs_and_keeps_the_books(load):
    document = network(4, distances="plane")
    net, rows = allocated(load(document), [True] * 4, range(12))
    before = rows.hub_of[0, :12].copy()
    operators.swap_hubs(with_python_integers(net), with_python_integers(rows), 0, key=1)
    one, other = np.flatnonzero(rows.hub_of[0, :12] != before)
    assert (rows.hub_of[0, one], rows.hub_of[0, other]) == (before[other], before[one])
    need = net.load.sum(axis=0) if net.combined else net.load[0]
    assert (rows.room[0, 0, :4] == net.hub_capacity - np.bincount(rows.hub_of[0, :12], need, 4)).all()


@pytest.mark.parametrize("seed", range(14))
def test_random_hub_sets_obey_the_count_the_required_and_the_capacity(load, seed):
    net = scale(load(network(seed, hubs=7))).network
    for key in range(20):
        random_hubs(with_python_integers(net), is_open := [False] * 7, key)
        assert all(np.array(is_open)[net.required])
        assert (
            sum(is_open) == net.open_count if net.open_count else net.hub_capacity[is_open].sum() >= net.capacity_needed
        )
