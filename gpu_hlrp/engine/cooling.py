"""Annealing in integers. `log` and `exp` differ between devices, so it reads them from tables."""

import math
from typing import NamedTuple

import numpy as np

ONE = 1 << 12  # of the fixed-point factors
_LEVELS_PER_HALVING = 32
HOTTEST = 4


class Cooling(NamedTuple):
    """Some iterations of one cooling."""

    key: int
    done: int  # iterations of the whole search
    iterations: int
    position: int  # iterations into the cooling
    length: int
    saves_from: int  # the position; what comes before is too close to the plan that it began with
    first_level: int  # of the temperature
    last_level: int


NO_COOLING = Cooling(0, 0, 0, 0, 0, 0, 0, 0)


def level_of(temperature: float) -> int:
    return round(_LEVELS_PER_HALVING * math.log2(HOTTEST / temperature))


def tolerances() -> np.ndarray:
    """int32 [draw]: quantiles of the exponential distribution."""
    return np.rint(-ONE * np.log((np.arange(256) + 0.5) / 256)).astype(np.int32)


def temperatures() -> np.ndarray:
    """int32 [level], as a share of what a typical move costs."""
    return np.rint(ONE * HOTTEST * 0.5 ** (np.arange(level_of(1 / ONE)) / _LEVELS_PER_HALVING)).astype(np.int32)
