"""A change to a plan that is being worked out. It only reads the plan, so any number can be priced side by side.

It keeps its own copy of each leg that it has changed (an edit), of each route that it has touched (a copy), and of
the few hubs that it chooses among (a slot). Functions that write are for the leader alone, unless they say otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.records import Int32, Ints, Record, Table, fixed, layout_of, sized
from ..fleet import is_shared, type_count
from ..tables import Network, has_trips, is_carrier
from .linked_plan import LinkedPlan, changes_whole_routes, place_of, price_of, routes_in, site_of
from .moves import Move
from .pricing import fleet_penalty
from .segments import Parts, Segment, blank_segment, has_order_rules, unordered
from .timetable import Row, row_layout

MOST_REMOVED = 64
MOST_SLOTS = 16
NONE = -1
BOTH = 2  # in place of a side
ANY = MOST_SLOTS  # in place of a slot
CARRIER = ANY + 1  # likewise, for a customer that is left out
IN_PLACE, REINSERTED, UNCHANGED = range(3)  # the states of an edit's tail

_CELLS = 512  # more than the nodes that the largest ruin touches
_EDIT_BITS = 8
TAKEN_OUT = (1 << _EDIT_BITS) - 1  # in place of an edit
_MOST_COPIES = 2 * MOST_REMOVED + 3  # on a side
_LONG_ROUTES = 6  # the timetable has room for so many of the longest


class Edit(Record):
    """A leg from the node `tail` to the node `head`, which are at the sites `origin` and `destination`."""

    tail: Int32
    head: Int32
    distance: Int32
    origin: Int32
    destination: Int32
    copy: Int32
    state: Int32
    row: Int32  # of the timetable, if its tail is REINSERTED
    reload: Ints  # one site or DIRECT; empty where no route reloads


class Boarding(NamedTuple):
    """How a route would take in the customer in hand."""

    vehicle: int
    least: int  # what that adds with no detour, by `at_least_with`
    baseline: int  # to subtract from the route's new price, for what it adds


class RouteCopy(Record):
    number: Int32
    slot: Int32
    vehicle: Int32
    original_vehicle: Int32
    pinned: Int32  # a type that it must have for now, or NONE
    first_row: Int32  # of the timetable, or NONE where the plan's rows still hold
    first_changed: Int32  # a node of the plan's; see `note_change`
    first_place: Int32  # and the last, on the plan's route: of the nodes that changed, and later of those with rows
    last_place: Int32
    is_stale: Int32  # its price is
    is_changed: Int32  # it differs from the plan's
    has_vehicle: Int32  # from the spare ones of its slot
    segment: Segment  # unordered
    order: Parts
    original: Segment  # unordered: the plan's, which other proposals may add to before this one is applied
    price: int
    boarding: Boarding


class Removal(Record):
    customer: Int32
    home: Int32  # the slot where it was
    destination: Int32  # the slot where it must go, or ANY. Once it is back, where it went


class Proposal(Record):
    change: int  # in cost and penalties
    side: int  # from which stops are taken, or BOTH, where customers may also change hubs
    heeds_flows: int  # in the choice of hubs
    follows: int  # another period, which has chosen the hubs
    removal_count: int
    slot_count: int
    mover_count: int  # customers that change hubs
    row_count: int  # of its timetable that routes have taken
    route_bits: int  # one is set for each copy; see `may_have_copy`
    claim: int  # what it writes on all that it needs, in a round
    edit_count: Ints  # [side], as are the next two
    route_count: Ints
    new_ring_count: Ints
    move: Move  # where stretches move, in place of a ruin
    moved_routes: Ints  # ours and theirs
    hub: Ints  # [slot]
    room: Ints  # [side, slot]
    cheapest: Ints  # [side, slot]: the best place for the customer in hand, packed
    queue: Ints  # [turn]: the removals in the order of their return
    urgency: Ints  # [removal]: what that order goes by
    cells: Ints  # a hash table from a node to its edit
    removals: Table[Removal]
    edits: Table[Edit]  # [side, edit]
    routes: Table[RouteCopy]  # [side, copy]
    slot_of: Ints  # [hub or none]; ANY for a hub that has none
    spare: Ints  # [side, slot, type]: vehicles. The row of ANY has those of all hubs together
    timetable: Table[Row]


def proposals(xp: Any, net: Network, count: int) -> Table[Proposal]:
    sums, order = unordered(blank_segment(net)), blank_segment(net).order
    copy = layout_of(RouteCopy, segment=sums, order=order, original=sums, boarding=Boarding(0, 0, 0))
    by_side = fixed(np.int64, 2)
    layout = layout_of(
        Proposal,
        edit_count=by_side,
        route_count=by_side,
        new_ring_count=by_side,
        move=Move(0, 0, 0, 0, 0),
        moved_routes=by_side,
        hub=fixed(np.int32, MOST_SLOTS if net.unserved_cost is None else CARRIER + 1),
        room=fixed(np.int64, 2, MOST_SLOTS),
        cheapest=fixed(np.int64, 2, ANY + 1),
        queue=fixed(np.int32, MOST_REMOVED),
        urgency=fixed(np.int64, MOST_REMOVED),
        cells=fixed(np.int32, _CELLS),
        removals=fixed(Removal, MOST_REMOVED),
        edits=fixed(layout_of(Edit, reload=fixed(np.int32, int(has_trips(net)))), 2, 3 * MOST_REMOVED + 3),
        routes=fixed(copy, 2, _MOST_COPIES),
        slot_of=sized(np.uint8, net.hubs + 1),
        spare=sized(np.int64, 2, ANY + 1, type_count(net)),
        timetable=sized(row_layout(net), most_rows(net) if has_order_rules(net) else 0),
    )
    table = Table.blank(xp, layout, count)
    table.column("slot_of")[:], table.column("cheapest")[:] = ANY, -NEVER
    table.column("hub")[:, MOST_SLOTS:] = net.hubs
    return table


@device
def most_rows(net: Network) -> int:
    """Of a proposal's timetable."""
    return 2 * MOST_REMOVED + min(2 * (net.customers + _MOST_COPIES), 256 + _LONG_ROUTES * net.most_stops)


