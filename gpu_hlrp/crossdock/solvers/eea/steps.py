"""The steps of Lee, Lim and Ko's endosymbiotic algorithm, each for one tile or for one member of a tile.

The symbiotic baselines take the same steps with the first four populations alone.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import happens, mix
from ....engine.selection import binary_tournaments, rank_of
from ....engine.tiles import NO_PARENT, Tiles, pair_off, populations_in, rank, seat, whereabouts
from ....engine.torus import NEIGHBOURS, Generation
from ...kernels.evaluation import PAIRS, Combinations, Rows, Wholes
from ...kernels.genes import Champions, blank_genes
from ...kernels.operators import cross_orders, cross_routes, mutate, random_genes, transport_of
from ...kernels.tables import INBOUND, OUTBOUND, PARTS, SEQUENCE, SHIPMENT, Dock, score_of

WHOLES = PARTS  # the population of the endosymbionts
_SYMBIONTS = PARTS * NEIGHBOURS
_VARIANTS = _SYMBIONTS + 1  # of an endosymbiont: with each symbiont in place of its own part, and as it is
TRIALS = NEIGHBOURS * _VARIANTS


class Colony(NamedTuple):
    tiles: Tiles
    combinations: Combinations
    trials: Wholes
    champions: Champions
    best: np.ndarray  # int32 [tile, part]: the members of the best combination
    children: np.ndarray  # genes for each tile member; they wait here until nobody needs their parents
    marks: np.ndarray  # uint8 [tile member, site]

    @classmethod
    def blank(cls, xp: Any, dock: Dock, cells: int, tiles: int, populations: int) -> "Colony":
        has_wholes, members = populations > WHOLES, tiles * populations * NEIGHBOURS
        rows, seats = Rows.blank(xp, dock, cells * (1 + has_wholes)), Tiles.blank(xp, tiles, populations)
        return cls(
            tiles=seats,
            combinations=Combinations.blank(xp, dock, rows, seats.row),
            trials=Wholes.blank(xp, dock, rows, tiles * TRIALS if has_wholes else 1),
            champions=Champions.blank(xp, dock, tiles),
            best=xp.zeros((tiles, PARTS), np.int32),
            children=blank_genes(xp, dock, members),
            marks=xp.zeros((members, len(dock.load)), np.uint8),
        )


@solo_kernel
def populate(row: int, dock: Dock, genes: np.ndarray, key: int) -> None:
    for part in range(PARTS):
        random_genes(dock, part, genes[part, row, : dock.length[part]], mix(mix(key, row), part))


@team_kernel
def meet(tile: int, _dock: Dock, colony: Colony, generation: Generation) -> None:
    """Sets up the neighbourhoods, and lists the variants of each endosymbiont."""
    row = colony.tiles.row[tile]
    seat(colony.tiles, tile, generation, WHOLES, colony.trials.rows.genes.shape[1])
    for trial in team.lanes(TRIALS if populations_in(colony.tiles) > WHOLES else 0):
        whole, variant = trial // _VARIANTS, trial % _VARIANTS
        for part in range(PARTS):
            is_guest = part == variant // NEIGHBOURS
            colony.trials.row[tile * TRIALS + trial, part] = (
                row[part, variant % NEIGHBOURS] if is_guest else row[WHOLES, whole]
            )


@device
def _exchange(dock: Dock, rows: Rows, part: int, one: int, other: int) -> None:
    """For the whole team."""
    for place in team.lanes(dock.length[part]):
        rows.genes[part, one, place], rows.genes[part, other, place] = (
            rows.genes[part, other, place],
            rows.genes[part, one, place],
        )
    if team.leader():
        rows.is_decoded[part, one] = rows.is_decoded[part, other] = False
    team.sync()


@team_kernel
def trade(tile: int, dock: Dock, colony: Colony, _generation: Generation) -> None:
    """The first competition: each endosymbiont swaps a part for the symbiont, not yet taken, that helps it most."""
    row, taken = colony.tiles.row[tile], 0
    for whole in range(NEIGHBOURS):
        first = tile * TRIALS + whole * _VARIANTS
        scores, best = colony.trials.score[first : first + _VARIANTS], _SYMBIONTS
        for variant in range(_SYMBIONTS):
            if scores[variant] < scores[best] and taken >> variant & 1 == 0:
                best = variant
        if best < _SYMBIONTS:
            taken |= 1 << best
            part = best // NEIGHBOURS
            _exchange(dock, colony.trials.rows, part, row[WHOLES, whole], row[part, best % NEIGHBOURS])
        if team.leader():
            colony.tiles.score[tile, WHOLES, whole] = scores[best]


@team_kernel
def compete(tile: int, dock: Dock, colony: Colony, generation: Generation) -> None:
    """The best combination challenges the worst endosymbiont. Then each population chooses its parents."""
    tiles = colony.tiles
    for symbiont in team.lanes(_SYMBIONTS):
        part, member = symbiont // NEIGHBOURS, symbiont % NEIGHBOURS
        tiles.score[tile, part, member] = _fitness(colony.combinations.least[tile], part, member)
    rank(tiles, tile)
    score = _find_best(colony, tile)
    _challenge(colony, tile, score, -1, generation.number)
    if populations_in(tiles) > WHOLES:
        elite = tiles.ranked[tile, WHOLES, 0]
        _challenge(colony, tile, tiles.score[tile, WHOLES, elite], elite, generation.number)
        _engulf(dock, colony, tile, score)
    for population in team.lanes(populations_in(tiles)):
        key = mix(mix(generation.key, 1), (WHOLES + 1) * tile + population)
        binary_tournaments(tiles.pool[tile, population], mix(key, NEIGHBOURS))
        pair_off(tiles, tile, population, key, generation.crossover_odds)


@device
def _fitness(least: Any, part: int, member: int) -> int:
    """A symbiont is as fit as its best combination."""
    best = NEVER
    for index in range(PAIRS):
        one, other = index // NEIGHBOURS, index % NEIGHBOURS
        loading = (
            NEIGHBOURS * member + one if part == OUTBOUND else NEIGHBOURS * one + member if part == SEQUENCE else index
        )
        best = min(
            best, least[loading, member if part == INBOUND else NEIGHBOURS + member if part == SHIPMENT else other]
        )
    return best


@device
def _find_best(colony: Colony, tile: int) -> int:
    """Notes the members of the first best combination, and returns its score."""
    outbound, best, first = colony.tiles.ranked[tile, OUTBOUND, 0], colony.best[tile], NEIGHBOURS * PAIRS
    score = colony.tiles.score[tile, OUTBOUND, outbound]
    for index in team.lanes(NEIGHBOURS * PAIRS):
        if colony.combinations.score[tile, NEIGHBOURS * outbound + index // PAIRS, index % PAIRS] == score:
            first = min(first, index)
    first = team.least(first)
    if team.leader():
        best[OUTBOUND], best[SEQUENCE] = outbound, first // PAIRS
        best[INBOUND], best[SHIPMENT] = first % PAIRS // NEIGHBOURS, first % NEIGHBOURS
    team.sync()
    return score


@device
def _challenge(colony: Colony, tile: int, score: int, whole: int, iteration: int) -> None:
    """With that endosymbiont, or for -1 with the best combination."""
    champions, row = colony.champions, colony.tiles.row[tile]
    if team.anyone(score < champions.score[tile]):
        for part in range(PARTS):
            source = row[part, colony.best[tile, part]] if whole < 0 else row[WHOLES, whole]
            team.copy(colony.trials.rows.genes[part, source], champions.genes[part, tile])
        if team.leader():
            champions.score[tile], champions.iteration[tile] = score, iteration
        team.sync()


@device
def _engulf(dock: Dock, colony: Colony, tile: int, score: int) -> None:
    """The second competition. The loser falls apart, and its parts take the places of the winner's."""
    tiles, worst = colony.tiles, colony.tiles.ranked[tile, WHOLES, NEIGHBOURS - 1]
    beaten = tiles.score[tile, WHOLES, worst]
    if team.anyone(score < beaten):
        for part in range(PARTS):
            member = colony.best[tile, part]
            _exchange(dock, colony.trials.rows, part, tiles.row[tile, WHOLES, worst], tiles.row[tile, part, member])
            if team.leader():
                tiles.score[tile, part, member], tiles.score[tile, WHOLES, worst] = beaten, score
        rank(tiles, tile)


