"""The legs of routes, where some types of vehicle go one way.

A delivery's way home and a pickup's way out are then *empty legs*, which count for nothing in any route's distance. So
a distance is what every type must drive, and `rules/empty_leg.py` charges those that drive the rest.
"""

from typing import NamedTuple

from ...backends.kernel import device
from .tables import Network, distance, round_trip, way_to


class Leg(NamedTuple):
    origin: int  # a site
    destination: int
    distance: int


@device
def goes_one_way(net: Network, vehicle: int) -> bool:
    return net.goes_one_way is not None and net.goes_one_way[vehicle]


@device
def is_empty_leg(net: Network, side: int, origin: int, destination: int) -> bool:
    return net.goes_one_way is not None and (destination if side else origin) >= net.customers


@device
def leg_length(net: Network, side: int, origin: int, destination: int) -> int:
    return 0 if is_empty_leg(net, side, origin, destination) else distance(net, origin, destination)


@device
def length_to(net: Network, side: int, customer: int, origin: int) -> int:
    """The same, by `way_to`."""
    return 0 if is_empty_leg(net, side, origin, customer) else way_to(net, customer, origin)


@device
def length_alone(net: Network, side: int, customer: int, hub: int) -> int:
    """Of a route with one stop."""
    if net.goes_one_way is None:
        return round_trip(net, customer, hub)
    site = net.customers + hub
    return length_to(net, side, customer, site) + leg_length(net, side, customer, site)


@device
def nowhere(net: Network) -> int:
    """A site after the hubs, with no window: the far end of a route that goes one way."""
    return net.customers + net.hubs
