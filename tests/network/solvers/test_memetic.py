"""Yang, Bostel and Dejax's operators, run as plain Python."""

import numpy as np
import pytest
from examples import deliveries, dictate
from networks import network

from gpu_hlrp.backends.kernel import NEVER
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.engine.survival import Breeding
from gpu_hlrp.network.kernels.allocation import UNDECODED
from gpu_hlrp.network.kernels.assignment import open_used_hubs
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.genomes import decoded
from gpu_hlrp.network.solvers.memetic import breeding, initial_population, local_search
from gpu_hlrp.network.solvers.memetic.state import Populations, child_row, row_of

WHOLE = initial_population.Founding(0, 0, 0, first=0, last=NEVER)


@pytest.mark.parametrize("seed", range(8))
def test_the_memetic_search_prices_each_move_as_the_model_does(load, seed):
    instance, random = load(network(seed, 9, 3, forbidden=False, slack=9)), np.random.default_rng(seed)
    net, per_cost, *_ = scale(instance)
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


# The paper's A(x) and H(x): the customers in order, and the hub at each place.
MOTHER = [0, 1, 2, 3, 4, 5], [0, 0, 0, 1, 1, 1]
FATHER = [5, 3, 1, 4, 2, 0], [1, 1, 2, 2, 2, 2]


@pytest.fixture
def tables(load):
    return with_python_integers(search_tables(scale(load(deliveries([0, 5, 9], range(6)))).network))


def bred(tables, monkeypatch, child, **draws):
    """`happens` decides on crossover, on the mutation of A(x), and on that of H(x)."""
    state = Populations.blank(np, tables.net, 1, 2, 1, np.ones((1, 3), bool))
    tours, hub_of = state.pairs.tours, state.pairs.genomes.hub_of
    state.pools.age[:] = 1
    for member, (tour, hubs) in enumerate([MOTHER, FATHER]):
        tours[row_of(state, 0, member)] = tour
        hub_of[row_of(state, 0, member), tour] = hubs
    monkeypatch.setattr(breeding, "tournament", lambda _pools, _island, _key, counter: counter)
    dictate(monkeypatch, breeding, **draws)
    breeding.breed(child, tables, with_python_integers(state), Breeding(0, 0, 2, 0, 0, 9, 9))
    row = child_row(state, child)[1]
    return tours[row].tolist(), hub_of[row, tours[row]].tolist()


def test_one_point_crossover_cuts_the_hubs_after_two_places_and_the_tour_after_three(tables, monkeypatch):
    first, second = (bred(tables, monkeypatch, child, happens=[1, 0, 0], below=[2, 3]) for child in (0, 1))
    assert first == ([0, 1, 2, 5, 3, 4], [0, 0, 2, 2, 2, 2])
    assert second == ([5, 3, 1, 0, 2, 4], [1, 1, 0, 1, 1, 1])


def test_the_routing_mutation_exchanges_two_customers_and_leaves_the_hubs_in_place(tables, monkeypatch):
    assert bred(tables, monkeypatch, 0, happens=[0, 1, 0], below=[1, 4]) == ([0, 4, 2, 3, 1, 5], [0, 0, 0, 1, 1, 1])


def test_the_location_mutation_replaces_a_hub_wherever_it_stands(tables, monkeypatch):
    assert bred(tables, monkeypatch, 0, happens=[0, 0, 1], below=[4, 2]) == ([0, 1, 2, 3, 4, 5], [0, 0, 0, 2, 2, 2])


@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        (local_search.REPLACEMENT, [2, 2, 2, 1, 1, 1]),
        (local_search.CLOSING, [1, 1, 1, 1, 1, 1]),
        (local_search.OPENING, [0, 0, 2, 2, 1, 1]),
        (local_search.SWAP, [0, 0, 1, 1, 0, 1]),
    ],
)
def test_the_four_hub_operators(tables, monkeypatch, operator, expected):
    tour, hub_of = map(list, MOTHER)
    dictate(monkeypatch, local_search, below=[2, 4, 1])  # customers 2 and 4; an opened hub takes one more place
    local_search._vary_hubs(tables.net, [True, True, False], hub_of, tour, operator, 0)
    assert hub_of == expected


@pytest.mark.parametrize(
    ("move", "expected"),
    [
        (local_search._BEFORE, ([0, 2, 3, 1, 4, 5], [0, 0, 1, 1, 1, 1])),
        (local_search._AFTER, ([0, 2, 3, 4, 1, 5], [0, 0, 1, 1, 1, 1])),
        (local_search._EXCHANGE, ([0, 4, 2, 3, 1, 5], [0, 0, 0, 1, 1, 1])),
    ],
)
def test_customer_1_is_inserted_beside_customer_4_or_swapped_with_it(tables, move, expected):
    tour, hub_of = map(list, MOTHER)
    local_search._make(tables.net, hub_of, np.zeros((2, 3), int), tour, range(6), 1, 4, move)
    assert (tour, [hub_of[customer] for customer in tour]) == expected


def test_the_customers_with_most_to_lose_get_the_nearest_hub(load):
    net = with_python_integers(scale(load(deliveries([0, 10], [4, 1, 3, 9], hub_capacity=2))).network)
    hub_of = [0] * 4
    initial_population._allocate_by_regret(
        net, [True, True], hub_of, np.zeros((2, 2), int), [0] * 4, [0] * 4, 0, WHOLE, [0]
    )
    assert hub_of == [1, 0, 0, 1]


def test_nearest_neighbour_goes_back_to_the_hub_when_the_vehicle_is_full(load):
    net = with_python_integers(scale(load(deliveries([0], [5, -3, 1, 2, -7], vehicle=2))).network)
    initial_population._nearest_neighbour(net, 0, stops := [0, 1, 2, 3, 4], 0, 5, [0])
    assert stops == [2, 3, 1, 4, 0]


def test_clarke_and_wright_links_the_greatest_savings_first(load):
    # Customers 1 and 3 save 16, 4 joins them for 12 and fills the vehicle, and 0 and 2 save 8.
    tables = search_tables(scale(load(deliveries([0], [-4, 9, -5, 8, 6], vehicle=3))).network)
    keys, items = [[0] * 6 for _ in range(2)], [[0] * 6 for _ in range(5)]
    initial_population._clarke_and_wright(
        with_python_integers(tables), [0] * 5, tour := [0] * 5, keys, items, WHOLE, [0]
    )
    assert tour == [4, 1, 3, 0, 2]
