"""Loads as integers. What is not exact is rounded against the plan."""

from typing import NamedTuple

import numpy as np

from ...engine.tolerance import NOISE, exceeds
from ...engine.units import per_load_for
from ..model.instance import BULK, WEIGHT, Instance

_DWARFS = 8  # times as large
_MOST_YARDSTICKS = 2**12  # in a vehicle, so that no excess overflows


class Measure(NamedTuple):
    """Amounts or volumes, on routes."""

    per_unit: float
    sizes: np.ndarray  # int64 [side, customer]
    capacities: np.ndarray  # int64 [type]
    rooms: np.ndarray  # [type]: the same in the instance's unit

    def yardstick(self, usual: int) -> int:
        """The largest capacity, unless it dwarfs the usual type's. Any overload of that would then seem slight."""
        is_alike = self.capacities <= _DWARFS * self.capacities[usual]
        return int(self.capacities.max(where=is_alike, initial=self.capacities.max() // _MOST_YARDSTICKS))

    def with_sizes(self, sizes: np.ndarray) -> "Measure":
        whole = _rounded_up(sizes, self.per_unit)
        for room, capacity in zip(self.rooms, self.capacities, strict=True):  # a load that fits alone must still do so
            whole = np.where(exceeds(sizes, room), whole, np.minimum(whole, capacity))
        return self._replace(sizes=np.ascontiguousarray(whole))


def whole_loads(instance: Instance) -> tuple[Measure, np.ndarray, np.ndarray]:
    """With the customers' loads in all, and the hubs' capacities."""
    hubs = instance.hubs.capacity
    limited = exceeds(instance.capacity_used(instance.load.sum(axis=1)), hubs)
    loads = _measure(instance, WEIGHT, hubs[limited], instance.load.max() / 2**10)
    total = total_loads(instance, loads)
    hub_capacity = np.where(limited, _rounded_down(np.where(limited, hubs, 0), loads.per_unit), total.sum())
    return loads, total, hub_capacity


def total_loads(instance: Instance, loads: Measure) -> np.ndarray:
    """[side, customer], with the full trips."""
    with_trips = _rounded_up(instance.load, loads.per_unit)
    return np.ascontiguousarray(np.where(instance.full_trips > 0, with_trips, loads.sizes))


def needs_of(instance: Instance, total: np.ndarray) -> np.ndarray:
    """[side, customer]: what these total loads take of a hub's room."""
    return total if instance.capacity_rule == "separate" else np.tile(instance.capacity_used(total), (2, 1))


def whole_volumes(instance: Instance) -> Measure:
    return _measure(instance, BULK, np.zeros(0), 0)


def _measure(instance: Instance, measure: int, others: np.ndarray, largest: float) -> Measure:
    """The unit suits all periods and the other amounts too, and leaves room for the largest."""

    def most_on_board(sizes: np.ndarray) -> np.ndarray:
        return np.asarray(sizes.max(axis=0).sum() if instance.mixed_routes else sizes.sum(axis=1).max())

    sizes = instance.route_sizes[measure]
    types = np.minimum([vehicle.room[measure] for vehicle in instance.vehicles], everything := most_on_board(sizes))
    periods = instance.each_period()
    amounts = (np.append(one.route_sizes[measure], one.load if measure == WEIGHT else []) for one in periods)
    stated = np.concatenate([*(own[own > 0] for own in amounts), others, types])
    per_unit = per_load_for(stated, max(types.max(), sizes.max(), largest))
    in_all = most_on_board(_rounded_up(sizes, per_unit))
    capacities = np.where(types == everything, in_all, _rounded_down(types, per_unit)).clip(1)
    return Measure(per_unit, sizes, capacities, types).with_sizes(sizes)


def _rounded_up(amounts: np.ndarray, per_unit: float) -> np.ndarray:
    return np.asarray(np.ceil(amounts * per_unit * (1 - NOISE)), np.int64)


def _rounded_down(amounts: np.ndarray, per_unit: float) -> np.ndarray:
    return np.asarray(np.floor(amounts * per_unit * (1 + NOISE)), np.int64)
