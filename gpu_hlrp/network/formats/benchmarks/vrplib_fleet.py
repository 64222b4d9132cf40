"""The vehicles of a VRPLIB file, as types. A number of theirs is a key for all, or a section with a line each."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ...model.instance import Vehicle, check_types
from ..fleets import Fleets, with_sizes
from .vrplib_text import Section, amount_in, count_in

_FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "delivery_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
}
_DEPOTS, _ALLOWED = "VEHICLES_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"
RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION"
FLEET_PARTS = {"VEHICLES", "DISTANCE", _DEPOTS, _ALLOWED, RELOADS, *_FIELDS, *(f"{key}_SECTION" for key in _FIELDS)}


class Fleet(NamedTuple):
    fleets: Fleets
    slots: tuple[tuple[int, int], ...]  # the type and the depot of each vehicle, if the file lists them one by one
    allowed: np.ndarray  # bool [node, type]


def read_fleet(
    keys: dict[str, str], sections: dict[str, Section], depots: np.ndarray, nodes: int, has_service: bool
) -> Fleet:
    if "CAPACITY" not in keys and "CAPACITY_SECTION" not in sections:
        raise InputError("the VRPLIB file has no CAPACITY")
    shared = {field: amount_in(keys, key, positive=_is_limit(field)) for key, field in _FIELDS.items() if key in keys}
    if "DISTANCE" in keys and (limit := amount_in(keys, "DISTANCE")):
        # In the files that have both, service counts towards this limit.
        field = "max_duration" if has_service else "max_distance"
        shared[field] = min(limit, shared.get(field, math.inf))
    shared["one_way"] = keys.get("TYPE") == "OVRP"
    count = count_in(keys, "VEHICLES") if "VEHICLES" in keys else None
    if not (listed := sorted(FLEET_PARTS & sections.keys())):
        vehicle = _vehicle(shared)._replace(per_hub=_share(count, len(depots)) if count else math.inf)
        return Fleet(Fleets((vehicle,)), (), np.ones((nodes, 1), bool))
    if count is None:
        raise InputError(f"{listed[0]} needs the key VEHICLES")
    columns = {
        field: _column(sections[f"{key}_SECTION"], count, field)
        for key, field in _FIELDS.items()
        if f"{key}_SECTION" in sections
    }
    homes = _homes(sections[_DEPOTS], count, depots) if _DEPOTS in sections else None
    if RELOADS in sections:
        columns["max_trips"] = _most_trips(sections[RELOADS], count, nodes, depots, homes)
    vehicles = [_vehicle(shared | {field: values[row] for field, values in columns.items()}) for row in range(count)]
    barred = _barred(sections[_ALLOWED], count, nodes, depots) if _ALLOWED in sections else [frozenset[int]()] * count
    each = list(zip(vehicles, barred, strict=True))
    numbers = {kind: number for number, kind in enumerate(dict.fromkeys(each))}
    check_types(len(numbers))
    kinds = [numbers[one] for one in each]
    slots = tuple(zip(kinds, homes or _in_turn(kinds, len(depots)), strict=True))
    types = [vehicle._replace(id=str(number + 1)) for (vehicle, _), number in numbers.items()]
    by_hub = {}
    for number, size in Counter(kinds).items():
        own = Counter(depot for kind, depot in slots if kind == number)
        by_hub[number] = own if homes else dict.fromkeys(range(len(depots)), _share(size, len(depots)))
    allowed = np.column_stack([~np.isin(np.arange(nodes), list(own)) for _, own in numbers])
    return Fleet(with_sizes(types, by_hub, len(depots)), slots, allowed)


def _barred(section: Section, count: int, nodes: int, depots: np.ndarray) -> list[frozenset[int]]:
    """For each vehicle, the customers' nodes that its line does not list."""
    section.check_rows(count, (), "vehicle")
    customers, barred = frozenset(range(nodes)) - {*depots.tolist()}, []
    for line, words in section.rows():
        barred.append(customers - {section.node_in(line, word, nodes) for word in words[1:]})
    return barred


def _most_trips(section: Section, count: int, nodes: int, depots: np.ndarray, homes: list[int] | None) -> list[float]:
    """A vehicle whose line names its depot has no limit, and the number of nodes is as good as none."""
    section.check_rows(count, (), "vehicle")
    if len(depots) > 1 and not homes:
        raise InputError(f"with several depots, {RELOADS} needs {_DEPOTS}")
    most = []
    for (line, words), home in zip(section.rows(), homes or [0] * count, strict=True):
        if any(section.node_in(line, word, nodes) != depots[home] for word in words[1:]):
            raise section.error(line, "not supported: a vehicle that reloads anywhere but at its own depot")
        most.append(float(nodes if words[1:] else 1))
    return most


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
    nodes = section.numbered(count, ("depot",), "vehicle")[:, 0] - section.first_node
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
