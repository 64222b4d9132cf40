"""The steps of Sun's endosymbiotic algorithm, each for one tile or for one member of a tile.

Hub genomes and tours each have two rows for a cell: the symbiont's, and further down the endosymbiont's.
"""

from typing import Any, NamedTuple

import numpy as np

from . import team
from .allocation import UNDECODED, HubGenomes, copy_genome, score_of
from .chance import happens, mix
from .hub_sets import random_hubs
from .network import NEVER, Network
from .operators import (
    cross_hubs,
    cross_positions,
    cross_routes,
    random_permutation,
    random_side,
    swap_hubs,
    swap_in_tour,
    two_opt,
)
from .routing import Pairs, cost_of
from .selection import rank_of, remainder_selection
from .source import device, solo_kernel, team_kernel
from .torus import NEIGHBOURS, Generation, cell_of

HUBS, TOURS, WHOLES = 0, 1, 2  # the populations: Sun's POP-H, POP-V and POP-HV
MEMBERS = 3 * NEIGHBOURS
COMBINATIONS = NEIGHBOURS * NEIGHBOURS
MEETINGS = COMBINATIONS + NEIGHBOURS  # the endosymbionts are priced with them
_NO_PARENT = -1


class Champions(NamedTuple):
    """The best plan that each tile has seen."""

    score: np.ndarray  # int64 [tile]
    iteration: np.ndarray  # int64 [tile]
    is_open: np.ndarray  # bool [tile, hub]
    hub_of: np.ndarray  # uint16 [tile, node]
    tour: np.ndarray  # uint16 [tile, place]


class Colony(NamedTuple):
    pairs: Pairs
    champions: Champions
    row: np.ndarray  # int32 [tile, population, member]
    partner: np.ndarray  # int32 [tile, population, member]: the row that completes it
    score: np.ndarray  # int64 [tile, population, member]
    ranked: np.ndarray  # int32 [tile, population, rank]: the member
    pool: np.ndarray  # int32 [tile, population, place]: the ranks that may mate
    parents: np.ndarray  # int32 [tile, population, member, 2]: of the child that will replace it
    # Offspring wait here until nobody needs their parents.
    child_hubs: np.ndarray  # bool [tile member, hub]
    child_order: np.ndarray  # uint16 [tile member, place]
    child_tour: np.ndarray  # uint16 [tile member, place]
    marks: np.ndarray  # uint8 [tile member, customer]
    places: np.ndarray  # uint16 [tile member, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, cells: int, tiles: int) -> "Colony":
        genomes, customers = HubGenomes.blank(xp, net, 2 * cells), net.customers
        members, nursery = (tiles, 3, NEIGHBOURS), (tiles * MEMBERS, customers + 1)
        return cls(
            pairs=Pairs.blank(xp, genomes, xp.zeros((2 * cells, customers), np.uint16), tiles * MEETINGS),
            champions=Champions(
                score=xp.full(tiles, NEVER, np.int64),
                iteration=xp.zeros(tiles, np.int64),
                is_open=xp.zeros((tiles, net.hubs), bool),
                hub_of=xp.zeros((tiles, customers + net.hubs), np.uint16),
                tour=xp.zeros((tiles, customers), np.uint16),
            ),
            row=xp.zeros(members, np.int32),
            partner=xp.zeros(members, np.int32),
            score=xp.zeros(members, np.int64),
            ranked=xp.zeros(members, np.int32),
            pool=xp.zeros(members, np.int32),
            parents=xp.zeros((*members, 2), np.int32),
            child_hubs=xp.zeros((tiles * MEMBERS, net.hubs), bool),
            child_order=xp.zeros((tiles * MEMBERS, customers), np.uint16),
            child_tour=xp.zeros(nursery, np.uint16),
            marks=xp.zeros(nursery, np.uint8),
            places=xp.zeros(nursery, np.uint16),
        )


@solo_kernel
def populate(row: int, net: Network, colony: Colony, key: int) -> None:
    genomes, key = colony.pairs.genomes, mix(key, row)
    random_hubs(net, genomes.is_open[row], mix(key, 0))
    random_permutation(genomes.order[row], mix(key, 1))
    random_permutation(colony.pairs.tours[row], mix(key, 2))
    genomes.stage[row] = UNDECODED


