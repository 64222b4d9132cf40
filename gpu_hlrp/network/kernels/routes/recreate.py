"""Puts each removed customer back where pickup, delivery, transfer, handling and fees cost least together.

A place is a leg, named by the node that it leaves. Those tried are the proposal's own legs, the legs of the customer's
near neighbours, and some legs to and from hubs, which may pass close by with both ends far away.
"""

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import below, mix
from ....engine.packing import LAST_INDEX, index_in, key_in, pack
from ..search_tables import SearchTables
from ..tables import IN, OUT, Network, distance, flow_between, has_rules, round_trip
from .fees import added_vehicle_fee, route_price
from .proposal import (
    ANY,
    BOTH,
    CHANGE,
    CHOICE,
    CUSTOMER,
    DESTINATION,
    EDITS,
    ENTRY,
    FEE,
    FROM,
    HEAD,
    HEEDS_FLOWS,
    HOME,
    MOST_REMOVED,
    MOST_SLOTS,
    MOVERS,
    NEW_LOAD,
    NEW_RINGS,
    NEW_SIZE,
    NONE,
    NUMBER,
    PRICE,
    REINSERTED,
    REMOVED,
    SIDE,
    SLOT,
    SLOTS,
    SPAN,
    STATE,
    TAIL,
    TAKEN_OUT,
    TO,
    TRIP,
    TRIPS,
    Proposal,
    add_edit,
    add_trip,
    change_trip,
    close_gaps,
    cost_of_joining,
    covers,
    edit_of,
    join,
    lengthen,
    may_have_trip,
    trip_of,
)
from .refitting import boarding, cost_alone, fee_for_place, refit_trips
from .summary import IS_STALE, LOAD, PIN, SIZE
from .trajectory import (
    AFTER,
    BEFORE,
    HUB,
    LEG,
    LEG_IN,
    RINGS,
    ROUTE,
    ROUTE_PRICE,
    Trajectory,
    ring_of,
    site_of,
    transfer_change,
)
from .vehicles import RATE

_NEW_ROUTE = LAST_INDEX  # in place of a node
_BLINK = 127  # one place in 128 is overlooked, so that the same ruin can end differently
_RINGS_SEARCHED = 32  # for a leg that passes close by, or for an empty route
_PIN_ODDS = 4  # one proposal in so many gives a route a random type, and lets the stops adapt
_CHOOSY_ODDS = 6  # gives ruined routes smaller vehicles at once; otherwise they have room to fill
_NEAR_ENOUGH_TO_OVERLOAD = 6  # a rank among the neighbours


@device
def recreate(
    tables: SearchTables,
    path: Trajectory,
    proposal: Proposal,
    allowance: int,
    begins_alone: bool,
    looks_far: bool,
    key: int,
) -> bool:
    """For the whole team. Returns whether everyone is back, with a change in cost that is within the allowance.

    With `begins_alone`, the first customer gets a new route, which greed would never do for a single stop.
    Without `looks_far`, no legs to and from hubs are added.
    """
    net, tally = tables.net, proposal.tally
    if team.leader():
        close_gaps(net, path, proposal)
    team.sync()
    for side in range(2):
        if tally[TRIPS + side] and looks_far:
            _add_hub_legs(tables, path, proposal, side, allowance - tally[CHANGE], mix(key, MOST_REMOVED + side))
    only_adds = tables.is_metric and not (net.has_flows and tally[SIDE] == BOTH and tally[SLOTS] > 1)
    if has_rules(net):
        is_choosy, pin = _plan_types(net, mix(key, 2 * MOST_REMOVED))
        only_adds = only_adds and (len(net.rules.vehicle) == 1 or (is_choosy and not pin))
    for turn in range(tally[REMOVED] + (1 if has_rules(net) else 0)):
        if has_rules(net):
            if team.leader():
                if pin and turn == (1 if begins_alone else 0):
                    _pin(proposal, pin, begins_alone)
                refit_trips(net, path, proposal, is_choosy and turn == 0, turn == tally[REMOVED])
            team.sync()
            if turn == tally[REMOVED] or tally[CHANGE] == NEVER:
                break
        ceiling = allowance - tally[CHANGE] if only_adds else NEVER
        if ceiling < 0:
            return False
        removal, turn_key = index_in(proposal.queue[turn]), mix(key, turn)
        customer, slot = proposal.removal[removal, CUSTOMER], proposal.removal[removal, DESTINATION]
        for side in range(2):
            if covers(net, proposal, side, customer):
                _offer_new_routes(tables, path, proposal, side, customer, slot, ceiling)
                if turn > 0 or not begins_alone:
                    _offer_places(tables, path, proposal, side, customer, turn_key)
        if slot == ANY:
            slot = _cheapest_slot(tables, path, proposal, removal) if tally[SLOTS] > 1 else 0
        if tally[SIDE] == BOTH:
            _allocate(tables, path, proposal, turn, slot)
        for side in range(2):
            if covers(net, proposal, side, customer) and not _insert(
                tables, path, proposal, side, customer, slot, ceiling, turn, turn_key
            ):
                return False
    return tally[CHANGE] <= allowance