@device
def begin(proposal: Proposal) -> None:
    """For the whole team."""
    team.sync()
    team.fill(proposal.cells, NONE)
    for slot in team.lanes(proposal.slot_count):
        proposal.slot_of[proposal.hub[slot]] = ANY
    team.sync()
    if team.leader():
        proposal.change = proposal.removal_count = proposal.slot_count = proposal.mover_count = 0
        proposal.row_count = proposal.route_bits = proposal.follows = 0
        for side in (0, 1):
            proposal.edit_count[side] = proposal.route_count[side] = proposal.new_ring_count[side] = 0
    team.sync()


@device
def _cell_for(proposal: Proposal, node: int) -> int:
    cell = node * 40503 >> 7 & _CELLS - 1
    while proposal.cells[cell] != NONE and proposal.cells[cell] >> _EDIT_BITS != node:
        cell = cell + 1 & _CELLS - 1
    return cell


@device
def edit_of(proposal: Proposal, node: int) -> int:
    """The edit of the leg that leaves a node, TAKEN_OUT, or NONE where the plan's own leg stands. For any lane."""
    entry = proposal.cells[_cell_for(proposal, node)]
    return NONE if entry == NONE else entry & TAKEN_OUT


@device
def note_edit(proposal: Proposal, node: int, edit: int) -> None:
    proposal.cells[_cell_for(proposal, node)] = node << _EDIT_BITS | edit


@device
def add_edit(
    net: Network, proposal: Proposal, side: int, copy: int, tail: int, head: int, distance: int, reload: int
) -> int:
    number = proposal.edit_count[side]
    proposal.edit_count[side] += 1
    edit, hub = proposal.edits[side, number], proposal.hub[proposal.routes[side, copy].slot]
    edit.tail, edit.head, edit.distance = tail, head, distance
    edit.origin, edit.destination = site_of(net, side, tail, hub), site_of(net, side, head, hub)
    edit.copy, edit.state = copy, IN_PLACE
    if has_trips(net):
        edit.reload[0] = reload
    note_edit(proposal, tail, number)
    return number


@device
def may_have_copy(proposal: Proposal, route: int) -> bool:
    """Quick, and seldom wrong when it says yes. For any lane."""
    return proposal.route_bits & _bit_of(route) != 0


@device
def _bit_of(route: int) -> int:
    return 1 << (route >> 1 & 31) + 31 * (route & 1)


