"""A proposal's routes under rules: their timetables, their types of vehicle, and what a stop would add to them.

A route that has changed is driven anew, once. With its timetable, every place on it is then priced in constant time.
"""

from typing import Any

from ....backends.kernel import NEVER, device
from ..tables import Network, round_trip
from .driving import END, ENDS_AT, NEXT, drive, drive_alone, drive_in, drive_with
from .fees import charge_for, fleet_fee, load_fee, time_fee
from .proposal import (
    ADDED_LENGTH,
    CHANGE,
    ENTRY,
    HEAD,
    MOST_REMOVED,
    NEW_LOAD,
    NEW_SIZE,
    NONE,
    NUMBER,
    REINSERTED,
    ROWS,
    SLOT,
    STATE,
    TRIPS,
    Proposal,
    edit_of,
)
from .summary import IS_STALE, LENGTH, LOAD, PIN, SIZE, START, VEHICLE
from .trajectory import AFTER, PLACE, ROUTE, Trajectory, is_stop, ring_of, site_of
from .vehicles import PACE, bill_for, overload_of, settle

_NOT_DRIVEN = -1


@device
def refit_trips(net: Network, path: Trajectory, proposal: Proposal, is_choosy: bool, is_final: bool) -> None:
    """Brings the trips that have changed up to date. For the leader.

    One takes another type if it breaks a limit, or if `is_choosy`. In the final turn, all do, even if pinned.
    """
    for side in range(2):
        for trip in range(proposal.tally[TRIPS + side]):
            summary = proposal.summary[side, trip]
            if is_final:
                summary[PIN] = 0
            is_driven = summary[START] != NONE or not net.rules.is_timed
            if summary[IS_STALE] or (is_final and is_driven and len(net.rules.vehicle) > 1):
                if summary[IS_STALE] and net.rules.is_timed and not _list_legs(net, path, proposal, side, trip):
                    proposal.tally[CHANGE] = NEVER
                    return
                _refit(net, path, proposal, side, trip, is_choosy or is_final)


@device
def _refit(net: Network, path: Trajectory, proposal: Proposal, side: int, trip: int, is_choosy: bool) -> None:
    summary, fields, types = proposal.summary[side, trip], proposal.trip[side, trip], net.rules.vehicle
    spare, best = proposal.spare[side, fields[SLOT]], summary[VEHICLE]
    change = -charge_for(net, path, summary)
    if summary[SIZE]:
        spare[best] += 1
        change -= fleet_fee(net, path, spare[best])
    is_choosy = is_choosy or (summary[SIZE] == 0 and path.route[fields[NUMBER], SIZE] == 0)
    summary[LOAD], summary[SIZE] = fields[NEW_LOAD], fields[NEW_SIZE]
    summary[LENGTH] = path.route[fields[NUMBER], LENGTH] + fields[ADDED_LENGTH]
    if summary[PIN]:
        best = summary[PIN] - 1

    # Its own type comes first, then the others, and last the best again, if it has another pace than the one before.
    pace = _NOT_DRIVEN if summary[IS_STALE] else types[summary[VEHICLE], PACE]
    lowest, turn = NEVER, -1
    while turn <= len(types):
        vehicle = turn if 0 <= turn < len(types) else best
        bill = bill_for(net, vehicle, side, summary[LENGTH])
        cost = bill + load_fee(net, path, vehicle, summary[LOAD], summary[SIZE]) + fleet_fee(net, path, spare[vehicle])
        if (cost < lowest and vehicle != best) or turn < 0 or turn == len(types):
            if net.rules.is_timed and types[vehicle, PACE] != pace:
                pace = types[vehicle, PACE]
                drive(net, side, proposal.hub[fields[SLOT]], pace, proposal.timetable, summary[START], summary)
            cost += time_fee(net, path, vehicle, drive_in(summary))
            if cost < lowest:
                best, lowest = vehicle, cost
        if turn < 0 and (summary[PIN] or summary[SIZE] == 0 or len(types) == 1 or not (is_choosy or cost > bill)):
            break
        turn += 1

    summary[VEHICLE], summary[IS_STALE] = best, 0
    settle(net, side, summary)
    if summary[SIZE]:
        change += lowest
        spare[best] -= 1
    proposal.tally[CHANGE] += change


