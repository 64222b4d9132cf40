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
from ...kernels.ants import FRESH_TRAIL, Foray, Nest, lay_trails, locate_and_allocate, rich_trail
from ...kernels.incumbent import Champions, challenge
from ...kernels.operators import cross_routes, polished, swap_hubs
from ...kernels.routing import Pairs
from ...kernels.search_tables import Guide
from ...kernels.tables import Network


class Phases(NamedTuple):
    pairs: Pairs
    champions: Champions  # [island]
    nest: Nest
    best_ant: np.ndarray  # int32 [island]
    score: np.ndarray  # int64 [island, member]
    ranked: np.ndarray  # int32 [island, rank]: the member
    pool: np.ndarray  # int32 [island, place]: the ranks that mate
    child: np.ndarray  # uint16 [island member, place]: scratch, as are the next two
    marks: np.ndarray  # uint8 [island member, customer]
    places: np.ndarray  # uint16 [island member, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, ants: int, size: int) -> "Phases":
        rows, nursery = islands * (ants + 2 * size), (islands * size, net.customers + 1)
        tours = xp.zeros((rows, net.customers), np.uint16)
        return cls(
            pairs=Pairs.blank(xp, HubGenomes.blank(xp, net, rows), tours, islands * max(ants, size)),
            champions=Champions.blank(xp, net, islands),
            nest=Nest.blank(xp, net, islands, ants),
            best_ant=xp.zeros(islands, np.int32),
            score=xp.zeros((islands, size), np.int64),
            ranked=xp.zeros((islands, size), np.int32),
            pool=xp.zeros((islands, size), np.int32),
            child=xp.zeros(nursery, np.uint16),
            marks=xp.zeros(nursery, np.uint8),
            places=xp.zeros(nursery, np.uint16),
        )


class Brood(NamedTuple):
    number: int
    key: int
    is_first: int  # 1 in the first generation after the ants
    crossover_odds: int
    mutation_odds: int


@device
def _row_of(phases: Phases, generation: int, island: int, member: int) -> int:
    islands, size = phases.score.shape
    return len(phases.pairs.tours) - (2 - generation % 2) * islands * size + island * size + member


@solo_kernel
def populate(row: int, _guide: Guide, phases: Phases, key: int) -> None:
    random_permutation(phases.pairs.tours[row], mix(key, row))
    random_permutation(phases.pairs.genomes.order[row], 0)  # the swap mutation picks its customers from it


@solo_kernel
def scout(ant: int, guide: Guide, phases: Phases, foray: Foray) -> None:
    """An ant's allocation is priced with the GA's best tour so far."""
    pairs, island = phases.pairs, ant // foray.ants
    locate_and_allocate(guide, phases.nest, ant, pairs.genomes.is_open[ant], pairs.genomes.hub_of[ant], foray)
    pairs.genomes.stage[ant], pairs.hub_row[ant] = UNDECODED, ant
    pairs.tour_row[ant] = _row_of(phases, foray.number - 1, island, phases.ranked[island, 0])


@solo_kernel
def appoint(island: int, guide: Guide, phases: Phases, foray: Foray) -> None:
    """Finds the best ant, and lets each wear its trails down."""
    net, genomes, cost, best = guide.net, phases.pairs.genomes, phases.pairs.cost, island * foray.ants
    for ant in range(best, best + foray.ants):
        best = ant if score_of(net, genomes, ant, cost[ant]) < score_of(net, genomes, best, cost[best]) else best
        lay_trails(net, phases.nest, island, genomes.is_open[ant], genomes.hub_of[ant], FRESH_TRAIL, foray)
    phases.best_ant[island] = best


@solo_kernel
def reinforce(island: int, guide: Guide, phases: Phases, foray: Foray) -> None:
    """The GA's last elite and the champion lay their trails."""
    net, genomes, champions = guide.net, phases.pairs.genomes, phases.champions
    elite = _row_of(phases, foray.number - 1, island, phases.ranked[island, 0])
    lay_trails(net, phases.nest, island, genomes.is_open[elite], genomes.hub_of[elite], rich_trail(net), foray)
    lay_trails(net, phases.nest, island, champions.is_open[island], champions.hub_of[island], rich_trail(net), foray)


@team_kernel
def breed(index: int, guide: Guide, phases: Phases, brood: Brood) -> None:
    """Member 0 is the elite, unchanged. After the ants, each member keeps its tour under the new allocation."""
    net, pairs, size = guide.net, phases.pairs, phases.score.shape[1]
    island, member, key = index // size, index % size, mix(mix(brood.key, 1), index)
    row, ranked, pool = _row_of(phases, brood.number, island, member), phases.ranked[island], phases.pool[island]
    mother = _row_of(
        phases, brood.number - 1, island, member if brood.is_first else ranked[pool[member] if member else 0]
    )
    father = _row_of(phases, brood.number - 1, island, ranked[pool[min(member ^ 1, size - 1)]])
    is_bred, child = member > 0 and not brood.is_first, phases.child[index]
    copy_allocation(net, pairs.genomes, phases.best_ant[island] if brood.is_first else mother, row)
    if is_bred and happens(mix(brood.key, 2), index - member % 2, brood.crossover_odds):
        marks, places = phases.marks[index], phases.places[index]
        cross_routes(net, pairs.genomes, mother, pairs.tours[mother], pairs.tours[father], child, key, marks, places)
        team.copy(child[: net.customers], pairs.tours[row])
    else:
        team.copy(pairs.tours[mother], pairs.tours[row])
    if team.leader():
        pairs.hub_row[index], pairs.tour_row[index] = row, row
        if is_bred and happens(mix(brood.key, 3), index, brood.mutation_odds):
            swap_hubs(net, pairs.genomes, row, mix(key, 1 << 20))


@team_kernel
def select(island: int, guide: Guide, phases: Phases, brood: Brood) -> None:
    """Ranks the offspring, applies 2-opt to the elite, and fills the mating pool."""
    net, pairs, score, ranked = guide.net, phases.pairs, phases.score[island], phases.ranked[island]
    first, key = island * len(score), mix(mix(brood.key, 4), island)
    for member in team.lanes(len(score)):
        score[member] = score_of(net, pairs.genomes, pairs.hub_row[first + member], pairs.cost[first + member])
        ranked[member] = member
    team.sync()
    if team.leader():
        sort_by(score, ranked)
        remainder_selection(phases.pool[island], mix(key, 0))
    team.sync()
    elite, trial = _row_of(phases, brood.number, island, ranked[0]), phases.child[first, : net.customers]
    best = polished(net, pairs.genomes, elite, pairs.tours[elite], trial, mix(key, 1), phases.places[first])
    if team.anyone(best < score[ranked[0]]):
        team.copy(trial, pairs.tours[elite])
    challenge(phases.champions, island, pairs, elite, elite, min(best, score[ranked[0]]), brood.number)
