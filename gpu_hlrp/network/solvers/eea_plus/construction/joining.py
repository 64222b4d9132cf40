"""The kernels of savings, for the routes of one side. Each is one item, and runs on the host.

A route has the cheapest type that can drive it. A stop that none can serve alone is left to the search.
"""

from typing import Any, NamedTuple

import numpy as np

from .....backends.kernel import NEVER, device, solo_kernel
from .....backends.records import Int32, Record, Table, layout_of
from ....kernels.fleet import is_shared, type_count
from ....kernels.routes.pricing import cost_of, keeps_the_rules
from ....kernels.routes.reloads import DIRECT
from ....kernels.routes.segments import Segment, blank_segment, closed, load_of, merged, of_stop
from ....kernels.tables import Network

NONE = -1
RELOAD = -3  # in place of a type, after a stop that ends a trip but not its route
_ANY = -2  # type, whatever the fleet
_LINKS = 1 << 16  # in a launch


class Stop(Record):
    hub: Int32
    before: Int32  # and after it, unless its route has turned; NONE at an end
    after: Int32
    reloads: Int32  # 1 if its route does after it
    # These hold at a route's ends.
    far_end: Int32
    vehicle: Int32
    load: Int32


class Driven(Record):
    segment: Segment  # of a route's stops, without its hub


class Joining(NamedTuple):
    stops: Table[Stop]  # [customer]
    driven: Table[Driven]  # [customer and type]: at a route's ends
    in_use: np.ndarray  # int64 [hub or all hubs, type]
    links: np.ndarray  # int32 [link, from or to]

    @classmethod
    def blank(cls, net: Network) -> "Joining":
        return cls(
            stops=Table.blank(np, layout_of(Stop), net.customers),
            driven=Table.blank(np, layout_of(Driven, segment=blank_segment(net)), net.customers * type_count(net)),
            in_use=np.zeros((net.hubs + 1, type_count(net)), np.int64),
            links=np.zeros((max(_LINKS, net.customers), 2), np.int32),
        )


class Batch(NamedTuple):
    side: int
    size: int  # of the links, which for some kernels just list customers
    capacity: int  # no two routes are joined for more load
    may_turn: int  # whether a route is the same both ways
    largest: int  # the type
    reloads: int = 0  # 1 where routes are joined by way of their hub, as trips of one day


@solo_kernel
def check_routes(_item: int, net: Network, joining: Joining, batch: Batch) -> None:
    """The links list given routes: each stop, and its route's type if it is the last, or else RELOAD or NONE.

    Each type gives way to the cheapest that can drive the route, or to NONE.
    """
    first, reloads = NONE, 0
    for link in joining.links[: batch.size]:
        customer = link[0]
        _begin_route(net, joining, batch.side, customer)
        if first == NONE:
            first = customer
        else:
            last = joining.stops[first].far_end
            _merge(net, joining, batch._replace(reloads=reloads), first, last, customer, customer)
        reloads = int(link[1] == RELOAD)
        if link[1] >= 0:
            link[1] = _vehicle_for(net, joining, batch, first, customer, NONE, customer, (link[1], NONE))
            _take(joining, customer, link[1], 1)
            first = NONE


@solo_kernel
def begin_routes(_item: int, net: Network, joining: Joining, batch: Batch) -> None:
    """One for each customer listed."""
    for customer in joining.links[: batch.size, 0]:
        _begin_route(net, joining, batch.side, customer)
        vehicle = _vehicle_for(net, joining, batch, customer, customer, NONE, customer, (_ANY, _ANY))
        joining.stops[customer].vehicle = batch.largest if vehicle == NONE else vehicle
        _take(joining, customer, joining.stops[customer].vehicle, 1)


@solo_kernel
def join_routes(_item: int, net: Network, joining: Joining, batch: Batch) -> None:
    """Makes, in turn, each link between the ends of two routes that one vehicle can drive together."""
    for link in joining.links[: batch.size]:
        vehicle = vehicle_if_joined(net, joining, batch, link[0], link[1])
        if vehicle != NONE:
            join(net, joining, batch, link[0], link[1], vehicle)


@solo_kernel
def fit_fleets(_item: int, net: Network, joining: Joining, batch: Batch) -> None:
    """A route whose hub has too few of its type changes to one that is to spare. The links list the first stops."""
    for first in joining.links[: batch.size, 0]:
        stop = joining.stops[first]
        if net.fleet is not None and _spare(net, joining, stop.hub, stop.vehicle) < 0:
            spare = _vehicle_for(net, joining, batch, first, stop.far_end, NONE, stop.far_end, (NONE, NONE))
            if spare != NONE:
                _take(joining, first, stop.vehicle, -1)
                _take(joining, first, spare, 1)
                stop.vehicle = spare