@device
def _entry_of(net: Network, path: Trajectory, proposal: Proposal, side: int, start: int, tail: int, edit: int) -> int:
    if edit != NONE and proposal.edit[side, edit, STATE] == REINSERTED:
        return proposal.edit[side, edit, ENTRY]
    return start + (path.along[tail, PLACE] if is_stop(net, tail) else 0)


@device
def _list_legs(net: Network, path: Trajectory, proposal: Proposal, side: int, trip: int) -> bool:
    """Fails if the timetable is full. Its first rows are for the stops that return; a trip takes one for each leg."""
    summary, route = proposal.summary[side, trip], proposal.trip[side, trip, NUMBER]
    if summary[START] == NONE:
        if 2 * MOST_REMOVED + proposal.tally[ROWS] + path.route[route, SIZE] >= len(proposal.timetable):
            return False
        summary[START] = 2 * MOST_REMOVED + proposal.tally[ROWS]
        proposal.tally[ROWS] += path.route[route, SIZE] + 1
    hub = proposal.hub[proposal.trip[side, trip, SLOT]]
    node, entry = ring_of(net, route), summary[START]
    edit = edit_of(proposal, node)
    while entry != END:
        node = path.node[node, AFTER] if edit == NONE else proposal.edit[side, edit, HEAD]
        edit = edit_of(proposal, node)
        following = _entry_of(net, path, proposal, side, summary[START], node, edit) if is_stop(net, node) else END
        proposal.timetable[entry, ENDS_AT], proposal.timetable[entry, NEXT] = site_of(net, side, node, hub), following
        entry = following
    return True


@device
def boarding(
    net: Network, path: Trajectory, proposal: Proposal, side: int, slot: int, summary: Any, customer: int
) -> tuple[int, int]:
    """What the customer's load adds to a route's charge, were all on time, and with which type. For any lane."""
    load, size, own = summary[LOAD] + net.load[side, customer], summary[SIZE] + 1, summary[VEHICLE]
    if size > 1 and overload_of(net, own, load, size) == 0:
        return bill_for(net, own, side, summary[LENGTH]) - charge_for(net, path, summary), own
    spare, best, lowest = proposal.spare[side, slot], own, NEVER
    for vehicle in range(len(spare)):
        cost = bill_for(net, vehicle, side, summary[LENGTH]) + load_fee(net, path, vehicle, load, size)
        if size == 1 or vehicle != own:
            cost += fleet_fee(net, path, spare[vehicle]) - (fleet_fee(net, path, spare[own] + 1) if size > 1 else 0)
        if cost < lowest and (vehicle == own or not summary[PIN]):
            best, lowest = vehicle, cost
    return lowest - charge_for(net, path, summary), best


@device
def fee_for_place(
    net: Network,
    path: Trajectory,
    proposal: Proposal,
    side: int,
    trip: int,
    tail: int,
    edit: int,
    origin: int,
    customer: int,
    vehicle: int,
) -> int:
    """For the time and length of a route that takes in the customer after this tail. For any lane.

    The route keeps its pace, so this is an estimate where the vehicle is another.
    """
    if not net.rules.is_timed:
        return 0
    summary = path.route[path.node[tail, ROUTE]] if trip == NONE else proposal.summary[side, trip]
    row = path.timetable[tail]
    if trip != NONE and summary[START] != NONE:
        row = proposal.timetable[_entry_of(net, path, proposal, side, summary[START], tail, edit)]
    pace = net.rules.vehicle[summary[VEHICLE], PACE]
    return time_fee(net, path, vehicle, drive_with(net, side, pace, summary, row, origin, customer))


@device
def cost_alone(
    net: Network, path: Trajectory, proposal: Proposal, side: int, slot: int, customer: int, ceiling: int
) -> int:
    """Of a new route for the customer, with the best type, or else the ceiling. For any lane."""
    hub, types = proposal.hub[slot], net.rules.vehicle
    length, lowest = round_trip(net, customer, hub), ceiling
    for vehicle in range(len(types)):
        cost = bill_for(net, vehicle, side, length) + fleet_fee(net, path, proposal.spare[side, slot, vehicle])
        if cost < lowest:
            cost += load_fee(net, path, vehicle, net.load[side, customer], 1)
            if net.rules.is_timed:
                cost += time_fee(net, path, vehicle, drive_alone(net, side, types[vehicle, PACE], hub, customer))
            lowest = min(lowest, cost)
    return lowest
