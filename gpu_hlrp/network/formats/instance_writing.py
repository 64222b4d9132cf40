"""A network as our JSON and as tables."""

import math
from itertools import compress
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
from ..model.instance import ALWAYS, SIDE_NAMES, Flows, Instance
from ..model.instance.groups import GROUPS, Group
from ..model.instance.hubs import HUB_KEYS
from ..model.instance.keys import Key
from ..model.instance.network import CUSTOMER_KEYS, DETOUR, ORDER_KEYS, SINGLE_KEYS
from ..model.instance.periods import Orders, Period
from ..model.instance.vehicle import VEHICLE_KEYS
from .echelon_writing import echelon_document, echelon_tables, size_records, whole_travel_times
from .fleets import sizes_by_hub
from .json.instance_json import FORMAT
from .tables.vehicle_tables import NO_TYPE


def instance_document(instance: Instance) -> dict[str, Any]:
    matrices = {
        "distances": stated_distances(instance.whole_geometry),
        "travel_times": whole_travel_times(instance),
        "allocation_costs": instance.allocation_costs,
    }
    records = _records(instance)
    for number, hub in enumerate(records["hubs"]):
        hub |= without_gaps({"sizes": size_records(instance.hubs, number) or None})
    return {
        "format": FORMAT,
        **_settings(instance, matrices["distances"]),
        **{group.field: _values(record, group.keys) for group, record in _groups(instance)},
        **records,
        **echelon_document(instance),
        "flows": _flows(instance, instance.flows) or None,
        "periods": [_period(instance, period) for period in instance.periods] or None,
        **{key: matrix.tolist() for key, matrix in matrices.items() if matrix is not None},
    }


def instance_tables(instance: Instance) -> Sheets:
    distances = stated_distances(instance.whole_geometry)
    grouped = {key.setting: getattr(record, key.field) for group, record in _groups(instance) for key in group.keys}
    sheets = {"settings": settings_sheet(_settings(instance, distances) | grouped)}
    records = _records(instance)
    records["vehicles"] = [row for vehicle in records["vehicles"] for row in _rows_by_hub(vehicle)]
    for customer in (one for one in records["customers"] if "vehicles" in one):
        customer["vehicles"] = _in_one_cell(customer["vehicles"])
    sheets |= {name: sheet_from(own) for name, own in records.items()}
    sheets |= echelon_tables(instance) | _load_tables(instance)
    labels = site_labels({"hub": instance.hub_ids, "customer": instance.customer_ids, "source": instance.source_ids})
    for name, matrix in (("distances", distances), ("travel_times", whole_travel_times(instance))):
        if matrix is not None:
            sheets[name] = matrix_sheet("origin", labels, labels, matrix)
    if (costs := instance.allocation_costs) is not None:
        sheets["allocation_costs"] = matrix_sheet("customer", instance.customer_ids, instance.hub_ids, costs)
    return sheets


def _load_tables(instance: Instance) -> Sheets:
    """A flow with no period is the instance's own. A period with no loads has an order for nothing."""
    lists = [(None, instance.flows), *((period.id, period.flows) for period in instance.periods)]
    has_volumes = any(flows.volume is not None for _, flows in lists)
    headings = ("origin", "destination", "amount", *["volume"] * has_volumes)
    sheets: Sheets = {}
    if not instance.periods:
        return {"flows": (headings, _flows(instance, instance.flows))} if instance.flow_count else {}
    if rows := [(name, *(*row, 0)[: len(headings)]) for name, flows in lists for row in _flows(instance, flows)]:
        sheets["flows"] = ("period", *headings), rows
    orders = [
        {"period": period.id, "customer": order.pop("id"), **order}
        for period in instance.periods
        if period.orders is not None
        for order in _orders(instance, period.orders) or [{"id": instance.customer_ids[0]}]
    ]
    if orders:
        columns, cells = sheet_from(orders)
        sheets["orders"] = (columns, cells) if columns[2:] else ([*columns, "demand"], [[*row, None] for row in cells])
    return sheets | {"periods": (Period._fields[:3], [period[:3] for period in instance.periods])}


def _groups(instance: Instance) -> list[tuple[Group, Any]]:
    return [(group, record) for group in GROUPS if (record := getattr(instance, group.field)) is not None]


