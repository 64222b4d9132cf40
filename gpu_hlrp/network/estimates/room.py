"""Moves groups of customers among open hubs, within their capacities and fleets."""

from typing import NamedTuple

import numpy as np

_BIDS = 20


class Room(NamedTuple):
    """A `place` gives each group's open hub."""

    load: np.ndarray  # [limit, group, open hub]
    capacity: np.ndarray  # [limit, open hub]

    def left(self, place: np.ndarray) -> np.ndarray:
        """[limit, open hub]"""
        taken = self.load[:, np.arange(len(place)), place]
        return np.asarray(self.capacity - [np.bincount(place, own, self.capacity.shape[1]) for own in taken])

    def nearly_suffices(self, place: np.ndarray) -> bool:
        """Groups pack worse than their customers do, so a hub may be over by one of them."""
        largest = self.load[:, np.arange(len(place)), place].max(axis=1, keepdims=True)
        return bool((self.left(place) >= -largest).all())

    def auction(self, costs: np.ndarray) -> np.ndarray:
        """Full hubs charge for their room, until about as much is wanted as there is."""
        size, price = self.load.max(axis=0), np.zeros(self.capacity.shape[1])
        total = size.min(axis=1).sum() or 1
        rate = costs.min(axis=1).sum() / total
        for bid in range(_BIDS):
            place = (costs + size * price).argmin(axis=1)
            excess = -self.left(place).min(axis=0) * len(price) / total
            price = np.maximum(0, price + rate * excess.clip(-1, 1) * 0.85**bid)
        return np.asarray(place)

    def move(self, place: np.ndarray, costs: np.ndarray) -> None:
        """Groups leave full hubs, cheapest for their load first. Then those who gain most take the room left."""
        room, rows = self.left(place), np.arange(len(place))
        extra = costs - costs[rows, place, None]
        extra[rows, place] = np.inf
        size = np.maximum(self.load[:, rows, place].max(axis=0), 1e-300)
        for is_forced in (True, False):
            if is_forced:
                least = np.where((self.load <= room[:, None]).all(axis=0), extra, np.inf).min(axis=1)
                movers = np.flatnonzero((room.min(axis=0)[place] < 0) & np.isfinite(least))
            else:
                least = extra.min(axis=1)
                movers = np.flatnonzero(least < 0)
            for group in movers[np.argsort(least[movers] / size[movers])].tolist():
                if is_forced and room[:, place[group]].min() >= 0:
                    continue
                load = self.load[:, group]
                options = np.where((room >= load).all(axis=0), extra[group], np.inf)
                if options[hub := options.argmin()] < (np.inf if is_forced else 0):
                    room[:, place[group]] += load[:, place[group]]
                    room[:, hub] -= load[:, hub]
                    place[group] = hub
                    extra[group] = np.inf
