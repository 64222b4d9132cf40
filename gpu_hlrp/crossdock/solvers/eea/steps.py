"""The steps of Lee, Lim and Ko's endosymbiotic algorithm, each for one tile or for one member of a tile.

The symbiotic baselines take the same steps with the first four populations alone.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import happens, mix
from ....engine.selection import binary_tournaments, rank_of
from ....engine.tiles import NO_PARENT, Tiles, locate_member, pair_parents, place_members, populations_in, rank
from ....engine.torus import NEIGHBOURS, Generation
from ...kernels.evaluation import PAIRS, Combinations, Rows, WholePlans
from ...kernels.genes import Incumbents, blank_genes
from ...kernels.operators import cross_orders, cross_routes, mutate, random_genes, transport_of
from ...kernels.tables import INBOUND, OUTBOUND, PARTS, SEQUENCE, SHIPMENT, Dock, score_of

ENDOSYMBIONTS = PARTS  # the population of the endosymbionts
_SYMBIONTS = PARTS * NEIGHBOURS
_VARIANTS = _SYMBIONTS + 1  # of an endosymbiont: with each symbiont in place of its own part, and as it is
TRIALS = NEIGHBOURS * _VARIANTS


class Populations(NamedTuple):
    tiles: Tiles
    combinations: Combinations
    trials: WholePlans
    incumbents: Incumbents
    best: np.ndarray  # int32 [tile, part]: the members of the best combination
    children: np.ndarray  # genes for each tile member; they wait here until nobody needs their parents
    marks: np.ndarray  # uint8 [tile member, site]

    @classmethod
    def blank(cls, xp: Any, dock: Dock, cells: int, tiles: int, populations: int) -> "Populations":
        has_endosymbionts = populations > ENDOSYMBIONTS
        members = tiles * populations * NEIGHBOURS
        rows = Rows.blank(xp, dock, cells * (1 + has_endosymbionts))
        members_of_tiles = Tiles.blank(xp, tiles, populations)
        return cls(
            tiles=members_of_tiles,
            combinations=Combinations.blank(xp, dock, rows, members_of_tiles.row),
            trials=WholePlans.blank(xp, dock, rows, tiles * TRIALS if has_endosymbionts else 1),
            incumbents=Incumbents.blank(xp, dock, tiles),
            best=xp.zeros((tiles, PARTS), np.int32),
            children=blank_genes(xp, dock, members),
            marks=xp.zeros((members, len(dock.load)), np.uint8),
        )


@solo_kernel
def populate(row: int, dock: Dock, genes: np.ndarray, key: int) -> None:
    for part in range(PARTS):
        random_genes(dock, part, genes[part, row, : dock.length[part]], mix(mix(key, row), part))


@team_kernel
def list_combinations(tile: int, _dock: Dock, state: Populations, generation: Generation) -> None:
    """Sets up the neighbourhoods, and lists the variants of each endosymbiont."""
    row = state.tiles.row[tile]
    place_members(state.tiles, tile, generation, ENDOSYMBIONTS, state.trials.rows.genes.shape[1])
    for trial in team.lanes(TRIALS if populations_in(state.tiles) > ENDOSYMBIONTS else 0):
        member, variant = trial // _VARIANTS, trial % _VARIANTS
        for part in range(PARTS):
            is_replaced = part == variant // NEIGHBOURS
            source = row[part, variant % NEIGHBOURS] if is_replaced else row[ENDOSYMBIONTS, member]
            state.trials.row[tile * TRIALS + trial, part] = source


@device
def _exchange(dock: Dock, rows: Rows, part: int, one: int, other: int) -> None:
    """For the whole team."""
    genes = rows.genes[part]
    for place in team.lanes(dock.length[part]):
        genes[one, place], genes[other, place] = genes[other, place], genes[one, place]
    if team.leader():
        rows.is_decoded[part, one] = rows.is_decoded[part, other] = False
    team.sync()


@team_kernel
def exchange_parts(tile: int, dock: Dock, state: Populations, _generation: Generation) -> None:
    """The first competition: each endosymbiont swaps a part for the symbiont, not yet taken, that helps it most."""
    row = state.tiles.row[tile]
    taken = 0
    for member in range(NEIGHBOURS):
        first = tile * TRIALS + member * _VARIANTS
        scores = state.trials.score[first : first + _VARIANTS]
        best = _SYMBIONTS
        for variant in range(_SYMBIONTS):
            if scores[variant] < scores[best] and taken >> variant & 1 == 0:
                best = variant
        if best < _SYMBIONTS:
            taken |= 1 << best
            part = best // NEIGHBOURS
            _exchange(dock, state.trials.rows, part, row[ENDOSYMBIONTS, member], row[part, best % NEIGHBOURS])
        if team.leader():
            state.tiles.score[tile, ENDOSYMBIONTS, member] = scores[best]


@team_kernel
def compete(tile: int, dock: Dock, state: Populations, generation: Generation) -> None:
    """The best combination challenges the worst endosymbiont. Then each population chooses its parents."""
    tiles = state.tiles
    for symbiont in team.lanes(_SYMBIONTS):
        part, member = symbiont // NEIGHBOURS, symbiont % NEIGHBOURS
        tiles.score[tile, part, member] = _fitness(state.combinations.least[tile], part, member)
    rank(tiles, tile)
    score = _find_best(state, tile)
    _update_incumbent(state, tile, score, -1, generation.number)
    if populations_in(tiles) > ENDOSYMBIONTS:
        elite = tiles.ranked[tile, ENDOSYMBIONTS, 0]
        _update_incumbent(state, tile, tiles.score[tile, ENDOSYMBIONTS, elite], elite, generation.number)
        _form_endosymbiont(dock, state, tile, score)
    for population in team.lanes(populations_in(tiles)):
        key = mix(mix(generation.key, 1), (ENDOSYMBIONTS + 1) * tile + population)
        binary_tournaments(tiles.pool[tile, population], mix(key, NEIGHBOURS))
        pair_parents(tiles, tile, population, key, generation.crossover_odds)


@device
def _fitness(least: Any, part: int, member: int) -> int:
    """A symbiont is as fit as its best combination."""
    best = NEVER
    for index in range(PAIRS):
        one, other = index // NEIGHBOURS, index % NEIGHBOURS
        loading = (
            NEIGHBOURS * member + one if part == OUTBOUND else NEIGHBOURS * one + member if part == SEQUENCE else index
        )
        column = member if part == INBOUND else NEIGHBOURS + member if part == SHIPMENT else other
        best = min(best, least[loading, column])
    return best


@device
def _find_best(state: Populations, tile: int) -> int:
    """Notes the members of the first best combination, and returns its score."""
    outbound = state.tiles.ranked[tile, OUTBOUND, 0]
    best = state.best[tile]
    first = NEIGHBOURS * PAIRS
    score = state.tiles.score[tile, OUTBOUND, outbound]
    for index in team.lanes(NEIGHBOURS * PAIRS):
        if state.combinations.score[tile, NEIGHBOURS * outbound + index // PAIRS, index % PAIRS] == score:
            first = min(first, index)
    first = team.least(first)
    if team.leader():
        best[OUTBOUND], best[SEQUENCE] = outbound, first // PAIRS
        best[INBOUND], best[SHIPMENT] = first % PAIRS // NEIGHBOURS, first % NEIGHBOURS
    team.sync()
    return score


@device
def _update_incumbent(state: Populations, tile: int, score: int, member: int, iteration: int) -> None:
    """Offers it the given endosymbiont, or the best combination if `member` is -1."""
    incumbents = state.incumbents
    row = state.tiles.row[tile]
    if team.anyone(score < incumbents.score[tile]):
        for part in range(PARTS):
            source = row[part, state.best[tile, part]] if member < 0 else row[ENDOSYMBIONTS, member]
            team.copy(state.trials.rows.genes[part, source], incumbents.genes[part, tile])
        if team.leader():
            incumbents.score[tile] = score
            incumbents.iteration[tile] = iteration
        team.sync()


@device
def _form_endosymbiont(dock: Dock, state: Populations, tile: int, score: int) -> None:
    """The second competition. The best combination and the worst endosymbiont trade all their parts."""
    tiles = state.tiles
    worst = state.tiles.ranked[tile, ENDOSYMBIONTS, NEIGHBOURS - 1]
    beaten = tiles.score[tile, ENDOSYMBIONTS, worst]
    if team.anyone(score < beaten):
        for part in range(PARTS):
            member = state.best[tile, part]
            symbiont = tiles.row[tile, part, member]
            _exchange(dock, state.trials.rows, part, tiles.row[tile, ENDOSYMBIONTS, worst], symbiont)
            if team.leader():
                tiles.score[tile, part, member], tiles.score[tile, ENDOSYMBIONTS, worst] = beaten, score
        rank(tiles, tile)


@device
def _parts_of(population: int) -> range:
    return range(0 if population == ENDOSYMBIONTS else population, min(population + 1, PARTS))


@solo_kernel
def breed(index: int, dock: Dock, state: Populations, generation: Generation) -> None:
    tile, population, member = locate_member(state.tiles, index)
    parents = state.tiles.parents[tile, population, member]
    row = state.tiles.row[tile, population]
    if parents[0] == NO_PARENT:
        return
    for part in _parts_of(population):
        mother = state.trials.rows.genes[part, row[parents[0]], : dock.length[part]]
        father = state.trials.rows.genes[part, row[parents[1]], : dock.length[part]]
        child = state.children[part, index, : len(mother)]
        key = mix(mix(mix(generation.key, 2), index), part)
        if part < SEQUENCE:
            cross_routes(dock, mother, father, child, state.marks[index], key)
        else:
            cross_orders(mother, father, child, key)


@solo_kernel
def insert_offspring(index: int, dock: Dock, state: Populations, generation: Generation) -> None:
    """A child takes its place, and then any member may mutate."""
    tile, population, member = locate_member(state.tiles, index)
    rows = state.trials.rows
    row = state.tiles.row[tile, population, member]
    key = mix(mix(generation.key, 3), index)
    has_child = state.tiles.parents[tile, population, member, 0] != NO_PARENT
    has_child = has_child and (population >= SEQUENCE or _beats_its_sibling(dock, state, index))
    is_mutant = happens(key, PARTS, generation.mutation_odds)
    for part in _parts_of(population):
        genes = rows.genes[part, row, : dock.length[part]]
        for place in range(len(genes) if has_child else 0):
            genes[place] = state.children[part, index, place]
        if is_mutant:
            mutate(dock, part, genes, mix(key, part))
        if has_child or is_mutant:
            rows.is_decoded[part, row] = False


@device
def _beats_its_sibling(dock: Dock, state: Populations, index: int) -> bool:
    """Of a route crossover's two children, only the cheaper is kept. They would replace adjacent ranks."""
    tile, side, member = locate_member(state.tiles, index)
    own_rank = rank_of(state.tiles.score[tile, side], member)
    sibling = index - member + state.tiles.ranked[tile, side, own_rank + 1 if own_rank % 2 else own_rank - 1]
    own_cost, own_overload = transport_of(dock, state.children[side, index, : dock.length[side]])
    cost, overload = transport_of(dock, state.children[side, sibling, : dock.length[side]])
    return score_of(own_cost, own_overload) + own_rank % 2 <= score_of(cost, overload)
