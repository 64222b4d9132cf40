"""The read-only tables of the search."""

from typing import NamedTuple

import numpy as np

from ...backends.kernel import device
from ...engine.cooling import temperatures, tolerances
from ...engine.packing import index_in, pack
from .tables import Network

NEAR = 64


class SearchTables(NamedTuple):
    net: Network
    served: np.ndarray  # uint16 [place]: the customers that need a stop
    near: np.ndarray  # uint16 [customer, place]: itself, then the nearest that are served
    mass: np.ndarray  # int64 [customer]: its flows out and in
    total_mass: int
    mean_need: int
    only_adds: bool  # no insertion lowers the cost: there are no flows, and no way through a stop is a short cut
    tolerance: np.ndarray
    temperature: np.ndarray


@device
def overload_weight(tables: SearchTables, violation: int) -> int:
    """Grows faster than the overload. Under a linear price it would pay to put everyone at one hub, for no transfer."""
    if violation == 0:
        return 0
    growth = violation * min(8 * violation // tables.mean_need, 1024) // 16
    return violation + min(growth, tables.net.customers * tables.net.vehicle_capacity)


def search_tables(net: Network, is_metric: bool = False) -> SearchTables:
    served = np.flatnonzero(net.visited.any(axis=0))
    if net.dense_flow.size:
        mass = net.dense_flow[:, : net.customers].sum(axis=(0, 2), dtype=np.int64)
    else:
        mass = sum(
            np.diff(np.append(0, np.cumsum(net.flow_amount[way], dtype=np.int64))[net.flow_start[way]])
            for way in range(2)
        )
    return SearchTables(
        net=net,
        served=served.astype(np.uint16),
        near=_nearest(net, served),
        mass=mass,
        total_mass=max(1, int(mass.sum())),
        mean_need=max(1, net.capacity_needed // len(served)),
        only_adds=is_metric and not net.has_flows,
        tolerance=tolerances(),
        temperature=temperatures(),
    )


def _nearest(net: Network, served: np.ndarray) -> np.ndarray:
    depth = min(NEAR, len(served))
    near = np.zeros((net.customers, depth), np.uint16)
    columns = slice(net.customers) if len(served) == net.customers else served
    for first in range(0, len(served), 32):
        rows = served[first : first + 32]
        gap = net.distance[rows][:, columns]
        if net.arrival is not net.distance:
            gap = np.minimum(gap, net.arrival[rows][:, columns])
        # With the customer in the key there are no ties, whose order would depend on NumPy's build.
        key = pack(gap.astype(np.int64) + 1, served)
        key[np.arange(len(rows)), first + np.arange(len(rows))] = rows
        near[rows] = index_in(np.sort(np.partition(key, depth - 1, axis=1)[:, :depth], axis=1))
    return near
