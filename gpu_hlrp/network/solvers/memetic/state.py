"""The arrays of all islands."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ....engine.survival import Pools
from ...kernels.allocation import HubGenomes
from ...kernels.incumbent import Incumbents
from ...kernels.routing import Pairs
from ...kernels.tables import Network


class Populations(NamedTuple):
    """The first rows are for trials of the local search; each island's members follow. Pair r prices row r."""

    pairs: Pairs
    incumbents: Incumbents  # [island]
    pools: Pools
    hub_sets: np.ndarray  # bool [set, hub]: those of the initial members, all different
    chosen: np.ndarray  # int32 [island, place]: the members that get local search
    cursor: np.ndarray  # int64 [trial, entry]: how far its search has come
    priced: np.ndarray  # int64 [trial]: its proposals, in all searches
    # Scratch.
    carried: np.ndarray  # int64 [worker, 1]: from one launch of its construction to the next
    keys: np.ndarray  # int64 [worker, list, customer or hub]
    items: np.ndarray  # uint16 [worker, list, place]
    start: np.ndarray  # int32 [worker, hub]: where its customers begin in the tour

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, size: int, trials: int, hub_sets: np.ndarray) -> "Populations":
        rows = islands * (trials + 2 * size)
        longest = max(net.customers, net.hubs) + 1
        tours = xp.asarray(np.tile(np.arange(net.customers, dtype=np.uint16), (rows, 1)))
        own = xp.arange(rows, dtype=np.int32)
        return cls(
            pairs=Pairs(HubGenomes.blank(xp, net, rows), tours, own, own, xp.zeros(rows, np.int64)),
            incumbents=Incumbents.blank(xp, net, islands),
            pools=Pools.blank(xp, islands, 2 * size),
            hub_sets=xp.asarray(hub_sets),
            chosen=xp.zeros((islands, size), np.int32),
            cursor=xp.zeros((islands * trials, 8), np.int64),
            priced=xp.zeros(islands * trials, np.int64),
            carried=xp.zeros((islands * size, 1), np.int64),
            keys=xp.zeros((islands * size, 2, longest), np.int64),
            items=xp.zeros((islands * size, 5, longest), np.uint16),
            start=xp.zeros((islands * size, net.hubs + 1), np.int32),
        )


@device
def row_of(state: Populations, island: int, member: int) -> int:
    islands, members = state.pools.score.shape
    return len(state.pairs.tours) - (islands - island) * members + member


@device
def child_row(state: Populations, child: int) -> tuple[int, int]:
    """A child's island, and the row that it takes."""
    size = state.chosen.shape[1]
    return child // size, row_of(state, child // size, state.pools.ranked[child // size, size + child % size])


@device
def sort_by_hub(net: Network, hub_of: Any, tour: Any, start: Any, spare: Any) -> None:
    """Sorts a tour by hub, keeping each hub's order, and notes where each begins. For one lane."""
    for hub in range(net.hubs + 1):
        start[hub] = 0
    for place in range(net.customers):
        spare[place] = tour[place]
        start[hub_of[tour[place]]] += 1
    for hub in range(net.hubs):
        start[hub + 1] += start[hub]
    for place in range(net.customers - 1, -1, -1):
        start[hub_of[spare[place]]] -= 1
        tour[start[hub_of[spare[place]]]] = spare[place]
