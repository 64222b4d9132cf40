"""Our own instance format."""

from dataclasses import replace
from typing import Any

import numpy as np
from msgspec import Raw

from ....errors import InputError
from ....geometry import NO_ROAD
from ....io.faults import refuse
from ....io.ids import unknown
from ....io.json_parts import NULL, check_format, geometry_of, id_text, index_of, matrix_in, mirrored
from ....io.json_text import decode, with_nulls
from ....schema import Amount, FileId, FileWhole, Record, Units
from ...model.instance import ALWAYS, Hubs, Instance, check_size, check_types, ends_too_soon
from ...model.instance.candidates import with_own_sites
from ...model.instance.groups import GROUPS
from ...model.instance.hubs import HUB_KEYS
from ...model.instance.network import CUSTOMER_KEYS, DETOUR, SINGLE_KEYS
from ...model.instance.vehicle import VEHICLE_KEYS, Vehicle
from ..fleets import Fleets, with_sizes
from .echelon_json import Shares, SizeRecord, SourceRecord, shares_in, sizes_in, sources_in
from .key_records import Site, columns_in, record_type, values_in
from .loads_json import FlowRow, LoadReader, PeriodRecord

FORMAT = "gpu-hlrp/instance/1"

_Window = tuple[Amount | None, Amount | None] | None

# The settings that stand in where a site leaves a key out.
_SITE_TERMS = [replace(key, name=key.setting, field=key.setting) for key in (*HUB_KEYS, *CUSTOMER_KEYS) if key.setting]


class _Type(Record, frozen=True):
    id: FileId | None = None


_Hub: Any = record_type(Site, HUB_KEYS, window=_Window, sizes=list[SizeRecord] | None)
_Customer: Any = record_type(
    Site, CUSTOMER_KEYS, pickup_window=_Window, delivery_window=_Window, vehicles=list[FileId] | None
)
_PLAIN_KEYS = [key for key in VEHICLE_KEYS if key.name != "per_hub"]
_Vehicle: Any = record_type(_Type, _PLAIN_KEYS, per_hub=FileWhole | dict[str, FileWhole | None] | None, window=_Window)


class _Parts(Units, frozen=True):
    customers: list[_Customer]
    hubs: list[_Hub] | None = None
    vehicle: _Vehicle | None = None
    vehicles: list[_Vehicle] | None = None
    format: str = FORMAT
    name: str | None = None
    flows: Raw = NULL
    distances: Raw = NULL
    allocation_costs: Raw = NULL
    travel_times: Raw = NULL
    periods: list[PeriodRecord] | None = None
    sources: list[SourceRecord] | None = None
    product_shares: Shares | None = None


_GROUPS = {group.field: record_type(Record, group.keys) | None for group in GROUPS}
_Document: type[_Parts] = record_type(_Parts, (*SINGLE_KEYS, *_SITE_TERMS), **_GROUPS)


def read_instance_json(content: bytes, name: str) -> Instance:
    check_format(content, FORMAT)
    document = decode(content, _Document, {"flows": FlowRow})
    hubs, customers, sources = document.hubs or [], document.customers, document.sources or []
    check_size(
        1 if document.hubs is None else len(hubs),
        len(customers),
        has_distances=document.distances != NULL or document.travel_times != NULL,
        has_allocation_costs=document.allocation_costs != NULL,
    )
    customer_index = index_of(customers, "customers")
    sites = len(hubs) + len(customers) + len(sources)
    candidates = len(hubs or customers)
    hub_index = index_of(hubs, "hubs")
    fleets = _vehicles(document, hub_index or customer_index)
    allocation = matrix_in(
        with_nulls(document.allocation_costs), Amount | None, "allocation_costs", len(customers), candidates
    )
    kinds = {"hubs": hubs, "customers": customers, "sources": sources}
    places = {f"{key}[{n}]": site for key, own in kinds.items() for n, site in enumerate(own)}
    geometry = geometry_of(places, _roads(document.distances, "distances", sites))
    windows = _windows(customers, "customers", "pickup_window", "delivery_window")
    hub_windows = _windows(hubs, "hubs", "window")
    site_terms, singles = values_in(document, _SITE_TERMS), values_in(document, SINGLE_KEYS)
    detour = singles.pop(DETOUR.field, DETOUR.default)
    for group in (one for one in GROUPS if getattr(document, one.field) is not None):
        singles[group.field] = group.kind(**values_in(getattr(document, group.field), group.keys))
    loads = LoadReader(customer_index, hub_index)
    instance = Instance(
        name=document.name or name,
        units=Units(**document.given()),
        hubs=Hubs(
            tuple(hub_index),
            window=None if hub_windows is None else hub_windows[0],
            sizes=sizes_in(hubs),
            **columns_in(hubs, HUB_KEYS, site_terms),
        ),
        customer_ids=tuple(customer_index),
        geometry=geometry.with_detour(detour),
        **fleets._asdict(),
        confirmed="speed" * all(one.speed is not None for one in document.vehicles or [document.vehicle]),
        allowed_types=_allowed_types(customers, fleets.vehicles),
        flows=loads.flows(document.flows),
        periods=loads.periods(document.periods or []),
        allocation_costs=None if allocation is None else np.nan_to_num(allocation, nan=np.inf),
        windows=windows,
        travel_times=_roads(document.travel_times, "travel_times", sites),
        **columns_in(customers, CUSTOMER_KEYS, site_terms),
        **singles,
        **shares_in(document.product_shares),
    )
    instance = instance.with_sources(sources_in(sources)) if sources else instance
    return instance if hubs else with_own_sites(instance, site_terms)


