"""Finds, at each of a proposal's hubs, the cheapest place for the customer in hand.

A place is a leg, named by the node that it leaves. Those tried are a new route, the proposal's own legs, the legs of
the customer's near neighbours and, under windows or with several trips, some farther ones. Functions are for any lane,
unless they say otherwise.
"""

from typing import NamedTuple

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import below
from ....engine.packing import LAST_INDEX, index_in, key_in, pack
from ..fleet import rate_of, type_count
from ..legs import Leg, leg_length, length_alone, length_to
from ..rules.protocol import UNBEARABLE
from ..search_tables import SearchTables, reach_of
from ..tables import Network, distance, has_trips, way_to
from .linked_plan import LinkedPlan, Node, has_long_routes, is_stop, price_as, price_of, ring_of, site_of, vehicle_of
from .pricing import FORBIDDING, keeps_the_rules, price
from .proposal import (
    ANY,
    NONE,
    TAKEN_OUT,
    Boarding,
    Proposal,
    copy_of,
    edit_of,
    has_too_many_routes,
    may_have_copy,
    scarcity,
)
from .reloads import CHOICES, DIRECT, Detour, detour_for, is_a_whole_trip, is_possible
from .repricing import row_of
from .segments import Segment, closed, has_leg_rules, has_order_rules, load_of, of_detour, of_stop, unordered
from .timetable import with_stop

NEW_ROUTE = LAST_INDEX  # in place of a node

_DEAR = 4  # typical moves
_FAR_CUSTOMERS = 1024
_DAYS_SEARCHED = 24  # routes, for each open hub
_HANDICAP = 256  # one part in so many of a typical move, up to 15 times
_BLINK = 127  # one place in 128 is overlooked, so that the same ruin can end differently
_NEAR_ENOUGH_TO_OVERLOAD = 6  # a rank among the neighbours
_KEY_LIMIT = 1 << 41  # of a packed cost, either way


class _Place(NamedTuple):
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
        key = -_KEY_LIMIT
        if slot == destination or destination == ANY:
            alone = ceiling if is_barred else _price_alone(net, plan, proposal, side, slot, customer, ceiling)
            key = min((alone >> tables.coarseness) + 1, _KEY_LIMIT)
        proposal.cheapest[side, slot] = pack(key, NEW_ROUTE)
    for number in team.lanes(proposal.route_count[side]):
        copy = proposal.routes[side, number]
        is_pinned = net.fleet is not None and copy.pinned != NONE
        with_customer = copy.segment + of_stop(net, side, customer)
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
def offer_places(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, customer: int, is_alone: bool, key: int
) -> None:
    """For the whole team. One that `is_alone` is offered only trips of its own."""
    net = tables.net
    for number in team.lanes(proposal.edit_count[side]):
        edit = proposal.edits[side, number]
        copy = proposal.routes[side, edit.copy]
        boarding, slot = copy.boarding, copy.slot
        rate = rate_of(net, side, boarding.vehicle)
        if _may_win(tables, proposal, side, slot, boarding.least - edit.distance * rate):  # a detour may be a short cut
            place = _place(net, side, edit.tail, Leg(edit.origin, edit.destination, edit.distance), customer, 0)
            place = place._replace(copy=edit.copy, edit=number, is_alone=is_alone)
            _offer(tables, plan, proposal, side, slot, customer, place, boarding, key)
    team.sync()
    shortlist = 0 if is_alone else _shortlist(tables, plan, proposal, side, customer)
    team.sync()
    while shortlist:
        rank = team.lowest_bit(shortlist)
        _offer_legs_at(
            tables,
            plan,
            proposal,
            side,
            customer,
            tables.likeliest[side, customer, rank],
            tables.likeliest_distance[side, customer, rank],
            key,
        )
        shortlist &= shortlist - 1
    team.sync()
    if has_trips(net):
        if _are_all_dear(tables, plan, proposal, side, customer):
            _offer_whole_days(tables, plan, proposal, side, customer, is_alone, key)
            team.sync()
    elif net.has_windows and has_long_routes(net, plan) and _are_all_dear(tables, plan, proposal, side, customer):
        _offer_far_legs(tables, plan, proposal, side, customer, key)
        team.sync()


