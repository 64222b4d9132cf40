"""What-if changes to a cross-dock."""

from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...schema import Positive, Record, validated
from .instance import CrossDock


class Scenario(Record, frozen=True):
    vehicle_capacity: Positive | None = None
    flow_scale: Positive | None = None


def what_if(dock: CrossDock, changes: dict[str, Any]) -> CrossDock:
    changes = {key: value for key, value in changes.items() if value is not None}
    for key in sorted(set(changes) - set(Scenario.__struct_fields__)):
        raise InputError(f"scenario.{key} is for hub networks; a cross-dock takes vehicle_capacity and flow_scale")
    scenario = validated(changes, Scenario, "scenario")
    capacity = scenario.vehicle_capacity or dock.capacity
    changed = replace(dock, capacity=capacity, amount=dock.amount * (scenario.flow_scale or 1))
    return changed.noting({key: getattr(scenario, key) for key in changes})
