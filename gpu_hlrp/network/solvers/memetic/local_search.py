"""The local searches. Each works on a copy in a trial row, which is priced in a batch and kept if it gains."""

from typing import Any, NamedTuple

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ....backends.rng import below, mix
from ...kernels.allocation import UNDECODED, copy_genome, score_of
from ...kernels.hub_sets import pick_hub
from ...kernels.search_tables import SearchTables
from ...kernels.tables import (
    NO_VEHICLE,
    Network,
    added_violation,
    board,
    is_dense,
    needs,
    overload,
    take_room,
    violation_of,
)
from .breeding import replace_hub
from .state import Populations, row_of, sort_by_hub

ROUTES, REPLACEMENT, CLOSING, OPENING, SWAP = OPERATORS = range(5)
_BEFORE, _AFTER, _EXCHANGE, _MOVES = range(4)  # where a customer goes, as seen from another
MOST_WORK = 1 << 26  # stops walked in one search
_TURN, _IDLE, _WORK = range(3)  # what a search remembers between launches
_INDEXING = 24  # the work of that for each customer; one lane does most of it
_OPENED_PLACES = 8


class Round(NamedTuple):
    key: int
    first: int  # where in `chosen` the members of this round begin
    trials: int  # on each island
    operator: int
    reach: int  # how many of a customer's nearest it may move beside or swap with
    most_gains: int  # how many improved trials an island may keep
    work_done: int = 0  # by earlier launches, at least
    work_due: int = 0  # by the end of this one


@device
def _subject(state: Populations, trial: int, round_: Round) -> tuple[int, int]:
    """The island and the member."""
    return trial // round_.trials, state.chosen[trial // round_.trials, round_.first + trial % round_.trials]


@team_kernel
def vary(trial: int, tables: SearchTables, state: Populations, round_: Round) -> None:
    island, member = _subject(state, trial, round_)
    net = tables.net
    pairs = state.pairs
    key = mix(mix(mix(round_.key, round_.first), round_.operator), trial)
    if round_.work_done == 0:
        copy_genome(pairs.genomes, row_of(state, island, member), trial)
        team.copy(pairs.tours[row_of(state, island, member)], pairs.tours[trial])
        if team.leader():
            cursor = state.cursor[trial]
            cursor[_TURN], cursor[_IDLE], cursor[_WORK] = below(key, 0, len(tables.served)), 0, 0
        team.sync()
    if round_.operator == ROUTES:
        _search_routes(tables, state, trial, min(round_.reach, tables.near.shape[1] - 1), round_.work_due)
    elif team.leader():
        is_open, hub_of = pairs.genomes.is_open[trial], pairs.genomes.hub_of[trial]
        _vary_hubs(net, is_open, hub_of, pairs.tours[trial], round_.operator, key)
    if team.leader():
        pairs.genomes.stage[trial] = UNDECODED


@team_kernel
def keep(island: int, tables: SearchTables, state: Populations, round_: Round) -> None:
    net = tables.net
    pairs = state.pairs
    gains = 0
    for trial in range(island * round_.trials, (island + 1) * round_.trials):
        member = _subject(state, trial, round_)[1]
        score = score_of(net, pairs.genomes, trial, pairs.cost[trial])
        row = row_of(state, island, member)
        if gains < round_.most_gains and team.anyone(score < state.pools.score[island, member]):
            gains += 1
            if team.leader():
                hub_of = pairs.genomes.hub_of[trial]
                sort_by_hub(net, hub_of, pairs.tours[trial], state.start[trial], state.items[trial, 0])
                state.pools.score[island, member] = score
            team.sync()
            copy_genome(pairs.genomes, trial, row)
            team.copy(pairs.tours[trial], pairs.tours[row])


