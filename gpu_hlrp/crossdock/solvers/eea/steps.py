"""Cooperation and competition in Lee, Lim and Ko's endosymbiotic algorithm. Each step is for one tile."""

from typing import Any

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import mix
from ....engine.selection import binary_tournaments
from ....engine.tiles import pair_parents, place_members, populations_in, rank
from ....engine.torus import NEIGHBOURS, Generation
from ...kernels.evaluation import PAIRS, Rows
from ...kernels.operators import random_genes
from ...kernels.tables import INBOUND, OUTBOUND, PARTS, SEQUENCE, SHIPMENT, Dock
from .state import ENDOSYMBIONTS, SYMBIONTS, TRIALS, VARIANTS, Populations, child_row


@solo_kernel
def populate(row: int, dock: Dock, genes: np.ndarray, key: int) -> None:
    for part in range(PARTS):
        random_genes(dock, part, genes[part, row, : dock.length[part]], mix(mix(key, row), part))


@team_kernel
def list_combinations(tile: int, _dock: Dock, state: Populations, generation: Generation) -> None:
    """Sets up the neighbourhoods, and lists the variants of each endosymbiont."""
    row = state.tiles.row[tile]
    rows_of_members = child_row(state, 0, INBOUND, 0)
    place_members(state.tiles, tile, generation, ENDOSYMBIONTS, rows_of_members)
    for trial in team.lanes(TRIALS if populations_in(state.tiles) > ENDOSYMBIONTS else 0):
        member, variant = trial // VARIANTS, trial % VARIANTS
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
        first = tile * TRIALS + member * VARIANTS
        scores = state.trials.score[first : first + VARIANTS]
        best = SYMBIONTS
        for variant in range(SYMBIONTS):
            if scores[variant] < scores[best] and taken >> variant & 1 == 0:
                best = variant
        if best < SYMBIONTS:
            taken |= 1 << best
            part = best // NEIGHBOURS
            _exchange(dock, state.trials.rows, part, row[ENDOSYMBIONTS, member], row[part, best % NEIGHBOURS])
        if team.leader():
            state.tiles.score[tile, ENDOSYMBIONTS, member] = scores[best]


@team_kernel
def compete(tile: int, dock: Dock, state: Populations, generation: Generation) -> None:
    """The best combination challenges the worst endosymbiont. Then each population chooses its parents."""
    tiles = state.tiles
    for symbiont in team.lanes(SYMBIONTS):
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
            if part == INBOUND:
                team.copy(state.trials.rows.start[source], incumbents.unloads[tile])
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
