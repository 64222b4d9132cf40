"""Prices one place for the customer in hand, and keeps the cheapest at each of a proposal's hubs.

A place is a leg, named by the node that it leaves, or a new route. Functions are for any lane, unless they say
otherwise.
"""

from typing import NamedTuple

from ....backends import team
from ....backends.kernel import NEVER, device
from ....engine.packing import LAST_INDEX, index_in, key_in, pack
from ..fleet import rate_of, type_count
from ..legs import Leg, leg_length, length_alone, length_to
from ..rules.protocol import UNBEARABLE
from ..search_tables import SearchTables
from ..tables import Network, has_trips
from .linked_plan import LinkedPlan, price_as, price_of, vehicle_of
from .pricing import keeps_the_rules, price
from .proposal import ANY, NONE, Boarding, Proposal, copy_of, has_too_many_routes, scarcity
from .reloads import CHOICES, DIRECT, Detour, detour_for, is_a_whole_trip, is_possible
from .repricing import row_of, whole_of
from .segments import Segment, at_least_with, closed, has_leg_rules, has_order_rules, of_detour, of_stop, unordered
from .timetable import with_stop

NEW_ROUTE = LAST_INDEX  # in place of a node
KEY_LIMIT = 1 << 41  # of a packed cost, either way

_BLINK = 127  # one place in 128 is overlooked, so that the same ruin can end differently


class Place(NamedTuple):
    tail: int
    leg: Leg
    way_in: int  # the distances to the customer, and on from there
    way_on: int
    least_way: int  # that those count for together, whichever reloads are chosen
    copy: int  # of its route, or NONE
    edit: int  # or NONE
    is_alone: bool = False  # the customer must have a trip of its own


@device
def offer_new_routes(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, customer: int, destination: int, ceiling: int
) -> None:
    """For the whole team. Other places must beat these, or the ceiling. None can at a hub that is ruled out."""
    net, is_barred = tables.net, has_too_many_routes(tables.net, plan, proposal, 1)
    for slot in team.lanes(proposal.slot_count):
        key = -KEY_LIMIT
        if slot == destination or destination == ANY:
            alone = ceiling if is_barred else _price_alone(net, plan, proposal, side, slot, customer, ceiling)
            key = min((alone >> tables.coarseness) + 1, KEY_LIMIT)
        proposal.cheapest[side, slot] = pack(key, NEW_ROUTE)
    for number in team.lanes(proposal.route_count[side]):
        copy = proposal.routes[side, number]
        is_pinned = net.fleet is not None and copy.pinned != NONE
        with_customer = at_least_with(net, side, whole_of(copy), customer)
        copy.boarding = _boarding(
            net, plan, proposal, copy.number, copy.slot, with_customer, vehicle_of(net, copy), copy.price, is_pinned
        )
    team.sync()


@device
def _price_alone(
    net: Network, plan: LinkedPlan, proposal: Proposal, side: int, slot: int, customer: int, ceiling: int
) -> int:
    """Of a new route for the customer, with the best type, or else the ceiling."""
    hub, stop, lowest = proposal.hub[slot], of_stop(net, side, customer), ceiling
    alone = unordered(stop)._replace(distance=length_alone(net, side, customer, hub))
    for vehicle in range(type_count(net)):
        if_scarce = 0 if net.fleet is None else scarcity(net, plan, proposal, side, slot, vehicle)
        total = price(net, plan.penalties, side, vehicle, alone) + if_scarce
        if (has_order_rules(net) or has_leg_rules(net)) and total < lowest:
            route = closed(net, side, vehicle, hub, customer, stop, customer)._replace(distance=alone.distance)
            total = price(net, plan.penalties, side, vehicle, route) + if_scarce
        lowest = min(lowest, total)
    return lowest


@device
def _boarding(
    net: Network,
    plan: LinkedPlan,
    proposal: Proposal,
    route: int,
    slot: int,
    with_customer: Segment,
    own: int,
    old_price: int,
    is_pinned: bool,
) -> Boarding:
    """A route keeps its own type while the customer fits that."""
    penalties, side, is_new = plan.penalties, route & 1, with_customer.size == 1
    if net.fleet is None or (not is_new and keeps_the_rules(net, own, with_customer)):
        return Boarding(own, price_as(net, plan, route, own, with_customer) - old_price, old_price)
    best = Boarding(own, NEVER, old_price)
    for vehicle in range(type_count(net)):
        baseline = old_price
        if is_new or vehicle != own:
            baseline += 0 if is_new else scarcity(net, plan, proposal, side, slot, own, 1)
            baseline -= scarcity(net, plan, proposal, side, slot, vehicle)
        least = price(net, penalties, side, vehicle, with_customer) - baseline
        if least < best.least and (vehicle == own or not is_pinned):
            best = Boarding(vehicle, least, baseline)
    return best


