"""The read-only tables of the search."""

from typing import NamedTuple

import numpy as np

from ...engine.cooling import ONE, temperatures, tolerances
from ...engine.packing import index_in, key_in, pack
from .routes.driving import PACE_BITS
from .routes.vehicles import DEAREST_FAULT, DEAREST_ROUTE_PRICE, PACE, PAR, WORST_FAULT
from .tables import BULGE_BITS, Network, has_rules

NEAR = 64
_REACH = 8
_REACH_WITH_WINDOWS = 20
_WAITING = 0.2  # what a unit of it counts for in nearness, beside one of driving or of being late


class SearchTables(NamedTuple):
    net: Network
    served: np.ndarray  # int32 [place]: the customers that need a stop
    near: np.ndarray  # int32 [customer, rank]: itself, then the nearest that are served
    gap: np.ndarray  # int32 [customer, rank]: how far those are, the shorter way
    by_time: np.ndarray  # uint8 [side, customer, place]: ranks, the likeliest on its route first; only under rules
    mass: np.ndarray  # int64 [customer]: its flows out and in
    sparsity: np.ndarray  # int32 [customer]: a factor on the temperature, in units of 1 / ONE; a town is cooler
    total_mass: int
    mean_need: int
    per_capacity: int  # 2**40 over the vehicle's capacity
    coarseness: int  # the low bits that the cost of a place drops, to be packed with its node
    reach: int  # the neighbours beside which a place is tried
    is_metric: bool  # no way through a stop is a short cut
    tolerance: np.ndarray
    temperature: np.ndarray


def search_tables(net: Network, is_metric: bool = False) -> SearchTables:
    served = np.flatnonzero(net.visited.any(axis=0))
    if net.dense_flow.size:
        mass = net.dense_flow[:, : net.customers].sum(axis=(0, 2), dtype=np.int64)
    else:
        mass = sum(
            np.diff(np.append(0, np.cumsum(net.flow_amount[way], dtype=np.int64))[net.flow_start[way]])
            for way in range(2)
        )
    near, gap = np.zeros((2, net.customers, min(NEAR, len(served))), np.int32)
    (_nearest_in_table if net.distance.size else _nearest_in_space)(net, served, near, gap)
    longest = int(net.distance.max()) if net.distance.size else 2 * int(np.ptp(net.point, axis=0).sum()) + 1
    share_visited = net.stops[net.stops > 0].min() / len(served)
    local = gap[:, 1 : 1 + _REACH].sum(axis=1, dtype=np.int64) + 1
    local = np.sqrt(local / local[served].mean())
    dearest_place, reach = 2 * longest * int(net.rate.max()) + net.vehicle_cost, _REACH / share_visited
    if has_rules(net):
        dearest_place = max(
            dearest_place, min(net.rules.fee_unit * DEAREST_ROUTE_PRICE // PAR, DEAREST_FAULT) * WORST_FAULT // 4
        )
        reach = _REACH_WITH_WINDOWS if net.rules.has_windows else _REACH
    return SearchTables(
        net=net,
        served=served.astype(np.int32),
        near=near,
        gap=gap,
        by_time=_by_time(net, near, gap) if has_rules(net) else np.zeros((2, 0, 0), np.uint8),
        mass=mass,
        sparsity=np.rint(ONE * local.clip(1 / 16, 16)).astype(np.int32),
        total_mass=max(1, int(mass.sum())),
        mean_need=max(1, net.capacity_needed // len(served)),
        per_capacity=2**40 // net.vehicle_capacity,
        coarseness=max(0, dearest_place.bit_length() - 37),
        reach=min(near.shape[1] - 1, 3 * _REACH, round(reach)),
        is_metric=is_metric,
        tolerance=tolerances(),
        temperature=temperatures(),
    )


def _by_time(net: Network, near: np.ndarray, gap: np.ndarray) -> np.ndarray:
    """A neighbour is the farther, the longer a vehicle would wait or be late between the two, in the better order."""
    rules = net.rules
    ranks = np.empty((2, *near.shape), np.uint8)
    for first in range(0, net.customers, 4096):
        own = np.arange(first, min(first + 4096, net.customers))[:, None]
        others = near[own[:, 0]]
        length = rules.length[own, others] if rules.length.size else gap[own[:, 0]] * 2.0**rules.length_bits
        travel = (
            rules.travel[own, others] if rules.travel.size else length * (rules.vehicle[:, PACE].min() / 2**PACE_BITS)
        )
        for side in range(2):
            apart = np.zeros(others.shape)
            if rules.has_windows:
                service, _, opens, closes = rules.visit[side].T.astype(float)
                both_orders = [
                    _WAITING * (opens[to] - closes[at] - service[at] - travel).clip(0)
                    + (opens[at] + service[at] + travel - closes[to]).clip(0)
                    for at, to in ((own, others), (others, own))
                ]
                apart = travel + np.minimum(*both_orders)
            apart[~net.visited[side, others]] = np.inf
            apart[:, 0] = -np.inf
            ranks[side, own[:, 0]] = apart.argsort(axis=1, kind="stable")
    return ranks


def _nearest_in_table(net: Network, served: np.ndarray, near: np.ndarray, gap: np.ndarray) -> None:
    depth = near.shape[1]
    columns = slice(net.customers) if len(served) == net.customers else served
    for first in range(0, len(served), 32):
        rows = served[first : first + 32]
        gaps = net.distance[rows][:, columns]
        if not net.is_symmetric:
            gaps = np.minimum(gaps, net.arrival[rows][:, columns])
        # With the customer in the key there are no ties, whose order would depend on NumPy's build.
        key = pack(gaps.astype(np.int64) + 1, served)
        key[np.arange(len(rows)), first + np.arange(len(rows))] = rows
        nearest = np.sort(np.partition(key, depth - 1, axis=1)[:, :depth], axis=1)
        near[rows], gap[rows] = index_in(nearest), (key_in(nearest) - 1).clip(0)


def _nearest_in_space(net: Network, served: np.ndarray, near: np.ndarray, gap: np.ndarray) -> None:
    from scipy.spatial import KDTree

    tree = KDTree(net.point[served])
    for first in range(0, len(served), 8192):
        rows = served[first : first + 8192]
        straight, places = tree.query(net.point[rows], range(1, near.shape[1] + 1), workers=-1)
        found, straight = served[places], straight.astype(np.int64)
        # Among customers at one address, the tree may not name the customer itself first, or at all.
        found[found == rows[:, None]] = found[(found == rows[:, None]).any(axis=1), 0]
        found[:, 0] = rows
        near[rows] = found
        gap[rows] = (
            straight + net.bulge[straight >> BULGE_BITS] if net.bulge.size else straight + net.round_up & net.round_mask
        )
