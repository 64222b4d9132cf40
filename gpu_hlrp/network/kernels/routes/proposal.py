"""A change to a plan that is being worked out. It only reads the plan, so any number can be priced side by side.

It keeps its own copy of each leg that it has changed (an edit), of each route that it has touched (a trip), and of
the few hubs that it chooses among (a slot). Functions that write are for the leader alone, unless they say otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device
from ..search_tables import NEAR, SearchTables
from ..tables import Network, distance, has_rules, is_allowed, needs, service_at
from .driving import ROW
from .fees import hub_fee, route_price, vehicle_fee
from .summary import FIELDS, IS_CHANGED, IS_STALE, LOAD, PIN, SIZE, START
from .trajectory import AFTER, BEFORE, HUB, HUB_PRICE, LEG, ROUTE, Trajectory, is_stop, site_of
from .vehicles import PER_HUB

MOST_REMOVED = 64
MOST_SLOTS = 16
NONE = -1

# The entries of the tally.
CHANGE = 0  # in cost and fees
REMOVED, SLOTS = 1, 2  # the lengths of those lists
EDITS, TRIPS, NEW_RINGS = 3, 5, 7  # and the next entry, by side
SIDE = 9  # from which stops are taken, or BOTH, where customers may also change hubs
HEEDS_FLOWS = 10  # whether the choice of hubs does
MOVERS = 11  # customers that change hubs
TRIP_BITS = 12  # one is set for each trip; see `may_have_trip`
ROWS = 13  # of its timetable that routes have taken
CLAIM = 14  # what it writes on the nodes that it needs
STRETCH = 15  # and the next six; see `stretches`
BOTH = 2

# The fields of an edit: a leg from the node TAIL to the node HEAD, which are at the sites FROM and TO.
# ENTRY is its row of the timetable, if its tail is REINSERTED.
TAIL, HEAD, SPAN, FROM, TO, TRIP, STATE, ENTRY = range(8)
IN_PLACE, REINSERTED, UNCHANGED = range(3)  # the states of its tail
# Of a trip. FEE is what the customer in hand would pay for joining it, under rules with the type CHOICE.
NUMBER, SLOT, PRICE, NEW_LOAD, NEW_SIZE, ADDED_LOAD, ADDED_SIZE, ADDED_LENGTH, FEE, CHOICE = range(10)
# Of a removal: the slots where it was and where it must go, or ANY. Once it is back, the latter is where it went.
CUSTOMER, HOME, DESTINATION = range(3)
ANY = MOST_SLOTS

_CELLS = 512  # more than the stops and the gaps of the largest ruin
_ENTRY_BITS = 8
TAKEN_OUT = (1 << _ENTRY_BITS) - 1  # in place of an edit


class Proposal(NamedTuple):
    """One proposal, or all of them along a first axis."""

    tally: np.ndarray  # int64 [entry]
    cell: np.ndarray  # int32 [cell]: a hash table from a node to its edit
    edit: np.ndarray  # int32 [side, edit, field]
    trip: np.ndarray  # int64 [side, trip, field]
    removal: np.ndarray  # int32 [removal, field]
    queue: np.ndarray  # int64 [turn]: the removals in the order of their return, packed
    hub: np.ndarray  # int32 [slot]
    slot_of: np.ndarray  # uint8 [hub or none]; ANY for a hub that has none
    room: np.ndarray  # int64 [side, slot]
    cheapest: np.ndarray  # int64 [side, slot]: the best place for the customer in hand, packed
    shortlist: np.ndarray  # int32 [place]: ranks of its neighbours
    # Only for rules; see `refitting`.
    summary: np.ndarray  # int64 [side, trip, field]
    timetable: np.ndarray  # int64 [entry, field]
    spare: np.ndarray  # int64 [side, slot, type]: vehicles

    @classmethod
    def blank(cls, xp: Any, net: Network, count: int) -> "Proposal":
        def array(kind: type, *shape: int) -> Any:
            return xp.zeros((count, *shape), kind)

        trips, rows, types = 1, 1, 1
        if has_rules(net):
            trips, types = 2 * MOST_REMOVED + 3, len(net.rules.vehicle)
            rows = 2 * MOST_REMOVED + min(2 * (net.customers + trips), 256 + 6 * net.rules.longest_route)
        return cls(
            tally=array(np.int64, 24),
            cell=array(np.int32, _CELLS),
            edit=array(np.int32, 2, 3 * MOST_REMOVED + 3, 8),
            trip=array(np.int64, 2, 2 * MOST_REMOVED + 3, CHOICE + 1),
            removal=array(np.int32, MOST_REMOVED, DESTINATION + 1),
            queue=array(np.int64, MOST_REMOVED),
            hub=array(np.int32, MOST_SLOTS),
            slot_of=xp.full((count, net.hubs + 64), ANY, np.uint8),
            room=array(np.int64, 2, MOST_SLOTS),
            cheapest=xp.full((count, 2, ANY + 1), -NEVER, np.int64),
            shortlist=array(np.int32, NEAR),
            summary=array(np.int64, 2, trips, FIELDS),
            timetable=array(np.int64, rows, ROW),
            spare=array(np.int64, 2, ANY + 1, types),
        )


@device
def proposal_of(every: Proposal, at: int) -> Proposal:
    return Proposal(
        every.tally[at], every.cell[at], every.edit[at], every.trip[at], every.removal[at], every.queue[at],
        every.hub[at], every.slot_of[at], every.room[at], every.cheapest[at], every.shortlist[at],
        every.summary[at], every.timetable[at], every.spare[at],
    )  # fmt: skip


@device
def begin(proposal: Proposal) -> None:
    """For the whole team."""
    team.sync()
    for cell in team.lanes(_CELLS):
        proposal.cell[cell] = NONE
    for slot in team.lanes(proposal.tally[SLOTS]):
        proposal.slot_of[proposal.hub[slot]] = ANY
    team.sync()
    for entry in team.lanes(CLAIM):
        proposal.tally[entry] = 0
    team.sync()


@device
def _cell_for(proposal: Proposal, node: int) -> int:
    cell = node * 40503 >> 7 & _CELLS - 1
    while proposal.cell[cell] != NONE and proposal.cell[cell] >> _ENTRY_BITS != node:
        cell = cell + 1 & _CELLS - 1
    return cell


@device
def edit_of(proposal: Proposal, node: int) -> int:
    """The edit of the leg that leaves a node, TAKEN_OUT, or NONE where the plan's own leg stands. For any lane."""
    entry = proposal.cell[_cell_for(proposal, node)]
    return NONE if entry == NONE else entry & TAKEN_OUT