def _period(instance: Instance, period: Period) -> dict[str, Any]:
    record: dict[str, Any] = {"id": period.id, "weight": period.weight}
    record |= {} if period.flow_scale == 1 else {"flow_scale": period.flow_scale}
    if period.orders is not None:
        record |= {"customers": _orders(instance, period.orders), "flows": _flows(instance, period.flows) or None}
    return without_gaps(record)


def _orders(instance: Instance, orders: Orders) -> list[dict[str, Any]]:
    ids = [instance.customer_ids[customer] for customer in orders.customer.tolist()]
    return records_of({"id": ids} | {key.name: sizes for key, sizes in zip(ORDER_KEYS, orders.sizes, strict=True)})


def _rows_by_hub(vehicle: dict[str, Any]) -> list[dict[str, Any]]:
    if not isinstance(sizes := vehicle.get("per_hub"), dict):
        return [vehicle]
    no_limit = "unlimited" if "count" in vehicle else None  # beside a hub, a count alone would pass for its per_hub
    return [vehicle | {"hub": hub, "per_hub": no_limit if size is None else size} for hub, size in sizes.items()]


def _in_one_cell(types: list[str]) -> str:
    for name in (name for name in types if "," in name and types[1:]):
        raise InputError(f"the vehicle {name!r} would not be read back from a list with commas; write .json")
    return ",".join(types) or NO_TYPE


def _settings(instance: Instance, distances: np.ndarray | None) -> dict[str, Any]:
    settings = {"name": instance.name, **asdict(instance.units), **_values(instance, SINGLE_KEYS)}
    settings |= {name: settings[name] or None for name in ("inbound_cost", "closing_elsewhere")}  # few have them
    return settings if distances is None else settings | {DETOUR.name: None}  # the distances include it


def _values(owner: Any, keys: tuple[Key, ...]) -> dict[str, Any]:
    return {key.name: getattr(owner, key.field) for key in keys}


def _records(instance: Instance) -> dict[str, list[dict[str, Any]]]:
    if instance.vehicle.capacity == math.inf:
        raise InputError("the vehicle has no capacity yet; give it one with what_if(vehicle_capacity=...)")
    hubs = {
        "id": instance.hub_ids,
        **coordinates(instance.geometry, slice(instance.hub_count)),
        **_values(instance.hubs, HUB_KEYS),
        "window": instance.hubs.window,
    }
    windows = {} if instance.windows is None else dict(zip(SIDE_NAMES, instance.windows, strict=True))
    customers: dict[str, Any] = {
        "id": instance.customer_ids,
        **coordinates(instance.geometry, slice(instance.hub_count, None)),
        **_values(instance, CUSTOMER_KEYS),
        **{f"{side}_window": window for side, window in windows.items()},
    }
    types = [vehicle.id for vehicle in instance.vehicles]
    if instance.allowed_types is not None:
        customers["vehicles"] = [None if all(own) else [*compress(types, own)] for own in instance.allowed_types]
    return {
        "vehicles": [_vehicle(instance, number) for number in range(len(types))],
        "hubs": records_of(hubs),
        "customers": records_of(customers),
    }


def _vehicle(instance: Instance, number: int) -> dict[str, Any]:
    vehicle, sizes = instance.vehicles[number], sizes_by_hub(instance, number)
    per_hub: Any = instance.fleets[0, number].item() if sizes is None else sizes
    speed = None if vehicle.speed == 1 else vehicle.speed  # written out, it would pass for one that the user gave
    day = {
        "max_trips": vehicle.max_trips if vehicle.max_trips > 1 else None,
        "reload_time": vehicle.reload_time or None,
    }
    day |= {} if vehicle.window == ALWAYS else records_of({"window": np.array([vehicle.window])})[0]
    return without_gaps(
        {"id": vehicle.id} | _values(vehicle, VEHICLE_KEYS) | {"per_hub": per_hub, "speed": speed} | day
    )


def _flows(instance: Instance, flows: Flows) -> list[tuple[Any, ...]]:
    ids = np.array(instance.customer_ids, object)
    sizes = (size.tolist() for size in (flows.amount, flows.volume) if size is not None)
    return list(zip(ids[flows.origin], ids[flows.destination], *sizes, strict=True))
