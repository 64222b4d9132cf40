"""The steps of Sun's endosymbiotic algorithm, each for one tile or for one member of a tile.

The symbiotic baselines take the same steps with the first two populations alone.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import happens, mix
from ....engine.selection import random_permutation, remainder_selection
from ....engine.tiles import (
    NO_PARENT,
    Tiles,
    locate_member,
    members_in,
    pair_parents,
    place_members,
    populations_in,
    rank,
)
from ....engine.torus import NEIGHBOURS, Generation
from ...kernels.allocation import UNDECODED, HubGenomes, copy_genome, score_of
from ...kernels.hub_sets import random_hubs
from ...kernels.incumbent import Incumbents, update_incumbent
from ...kernels.operators import cross_hubs, cross_positions, cross_routes, random_side, swap_hubs, swap_in_tour
from ...kernels.routing import Pairs
from ...kernels.tables import Network
from ...kernels.two_opt import Drafts, two_opt

HUBS, TOURS, ENDOSYMBIONTS = 0, 1, 2  # the populations: Sun's POP-H, POP-V and POP-HV
COMBINATIONS = NEIGHBOURS * NEIGHBOURS


class Populations(NamedTuple):
    pairs: Pairs
    incumbents: Incumbents
    tiles: Tiles
    partner: np.ndarray  # int32 [tile, population, member]: the row that completes it
    drafts: Drafts  # [tile]
    # Offspring wait here until nobody needs their parents.
    child_hubs: np.ndarray  # bool [tile member, hub]
    child_order: np.ndarray  # uint16 [tile member, place]
    child_tour: np.ndarray  # uint16 [tile member, place]
    marks: np.ndarray  # uint8 [tile member, customer]
    places: np.ndarray  # uint16 [tile member, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, cells: int, tiles: int, populations: int) -> "Populations":
        rows = (populations - 1) * cells
        customers = net.customers
        children = tiles * populations * NEIGHBOURS
        genomes = HubGenomes.blank(xp, net, rows)
        pairs = tiles * pairs_in_a_tile(populations)
        members = (tiles, populations, NEIGHBOURS)
        child_shape = (children, customers + 1)
        return cls(
            pairs=Pairs.blank(xp, genomes, xp.zeros((rows, customers), np.uint16), pairs),
            incumbents=Incumbents.blank(xp, net, tiles),
            tiles=Tiles.blank(xp, tiles, populations),
            partner=xp.zeros(members, np.int32),
            drafts=Drafts.blank(xp, net, tiles),
            child_hubs=xp.zeros((children, net.hubs), bool),
            child_order=xp.zeros((children, customers), np.uint16),
            child_tour=xp.zeros(child_shape, np.uint16),
            marks=xp.zeros(child_shape, np.uint8),
            places=xp.zeros(child_shape, np.uint16),
        )


@device
def pairs_in_a_tile(populations: int) -> int:
    """The endosymbionts are priced with the combinations."""
    return COMBINATIONS + (NEIGHBOURS if populations > ENDOSYMBIONTS else 0)


@solo_kernel
def populate(row: int, net: Network, state: Populations, key: int) -> None:
    genomes = state.pairs.genomes
    key = mix(key, row)
    random_hubs(net, genomes.is_open[row], mix(key, 0))
    random_permutation(genomes.order[row], mix(key, 1))
    random_permutation(state.pairs.tours[row], mix(key, 2))
    genomes.stage[row] = UNDECODED


@team_kernel
def list_combinations(tile: int, _net: Network, state: Populations, generation: Generation) -> None:
    """Sets up the neighbourhoods, and lists the 81 combinations of symbionts and the 9 endosymbionts."""
    pairs = state.pairs
    row = state.tiles.row[tile]
    place_members(state.tiles, tile, generation, ENDOSYMBIONTS, len(pairs.tours))
    for number in team.lanes(pairs_in_a_tile(populations_in(state.tiles))):
        pair, member = tile * pairs_in_a_tile(populations_in(state.tiles)) + number, number % NEIGHBOURS
        pairs.hub_row[pair] = row[HUBS, number // NEIGHBOURS] if number < COMBINATIONS else row[ENDOSYMBIONTS, member]
        pairs.tour_row[pair] = row[TOURS, member] if number < COMBINATIONS else row[ENDOSYMBIONTS, member]


@team_kernel
def compete(tile: int, net: Network, state: Populations, generation: Generation) -> None:
    """The best combination challenges the worst endosymbiont. Then each population chooses its parents."""
    for index in team.lanes(members_in(state.tiles)):
        _cooperate(net, state, tile, index // NEIGHBOURS, index % NEIGHBOURS)
    rank(state.tiles, tile)
    _update_incumbent(state, tile, generation.number)
    if populations_in(state.tiles) > ENDOSYMBIONTS:
        _form_endosymbiont(state, tile)
    for population in team.lanes(populations_in(state.tiles)):
        key = mix(mix(generation.key, 1), 3 * tile + population)
        remainder_selection(state.tiles.pool[tile, population], mix(key, NEIGHBOURS))
        pair_parents(state.tiles, tile, population, key, generation.crossover_odds)


@device
def _form_endosymbiont(state: Populations, tile: int) -> None:
    row = state.tiles.row[tile]
    partner = state.partner[tile]
    score = state.tiles.score[tile]
    ranked = state.tiles.ranked[tile]
    best, worst = ranked[HUBS, 0], ranked[ENDOSYMBIONTS, NEIGHBOURS - 1]
    is_beaten = score[HUBS, best] < score[ENDOSYMBIONTS, worst]
    team.sync()
    if is_beaten:
        copy_genome(state.pairs.genomes, row[HUBS, best], row[ENDOSYMBIONTS, worst])
        team.copy(state.pairs.tours[partner[HUBS, best]], state.pairs.tours[row[ENDOSYMBIONTS, worst]])
        if team.leader():
            score[ENDOSYMBIONTS, worst] = score[HUBS, best]
        rank(state.tiles, tile)


@device
def _cooperate(net: Network, state: Populations, tile: int, population: int, member: int) -> None:
    """A symbiont is as fit as its best combination."""
    pairs = state.pairs
    best = NEVER
    partner = 0
    first = NEIGHBOURS * member if population == HUBS else member if population == TOURS else COMBINATIONS + member
    first += tile * pairs_in_a_tile(populations_in(state.tiles))
    for other in range(1 if population == ENDOSYMBIONTS else NEIGHBOURS):
        pair = first + other * (NEIGHBOURS if population == TOURS else 1)
        score = score_of(net, pairs.genomes, pairs.hub_row[pair], pairs.cost[pair])
        if score < best:
            best = score
            partner = pairs.hub_row[pair] if population == TOURS else pairs.tour_row[pair]
    state.tiles.score[tile, population, member] = best
    state.partner[tile, population, member] = partner


@device
def _rows_of(state: Populations, tile: int, population: int, member: int) -> tuple[int, int]:
    """The hub genome and the tour of the whole plan that a member stands for."""
    own, partner = state.tiles.row[tile, population, member], state.partner[tile, population, member]
    return (partner, own) if population == TOURS else (own, partner)


@device
def _update_incumbent(state: Populations, tile: int, iteration: int) -> None:
    for population in range(populations_in(state.tiles)):
        elite = state.tiles.ranked[tile, population, 0]
        hub_row, tour_row = _rows_of(state, tile, population, elite)
        score = state.tiles.score[tile, population, elite]
        update_incumbent(state.incumbents, tile, state.pairs, hub_row, tour_row, score, iteration)


@team_kernel
def breed(index: int, net: Network, state: Populations, generation: Generation) -> None:
    tile, population, member = locate_member(state.tiles, index)
    parents = state.tiles.parents[tile, population, member]
    genomes = state.pairs.genomes
    tours = state.pairs.tours
    if parents[0] == NO_PARENT:
        return
    mother, father = state.tiles.row[tile, population, parents[0]], state.tiles.row[tile, population, parents[1]]
    key = mix(mix(generation.key, 2), index)
    marks = state.marks[index]
    places = state.places[index]
    if population != TOURS:
        cross_hubs(net, genomes.is_open[mother], genomes.is_open[father], state.child_hubs[index], mix(key, 0))
        order = state.child_order[index]
        cross_positions(genomes.order[mother], genomes.order[father], order, mix(key, 1), marks, places)
    if population != HUBS:
        clusters = _rows_of(state, tile, population, parents[0])[0]
        child = state.child_tour[index]
        cross_routes(net, genomes, clusters, tours[mother], tours[father], child, mix(key, 2), marks, places)


@team_kernel
def insert_offspring(index: int, net: Network, state: Populations, _generation: Generation) -> None:
    tile, population, member = locate_member(state.tiles, index)
    row = state.tiles.row[tile, population, member]
    genomes = state.pairs.genomes
    if state.tiles.parents[tile, population, member, 0] == NO_PARENT:
        return
    if population != TOURS:
        team.copy(state.child_hubs[index], genomes.is_open[row])
        team.copy(state.child_order[index], genomes.order[row])
        if team.leader():
            genomes.stage[row] = UNDECODED
    if population != HUBS:
        team.copy(state.child_tour[index, : net.customers], state.pairs.tours[row])


@solo_kernel
def mutate(tile: int, net: Network, state: Populations, generation: Generation) -> None:
    """Mutates a tile, and lists its members for pricing: each symbiont with the other population's elite."""
    pairs = state.pairs
    row = state.tiles.row[tile]
    for index in range(tile * members_in(state.tiles), (tile + 1) * members_in(state.tiles)):
        _, population, member = locate_member(state.tiles, index)
        other = TOURS if population == HUBS else HUBS
        elite = row[other, state.tiles.ranked[tile, other, 0]]
        state.partner[tile, population, member] = row[ENDOSYMBIONTS, member] if population == ENDOSYMBIONTS else elite
        hub_row, tour_row = _rows_of(state, tile, population, member)
        pairs.hub_row[index] = hub_row
        pairs.tour_row[index] = tour_row
        key = mix(mix(generation.key, 3), index)
        if happens(key, 0, generation.mutation_odds):
            tour = pairs.tours[tour_row]
            if population == TOURS:
                swap_in_tour(pairs.genomes.hub_of[hub_row], tour, mix(key, 1))
            else:
                swap_hubs(net, pairs.genomes, hub_row, tour[: 0 if population == HUBS else len(tour)], mix(key, 1))


@team_kernel
def two_opt_elites(tile: int, net: Network, state: Populations, generation: Generation) -> None:
    pairs = state.pairs
    for index in team.lanes(members_in(state.tiles)):
        pair = tile * members_in(state.tiles) + index
        score = score_of(net, pairs.genomes, pairs.hub_row[pair], pairs.cost[pair])
        state.tiles.score[tile, index // NEIGHBOURS, index % NEIGHBOURS] = score
    rank(state.tiles, tile)
    _update_incumbent(state, tile, generation.number)
    for population in range(populations_in(state.tiles)):
        elite = state.tiles.ranked[tile, population, 0]
        hub_row, tour_row = _rows_of(state, tile, population, elite)
        side = random_side(net, mix(mix(generation.key, 4), 3 * tile + population))
        cost = two_opt(net, pairs.genomes, hub_row, pairs.tours[tour_row], side, state.drafts, tile)
        score = score_of(net, pairs.genomes, hub_row, cost)
        update_incumbent(state.incumbents, tile, pairs, hub_row, tour_row, score, generation.number)
