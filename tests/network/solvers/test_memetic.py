"""Yang, Bostel and Dejax's operators, run as plain Python."""

import numpy as np
import pytest
from networks import network

from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels.allocation import UNDECODED
from gpu_hlrp.network.kernels.assignment import open_used_hubs
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.model.pricing import price
from gpu_hlrp.network.solvers.genomes import decoded
from gpu_hlrp.network.solvers.memetic import local_search
from gpu_hlrp.network.solvers.memetic.state import Populations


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
