"""Shares out the cases of a costly test between the quick suite and `-m slow`."""

import pytest


def first(count, cases):
    """So many are quick, and the rest are slow."""
    return [
        case if number < count else pytest.param(*(case if type(case) is tuple else [case]), marks=pytest.mark.slow)
        for number, case in enumerate(cases)
    ]


def slow_on(*slow):
    """In place of the fixture `hardware`."""
    cases = [pytest.param(one, marks=[pytest.mark.slow] * (one in slow)) for one in ("numpy", "cpu")]
    return pytest.mark.parametrize("hardware", [*cases, pytest.param("cuda", marks=pytest.mark.gpu)])


slow_on_numpy = slow_on("numpy")
slow_but_on_a_card = slow_on("numpy", "cpu")  # for a test that compiles its own mix of rules