@team_kernel
def meet(tile: int, _net: Network, colony: Colony, generation: Generation) -> None:
    """Sets up the neighbourhoods, and lists the 81 combinations of symbionts and the 9 endosymbionts."""
    pairs, row = colony.pairs, colony.row[tile]
    for member in team.lanes(NEIGHBOURS):
        cell = cell_of(generation, tile, member)
        row[HUBS, member], row[TOURS, member], row[WHOLES, member] = cell, cell, cell + len(pairs.tours) // 2
    team.sync()
    for meeting in team.lanes(MEETINGS):
        pair, member = tile * MEETINGS + meeting, meeting % NEIGHBOURS
        pairs.hub_row[pair] = row[HUBS, meeting // NEIGHBOURS] if meeting < COMBINATIONS else row[WHOLES, member]
        pairs.tour_row[pair] = row[TOURS, member] if meeting < COMBINATIONS else row[WHOLES, member]


@team_kernel
def compete(tile: int, net: Network, colony: Colony, generation: Generation) -> None:
    """The best combination challenges the worst endosymbiont. Then each population chooses its parents."""
    row, partner, score, ranked = colony.row[tile], colony.partner[tile], colony.score[tile], colony.ranked[tile]
    for index in team.lanes(MEMBERS):
        _cooperate(net, colony, tile, index // NEIGHBOURS, index % NEIGHBOURS)
    _rank(colony, tile)
    _crown(colony, tile, generation.number)
    best, worst = ranked[HUBS, 0], ranked[WHOLES, NEIGHBOURS - 1]
    is_engulfed = score[HUBS, best] < score[WHOLES, worst]
    team.sync()
    if is_engulfed:
        copy_genome(colony.pairs.genomes, row[HUBS, best], row[WHOLES, worst])
        team.copy(colony.pairs.tours[partner[HUBS, best]], colony.pairs.tours[row[WHOLES, worst]])
        if team.leader():
            score[WHOLES, worst] = score[HUBS, best]
        _rank(colony, tile)
    for population in team.lanes(3):
        _mate(colony, tile, population, generation)


@device
def _cooperate(net: Network, colony: Colony, tile: int, population: int, member: int) -> None:
    """A symbiont is as fit as its best combination."""
    pairs, best, partner = colony.pairs, NEVER, 0
    first = NEIGHBOURS * member if population == HUBS else member if population == TOURS else COMBINATIONS + member
    for other in range(1 if population == WHOLES else NEIGHBOURS):
        pair = tile * MEETINGS + first + other * (NEIGHBOURS if population == TOURS else 1)
        score = score_of(net, pairs.genomes, pairs.hub_row[pair], pairs.cost[pair])
        if score < best:
            best, partner = score, pairs.hub_row[pair] if population == TOURS else pairs.tour_row[pair]
    colony.score[tile, population, member], colony.partner[tile, population, member] = best, partner


@device
def _rank(colony: Colony, tile: int) -> None:
    team.sync()
    for index in team.lanes(MEMBERS):
        population, member = index // NEIGHBOURS, index % NEIGHBOURS
        colony.ranked[tile, population, rank_of(colony.score[tile, population], member)] = member
    team.sync()


@device
def _rows_of(colony: Colony, tile: int, population: int, member: int) -> tuple[int, int]:
    """The hub genome and the tour of the whole plan that a member stands for."""
    own, partner = colony.row[tile, population, member], colony.partner[tile, population, member]
    return (partner, own) if population == TOURS else (own, partner)


@device
def _crown(colony: Colony, tile: int, iteration: int) -> None:
    for population in range(3):
        elite = colony.ranked[tile, population, 0]
        hub_row, tour_row = _rows_of(colony, tile, population, elite)
        _challenge(colony, tile, colony.score[tile, population, elite], hub_row, tour_row, iteration)


@device
def _challenge(colony: Colony, tile: int, score: int, hub_row: int, tour_row: int, iteration: int) -> None:
    champions, genomes = colony.champions, colony.pairs.genomes
    if team.anyone(score < champions.score[tile]):
        team.copy(genomes.is_open[hub_row], champions.is_open[tile])
        team.copy(genomes.hub_of[hub_row], champions.hub_of[tile])
        team.copy(colony.pairs.tours[tour_row], champions.tour[tile])
        if team.leader():
            champions.score[tile], champions.iteration[tile] = score, iteration
        team.sync()


@device
def _mate(colony: Colony, tile: int, population: int, generation: Generation) -> None:
    """Pairs off those of the pool that the crossover rate admits. Their children replace the least fit."""
    ranked, pool, parents = (
        colony.ranked[tile, population],
        colony.pool[tile, population],
        colony.parents[tile, population],
    )
    key = mix(mix(generation.key, 1), 3 * tile + population)
    remainder_selection(pool, mix(key, NEIGHBOURS))
    for member in range(NEIGHBOURS):
        parents[member, 0] = _NO_PARENT
    waiting, doomed = _NO_PARENT, NEIGHBOURS
    for place in range(NEIGHBOURS):
        if not happens(key, place, generation.crossover_odds):
            continue
        suitor = ranked[pool[place]]
        if waiting == _NO_PARENT:
            waiting = suitor
        else:
            doomed -= 2
            parents[ranked[doomed], 0], parents[ranked[doomed], 1] = waiting, suitor
            parents[ranked[doomed + 1], 0], parents[ranked[doomed + 1], 1] = suitor, waiting
            waiting = _NO_PARENT


@device
def _whereabouts(index: int) -> tuple[int, int, int]:
    return index // MEMBERS, index % MEMBERS // NEIGHBOURS, index % NEIGHBOURS


@team_kernel
def breed(index: int, net: Network, colony: Colony, generation: Generation) -> None:
    tile, population, member = _whereabouts(index)
    parents, genomes, tours = colony.parents[tile, population, member], colony.pairs.genomes, colony.pairs.tours
    if parents[0] == _NO_PARENT:
        return
    mother, father = colony.row[tile, population, parents[0]], colony.row[tile, population, parents[1]]
    key, marks, places = mix(mix(generation.key, 2), index), colony.marks[index], colony.places[index]
    if population != TOURS:
        cross_hubs(net, genomes.is_open[mother], genomes.is_open[father], colony.child_hubs[index], mix(key, 0))
        cross_positions(
            genomes.order[mother], genomes.order[father], colony.child_order[index], mix(key, 1), marks, places
        )
    if population != HUBS:
        clusters, child = _rows_of(colony, tile, population, parents[0])[0], colony.child_tour[index]
        cross_routes(net, genomes, clusters, tours[mother], tours[father], child, mix(key, 2), marks, places)


@team_kernel
def release(index: int, net: Network, colony: Colony, _generation: Generation) -> None:
    tile, population, member = _whereabouts(index)
    row, genomes = colony.row[tile, population, member], colony.pairs.genomes
    if colony.parents[tile, population, member, 0] == _NO_PARENT:
        return
    if population != TOURS:
        team.copy(colony.child_hubs[index], genomes.is_open[row])
        team.copy(colony.child_order[index], genomes.order[row])
        if team.leader():
            genomes.stage[row] = UNDECODED
    if population != HUBS:
        team.copy(colony.child_tour[index, : net.customers], colony.pairs.tours[row])


@solo_kernel
def mutate(tile: int, net: Network, colony: Colony, generation: Generation) -> None:
    """Mutates a tile, and lists its members for pricing: each symbiont with the other population's elite."""
    pairs, row = colony.pairs, colony.row[tile]
    for index in range(tile * MEMBERS, (tile + 1) * MEMBERS):
        _, population, member = _whereabouts(index)
        other = TOURS if population == HUBS else HUBS
        colony.partner[tile, population, member] = (
            row[WHOLES, member] if population == WHOLES else row[other, colony.ranked[tile, other, 0]]
        )
        hub_row, tour_row = _rows_of(colony, tile, population, member)
        pairs.hub_row[index], pairs.tour_row[index] = hub_row, tour_row
        key = mix(mix(generation.key, 3), index)
        if happens(key, 0, generation.mutation_odds):
            if population != TOURS:
                swap_hubs(net, pairs.genomes, hub_row, mix(key, 1))
            if population != HUBS:
                swap_in_tour(pairs.genomes.hub_of[hub_row], pairs.tours[tour_row], mix(key, 2))


@team_kernel
def polish(tile: int, net: Network, colony: Colony, generation: Generation) -> None:
    """2-opt on each population's elite, kept where the whole plan gains: the other side shares the tour."""
    pairs, trial = colony.pairs, colony.child_tour[tile * MEMBERS, : net.customers]
    for index in team.lanes(MEMBERS):
        pair = tile * MEMBERS + index
        score = score_of(net, pairs.genomes, pairs.hub_row[pair], pairs.cost[pair])
        colony.score[tile, index // NEIGHBOURS, index % NEIGHBOURS] = score
    _rank(colony, tile)
    _crown(colony, tile, generation.number)
    for population in range(3):
        elite = colony.ranked[tile, population, 0]
        hub_row, tour_row = _rows_of(colony, tile, population, elite)
        team.copy(pairs.tours[tour_row], trial)
        team.sync()
        side = random_side(net, mix(mix(generation.key, 4), 3 * tile + population))
        two_opt(net, pairs.genomes, hub_row, trial, side, colony.places[tile * MEMBERS])
        score = score_of(net, pairs.genomes, hub_row, cost_of(net, pairs.genomes, hub_row, trial))
        if team.anyone(score < colony.score[tile, population, elite]):
            team.copy(trial, pairs.tours[tour_row])
            _challenge(colony, tile, score, hub_row, tour_row, generation.number)
