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
from ...kernels.ants import INITIAL_TRAIL, AntRound, Pheromones, best_trail, lay_trails, locate_and_allocate
from ...kernels.incumbent import Incumbents, update_incumbent
from ...kernels.operators import cross_routes, score_after_two_opt, swap_hubs
from ...kernels.routing import Pairs
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network


class Populations(NamedTuple):
    pairs: Pairs
    incumbents: Incumbents  # [island]
    pheromones: Pheromones
    best_ant: np.ndarray  # int32 [island]
    score: np.ndarray  # int64 [island, member]
    ranked: np.ndarray  # int32 [island, rank]: the member
    pool: np.ndarray  # int32 [island, place]: the ranks that mate
    child: np.ndarray  # uint16 [island member, place]: scratch, as are the next two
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
    """An ant's allocation is priced with the GA's best tour so far."""
    pairs = state.pairs
    island = ant // ant_round.ants
    locate_and_allocate(tables, state.pheromones, ant, pairs.genomes.is_open[ant], pairs.genomes.hub_of[ant], ant_round)
    pairs.genomes.stage[ant] = UNDECODED
    pairs.hub_row[ant] = ant
    pairs.tour_row[ant] = _row_of(state, ant_round.number - 1, island, state.ranked[island, 0])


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
    """Member 0 is the elite, unchanged. After the ants, each member keeps its tour under the new allocation."""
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
        team.copy(pairs.tours[mother], pairs.tours[row])
    if team.leader():
        pairs.hub_row[index] = row
        pairs.tour_row[index] = row
        if is_bred and happens(mix(ga_round.key, 3), index, ga_round.mutation_odds):
            swap_hubs(net, pairs.genomes, row, mix(key, 1 << 20))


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
    trial = state.child[first, : net.customers]
    best = score_after_two_opt(net, pairs.genomes, elite, pairs.tours[elite], trial, mix(key, 1), state.places[first])
    if team.anyone(best < score[ranked[0]]):
        team.copy(trial, pairs.tours[elite])
    update_incumbent(state.incumbents, island, pairs, elite, elite, min(best, score[ranked[0]]), ga_round.number)
