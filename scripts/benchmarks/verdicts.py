"""Tests a claim that one method beats another on a set of problems, over several seeds."""

from typing import NamedTuple

import numpy as np
from scipy import stats

LEVEL = 0.05
_ALIKE = 1e-6  # means that are closer than this share differ only by rounding


class Comparison(NamedTuple):
    gains: np.ndarray  # [problem]: by how many percent of the baseline's mean the method's is better
    wins: int  # problems on which the method is significantly better
    losses: int
    p: float  # of the difference over all problems

    @property
    def verdict(self) -> str:
        if self.p >= LEVEL:
            return "no difference"
        if self.gains.mean() < 0:
            return "fails"
        return "holds on average" if self.losses else "holds"


def compare(ours: np.ndarray, theirs: np.ndarray, is_less_better: bool = True) -> Comparison:
    """Both are [problem, seed]. The test over all problems takes each seed's mean, in which they weigh alike.

    Where the baseline's mean is 0, as for a MILP that has no bound yet, a gain is a share of the method's.
    """
    unit = np.array([[baseline.mean() or method.mean() or 1] for method, baseline in zip(ours, theirs, strict=True)])
    ours, theirs = ours / unit, theirs / unit
    gains = 100 * (theirs - ours).mean(axis=1) * (1 if is_less_better else -1)
    differs = holm(np.array([welch(*samples) for samples in zip(ours, theirs, strict=True)]))
    p = welch(ours.mean(axis=0), theirs.mean(axis=0))
    return Comparison(gains, int((differs & (gains > 0)).sum()), int((differs & (gains < 0)).sum()), p)


def welch(one: np.ndarray, other: np.ndarray) -> float:
    """The p of a two-sided t-test with unequal variances. Solvers that always find one plan have none at all."""
    if abs(one.mean() - other.mean()) <= _ALIKE * abs(other.mean()) or len(one) < 2:
        return 1.0
    if not (np.ptp(one) or np.ptp(other)):
        return 0.0
    ours, theirs = ((sample.mean(), sample.std(ddof=1), len(sample)) for sample in (one, other))
    return float(stats.ttest_ind_from_stats(*ours, *theirs, equal_var=False).pvalue)


def holm(p: np.ndarray) -> np.ndarray:
    """Which of several tests are significant, such that the chance of any false one stays within LEVEL."""
    order = p.argsort()
    passes = np.logical_and.accumulate(p[order] * np.arange(len(p), 0, -1) < LEVEL)
    return passes[order.argsort()]
