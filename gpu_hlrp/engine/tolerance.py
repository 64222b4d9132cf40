"""How far sums of floats may be off."""

import numpy as np

NOISE = 1e-12  # the share that is mere rounding
SLACK = 1e-9  # the share by which a sum of floats may pass a capacity and still fit


def exceeds(load: np.ndarray | float, capacity: np.ndarray | float) -> np.ndarray:
    return np.asarray(load > capacity * (1 + SLACK))


def overruns(value: np.ndarray | float, limit: np.ndarray | float) -> np.ndarray:
    """For times and distances, whose limit may be 0."""
    return np.asarray(value > limit + SLACK * np.maximum(limit, 1))
