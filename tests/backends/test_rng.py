import numpy as np

from gpu_hlrp.backends.rng import below, key_of


def test_draws_are_uniform_and_neighbouring_keys_unrelated():
    pairs = [(below(key, 0, 8), below(key + 1, 0, 8), below(key, 1, 8)) for key in range(51_200)]
    counts = np.unique(pairs, axis=0, return_counts=True)[1]
    assert len(counts) == 512 and 400 < ((counts - 100) ** 2 / 100).sum() < 620
    assert len({key_of(seed, step) for seed in (0, 1, 2**32, 2**62) for step in range(100)}) == 400
