"""The cross-dock's evaluation kernels, with the batch as array axes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...backends.kernel import Kernel
from ...backends.numpy import Batch
from ...engine.torus import NEIGHBOURS
from . import evaluation
from .evaluation import PAIRS, Combinations, Rows, WholePlans
from .tables import INBOUND, OUTBOUND, SEQUENCE, SHIPMENT, Dock, overloaded_score
from .waits import CLOSES, OPENS, SHIFT


def _ready(dock: Dock, rows: Rows, inbound: np.ndarray, outbound: np.ndarray, shipment: np.ndarray) -> np.ndarray:
    """[plan, truck]"""
    order = rows.genes[SHIPMENT, shipment, : dock.trucks[OUTBOUND]]
    in_turn = np.zeros(order.shape, np.int32)
    finish = rows.finish[inbound]
    for product in range(dock.products):
        wanted = rows.goods[OUTBOUND, outbound[:, None], order, product]
        rank = (rows.supply[inbound, product, None, :-1] < wanted.cumsum(axis=1)[:, :, None]).sum(axis=2)
        in_turn = np.maximum(in_turn, np.take_along_axis(finish, rank, axis=1) * (wanted > 0))
    return np.take_along_axis(in_turn, order.argsort(axis=1), axis=1)


def _scores(
    dock: Dock, rows: Rows, inbound: np.ndarray, outbound: np.ndarray, sequence: np.ndarray, ready: np.ndarray
) -> np.ndarray:
    """[plan, lane], where `inbound` is that too, and `ready` is [plan, truck, lane]."""
    plans = np.arange(len(ready))
    leaves = np.zeros(ready.shape, np.int64)
    free = np.zeros((dock.doors[OUTBOUND], *inbound.shape), np.int64)
    is_used = np.diff(rows.first[OUTBOUND, outbound]) > 1
    for truck in rows.genes[SEQUENCE, sequence, : dock.trucks[OUTBOUND]].T:
        leaves[plans, truck] = np.maximum(ready[plans, truck], free[0]) + rows.handling[OUTBOUND, outbound, truck, None]
        free[0] = np.where(is_used[plans, truck, None], leaves[plans, truck] + dock.changeover, free[0])
        free.sort(axis=0)
    cost = rows.inbound_cost[inbound] + rows.transport[OUTBOUND, outbound, None]
    tours = rows.genes[OUTBOUND, outbound, : dock.length[OUTBOUND] - 1]
    for place, (site, truck) in enumerate(zip(tours.T[..., None], (tours == 0).cumsum(axis=1).T, strict=True)):
        stop = rows.stop[OUTBOUND, outbound, :, place, None]
        shift = np.maximum(leaves[plans, truck], stop[:, SHIFT])
        cost += dock.early[site] * (stop[:, OPENS] - shift).clip(0)
        cost += dock.late[site] * (shift - stop[:, CLOSES]).clip(0)
    overload = rows.overload[INBOUND, inbound] + rows.overload[OUTBOUND, outbound, None]
    return np.where(overload == 0, cost, overloaded_score(cost, overload))


def _price_wholes(dock: Dock, wholes: WholePlans) -> Batch:
    def batch(count: int, _step: Any) -> None:
        inbound, outbound, sequence, shipment = wholes.row[:count].T
        ready = _ready(dock, wholes.rows, inbound, outbound, shipment)[:, :, None]
        wholes.score[:count] = _scores(dock, wholes.rows, inbound[:, None], outbound, sequence, ready)[:, 0]

    return batch


def _ship(dock: Dock, all_: Combinations) -> Batch:
    def batch(count: int, _step: Any) -> None:
        for row, ready in zip(all_.row[: count // (NEIGHBOURS * PAIRS)], all_.ready, strict=False):
            grids = np.meshgrid(*row[[OUTBOUND, INBOUND, SHIPMENT]], indexing="ij")
            outbound, inbound, shipment = np.reshape(grids, (3, -1))
            times = _ready(dock, all_.rows, inbound, outbound, shipment)
            ready[:] = times.reshape(NEIGHBOURS, PAIRS, -1).swapaxes(1, 2)

    return batch


def _price_loadings(dock: Dock, all_: Combinations) -> Batch:
    def batch(count: int, _step: Any) -> None:
        for tile, row in enumerate(all_.row[: count // PAIRS]):
            inbound = np.broadcast_to(row[INBOUND].repeat(NEIGHBOURS), (PAIRS, PAIRS))
            loadings = row[OUTBOUND].repeat(NEIGHBOURS), np.tile(row[SEQUENCE], NEIGHBOURS)
            all_.score[tile] = _scores(dock, all_.rows, inbound, *loadings, all_.ready[tile].repeat(NEIGHBOURS, axis=0))
            square = all_.score[tile].reshape(PAIRS, NEIGHBOURS, NEIGHBOURS)
            all_.least[tile] = np.hstack([square.min(axis=2), square.min(axis=1)])

    return batch


TWINS: dict[Kernel, Callable[[Any, Any], Batch]] = {
    evaluation.price_whole: _price_wholes,
    evaluation.ship: _ship,
    evaluation.price_loading: _price_loadings,
}
