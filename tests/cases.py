"""Shares out the cases of a costly test between the quick suite and `-m slow`."""

import pytest


def first(count, cases):
    """So many are quick, and the rest are slow."""
    return [
        case if number < count else pytest.param(*(case if type(case) is tuple else [case]), marks=pytest.mark.slow)
        for number, case in enumerate(cases)
    ]


# In place of the fixture, where NumPy takes long.
slow_on_numpy = pytest.mark.parametrize(
    "hardware", [pytest.param("numpy", marks=pytest.mark.slow), "cpu", pytest.param("cuda", marks=pytest.mark.gpu)]
)
