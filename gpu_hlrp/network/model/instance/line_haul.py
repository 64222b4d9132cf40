"""The terms of transport between hubs: whole trucks, and the hours of the night."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np

from ....engine.tolerance import SLACK, overruns
from ....errors import InputError
from ....io.units import EMISSION, LENGTH, LOAD, MONEY, TIME
from ....schema import Amount, Positive
from .keys import SPEED, Key, by_field, declared


class LineHaul(NamedTuple):
    """The trucks that run between hubs."""

    capacity: Annotated[float, Key(Positive, LOAD, setting="line_haul_capacity")]
    fixed_cost: Annotated[float, Key(Amount, MONEY, setting="line_haul_fixed_cost")] = 0.0
    distance_cost: Annotated[float, Key(Amount, f"{MONEY}/{LENGTH}", setting="line_haul_distance_cost")] = 1.0
    via: Annotated[bool, Key(bool, setting="line_haul_via")] = False
    emissions: Annotated[float, Key(Amount, f"{EMISSION}/{LENGTH}", setting="line_haul_emissions")] = 0.0

    def trucks_for(self, load: np.ndarray) -> np.ndarray:
        return np.where(load > 0, np.maximum(np.ceil(load / self.capacity - SLACK), 1), 0)

    def cost_of_a_truck(self, distance: np.ndarray) -> np.ndarray:
        return self.fixed_cost + self.distance_cost * distance


class Overnight(NamedTuple):
    """The time that a flow has between its two hubs."""

    hours: Annotated[float, Key(Amount, TIME, setting="overnight_hours")]
    speed: Annotated[float, Key(Positive, SPEED, setting="overnight_speed")]
    sort_time: Annotated[float, Key(Amount, TIME)] = 0.0
    late_cost: Annotated[float, Key(Amount, f"{MONEY}/{LOAD}")] = 0.0

    def time_for(self, distance: np.ndarray, changes_trucks: np.ndarray | bool) -> np.ndarray:
        return np.asarray(distance / self.speed + self.sort_time * changes_trucks)

    def is_late(self, distance: np.ndarray, changes_trucks: np.ndarray | bool) -> np.ndarray:
        return overruns(self.time_for(distance, changes_trucks), self.hours)


class Group(NamedTuple):
    """Keys that an instance has together or not at all. In JSON they are a record, and elsewhere single settings."""

    field: str
    kind: Any
    keys: tuple[Key, ...]

    def changed(self, old: Any, settings: Mapping[str, Any], prefix: str = "") -> Any:
        """The record with those of the settings that are its own. `prefix` is theirs in a message."""
        given = by_field(self.keys, settings)
        if old is not None:
            return old._replace(**given)
        stated = [key.setting for key in self.keys if key.differs(given.get(key.field))]
        if stated and (missing := [key.setting for key in self.keys if key.is_required and key.field not in given]):
            raise InputError(f"{prefix}{stated[0]}: it needs {' and '.join(prefix + name for name in missing)} too")
        return self.kind(**given) if stated else None


GROUPS = Group("line_haul", LineHaul, declared(LineHaul)), Group("overnight", Overnight, declared(Overnight))
GROUP_KEYS = tuple(key for group in GROUPS for key in group.keys)