@device
def _note(proposal: Proposal, node: int, edit: int) -> None:
    proposal.cell[_cell_for(proposal, node)] = node << _ENTRY_BITS | edit


@device
def add_edit(net: Network, proposal: Proposal, side: int, trip: int, tail: int, head: int, span: int) -> int:
    edit = proposal.tally[EDITS + side]
    proposal.tally[EDITS + side] += 1
    fields = proposal.edit[side, edit]
    hub = proposal.hub[proposal.trip[side, trip, SLOT]]
    fields[TAIL], fields[HEAD], fields[SPAN] = tail, head, span
    fields[FROM], fields[TO] = site_of(net, side, tail, hub), site_of(net, side, head, hub)
    fields[TRIP], fields[STATE] = trip, IN_PLACE
    _note(proposal, tail, edit)
    return edit


@device
def may_have_trip(proposal: Proposal, route: int) -> bool:
    """Quick, and seldom wrong when it says yes. For any lane."""
    return proposal.tally[TRIP_BITS] & _bit_of(route) != 0


@device
def _bit_of(route: int) -> int:
    return 1 << (route >> 1 & 31) + 31 * (route & 1)


@device
def trip_of(proposal: Proposal, route: int) -> int:
    """Or NONE. For any lane."""
    trip = proposal.tally[TRIPS + (route & 1)] - 1 if may_have_trip(proposal, route) else NONE
    while trip != NONE and proposal.trip[route & 1, trip, NUMBER] != route:
        trip -= 1
    return trip


@device
def add_trip(net: Network, path: Trajectory, proposal: Proposal, route: int, slot: int) -> int:
    """Unless the route has one already."""
    trip = trip_of(proposal, route)
    if trip == NONE:
        trip = proposal.tally[TRIPS + (route & 1)]
        proposal.tally[TRIPS + (route & 1)] += 1
        proposal.tally[TRIP_BITS] |= _bit_of(route)
        fields = proposal.trip[route & 1, trip]
        fields[NUMBER], fields[SLOT] = route, slot
        fields[NEW_LOAD], fields[NEW_SIZE] = path.route[route, LOAD], path.route[route, SIZE]
        fields[ADDED_LOAD] = fields[ADDED_SIZE] = fields[ADDED_LENGTH] = 0
        if has_rules(net):
            summary = proposal.summary[route & 1, trip]
            for field in range(FIELDS):
                summary[field] = path.route[route, field]
            summary[START], summary[PIN], summary[IS_CHANGED] = NONE, 0, 0
        else:
            fields[PRICE] = route_price(net, path, route)
    return trip


@device
def add_slot(net: Network, path: Trajectory, proposal: Proposal, hub: int) -> int:
    """Unless the hub has one already. ANY if all are taken."""
    slot = proposal.tally[SLOTS]
    if proposal.slot_of[hub] == ANY and slot < MOST_SLOTS:
        proposal.tally[SLOTS] += 1
        proposal.hub[slot], proposal.slot_of[hub] = hub, slot
        proposal.room[0, slot], proposal.room[1, slot] = path.hub_room[0, hub], path.hub_room[1, hub]
        if has_rules(net):
            types = len(net.rules.vehicle)
            for side in range(2):
                for vehicle in range(types):
                    in_use = path.fleet[side, hub * types + vehicle]
                    proposal.spare[side, slot, vehicle] = net.rules.vehicle[vehicle, PER_HUB] - in_use
    return proposal.slot_of[hub]


