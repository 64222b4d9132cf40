"""Sun's operators, run as plain Python."""

import itertools

import numpy as np
import pytest
from networks import genomes, network, small

from gpu_hlrp.backends.numpy import NumpyBackend
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels import operators
from gpu_hlrp.network.kernels.allocation import UNDECODED, HubGenomes, allocate, price_allocation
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


def test_swap_mutation_trades_two_hubs_and_updates_their_room(load):
    document = network(4, distances="plane")
    net, rows = allocated(load(document), [True] * 4, range(12))
    before = rows.hub_of[0, :12].copy()
    operators.swap_hubs(with_python_integers(net), with_python_integers(rows), 0, key=1)
    one, other = np.flatnonzero(rows.hub_of[0, :12] != before)
    assert (rows.hub_of[0, one], rows.hub_of[0, other]) == (before[other], before[one])
    need = net.load.sum(axis=0) if net.combined else net.load[0]
    assert (rows.room[0, 0, :4] == net.hub_capacity - np.bincount(rows.hub_of[0, :12], need, 4)).all()
