"""The candidate hubs, and their keys."""

import math
from typing import NamedTuple

import numpy as np


class Hubs(NamedTuple):
    ids: tuple[str, ...]
    fixed_cost: np.ndarray
    capacity: np.ndarray  # infinite where unlimited
    handling_cost: np.ndarray
    required: np.ndarray
    window: np.ndarray | None = None  # [hub, opens or closes]

    @classmethod
    def alike(cls, ids: tuple[str, ...], fixed_cost: float = 0.0, capacity: float = math.inf) -> "Hubs":
        count = len(ids)
        return cls(ids, np.full(count, fixed_cost), np.full(count, capacity), np.zeros(count), np.zeros(count, bool))
