"""What takes a pass over an instance's matrices to know. All its periods share the answers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....geometry import NO_ROAD

_MOST_PATH_WORK = 30_000_000  # hubs times pairs of sites: about a fifth of a second for a matrix

BothWays = tuple[np.ndarray, np.ndarray]  # [customer, hub], out from the hub and home again


@dataclass(frozen=True)
class Roads:
    distances: np.ndarray | None
    times: np.ndarray | None
    hubs: int

    @cached_property
    def are_any_missing(self) -> bool:
        matrices = [matrix for matrix in (self.distances, self.times) if matrix is not None]
        return any(np.count_nonzero(far := matrix >= NO_ROAD) > far.trace() for matrix in matrices)

    @cached_property
    def least_distances(self) -> BothWays | None:
        """No detour past other stops can beat them."""
        return None if self.distances is None else _both_ways(self.distances, self.hubs)

    @cached_property
    def least_times(self) -> BothWays | None:
        return None if self.times is None else _both_ways(self.times, self.hubs)


def _both_ways(matrix: np.ndarray, hubs: int) -> BothWays:
    bound = _shortest_paths if hubs * matrix.size <= _MOST_PATH_WORK else _first_and_last_legs
    return bound(matrix, hubs), bound(matrix.T, hubs)


def _roads(entries: np.ndarray) -> np.ndarray:
    return np.where(entries < NO_ROAD, entries, np.inf)


def _shortest_paths(matrix: np.ndarray, hubs: int) -> np.ndarray:
    """[customer, hub], by way of customers only."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    origin, destination = np.nonzero(matrix[:, hubs:] < NO_ROAD)
    destination += hubs
    roads = csr_matrix((matrix[origin, destination], (origin, destination)), matrix.shape)  # it keeps lengths of 0
    return np.asarray(dijkstra(roads, indices=np.arange(hubs))[:, hubs:].T)


def _first_and_last_legs(matrix: np.ndarray, hubs: int) -> np.ndarray:
    """[customer, hub]: a way that is not direct takes some road from the hub, and some road from another customer."""
    direct, between = _roads(matrix[:hubs, hubs:].T), matrix[hubs:, hubs:]
    last = _roads(between.min(axis=0, where=~np.eye(len(between), dtype=bool), initial=np.inf))
    return np.asarray(np.minimum(direct, direct.min(axis=0) + last[:, None]))
