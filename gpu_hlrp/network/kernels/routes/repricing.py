"""Prices a proposal's routes once they have changed, and chooses their types of vehicle.

Under order rules, a route is driven anew when it first changes, and its timetable is then kept up with each new stop.
So every place on it is priced in constant time. Of a long route only the stretch around its changes is driven, between
what the plan's timetable holds for the rest, and the proposal tries no place beyond that. With types that do not
drive alike the plan's timetable would not hold for all, so then the whole route is driven.
"""

from ....backends import team
from ....backends.kernel import NEVER, device
from ..fleet import type_count
from ..tables import Network, has_trips
from .linked_plan import LinkedPlan, is_stop, place_of, price_as, ring_of, site_of, vehicle_of
from .pricing import cost_of, price
from .proposal import MOST_REMOVED, NONE, REINSERTED, Proposal, RouteCopy, edit_of, scarcity, take_vehicles
from .segments import Segment, ends_of, has_order_rules
from .timetable import END, drive, drive_between

_FIRST_ROUTE_ROW = 2 * MOST_REMOVED  # those before it are for the stops that return
_WHOLE_ROUTE = 64  # stops
_MARGIN = 24  # stops before and after the changes on a longer one


@device
def whole_of(copy: RouteCopy) -> Segment:
    return copy.segment._replace(order=copy.order)


@device
def reprice_routes(net: Network, plan: LinkedPlan, proposal: Proposal, reconsiders: bool, is_final: bool) -> None:
    """For the whole team. A route takes another type if it breaks a rule, or if the proposal `reconsiders` them all.

    In the final turn it does, also for a route that is pinned. If the timetable is full, the change becomes NEVER.
    """
    change, fits = 0, True
    for side in range(2):
        for number in team.lanes(proposal.route_count[side]):
            copy = proposal.routes[side, number]
            if net.fleet is not None and is_final:
                copy.pinned = NONE
                copy.is_stale |= type_count(net) > 1 and (copy.first_row != NONE or not has_order_rules(net))
            if has_order_rules(net) and copy.is_stale and copy.first_row == NONE:
                fits &= _drive_anew(net, plan, proposal, side, copy)
            if net.fleet is None and copy.is_stale:
                change += _reprice(net, plan, copy)
    team.sync()
    change = team.total(change) if net.fleet is None else 0
    fits = not (has_order_rules(net) and team.anyone(not fits))
    if team.leader():
        for side in range(2 if net.fleet is not None and fits else 0):  # in turn, since they share the spare vehicles
            for number in range(proposal.route_count[side]):
                copy = proposal.routes[side, number]
                if net.fleet is not None and copy.is_stale:
                    _choose_vehicle(net, plan, proposal, side, copy, reconsiders or is_final)
                    change += _reprice(net, plan, copy)
        proposal.change = proposal.change + change if fits else NEVER
    team.sync()


@device
def _reprice(net: Network, plan: LinkedPlan, copy: RouteCopy) -> int:
    """Returns the rise."""
    old = copy.price
    copy.price, copy.is_stale = price_as(net, plan, copy.number, vehicle_of(net, copy), whole_of(copy)), 0
    return copy.price - old


