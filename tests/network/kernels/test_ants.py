import numpy as np
import pytest

from gpu_hlrp.backends.rng import odds_of
from gpu_hlrp.network.kernels import ants


def test_an_ant_takes_the_best_choice_or_draws_by_weight():
    ant_round = ants.AntRound(0, 0, 1, odds_of(0.6), 0)
    shares = np.bincount([ants.choose([1, 0, 3], ant_round, key) for key in range(4000)]) / 4000
    assert shares == pytest.approx([0.1, 0, 0.9], abs=0.02) and ants.choose([0, 0], ant_round, 1) == -1
