"""Partition crossover, after Whitley, Hains and Howe's GPX: a plan takes from its relatives wherever they are cheaper.

The legs that two plans do not share fall into parts with no stop in common. Each part can be taken from either plan,
if the routes through it then still hold. The kernel is one item, and runs on the host.
"""

from typing import NamedTuple

import numpy as np

from .....backends.kernel import NEVER, device, solo_kernel
from .....backends.rng import mix
from ....kernels.legs import leg_length
from ....kernels.routes.plans import FIRST, STOP, TYPE_SHIFT, Plans, length_of, type_in
from ....kernels.routes.pricing import cost_of, counted, excesses_of
from ....kernels.routes.segments import closed, merged, of_stop
from ....kernels.tables import Network

_NONE = -1
_CHILD, _DONOR = range(2)
_BEFORE, _AFTER, _VEHICLE = range(3)


class Crossing(NamedTuple):
    plans: Plans
    stops: np.ndarray  # int32 [child or donor, customer, before or after or vehicle]; _NONE stands for the hub
    part: np.ndarray  # int32 [customer]: a lower one of its part, or else itself
    next_in_part: np.ndarray  # int32 [customer]
    is_seen: np.ndarray  # bool [customer]: its route has been counted

    @classmethod
    def blank(cls, net: Network, rows: int) -> "Crossing":
        part, next_in_part = np.zeros((2, net.customers), np.int32)
        stops = np.zeros((2, net.customers, 3), np.int32)
        return cls(Plans.blank(np, net, rows), stops, part, next_in_part, np.zeros(net.customers, bool))


class Cross(NamedTuple):
    child: int  # its row. All others are donors
    side: int
    may_turn: int  # whether a route is the same both ways


class Worth(NamedTuple):
    """Of some routes."""

    cost: int
    excess: int
    fleet: int  # a fingerprint of the vehicles that they take


@solo_kernel
def cross_by_parts(_item: int, net: Network, crossing: Crossing, cross: Cross) -> None:
    """Customers keep their hubs. Where loads are tight, only whole groups of routes fit, so those are tried too."""
    _link(net, crossing, cross.side, cross.child, _CHILD)
    for donor in range(len(crossing.plans.score)):
        if donor != cross.child:
            _link(net, crossing, cross.side, donor, _DONOR)
            for joins_routes in range(2):
                _find_parts(net, crossing, cross, joins_routes)
                for first in range(net.customers):
                    if crossing.part[first] == first and _may_pay(net, crossing, cross, donor, first):
                        _take_if_better(net, crossing, cross, first)
    _write_tour(net, crossing, cross)


@device
def _link(net: Network, crossing: Crossing, side: int, row: int, plan: int) -> None:
    stops, before, vehicle = crossing.stops[plan], _NONE, 0
    for stop in stops:
        stop[_BEFORE] = stop[_AFTER] = stop[_VEHICLE] = _NONE
    for entry in crossing.plans.tour[row, side, : length_of(net, crossing.plans, row, side)]:
        customer = entry & STOP
        if entry & FIRST:
            vehicle = type_in(entry)
        else:
            stops[customer, _BEFORE], stops[before, _AFTER] = before, customer
        stops[customer, _VEHICLE], before = vehicle, customer


@device
def _find_parts(net: Network, crossing: Crossing, cross: Cross, joins_routes: int) -> None:
    """Each is listed from its lowest customer on."""
    part, stops = crossing.part, crossing.stops
    for customer in range(net.customers):
        part[customer], crossing.next_in_part[customer] = customer, _NONE
    for customer in range(net.customers):
        for plan in range(2):
            for way in range(2):
                other, theirs = stops[plan, customer, way], stops[1 - plan, customer]
                is_shared = other == theirs[way] or (cross.may_turn == 1 and other == theirs[1 - way])
                if other > customer and (joins_routes or not is_shared):
                    one, two = _lowest_in_part(crossing, customer), _lowest_in_part(crossing, other)
                    part[max(one, two)] = min(one, two)
    for customer in range(net.customers):
        first = _lowest_in_part(crossing, customer)
        if first != customer:
            crossing.next_in_part[customer], crossing.next_in_part[first] = crossing.next_in_part[first], customer


@device
def _lowest_in_part(crossing: Crossing, customer: int) -> int:
    part = crossing.part
    while part[customer] != customer:
        part[customer] = part[part[customer]]
        customer = part[customer]
    return customer


