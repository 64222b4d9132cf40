"""The steps of Sun's endosymbiotic algorithm, each for one tile or for one member of a tile.

The symbiotic baselines take the same steps with the first two populations alone.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import happens, mix
from ....engine.selection import random_permutation, remainder_selection
from ....engine.tiles import NO_PARENT, Tiles, members_in, pair_off, populations_in, rank, seat, whereabouts
from ....engine.torus import NEIGHBOURS, Generation
from ...kernels.allocation import UNDECODED, HubGenomes, copy_genome, score_of
from ...kernels.hub_sets import random_hubs
from ...kernels.incumbent import Champions, challenge
from ...kernels.operators import cross_hubs, cross_positions, cross_routes, polished, swap_hubs, swap_in_tour
from ...kernels.routing import Pairs
from ...kernels.tables import Network

HUBS, TOURS, WHOLES = 0, 1, 2  # the populations: Sun's POP-H, POP-V and POP-HV
COMBINATIONS = NEIGHBOURS * NEIGHBOURS


class Colony(NamedTuple):
    pairs: Pairs
    champions: Champions
    tiles: Tiles
    partner: np.ndarray  # int32 [tile, population, member]: the row that completes it
    # Offspring wait here until nobody needs their parents.
    child_hubs: np.ndarray  # bool [tile member, hub]
    child_order: np.ndarray  # uint16 [tile member, place]
    child_tour: np.ndarray  # uint16 [tile member, place]
    marks: np.ndarray  # uint8 [tile member, customer]
    places: np.ndarray  # uint16 [tile member, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, cells: int, tiles: int, populations: int) -> "Colony":
        rows, customers, children = (populations - 1) * cells, net.customers, tiles * populations * NEIGHBOURS
        genomes, meetings = HubGenomes.blank(xp, net, rows), tiles * meetings_in(populations)
        members, nursery = (tiles, populations, NEIGHBOURS), (children, customers + 1)
        return cls(
            pairs=Pairs.blank(xp, genomes, xp.zeros((rows, customers), np.uint16), meetings),
            champions=Champions.blank(xp, net, tiles),
            tiles=Tiles.blank(xp, tiles, populations),
            partner=xp.zeros(members, np.int32),
            child_hubs=xp.zeros((children, net.hubs), bool),
            child_order=xp.zeros((children, customers), np.uint16),
            child_tour=xp.zeros(nursery, np.uint16),
            marks=xp.zeros(nursery, np.uint8),
            places=xp.zeros(nursery, np.uint16),
        )


@device
def meetings_in(populations: int) -> int:
    """The endosymbionts are priced with the combinations."""
    return COMBINATIONS + (NEIGHBOURS if populations > WHOLES else 0)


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
    pairs, row = colony.pairs, colony.tiles.row[tile]
    seat(colony.tiles, tile, generation, WHOLES, len(pairs.tours))
    for meeting in team.lanes(meetings_in(populations_in(colony.tiles))):
        pair, member = tile * meetings_in(populations_in(colony.tiles)) + meeting, meeting % NEIGHBOURS
        pairs.hub_row[pair] = row[HUBS, meeting // NEIGHBOURS] if meeting < COMBINATIONS else row[WHOLES, member]
        pairs.tour_row[pair] = row[TOURS, member] if meeting < COMBINATIONS else row[WHOLES, member]


@team_kernel
def compete(tile: int, net: Network, colony: Colony, generation: Generation) -> None:
    """The best combination challenges the worst endosymbiont. Then each population chooses its parents."""
    for index in team.lanes(members_in(colony.tiles)):
        _cooperate(net, colony, tile, index // NEIGHBOURS, index % NEIGHBOURS)
    rank(colony.tiles, tile)
    _crown(colony, tile, generation.number)
    if populations_in(colony.tiles) > WHOLES:
        _engulf(colony, tile)
    for population in team.lanes(populations_in(colony.tiles)):
        key = mix(mix(generation.key, 1), 3 * tile + population)
        remainder_selection(colony.tiles.pool[tile, population], mix(key, NEIGHBOURS))
        pair_off(colony.tiles, tile, population, key, generation.crossover_odds)


@device
def _engulf(colony: Colony, tile: int) -> None:
    row, partner, score, ranked = (
        colony.tiles.row[tile],
        colony.partner[tile],
        colony.tiles.score[tile],
        colony.tiles.ranked[tile],
    )
    best, worst = ranked[HUBS, 0], ranked[WHOLES, NEIGHBOURS - 1]
    is_engulfed = score[HUBS, best] < score[WHOLES, worst]
    team.sync()
    if is_engulfed:
        copy_genome(colony.pairs.genomes, row[HUBS, best], row[WHOLES, worst])
        team.copy(colony.pairs.tours[partner[HUBS, best]], colony.pairs.tours[row[WHOLES, worst]])
        if team.leader():
            score[WHOLES, worst] = score[HUBS, best]
        rank(colony.tiles, tile)


@device
def _cooperate(net: Network, colony: Colony, tile: int, population: int, member: int) -> None:
    """A symbiont is as fit as its best combination."""
    pairs, best, partner = colony.pairs, NEVER, 0
    first = NEIGHBOURS * member if population == HUBS else member if population == TOURS else COMBINATIONS + member
    for other in range(1 if population == WHOLES else NEIGHBOURS):
        pair = (
            tile * meetings_in(populations_in(colony.tiles))
            + first
            + other * (NEIGHBOURS if population == TOURS else 1)
        )
        score = score_of(net, pairs.genomes, pairs.hub_row[pair], pairs.cost[pair])
        if score < best:
            best, partner = score, pairs.hub_row[pair] if population == TOURS else pairs.tour_row[pair]
    colony.tiles.score[tile, population, member], colony.partner[tile, population, member] = best, partner


@device
def _rows_of(colony: Colony, tile: int, population: int, member: int) -> tuple[int, int]:
    """The hub genome and the tour of the whole plan that a member stands for."""
    own, partner = colony.tiles.row[tile, population, member], colony.partner[tile, population, member]
    return (partner, own) if population == TOURS else (own, partner)


@device
def _crown(colony: Colony, tile: int, iteration: int) -> None:
    for population in range(populations_in(colony.tiles)):
        elite = colony.tiles.ranked[tile, population, 0]
        hub_row, tour_row = _rows_of(colony, tile, population, elite)
        challenge(
            colony.champions,
            tile,
            colony.pairs,
            hub_row,
            tour_row,
            colony.tiles.score[tile, population, elite],
            iteration,
        )


@team_kernel
def breed(index: int, net: Network, colony: Colony, generation: Generation) -> None:
    tile, population, member = whereabouts(colony.tiles, index)
    parents, genomes, tours = colony.tiles.parents[tile, population, member], colony.pairs.genomes, colony.pairs.tours
    if parents[0] == NO_PARENT:
        return
    mother, father = colony.tiles.row[tile, population, parents[0]], colony.tiles.row[tile, population, parents[1]]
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
    tile, population, member = whereabouts(colony.tiles, index)
    row, genomes = colony.tiles.row[tile, population, member], colony.pairs.genomes
    if colony.tiles.parents[tile, population, member, 0] == NO_PARENT:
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
    pairs, row = colony.pairs, colony.tiles.row[tile]
    for index in range(tile * members_in(colony.tiles), (tile + 1) * members_in(colony.tiles)):
        _, population, member = whereabouts(colony.tiles, index)
        other = TOURS if population == HUBS else HUBS
        colony.partner[tile, population, member] = (
            row[WHOLES, member] if population == WHOLES else row[other, colony.tiles.ranked[tile, other, 0]]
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
    pairs, trial = colony.pairs, colony.child_tour[tile * members_in(colony.tiles), : net.customers]
    for index in team.lanes(members_in(colony.tiles)):
        pair = tile * members_in(colony.tiles) + index
        score = score_of(net, pairs.genomes, pairs.hub_row[pair], pairs.cost[pair])
        colony.tiles.score[tile, index // NEIGHBOURS, index % NEIGHBOURS] = score
    rank(colony.tiles, tile)
    _crown(colony, tile, generation.number)
    for population in range(populations_in(colony.tiles)):
        elite = colony.tiles.ranked[tile, population, 0]
        hub_row, tour_row = _rows_of(colony, tile, population, elite)
        key, places = mix(mix(generation.key, 4), 3 * tile + population), colony.places[tile * members_in(colony.tiles)]
        score = polished(net, pairs.genomes, hub_row, pairs.tours[tour_row], trial, key, places)
        if team.anyone(score < colony.tiles.score[tile, population, elite]):
            team.copy(trial, pairs.tours[tour_row])
            challenge(colony.champions, tile, pairs, hub_row, tour_row, score, generation.number)
