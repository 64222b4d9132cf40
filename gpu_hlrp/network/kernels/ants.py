"""Ant colony system for hubs and allocations. An ant is a single lane.

All ants of a generation build at once, so the local updates follow in ant order when they have finished.
"""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import NEVER, device
from ...backends.rng import below, happens, long_word, mix
from ...engine.packing import index_in, pack
from .assignment import nearest_open_hub
from .search_tables import NEAR, SearchTables
from .tables import Network, has_room, round_trip, take_room

INITIAL_TRAIL = 1 << 8
VISIBILITY = 1 << 10  # the heuristic weight of the most attractive choice
_SAMPLE = 128  # customers who stand for all in judging a hub
_MOST_PAIRS = 50_000  # of those and the hubs
_EXTRA_HUBS = 3  # the most beyond those that the load needs, where their number is free

LOCATE, ALLOCATE, ROUTE = range(3)


class Pheromones(NamedTuple):
    hub_trail: np.ndarray  # int32 [island, hub]
    allocation_trail: np.ndarray  # int32 [island, customer, hub]
    busiest_first: np.ndarray  # uint16 [place]: the customers
    # Scratch.
    weight: np.ndarray  # int64 [ant, choice]
    room: np.ndarray  # int64 [ant, side, hub]
    spoke: np.ndarray  # int64 [ant, sampled customer]: its cost at the best hub so far
    pending: np.ndarray  # uint16 [ant, customer]: the hub of one who is not routed yet
    cursor: np.ndarray  # int64 [ant, entry]: what it carries from one launch to the next

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, ants: int) -> "Pheromones":
        return cls(
            hub_trail=xp.full((islands, net.hubs), INITIAL_TRAIL, np.int32),
            allocation_trail=xp.full((islands, net.customers, net.hubs), INITIAL_TRAIL, np.int32),
            busiest_first=xp.zeros(net.customers, np.uint16),
            weight=xp.zeros((islands * ants, max(net.hubs, NEAR)), np.int64),
            room=xp.zeros((islands * ants, 2, net.hubs), np.int64),
            spoke=xp.zeros((islands * ants, min(_SAMPLE, _MOST_PAIRS // net.hubs)), np.int64),
            pending=xp.zeros((islands * ants, net.customers), np.uint16),
            cursor=xp.zeros((islands * ants, 3), np.int64),
        )


class AntRound(NamedTuple):
    number: int
    key: int
    ants: int  # on an island
    greed_odds: int  # q0
    evaporation: int  # rho, in units of 1 / VISIBILITY
    # A launch takes some steps of one phase: hubs opened, customers allocated, or stops routed.
    phase: int = 0
    first: int = 0
    last: int = 0


@device
def choose(weight: Any, ant_round: AntRound, key: int) -> int:
    """With probability q0 the choice of most weight, and otherwise a roulette wheel. -1 if all weights are 0."""
    total = 0
    best = 0
    for choice in range(len(weight)):
        total += weight[choice]
        best = choice if weight[choice] > weight[best] else best
    if total == 0:
        return -1
    if happens(key, 0, ant_round.greed_odds):
        return best
    draw = long_word(key, 1) % total
    choice = 0
    while draw >= weight[choice]:
        draw, choice = draw - weight[choice], choice + 1
    return choice


@device
def weigh(weight: Any, trail: Any) -> None:
    """Turns costs, NEVER for no choice, into trail times visibility. Visibility is inverse to cost."""
    least = NEVER
    for choice in range(len(weight)):
        least = min(least, weight[choice])
    unit = 1 + (least >> 32)
    for choice in range(len(weight)):
        visibility = 1 + VISIBILITY * (1 + least // unit) // (1 + weight[choice] // unit)
        weight[choice] = 0 if weight[choice] == NEVER else visibility * trail[choice]


@device
def locate_and_allocate(
    tables: SearchTables, pheromones: Pheromones, ant: int, is_open: Any, hub_of: Any, ant_round: AntRound
) -> None:
    key = mix(mix(ant_round.key, 0), ant)
    if ant_round.phase == LOCATE:
        _locate(tables, pheromones, ant, is_open, ant_round, mix(key, 0))
    elif ant_round.phase == ALLOCATE:
        _allocate(tables, pheromones, ant, is_open, hub_of, ant_round, mix(key, 1))


@device
def _locate(
    tables: SearchTables, pheromones: Pheromones, ant: int, is_open: Any, ant_round: AntRound, key: int
) -> None:
    net = tables.net
    weight = pheromones.weight[ant, : net.hubs]
    spoke = pheromones.spoke[ant, : len(tables.served)]
    cursor = pheromones.cursor[ant]
    if ant_round.first == 0:
        cursor[0] = max(0, below(key, 0, 2 * _EXTRA_HUBS) - _EXTRA_HUBS + 1)
        cursor[1] = 0
        for hub in range(net.hubs):
            is_open[hub] = False
        for sample in range(len(spoke)):
            spoke[sample] = NEVER
    extra, capacity = cursor[0], cursor[1]
    for count in range(ant_round.first, ant_round.last):
        hub = _required_hub(net, is_open)
        if hub < 0:
            if not net.open_count and count > 0 and capacity >= net.capacity_needed:
                if extra == 0:
                    break
                extra -= 1
            for other in range(net.hubs):
                weight[other] = NEVER if is_open[other] else _cost_for_capacity(tables, is_open, count, spoke, other)
            weigh(weight, pheromones.hub_trail[ant // ant_round.ants])
            hub = choose(weight, ant_round, mix(key, 1 + count))
        is_open[hub] = True
        capacity += net.hub_capacity[hub]
        for sample in range(len(spoke)):
            spoke[sample] = min(spoke[sample], _spoke_cost(tables, sample, len(spoke), hub))
    cursor[0], cursor[1] = extra, capacity


@device
def _required_hub(net: Network, is_open: Any) -> int:
    for hub in range(net.hubs):
        if net.required[hub] and not is_open[hub]:
            return hub
    return -1


@device
def _spoke_cost(tables: SearchTables, sample: int, samples: int, hub: int) -> int:
    """A sampled customer's service, and its share of the round trips of full vehicles."""
    net = tables.net
    customer = tables.served[sample * len(tables.served) // samples]
    cost = net.service[customer, hub]
    for side in range(2):
        share = VISIBILITY * net.load[side, customer] // net.vehicle_capacity
        cost += round_trip(net, customer, hub) * net.rate[side] // VISIBILITY * share
    return cost


@device
def _cost_for_capacity(tables: SearchTables, is_open: Any, count: int, spoke: Any, hub: int) -> int:
    """The hub's fixed cost and the travel of the network with it, over the share of the load that it can take."""
    net = tables.net
    cost = 0
    for sample in range(len(spoke)):
        cost += min(spoke[sample], _spoke_cost(tables, sample, len(spoke), hub))
    cost = cost // len(spoke) * len(tables.served) + net.hub_cost[hub]
    between_two = tables.total_mass // (2 * (count + 1) * (count + 1))
    for other in range(net.hubs if net.has_flows else 0):
        cost += between_two * (net.transfer[hub, other] + net.transfer[other, hub]) if is_open[other] else 0
    return cost // (1 + VISIBILITY * min(net.hub_capacity[hub], net.capacity_needed) // max(1, net.capacity_needed))


@device
def _allocate(
    tables: SearchTables, pheromones: Pheromones, ant: int, is_open: Any, hub_of: Any, ant_round: AntRound, key: int
) -> None:
    """A hub is as near as its nearest member. An ant that finds no room goes on, but its plan is infeasible."""
    net = tables.net
    gap = pheromones.weight[ant, : net.hubs]
    room = pheromones.room[ant]
    if ant_round.first == 0:
        for hub in range(net.hubs):
            room[0, hub] = room[1, hub] = net.hub_capacity[hub]
        for anyone in range(net.customers):
            hub_of[anyone] = net.hubs
    for customer in pheromones.busiest_first[ant_round.first : ant_round.last]:
        for hub in range(net.hubs):
            is_choice = is_open[hub] and has_room(net, room, customer, hub)
            gap[hub] = net.distance[customer, net.customers + hub] if is_choice else NEVER
        for neighbour in tables.near[customer]:
            if hub_of[neighbour] < net.hubs and gap[hub_of[neighbour]] < NEVER:
                gap[hub_of[neighbour]] = min(gap[hub_of[neighbour]], net.distance[customer, neighbour])
        weigh(gap, pheromones.allocation_trail[ant // ant_round.ants, customer])
        hub = choose(gap, ant_round, mix(key, customer))
        hub_of[customer] = hub if hub >= 0 else nearest_open_hub(net, is_open, customer)
        take_room(net, room, customer, hub_of[customer], 1)


@device
def first_stop(net: Network, pending: Any, ant_round: AntRound, key: int) -> int:
    """With probability q0 the unrouted customer farthest from its hub, and otherwise a random one."""
    is_greedy = happens(key, 0, ant_round.greed_odds)
    best = 0
    for customer in range(net.customers):
        if pending[customer] < net.hubs:
            urgency = round_trip(net, customer, pending[customer]) if is_greedy else mix(key, 1 + customer)
            best = max(best, pack(urgency, customer))
    return index_in(best)


@device
def best_trail(net: Network) -> int:
    """What a best plan deposits: as usual in an ant colony system, n times the initial trail."""
    return INITIAL_TRAIL * net.customers


@device
def updated_trail(trail: int, level: int, ant_round: AntRound) -> int:
    return trail + (level - trail) * ant_round.evaporation // VISIBILITY


@device
def lay_trails(
    net: Network, pheromones: Pheromones, island: int, is_open: Any, hub_of: Any, level: int, ant_round: AntRound
) -> None:
    """Moves the trails of a plan's choices towards a level: the initial one for an ant, or that of a best plan."""
    hub_trail, allocation_trail = pheromones.hub_trail[island], pheromones.allocation_trail[island]
    for hub in team.lanes(net.hubs):
        hub_trail[hub] = updated_trail(hub_trail[hub], level, ant_round) if is_open[hub] else hub_trail[hub]
    for customer in team.lanes(net.customers):
        hub = hub_of[customer]
        if hub < net.hubs:
            allocation_trail[customer, hub] = updated_trail(allocation_trail[customer, hub], level, ant_round)
