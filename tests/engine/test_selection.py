import numpy as np

from gpu_hlrp.backends.rng import key_of
from gpu_hlrp.engine.selection import remainder_selection


def test_remainder_selection_gives_the_whole_part_and_at_most_one_more():
    copies = []
    for key in range(2000):
        remainder_selection(pool := [0] * 9, key_of(key, 0))
        copies.append(np.bincount(pool, minlength=9))
    expected = 2 * np.arange(9, 0, -1) / 10
    assert (np.min(copies, axis=0) == np.floor(expected)).all() and (np.max(copies, axis=0) == np.ceil(expected)).all()
    np.testing.assert_allclose(np.mean(copies, axis=0), expected, atol=0.1)
