"""The two-echelon format of Contardo, Hemmelmayr and Crainic. Its satellites are hubs, and its platforms sources."""

from dataclasses import replace

import numpy as np

from ...model.instance import Instance, Vehicle, check_size
from ...model.instance.sources import Sources, Trunk, check_source_count
from .akca import read_rounding, refuse_cost_per_unit
from .location_routing import location_routing, numbered
from .number_lines import NumberLines

_DEPOT = "id", "x", "y", "fixed cost", "capacity"


def read_contardo(lines: NumberLines, name: str) -> Instance:
    customers, hubs, count = (lines.whole(f"the number of {own}") for own in ("customers", "satellites", "platforms"))
    check_size(hubs, customers)
    check_source_count(count)
    van_capacity, truck_capacity = (lines.number(f"the capacity of a {own}") for own in ("van", "truck"))
    van_cost, truck_cost = (lines.number(f"the fixed cost of a {own}") for own in ("van", "truck"))
    if not (count and truck_capacity):
        raise lines.error("the number of platforms and the capacity of a truck must be above 0")
    refuse_cost_per_unit(lines)
    rounding = read_rounding(lines)
    trunk = Trunk(truck_capacity, truck_cost, lines.number("the factor on the trucks' distances"))
    customer_rows = lines.table(customers, "customer", ("id", "x", "y", "demand"))
    satellites, platforms = lines.table(hubs, "satellite", _DEPOT), lines.table(count, "platform", _DEPOT)
    lines.finish()
    sources = Sources(
        numbered(count),
        product=(None,) * count,
        fixed_cost=platforms[:, 3],
        handling_cost=np.zeros(count),
        capacity=platforms[:, 4],
        points=platforms[:, 1:3],
    )
    instance = location_routing(
        name, satellites[:, 1:], customer_rows[:, 1:], Vehicle(van_capacity, van_cost), rounding
    )
    return replace(instance, sources=sources, trunk=trunk)
