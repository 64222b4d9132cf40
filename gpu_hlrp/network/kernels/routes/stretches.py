"""Moves for long routes, which strings of a few stops cannot untangle.

Two stretches trade places, both as they are or both reversed. Ours follows the stop `cut` and ends with `end`; theirs
runs from `first` to `last`. Either reaches the end of its route in a swap of tails, and ours is empty where theirs just
moves. Reversing a stretch in place is 2-opt. The sums along both routes must be up to date, and then any of these is
priced in constant time, also where a leg differs the other way. Under rules that is an estimate, and the routes of
the best move are then driven.
"""

from typing import Any

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import mix
from ....engine.packing import index_in, key_in, pack
from ..search_tables import SearchTables
from ..tables import Network, distance, has_rules
from .driving import END as END_OF_LIST
from .driving import ENDS_AT, NEXT, drive
from .fees import added_vehicle_fee, charge_for, load_fee, route_price
from .proposal import CHANGE, STRETCH, Proposal
from .summary import LENGTH, LOAD, SIZE, VEHICLE
from .trajectory import (
    AFTER,
    BEFORE,
    CARRIED,
    HUB,
    LEG,
    LEG_IN,
    PLACE,
    ROUTE,
    TURNING,
    Trajectory,
    is_stop,
    rate_of,
    ring_of,
    site_of,
    sum_up_route,
)
from .vehicles import PACE, settle

KIND, CUT, END, FIRST, LAST, OURS, THEIRS = range(STRETCH, STRETCH + 7)  # the last two are routes
AS_THEY_ARE, REVERSED, TWO_OPT = range(3)

_LONGEST = 32  # our stretch, unless it is the whole tail
_FAR_END_TRIES = 7  # neighbours of the stop after ours, and one more try is the end of their route


@device
def propose_stretches(
    tables: SearchTables, path: Trajectory, proposal: Proposal, side: int, seed: int, allowance: int, key: int
) -> bool:
    """For the whole team. Leads the seed on to a neighbour, and finds the best far ends for the two stretches."""
    net = tables.net
    cut = side * net.customers + seed
    junction = _junction(tables, path, side, cut, key)
    # The far ends may win back a little.
    if junction == NEVER or (key_in(junction) - 2 * path.node[cut, LEG]) * net.rate[side] > allowance:
        return False
    neighbour, kind = side * net.customers + tables.near[seed, index_in(junction) >> 1], junction & 1
    route, theirs = path.node[cut, ROUTE], path.node[neighbour, ROUTE]
    ring = ring_of(net, theirs)
    best, best_end, best_far = NEVER, cut, cut
    end = cut
    for step in range(_LONGEST + 1):
        if step == _LONGEST:
            end = path.node[ring_of(net, route), BEFORE]
        onward = path.node[end, AFTER]
        for attempt in team.lanes(1 + (min(_FAR_END_TRIES, tables.reach) if is_stop(net, onward) else 0)):
            far = path.node[ring, AFTER if kind == REVERSED else BEFORE]
            if attempt:
                far = side * net.customers + tables.near[onward - side * net.customers, attempt]
            if path.node[far, ROUTE] == theirs and path.node[far, HUB] < net.hubs:
                first, last = (far, neighbour) if kind == REVERSED else (neighbour, far)
                change = _exchange_cost(tables, path, side, cut, end, first, last, kind)
                if change <= allowance:
                    offer = pack(max(change >> tables.coarseness + 2, -1 << 41), step * (1 + _FAR_END_TRIES) + attempt)
                    if offer < best:
                        best, best_end, best_far = offer, end, far
        if not is_stop(net, onward):
            break
        end = onward
    winner = team.least(best)
    end, far = team.least(best_end if best == winner else NEVER), team.least(best_far if best == winner else NEVER)
    change = NEVER if winner == NEVER else key_in(winner) << tables.coarseness + 2
    first, last = (far, neighbour) if kind == REVERSED else (neighbour, far)
    if kind == REVERSED and route == theirs:
        early, late = (cut, neighbour) if path.along[cut, PLACE] < path.along[neighbour, PLACE] else (neighbour, cut)
        reversal = two_opt_cost(net, path, side, path.node[early, AFTER], late)
        if reversal < change and path.node[early, AFTER] != late:
            change, kind, cut, first, last = reversal, TWO_OPT, early, path.node[early, AFTER], late
    team.sync()
    if team.leader():
        tally = proposal.tally
        tally[KIND], tally[CUT], tally[END], tally[FIRST], tally[LAST] = kind, cut, end, first, last
        tally[OURS], tally[THEIRS] = route, theirs
        tally[CHANGE] = change
        if has_rules(net) and change <= allowance:
            tally[CHANGE] = _change_under_rules(net, path, proposal, side)
    team.sync()
    return team.anyone(proposal.tally[CHANGE] <= allowance)


