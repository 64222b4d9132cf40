"""Partition crossover, after Whitley, Hains and Howe's GPX: a plan takes from its relatives wherever they are cheaper.

The legs that two plans do not share fall into parts with no stop in common. Each part can be taken from either plan,
if the routes through it then still hold. An item of the kernel is a period, and it runs on the host.
"""

from typing import NamedTuple

import numpy as np

from ....backends.kernel import NEVER, device, solo_kernel
from ....backends.rng import mix
from ..legs import leg_length
from ..search_tables import SearchTables
from ..tables import Network
from .plans import FIRST, STOP, TYPE_SHIFT, Plans, length_of, type_in
from .pricing import cost_of, counted, excesses_of
from .segments import closed, merged, of_stop

_NONE = -1
_CHILD, _DONOR = range(2)
_BEFORE, _AFTER, _VEHICLE = range(3)


class Crossing(NamedTuple):
    """Each has a row for every period."""

    child: Plans
    donor: Plans
    gain: np.ndarray  # int64: in cost, added up
    stops: np.ndarray  # int32 [child or donor, customer, before or after or vehicle]; _NONE stands for the hub
    part: np.ndarray  # int32 [customer]: a lower one of its part, or else itself
    next_in_part: np.ndarray  # int32 [customer]
    is_seen: np.ndarray  # bool [customer]: its route has been counted

    @classmethod
    def blank(cls, net: Network, periods: int) -> "Crossing":
        child, donor = (Plans.blank(np, net, periods) for _ in range(2))
        part, next_in_part = np.zeros((2, periods, net.customers), np.int32)
        stops, is_seen = np.zeros((periods, 2, net.customers, 3), np.int32), np.zeros(part.shape, bool)
        return cls(child, donor, np.zeros(periods, np.int64), stops, part, next_in_part, is_seen)


class _Side(NamedTuple):
    """The same for the routes of one period and side."""

    side: int
    hub_of: np.ndarray  # the child's
    donors_hub_of: np.ndarray
    stops: np.ndarray
    part: np.ndarray
    next_in_part: np.ndarray
    is_seen: np.ndarray


class Worth(NamedTuple):
    """Of some routes."""

    cost: int
    excess: int
    fleet: int  # a fingerprint of the vehicles that they take


@solo_kernel
def cross_by_parts(period: int, periods: list[SearchTables], whole: Crossing, may_turn: int) -> None:
    """Customers keep their hubs. Where loads are tight, only whole groups of routes fit, so those are tried too.

    `may_turn` says whether a route is the same both ways.
    """
    net, child, donor = periods[period].net, whole.child, whole.donor
    stops, part, next_in_part, is_seen = (
        whole.stops[period],
        whole.part[period],
        whole.next_in_part[period],
        whole.is_seen[period],
    )
    for side in range(2):
        crossing = _Side(side, child.hub_of[period], donor.hub_of[period], stops, part, next_in_part, is_seen)
        _link(child.tour[period, side, : length_of(net, child, period, side)], crossing.stops[_CHILD])
        _link(donor.tour[period, side, : length_of(net, donor, period, side)], crossing.stops[_DONOR])
        for joins_routes in range(2 if net.stops[side] else 0):
            _find_parts(net, crossing, may_turn, joins_routes)
            for first in range(net.customers):
                if crossing.part[first] == first and _may_pay(net, crossing, first):
                    whole.gain[period] += _take_if_better(net, crossing, first)
        _write_tour(net, crossing, child.tour[period, side])


@device
def _link(tour: np.ndarray, stops: np.ndarray) -> None:
    before, vehicle = _NONE, 0
    for stop in stops:
        stop[_BEFORE] = stop[_AFTER] = stop[_VEHICLE] = _NONE
    for entry in tour:
        customer = entry & STOP
        if entry & FIRST:
            vehicle = type_in(entry)
        else:
            stops[customer, _BEFORE], stops[before, _AFTER] = before, customer
        stops[customer, _VEHICLE], before = vehicle, customer


@device
def _find_parts(net: Network, crossing: _Side, may_turn: int, joins_routes: int) -> None:
    """Each is listed from its lowest customer on."""
    part, stops = crossing.part, crossing.stops
    for customer in range(net.customers):
        part[customer], crossing.next_in_part[customer] = customer, _NONE
    for customer in range(net.customers):
        for plan in range(2):
            for way in range(2):
                other, theirs = stops[plan, customer, way], stops[1 - plan, customer]
                is_shared = other == theirs[way] or (may_turn == 1 and other == theirs[1 - way])
                if other > customer and (joins_routes or not is_shared):
                    one, two = _lowest_in_part(crossing, customer), _lowest_in_part(crossing, other)
                    part[max(one, two)] = min(one, two)
    for customer in range(net.customers):
        first = _lowest_in_part(crossing, customer)
        if first != customer:
            crossing.next_in_part[customer], crossing.next_in_part[first] = crossing.next_in_part[first], customer


@device
def _lowest_in_part(crossing: _Side, customer: int) -> int:
    part = crossing.part
    while part[customer] != customer:
        part[customer] = part[part[customer]]
        customer = part[customer]
    return customer