@device
def _vary_hubs(net: Network, is_open: Any, hub_of: Any, tour: Any, operator: int, key: int) -> None:
    one, other = below(key, 0, net.customers), below(key, 1, net.customers)
    closed = pick_hub(net, is_open, False, key, 2)
    if operator == REPLACEMENT and closed >= 0:
        replace_hub(net, hub_of, hub_of[one], closed)
    elif operator == CLOSING:
        replace_hub(net, hub_of, hub_of[one], hub_of[other])
    elif operator == OPENING and closed >= 0:
        for customer in tour[one : one + 1 + below(key, 3, max(_OPENED_PLACES, net.customers // 4))]:
            hub_of[customer] = closed
    elif operator == SWAP:
        hub_of[one], hub_of[other] = hub_of[other], hub_of[one]


@device
def _search_routes(tables: SearchTables, state: Populations, row: int, reach: int, work_due: int) -> None:
    """Each customer in turn makes its best insertion or swap, until a whole round finds none."""
    net = tables.net
    tour = state.pairs.tours[row]
    start = state.start[row]
    count = len(tables.served)
    hub_of = state.pairs.genomes.hub_of[row]
    place_of = state.items[row, 1]
    cursor = state.cursor[row]
    turn, idle, work = cursor[_TURN], cursor[_IDLE], cursor[_WORK]
    while idle < count and work < work_due:
        if idle == 0:
            _index_tour(net, state, row)
            work += _INDEXING * net.customers
        turn = (turn + 1) % count
        idle += 1
        customer = tables.served[turn]
        best = 0
        choice = NEVER
        for index in team.lanes(_MOVES * reach):
            change = _change(net, state, row, customer, tables.near[customer, 1 + index // _MOVES], index % _MOVES)
            if change < best:
                best = change
                choice = index
        choice = team.least(choice if best == team.least(best) else NEVER)
        members = start[hub_of[customer] + 1] - start[hub_of[customer]]
        work += _MOVES * reach * (members + (net.customers if is_dense(net) else 0))
        if team.leader():
            state.priced[row] += 1
        team.sync()
        if choice < NEVER:
            idle = 0
            if team.leader():
                other = tables.near[customer, 1 + choice // _MOVES]
                _make(net, hub_of, state.pairs.genomes.room[row], tour, place_of, customer, other, choice % _MOVES)
            team.sync()
    team.sync()
    if team.leader():
        cursor[_TURN], cursor[_IDLE], cursor[_WORK] = turn, idle, work


@device
def _index_tour(net: Network, state: Populations, row: int) -> None:
    """Notes each customer's place, and the cost of each hub's routes."""
    tour, start = state.pairs.tours[row], state.start[row]
    if team.leader():
        sort_by_hub(net, state.pairs.genomes.hub_of[row], tour, start, state.items[row, 0])
    team.sync()
    for place in team.lanes(net.customers):
        state.items[row, 1, tour[place]] = place
    for hub in team.lanes(net.hubs):
        state.keys[row, 0, hub] = _routes_cost(net, tour, hub, start[hub], start[hub + 1], 0, 0, True)
    team.sync()


@device
def _destination(source: int, place: int, move: int) -> int:
    """Where the customer at `source` ends up in the tour, moving beside or onto `place`."""
    return place if move == _EXCHANGE else place + (1 if move == _AFTER else 0) - (1 if source < place else 0)


@device
def _stop_after_move(tour: Any, place: int, source: int, target: int, is_swap: bool) -> int:
    if place == target:
        return tour[source]
    if is_swap:
        return tour[target if place == source else place]
    return tour[place + (1 if source <= place < target else 0) - (1 if target < place <= source else 0)]


@device
def _routes_cost(
    net: Network, tour: Any, hub: int, first: int, end: int, source: int, target: int, is_swap: bool
) -> int:
    """Of one hub's stretch of the tour, as it would be after a move. An idle hub that may close costs nothing."""
    node = net.customers + hub
    cost = net.hub_cost[hub] if first < end and not net.open_count and not net.required[hub] else 0
    for side in range(2):
        previous = node
        room = NO_VEHICLE
        length = 0
        for place in range(first, end if net.stops[side] else first):
            stop = _stop_after_move(tour, place, source, target, is_swap)
            if net.visited[side, stop]:
                fits, room = board(net, room, net.load[side, stop])
                if not fits:
                    cost += net.vehicle_cost
                    length += net.distance[previous, node]
                    previous = node
                length += net.distance[previous, stop]
                previous = stop
        cost += (length + net.distance[previous, node]) * net.rate[side]
    return cost


@device
def _change(net: Network, state: Populations, row: int, customer: int, other: int, move: int) -> int:
    """In penalised cost, if the customer moved beside the other or swapped with it."""
    tour, start, hub_of = state.pairs.tours[row], state.start[row], state.pairs.genomes.hub_of[row]
    home = hub_of[customer]
    away = hub_of[other]
    is_swap = move == _EXCHANGE
    source = state.items[row, 1, customer]
    target = _destination(source, state.items[row, 1, other], move)
    change = 0
    if home != away:
        room = state.pairs.genomes.room[row]
        change = net.overload_rate * _violation_change(net, room, customer, other, home, away, is_swap)
        if change > 0:
            return NEVER
        change += _reallocation_cost(net, hub_of, customer, away, customer, home)
        change += _reallocation_cost(net, hub_of, other, home, customer, away) if is_swap else 0
    for turn in range(1 if home == away else 2):
        hub = away if turn else home
        first, end = start[hub], start[hub + 1]
        if not is_swap:  # the stretches between the two hubs shift by a place
            first += (1 if away < hub else 0) - (1 if home < hub else 0)
            end += (1 if away <= hub else 0) - (1 if home <= hub else 0)
        change += _routes_cost(net, tour, hub, first, end, source, target, is_swap) - state.keys[row, 0, hub]
    return change


@device
def _violation_change(net: Network, room: Any, customer: int, other: int, home: int, away: int, is_swap: bool) -> int:
    if not is_swap:
        return added_violation(net, room, customer, home, -1) + added_violation(net, room, customer, away, 1)
    ours, theirs = needs(net, customer), needs(net, other)
    pickup, delivery = ours[0] - theirs[0], ours[1] - theirs[1]
    excess = overload(net, room[0, home] + pickup, room[1, home] + delivery)
    excess += overload(net, room[0, away] - pickup, room[1, away] - delivery)
    excess -= overload(net, room[0, home], room[1, home]) + overload(net, room[0, away], room[1, away])
    forbidden = _ban(net, customer, away) + _ban(net, other, home) - _ban(net, customer, home) - _ban(net, other, away)
    return violation_of(net, excess, forbidden)


@device
def _ban(net: Network, customer: int, hub: int) -> int:
    return 0 if net.allowed[customer, hub] else 1


@device
def _reallocation_cost(net: Network, hub_of: Any, customer: int, new: int, moved: int, moved_to: int) -> int:
    """The change in service and transfer if the customer went to a new hub, given that `moved` is at `moved_to`."""
    old = hub_of[customer]
    change = net.service[customer, new] - net.service[customer, old]
    for way in range(2 if net.has_flows else 0):
        first = net.flow_start[way, customer]
        for entry in range(net.customers if is_dense(net) else net.flow_start[way, customer + 1] - first):
            partner = entry if is_dense(net) else net.flow_partner[way, first + entry]
            amount = net.dense_flow[way, customer, entry] if is_dense(net) else net.flow_amount[way, first + entry]
            hub = moved_to if partner == moved else hub_of[partner]
            if way == 0:
                change += amount * (net.transfer[new, hub] - net.transfer[old, hub])
            else:
                change += amount * (net.transfer[hub, new] - net.transfer[hub, old])
    return change


@device
def _make(net: Network, hub_of: Any, room: Any, tour: Any, place_of: Any, customer: int, other: int, move: int) -> None:
    source = place_of[customer]
    home = hub_of[customer]
    away = hub_of[other]
    target = _destination(source, place_of[other], move)
    take_room(net, room, customer, home, -1)
    take_room(net, room, customer, away, 1)
    if move == _EXCHANGE:
        take_room(net, room, other, away, -1)
        take_room(net, room, other, home, 1)
        tour[source] = other
        hub_of[other] = home
    else:
        way = 1 if source < target else -1
        for place in range(source, target, way):
            tour[place] = tour[place + way]
    tour[target] = customer
    hub_of[customer] = away
