"""Presets, with the trucks and periods that none of them has."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from gpu_hlrp.network.model.instance.line_haul import LineHaul
from gpu_hlrp.network.model.instance.periods import Period
from gpu_hlrp.presets import preset
from gpu_hlrp.recipes import preset as recipe_of

_WEEK = 1.0, 0.9, 0.8, 0.85, 0.95, 0.5, 0.3  # of the preset's flows, so that its hubs still have room
_TRUCKS_FULL = 4  # between two hubs, about


class Case(NamedTuple):
    preset: str
    changes: Mapping[str, Any] = {}
    has_trucks: bool = False
    has_periods: bool = False

    @property
    def customers(self) -> int:
        return int(self.changes.get("customers") or recipe_of(self.preset).customers)

    def instance(self) -> Any:
        instance: Any = preset(self.preset, **self.changes)
        if self.has_trucks:
            capacity = instance.flows.amount.sum() / instance.open_hubs**2 / _TRUCKS_FULL
            truck = LineHaul(capacity, distance_cost=capacity * instance.transfer_cost)
            instance = replace(instance, line_haul=truck, transfer_cost=0.0)
        if self.has_periods:
            days = (Period(f"day {number + 1}", flow_scale=scale) for number, scale in enumerate(_WEEK))
            instance = replace(instance, periods=tuple(days))
        return instance
