"""The read-only tables of the search."""

from typing import Any, NamedTuple

import numpy as np

from ...backends.kernel import device
from ...backends.threads import allowed_threads
from ...engine.cooling import ONE, temperatures, tolerances
from ...engine.packing import index_in, key_in, pack
from ...geometry import untied
from .rules import AllowedTypes, DayTiming, MaxDuration, Timing
from .rules.protocol import WHOLE
from .tables import BULGE_BITS, Network, has_rules

NEAR = 64
_NEAR_IN_A_PERIOD = 32
_PENALTY_BITS = 16  # a place that breaks a rule may cost so much more than any other
_GAP_BITS = 10
_REACH = 8
_REACH_WITH_WINDOWS = 20
# Of a way between near stops, what a stop may save on average. A town's fastest roads and turning rules leave 0.02.
_SHORT_CUTS = 0.05


class SearchTables(NamedTuple):
    net: Network
    served: np.ndarray  # int32 [place]: the customers that need a stop
    near: np.ndarray  # int32 [customer, rank]: itself, then the nearest that are served
    near_distance: np.ndarray  # int32 [customer, rank]: how far those are, the shorter way
    likeliest: np.ndarray  # int32 [side, customer, place]: the few of those beside which a place is tried
    likeliest_distance: np.ndarray  # int32 [side, customer, place]
    mass: np.ndarray  # int64 [customer]: its flows out and in
    sparsity: np.ndarray  # int32 [customer]: a factor on the temperature, in units of 1 / ONE; a town is cooler
    workload: np.ndarray  # int32 [customer, hub]: its share of a vehicle, in 1 / WHOLE; only for combinations
    total_mass: int
    mean_need: int
    coarseness: int  # the low bits that the cost of a place drops, to be packed with its node
    is_metric: bool  # a way through a stop is seldom a short cut
    tolerance: np.ndarray
    temperature: np.ndarray


@device
def reach_of(tables: SearchTables) -> int:
    return tables.likeliest.shape[2]


def search_tables(net: Network) -> SearchTables:
    served = np.flatnonzero(net.visited.any(axis=0))
    if net.dense_flow.size:
        mass = net.dense_flow[:, : net.customers].sum(axis=(0, 2), dtype=np.int64)
    else:
        mass = sum(
            np.diff(np.append(0, np.cumsum(net.flow_amount[way], dtype=np.int64))[net.flow_start[way]])
            for way in range(2)
        )
    near, near_distance = np.zeros((2, net.customers, min(NEAR, len(served))), np.int32)
    (_nearest_in_table if net.distance.size else _nearest_in_space)(net, served, served, near, near_distance)
    longest = int(net.distance.max()) if net.distance.size else 2 * int(np.ptp(net.point, axis=0).sum()) + 1
    dearest_place = 2 * longest * int(net.rate.max()) + net.vehicle_cost
    if has_rules(net):
        dearest_place = max(dearest_place, min(dearest_place << _PENALTY_BITS, 4 * WHOLE * net.dearest_excess))
    return SearchTables(
        **_neighbourhoods(net, served, near, near_distance),
        mass=mass,
        workload=np.zeros((0, 0), np.int32),
        total_mass=max(1, int(mass.sum())),
        coarseness=max(0, dearest_place.bit_length() - 37),
        is_metric=_is_nearly_metric(net, served, near),
        tolerance=tolerances(),
        temperature=temperatures(),
    )


def tables_of_period(whole: SearchTables, net: Network) -> SearchTables:
    """Most customers find enough of the day's neighbours among those of all days, so that few rows are searched."""
    is_served = net.visited[0] | net.visited[1]
    served = np.flatnonzero(is_served)
    if len(served) == len(whole.served):
        return whole._replace(**_neighbourhoods(net, served, whole.near, whole.near_distance))
    near, near_distance = np.zeros((2, net.customers, min(_NEAR_IN_A_PERIOD, len(served))), np.int32)
    is_kept = is_served[whole.near] & is_served[:, None]
    is_kept &= is_kept.cumsum(axis=1, dtype=np.int8) <= near.shape[1]
    has_enough = is_kept.sum(axis=1) == near.shape[1]
    for own, of_all in (near, whole.near), (near_distance, whole.near_distance):
        own[has_enough] = of_all[is_kept & has_enough[:, None]].reshape(-1, near.shape[1])
    if len(rest := served[~has_enough[served]]):
        (_nearest_in_table if net.distance.size else _nearest_in_space)(net, rest, served, near, near_distance)
    return whole._replace(**_neighbourhoods(net, served, near, near_distance))


