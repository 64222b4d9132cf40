"""Where vehicles make several trips, a route is a whole day, and some of its legs go by way of the hub to reload.

Such a leg's length includes that way. A stop that is put on any leg may get a reload before it, after it, both or
neither, whichever the leg had. So trips begin, end, split and merge, and no node stands for a reload.
"""

from typing import NamedTuple

from ....backends.kernel import device
from ..legs import Leg, leg_length, length_to
from ..tables import Network, has_trips

DIRECT = 0  # in place of the site of a reload, which no hub has
RELOAD_BEFORE, RELOAD_AFTER = 1, 2  # the bits of a choice
CHOICES = 4


class Detour(NamedTuple):
    """The two legs that take the place of one."""

    before: int  # the site at which each reloads, or DIRECT
    after: int
    way_in: int
    way_on: int


@device
def length_by(net: Network, side: int, origin: int, reload: int, destination: int) -> int:
    if not has_trips(net) or reload == DIRECT:
        return leg_length(net, side, origin, destination)
    return leg_length(net, side, origin, reload) + leg_length(net, side, reload, destination)


@device
def is_possible(net: Network, leg: Leg, choice: int) -> bool:
    """No trip is empty."""
    at_hub = (RELOAD_BEFORE if leg.origin >= net.customers else 0) | (
        RELOAD_AFTER if leg.destination >= net.customers else 0
    )
    return choice & at_hub == 0


@device
def is_a_whole_trip(net: Network, leg: Leg, detour: Detour) -> bool:
    return max(leg.origin, detour.before) >= net.customers and max(leg.destination, detour.after) >= net.customers


@device
def detour_for(net: Network, side: int, leg: Leg, customer: int, hub: int, choice: int) -> Detour:
    before = net.customers + hub if choice & RELOAD_BEFORE else DIRECT
    after = net.customers + hub if choice & RELOAD_AFTER else DIRECT
    way_in = (
        length_to(net, side, customer, leg.origin)
        if before == DIRECT
        else length_by(net, side, leg.origin, before, customer)
    )
    return Detour(before, after, way_in, length_by(net, side, customer, after, leg.destination))
