import numpy as np
import pytest
from examples import deliveries, dictate

from gpu_hlrp.backends.kernel import NEVER
from gpu_hlrp.backends.rng import odds_of
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels import ants
from gpu_hlrp.network.kernels.scaling import scale


def test_an_ant_takes_the_best_choice_or_draws_by_weight():
    ant_round = ants.AntRound(0, 0, 1, odds_of(0.6), 0)
    shares = np.bincount([ants.choose([1, 0, 3], ant_round, key) for key in range(4000)]) / 4000
    assert shares == pytest.approx([0.1, 0, 0.9], abs=0.02) and ants.choose([0, 0], ant_round, 1) == -1


def test_a_weight_is_the_trail_times_the_inverse_of_the_cost():
    ants.weigh(weight := [9, 19, NEVER], [2, 3, 5])
    assert weight == [2 * 1025, 3 * 513, 0]


def test_the_roulette_wheel_gives_each_choice_as_many_draws_as_it_weighs(monkeypatch):
    dictate(monkeypatch, ants, long_word=range(5))
    assert [ants.choose([2, 0, 3], ants.AntRound(0, 0, 1, 0, 0), 0) for _ in range(5)] == [0, 0, 2, 2, 2]


def test_the_global_update_raises_a_plans_trails_and_the_local_one_lowers_them(load):
    net = scale(load(deliveries([0, 5, 9], [1, 2, 7, 8]))).network
    pheromones = ants.Pheromones.blank(np, net, 1, 1)
    a_quarter = ants.AntRound(0, 0, 1, 0, evaporation=ants.VISIBILITY // 4)

    def update(is_open, hub_of, level):
        ants.lay_trails(net, with_python_integers(pheromones), 0, is_open, hub_of, level, a_quarter)
        return pheromones.hub_trail[0].tolist(), pheromones.allocation_trail[0].tolist()

    # 3/4 × 256 + 1/4 × (4 customers × 256) = 448
    hubs, allocations = update([1, 0, 1], [0, 0, 2, 2], ants.best_trail(net))
    assert hubs == [448, 256, 448]
    assert allocations == [[448, 256, 256], [448, 256, 256], [256, 256, 448], [256, 256, 448]]
    # 3/4 × 448 + 1/4 × 256 = 400
    hubs, allocations = update([1, 1, 0], [0, 1, 1, 1], ants.INITIAL_TRAIL)
    assert hubs == [400, 256, 448]
    assert allocations == [[400, 256, 256], [448, 256, 256], [256, 256, 448], [256, 256, 448]]