@device
def _plan_types(net: Network, key: int) -> tuple[bool, int]:
    """Whether this proposal is choosy, and its pin."""
    types = len(net.rules.vehicle)
    pin = 1 + below(key, 1, types) if types > 1 and below(key, 0, _PIN_ODDS) == 0 else 0
    return below(key, 2, _CHOOSY_ODDS) == 0, pin


@device
def _pin(proposal: Proposal, pin: int, is_new: bool) -> None:
    """The route that was ruined first, or the one that was begun last."""
    side = 1 if proposal.tally[TRIPS + 1] and (proposal.tally[TRIPS] == 0 or proposal.queue[0] & 1) else 0
    summary = proposal.summary[side, proposal.tally[TRIPS + side] - 1 if is_new else 0]
    summary[PIN] = pin if summary[IS_STALE] else 0


@device
def _add_hub_legs(tables: SearchTables, path: Trajectory, proposal: Proposal, side: int, budget: int, key: int) -> None:
    """Of some routes with room, the leg from a hub and the leg to one that pass closest become the proposal's own."""
    net = tables.net
    customer = proposal.removal[below(key, 0, proposal.tally[REMOVED]), CUSTOMER]
    trips, rings = proposal.tally[TRIPS + side], path.totals[RINGS + side]
    first = below(key, 1, rings) - trips
    fullest = net.vehicle_capacity - net.load[side, customer]
    outward = homeward = NEVER
    for number in team.lanes(trips + min(rings, _RINGS_SEARCHED)):
        other = first + number if first + number < rings else first + number - rings
        route = proposal.trip[side, number, NUMBER] if number < trips else 2 * other + side
        ring = path.node[ring_of(net, route)]
        if (
            (number < trips or path.route[route, LOAD] <= fullest)
            and path.route[route, SIZE]
            and proposal.slot_of[ring[HUB]] != ANY
        ):
            hub, first_stop, last_stop = (
                net.customers + ring[HUB],
                ring[AFTER] - side * net.customers,
                ring[BEFORE] - side * net.customers,
            )
            way_out = distance(net, hub, customer)
            way_home = way_out if net.is_symmetric else net.distance[customer, hub]
            if edit_of(proposal, ring_of(net, route)) == NONE:
                outward = min(
                    outward, pack(way_out + distance(net, customer, first_stop) - ring[LEG], ring_of(net, route))
                )
            if edit_of(proposal, ring[BEFORE]) == NONE:
                homeward = min(
                    homeward, pack(distance(net, last_stop, customer) + way_home - ring[LEG_IN], ring[BEFORE])
                )
    outward, homeward = team.least(outward), team.least(homeward)
    team.sync()
    for end in range(2 if team.leader() else 0):
        best = homeward if end else outward
        if best != NEVER and key_in(best) * net.rate[side] <= budget:
            _own_leg(net, path, proposal, side, index_in(best), proposal.slot_of[path.node[index_in(best), HUB]])
    team.sync()


