"""A piece of a route, summed up in one record. Two merge in constant time."""

from typing import Any, NamedTuple

from ....backends.kernel import device
from ....backends.records import filled, leaves_of
from ..legs import Leg, goes_one_way, is_empty_leg, nowhere
from ..tables import Network, distance, has_trips
from .reloads import DIRECT, length_by

Parts = tuple[Any, ...]  # one for each of a network's sum rules, or for each of its order rules


class Segment(NamedTuple):
    size: int  # in stops
    distance: int  # without an empty leg; see `legs`
    sums: Parts
    order: Parts  # left empty, the segment is priced as if it kept every order rule

    # All but the order adds up, and can be taken apart again. A leg is a segment with no stops.

    @device
    def __add__(self, other: "Segment") -> "Segment":  # type: ignore[override]
        sums = tuple([ours + theirs for ours, theirs in zip(self.sums, other.sums, strict=True)])
        return Segment(self.size + other.size, self.distance + other.distance, sums, ())

    @device
    def __sub__(self, other: "Segment") -> "Segment":
        sums = tuple([ours - theirs for ours, theirs in zip(self.sums, other.sums, strict=True)])
        return Segment(self.size - other.size, self.distance - other.distance, sums, ())


def blank_segment(net: Network) -> Segment:
    """Zeros in the shape that this network's segments have."""
    model = Segment(0, 0, (0,) * len(net.sum_rules), visit(net, 0, 0))
    return filled(model, (0 for _ in leaves_of(model)))


@device
def has_order_rules(net: Network) -> bool:
    return len(net.order_rules) > 0


@device
def has_leg_rules(net: Network) -> bool:
    """Among the sum rules."""
    return any(tuple([rule.counts_legs for rule in net.sum_rules]))


@device
def load_of(segment: Segment) -> int:
    return segment.sums[0]


@device
def visit(net: Network, side: int, site: int) -> Parts:
    return tuple([rule.visit(side, site) for rule in net.order_rules])


@device
def ends_of(net: Network, side: int, vehicle: int, hub: int) -> tuple[Parts, Parts]:
    """With which a route begins, and with which it ends."""
    at_hub = visit(net, side, net.customers + hub)
    if not goes_one_way(net, vehicle):
        return at_hub, at_hub
    return (at_hub, visit(net, side, nowhere(net))) if side else (visit(net, side, nowhere(net)), at_hub)


@device
def leg(net: Network, side: int, vehicle: int, origin: int, destination: int) -> Parts:
    if is_empty_leg(net, side, origin, destination) and goes_one_way(net, vehicle):
        return tuple([0 for _ in net.order_rules])
    way = Leg(origin, destination, distance(net, origin, destination))
    return tuple([rule.leg(net, side, vehicle, way) for rule in net.order_rules])


@device
def merged_order(net: Network, first: Parts, between: Parts, second: Parts) -> Parts:
    parts = zip(net.order_rules, first, between, second, strict=True)
    return tuple([rule.merged(one, way, other) for rule, one, way, other in parts])


@device
def reloaded(net: Network, side: int, vehicle: int, first: Parts, way_home: Parts, site: int) -> Parts:
    """A piece of a route, its leg to the hub at this site, and a reload there."""
    return merged_order(net, first, way_home, tuple([rule.reload(side, vehicle, site) for rule in net.order_rules]))


@device
def led_on(
    net: Network, side: int, vehicle: int, first: Parts, origin: int, reload: int, destination: int, second: Parts
) -> Parts:
    """By one leg, which may have a reload."""
    if has_trips(net) and reload != DIRECT:
        first, origin = reloaded(net, side, vehicle, first, leg(net, side, vehicle, origin, reload), reload), reload
    return merged_order(net, first, leg(net, side, vehicle, origin, destination), second)


@device
def of_stop(net: Network, side: int, customer: int) -> Segment:
    return Segment(
        1, 0, tuple([rule.amount(net, side, customer) for rule in net.sum_rules]), visit(net, side, customer)
    )


@device
def at_least_with(net: Network, side: int, route: Segment, customer: int) -> Segment:
    """What a whole route is sure to have with one more stop, wherever that goes."""
    both = route + of_stop(net, side, customer)
    if not has_trips(net):
        return both
    parts = zip(net.order_rules, route.order, strict=True)
    return both._replace(order=tuple([rule.at_least(side, part, customer) for rule, part in parts]))


@device
def nothing(net: Network) -> Segment:
    return Segment(0, 0, tuple([0 for _ in net.sum_rules]), ())


@device
def of_hub(net: Network, side: int, hub: int) -> Segment:
    return nothing(net)._replace(order=visit(net, side, net.customers + hub))


@device
def of_leg(net: Network, side: int, origin: int, destination: int, length: int) -> Segment:
    """Unordered. `length` is its `leg_length`, which the caller often has at hand."""
    if not has_leg_rules(net) or is_empty_leg(net, side, origin, destination):
        return nothing(net)._replace(distance=length)
    return Segment(
        0, length, tuple([rule.leg(net, side, 0, Leg(origin, destination, length)) for rule in net.sum_rules]), ()
    )


@device
def of_detour(net: Network, side: int, old: Leg, customer: int, way_in: int, way_on: int) -> Segment:
    """What a stop on a leg adds to a route."""
    ways = of_leg(net, side, old.origin, customer, way_in) + of_leg(net, side, customer, old.destination, way_on)
    return of_stop(net, side, customer) + ways - of_leg(net, side, old.origin, old.destination, old.distance)


@device
def of_ends(net: Network, side: int, vehicle: int, hub: int) -> tuple[Segment, Segment]:
    return tuple([of_hub(net, side, hub)._replace(order=end) for end in ends_of(net, side, vehicle, hub)])  # type: ignore[return-value]


@device
def merged(
    net: Network,
    side: int,
    vehicle: int,
    first: Segment,
    origin: int,
    destination: int,
    second: Segment,
    reload: int = DIRECT,
) -> Segment:
    """The first ends at the origin, and the second begins at the destination."""
    length = length_by(net, side, origin, reload, destination)
    both = first + of_leg(net, side, origin, destination, length) + second
    return both._replace(order=led_on(net, side, vehicle, first.order, origin, reload, destination, second.order))


@device
def closed(net: Network, side: int, vehicle: int, hub: int, first: int, stops: Segment, last: int) -> Segment:
    """The whole route of some stops."""
    site, (start, end) = net.customers + hub, of_ends(net, side, vehicle, hub)
    return merged(net, side, vehicle, merged(net, side, vehicle, start, site, first, stops), last, site, end)


@device
def unordered(segment: Segment) -> Segment:
    return segment._replace(order=())
