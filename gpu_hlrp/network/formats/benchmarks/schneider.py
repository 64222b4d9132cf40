"""The JSON format of Schneider and Löffler. Its bookkeeping keys, such as `index`, are ignored."""

import numpy as np
from msgspec import Struct

from ....io.json_text import decode
from ....schema import Amount, Positive, Real
from ...model.instance import Instance, Vehicle, check_size
from .location_routing import location_routing


class _Customer(Struct):
    x: Real
    y: Real
    demand: Amount


class _Depot(Struct):
    x: Real
    y: Real
    costs: Amount
    capacity: Amount


class _Document(Struct):
    customers: list[_Customer]
    depots: list[_Depot]
    vehicle_capacity: Positive
    vehicle_costs: Amount


def read_schneider(content: bytes, name: str) -> Instance:
    document = decode(content, _Document)
    check_size(len(document.depots), len(document.customers))
    return location_routing(
        name,
        np.array([(depot.x, depot.y, depot.costs, depot.capacity) for depot in document.depots]),
        np.array([(customer.x, customer.y, customer.demand) for customer in document.customers]),
        Vehicle(document.vehicle_capacity, document.vehicle_costs),
        "up",
        scale=100,
    )
