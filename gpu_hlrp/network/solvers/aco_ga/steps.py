"""The steps of Sun's ACO+GA: ants choose hubs and an allocation, and a GA routes the best ant's.

The rows are the ants', and then two populations that take turns as parents and offspring.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import device, solo_kernel, team_kernel
from ....backends.rng import happens, mix
from ....engine.heap import sort_by
from ....engine.selection import random_permutation, remainder_selection
from ...kernels.allocation import UNDECODED, HubGenomes, copy_allocation, score_of
from ...kernels.ants import (
    INITIAL_TRAIL,
    ROUTE,
    AntRound,
    Pheromones,
    best_trail,
    first_stop,
    lay_trails,
    locate_and_allocate,
)
from ...kernels.incumbent import Incumbents, update_incumbent
from ...kernels.operators import cross_routes, random_side, swap_hubs
from ...kernels.routing import Pairs
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network
from ...kernels.two_opt import Drafts, two_opt


class Populations(NamedTuple):
    pairs: Pairs
    incumbents: Incumbents  # [island]
    pheromones: Pheromones
    best_ant: np.ndarray  # int32 [island]
    score: np.ndarray  # int64 [island, member]
    ranked: np.ndarray  # int32 [island, rank]: the member
    pool: np.ndarray  # int32 [island, place]: the ranks that mate
    drafts: Drafts  # [island]
    # Scratch.
    child: np.ndarray  # uint16 [island member, place]
    marks: np.ndarray  # uint8 [island member, customer]
    places: np.ndarray  # uint16 [island member, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, ants: int, size: int) -> "Populations":
        rows = islands * (ants + 2 * size)
        child_shape = (islands * size, net.customers + 1)
        tours = xp.zeros((rows, net.customers), np.uint16)
        return cls(
            pairs=Pairs.blank(xp, HubGenomes.blank(xp, net, rows), tours, islands * max(ants, size)),
            incumbents=Incumbents.blank(xp, net, islands),
            pheromones=Pheromones.blank(xp, net, islands, ants),
            best_ant=xp.zeros(islands, np.int32),
            score=xp.zeros((islands, size), np.int64),
            ranked=xp.zeros((islands, size), np.int32),
            pool=xp.zeros((islands, size), np.int32),
            drafts=Drafts.blank(xp, net, islands),
            child=xp.zeros(child_shape, np.uint16),
            marks=xp.zeros(child_shape, np.uint8),
            places=xp.zeros(child_shape, np.uint16),
        )


class GaRound(NamedTuple):
    number: int
    key: int
    is_first: int  # 1 in the first generation after the ants
    crossover_odds: int
    mutation_odds: int


@device
def _row_of(state: Populations, generation: int, island: int, member: int) -> int:
    islands, size = state.score.shape
    return len(state.pairs.tours) - (2 - generation % 2) * islands * size + island * size + member


@solo_kernel
def populate(row: int, _tables: SearchTables, state: Populations, key: int) -> None:
    random_permutation(state.pairs.tours[row], mix(key, row))
    random_permutation(state.pairs.genomes.order[row], 0)  # the swap mutation picks its customers from it


@solo_kernel
def construct(ant: int, tables: SearchTables, state: Populations, ant_round: AntRound) -> None:
    pairs = state.pairs
    hub_of = pairs.genomes.hub_of[ant]
    locate_and_allocate(tables, state.pheromones, ant, pairs.genomes.is_open[ant], hub_of, ant_round)
    if ant_round.phase == ROUTE:
        _go_to_nearest(tables, state.pheromones, ant, hub_of, pairs.tours[ant], ant_round)
    pairs.genomes.stage[ant] = UNDECODED
    pairs.hub_row[ant] = pairs.tour_row[ant] = ant


@device
def _go_to_nearest(
    tables: SearchTables, pheromones: Pheromones, ant: int, hub_of: Any, tour: Any, ant_round: AntRound
) -> None:
    """A nearest-neighbour tour to price the ant with. The GA's tours suit only the allocation they evolved for."""
    net = tables.net
    pending = pheromones.pending[ant]
    for customer in range(net.customers if ant_round.first == 0 else 0):
        pending[customer] = hub_of[customer]
    for place in range(ant_round.first, ant_round.last):
        stop = _nearest_pending(tables, pending, hub_of, tour[place - 1]) if place else -1
        if stop < 0:
            stop = first_stop(net, pending, ant_round, mix(mix(mix(ant_round.key, 1), ant), place))
        tour[place], pending[stop] = stop, net.hubs