@device
def _may_pay(net: Network, crossing: Crossing, cross: Cross, donor: int, first: int) -> bool:
    """Whether the donor has the same hubs there, and less distance, fewer routes or another type of vehicle."""
    hub_of, customer = crossing.plans.hub_of, first
    longer = more_ends = 0
    has_other_types = False
    while customer != _NONE:
        hub = hub_of[donor, customer]
        if hub != hub_of[cross.child, customer] or crossing.stops[_CHILD, customer, _VEHICLE] == _NONE:
            return False
        has_other_types |= crossing.stops[_CHILD, customer, _VEHICLE] != crossing.stops[_DONOR, customer, _VEHICLE]
        for plan in range(2):
            for way in range(2):
                other, sign = crossing.stops[plan, customer, way], 1 if plan == _DONOR else -1
                there = net.customers + hub if other == _NONE else other
                length = leg_length(net, cross.side, customer if way else there, there if way else customer)
                longer += sign * length * (2 if other == _NONE else 1)  # any other leg is met from both ends
                more_ends += sign if other == _NONE else 0
        customer = crossing.next_in_part[customer]
    return longer < 0 or more_ends < 0 or (has_other_types and crossing.next_in_part[first] != _NONE)


@device
def _take_if_better(net: Network, crossing: Crossing, cross: Cross, first: int) -> None:
    old = _worth_of_routes(net, crossing, cross, first)
    _trade(crossing, first)
    new = _worth_of_routes(net, crossing, cross, first)
    needs_other_vehicles = net.fleet is not None and net.fleet.is_limited and new.fleet != old.fleet
    _trade(crossing, first)
    if new.cost < old.cost and new.excess <= old.excess and not needs_other_vehicles:
        customer = first
        while customer != _NONE:
            for field in range(3):
                crossing.stops[_CHILD, customer, field] = crossing.stops[_DONOR, customer, field]
            customer = crossing.next_in_part[customer]


@device
def _trade(crossing: Crossing, customer: int) -> None:
    """The child and the donor trade this customer's part."""
    while customer != _NONE:
        ours, theirs = crossing.stops[_CHILD, customer], crossing.stops[_DONOR, customer]
        for field in range(3):
            ours[field], theirs[field] = theirs[field], ours[field]
        customer = crossing.next_in_part[customer]


@device
def _worth_of_routes(net: Network, crossing: Crossing, cross: Cross, first: int) -> Worth:
    """Of the child's that pass through a part. The cost is NEVER if some stops form a ring with no hub."""
    cost = excess = fleet = 0
    customer = first
    while customer != _NONE and cost < NEVER:
        if not crossing.is_seen[customer]:
            start, vehicle = _start_of_route(crossing, customer)
            if start == _NONE:
                cost = NEVER
                break
            route, before, stop = of_stop(net, cross.side, start), _NONE, start
            crossing.is_seen[start] = True
            while _onward(crossing, before, stop) != _NONE:
                before, stop = stop, _onward(crossing, before, stop)
                route = merged(net, cross.side, vehicle, route, before, stop, of_stop(net, cross.side, stop))
                crossing.is_seen[stop] = True
            hub = crossing.plans.hub_of[cross.child, start]
            route = closed(net, cross.side, vehicle, hub, start, route, stop)
            cost, fleet = cost + cost_of(net, cross.side, vehicle, route), fleet + mix(mix(1, hub), vehicle)
            excess += sum([counted(own) for own in excesses_of(net, vehicle, route)])
        customer = crossing.next_in_part[customer]
    while first != _NONE:
        _forget_route(crossing, first)
        first = crossing.next_in_part[first]
    return Worth(cost, excess, fleet)


@device
def _forget_route(crossing: Crossing, customer: int) -> None:
    for way in range(2 if crossing.is_seen[customer] else 0):
        before, stop = crossing.stops[_CHILD, customer, way], customer
        while stop != _NONE:
            crossing.is_seen[stop] = False
            before, stop = stop, _onward(crossing, before, stop)


@device
def _onward(crossing: Crossing, before: int, stop: int) -> int:
    """A part of a route may have turned, so its stops only know their two neighbours."""
    links = crossing.stops[_CHILD, stop]
    return links[_AFTER] if links[_BEFORE] == before else links[_BEFORE]


@device
def _start_of_route(crossing: Crossing, customer: int) -> tuple[int, int]:
    """Or _NONE for a ring; and its type, which is the highest that any of its stops came with."""
    start, vehicle = customer, 0
    for way in range(2):
        before, stop = crossing.stops[_CHILD, customer, way], customer
        while stop != _NONE:
            start, vehicle = stop, max(vehicle, crossing.stops[_CHILD, stop, _VEHICLE])
            before, stop = stop, _onward(crossing, before, stop)
            if stop == customer:
                return _NONE, vehicle
    return start, vehicle


@device
def _write_tour(net: Network, crossing: Crossing, cross: Cross) -> None:
    tour, place = crossing.plans.tour[cross.child, cross.side], 0
    for customer in range(net.customers):
        if crossing.stops[_CHILD, customer, _VEHICLE] != _NONE and not crossing.is_seen[customer]:
            stop, vehicle = _start_of_route(crossing, customer)
            before, mark = _NONE, FIRST | vehicle << TYPE_SHIFT
            while stop != _NONE:
                tour[place], crossing.is_seen[stop] = stop | mark, True
                before, stop, place, mark = stop, _onward(crossing, before, stop), place + 1, 0
    for customer in range(net.customers):
        crossing.is_seen[customer] = False