@device
def _are_all_dear(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, customer: int) -> bool:
    """The places so far, at the hubs that are not ruled out. For the whole team."""
    net, is_cheap = tables.net, False
    for slot in team.lanes(proposal.slot_count):
        dear = _DEAR * plan.typical_move
        if has_trips(net):
            dear = min(dear, length_alone(net, side, customer, proposal.hub[slot]) * net.rate[side])
        is_cheap |= -_KEY_LIMIT < key_in(proposal.cheapest[side, slot]) < dear >> tables.coarseness
    return not team.anyone(is_cheap)


@device
def _offer_whole_days(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, customer: int, is_alone: bool, key: int
) -> None:
    """The legs of some routes. A further trip needs a vehicle that has time, however far off its other trips are.

    Those trips would all cost the same, so each route has a slight handicap, which spares trying most of them.
    """
    net, rings = tables.net, plan.ring_count[side]
    for step in team.lanes(min(rings, _DAYS_SEARCHED * plan.open_count)):
        route = 2 * ((below(key, 3, rings) + step) % rings) + side
        tail = ring = ring_of(net, route)
        hub = plan.nodes[ring].hub
        slot = proposal.slot_of[hub]
        if plan.routes[route].segment.size == 0 or key_in(proposal.cheapest[side, slot]) <= -_KEY_LIMIT:
            continue
        copy, boarding = _boarding_at(net, plan, proposal, side, customer, route, slot)
        boarding = boarding._replace(least=boarding.least + plan.typical_move // _HANDICAP * below(key, route, 16))
        while True:
            node = plan.nodes[tail]
            leg = Leg(site_of(net, side, tail, hub), site_of(net, side, node.after, hub), node.leg_out)
            place = _place(net, side, tail, leg, customer, 0)._replace(copy=copy, is_alone=is_alone)
            least = min(place.way_in + place.way_on - leg.distance, length_alone(net, side, customer, hub))
            may_win = _may_win(
                tables, proposal, side, slot, boarding.least + least * rate_of(net, side, boarding.vehicle)
            )
            if may_win and (copy == NONE or edit_of(proposal, tail) == NONE):
                _offer(
                    tables,
                    plan,
                    proposal,
                    side,
                    slot,
                    customer,
                    place._replace(least_way=least + leg.distance),
                    boarding,
                    key,
                )
            tail = node.after
            if tail == ring:
                break


@device
def _offer_far_legs(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, customer: int, key: int
) -> None:
    """A route that passes at the right time may have no stop close by. In a large network, numbers follow the map."""
    net, count = tables.net, min(tables.net.customers, _FAR_CUSTOMERS)
    first = max(0, min(customer - count // 2, net.customers - count))
    for number in team.lanes(count):
        other = first + number
        stop, apart = plan.nodes[side * net.customers + other], distance(net, customer, other)
        apart = apart if net.is_symmetric else min(apart, way_to(net, customer, other))
        least = _least_detour(net, side, stop, apart)
        if _may_win(tables, proposal, side, proposal.slot_of[stop.hub], least * net.rate[side]) and other != customer:
            _offer_legs_at(tables, plan, proposal, side, customer, other, apart, key)


@device
def _least_detour(net: Network, side: int, stop: Node, apart: int) -> int:
    """On either leg of a stop: twice the way to the leg's nearer end, less the leg, or once beyond an open end."""
    least = 2 * apart - max(stop.leg_out, stop.leg_in)
    return min(least, apart) if _is_open_end(net, side, stop) else least


@device
def _is_open_end(net: Network, side: int, stop: Node) -> bool:
    return net.goes_one_way is not None and not is_stop(net, stop.after if side else stop.before)


@device
def _place(net: Network, side: int, tail: int, leg: Leg, customer: int, least_way: int) -> _Place:
    """As if its route had no copy, and the way through the customer were no shorter than `least_way`."""
    way_in, way_on = length_to(net, side, customer, leg.origin), leg_length(net, side, customer, leg.destination)
    return _Place(tail, leg, way_in, max(way_on, least_way - way_in), least_way, NONE, NONE)


@device
def _shortlist(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, customer: int) -> int:
    """A bit for each of this lane's neighbours whose legs are worth a look, with no branch for a CPU to mispredict.

    Only the nearest may be on a full route.
    """
    net = tables.net
    fullest = net.vehicle_capacity + plan.penalties.soft.give - net.load[side, customer]
    overloading = 0 if plan.penalties.routes[0].weight == FORBIDDING else _NEAR_ENOUGH_TO_OVERLOAD
    shortlist = 0
    for rank in team.lanes(reach_of(tables)):
        stop = plan.nodes[side * net.customers + tables.likeliest[side, customer, rank]]
        least = _least_detour(net, side, stop, tables.likeliest_distance[side, customer, rank])
        is_near = _may_win(tables, proposal, side, proposal.slot_of[stop.hub], least * net.rate[side])
        fits = has_trips(net) or load_of(plan.routes[stop.route].segment) <= fullest
        has_room = fits | may_have_copy(proposal, stop.route) | (rank < overloading)
        shortlist |= (is_near & has_room) << rank
    return shortlist


@device
def _offer_legs_at(
    tables: SearchTables,
    plan: LinkedPlan,
    proposal: Proposal,
    side: int,
    customer: int,
    other: int,
    apart: int,
    key: int,
) -> None:
    """The plan's legs into and out of a neighbour.

    No offer is below the bound that rules others out. So the best is the same, whichever lane comes first.
    """
    net = tables.net
    stop = side * net.customers + other
    node = plan.nodes[stop]
    slot = proposal.slot_of[node.hub]
    copy, boarding = _boarding_at(net, plan, proposal, side, customer, node.route, slot)
    own_edit = NONE if copy == NONE else edit_of(proposal, stop)
    rate = rate_of(net, side, boarding.vehicle)
    for is_onward in range(2 if own_edit == NONE else 0 if own_edit == TAKEN_OUT else 1):
        tail, length = (stop, node.leg_out) if is_onward else (node.before, node.leg_in)
        least_way = apart if _is_open_end(net, side, node) and is_onward == side else 2 * apart
        may_win = _may_win(tables, proposal, side, slot, boarding.least + (least_way - length) * rate)
        if may_win and (is_onward or copy == NONE or edit_of(proposal, tail) == NONE):
            origin = site_of(net, side, tail, node.hub)
            destination = site_of(net, side, plan.nodes[tail].after, node.hub)
            place = _place(net, side, tail, Leg(origin, destination, length), customer, least_way)._replace(copy=copy)
            _offer(tables, plan, proposal, side, slot, customer, place, boarding, key)


@device
def _boarding_at(
    net: Network, plan: LinkedPlan, proposal: Proposal, side: int, customer: int, number: int, slot: int
) -> tuple[int, Boarding]:
    """With the route's copy, or NONE."""
    copy, route = copy_of(proposal, number), plan.routes[number]
    if copy != NONE:
        return copy, proposal.routes[side, copy].boarding
    with_customer, old_price = route.segment + of_stop(net, side, customer), price_of(net, plan, number)
    return copy, _boarding(net, plan, proposal, number, slot, with_customer, vehicle_of(net, route), old_price, False)


@device
def _may_win(tables: SearchTables, proposal: Proposal, side: int, slot: int, cost: int) -> bool:
    return cost >> tables.coarseness <= key_in(proposal.cheapest[side, slot])


@device
def _offer(
    tables: SearchTables,
    plan: LinkedPlan,
    proposal: Proposal,
    side: int,
    slot: int,
    customer: int,
    place: _Place,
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
        if (has_order_rules(net) or has_leg_rules(net)) and _may_win(tables, proposal, side, slot, cost):
            cost = max(cost, _price_with(net, plan, proposal, side, customer, place, detour, boarding))
        if place.tail + key & _BLINK and cost != NEVER:
            offer = max(-_KEY_LIMIT, min(cost >> tables.coarseness, _KEY_LIMIT + 1))
            offer = (offer + CHOICES - 1 & -CHOICES) + choice if has_trips(net) else offer
            team.lower(proposal.cheapest[side], slot, pack(offer, place.tail))


@device
def choice_in(offer: int) -> int:
    """Of reloads. It takes the lowest bits of the cost."""
    return 0 if index_in(offer) == NEW_ROUTE else key_in(offer) & CHOICES - 1


@device
def _price_with(
    net: Network,
    plan: LinkedPlan,
    proposal: Proposal,
    side: int,
    customer: int,
    place: _Place,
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
def _route_of(net: Network, plan: LinkedPlan, proposal: Proposal, side: int, place: _Place) -> tuple[int, int, Segment]:
    """Its number, its type and its sums."""
    if place.copy == NONE:
        number = plan.nodes[place.tail].route
        return number, vehicle_of(net, plan.routes[number]), unordered(plan.routes[number].segment)
    copy = proposal.routes[side, place.copy]
    return copy.number, vehicle_of(net, copy), copy.segment
