"""What the location-routing benchmark formats have in common: numbered depots and customers with demands."""

from dataclasses import replace

import numpy as np

from ....errors import InputError
from ....geometry import Geometry, Rounding
from ...model.instance import Hubs, Instance, Vehicle


def location_routing(
    name: str, depots: np.ndarray, customers: np.ndarray, vehicle: Vehicle, rounding: Rounding, scale: float = 1
) -> Instance:
    """A row of `depots` is x, y, fixed cost and capacity; a row of `customers` is x, y and demand."""
    if vehicle.capacity <= 0:
        raise InputError("the vehicle capacity must be above 0")
    nothing = np.zeros(len(depots))
    return Instance(
        name=name,
        hubs=Hubs(numbered(len(depots)), depots[:, 2], depots[:, 3], handling_cost=nothing, required=nothing > 0),
        customer_ids=numbered(len(customers)),
        geometry=Geometry(np.concatenate([depots[:, :2], customers[:, :2]]), rounding=rounding, scale=scale),
        vehicles=(vehicle,),
        demand=customers[:, 2],
    )


def multi_depot(name: str, depots: np.ndarray, customers: np.ndarray, vehicle: Vehicle) -> Instance:
    """Plain routing, where every depot is open, free and unlimited. A row of `depots` is x and y."""
    count = len(depots)
    rows = np.column_stack([depots, np.zeros(count), np.full(count, np.inf)])
    instance = location_routing(name, rows, customers, vehicle, "none")
    return replace(instance, hubs=instance.hubs._replace(required=np.ones(count, bool)))


def numbered(count: int) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(count))