@device
def _own_leg(net: Network, path: Trajectory, proposal: Proposal, side: int, tail: int, slot: int) -> int:
    """Copies one of the plan's legs, and returns its edit."""
    trip = add_trip(net, path, proposal, path.node[tail, ROUTE], slot)
    return add_edit(net, proposal, side, trip, tail, path.node[tail, AFTER], path.node[tail, LEG])


@device
def _offer_new_routes(
    tables: SearchTables, path: Trajectory, proposal: Proposal, side: int, customer: int, destination: int, ceiling: int
) -> None:
    """Other places must beat these, or the ceiling. Nothing beats the offer of a hub that is out of the question."""
    net = tables.net
    for slot in team.lanes(proposal.tally[SLOTS]):
        cost = -LAST_INDEX << tables.coarseness + 18
        if slot == destination or destination == ANY:
            cost = min(net.vehicle_cost + round_trip(net, customer, proposal.hub[slot]) * net.rate[side], ceiling)
            if has_rules(net) and cost < ceiling:
                cost = cost_alone(net, path, proposal, side, slot, customer, ceiling)
        proposal.cheapest[side, slot] = pack((cost >> tables.coarseness) + 1, _NEW_ROUTE)
    for trip in team.lanes(proposal.tally[TRIPS + side]):
        fields = proposal.trip[side, trip]
        if has_rules(net):
            summary = proposal.summary[side, trip]
            fields[FEE], fields[CHOICE] = boarding(net, path, proposal, side, fields[SLOT], summary, customer)
        else:
            fee = added_vehicle_fee(tables, fields[PRICE], fields[NEW_LOAD], net.load[side, customer])
            fields[FEE] = fee if fields[NEW_SIZE] else net.vehicle_cost
    team.sync()


@device
def _offer_places(
    tables: SearchTables, path: Trajectory, proposal: Proposal, side: int, customer: int, key: int
) -> None:
    net = tables.net
    for edit in team.lanes(proposal.tally[EDITS + side]):
        leg = proposal.edit[side, edit]
        trip = proposal.trip[side, leg[TRIP]]
        slot, rate = trip[SLOT], net.rules.vehicle[trip[CHOICE], RATE + side] if has_rules(net) else net.rate[side]
        if _may_win(tables, proposal, side, slot, trip[FEE] - leg[SPAN] * rate):  # a detour may be a short cut
            detour = distance(net, leg[FROM], customer) + distance(net, customer, leg[TO]) - leg[SPAN]
            cost = trip[FEE] + detour * rate
            if has_rules(net) and _may_win(tables, proposal, side, slot, cost):
                cost += fee_for_place(
                    net, path, proposal, side, leg[TRIP], leg[TAIL], edit, leg[FROM], customer, trip[CHOICE]
                )
            _offer(tables, proposal, side, slot, leg[TAIL], cost, key)
    team.sync()
    for place in team.lanes(_shortlist(tables, path, proposal, side, customer)):
        rank = proposal.shortlist[place]
        stop = side * net.customers + tables.near[customer, rank]
        _offer_legs_at(tables, path, proposal, side, customer, stop, 2 * tables.gap[customer, rank], key)
    team.sync()


@device
def _shortlist(tables: SearchTables, path: Trajectory, proposal: Proposal, side: int, customer: int) -> int:
    """Lists the neighbours whose legs are worth a look, with no branch that a CPU could guess wrongly.

    A leg's detour is at least twice the gap to its nearer end, less the leg. Only the nearest may be on a full route.
    """
    net = tables.net
    fullest = net.vehicle_capacity - net.load[side, customer]
    overloading = _NEAR_ENOUGH_TO_OVERLOAD if path.totals[ROUTE_PRICE] else 0
    count = 0
    for start in range(1, 1 + tables.reach, team.width()):
        place = min(start + team.lane(), tables.reach) if team.width() > 1 else start
        rank = tables.by_time[side, customer, place] if has_rules(net) else place
        stop = path.node[side * net.customers + tables.near[customer, rank]]
        least = 2 * tables.gap[customer, rank] - max(stop[LEG], stop[LEG_IN])
        is_near = _may_win(tables, proposal, side, proposal.slot_of[stop[HUB]], least * net.rate[side])
        has_room = (
            (path.route[stop[ROUTE], LOAD] <= fullest) | may_have_trip(proposal, stop[ROUTE]) | (place <= overloading)
        )
        count = team.append(proposal.shortlist, count, is_near & has_room & (place == start + team.lane()), rank)
    team.sync()
    return count


