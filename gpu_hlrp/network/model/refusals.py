"""What keeps a solver from taking an instance. No key is ever ignored."""

import math
from collections.abc import Iterable

import numpy as np

from ...errors import InputError
from ...geometry import lacks_road
from .instance import SIDE_NAMES, SIDES, Instance

_HONOURS_ALL = "eea_plus"


def check_solver(instance: Instance, solver: str) -> None:
    if solver == _HONOURS_ALL:
        _check_capacity(instance)
        return
    check_plain(instance, f"solver={solver}")
    if solver != "milp":
        _refuse(f"solver={solver}", _unseen_missing_roads(instance))


def check_plain(instance: Instance, who: str) -> None:
    """For all that know one type of vehicle, and no limit on a route but its load."""
    _check_capacity(instance)
    _refuse(who, instance.route_rules)


def _refuse(who: str, keys: Iterable[str]) -> None:
    if named := ", ".join(keys):
        raise InputError(f"{who} cannot honour {named}; use solver={_HONOURS_ALL}")


def _unseen_missing_roads(instance: Instance) -> list[str]:
    """The papers' heuristics avoid a missing road only because driving that far is dear."""
    if not instance.has_missing_roads:
        return []
    sites = np.arange(instance.hub_count + instance.customer_count)
    for side in SIDES:
        is_free = not instance.vehicle.rates[side]
        ends = sites[np.append(np.ones(instance.hub_count, bool), instance.visited[side])]
        for stop in ends[instance.hub_count :] if is_free or instance.travel_times is not None else ():
            for leg in (stop, ends), (ends, stop):
                if (instance.lacks_road(*leg) & (is_free | ~lacks_road(instance.geometry.matrix, *leg))).any():
                    where = f"at a {SIDE_NAMES[side]}_cost of 0" if is_free else "that only travel_times marks"
                    return [f"missing roads {where}"]
    return []


def _check_capacity(instance: Instance) -> None:
    if instance.vehicle.capacity == math.inf:
        raise InputError(
            f"{instance.name} does not say what a vehicle carries: add scenario.vehicle_capacity=AMOUNT or the setting "
            "vehicle_capacity. Its hubs are free, unless open_hubs or hub_fixed_cost is given in the same way"
        )