@device
def _choose_vehicle(
    net: Network, plan: LinkedPlan, proposal: Proposal, side: int, copy: RouteCopy, reconsiders: bool
) -> None:
    """For the leader. Leaves the route driven with that type, and books the change in the fleet's penalty."""
    slot, types, penalties = copy.slot, type_count(net), plan.penalties
    if copy.has_vehicle:
        take_vehicles(net, proposal, side, slot, copy.vehicle, -1)
        proposal.change -= scarcity(net, plan, proposal, side, slot, copy.vehicle)
    reconsiders = reconsiders or (not copy.has_vehicle and copy.original.size == 0)
    is_fixed = copy.pinned != NONE or copy.segment.size == 0 or types == 1
    best, lowest = copy.vehicle if copy.pinned == NONE else copy.pinned, NEVER
    driven_like = net.fleet.drives_like[copy.vehicle]

    # Its own type comes first, then the others, and last the best again, in case another was driven since.
    for turn in range(-1, types + 1):
        is_rival = 0 <= turn < types
        vehicle = turn if is_rival else best
        if_scarce = scarcity(net, plan, proposal, side, slot, vehicle)
        if is_rival and (vehicle == best or price(net, penalties, side, vehicle, copy.segment) + if_scarce >= lowest):
            continue
        if has_order_rules(net) and net.fleet.drives_like[vehicle] != driven_like:
            driven_like = net.fleet.drives_like[vehicle]
            copy.order = drive(net, side, vehicle, proposal.hub[copy.slot], proposal.timetable, copy.first_row)
        if turn == types or is_fixed:
            break
        total = price(net, penalties, side, vehicle, whole_of(copy)) + if_scarce
        if total < lowest:
            best, lowest = vehicle, total
        if turn < 0 and not reconsiders and total == cost_of(net, side, vehicle, whole_of(copy)):
            break

    copy.vehicle, copy.has_vehicle = best, min(copy.segment.size, 1)
    if copy.has_vehicle:
        proposal.change += scarcity(net, plan, proposal, side, slot, best)
        take_vehicles(net, proposal, side, slot, best, 1)


@device
def row_of(plan: LinkedPlan, proposal: Proposal, side: int, copy: RouteCopy, tail: int, edit: int) -> int:
    """Of the leg that leaves a node, in the proposal's timetable, or NONE. For any lane."""
    if edit != NONE and proposal.edits[side, edit].state == REINSERTED:
        return proposal.edits[side, edit].row
    place = place_of(plan, tail)
    return copy.first_row + place - copy.first_place if copy.first_place <= place <= copy.last_place else NONE


@device
def _drive_anew(net: Network, plan: LinkedPlan, proposal: Proposal, side: int, copy: RouteCopy) -> bool:
    """Takes a row for each of the plan's legs around the changes. Fails if there are not so many left."""
    size, node = copy.original.size, copy.first_changed
    if size <= _WHOLE_ROUTE or (net.fleet is not None and not net.fleet.all_drive_alike):
        node, copy.last_place = ring_of(net, copy.number), size
    for _ in range(min(_MARGIN, place_of(plan, node))):
        node = plan.nodes[node].before
    copy.first_place, copy.last_place = place_of(plan, node), min(copy.last_place + _MARGIN, size)
    rows = copy.last_place - copy.first_place + 1
    first_row = _FIRST_ROUTE_ROW + team.add_atomically(proposal, "row_count", rows)
    if first_row + rows > len(proposal.timetable):
        return False
    copy.first_row = entry = first_row
    hub, start, edit = proposal.hub[copy.slot], node, edit_of(proposal, node)
    while entry != NONE:
        if has_trips(net):
            own = plan.nodes[node].reload if edit == NONE else proposal.edits[side, edit].reload[0]
            proposal.timetable[entry].reload = own
        node = plan.nodes[node].after if edit == NONE else proposal.edits[side, edit].head
        edit, row = edit_of(proposal, node), proposal.timetable[entry]
        entry = row_of(plan, proposal, side, copy, node, edit) if is_stop(net, node) else NONE
        row.destination, row.next = site_of(net, side, node, hub), END if entry == NONE else entry
    ends, here = ends_of(net, side, vehicle_of(net, copy), hub), site_of(net, side, start, hub)
    up_to = plan.timetable[start].up_to if is_stop(net, start) else ends[0]
    from_on = plan.timetable[plan.nodes[node].before].from_on if is_stop(net, node) else ends[1]
    copy.order = drive_between(net, side, vehicle_of(net, copy), proposal.timetable, first_row, here, (up_to, from_on))
    return True
