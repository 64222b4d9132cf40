"""The text format of Cordeau, Gendreau and Laporte, for routing from several depots."""

import math
from dataclasses import replace

import numpy as np

from ....errors import InputError
from ...model.instance import Instance, Vehicle, check_size, ends_too_soon
from .location_routing import multi_depot
from .number_lines import NumberLines

_TYPES = "VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW"
_COLUMNS = "id", "x", "y", "service time", "demand"


def read_cordeau(lines: NumberLines, name: str) -> Instance:
    kind = lines.whole("the type of problem", most=len(_TYPES) - 1)
    if not _TYPES[kind].startswith("MD"):
        raise lines.error(f"not supported: Cordeau's type {kind} ({_TYPES[kind]}); types 2 and 6 have several depots")
    fleet = lines.whole("the number of vehicles")
    customer_count, depot_count = lines.whole("the number of customers"), lines.whole("the number of depots")
    check_size(depot_count, customer_count)
    limits = lines.table(depot_count, "depot", ("longest duration", "vehicle capacity"))
    for depot in np.flatnonzero((limits != limits[0]).any(axis=1)):
        raise InputError(f"not supported: depot {depot + 1} has another duration or vehicle capacity than depot 1")
    has_windows = _TYPES[kind].endswith("TW")
    customers = _sites(lines, customer_count, "customer", has_windows)
    depots = _sites(lines, depot_count, "depot", has_windows)
    lines.finish()
    duration, capacity = limits[0].tolist()
    vehicle = Vehicle(capacity, max_duration=duration or math.inf, per_hub=fleet)
    instance = multi_depot(name, depots[:, 1:3], customers[:, [1, 2, 4]], vehicle)
    if has_windows:
        hubs = instance.hubs._replace(window=depots[:, -2:])
        instance = replace(instance, hubs=hubs, windows=np.array([customers[:, -2:]] * 2))
    return replace(instance, service_time=customers[:, 3] if customers[:, 3].any() else None)


def _sites(lines: NumberLines, count: int, kind: str, has_windows: bool) -> np.ndarray:
    if not has_windows:
        return lines.table(count, kind, _COLUMNS if kind == "customer" else _COLUMNS[:3])
    rows = []
    for number in range(1, count + 1):
        # The window ends the line, after a list of any length that only periodic problems need.
        skipped = ("visit pattern",) * (lines.width_of_next() - len(_COLUMNS) - 2)
        row = lines.line(f"{kind} {number}", (*_COLUMNS, *skipped, "window's start", "window's end"))
        if row[-2] > row[-1]:
            raise lines.error(f"{kind} {number}: {ends_too_soon(*row[-2:])}")
        rows.append([*row[: len(_COLUMNS)], *row[-2:]])
    return np.array(rows)