@device
def _nearest_pending(tables: SearchTables, pending: Any, hub_of: Any, customer: int) -> int:
    """Of the same hub. -1 if there is none among its neighbours."""
    for other in tables.near[customer]:
        if pending[other] == hub_of[customer]:
            return other
    return -1


@team_kernel
def pick_best_ant(island: int, tables: SearchTables, state: Populations, ant_round: AntRound) -> None:
    """Finds the best ant, and makes the local update for each."""
    net = tables.net
    genomes = state.pairs.genomes
    cost = state.pairs.cost
    best = island * ant_round.ants
    for ant in range(best, best + ant_round.ants):
        best = ant if score_of(net, genomes, ant, cost[ant]) < score_of(net, genomes, best, cost[best]) else best
        lay_trails(net, state.pheromones, island, genomes.is_open[ant], genomes.hub_of[ant], INITIAL_TRAIL, ant_round)
    if team.leader():
        state.best_ant[island] = best


@team_kernel
def reinforce(island: int, tables: SearchTables, state: Populations, ant_round: AntRound) -> None:
    """The GA's last elite and the incumbent make the global update."""
    net = tables.net
    genomes = state.pairs.genomes
    incumbents = state.incumbents
    elite = _row_of(state, ant_round.number - 1, island, state.ranked[island, 0])
    level = best_trail(net)
    lay_trails(net, state.pheromones, island, genomes.is_open[elite], genomes.hub_of[elite], level, ant_round)
    lay_trails(net, state.pheromones, island, incumbents.is_open[island], incumbents.hub_of[island], level, ant_round)


@team_kernel
def breed(index: int, tables: SearchTables, state: Populations, ga_round: GaRound) -> None:
    """Member 0 is the elite, unchanged. After the ants it is the best ant, whose allocation all members take."""
    net = tables.net
    pairs = state.pairs
    size = state.score.shape[1]
    island = index // size
    member = index % size
    key = mix(mix(ga_round.key, 1), index)
    row = _row_of(state, ga_round.number, island, member)
    ranked = state.ranked[island]
    pool = state.pool[island]
    chosen = member if ga_round.is_first else ranked[pool[member] if member else 0]
    mother = _row_of(state, ga_round.number - 1, island, chosen)
    father = _row_of(state, ga_round.number - 1, island, ranked[pool[min(member ^ 1, size - 1)]])
    is_bred = member > 0 and not ga_round.is_first
    child = state.child[index]
    copy_allocation(net, pairs.genomes, state.best_ant[island] if ga_round.is_first else mother, row)
    if is_bred and happens(mix(ga_round.key, 2), index - member % 2, ga_round.crossover_odds):
        marks, places = state.marks[index], state.places[index]
        cross_routes(net, pairs.genomes, mother, pairs.tours[mother], pairs.tours[father], child, key, marks, places)
        team.copy(child[: net.customers], pairs.tours[row])
    else:
        source = state.best_ant[island] if ga_round.is_first and member == 0 else mother
        team.copy(pairs.tours[source], pairs.tours[row])
    team.sync()
    if team.leader():
        pairs.hub_row[index] = row
        pairs.tour_row[index] = row
        if is_bred and happens(mix(ga_round.key, 3), index, ga_round.mutation_odds):
            swap_hubs(net, pairs.genomes, row, pairs.tours[row], mix(key, 1 << 20))


@team_kernel
def select(island: int, tables: SearchTables, state: Populations, ga_round: GaRound) -> None:
    """Ranks the offspring, applies 2-opt to the elite, and fills the mating pool."""
    net = tables.net
    pairs = state.pairs
    score = state.score[island]
    ranked = state.ranked[island]
    first = island * len(score)
    key = mix(mix(ga_round.key, 4), island)
    for member in team.lanes(len(score)):
        score[member] = score_of(net, pairs.genomes, pairs.hub_row[first + member], pairs.cost[first + member])
        ranked[member] = member
    team.sync()
    if team.leader():
        sort_by(score, ranked)
        remainder_selection(state.pool[island], mix(key, 0))
    team.sync()
    elite = _row_of(state, ga_round.number, island, ranked[0])
    cost = two_opt(net, pairs.genomes, elite, pairs.tours[elite], random_side(net, mix(key, 1)), state.drafts, island)
    best = score_of(net, pairs.genomes, elite, cost)
    update_incumbent(state.incumbents, island, pairs, elite, elite, best, ga_round.number)