@device
def _offer_legs_at(
    tables: SearchTables,
    path: Trajectory,
    proposal: Proposal,
    side: int,
    customer: int,
    node: int,
    both_ways: int,
    key: int,
) -> None:
    """The plan's legs into and out of a node.

    No offer is below the bound that rules others out. So the best is the same, whichever lane comes first.
    """
    net = tables.net
    route, hub = path.node[node, ROUTE], path.node[node, HUB]
    slot, trip = proposal.slot_of[hub], trip_of(proposal, route)
    rate = net.rate[side]
    if has_rules(net):
        if trip == NONE:
            fee, vehicle = boarding(net, path, proposal, side, slot, path.route[route], customer)
        else:
            fee, vehicle = proposal.trip[side, trip, FEE], proposal.trip[side, trip, CHOICE]
        rate = net.rules.vehicle[vehicle, RATE + side]
    elif trip == NONE:
        price = route_price(net, path, route)
        fee = added_vehicle_fee(tables, price, path.route[route, LOAD], net.load[side, customer])
    else:
        fee = proposal.trip[side, trip, FEE]
    own = NONE if trip == NONE else edit_of(proposal, node)
    for end in range(2 if own == NONE else 0 if own == TAKEN_OUT else 1):
        tail = node if end else path.node[node, BEFORE]
        span = path.node[node, LEG if end else LEG_IN]
        if _may_win(tables, proposal, side, slot, (both_ways - span) * rate + fee) and (
            end or trip == NONE or edit_of(proposal, tail) == NONE
        ):
            origin, destination = site_of(net, side, tail, hub), site_of(net, side, path.node[tail, AFTER], hub)
            way = distance(net, origin, customer) + distance(net, customer, destination)
            cost = (max(way, both_ways) - span) * rate + fee
            if has_rules(net) and _may_win(tables, proposal, side, slot, cost):
                cost += fee_for_place(net, path, proposal, side, trip, tail, NONE, origin, customer, vehicle)
            _offer(tables, proposal, side, slot, tail, cost, key)


@device
def _may_win(tables: SearchTables, proposal: Proposal, side: int, slot: int, cost: int) -> bool:
    return cost >> tables.coarseness <= key_in(proposal.cheapest[side, slot])


@device
def _offer(tables: SearchTables, proposal: Proposal, side: int, slot: int, tail: int, cost: int, key: int) -> None:
    if tail + key & _BLINK:
        team.lower(proposal.cheapest[side], slot, pack(cost >> tables.coarseness, tail))


@device
def _cost_at(tables: SearchTables, path: Trajectory, proposal: Proposal, customer: int, slot: int) -> int:
    """All but transfer."""
    cost = cost_of_joining(tables, path, proposal, customer, slot, 1)
    for side in range(2):
        cost += key_in(proposal.cheapest[side, slot]) << tables.coarseness if tables.net.visited[side, customer] else 0
    return cost


@device
def _cheapest_slot(tables: SearchTables, path: Trajectory, proposal: Proposal, removal: int) -> int:
    net = tables.net
    customer, home = proposal.removal[removal, CUSTOMER], proposal.removal[removal, HOME]
    at_home = _cost_at(tables, path, proposal, customer, home)
    best = NEVER
    for slot in team.lanes(proposal.tally[SLOTS]):
        cost = at_home
        if slot != home:
            old, new = proposal.hub[home], proposal.hub[slot]
            cost = _cost_at(tables, path, proposal, customer, slot)
            # Its flows can gain no more than the way between the two hubs.
            if proposal.tally[HEEDS_FLOWS] and cost - tables.mass[customer] * net.transfer[old, new] < at_home:
                cost += transfer_change(net, path, customer, old, new)
        best = min(best, cost - cost % MOST_SLOTS + slot)
    return team.least(best) % MOST_SLOTS


