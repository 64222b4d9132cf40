"""Populations on tori, cut into the 3×3 neighbourhoods ("tiles") that one generation evolves."""

from typing import NamedTuple

from ..backends.kernel import device
from ..backends.rng import below, mix, permuted_index

NEIGHBOURS = 9


class Generation(NamedTuple):
    number: int
    key: int
    side: int
    tiles_across: int  # 1 for one neighbourhood at a time, side // 3 for all disjoint ones at once
    is_scattered: int  # 1 where a tile is any nine cells of the whole population
    crossover_odds: int
    mutation_odds: int


@device
def cell_of(generation: Generation, tile: int, population: int, neighbour: int) -> int:
    """Cells and tiles are numbered through all islands. Each island shifts its tiles anew in every generation."""
    side, across = generation.side, generation.tiles_across
    island, place = tile // (across * across), tile % (across * across)
    shift = mix(mix(generation.key, 0), island)
    if generation.is_scattered:
        cell = permuted_index(mix(shift, population), place * NEIGHBOURS + neighbour, side * side)
        return island * side * side + cell
    row = (below(shift, 0, side) + 3 * (place // across) + neighbour // 3) % side
    column = (below(shift, 1, side) + 3 * (place % across) + neighbour % 3) % side
    return (island * side + row) * side + column
