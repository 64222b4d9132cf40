"""Sun's operators, run as plain Python."""

import itertools

import numpy as np
import pytest
from cases import first
from examples import deliveries, dictate
from networks import genomes, network, small

from gpu_hlrp.backends.numpy import NumpyBackend
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels import hub_sets, operators
from gpu_hlrp.network.kernels import two_opt as reversals
from gpu_hlrp.network.kernels.allocation import UNDECODED, HubGenomes, allocate, price_allocation
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.genomes import decoded


def allocated(instance, is_open, order):
    net = scale(instance, ranking=True).network
    rows = HubGenomes.blank(np, net, 1)
    rows.is_open[0], rows.order[0], rows.stage[0] = is_open, order, UNDECODED
    for kernel in (allocate, price_allocation):
        NumpyBackend().bind(kernel, net, rows)(1)
    return net, rows


def test_position_based_crossover_keeps_the_chosen_places_and_fills_up_in_the_fathers_order(monkeypatch):
    dictate(monkeypatch, operators, _is_chosen=[0, 1, 1, 0, 0, 1, 0, 0])
    mother = [1, 2, 3, 4, 5, 6, 7, 8]
    father = [2, 4, 6, 8, 7, 5, 3, 1]
    operators.cross_positions(mother, father, child := [0] * 8, 0, [0] * 9, [0] * 9)
    assert child == [4, 2, 3, 8, 7, 6, 5, 1]


def test_position_based_crossover_takes_about_half_of_the_places_from_the_mother():
    mother = list(range(1000))
    operators.cross_positions(mother, mother[::-1], child := [0] * 1000, 7, [0] * 1001, [0] * 1001)
    assert sorted(child) == mother and 450 < sum(gene == place for place, gene in enumerate(child)) < 550


@pytest.mark.parametrize(
    ("from_mother", "closed", "expected"),
    [
        ([1, 0, 1, 1, 0, 0], [], [1, 0, 0, 0, 1, 0]),
        ([1, 1, 0, 0, 0, 0], [0, 1], [0, 1, 0, 0, 1, 0]),  # of four, the first closes, and then the second of the rest
    ],
)
def test_hub_crossover_mixes_by_position_and_repairs_the_count(load, monkeypatch, from_mother, closed, expected):
    net = with_python_integers(scale(load(deliveries(range(6), [1, 2], open_hubs=2))).network)
    dictate(monkeypatch, operators, _is_chosen=from_mother)
    dictate(monkeypatch, hub_sets, below=closed)
    mother = [1, 1, 0, 0, 0, 0]
    father = [0, 0, 1, 0, 1, 0]
    operators.cross_hubs(net, mother, father, child := [0] * 6, 0)
    assert child == expected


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
    assert children == {
        (1, 5, 7, 9, 6, 3, 2, 4, 10, 8, 12, 11),  # the figure's, from the first vehicle
        (2, 4, 8, 11, 10, 6, 9, 3, 1, 5, 7, 12),
        (3, 6, 12, 9, 2, 4, 1, 5, 10, 7, 8, 11),
    }


def two_opt(net, rows, tour, side):
    net, rows, drafts = map(with_python_integers, (net, rows, reversals.Drafts.blank(np, net, 1)))
    return reversals.two_opt(net, rows, 0, tour.data, side, drafts, 0)


@pytest.mark.parametrize("drafts", [3, 32])
@pytest.mark.parametrize("seed", range(10))
def test_two_opt_makes_the_best_reversal_of_each_route(load, monkeypatch, seed, drafts):
    monkeypatch.setattr(reversals, "_DRAFTS", drafts)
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
    two_opt(net, rows, tour, 1)
    after = decoded(net, is_open, rows.hub_of[0], tour)
    assert [length(trip, trip.stops) for trip in after.trips] == [shortest(trip) for trip in design.trips]


@pytest.mark.parametrize("seed", first(5, range(20)))
def test_two_opt_gains_at_least_what_any_one_route_offers_the_whole_plan(load, seed):
    document = network(seed, customers=30, flows="dense", distances="matrix")
    instance, (is_open, order, tour) = load(document), genomes(document, (), seed)
    net, rows = allocated(instance, is_open, order)

    def cost(tour):
        return price(instance, decoded(net, is_open, rows.hub_of[0], np.array(tour))).cost.total

    def offer(trip):
        stops, ends = trip.stops, itertools.combinations(range(len(trip.stops) + 1), 2)
        variants = [trip._replace(stops=stops[:a] + stops[a:b][::-1] + stops[b:]) for a, b in ends]
        lengths = [price(instance, design._replace(trips=[one])).routes[0].distance for one in variants]
        best = [one.stops for one, length in zip(variants, lengths, strict=True) if length == min(lengths)]
        return max(cost([dict(zip(stops, one, strict=True)).get(stop, stop) for stop in tour]) for one in best)

    for side in (0, 1, 0, 1):
        design = decoded(net, is_open, rows.hub_of[0], tour)
        least = min(cost(tour), *(offer(trip) for trip in design.trips if trip.side == side))
        stated = two_opt(net, rows, tour, side) / scale(instance).per_cost
        assert sorted(tour) == list(range(30)) and stated == pytest.approx(cost(tour)) and cost(tour) <= least + 1e-6


def test_two_opt_uncrosses_a_route(load):
    document = deliveries([(0, 0)], [(0, 10), (10, 20), (20, 10), (20, 0)])
    two_opt(*allocated(load(document), [True], range(4)), tour := np.array([0, 2, 1, 3], np.uint16), 1)
    assert tour.tolist() == [0, 1, 2, 3]


def test_swap_mutation_trades_the_hubs_and_places_of_customers_in_different_clusters(load, monkeypatch):
    document = deliveries([0, 100], [1, 2, 98, 99], demands=[1, 2, 3, 4], hub_capacity=8)
    net, rows = allocated(load(document), [True, True], range(4))
    assert rows.hub_of[0, :4].tolist() == [0, 0, 1, 1]
    dictate(monkeypatch, operators, below=[0, 1, 1, 3])  # the first two share a hub, so it draws again
    operators.swap_hubs(with_python_integers(net), with_python_integers(rows), 0, tour := [1, 0, 2, 3], key=0)
    assert tour == [3, 0, 2, 1]
    assert rows.hub_of[0, :4].tolist() == [0, 1, 1, 0]
    assert rows.order[0].tolist() == [0, 3, 2, 1]
    assert (rows.room[0, 0, :2] * 8 / net.hub_capacity).tolist() == [3, 3]


def test_swap_mutation_of_a_tour_trades_the_places_of_customers_in_different_clusters(monkeypatch):
    dictate(monkeypatch, operators, below=[1, 3, 0, 3])  # customers 0 and 1 share a hub, so it draws again
    operators.swap_in_tour([0, 0, 1, 1], tour := [2, 0, 3, 1], 0)
    assert tour == [1, 0, 3, 2]
