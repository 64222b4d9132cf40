"""What-if changes to a network."""

import re
import unicodedata
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ...errors import InfeasibleError, InputError, suggestion
from ...schema import Amount, Count, Positive, Record, validated
from .instance import Hubs, Instance

Ids = str | int | list[str | int] | None

_VEHICLE_KEYS = "vehicle_capacity", "speed", "max_duration", "max_distance", "max_stops", "per_hub"
_HUB_KEYS = "force_open", "force_shut"
_INSTANCE_KEYS = "open_hubs", "transfer_cost", "max_hub_distance", "full_loads"


class Scenario(Record, frozen=True):
    """A setting left at None keeps the instance's own value. One for hubs or vehicles holds for all of them."""

    open_hubs: Count | None = None
    hub_fixed_cost: Amount | None = None
    hub_capacity: Amount | None = None
    vehicle_capacity: Positive | None = None
    transfer_cost: Amount | None = None
    flow_scale: Positive | None = None
    force_open: Ids = None
    force_shut: Ids = None
    speed: Positive | None = None
    max_duration: Positive | None = None
    max_distance: Positive | None = None
    max_stops: Count | None = None
    per_hub: Count | None = None
    detour_factor: Positive | None = None
    max_hub_distance: Positive | None = None
    full_loads: bool | None = None

    def changes(self) -> dict[str, Any]:
        return {key: value for key in self.__struct_fields__ if (value := getattr(self, key)) is not None}

    def applied_to(self, instance: Instance) -> Instance:
        if not (changes := self.changes()):
            return instance
        for key in set(_HUB_KEYS) & set(changes):
            changes[key] = list(compress(instance.hub_ids, _marked(instance.hub_ids, key, changes[key])))
        return self._with_numbers(self._with_forced_hubs(instance)).noting(changes)

    def _with_forced_hubs(self, instance: Instance) -> Instance:
        """A hub that is shut is no candidate any more."""
        opened, shut = (_marked(instance.hub_ids, key, getattr(self, key)) for key in _HUB_KEYS)
        for hub in np.flatnonzero(opened & shut).tolist():
            raise InputError(f"scenario: hub {instance.hub_ids[hub]} is forced both open and shut")
        if shut.all():
            raise InfeasibleError(f"{instance.name} has no feasible plan: every hub is forced shut")
        hubs = instance.hubs._replace(required=instance.hubs.required | opened)
        if not shut.any():
            return replace(instance, hubs=hubs)
        columns: list[Any] = [None if column is None else column[~shut] for column in hubs[1:]]
        return replace(
            instance.with_sites(np.flatnonzero(np.append(~shut, np.ones(instance.customer_count, bool)))),
            hubs=Hubs(tuple(compress(hubs.ids, ~shut)), *columns),
            allocation_costs=None if instance.allocation_costs is None else instance.allocation_costs[:, ~shut],
        )

    def _with_numbers(self, instance: Instance) -> Instance:
        given = self.changes()
        changes = {key: given[key] for key in _INSTANCE_KEYS if key in given}
        hubs = instance.hubs
        if self.hub_fixed_cost is not None:
            hubs = hubs._replace(fixed_cost=np.full(instance.hub_count, self.hub_fixed_cost))
        if self.hub_capacity is not None:
            hubs = hubs._replace(capacity=np.full(instance.hub_count, self.hub_capacity))
        if self.flow_scale is not None:
            changes["flows"] = instance.flows._replace(amount=instance.flows.amount * self.flow_scale)
            changes["demand"] = instance.demand * self.flow_scale
            changes["supply"] = None if instance.supply is None else instance.supply * self.flow_scale
        if self.speed is not None and instance.travel_times is not None:
            raise InputError("scenario.speed: it would change nothing, since the instance has travel_times")
        if self.detour_factor is not None:
            if instance.geometry.matrix is not None:
                raise InputError("scenario.detour_factor: it would change nothing, since the instance has distances")
            changes["geometry"] = instance.geometry._replace(detour=self.detour_factor)
        numbers = {key.removeprefix("vehicle_"): given[key] for key in _VEHICLE_KEYS if key in given}
        vehicles = tuple(vehicle._replace(**numbers) for vehicle in instance.vehicles)
        return replace(instance, hubs=hubs, vehicles=vehicles, **changes)


def what_if(instance: Instance, changes: dict[str, Any]) -> Instance:
    return validated(changes, Scenario, "scenario").applied_to(instance)


def _marked(ids: tuple[str, ...], key: str, wanted: Ids) -> np.ndarray:
    """Text is one id if there is such a hub, and otherwise a list such as `[Lyon,Metz]`."""
    if isinstance(wanted, list) or wanted is None:
        names = list(map(str, wanted or []))
    elif (text := unicodedata.normalize("NFC", str(wanted))) in ids or wanted in ids:
        names = [text if text in ids else str(wanted)]
    else:
        parts = re.findall(r"""\s*(?:'([^']*)'|"([^"]*)"|([^,]+))""", re.sub(r"^\[(.*)\]$", r"\1", text))
        names = ["".join(part).strip() for part in parts]
    for name in names:
        if name not in ids:
            raise InputError(f"scenario.{key}: unknown hub {name!r}{suggestion(name, ids)}")
    return np.array([hub in names for hub in ids])
