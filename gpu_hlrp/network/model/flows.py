"""What customers send to each other."""

from typing import NamedTuple

import numpy as np


class Flows(NamedTuple):
    """Positive amounts between customers: each pair once, sorted by origin and then destination."""

    origin: np.ndarray
    destination: np.ndarray
    amount: np.ndarray

    @classmethod
    def summed(cls, origin: np.ndarray, destination: np.ndarray, amount: np.ndarray) -> "Flows":
        width = 1 + int(max(np.max(origin, initial=0), np.max(destination, initial=0)))
        kind = np.int32 if width**2 < 2**31 else np.int64  # dense flows are many, but among few customers
        pair = np.asarray(origin, kind) * width + np.asarray(destination, kind)
        amount = np.asarray(amount, float)
        if (pair[1:] <= pair[:-1]).any():
            # Three times as fast as an argsort. A pair takes at most 36 bits, which leaves room for any file's rows.
            bits = len(pair).bit_length()
            keys = np.sort(pair.astype(np.uint64) << bits | np.arange(len(pair), dtype=np.uint64))
            pair = (keys >> bits).astype(kind)
            amount = amount[keys & (1 << bits) - 1]
            if not (is_new := np.diff(pair, prepend=kind(-1)) > 0).all():
                pair = pair[is_new]
                amount = np.bincount(is_new.cumsum() - 1, amount)
        origin, destination = np.divmod(pair[amount > 0], width)
        return cls(origin.astype(np.int32, copy=False), destination.astype(np.int32, copy=False), amount[amount > 0])

    def among(self, customers: np.ndarray, count: int) -> "Flows":
        """Those with both ends among these of the `count` customers, who are numbered anew in this order."""
        place = np.full(count, -1, np.int32)
        place[customers] = np.arange(len(customers))
        origin, destination = place[self.origin], place[self.destination]
        is_kept = (origin >= 0) & (destination >= 0)
        return Flows.summed(origin[is_kept], destination[is_kept], self.amount[is_kept])


NO_FLOWS = Flows.summed(*np.empty((3, 0)))
