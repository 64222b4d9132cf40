import pytest

from gpu_hlrp.backends.rng import permuted_index
from gpu_hlrp.engine.heap import sort_by


@pytest.mark.parametrize("count", [1, 2, 9, 100, 257])
def test_permuted_indices_are_a_permutation_and_sorting_is_stable(count):
    order = [permuted_index(5, index, count) for index in range(count)]
    assert sorted(order) == list(range(count)) and (count < 9 or order != sorted(order))
    keys = [value % 7 for value in order]
    sort_by(keys, order)
    assert order == sorted(range(count), key=keys.__getitem__)