@device
def _parts_of(population: int) -> range:
    return range(0 if population == WHOLES else population, min(population + 1, PARTS))


@solo_kernel
def breed(index: int, dock: Dock, colony: Colony, generation: Generation) -> None:
    tile, population, member = whereabouts(colony.tiles, index)
    parents, row = colony.tiles.parents[tile, population, member], colony.tiles.row[tile, population]
    if parents[0] == NO_PARENT:
        return
    for part in _parts_of(population):
        mother = colony.trials.rows.genes[part, row[parents[0]], : dock.length[part]]
        father = colony.trials.rows.genes[part, row[parents[1]], : dock.length[part]]
        child, key = colony.children[part, index, : len(mother)], mix(mix(mix(generation.key, 2), index), part)
        if part < SEQUENCE:
            cross_routes(dock, mother, father, child, colony.marks[index], key)
        else:
            cross_orders(mother, father, child, key)


@solo_kernel
def release(index: int, dock: Dock, colony: Colony, generation: Generation) -> None:
    """A child takes its place, and then any member may mutate."""
    tile, population, member = whereabouts(colony.tiles, index)
    rows, row, key = colony.trials.rows, colony.tiles.row[tile, population, member], mix(mix(generation.key, 3), index)
    is_born = colony.tiles.parents[tile, population, member, 0] != NO_PARENT
    is_born = is_born and (population >= SEQUENCE or _beats_its_sibling(dock, colony, index))
    is_mutant = happens(key, PARTS, generation.mutation_odds)
    for part in _parts_of(population):
        genes = rows.genes[part, row, : dock.length[part]]
        for place in range(len(genes) if is_born else 0):
            genes[place] = colony.children[part, index, place]
        if is_mutant:
            mutate(dock, part, genes, mix(key, part))
        if is_born or is_mutant:
            rows.is_decoded[part, row] = False


@device
def _beats_its_sibling(dock: Dock, colony: Colony, index: int) -> bool:
    """Of a route crossover's two children, only the cheaper lives. They replace neighbours in rank."""
    tile, side, member = whereabouts(colony.tiles, index)
    own_rank = rank_of(colony.tiles.score[tile, side], member)
    sibling = index - member + colony.tiles.ranked[tile, side, own_rank + 1 if own_rank % 2 else own_rank - 1]
    own_cost, own_overload = transport_of(dock, colony.children[side, index, : dock.length[side]])
    cost, overload = transport_of(dock, colony.children[side, sibling, : dock.length[side]])
    return score_of(own_cost, own_overload) + own_rank % 2 <= score_of(cost, overload)
