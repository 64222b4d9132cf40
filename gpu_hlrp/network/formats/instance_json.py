"""Our own instance format."""

from typing import Annotated

import numpy as np
from msgspec import Meta, Raw

from ...errors import InputError
from ...io.json_parts import NULL, Place, check_format, geometry_of, index_of, matrix_in
from ...io.json_text import decode, decode_rows
from ...schema import Amount, FileCount, Positive, Record
from ..model.instance import NO_FLOWS, CapacityRule, Flows, Hubs, Instance, Vehicle, check_size

FORMAT = "gpu-hlrp/instance/1"


class _Site(Place, frozen=True, kw_only=True):
    id: Annotated[str, Meta(min_length=1)]


class _Hub(_Site, frozen=True, kw_only=True):
    fixed_cost: Amount = 0.0
    capacity: Amount | None = None
    handling_cost: Amount = 0.0
    required: bool = False


class _Customer(_Site, frozen=True, kw_only=True):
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
    flows: Raw = NULL
    transfer_cost: Amount = 0.0
    open_hubs: FileCount | None = None
    hub_capacity_rule: CapacityRule = "combined"
    distances: Raw = NULL
    allocation_costs: Raw = NULL


def read_instance_json(content: bytes, name: str) -> Instance:
    check_format(content, FORMAT)
    document = decode(content, _Document)
    hubs, customers, vehicle = document.hubs, document.customers, document.vehicle
    check_size(
        len(hubs),
        len(customers),
        has_distances=document.distances != NULL,
        has_allocation_costs=document.allocation_costs != NULL,
    )
    customer_index = index_of(customers, "customers")
    sites = len(hubs) + len(customers)
    allocation = matrix_in(document.allocation_costs, Amount | None, "allocation_costs", len(customers), len(hubs))
    places = {f"{key}[{n}]": site for key in ("hubs", "customers") for n, site in enumerate(getattr(document, key))}
    return Instance(
        name=document.name or name,
        hubs=Hubs(
            ids=tuple(index_of(hubs, "hubs")),
            fixed_cost=np.array([hub.fixed_cost for hub in hubs]),
            capacity=np.array([np.inf if hub.capacity is None else hub.capacity for hub in hubs]),
            handling_cost=np.array([hub.handling_cost for hub in hubs]),
            required=np.array([hub.required for hub in hubs]),
        ),
        customer_ids=tuple(customer_index),
        geometry=geometry_of(places, matrix_in(document.distances, Amount, "distances", sites, sites)),
        vehicle=Vehicle(vehicle.capacity, vehicle.fixed_cost, vehicle.pickup_cost, vehicle.delivery_cost),
        demand=np.array([customer.demand for customer in customers], float),
        flows=_flows(document.flows, customer_index),
        transfer_cost=document.transfer_cost,
        open_hubs=None if document.open_hubs is None else int(document.open_hubs),
        capacity_rule=document.hub_capacity_rule,
        allocation_costs=None if allocation is None else np.nan_to_num(allocation, nan=np.inf),
    )


def _flows(raw: Raw, index: dict[str, int]) -> Flows:
    if raw == NULL:
        return NO_FLOWS
    pieces = []
    for first, rows in decode_rows(raw, tuple[str, str, Amount], "flows"):
        ends = np.array([[index.get(row[end], -1) for row in rows] for end in (0, 1)], np.int32)
        for row, end in np.argwhere(ends.T < 0)[:1]:
            raise InputError(f"flows[{first + row}]: unknown customer {rows[row][end]!r}")
        pieces.append((*ends, np.array([row[2] for row in rows], float)))
    return Flows.summed(*map(np.concatenate, zip(*pieces, strict=True)))
