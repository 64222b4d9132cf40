"""What the search pays for overloading a vehicle or a hub on its way. The prices adapt; see `Trajectory.totals`."""

from ....backends.kernel import NEVER, device
from ..search_tables import SearchTables
from ..tables import Network, overload
from .trajectory import HEAT, LENGTH, VEHICLE_PRICE, Trajectory

PAR = 256  # the vehicle price at which an overload of 1% costs 1% of its route
DEAREST_VEHICLE_PRICE = PAR << 14
PROHIBITIVE = NEVER >> 4
_SHARE_BITS = 16  # an overload is counted in such fractions of a vehicle


@device
def route_price(net: Network, path: Trajectory, route: int) -> int:
    """Of one such fraction. It follows the route's cost, so that overload drifts to where a vehicle is cheap."""
    if path.totals[VEHICLE_PRICE] == 0:
        return 0
    cost = path.route[route, LENGTH] * net.rate[route & 1] + net.vehicle_cost + path.totals[HEAT]
    return 1 + min((cost >> _SHARE_BITS) * path.totals[VEHICLE_PRICE] // PAR, 1 << 40)


@device
def vehicle_fee(tables: SearchTables, price: int, load: int) -> int:
    excess = load - tables.net.vehicle_capacity
    if excess <= 0:
        return 0
    return price * (1 + (excess * tables.per_capacity >> 40 - _SHARE_BITS))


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
def hub_fee(net: Network, mean_need: int, price: int, pickup_room: int, delivery_room: int) -> int:
    """Grows faster than the overload, which then spreads to other hubs until it finds room.

    Under a linear price it would also pay to put everyone at one hub, for no transfer.
    """
    excess = overload(net, pickup_room, delivery_room)
    if excess == 0:
        return 0
    growth = excess * min(8 * excess // mean_need, 1024) // 16
    return price * (excess + min(growth, (1 << 55) // price))
