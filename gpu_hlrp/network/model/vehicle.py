"""A type of vehicle, and its keys."""

import math
from typing import NamedTuple


class Vehicle(NamedTuple):
    capacity: float
    fixed_cost: float = 0.0
    pickup_cost: float = 1.0
    delivery_cost: float = 1.0
    id: str = "1"
    speed: float = 1.0
    max_duration: float = math.inf
    max_distance: float = math.inf
    max_stops: float = math.inf
    per_hub: float = math.inf  # routes on each side

    @property
    def rates(self) -> tuple[float, float]:
        return self.pickup_cost, self.delivery_cost