@device
def _junction(tables: SearchTables, path: Trajectory, side: int, cut: int, key: int) -> int:
    """Of a random quarter of the ways to lead a stop on to a neighbour, that which adds least at this end."""
    net = tables.net
    seed, hub, draw = cut - side * net.customers, path.node[cut, HUB], mix(key, 0) & mix(key, 1)
    best = NEVER
    for way in team.lanes(2 * min(tables.reach, 16)):
        rank, kind = 1 + (way >> 1), way & 1
        neighbour = side * net.customers + tables.near[seed, rank]
        if (
            draw >> way & 1
            and path.node[neighbour, HUB] == hub
            and neighbour != path.node[cut, AFTER]
            and neighbour != path.node[cut, BEFORE]
        ):
            other = path.node[neighbour, AFTER if kind == REVERSED else BEFORE]
            added = tables.gap[seed, rank] + _leg(net, side, hub, other, path.node[cut, AFTER])
            dropped = path.node[cut, LEG] + path.node[neighbour, LEG if kind == REVERSED else LEG_IN]
            best = min(best, pack(added - dropped, 2 * rank + kind))
    return team.least(best)


@device
def _leg(net: Network, side: int, hub: int, tail: int, head: int) -> int:
    return distance(net, site_of(net, side, tail, hub), site_of(net, side, head, hub))


@device
def _way_through(
    net: Network, path: Trajectory, side: int, tail: int, first: int, last: int, head: int, kind: int
) -> int:
    """The two legs that lead from a tail through a stretch to a head, and what reversing the stretch adds."""
    hub = path.node[first, HUB]
    entry, exit_ = (first, last) if kind == AS_THEY_ARE else (last, first)
    turning = 0 if kind == AS_THEY_ARE else path.along[last, TURNING] - path.along[first, TURNING]
    return _leg(net, side, hub, tail, entry) + _leg(net, side, hub, exit_, head) + turning


@device
def two_opt_cost(net: Network, path: Trajectory, side: int, first: int, last: int) -> int:
    length = _way_through(net, path, side, path.node[first, BEFORE], first, last, path.node[last, AFTER], REVERSED)
    return (length - path.node[first, LEG_IN] - path.node[last, LEG]) * rate_of(net, path, path.node[first, ROUTE])


@device
def _exchange_cost(
    tables: SearchTables, path: Trajectory, side: int, cut: int, end: int, first: int, last: int, kind: int
) -> int:
    """NEVER if the stretches touch or run backwards."""
    net, along = tables.net, path.along
    ours, theirs = path.node[cut, ROUTE], path.node[first, ROUTE]
    before, after = path.node[first, BEFORE], path.node[last, AFTER]
    if along[first, PLACE] > along[last, PLACE]:
        return NEVER
    change = 0
    if ours != theirs:
        taken = along[last, CARRIED] - along[before, CARRIED] - along[end, CARRIED] + along[cut, CARRIED]
        change += _added_fee(tables, path, ours, taken) + _added_fee(tables, path, theirs, -taken)
        change -= net.vehicle_cost if end == cut and before == after else 0
        if change > NEVER >> 6:
            return NEVER
    elif along[end, PLACE] >= along[before, PLACE] and along[last, PLACE] >= along[cut, PLACE]:
        return NEVER
    length = _way_through(net, path, side, cut, first, last, path.node[end, AFTER], kind)
    length -= path.node[cut, LEG] + path.node[first, LEG_IN] + path.node[last, LEG]
    if end == cut:
        length += _leg(net, side, path.node[cut, HUB], before, after)
    else:
        length += _way_through(net, path, side, before, path.node[cut, AFTER], end, after, kind) - path.node[end, LEG]
    return change + length * rate_of(net, path, ours)