def _vehicles(document: _Parts, hubs: dict[str, int]) -> Fleets:
    if document.vehicle and document.vehicles is not None:
        raise InputError("give vehicle or vehicles, not both")
    given = [document.vehicle] if document.vehicle else document.vehicles
    if given is None:
        raise InputError("missing key `vehicle`, or `vehicles` for several types")
    check_types(len(given))
    vehicles, by_hub = [], {}
    for number, own in enumerate(given):
        is_by_hub = isinstance(own.per_hub, dict)
        values = values_in(own, _PLAIN_KEYS if is_by_hub else VEHICLE_KEYS)
        place = "vehicle" if document.vehicle else f"vehicles[{number}]"
        opens, closes = (
            default if end is None else end for end, default in zip(own.window or ALWAYS, ALWAYS, strict=True)
        )
        if opens > closes:
            raise InputError(f"{place}.window: {ends_too_soon(opens, closes)}")
        vehicles.append(Vehicle(id=id_text(number + 1 if own.id is None else own.id), window=(opens, closes), **values))
        if is_by_hub:
            refuse(f"{place}.per_hub: {unknown('hub', hub, hubs)}" for hub in own.per_hub if hub not in hubs)
            by_hub[number] = {hubs[hub]: np.inf if size is None else size for hub, size in own.per_hub.items()}
    index_of(vehicles, "vehicles")
    return with_sizes(vehicles, by_hub, len(hubs))


def _allowed_types(customers: list[Any], vehicles: tuple[Vehicle, ...]) -> np.ndarray | None:
    types = [vehicle.id for vehicle in vehicles]
    stated = {row: [*map(id_text, one.vehicles)] for row, one in enumerate(customers) if one.vehicles is not None}
    strangers = ((row, name) for row, names in stated.items() for name in names if name not in types)
    refuse(f"customers[{row}].vehicles: {unknown('vehicle', name, types)}" for row, name in strangers)
    allowed = np.ones((len(customers), len(types)), bool)
    for row, names in stated.items():
        allowed[row] = [one in names for one in types]
    return None if allowed.all() else allowed


def _roads(raw: Raw, key: str, sites: int) -> np.ndarray | None:
    matrix = matrix_in(with_nulls(raw), Amount | None, key, sites, sites)
    if matrix is not None:
        matrix[np.isnan(matrix)] = NO_ROAD
    return mirrored(matrix, key)


def _windows(sites: list[Any], place: str, *keys: str) -> np.ndarray | None:
    """[key, site, opens or closes], or None if no site has any."""
    if not any(getattr(site, key) for key in keys for site in sites):
        return None
    windows = np.array([[getattr(site, key) or ALWAYS for site in sites] for key in keys], float)
    windows = np.where(np.isnan(windows), ALWAYS, windows)
    for key, site in np.argwhere(windows[..., 0] > windows[..., 1]):
        raise InputError(f"{place}[{site}].{keys[key]}: {ends_too_soon(*windows[key, site])}")
    return windows
