"""Ruin and recreate for the ways of the flows between hubs. Functions are for the whole team.

A truck is saved only when every flow has left its lane, and a new lane pays only when several flows take it. So a move
lifts the flows of one lane together, with a few that could take it, and puts them back one by one.
If trucks return, each flow is lifted with the one back.
"""

from .....backends import team
from .....backends.kernel import NEVER, device
from .....backends.rng import below, mix
from ....kernels.lanes import carry, cost_of_adding
from ....kernels.period_tables import Hauls, weighted
from ....model.plan.haul import DIRECT
from .doors import tally_lifted
from .state import MOST_LIFTED, Shared, lanes_in

_ANY = DIRECT - 1  # in place of a way to shun
_MOST_BYSTANDERS = 6  # flows that are lifted because they could take the lane, on average
_BLINK_ODDS = 8  # one way in so many is overlooked


@device
def try_other_ways(hauls: Hauls, shared: Shared, allowance: int, via_penalty: int, steepness: int, key: int) -> None:
    """Around the lane between two random hubs.

    A change of trucks is charged `via_penalty`, so that no plan has one for nothing.
    """
    origin, destination = below(key, 0, shared.open_count), below(key, 1, shared.open_count)
    if origin == destination:
        return
    team.sync()
    if team.leader():
        _list_lifted(hauls, shared, origin, destination, mix(key, 2))
    team.sync()
    if hauls.doors is not None:
        tally_lifted(hauls, shared)
    change, count = 0, shared.lifted_count
    for flow in shared.lifted[:count]:
        change += _shift(hauls, shared, flow.origin, flow.destination, flow.way, -1, via_penalty, steepness)
    for number in range(count):
        flow = shared.lifted[number]
        shunned = _ANY if number else flow.way
        way = _cheapest_way(hauls, shared, number, shunned, via_penalty, steepness, mix(key, 4 + number))
        if shunned >= 0 and below(key, 3, 2) == 0:  # which opens the lane
            way = DIRECT
        change += _shift(hauls, shared, flow.origin, flow.destination, way, 1, via_penalty, steepness)
        if hauls.doors is not None:
            change += shared.lifted_late[number, way - DIRECT] - shared.lifted_late[number, flow.way - DIRECT]
    for flow in shared.lifted[: count if change > allowance else 0]:
        way = shared.through[flow.origin, flow.destination]
        for turn in range(0 if way == flow.way else 2):
            _shift(hauls, shared, flow.origin, flow.destination, flow.way if turn else way, 2 * turn - 1, 0, steepness)


@device
def _list_lifted(hauls: Hauls, shared: Shared, origin: int, destination: int, key: int) -> None:
    """The lane's own pair of hubs is first. For the leader."""
    slots, count = shared.open_count, 0
    first, bystanders = 1 + below(key, 0, slots), below(key, 1, _MOST_BYSTANDERS + 1)
    for turn in range(-1, 2 * slots):
        other, is_onward = (first + turn // 2) % slots, turn & 1
        one, two = (origin, destination) if turn < 0 else (origin, other) if is_onward else (other, destination)
        takes_lane = shared.through[one, two] == (destination if is_onward else origin)
        if hauls.haulage.round_trip is not None:
            takes_lane |= shared.through[two, one] == (destination if is_onward else origin)
        is_due = (
            other != origin and other != destination and (takes_lane or below(key, 3 + turn, 2 * slots) < bystanders)
        )
        if (turn < 0 or is_due) and count < MOST_LIFTED:
            count = _lift(shared, count, one, two)
            if hauls.haulage.round_trip is not None:
                count = _lift(shared, count, two, one)
    shared.lifted_count = count


@device
def _lift(shared: Shared, count: int, origin: int, destination: int) -> int:
    flow = shared.lifted[count]
    flow.origin, flow.destination, flow.way = origin, destination, shared.through[origin, destination]
    return count + 1


@device
def _cheapest_way(
    hauls: Hauls, shared: Shared, number: int, shunned: int, via_penalty: int, steepness: int, key: int
) -> int:
    """For that one of the lifted flows."""
    origin, destination = shared.lifted[number].origin, shared.lifted[number].destination
    best, least = DIRECT, NEVER
    for slot in team.lanes(shared.open_count):
        way = DIRECT if slot == origin else slot
        if slot != destination and way != shunned and below(key, slot, _BLINK_ODDS):
            cost = 0 if way == DIRECT else via_penalty
            if hauls.doors is not None:
                cost += shared.lifted_late[number, way - DIRECT]
            for period in range(len(hauls.shares.search_weight)):
                cost += _cost_in(hauls, shared, period, origin, destination, way, 1, steepness)
            if cost < least or (cost == least and way < best):
                best, least = way, cost
    return team.least(best if least == team.least(least) else NEVER)


@device
def _shift(
    hauls: Hauls, shared: Shared, origin: int, destination: int, way: int, sign: int, via_penalty: int, steepness: int
) -> int:
    """Puts a flow on this way (sign 1) or lifts it off (sign -1), and returns what that costs."""
    team.sync()
    if team.leader():
        shared.through[origin, destination] = way
    team.sync()
    cost = 0
    for period in team.lanes(len(hauls.shares.search_weight)):
        cost += _cost_in(hauls, shared, period, origin, destination, way, sign, steepness)
        carry(lanes_in(shared, period), origin, destination, sign * shared.between[period, origin, destination])
    team.sync()
    return team.total(cost) + (0 if way == DIRECT else sign * via_penalty)


@device
def _cost_in(
    hauls: Hauls, shared: Shared, period: int, origin: int, destination: int, way: int, sign: int, steepness: int
) -> int:
    """Of that, weighted, in one period. For any lane."""
    lanes, amount = lanes_in(shared, period), sign * shared.between[period, origin, destination]
    cost = cost_of_adding(hauls.haulage, lanes, origin, destination, way, amount, steepness)
    return weighted(cost, hauls.shares.search_weight[period])
