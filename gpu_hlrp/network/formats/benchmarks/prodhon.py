"""The text format of the Prodhon, Tuzun and Barreto collections."""

import numpy as np

from ...model.instance import Instance, Vehicle, check_size
from .location_routing import location_routing
from .number_lines import NumberLines


def read_prodhon(lines: NumberLines, name: str) -> Instance:
    customers, depots = lines.whole("the number of customers"), lines.whole("the number of depots")
    check_size(depots, customers)
    depot_points = lines.table(depots, "depot", ("x", "y"))
    customer_points = lines.table(customers, "customer", ("x", "y"))
    vehicle_capacity = lines.number("the vehicle capacity")
    capacity = lines.numbers(depots, "the capacity of depot")
    demand = lines.numbers(customers, "the demand of customer")
    fixed_cost = lines.numbers(depots, "the opening cost of depot")
    route_cost = lines.number("the cost of a route")
    real_distances = lines.whole("the distance flag", most=1)
    lines.finish()
    return location_routing(
        name,
        np.column_stack([depot_points, fixed_cost, capacity]),
        np.column_stack([customer_points, demand]),
        Vehicle(vehicle_capacity, route_cost),
        # The collection's own description says truncated, but its published costs all need rounding up.
        "none" if real_distances else "up",
        scale=1 if real_distances else 100,
    )
