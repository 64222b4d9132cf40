"""Our own instance format."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from msgspec import Meta, Raw

from ..errors import InputError
from ..model.geometry import Geometry
from ..model.instance import NO_FLOWS, CapacityRule, Flows, Hubs, Instance, Vehicle, check_size
from ..schema import Amount, Count, Positive, Real, Record
from .json_text import decode, decode_rows, top_level

FORMAT = "gpu-hlrp/instance/1"
_NULL = Raw(b"null")


class _Site(Record, frozen=True):
    id: Annotated[str, Meta(min_length=1)]
    x: Real | None = None
    y: Real | None = None
    lat: Annotated[float, Meta(ge=-90, le=90)] | None = None
    lon: Annotated[float, Meta(ge=-180, le=360)] | None = None


class _Hub(_Site, frozen=True):
    fixed_cost: Amount = 0.0
    capacity: Amount | None = None
    handling_cost: Amount = 0.0
    required: bool = False


class _Customer(_Site, frozen=True):
    demand: Amount | None = None


class _Vehicle(Record, frozen=True):
    capacity: Positive
    fixed_cost: Amount = 0.0
    pickup_cost: Amount = 1.0
    delivery_cost: Amount = 1.0


class _Document(Record, frozen=True):
    hubs: list[_Hub]
    customers: list[_Customer]
    vehicle: _Vehicle
    format: str = FORMAT
    name: str | None = None
    flows: Raw = _NULL
    transfer_cost: Amount = 0.0
    open_hubs: Count | None = None
    hub_capacity_rule: CapacityRule = "combined"
    distances: Raw = _NULL
    allocation_costs: Raw = _NULL


def check_format(content: bytes, expected: str) -> None:
    """Comes first, since the keys of another format or version would only confuse."""
    stated = top_level(content).get("format")
    if stated is not None and (found := decode(bytes(stated), object)) != expected:
        raise InputError(f"format: expected {expected!r}, found {found!r}")


def read_instance_json(content: bytes, name: str) -> Instance:
    check_format(content, FORMAT)
    document = decode(content, _Document)
    hubs, customers, vehicle = document.hubs, document.customers, document.vehicle
    check_size(len(hubs), len(customers))
    customer_index, sites = _index(customers, "customers"), len(hubs) + len(customers)
    allocation = _matrix(document.allocation_costs, Amount | None, "allocation_costs", len(customers), len(hubs))
    return Instance(
        name=document.name or name,
        hubs=Hubs(
            ids=tuple(_index(hubs, "hubs")),
            fixed_cost=np.array([hub.fixed_cost for hub in hubs]),
            capacity=np.array([np.inf if hub.capacity is None else hub.capacity for hub in hubs]),
            handling_cost=np.array([hub.handling_cost for hub in hubs]),
            required=np.array([hub.required for hub in hubs]),
        ),
        customer_ids=tuple(customer_index),
        geometry=_geometry(document, _matrix(document.distances, Amount, "distances", sites, sites)),
        vehicle=Vehicle(vehicle.capacity, vehicle.fixed_cost, vehicle.pickup_cost, vehicle.delivery_cost),
        demand=np.array([customer.demand for customer in customers], float),
        flows=_flows(document.flows, customer_index),
        transfer_cost=document.transfer_cost,
        open_hubs=document.open_hubs,
        capacity_rule=document.hub_capacity_rule,
        allocation_costs=None if allocation is None else np.nan_to_num(allocation, nan=np.inf),
    )


def _index(sites: Sequence[_Site], key: str) -> dict[str, int]:
    index: dict[str, int] = {}
    for number, site in enumerate(sites):
        if index.setdefault(site.id, number) != number:
            raise InputError(f"{key}[{number}].id: {site.id!r} is already the id of {key}[{index[site.id]}]")
    return index


def _geometry(document: _Document, matrix: np.ndarray | None) -> Geometry:
    sites = [*document.hubs, *document.customers]
    on_sphere = sites[0].lat is not None or sites[0].lon is not None
    points = np.array([(site.lon, site.lat) if on_sphere else (site.x, site.y) for site in sites], float)
    unplaced = np.flatnonzero(np.isnan(points).any(axis=1))
    if len(unplaced) and matrix is None:
        site, hubs = unplaced[0], len(document.hubs)
        place = f"hubs[{site}]" if site < hubs else f"customers[{site - hubs}]"
        needed = "lat and lon" if on_sphere else "x and y"
        raise InputError(f"{place}: {sites[site].id!r} needs {needed}, as every site does when there are no distances")
    return Geometry(None if len(unplaced) else points, "sphere" if on_sphere else "euclidean", matrix)


def _flows(raw: Raw, index: dict[str, int]) -> Flows:
    if raw == _NULL:
        return NO_FLOWS
    pieces = []
    for first, rows in decode_rows(raw, tuple[str, str, Amount], "flows"):
        ends = np.array([[index.get(row[end], -1) for row in rows] for end in (0, 1)], np.int32)
        for row, end in np.argwhere(ends.T < 0)[:1]:
            raise InputError(f"flows[{first + row}]: unknown customer {rows[row][end]!r}")
        pieces.append((*ends, np.array([row[2] for row in rows], float)))
    return Flows.summed(*map(np.concatenate, zip(*pieces, strict=True)))


def _matrix(raw: Raw, entry: object, key: str, height: int, width: int) -> np.ndarray | None:
    if raw == _NULL:
        return None
    pieces = []
    for first, rows in decode_rows(raw, list[entry], key):  # type: ignore[valid-type]
        for number, row in enumerate(rows, first):
            if len(row) != width:
                raise InputError(f"{key}[{number}]: expected {width} entries, found {len(row)}")
        pieces.append(np.array(rows, float).reshape(-1, width))
    matrix = np.concatenate(pieces)
    if len(matrix) != height:
        raise InputError(f"{key}: expected {height} rows, found {len(matrix)}")
    return matrix
