"""What customers send to each other."""

from typing import NamedTuple

import numpy as np


class Flows(NamedTuple):
    """Positive amounts or volumes between customers: each pair once, sorted by origin and then destination."""

    origin: np.ndarray
    destination: np.ndarray
    amount: np.ndarray
    volume: np.ndarray | None = None

    @classmethod
    def summed(
        cls, origin: np.ndarray, destination: np.ndarray, amount: np.ndarray, volume: np.ndarray | None = None
    ) -> "Flows":
        width = 1 + int(max(np.max(origin, initial=0), np.max(destination, initial=0)))
        kind = np.int32 if width**2 < 2**31 else np.int64  # dense flows are many, but among few customers
        pair = np.asarray(origin, kind) * width + np.asarray(destination, kind)
        sizes = [np.asarray(amount, float), *([volume] if volume is not None and volume.any() else [])]
        if (pair[1:] <= pair[:-1]).any():
            # Three times as fast as an argsort. A pair takes at most 36 bits, which leaves room for any file's rows.
            bits = len(pair).bit_length()
            keys = np.sort(pair.astype(np.uint64) << bits | np.arange(len(pair), dtype=np.uint64))
            pair = (keys >> bits).astype(kind)
            sizes = [size[keys & (1 << bits) - 1] for size in sizes]
            if not (is_new := np.diff(pair, prepend=kind(-1)) > 0).all():
                pair = pair[is_new]
                sizes = [np.bincount(is_new.cumsum() - 1, size) for size in sizes]
        is_kept = (sizes[0] > 0) | (sizes[-1] > 0)
        origin, destination = (end.astype(np.int32, copy=False) for end in np.divmod(pair[is_kept], width))
        return cls(origin, destination, *(size[is_kept] for size in sizes))

    def among(self, customers: np.ndarray, count: int) -> "Flows":
        """Those with both ends among these of the `count` customers, who are numbered anew in this order."""
        place = np.full(count, -1, np.int32)
        place[customers] = np.arange(len(customers))
        origin, destination = place[self.origin], place[self.destination]
        is_kept = (origin >= 0) & (destination >= 0)
        volume = None if self.volume is None else self.volume[is_kept]
        return Flows.summed(origin[is_kept], destination[is_kept], self.amount[is_kept], volume)

    def scaled(self, factor: float) -> "Flows":
        return self._replace(amount=self.amount * factor, volume=None if self.volume is None else self.volume * factor)

    def at_ends(self, size: np.ndarray, count: int) -> np.ndarray:
        """[side, customer]: what each of so many sends and receives, of the amounts or of the volumes."""
        return np.array([np.bincount(end, size, count) for end in (self.origin, self.destination)], float)


NO_FLOWS = Flows.summed(*np.empty((3, 0)))
