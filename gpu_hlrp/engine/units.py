"""Choices of integer units that both problems make."""

import math

import numpy as np

from .tolerance import NOISE

_FULLEST = 2**30
_NO_ROAD_GAP = 2**10  # how far beyond all other distances an entry must be to mean "no road"


def per_load_for(amounts: np.ndarray, largest: float) -> float:
    """A power of ten that is exact for the amounts, so that 0.1 + 0.2 fits 0.3; failing that, the finest that fits."""
    finest = math.floor(math.log10(_FULLEST / (largest or 1)))
    for power in range(finest - 9, finest + 1):
        per_load = 10.0**power
        if np.allclose(np.rint(amounts * per_load), amounts * per_load, rtol=NOISE, atol=0):
            break
    return per_load


def real_roads(matrix: np.ndarray, nearest: np.ndarray) -> tuple[float, float]:
    """The longest real entry, and where to cut off the "no road" entries that would take all precision.

    Most columns of `nearest` must have a real entry.
    """
    top = float(matrix.max()) or 1.0
    ordinary = min(float(np.median(np.where(nearest > 0, nearest, np.inf).min(axis=0))), top)
    while (further := float(matrix.max(where=matrix <= ordinary * _NO_ROAD_GAP, initial=0))) > ordinary:
        ordinary = further
    return ordinary, min(top, ordinary * _NO_ROAD_GAP)