def _neighbourhoods(net: Network, served: np.ndarray, near: np.ndarray, near_distance: np.ndarray) -> dict[str, Any]:
    local = near_distance[:, 1 : 1 + _REACH].sum(axis=1, dtype=np.int64) + 1
    ranks = _likeliest(net, near, near_distance)
    return {
        "net": net,
        "served": served.astype(np.int32),
        "near": near,
        "near_distance": near_distance,
        "likeliest": np.take_along_axis(near[None], ranks, axis=2),
        "likeliest_distance": np.take_along_axis(near_distance[None], ranks, axis=2),
        "sparsity": np.rint(ONE * np.sqrt(local / local[served].mean()).clip(1 / 16, 16)).astype(np.int32),
        "mean_need": max(1, net.capacity_needed // len(served)),
    }


def _likeliest(net: Network, near: np.ndarray, near_distance: np.ndarray) -> np.ndarray:
    """Ranks, by the odds of being next on a route: those with a stop on that side, and under windows near in time."""
    timing = next((rule for rule in net.order_rules if isinstance(rule, Timing | DayTiming) and net.has_windows), None)
    bars = [rule for rule in net.sum_rules if isinstance(rule, AllowedTypes)]
    reach = _REACH_WITH_WINDOWS if net.has_windows else _REACH
    reach = min(near.shape[1] - 1, reach * 3 // 2 if bars else reach)  # some are on routes of a barred type
    ranks = np.empty((2, net.customers, reach), np.uint8)
    for first in range(0, net.customers, 4096):
        own = np.arange(first, min(first + 4096, net.customers))
        for side in range(2):
            apart = (
                timing.remoteness(side, own[:, None], near[own], near_distance[own])
                if timing
                else np.zeros(near[own].shape)
            )
            apart[~net.visited[side, near[own]]] = np.inf
            apart[~_may_share_a_route(bars, own[:, None], near[own])] = np.inf
            apart[:, 0] = -np.inf
            ranks[side, own] = apart.argsort(axis=1, kind="stable")[:, 1 : 1 + reach]
    return ranks


def _may_share_a_route(bars: list[AllowedTypes], own: np.ndarray, others: np.ndarray) -> np.ndarray:
    both = np.ones((*others.shape, 1), bool)
    for rule in bars:
        both = both & rule.allows(own) & rule.allows(others)
    return np.asarray(both.any(axis=-1))


def _is_nearly_metric(net: Network, served: np.ndarray, near: np.ndarray) -> bool:
    """Tries some customers as a stop between any two of their neighbours and a hub, in length and in time."""
    via = served[:: 1 + len(served) // 1024]
    ends = np.column_stack([near[via, 1 : 1 + _REACH], net.customers + via % net.hubs])
    origin, stop, destination = ends[:, :, None], via[:, None, None], ends[:, None, :]
    rules = (rule.timing if isinstance(rule, DayTiming) else rule for rule in net.sum_rules + net.order_rules)
    timed = [rule for rule in rules if isinstance(rule, Timing | MaxDuration)]
    for table in (net.distance, *(rule.travel.table for rule in timed)):
        if table.size:
            way_in = table[origin, stop].astype(float)
            gain = table[origin, destination] - way_in - table[stop, destination]
            if gain.clip(0).mean() > _SHORT_CUTS * np.median(way_in):
                return False
    return True


def _nearest_in_table(
    net: Network, own: np.ndarray, served: np.ndarray, near: np.ndarray, near_distance: np.ndarray
) -> None:
    depth = near.shape[1]
    columns = slice(net.customers) if len(served) == net.customers else served
    for first in range(0, len(own), 32):
        rows = own[first : first + 32]
        distances = net.distance[rows][:, columns]
        if not net.is_symmetric:
            distances = np.minimum(distances, net.arrival[rows][:, columns])
        # Ties go to the closest in number, so that those at one address do not all have the same neighbours.
        gap = np.minimum(np.abs(rows[:, None] - served), (1 << _GAP_BITS) - 1)
        key = pack((distances.astype(np.int64) << _GAP_BITS) + gap, served)
        nearest = np.sort(np.partition(key, depth - 1, axis=1)[:, :depth], axis=1)
        near[rows], near_distance[rows] = index_in(nearest), key_in(nearest) >> _GAP_BITS


def _nearest_in_space(
    net: Network, own: np.ndarray, served: np.ndarray, near: np.ndarray, near_distance: np.ndarray
) -> None:
    from scipy.spatial import KDTree

    points = untied(net.point[served])
    tree = KDTree(points)
    for first in range(0, len(own), 8192):
        block = np.searchsorted(served, own[first : first + 8192])
        straight, places = tree.query(points[block], range(1, near.shape[1] + 1), workers=allowed_threads())
        rows, straight = served[block], straight.astype(np.int64)
        near[rows] = served[places]
        near_distance[rows] = (
            straight + net.bulge[straight >> BULGE_BITS] if net.bulge.size else straight + net.round_up & net.round_mask
        )
