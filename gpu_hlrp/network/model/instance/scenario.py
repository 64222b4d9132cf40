"""What-if changes to a network."""

import re
import unicodedata
import warnings
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from msgspec import defstruct

from ....errors import InfeasibleError, InputError, InputWarning, suggestion
from ....geometry import lacks_road
from ....schema import Positive, Record, validated
from . import Instance
from .conflicts import check_conflicts, idle_keys
from .groups import GROUPS
from .hubs import HUB_KEYS, SIZE_KEYS
from .keys import Key, by_field
from .network import CUSTOMER_KEYS, DETOUR, SETTINGS, SINGLE_KEYS
from .vehicle import VEHICLE_KEYS

Ids = str | int | list[str | int] | None

_FORCING = "force_open", "force_shut"
_KINDS: dict[str, Any] = {
    # The first keys keep their places, since a plan lists its scenario in this order.
    **dict.fromkeys(("open_hubs", "hub_fixed_cost", "hub_capacity", "vehicle_capacity", "transfer_cost")),
    "flow_scale": Positive,
    **dict.fromkeys(_FORCING, Ids),
    **{name: key.kind if key.scenario is True else key.scenario for name, key in SETTINGS.items() if key.scenario},
}
_Fields: Any = defstruct("_Fields", [(name, kind | None, None) for name, kind in _KINDS.items()], bases=(Record,))


class Scenario(_Fields):
    """A setting left at None keeps the instance's own value. One for hubs or vehicles holds for all of them."""

    def changes(self) -> dict[str, Any]:
        return {key: value for key in self.__struct_fields__ if (value := getattr(self, key)) is not None}

    def applied_to(self, instance: Instance) -> Instance:
        if not (changes := self.changes()):
            return instance
        for key in set(_FORCING) & set(changes):
            changes[key] = list(compress(instance.hub_ids, _marked(instance.hub_ids, key, changes[key])))
        return self._with_numbers(self._with_forced_hubs(instance)).noting(changes)

    def _with_forced_hubs(self, instance: Instance) -> Instance:
        """A hub that is shut is no candidate any more."""
        opened, shut = (_marked(instance.hub_ids, key, getattr(self, key)) for key in _FORCING)
        for hub in np.flatnonzero(opened & shut).tolist():
            raise InputError(f"scenario: hub {instance.hub_ids[hub]} is forced both open and shut")
        if shut.all():
            raise InfeasibleError(f"{instance.name} has no feasible plan: every hub is forced shut")
        forced = replace(instance, hubs=instance.hubs._replace(required=instance.hubs.required | opened))
        return forced.subset(hubs=np.flatnonzero(~shut)) if shut.any() else forced

    def _with_numbers(self, instance: Instance) -> Instance:
        if self.speed is not None and instance.travel_times is not None:
            raise InputError("scenario.speed: it would change nothing, since the instance has travel_times")
        if self.detour_factor is not None and instance.geometry.matrix is not None:
            raise InputError("scenario.detour_factor: it would change nothing, since the instance has distances")
        given = self.changes()
        _check_against_sizes(instance, given)
        changes = by_field(SINGLE_KEYS, given) | _for_all(CUSTOMER_KEYS, given, instance.customer_count)
        geometry = instance.geometry.with_detour(changes.pop(DETOUR.field, instance.detour_factor))
        hubs = instance.hubs._replace(**_for_all(HUB_KEYS, given, instance.hub_count))
        vehicles = tuple(vehicle._replace(**by_field(VEHICLE_KEYS, given)) for vehicle in instance.vehicles)
        changes |= {} if self.per_hub is None else {"fleet_sizes": None}
        changes |= {one.field: one.changed(getattr(instance, one.field), given, "scenario.") for one in GROUPS}
        changed = replace(instance, geometry=geometry, hubs=hubs, vehicles=vehicles, **changes)
        check_conflicts(changed)
        for key, remark in idle_keys(changed).items():
            if any(name.startswith(key) for name in given):
                warnings.warn(f"scenario.{remark}", InputWarning, stacklevel=2)
        if any(name.startswith("trunk") for name in given) and _lacks_all_roads_for_tours(changed):
            remark = "each trunk has one stop, since the distances have no road between any two hubs"
            warnings.warn(f"scenario: {remark}", InputWarning, stacklevel=2)
        return changed if self.flow_scale is None else changed.scaled(self.flow_scale)


def _lacks_all_roads_for_tours(instance: Instance) -> bool:
    """A table of distances may leave those out while no plan can use them."""
    if not instance.has_trunk_tours or (hubs := instance.hub_count) < 2:
        return False
    origin, destination = np.nonzero(~np.eye(hubs, dtype=bool))
    return bool(lacks_road(instance.geometry.matrix, origin, destination).all())


def _check_against_sizes(instance: Instance, given: dict[str, Any]) -> None:
    for key in (key for key in SIZE_KEYS if key.setting in given):
        for hub in range(instance.hub_count):
            if not instance.hubs.uses_its_own(hub, key.field):
                cause = f"whose sizes each have their own {key.name}"
                raise InputError(f"scenario.{key.setting}: it would not change {instance.site_name(hub)}, {cause}")


def _for_all(keys: tuple[Key, ...], given: dict[str, Any], count: int) -> dict[str, Any]:
    return {field: np.full(count, value) for field, value in by_field(keys, given).items()}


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