@device
def _allocate(tables: SearchTables, path: Trajectory, proposal: Proposal, turn: int, slot: int) -> None:
    net = tables.net
    removal = proposal.removal[index_in(proposal.queue[turn])]
    change = 0
    if net.has_flows and slot != removal[HOME]:
        old, new = proposal.hub[removal[HOME]], proposal.hub[slot]
        for earlier in team.lanes(turn):
            other = proposal.removal[index_in(proposal.queue[earlier])]
            if other[DESTINATION] != other[HOME]:
                was_at, is_at = proposal.hub[other[HOME]], proposal.hub[other[DESTINATION]]
                change += flow_between(net, OUT, removal[CUSTOMER], other[CUSTOMER]) * _overlooked(
                    net, old, new, was_at, is_at
                )
                change += flow_between(net, IN, removal[CUSTOMER], other[CUSTOMER]) * _overlooked(
                    net, was_at, is_at, old, new
                )
        change = team.total(change) + transfer_change(net, path, removal[CUSTOMER], old, new)
    team.sync()
    if team.leader():
        join(tables, path, proposal, removal[CUSTOMER], slot, 1)
        removal[DESTINATION] = slot
        proposal.tally[CHANGE] += change
        proposal.tally[MOVERS] += 0 if slot == removal[HOME] else 1


@device
def _overlooked(net: Network, old_origin: int, origin: int, old_destination: int, destination: int) -> int:
    """What pricing each end's move by itself misses, for a unit of flow whose two ends both move."""
    together = net.transfer[origin, destination] + net.transfer[old_origin, old_destination]
    return together - net.transfer[origin, old_destination] - net.transfer[old_origin, destination]


@device
def _insert(
    tables: SearchTables,
    path: Trajectory,
    proposal: Proposal,
    side: int,
    customer: int,
    slot: int,
    ceiling: int,
    turn: int,
    key: int,
) -> bool:
    """Takes the slot's best offer. Fails if that is a new route which is too dear, or for which there is no ring."""
    net = tables.net
    tail = index_in(proposal.cheapest[side, slot])
    if tail == _NEW_ROUTE:
        if key_in(proposal.cheapest[side, slot]) > ceiling >> tables.coarseness:
            return False
        route = _empty_route(path, proposal, side, key)
        if route >= len(path.route):
            return False
        tail = ring_of(net, route)
    team.sync()
    if team.leader():
        edit = edit_of(proposal, tail)
        if edit == NONE:
            route = path.node[tail, ROUTE]
            proposal.tally[NEW_RINGS + side] += 1 if route >> 1 >= path.totals[RINGS + side] else 0
            edit = _own_leg(net, path, proposal, side, tail, slot)
        leg, stop = proposal.edit[side, edit], side * net.customers + customer
        way_in, way_on = distance(net, leg[FROM], customer), distance(net, customer, leg[TO])
        lengthen(net, proposal, side, leg[TRIP], way_in + way_on - leg[SPAN])
        change_trip(tables, proposal, side, leg[TRIP], net.load[side, customer], 1)
        onward = proposal.edit[side, add_edit(net, proposal, side, leg[TRIP], stop, leg[HEAD], way_on)]
        onward[STATE], onward[ENTRY] = REINSERTED, 2 * turn + side
        leg[HEAD], leg[TO], leg[SPAN] = stop, customer, way_in
    team.sync()
    return True


@device
def _empty_route(path: Trajectory, proposal: Proposal, side: int, key: int) -> int:
    """One of those that were in use before, if a short search finds any, or else the next that never was."""
    rings = path.totals[RINGS + side]
    first = below(key, 1, rings)
    best = rings + proposal.tally[NEW_RINGS + side]
    for step in team.lanes(min(rings, _RINGS_SEARCHED)):
        ring = first + step if first + step < rings else first + step - rings
        if path.route[2 * ring + side, SIZE] == 0 and trip_of(proposal, 2 * ring + side) == NONE:
            best = min(best, ring)
    return 2 * team.least(best) + side
