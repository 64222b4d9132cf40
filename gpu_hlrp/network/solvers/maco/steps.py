"""The steps of the multiple ant colony algorithm: a third colony routes what the first two locate and allocate."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import mix
from ...kernels.ants import (
    INITIAL_TRAIL,
    ROUTE,
    VISIBILITY,
    AntRound,
    Pheromones,
    best_trail,
    choose,
    first_stop,
    lay_trails,
    locate_and_allocate,
    updated_trail,
)
from ...kernels.routes.descent import LocalSearch
from ...kernels.routes.plans import FIRST, STOP, copy_plan
from ...kernels.search_tables import NEAR, SearchTables
from ...kernels.tables import Network


class Colonies(NamedTuple):
    """The plans are the ants', and then each island's incumbent."""

    search: LocalSearch
    pheromones: Pheromones
    leg_trail: np.ndarray  # int32 [island, side, customer, rank of the next stop among the nearest]

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, ants: int, walkers: int) -> "Colonies":
        return cls(
            LocalSearch.blank(xp, net, islands * (ants + 1), islands * ants, islands * walkers),
            Pheromones.blank(xp, net, islands, ants),
            xp.full((islands, 2, net.customers, NEAR), INITIAL_TRAIL, np.int32),
        )


@solo_kernel
def construct(ant: int, tables: SearchTables, colonies: Colonies, ant_round: AntRound) -> None:
    plans = colonies.search.plans
    colonies.search.row[ant] = ant
    locate_and_allocate(tables, colonies.pheromones, ant, plans.is_open[ant], plans.hub_of[ant], ant_round)
    if ant_round.phase == ROUTE:
        for side in range(2):
            _route(tables, colonies, ant, side, ant_round)


@device
def _route(tables: SearchTables, colonies: Colonies, ant: int, side: int, ant_round: AntRound) -> None:
    """The phase has a step for each customer on one side, and then on the other."""
    net = tables.net
    plans = colonies.search.plans
    pending = colonies.pheromones.pending[ant]
    cursor = colonies.pheromones.cursor[ant]
    first, last = ant_round.first - side * net.customers, ant_round.last - side * net.customers
    if first <= 0 < last:
        for customer in range(net.customers):
            pending[customer] = plans.hub_of[ant, customer] if net.visited[side, customer] else net.hubs
        plans.length[ant, side] = net.stops[side]
        cursor[0] = -1
    weight = colonies.pheromones.weight[ant, : tables.near.shape[1]]
    trail = colonies.leg_trail[ant // ant_round.ants, side]
    stop, hub, room = cursor[0], cursor[1], cursor[2]
    for place in range(max(first, 0), min(last, net.stops[side])):
        key = mix(mix(mix(ant_round.key, 1 + side), ant), place)
        if stop >= 0:
            _weigh_next_stops(tables, pending, side, hub, stop, room, trail[stop], weight)
            rank = choose(weight, ant_round, key)
            stop = tables.near[stop, rank] if rank >= 0 else -1
        if stop < 0:
            stop = first_stop(net, pending, ant_round, mix(key, 3))
            room = net.vehicle_capacity
            hub = pending[stop]
        plans.tour[ant, side, place] = stop
        pending[stop] = net.hubs
        room -= net.load[side, stop]
    cursor[0], cursor[1], cursor[2] = stop, hub, room


@device
def _weigh_next_stops(
    tables: SearchTables, pending: Any, side: int, hub: int, stop: int, room: int, trail: Any, weight: Any
) -> None:
    """Visibility grows with the saving over two routes, and with the square of nearness."""
    net = tables.net
    nearest = NEVER
    node = net.customers + hub
    for rank in range(len(weight)):
        other = tables.near[stop, rank]
        weight[rank] = 0
        if pending[other] == hub and net.load[side, other] <= room:
            leg = net.distance[stop, other]
            apart = net.distance[stop, node] + net.arrival[other, node]
            nearest = min(nearest, leg)
            nearness, saving = VISIBILITY * (1 + nearest) // (1 + leg), VISIBILITY * max(0, apart - leg) // (1 + apart)
            weight[rank] = trail[rank] * (1 + nearness * nearness * saving // VISIBILITY)


@solo_kernel
def pick_best_ant(island: int, _tables: SearchTables, colonies: Colonies, ant_round: AntRound) -> None:
    """Hands the island's best ant to local search."""
    score = colonies.search.plans.score
    best = island * ant_round.ants
    for ant in range(best, best + ant_round.ants):
        best = ant if score[ant] < score[best] else best
    colonies.search.row[island] = best


@team_kernel
def reinforce(island: int, tables: SearchTables, colonies: Colonies, ant_round: AntRound) -> None:
    """The local update for each ant, and then the global one for the best ant and the incumbent."""
    net = tables.net
    plans = colonies.search.plans
    best = colonies.search.row[island]
    incumbent = len(colonies.search.row) + island
    if team.anyone(plans.score[best] < plans.score[incumbent]):
        copy_plan(plans, best, incumbent)
    for turn in range(ant_round.ants + 2):
        team.sync()
        row = island * ant_round.ants + turn if turn < ant_round.ants else best if turn == ant_round.ants else incumbent
        level = INITIAL_TRAIL if turn < ant_round.ants else best_trail(net)
        lay_trails(net, colonies.pheromones, island, plans.is_open[row], plans.hub_of[row], level, ant_round)
        for side in range(2):
            tour = plans.tour[row, side, : net.stops[side]]
            _lay_legs(tables, colonies.leg_trail[island, side], tour, level, ant_round)


@device
def _lay_legs(tables: SearchTables, trail: Any, tour: Any, level: int, ant_round: AntRound) -> None:
    for leg in team.lanes(len(tour) - 1):
        stop = tour[leg] & STOP
        for rank in range(0 if tour[leg + 1] & FIRST else tables.near.shape[1]):
            if tables.near[stop, rank] == tour[leg + 1]:
                trail[stop, rank] = updated_trail(trail[stop, rank], level, ant_round)
                break
