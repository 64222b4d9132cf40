"""The vehicles of a VRPLIB file, as types. A number of theirs is a key for all, or a section with a line each."""

import math
from collections import Counter

import numpy as np

from ...errors import InputError
from ..model.instance import Vehicle, check_types
from .vrplib_text import Section, amount_in, count_in

_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "delivery_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
_DEPOTS = "VEHICLES_DEPOT_SECTION"
FLEET_PARTS = {"VEHICLES", "DISTANCE", _DEPOTS, *_FIELDS, *(f"{key}_SECTION" for key in _FIELDS)}

Slots = tuple[tuple[int, int], ...]  # the type and the depot of each vehicle


def read_fleet(
    keys: dict[str, str], sections: dict[str, Section], depots: np.ndarray, has_service: bool
) -> tuple[tuple[Vehicle, ...], Slots]:
    """There are slots only if the file lists its vehicles one by one."""
    if "CAPACITY" not in keys and "CAPACITY_SECTION" not in sections:
        raise InputError("the VRPLIB file has no CAPACITY")
    shared = {field: amount_in(keys, key, positive=_is_limit(field)) for key, field in _FIELDS.items() if key in keys}
    if "DISTANCE" in keys and (limit := amount_in(keys, "DISTANCE")):
        # In the files that have both, service counts towards this limit.
        field = "max_duration" if has_service else "max_distance"
        shared[field] = min(limit, shared.get(field, math.inf))
    count = count_in(keys, "VEHICLES") if "VEHICLES" in keys else None
    if not (listed := sorted(FLEET_PARTS & sections.keys())):
        return (_vehicle(shared)._replace(per_hub=_share(count, len(depots)) if count else math.inf),), ()
    if count is None:
        raise InputError(f"{listed[0]} needs the key VEHICLES")
    columns = {
        field: _column(sections[f"{key}_SECTION"], count, field)
        for key, field in _FIELDS.items()
        if f"{key}_SECTION" in sections
    }
    homes = _homes(sections[_DEPOTS], count, depots) if _DEPOTS in sections else None
    each = [_vehicle(shared | {field: values[row] for field, values in columns.items()}) for row in range(count)]
    sizes = Counter(each)
    check_types(len(sizes))
    numbers = {vehicle: number for number, vehicle in enumerate(sizes)}
    kinds = [numbers[vehicle] for vehicle in each]
    slots = tuple(zip(kinds, homes or _in_turn(kinds, len(depots)), strict=True))
    if homes and any(count * len(depots) != sizes[list(sizes)[kind]] for (kind, _), count in Counter(slots).items()):
        raise InputError(f"not supported: a {_DEPOTS} that gives the depots different fleets")
    types = (one._replace(id=str(numbers[one] + 1), per_hub=_share(size, len(depots))) for one, size in sizes.items())
    return tuple(types), slots


def _is_limit(field: str) -> bool:
    return not field.endswith("cost")


def _vehicle(numbers: dict[str, float]) -> Vehicle:
    return Vehicle(0.0)._replace(**numbers)  # type: ignore[arg-type]


def _share(count: int, depots: int) -> int:
    if count < depots:
        raise InputError(f"not supported: VEHICLES with only {count} of a kind for {depots} depots to share")
    return count // depots


def _column(section: Section, count: int, field: str) -> list[float]:
    values = section.numbered(count, (field.replace("_", " "),), "vehicle")[:, 0]
    if _is_limit(field) and not values.all():
        raise InputError(f"{section.name}: the value of vehicle {values.argmin() + 1} must be above 0")
    return list(values.tolist())


def _homes(section: Section, count: int, depots: np.ndarray) -> list[int]:
    nodes = section.numbered(count, ("depot",), "vehicle")[:, 0] - 1
    for vehicle in np.flatnonzero(~np.isin(nodes, depots)):
        raise InputError(f"{section.name}: node {nodes[vehicle] + 1:g}, of vehicle {vehicle + 1}, is no depot")
    return list(np.searchsorted(depots, nodes).tolist())


def _in_turn(kinds: list[int], depots: int) -> list[int]:
    dealt = Counter[int]()
    homes = []
    for kind in kinds:
        homes.append(dealt[kind] % depots)
        dealt[kind] += 1
    return homes