@device
def _may_pay(net: Network, crossing: _Side, first: int) -> bool:
    """Whether the donor has the same hubs there, and less distance, fewer routes or another type of vehicle."""
    customer = first
    longer = more_ends = 0
    has_other_types = False
    while customer != _NONE:
        hub = crossing.donors_hub_of[customer]
        if hub != crossing.hub_of[customer] or crossing.stops[_CHILD, customer, _VEHICLE] == _NONE:
            return False
        has_other_types |= crossing.stops[_CHILD, customer, _VEHICLE] != crossing.stops[_DONOR, customer, _VEHICLE]
        for plan in range(2):
            for way in range(2):
                other, sign = crossing.stops[plan, customer, way], 1 if plan == _DONOR else -1
                there = net.customers + hub if other == _NONE else other
                length = leg_length(net, crossing.side, customer if way else there, there if way else customer)
                longer += sign * length * (2 if other == _NONE else 1)  # any other leg is met from both ends
                more_ends += sign if other == _NONE else 0
        customer = crossing.next_in_part[customer]
    return longer < 0 or more_ends < 0 or (has_other_types and crossing.next_in_part[first] != _NONE)


@device
def _take_if_better(net: Network, crossing: _Side, first: int) -> int:
    """Returns the gain."""
    old = _worth_of_routes(net, crossing, first)
    _trade(crossing, first)
    new = _worth_of_routes(net, crossing, first)
    needs_other_vehicles = net.fleet is not None and net.fleet.is_limited and new.fleet != old.fleet
    _trade(crossing, first)
    if new.cost < old.cost and new.excess <= old.excess and not needs_other_vehicles:
        customer = first
        while customer != _NONE:
            for field in range(3):
                crossing.stops[_CHILD, customer, field] = crossing.stops[_DONOR, customer, field]
            customer = crossing.next_in_part[customer]
        return old.cost - new.cost
    return 0


@device
def _trade(crossing: _Side, customer: int) -> None:
    """The child and the donor trade this customer's part."""
    while customer != _NONE:
        ours, theirs = crossing.stops[_CHILD, customer], crossing.stops[_DONOR, customer]
        for field in range(3):
            ours[field], theirs[field] = theirs[field], ours[field]
        customer = crossing.next_in_part[customer]


@device
def _worth_of_routes(net: Network, crossing: _Side, first: int) -> Worth:
    """Of the child's that pass through a part. The cost is NEVER if some stops form a ring with no hub."""
    cost = excess = fleet = 0
    customer = first
    while customer != _NONE and cost < NEVER:
        if not crossing.is_seen[customer]:
            start, vehicle = _start_of_route(crossing, customer)
            if start == _NONE:
                cost = NEVER
                break
            route, before, stop = of_stop(net, crossing.side, start), _NONE, start
            crossing.is_seen[start] = True
            while _onward(crossing, before, stop) != _NONE:
                before, stop = stop, _onward(crossing, before, stop)
                route = merged(net, crossing.side, vehicle, route, before, stop, of_stop(net, crossing.side, stop))
                crossing.is_seen[stop] = True
            hub = crossing.hub_of[start]
            route = closed(net, crossing.side, vehicle, hub, start, route, stop)
            cost, fleet = cost + cost_of(net, crossing.side, vehicle, route), fleet + mix(mix(1, hub), vehicle)
            excess += sum([counted(own) for own in excesses_of(net, vehicle, route)])
        customer = crossing.next_in_part[customer]
    while first != _NONE:
        _forget_route(crossing, first)
        first = crossing.next_in_part[first]
    return Worth(cost, excess, fleet)


@device
def _forget_route(crossing: _Side, customer: int) -> None:
    for way in range(2 if crossing.is_seen[customer] else 0):
        before, stop = crossing.stops[_CHILD, customer, way], customer
        while stop != _NONE:
            crossing.is_seen[stop] = False
            before, stop = stop, _onward(crossing, before, stop)


@device
def _onward(crossing: _Side, before: int, stop: int) -> int:
    """A part of a route may have turned, so its stops only know their two neighbours."""
    links = crossing.stops[_CHILD, stop]
    return links[_AFTER] if links[_BEFORE] == before else links[_BEFORE]


@device
def _start_of_route(crossing: _Side, customer: int) -> tuple[int, int]:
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
def _write_tour(net: Network, crossing: _Side, tour: np.ndarray) -> None:
    place = 0
    for customer in range(net.customers):
        if crossing.stops[_CHILD, customer, _VEHICLE] != _NONE and not crossing.is_seen[customer]:
            stop, vehicle = _start_of_route(crossing, customer)
            before, mark = _NONE, FIRST | vehicle << TYPE_SHIFT
            while stop != _NONE:
                tour[place], crossing.is_seen[stop] = stop | mark, True
                before, stop, place, mark = stop, _onward(crossing, before, stop), place + 1, 0
    for customer in range(net.customers):
        crossing.is_seen[customer] = False
