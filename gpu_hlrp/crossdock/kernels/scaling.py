"""Turns a cross-dock into integer tables, once.

Nothing can overflow. No time passes 2**28 and no side's load 2**30, and the unit of cost is such that a plan with the
dearest leg and the worst time everywhere stays below COST_LIMIT.
"""

import math
from typing import NamedTuple

import numpy as np

from ...engine.tolerance import NOISE
from ...engine.units import per_load_for, real_roads
from ..model.instance import CrossDock
from .tables import COST_LIMIT, Dock

_LATEST = 2**28


class Scaled(NamedTuple):
    dock: Dock
    per_cost: float  # integer units for one of the user's
    per_time: float


def scale(instance: CrossDock) -> Scaled:
    distance, travel = (_without_far_entries(matrix) for matrix in (instance.distance, instance.travel))
    horizon = instance.horizon(travel) or 1.0
    trucks = np.array(instance.trucks, np.int64)
    # A window that closed before time 0 adds the same to every plan, so the search need not know.
    opens, closes = instance.window.clip(0, horizon).T
    early, late = instance.early * (opens > 0), instance.late * (closes < horizon)
    longest = distance.max(axis=0).sum() + trucks.sum() * distance[:, 0].max()
    dearest = instance.distance_cost * longest + trucks.sum() * instance.fixed_cost + horizon * (early + late).sum()
    per_cost = COST_LIMIT / 2 / (dearest or 1)
    per_time = 2.0 ** math.floor(math.log2(_LATEST / horizon))
    total = instance.load.sum() / 2
    capacity = min(instance.capacity, total)
    per_load = per_load_for(np.append(instance.amount, capacity), total)
    load, goods = (
        np.ceil(amount * per_load * (1 - NOISE)).astype(np.int32) for amount in (instance.load, instance.amount)
    )
    # Rounding must not keep a load from fitting alone, nor all from fitting a vehicle that takes them.
    room = int(load.sum(dtype=np.int64)) if capacity == total else math.floor(capacity * per_load * (1 + NOISE))
    sites = np.array([len(own) for own in instance.sites])

    def ticks(times: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.rint(times * per_time), np.int32)

    dock = Dock(
        products=len(instance.product_ids),
        capacity=room,
        truck_cost=round(instance.fixed_cost * per_cost),
        changeover=round(instance.changeover * per_time),
        first_site=np.cumsum([1, *sites], dtype=np.int64),
        trucks=trucks,
        doors=np.minimum(instance.doors, trucks),
        length=np.array([*(sites + trucks), trucks[1], trucks[1]], np.int64),
        leg_cost=np.ascontiguousarray(np.rint(distance * (instance.distance_cost * per_cost)), np.int64),
        travel=ticks(travel),
        goods=np.ascontiguousarray(goods),
        load=np.minimum(load, min(room, 2**31 - 1)),
        service=ticks(instance.service),
        handling=ticks(instance.handling),
        opens=ticks(opens),
        closes=ticks(closes),
        early=np.rint(early * (per_cost / per_time)).astype(np.int32),
        late=np.rint(late * (per_cost / per_time)).astype(np.int32),
    )
    return Scaled(dock, per_cost, per_time)


def _without_far_entries(matrix: np.ndarray) -> np.ndarray:
    matrix = matrix * ~np.eye(len(matrix), dtype=bool)
    return np.minimum(matrix, real_roads(matrix, matrix)[1])