@device
def _added_fee(tables: SearchTables, path: Trajectory, route: int, load: int) -> int:
    net, summary = tables.net, path.route[route]
    if has_rules(net):
        before = load_fee(net, path, summary[VEHICLE], summary[LOAD], 0)
        return load_fee(net, path, summary[VEHICLE], summary[LOAD] + load, 0) - before
    return added_vehicle_fee(tables, route_price(net, path, route), summary[LOAD], load)


@device
def _change_under_rules(net: Network, path: Trajectory, proposal: Proposal, side: int) -> int:
    """Drives the routes as they would be, with the types that they have. For the leader."""
    tally, summary, timetable = proposal.tally, proposal.summary[0, 0], proposal.timetable
    change = 0
    for turn in range(1 if tally[OURS] == tally[THEIRS] else 2):
        route = tally[OURS + turn]
        node = ring_of(net, route)
        hub = path.node[node, HUB]
        size = load = length = 0
        while True:
            after = _after_the_move(path, tally, node)
            length += _leg(net, side, hub, node, after)
            timetable[size, ENDS_AT] = site_of(net, side, after, hub)
            timetable[size, NEXT] = size + 1 if is_stop(net, after) else END_OF_LIST
            if not is_stop(net, after):
                break
            size, load, node = size + 1, load + net.load[side, after - side * net.customers], after
            if 3 * size > len(timetable):  # a ruin could no longer change it
                return NEVER
        summary[VEHICLE], summary[SIZE], summary[LOAD], summary[LENGTH] = path.route[route, VEHICLE], size, load, length
        if net.rules.is_timed:
            drive(net, side, hub, net.rules.vehicle[summary[VEHICLE], PACE], timetable, 0, summary)
        settle(net, side, summary)
        change += charge_for(net, path, summary) - charge_for(net, path, path.route[route])
    return change


@device
def _after_the_move(path: Trajectory, tally: Any, node: int) -> int:
    """The node that would follow this one."""
    cut, end, first, last = tally[CUT], tally[END], tally[FIRST], tally[LAST]
    is_turned, start = tally[KIND] != AS_THEY_ARE, path.node[cut, AFTER]
    if node == cut:
        return last if is_turned else first
    if node == (first if is_turned else last):
        return path.node[last if tally[KIND] == TWO_OPT else end, AFTER]
    is_within = _lies_in(path, node, first, last)
    if tally[KIND] != TWO_OPT:
        if node == path.node[first, BEFORE] and end != cut:
            return end if is_turned else start
        if node == (path.node[first, BEFORE] if end == cut else start if is_turned else end):
            return path.node[last, AFTER]
        is_within = is_within or (end != cut and _lies_in(path, node, start, end))
    return path.node[node, BEFORE if is_turned and is_within else AFTER]


@device
def _lies_in(path: Trajectory, node: int, first: int, last: int) -> bool:
    is_between = path.along[first, PLACE] <= path.along[node, PLACE] <= path.along[last, PLACE]
    return is_between and path.node[node, ROUTE] == path.node[first, ROUTE]


@device
def commit_stretches(net: Network, path: Trajectory, proposal: Proposal) -> None:
    """For the leader. Proposals that have no route in common may do this at once."""
    tally = proposal.tally
    kind, cut, end, first, last = tally[KIND], tally[CUT], tally[END], tally[FIRST], tally[LAST]
    ours, theirs = tally[OURS], tally[THEIRS]
    start, onward = path.node[cut, AFTER], path.node[last if kind == TWO_OPT else end, AFTER]
    before, after = path.node[first, BEFORE], path.node[last, AFTER]
    splice(path, cut, first, last, onward, kind)
    if kind != TWO_OPT and end == cut:
        path.node[before, AFTER] = after
    elif kind != TWO_OPT:
        splice(path, before, start, end, after, kind)
    for turn in range(1 if ours == theirs else 2):
        sum_up_route(net, path, theirs if turn else ours, True)


@device
def splice(path: Trajectory, tail: int, first: int, last: int, head: int, kind: int) -> None:
    """Leads from a tail through a stretch to a head. Only the AFTER links change; `sum_up_route` does the rest."""
    if kind != AS_THEY_ARE:
        first, last = last, first
        node = first
        while node != last:
            path.node[node, AFTER] = path.node[node, BEFORE]
            node = path.node[node, BEFORE]
    path.node[tail, AFTER], path.node[last, AFTER] = first, head
