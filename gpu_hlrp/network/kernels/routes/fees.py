"""What the search pays for breaking a limit on its way. The prices adapt; see `Trajectory.totals`."""

from typing import Any

from ....backends.kernel import NEVER, device
from ..search_tables import SearchTables
from ..tables import Network, overload
from .driving import Drive
from .summary import BILL, LENGTH, OVERLOAD, OVERRUN
from .trajectory import BY_FLEET, BY_LOAD, BY_TIME, HEAT, ROUTE_PRICE, Trajectory
from .vehicles import DEAREST_FAULT, PAR, SHARE_BITS, WHOLE, overload_of, overrun_of

PROHIBITIVE = NEVER >> 4


@device
def route_price(net: Network, path: Trajectory, route: int) -> int:
    """Of 1 / WHOLE of a load, without rules. It follows the route's cost, so overload drifts to cheap vehicles."""
    if path.totals[ROUTE_PRICE] == 0:
        return 0
    cost = path.route[route, LENGTH] * net.rate[route & 1] + net.vehicle_cost + path.totals[HEAT]
    return 1 + min((cost >> SHARE_BITS) * path.totals[ROUTE_PRICE] // PAR, 1 << 40)


@device
def vehicle_fee(tables: SearchTables, price: int, load: int) -> int:
    excess = load - tables.net.vehicle_capacity
    if excess <= 0:
        return 0
    return price * (1 + (excess * tables.per_capacity >> 40 - SHARE_BITS))


@device
def added_vehicle_fee(tables: SearchTables, price: int, load: int, added: int) -> int:
    """No price buys more than a quarter of a vehicle."""
    capacity = tables.net.vehicle_capacity
    if load + max(added, 0) <= capacity:
        return 0
    if added > 0 and (price == 0 or load + added > capacity + capacity // 4):
        return PROHIBITIVE
    return vehicle_fee(tables, price, load + added) - vehicle_fee(tables, price, load)


@device
def _fault_price(net: Network, path: Trajectory, kind: int) -> int:
    return min(1 + net.rules.fee_unit * path.totals[ROUTE_PRICE + kind] // PAR, DEAREST_FAULT)


@device
def load_fee(net: Network, path: Trajectory, vehicle: int, load: int, size: int) -> int:
    fault = overload_of(net, vehicle, load, size)
    return fault * _fault_price(net, path, BY_LOAD) if fault else 0


@device
def time_fee(net: Network, path: Trajectory, vehicle: int, whole: Drive) -> int:
    fault = overrun_of(net, vehicle, whole)
    return fault * _fault_price(net, path, BY_TIME) if fault else 0


@device
def fleet_fee(net: Network, path: Trajectory, spare: int) -> int:
    """For taking a vehicle, where the hub has so many of its type to spare."""
    return 0 if spare > 0 else WHOLE * _fault_price(net, path, BY_FLEET)


@device
def charge_for(net: Network, path: Trajectory, summary: Any) -> int:
    """A route's bill and fees under rules, but for the fleet's."""
    if summary[OVERLOAD] + summary[OVERRUN] == 0:
        return summary[BILL]
    fees = summary[OVERLOAD] * _fault_price(net, path, BY_LOAD) + summary[OVERRUN] * _fault_price(net, path, BY_TIME)
    return summary[BILL] + fees


@device
def hub_fee(net: Network, mean_need: int, price: int, pickup_room: int, delivery_room: int) -> int:
    """Grows faster than the overload, which then spreads to other hubs until it finds room.

    Under a linear price it would also pay to put everyone at one hub, for no transfer.
    """
    excess = overload(net, pickup_room, delivery_room)
    if excess == 0:
        return 0
    growth = excess * min(8 * excess // mean_need, 1024) // 16
    return price * (excess + min(growth, (1 << 55) // price))