@device
def boarding_at(
    net: Network, plan: LinkedPlan, proposal: Proposal, side: int, customer: int, number: int, slot: int
) -> tuple[int, Boarding]:
    """With the route's copy, or NONE."""
    copy, route = copy_of(proposal, number), plan.routes[number]
    if copy != NONE:
        return copy, proposal.routes[side, copy].boarding
    with_customer, old_price = at_least_with(net, side, route.segment, customer), price_of(net, plan, number)
    return copy, _boarding(net, plan, proposal, number, slot, with_customer, vehicle_of(net, route), old_price, False)


@device
def place_on(net: Network, side: int, tail: int, leg: Leg, customer: int, least_way: int) -> Place:
    """As if its route had no copy, and the way through the customer were no shorter than `least_way`."""
    way_in, way_on = length_to(net, side, customer, leg.origin), leg_length(net, side, customer, leg.destination)
    return Place(tail, leg, way_in, max(way_on, least_way - way_in), least_way, NONE, NONE)


@device
def may_win(tables: SearchTables, proposal: Proposal, side: int, slot: int, cost: int) -> bool:
    return cost >> tables.coarseness <= key_in(proposal.cheapest[side, slot])


@device
def offer(
    tables: SearchTables,
    plan: LinkedPlan,
    proposal: Proposal,
    side: int,
    slot: int,
    customer: int,
    place: Place,
    boarding: Boarding,
    key: int,
) -> None:
    net = tables.net
    for choice in range(CHOICES) if has_trips(net) else (0,):
        detour = Detour(DIRECT, DIRECT, place.way_in, place.way_on)
        if has_trips(net):
            detour = detour_for(net, side, place.leg, customer, proposal.hub[slot], choice)
            if not is_possible(net, place.leg, choice) or (
                place.is_alone and not is_a_whole_trip(net, place.leg, detour)
            ):
                continue
        way = max(detour.way_in + detour.way_on, place.least_way) if has_trips(net) else detour.way_in + detour.way_on
        cost = boarding.least + (way - place.leg.distance) * rate_of(net, side, boarding.vehicle)
        if (has_order_rules(net) or has_leg_rules(net)) and may_win(tables, proposal, side, slot, cost):
            cost = max(cost, _price_with(net, plan, proposal, side, customer, place, detour, boarding))
        if place.tail + key & _BLINK and cost != NEVER:
            bid = max(-KEY_LIMIT, min(cost >> tables.coarseness, KEY_LIMIT + 1))
            bid = (bid + CHOICES - 1 & -CHOICES) + choice if has_trips(net) else bid
            team.lower(proposal.cheapest[side], slot, pack(bid, place.tail))


@device
def choice_in(packed: int) -> int:
    """Of reloads. It takes the lowest bits of the cost."""
    return 0 if index_in(packed) == NEW_ROUTE else key_in(packed) & CHOICES - 1


@device
def _price_with(
    net: Network,
    plan: LinkedPlan,
    proposal: Proposal,
    side: int,
    customer: int,
    place: Place,
    detour: Detour,
    boarding: Boarding,
) -> int:
    """What the customer adds there by all rules, or NEVER where that cannot be told or borne."""
    number, vehicle, route = _route_of(net, plan, proposal, side, place)
    route += of_detour(net, side, place.leg, customer, detour.way_in, detour.way_on)
    if has_order_rules(net):
        row = plan.timetable[place.tail]
        if place.copy != NONE and proposal.routes[side, place.copy].first_row != NONE:
            entry = row_of(plan, proposal, side, proposal.routes[side, place.copy], place.tail, place.edit)
            if entry == NONE:
                return NEVER
            row = proposal.timetable[entry]
        if has_trips(net):  # most trips are full, which is quick to see
            before = row.up_to[0].tail if detour.before == DIRECT else 0
            after = row.from_on[0].head if detour.after == DIRECT else 0
            if net.order_rules[0].excess_around(side, boarding.vehicle, customer, before, after) >= UNBEARABLE:
                return NEVER
        # The route is driven as its own type does, so this is an estimate where it would take another.
        route = route._replace(order=with_stop(net, side, vehicle, row, place.leg.origin, customer, detour))
    return price_as(net, plan, number, boarding.vehicle, route) - boarding.baseline


@device
def _route_of(net: Network, plan: LinkedPlan, proposal: Proposal, side: int, place: Place) -> tuple[int, int, Segment]:
    """Its number, its type and its sums."""
    if place.copy == NONE:
        number = plan.nodes[place.tail].route
        return number, vehicle_of(net, plan.routes[number]), unordered(plan.routes[number].segment)
    copy = proposal.routes[side, place.copy]
    return copy.number, vehicle_of(net, copy), copy.segment