@device
def change_trip(tables: SearchTables, proposal: Proposal, side: int, trip: int, load: int, size: int) -> None:
    fields = proposal.trip[side, trip]
    if has_rules(tables.net):
        proposal.summary[side, trip, IS_STALE] = 1
    else:
        change = vehicle_fee(tables, fields[PRICE], fields[NEW_LOAD] + load)
        change -= vehicle_fee(tables, fields[PRICE], fields[NEW_LOAD])
        change += (min(fields[NEW_SIZE] + size, 1) - min(fields[NEW_SIZE], 1)) * tables.net.vehicle_cost
        proposal.tally[CHANGE] += change
    fields[NEW_LOAD] += load
    fields[ADDED_LOAD] += load
    fields[NEW_SIZE] += size
    fields[ADDED_SIZE] += size


@device
def lengthen(net: Network, proposal: Proposal, side: int, trip: int, length: int) -> None:
    proposal.trip[side, trip, ADDED_LENGTH] += length
    if not has_rules(net):
        proposal.tally[CHANGE] += length * net.rate[side]


@device
def cost_of_joining(
    tables: SearchTables, path: Trajectory, proposal: Proposal, customer: int, slot: int, sign: int
) -> int:
    """A customer's service and fees at a hub, if it joins (sign 1) or leaves (sign -1). For any lane."""
    net = tables.net
    price = path.totals[HUB_PRICE]
    pickup, delivery = needs(net, customer)
    pickup_room, delivery_room = proposal.room[0, slot], proposal.room[1, slot]
    cost = sign * service_at(net, customer, proposal.hub[slot])
    cost += 0 if is_allowed(net, customer, proposal.hub[slot]) else sign * price * net.vehicle_capacity
    cost += hub_fee(net, tables.mean_need, price, pickup_room - sign * pickup, delivery_room - sign * delivery)
    return cost - hub_fee(net, tables.mean_need, price, pickup_room, delivery_room)


@device
def join(tables: SearchTables, path: Trajectory, proposal: Proposal, customer: int, slot: int, sign: int) -> None:
    proposal.tally[CHANGE] += cost_of_joining(tables, path, proposal, customer, slot, sign)
    pickup, delivery = needs(tables.net, customer)
    proposal.room[0, slot] -= sign * pickup
    proposal.room[1, slot] -= sign * delivery


@device
def covers(net: Network, proposal: Proposal, side: int, customer: int) -> bool:
    """Whether a removed customer's stop on this side is taken out."""
    return proposal.tally[SIDE] == side or (proposal.tally[SIDE] == BOTH and net.visited[side, customer])


@device
def take_out(tables: SearchTables, path: Trajectory, proposal: Proposal, customer: int, destination: int) -> None:
    """The customer must not be out already. Nothing happens if there is no room to note it."""
    net = tables.net
    removal = proposal.tally[REMOVED]
    home = add_slot(net, path, proposal, path.hub_of[customer])
    if removal == MOST_REMOVED or home == ANY:
        return
    proposal.tally[REMOVED] += 1
    proposal.removal[removal, CUSTOMER], proposal.removal[removal, HOME] = customer, home
    proposal.removal[removal, DESTINATION] = destination if proposal.tally[SIDE] == BOTH else home
    proposal.queue[removal] = removal
    if proposal.tally[SIDE] == BOTH:
        join(tables, path, proposal, customer, home, -1)
    for side in range(2):
        if covers(net, proposal, side, customer):
            stop = side * net.customers + customer
            trip = add_trip(net, path, proposal, path.node[stop, ROUTE], home)
            change_trip(tables, proposal, side, trip, -net.load[side, customer], -1)
            lengthen(net, proposal, side, trip, -path.node[stop, LEG])
            _note(proposal, stop, TAKEN_OUT)


@device
def close_gaps(net: Network, path: Trajectory, proposal: Proposal) -> None:
    """Once all stops are out, a leg leads past each string of them."""
    for removal in range(proposal.tally[REMOVED]):
        for side in range(2):
            customer = proposal.removal[removal, CUSTOMER]
            if not covers(net, proposal, side, customer):
                continue
            stop = side * net.customers + customer
            tail, head = path.node[stop, BEFORE], path.node[stop, AFTER]
            if edit_of(proposal, tail) != NONE:
                continue
            while is_stop(net, head) and edit_of(proposal, head) == TAKEN_OUT:
                head = path.node[head, AFTER]
            hub = path.node[stop, HUB]
            span = distance(net, site_of(net, side, tail, hub), site_of(net, side, head, hub))
            trip = trip_of(proposal, path.node[stop, ROUTE])
            lengthen(net, proposal, side, trip, span - path.node[tail, LEG])
            add_edit(net, proposal, side, trip, tail, head, span)
