"""How a cost that several cause together is divided."""

import numpy as np


def portions(group: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Of each group's weight. A group with none is shared evenly."""
    weight = np.where(np.bincount(group, weight)[group] > 0, weight, 1)
    return np.asarray(weight / np.bincount(group, weight)[group])


def vehicle_portions(trip: np.ndarray, amount: np.ndarray) -> np.ndarray:
    """[stop]: how much of its trip's vehicle it takes, half by load and half by being a stop."""
    return np.asarray((portions(trip, amount) + 1 / np.bincount(trip)[trip]) / 2)
