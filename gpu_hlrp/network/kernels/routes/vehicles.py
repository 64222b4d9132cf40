"""What a route costs with a type of vehicle, and how far it breaks that type's limits.

A fault is a share of a typical route, in units of 1 / WHOLE. However slight, it counts for something.
"""

from typing import Any

from ....backends.kernel import device
from ..tables import Network
from .driving import Drive, drive_in
from .summary import BILL, LENGTH, LOAD, OVERLOAD, OVERRUN, SIZE, VEHICLE

# The fields of a type. RATE has one for each side.
RATE, FIXED_COST, CAPACITY, MAX_STOPS, PER_HUB, PACE, MAX_DURATION, MAX_LENGTH = 0, 2, 3, 4, 5, 6, 7, 8
TYPE_FIELDS = 9

SHARE_BITS = 16
WHOLE = 1 << SHARE_BITS
WORST_FAULT = 16 * WHOLE
PAR = 256  # the price at which a fault of 1% costs 1% of a route
DEAREST_ROUTE_PRICE = PAR << 14
DEAREST_FAULT = 1 << 34  # for a unit, so that no sum of fees overflows
_LEAST_FAULT = WHOLE // 128
_EXTRA_STOP = WHOLE // 8


@device
def bill_for(net: Network, vehicle: int, side: int, length: int) -> int:
    return net.rules.vehicle[vehicle, FIXED_COST] + length * net.rules.vehicle[vehicle, RATE + side]


@device
def overload_of(net: Network, vehicle: int, load: int, size: int) -> int:
    """By load and by stops."""
    limits = net.rules.vehicle[vehicle]
    excess, stops = max(load - limits[CAPACITY], 0), max(size - limits[MAX_STOPS], 0)
    if excess + stops == 0:
        return 0
    share = min(excess, 16 * net.vehicle_capacity) * net.rules.per_capacity >> 40 - SHARE_BITS
    return min(_LEAST_FAULT + share + stops * _EXTRA_STOP, WORST_FAULT)


@device
def overrun_of(net: Network, vehicle: int, whole: Drive) -> int:
    """By windows, duration, length and missing roads."""
    rules, limits = net.rules, net.rules.vehicle[vehicle]
    duration, warp, length, gaps = whole
    late, beyond = warp + max(duration - warp - limits[MAX_DURATION], 0), max(length - limits[MAX_LENGTH], 0)
    if late | beyond | gaps == 0:
        return 0
    return min(_LEAST_FAULT + (late >> rules.time_shift) + (beyond >> rules.length_shift) + gaps * WHOLE, WORST_FAULT)


@device
def settle(net: Network, side: int, summary: Any) -> None:
    """Works out a route's bill and faults from the rest of its summary."""
    vehicle = summary[VEHICLE]
    summary[BILL] = summary[OVERLOAD] = summary[OVERRUN] = 0
    if summary[SIZE]:
        summary[BILL] = bill_for(net, vehicle, side, summary[LENGTH])
        summary[OVERLOAD] = overload_of(net, vehicle, summary[LOAD], summary[SIZE])
        summary[OVERRUN] = overrun_of(net, vehicle, drive_in(summary))
