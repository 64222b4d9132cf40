"""Chooses the legs that are offered to the customer in hand.

They are the proposal's own, those of the customer's near neighbours and, under windows, some farther ones. Functions
are for any lane, unless they say otherwise.
"""

from ....backends import team
from ....backends.kernel import device
from ....backends.rng import below
from ....engine.packing import key_in
from ..fleet import rate_of
from ..legs import Leg, length_alone
from ..search_tables import SearchTables, reach_of
from ..tables import Network, distance, has_trips, way_to
from .linked_plan import LinkedPlan, Node, counts_vehicles, has_long_routes, is_stop, ring_of, site_of
from .offers import KEY_LIMIT, boarding_at, may_win, offer, place_on
from .pricing import FORBIDDING
from .proposal import NONE, TAKEN_OUT, Proposal, edit_of, may_have_copy
from .segments import load_of

_DEAR = 4  # typical moves
_FAR_CUSTOMERS = 1024
_DAYS_SEARCHED = 24  # routes, for each open hub
# One customer in so many is offered those. Where vehicles are dear, that mostly fills the days that should empty.
_WHOLE_DAYS_ODDS, _WHOLE_DAYS_ODDS_IF_DEAR = 4, 32
_HANDICAP = 256  # one part in so many of a typical move, up to 15 times
_NEAR_ENOUGH_TO_OVERLOAD = 6  # a rank among the neighbours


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
        if may_win(tables, proposal, side, slot, boarding.least - edit.distance * rate):  # a detour may be a short cut
            place = place_on(net, side, edit.tail, Leg(edit.origin, edit.destination, edit.distance), customer, 0)
            place = place._replace(copy=edit.copy, edit=number, is_alone=is_alone)
            offer(tables, plan, proposal, side, slot, customer, place, boarding, key)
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
        if _tries_whole_days(net, plan, key) and _are_all_dear(tables, plan, proposal, side, customer):
            _offer_whole_days(tables, plan, proposal, side, customer, is_alone, key)
            team.sync()
    elif net.has_windows and has_long_routes(net, plan) and _are_all_dear(tables, plan, proposal, side, customer):
        _offer_far_legs(tables, plan, proposal, side, customer, key)
        team.sync()


@device
def _tries_whole_days(net: Network, plan: LinkedPlan, key: int) -> bool:
    """Without windows, any order of trips will do, and `trades` find the vehicles that have time."""
    odds = _WHOLE_DAYS_ODDS_IF_DEAR if counts_vehicles(net, plan) else _WHOLE_DAYS_ODDS
    return net.has_windows and below(key, 4, odds) == 0


@device
def _are_all_dear(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, customer: int) -> bool:
    """The places so far, at the hubs that are not ruled out. For the whole team."""
    net, is_cheap = tables.net, False
    for slot in team.lanes(proposal.slot_count):
        dear = _DEAR * plan.typical_move
        if has_trips(net):
            dear = min(dear, length_alone(net, side, customer, proposal.hub[slot]) * net.rate[side])
        is_cheap |= -KEY_LIMIT < key_in(proposal.cheapest[side, slot]) < dear >> tables.coarseness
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
        if plan.routes[route].segment.size == 0 or key_in(proposal.cheapest[side, slot]) <= -KEY_LIMIT:
            continue
        copy, boarding = boarding_at(net, plan, proposal, side, customer, route, slot)
        boarding = boarding._replace(least=boarding.least + plan.typical_move // _HANDICAP * below(key, route, 16))
        while may_win(tables, proposal, side, slot, boarding.least):
            node = plan.nodes[tail]
            leg = Leg(site_of(net, side, tail, hub), site_of(net, side, node.after, hub), node.leg_out)
            place = place_on(net, side, tail, leg, customer, 0)._replace(copy=copy, is_alone=is_alone)
            least = min(place.way_in + place.way_on - leg.distance, length_alone(net, side, customer, hub))
            is_hopeful = may_win(
                tables, proposal, side, slot, boarding.least + least * rate_of(net, side, boarding.vehicle)
            )
            if is_hopeful and (copy == NONE or edit_of(proposal, tail) == NONE):
                offer(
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
        if may_win(tables, proposal, side, proposal.slot_of[stop.hub], least * net.rate[side]) and other != customer:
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
        is_near = may_win(tables, proposal, side, proposal.slot_of[stop.hub], least * net.rate[side])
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
    copy, boarding = boarding_at(net, plan, proposal, side, customer, node.route, slot)
    own_edit = NONE if copy == NONE else edit_of(proposal, stop)
    rate = rate_of(net, side, boarding.vehicle)
    for is_onward in range(2 if own_edit == NONE else 0 if own_edit == TAKEN_OUT else 1):
        tail, length = (stop, node.leg_out) if is_onward else (node.before, node.leg_in)
        least_way = apart if _is_open_end(net, side, node) and is_onward == side else 2 * apart
        is_hopeful = may_win(tables, proposal, side, slot, boarding.least + (least_way - length) * rate)
        if is_hopeful and (is_onward or copy == NONE or edit_of(proposal, tail) == NONE):
            origin = site_of(net, side, tail, node.hub)
            destination = site_of(net, side, plan.nodes[tail].after, node.hub)
            place = place_on(net, side, tail, Leg(origin, destination, length), customer, least_way)._replace(copy=copy)
            offer(tables, plan, proposal, side, slot, customer, place, boarding, key)
