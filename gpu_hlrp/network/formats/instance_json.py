"""Our own instance format."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
from msgspec import UNSET, Raw, UnsetType
from msgspec.structs import asdict

from ...errors import InputError
from ...geometry import NO_ROAD
from ...io.faults import refuse
from ...io.ids import unknown
from ...io.json_parts import NULL, Place, check_format, geometry_of, id_text, index_of, matrix_in, mirrored
from ...io.json_text import decode, decode_rows, with_nulls
from ...schema import Amount, FileCount, FileId, FileWhole, Positive, Record, Units
from ..model.candidates import with_own_sites
from ..model.instance import (
    ALWAYS,
    NO_FLOWS,
    Flows,
    Hubs,
    Instance,
    Vehicle,
    check_size,
    check_types,
    ends_too_soon,
)
from ..model.network import CapacityRule
from .flow_ends import hub_as_flow_end

FORMAT = "gpu-hlrp/instance/1"

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,30}")
_Flow = tuple[FileId, FileId, Amount]
_Window = tuple[Amount | None, Amount | None] | None


class _Site(Place, frozen=True, kw_only=True):
    id: FileId


class _Hub(_Site, frozen=True, kw_only=True):
    fixed_cost: Amount | UnsetType = UNSET
    capacity: Amount | None = None
    handling_cost: Amount = 0.0
    required: bool = False
    window: _Window = None


class _Customer(_Site, frozen=True, kw_only=True):
    demand: Amount | None = None
    supply: Amount | None = None
    service_time: Amount | None = None
    pickup_window: _Window = None
    delivery_window: _Window = None


class _Vehicle(Record, frozen=True):
    capacity: Positive
    fixed_cost: Amount = 0.0
    pickup_cost: Amount = 1.0
    delivery_cost: Amount = 1.0
    id: FileId | None = None
    speed: Positive | None = None
    max_duration: Positive | None = None
    max_distance: Positive | None = None
    max_stops: FileCount | None = None
    per_hub: FileWhole | None = None


class _Document(Units, frozen=True):
    customers: list[_Customer]
    hubs: list[_Hub] | None = None
    vehicle: _Vehicle | None = None
    vehicles: list[_Vehicle] | None = None
    format: str = FORMAT
    name: str | None = None
    flows: Raw = NULL
    transfer_cost: Amount = 0.0
    open_hubs: FileCount | None = None
    hub_capacity_rule: CapacityRule = "combined"
    distances: Raw = NULL
    allocation_costs: Raw = NULL
    travel_times: Raw = NULL
    detour_factor: Positive | None = None
    max_hub_distance: Positive | None = None
    full_loads: bool | None = None
    hub_fixed_cost: Amount | None = None
    hub_capacity: Amount | None = None


def read_instance_json(content: bytes, name: str) -> Instance:
    check_format(content, FORMAT)
    document = decode(content, _Document, {"flows": _Flow})
    hubs, customers = document.hubs or [], document.customers
    check_size(
        1 if document.hubs is None else len(hubs),
        len(customers),
        has_distances=document.distances != NULL or document.travel_times != NULL,
        has_allocation_costs=document.allocation_costs != NULL,
    )
    vehicles = _vehicles(document)
    customer_index = index_of(customers, "customers")
    sites = len(hubs) + len(customers)
    candidates = len(hubs or customers)
    hub_index = index_of(hubs, "hubs")
    allocation = matrix_in(
        with_nulls(document.allocation_costs), Amount | None, "allocation_costs", len(customers), candidates
    )
    places = {
        f"{key}[{n}]": site for key, own in (("hubs", hubs), ("customers", customers)) for n, site in enumerate(own)
    }
    geometry = geometry_of(places, _roads(document.distances, "distances", sites))
    windows = _windows(customers, "customers", "pickup_window", "delivery_window")
    hub_windows = _windows(hubs, "hubs", "window")
    service = _stated(customers, "service_time")
    fixed_cost = document.hub_fixed_cost or 0.0
    capacity = np.inf if document.hub_capacity is None else document.hub_capacity
    instance = Instance(
        name=document.name or name,
        units=Units(**document.given()),
        hubs=Hubs(
            ids=tuple(hub_index),
            fixed_cost=np.array([fixed_cost if hub.fixed_cost is UNSET else hub.fixed_cost for hub in hubs]),
            capacity=np.array([capacity if hub.capacity is None else hub.capacity for hub in hubs]),
            handling_cost=np.array([hub.handling_cost for hub in hubs]),
            required=np.array([hub.required for hub in hubs]),
            window=None if hub_windows is None else hub_windows[0],
        ),
        customer_ids=tuple(customer_index),
        geometry=geometry.with_detour(document.detour_factor or 1.0),
        vehicles=vehicles,
        demand=np.array([customer.demand for customer in customers], float),
        flows=_flows(document.flows, customer_index, hub_index),
        transfer_cost=document.transfer_cost,
        open_hubs=None if document.open_hubs is None else int(document.open_hubs),
        capacity_rule=document.hub_capacity_rule,
        allocation_costs=None if allocation is None else np.nan_to_num(allocation, nan=np.inf),
        supply=_stated(customers, "supply"),
        service_time=None if service is None else np.nan_to_num(service),
        windows=windows,
        travel_times=_roads(document.travel_times, "travel_times", sites),
        max_hub_distance=document.max_hub_distance or np.inf,
        full_loads=bool(document.full_loads),
    )
    return instance if hubs else with_own_sites(instance, fixed_cost, capacity)


def _vehicles(document: _Document) -> tuple[Vehicle, ...]:
    if document.vehicle and document.vehicles is not None:
        raise InputError("give vehicle or vehicles, not both")
    given = [document.vehicle] if document.vehicle else document.vehicles
    if given is None:
        raise InputError("missing key `vehicle`, or `vehicles` for several types")
    check_types(len(given))
    vehicles = []
    for number, vehicle in enumerate(given, 1):
        keys: dict[str, Any] = {key: value for key, value in asdict(vehicle).items() if value is not None}
        vehicles.append(Vehicle(**keys)._replace(id=id_text(number if vehicle.id is None else vehicle.id)))
    index_of(vehicles, "vehicles")
    return tuple(vehicles)


def _roads(raw: Raw, key: str, sites: int) -> np.ndarray | None:
    matrix = matrix_in(with_nulls(raw), Amount | None, key, sites, sites)
    if matrix is not None:
        matrix[np.isnan(matrix)] = NO_ROAD
    return mirrored(matrix, key)


def _stated(customers: list[_Customer], key: str) -> np.ndarray | None:
    """NaN where a customer has no value, and None if none has."""
    values = np.array([getattr(customer, key) for customer in customers], float)
    return None if np.isnan(values).all() else values


def _windows(sites: list[Any], place: str, *keys: str) -> np.ndarray | None:
    """[key, site, opens or closes], or None if no site has any."""
    if not any(getattr(site, key) for key in keys for site in sites):
        return None
    windows = np.array([[getattr(site, key) or ALWAYS for site in sites] for key in keys], float)
    windows = np.where(np.isnan(windows), ALWAYS, windows)
    for key, site in np.argwhere(windows[..., 0] > windows[..., 1]):
        raise InputError(f"{place}[{site}].{keys[key]}: {ends_too_soon(*windows[key, site])}")
    return windows


def _flows(raw: Raw, customers: dict[str, int], hubs: Collection[str]) -> Flows:
    if raw == NULL:
        return NO_FLOWS
    index: dict[str | float, int] = {int(own): place for own, place in customers.items() if _WHOLE.fullmatch(own)}
    index.update(customers.items())
    pieces = []
    for first, rows in decode_rows(raw, _Flow, "flows"):
        ends = np.array([[index.get(row[end], -1) for row in rows] for end in (0, 1)], np.int32)
        strangers = ((first + row, id_text(rows[row][end])) for row, end in np.argwhere(ends.T < 0))
        refuse(
            f"flows[{row}]: {hub_as_flow_end(hubs, own) or unknown('customer', own, customers)}"
            for row, own in strangers
        )
        pieces.append((*ends, np.array([row[2] for row in rows], float)))
    return Flows.summed(*map(np.concatenate, zip(*pieces, strict=True)))