@device
def vehicle_if_joined(net: Network, joining: Joining, batch: Batch, one: int, other: int) -> int:
    """NONE unless one ends a route, the other begins a second, and some vehicle can drive the two together."""
    ours, theirs = joining.stops[one], joining.stops[other]
    we_turn, they_turn = _turns(batch, ours, theirs)
    if (ours.before if we_turn else ours.after) != NONE or (theirs.after if they_turn else theirs.before) != NONE:
        return NONE
    if ours.far_end == other or (ours.load + theirs.load > batch.capacity and not batch.reloads):
        return NONE
    held = ours.vehicle, theirs.vehicle
    return _vehicle_for(net, joining, batch, ours.far_end, one, other, theirs.far_end, held)


@device
def join(net: Network, joining: Joining, batch: Batch, one: int, other: int, vehicle: int) -> None:
    ours, theirs = joining.stops[one], joining.stops[other]
    we_turn, they_turn = _turns(batch, ours, theirs)
    start, end = ours.far_end, theirs.far_end
    _take(joining, one, ours.vehicle, -1)
    _take(joining, one, theirs.vehicle, -1)
    _take(joining, one, vehicle, 1)
    _merge(net, joining, batch, start, one, other, end)
    ours.reloads = batch.reloads
    joining.stops[start].vehicle = joining.stops[end].vehicle = vehicle
    ours.before, ours.after = (other, ours.after) if we_turn else (ours.before, other)
    theirs.before, theirs.after = (theirs.before, one) if they_turn else (one, theirs.after)


@device
def _turns(batch: Batch, ours: Stop, theirs: Stop) -> tuple[bool, bool]:
    return batch.may_turn == 1 and ours.after != NONE, batch.may_turn == 1 and theirs.before != NONE


@device
def _driven(net: Network, joining: Joining, end: int, vehicle: int) -> Any:
    return joining.driven[end * type_count(net) + vehicle]


@device
def _begin_route(net: Network, joining: Joining, side: int, customer: int) -> None:
    stop, alone = joining.stops[customer], of_stop(net, side, customer)
    stop.before, stop.after, stop.far_end, stop.load = NONE, NONE, customer, load_of(alone)
    stop.reloads = 0
    for vehicle in range(type_count(net)):
        _driven(net, joining, customer, vehicle).segment = alone


@device
def _linked(net: Network, joining: Joining, batch: Batch, vehicle: int, one: int, other: int) -> Segment:
    """The routes that end with one and begin with the other, if there is another."""
    ours = _driven(net, joining, one, vehicle).segment
    if other == NONE:
        return ours
    reload = net.customers + joining.stops[one].hub if batch.reloads else DIRECT
    return merged(net, batch.side, vehicle, ours, one, other, _driven(net, joining, other, vehicle).segment, reload)


@device
def _merge(net: Network, joining: Joining, batch: Batch, start: int, one: int, other: int, end: int) -> None:
    for vehicle in range(type_count(net)):
        both = _linked(net, joining, batch, vehicle, one, other)
        _driven(net, joining, start, vehicle).segment = _driven(net, joining, end, vehicle).segment = both
    first, last = joining.stops[start], joining.stops[end]
    first.far_end, last.far_end = end, start
    first.load = last.load = min(load_of(_driven(net, joining, start, 0).segment), net.vehicle_capacity)


@device
def _vehicle_for(
    net: Network, joining: Joining, batch: Batch, start: int, one: int, other: int, end: int, held: tuple[int, int]
) -> int:
    """The cheapest type that can drive the linked routes, of those `held` by them or to spare at the hub; or NONE."""
    side, hub, best, lowest = batch.side, joining.stops[one].hub, NONE, NEVER
    for vehicle in range(type_count(net)):
        if net.fleet is None or vehicle in held or _ANY in held or _spare(net, joining, hub, vehicle) > 0:
            route = closed(net, side, vehicle, hub, start, _linked(net, joining, batch, vehicle, one, other), end)
            if keeps_the_rules(net, vehicle, route) and cost_of(net, side, vehicle, route) < lowest:
                best, lowest = vehicle, cost_of(net, side, vehicle, route)
    return best


@device
def _take(joining: Joining, customer: int, vehicle: int, count: int) -> None:
    if vehicle != NONE:
        joining.in_use[joining.stops[customer].hub, vehicle] += count
        joining.in_use[len(joining.in_use) - 1, vehicle] += count


@device
def _spare(net: Network, joining: Joining, hub: int, vehicle: int) -> int:
    spare = net.fleet.per_hub[hub, vehicle] - joining.in_use[hub, vehicle]
    return min(spare, net.fleet.in_all[vehicle] - joining.in_use[net.hubs, vehicle]) if is_shared(net) else spare
