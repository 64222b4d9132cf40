"""The text format of Akca, Berger and Ralphs."""

from ....geometry import Rounding
from ...model.instance import Instance, Vehicle, check_size
from .location_routing import location_routing
from .number_lines import NumberLines

_ROUNDINGS: tuple[Rounding, ...] = ("none", "up", "nearest")


def read_akca(lines: NumberLines, name: str) -> Instance:
    customers, depots = lines.whole("the number of customers"), lines.whole("the number of depots")
    check_size(depots, customers)
    vehicle = Vehicle(lines.number("the vehicle capacity"), lines.number("the cost of a route"))
    refuse_cost_per_unit(lines)
    rounding = read_rounding(lines)
    customer_rows = lines.table(customers, "customer", ("id", "x", "y", "demand"))
    depot_rows = lines.table(depots, "depot", ("id", "x", "y", "fixed cost", "capacity", "vehicle count"))
    lines.finish()
    return location_routing(name, depot_rows[:, 1:], customer_rows[:, 1:], vehicle, rounding)


def refuse_cost_per_unit(lines: NumberLines) -> None:
    if lines.number("the cost per unit carried"):
        raise lines.error("a cost per unit carried is not part of the model, so it must be 0")


def read_rounding(lines: NumberLines) -> Rounding:
    """The bounds before it are dropped, so that no solver can know of them."""
    lines.number("the lower bound")
    lines.number("the upper bound")
    return _ROUNDINGS[lines.whole("the rounding rule", most=2)]