@device
def copy_of(proposal: Proposal, route: int) -> int:
    """Or NONE. For any lane."""
    copy = proposal.route_count[route & 1] - 1 if may_have_copy(proposal, route) else NONE
    while copy != NONE and proposal.routes[route & 1, copy].number != route:
        copy -= 1
    return copy


@device
def add_copy(net: Network, plan: LinkedPlan, proposal: Proposal, route: int, slot: int) -> int:
    """Unless the route has one already."""
    number, side = copy_of(proposal, route), route & 1
    if number == NONE:
        number = proposal.route_count[side]
        proposal.route_count[side] += 1
        proposal.route_bits |= _bit_of(route)
        copy, segment = proposal.routes[side, number], plan.routes[route].segment
        copy.number, copy.slot, copy.is_stale = route, slot, 0
        copy.segment = copy.original = unordered(segment)
        copy.order, copy.price = segment.order, price_of(net, plan, route)
        if changes_whole_routes(net):
            copy.vehicle = copy.original_vehicle = plan.routes[route].vehicle
            copy.has_vehicle = min(segment.size, 1)
            copy.pinned, copy.first_row, copy.is_changed = NONE, NONE, 0
            copy.first_place, copy.last_place = net.customers + 1, 0
    return number


@device
def note_change(net: Network, plan: LinkedPlan, copy: RouteCopy, node: int) -> None:
    """At one of the plan's nodes, or on the leg that leaves it. The copy's rows will lie around all such."""
    if has_order_rules(net):
        place = place_of(plan, node)
        if place < copy.first_place:
            copy.first_changed, copy.first_place = node, place
        copy.last_place = max(copy.last_place, place)


@device
def has_too_many_routes(net: Network, plan: LinkedPlan, proposal: Proposal, more: int) -> bool:
    """With so many more, would the proposal add to the plan's routes, beyond its `most_routes`? For any lane."""
    if plan.most_routes == 0:
        return False
    for side in range(2):
        for number in range(proposal.route_count[side]):
            copy = proposal.routes[side, number]
            more += min(copy.segment.size, 1) - min(copy.original.size, 1)
    return more > max(0, plan.most_routes - routes_in(plan))


@device
def is_carriers(net: Network, slot: int) -> bool:
    return net.unserved_cost is not None and slot == CARRIER


@device
def is_dropped(net: Network, removal: Removal) -> bool:
    """Whether the customer had a hub, and is now left out. Its stops then have no edit."""
    return is_carriers(net, removal.destination) and removal.home != CARRIER


@device
def add_slot(net: Network, plan: LinkedPlan, proposal: Proposal, hub: int) -> int:
    """Unless the hub has one already. ANY if all are taken."""
    if is_carrier(net, hub):
        return CARRIER
    slot = proposal.slot_count
    if proposal.slot_of[hub] == ANY and slot < MOST_SLOTS:
        proposal.slot_count += 1
        proposal.hub[slot], proposal.slot_of[hub] = hub, slot
        for side in (0, 1):
            proposal.room[side, slot] = plan.hub_room[side, hub]
            if net.fleet is not None:
                for vehicle in range(type_count(net)):
                    in_use = plan.vehicles_in_use[side, hub, vehicle]
                    proposal.spare[side, slot, vehicle] = net.fleet.per_hub[hub, vehicle] - in_use
                    if is_shared(net) and slot == 0:
                        in_use = plan.vehicles_in_use[side, net.hubs, vehicle]
                        proposal.spare[side, ANY, vehicle] = net.fleet.in_all[vehicle] - in_use
    return proposal.slot_of[hub]


@device
def scarcity(
    net: Network, plan: LinkedPlan, proposal: Proposal, side: int, slot: int, vehicle: int, returned: int = 0
) -> int:
    """The penalty for taking a vehicle, once so many have been given back. For any lane."""
    penalty = fleet_penalty(net, plan.penalties, proposal.spare[side, slot, vehicle] + returned)
    if is_shared(net):
        penalty += fleet_penalty(net, plan.penalties, proposal.spare[side, ANY, vehicle] + returned)
    return penalty


@device
def take_vehicles(net: Network, proposal: Proposal, side: int, slot: int, vehicle: int, count: int) -> None:
    proposal.spare[side, slot, vehicle] -= count
    if is_shared(net):
        proposal.spare[side, ANY, vehicle] -= count
