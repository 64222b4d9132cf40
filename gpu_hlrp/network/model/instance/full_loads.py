"""Splits a load that no vehicle holds into full trips, and a rest that joins a route."""

from typing import NamedTuple

import numpy as np

from ....engine.tolerance import SLACK


class Split(NamedTuple):
    trips: np.ndarray  # [side, customer]; as floats, since there may be absurdly many
    each: np.ndarray  # [measure, side, customer]: what one of them carries
    rest: np.ndarray  # [measure, side, customer]


def split_loads(sizes: np.ndarray, room: np.ndarray) -> Split:
    """A trip takes the same share of both measures, the largest that fits. `room` is [measure, 1, customer]."""
    fills = sizes / room
    most = fills.max(axis=0)
    trips = np.maximum(np.ceil(most - SLACK) - 1, 0)
    each = np.where((fills == most) & np.isfinite(room), room, sizes / np.maximum(most, 1))
    rest, is_split = sizes.copy(), (trips > 0) & (sizes > 0)
    whole = sizes[is_split]
    per_unit = 10 ** np.minimum(13 - np.floor(np.log10(whole)), 300)  # further digits are noise of the subtraction
    rest[is_split] = np.maximum(np.rint((sizes - trips * each)[is_split] * per_unit), 0) / per_unit
    return Split(trips, each, rest)
