"""A network as our JSON and as tables."""

import math
from typing import Any

import numpy as np
from msgspec.structs import asdict

from ...errors import InputError
from ...io.instance_files import (
    coordinates,
    matrix_sheet,
    records_of,
    settings_sheet,
    sheet_from,
    site_labels,
    stated_distances,
    without_gaps,
)
from ...io.tables.sheets import Sheets
from ..model.hubs import HUB_KEYS
from ..model.instance import SIDE_NAMES, Instance
from ..model.keys import Key
from ..model.network import CUSTOMER_KEYS, DETOUR, SINGLE_KEYS
from ..model.vehicle import VEHICLE_KEYS
from .instance_json import FORMAT


def instance_document(instance: Instance) -> dict[str, Any]:
    matrices = {
        "distances": stated_distances(instance.geometry),
        "travel_times": instance.travel_times,
        "allocation_costs": instance.allocation_costs,
    }
    return {
        "format": FORMAT,
        **_settings(instance, matrices["distances"]),
        **_records(instance),
        "flows": _flows(instance) or None,
        **{key: matrix.tolist() for key, matrix in matrices.items() if matrix is not None},
    }


def instance_tables(instance: Instance) -> Sheets:
    distances = stated_distances(instance.geometry)
    sheets = {"settings": settings_sheet(_settings(instance, distances))}
    sheets |= {name: sheet_from(records) for name, records in _records(instance).items()}
    if flows := _flows(instance):
        sheets["flows"] = ("origin", "destination", "amount"), flows
    labels = site_labels({"hub": instance.hub_ids, "customer": instance.customer_ids})
    for name, matrix in (("distances", distances), ("travel_times", instance.travel_times)):
        if matrix is not None:
            sheets[name] = matrix_sheet("origin", labels, labels, matrix)
    if (costs := instance.allocation_costs) is not None:
        sheets["allocation_costs"] = matrix_sheet("customer", instance.customer_ids, instance.hub_ids, costs)
    return sheets


def _settings(instance: Instance, distances: np.ndarray | None) -> dict[str, Any]:
    settings = {"name": instance.name, **asdict(instance.units), **_values(instance, SINGLE_KEYS)}
    return settings if distances is None else settings | {DETOUR.name: None}  # the distances include it


def _values(owner: Any, keys: tuple[Key, ...]) -> dict[str, Any]:
    values = ((key, getattr(owner, key.field)) for key in keys)
    return {key.name: value for key, value in values if key.is_original or key.differs(value)}


def _columns(owner: Any, keys: tuple[Key, ...]) -> dict[str, np.ndarray | None]:
    return {key.name: getattr(owner, key.field) for key in keys}


def _records(instance: Instance) -> dict[str, list[dict[str, Any]]]:
    if instance.vehicle.capacity == math.inf:
        raise InputError("the vehicle has no capacity yet; give it one with what_if(vehicle_capacity=...)")
    hubs = {
        "id": instance.hub_ids,
        **coordinates(instance.geometry, slice(instance.hub_count)),
        **_columns(instance.hubs, HUB_KEYS),
        "window": instance.hubs.window,
    }
    windows = {} if instance.windows is None else dict(zip(SIDE_NAMES, instance.windows, strict=True))
    customers = {
        "id": instance.customer_ids,
        **coordinates(instance.geometry, slice(instance.hub_count, None)),
        **_columns(instance, CUSTOMER_KEYS),
        **{f"{side}_window": window for side, window in windows.items()},
    }
    return {
        "vehicles": [without_gaps({"id": one.id} | _values(one, VEHICLE_KEYS)) for one in instance.vehicles],
        "hubs": records_of(hubs),
        "customers": records_of(customers),
    }


def _flows(instance: Instance) -> list[tuple[str, str, float]]:
    ids = np.array(instance.customer_ids, object)
    flows = instance.flows
    return list(zip(ids[flows.origin], ids[flows.destination], flows.amount.tolist(), strict=True))
