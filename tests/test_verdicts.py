"""The statistics behind the verdicts on the papers' claims."""

import runpy

import numpy as np
import pytest
from networks import ROOT
from scipy import stats

verdicts = runpy.run_path(str(ROOT / "scripts" / "benchmarks" / "verdicts.py"))
compare, holm, welch = (verdicts[name] for name in ("compare", "holm", "welch"))


def costs(seed, means):
    return np.random.default_rng(seed).normal(1, 0.01, (len(means), 10)) * np.array(means)[:, None]


@pytest.mark.parametrize(
    ("means", "wins", "losses", "verdict"),
    [
        ([90, 9000, 10], 2, 0, "holds"),
        ([80, 9000, 11], 2, 1, "holds on average"),
        ([120, 9500, 11], 1, 2, "fails"),
        ([100, 10000, 10], 0, 0, "no difference"),
    ],
)
def test_a_verdict_weighs_every_problem_alike(means, wins, losses, verdict):
    ours, theirs = costs(1, means), costs(2, [100, 10000, 10])
    comparison, reverse = compare(ours, theirs), compare(ours, theirs, is_less_better=False)
    assert (comparison.wins, comparison.losses, comparison.verdict) == (wins, losses, verdict)
    assert comparison.gains == pytest.approx(100 * (1 - np.array(means) / [100, 10000, 10]), abs=1.5)
    assert (reverse.wins, reverse.losses) == (losses, wins)


def test_a_baseline_with_no_bound_is_judged_against_the_method():
    bounds = compare(costs(1, [50, 0]), costs(2, [0, 0]), is_less_better=False)
    assert bounds.gains == pytest.approx([100, 0])
    assert (bounds.wins, bounds.losses, bounds.verdict) == (1, 0, "holds")
    assert compare(costs(1, [0, 0]), costs(2, [0, 0])).verdict == "no difference"


def test_equal_solvers_are_told_apart_about_once_in_twenty():
    comparisons = [compare(costs(2 * seed, [1] * 5), costs(2 * seed + 1, [1] * 5)) for seed in range(200)]
    assert 3 <= sum(one.verdict != "no difference" for one in comparisons) <= 20
    assert 3 <= sum(one.wins + one.losses > 0 for one in comparisons) <= 20


def test_the_t_test_also_takes_solvers_that_never_vary():
    one, other = costs(0, [1, 1.01])
    assert welch(one, other) == pytest.approx(stats.ttest_ind(one, other, equal_var=False).pvalue)
    assert (welch(np.ones(10), np.ones(10) + 1e-12), welch(np.ones(10), np.full(10, 1.1))) == (1, 0)


def test_holm_stops_at_the_first_test_that_fails():
    assert holm(np.array([0.04, 0.001, 0.03, 0.016])).tolist() == [False, True, False, True]
