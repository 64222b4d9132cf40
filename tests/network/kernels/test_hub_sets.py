import numpy as np
import pytest
from networks import network

from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.network.kernels.hub_sets import random_hubs
from gpu_hlrp.network.kernels.scaling import scale


@pytest.mark.parametrize("seed", range(14))
def test_random_hub_sets_obey_the_count_the_required_and_the_capacity(load, seed):
    net = scale(load(network(seed, hubs=7))).network
    for key in range(20):
        random_hubs(with_python_integers(net), is_open := [False] * 7, key)
        assert all(np.array(is_open)[net.required])
        assert (
            sum(is_open) == net.open_count if net.open_count else net.hub_capacity[is_open].sum() >= net.capacity_needed
        )
