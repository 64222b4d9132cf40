"""The terms of transport between hubs: whole trucks, and the hours of the night."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ....engine.tolerance import SLACK, overruns
from ....io.units import EMISSION, LENGTH, LOAD, MONEY, TIME
from ....schema import Amount, Positive
from .keys import SPEED, Key


class LineHaul(NamedTuple):
    """The trucks that run between hubs."""

    capacity: Annotated[float, Key(Positive, LOAD, setting="line_haul_capacity")]
    fixed_cost: Annotated[float, Key(Amount, MONEY, setting="line_haul_fixed_cost")] = 0.0
    distance_cost: Annotated[float, Key(Amount, f"{MONEY}/{LENGTH}", setting="line_haul_distance_cost")] = 1.0
    via: Annotated[bool, Key(bool, setting="line_haul_via")] = False
    emissions: Annotated[float, Key(Amount, f"{EMISSION}/{LENGTH}", setting="line_haul_emissions")] = 0.0
    round_trips: Annotated[bool, Key(bool, setting="line_haul_round_trips")] = False

    def trucks_for(self, load: np.ndarray) -> np.ndarray:
        return np.where(load > 0, np.maximum(np.ceil(load / self.capacity - SLACK), 1), 0)

    def cost_of_a_truck(self, distance: np.ndarray) -> np.ndarray:
        return self.fixed_cost + self.distance_cost * distance


class Overnight(NamedTuple):
    """The time that a flow has between its two hubs, or with a `spoke_speed` from door to door."""

    hours: Annotated[float, Key(Amount, TIME, setting="overnight_hours")]
    speed: Annotated[float, Key(Positive, SPEED, setting="overnight_speed")]
    sort_time: Annotated[float, Key(Amount, TIME)] = 0.0
    late_cost: Annotated[float, Key(Amount, f"{MONEY}/{LOAD}")] = 0.0
    spoke_speed: Annotated[float, Key(Positive, SPEED)] = math.inf

    @property
    def is_door_to_door(self) -> bool:
        return self.spoke_speed < math.inf

    @property
    def promise(self) -> str:
        """What "on time" means, in words."""
        return "from door to door" if self.is_door_to_door else "between hubs"

    def time_for(self, distance: np.ndarray, changes_trucks: np.ndarray | bool) -> np.ndarray:
        return np.asarray(distance / self.speed + self.sort_time * changes_trucks)

    def is_late(self, time: np.ndarray) -> np.ndarray:
        return overruns(time, self.hours)
