"""The members of each neighbourhood in one generation: who they are, how fit, and who mates."""

from typing import Any, NamedTuple

import numpy as np

from ..backends import team
from ..backends.kernel import device
from ..backends.rng import happens
from .selection import rank_of
from .torus import NEIGHBOURS, Generation, cell_of

NO_PARENT = -1


class Tiles(NamedTuple):
    """Each kind of gene has two rows for a cell: the symbiont's, and further down the endosymbiont's."""

    row: np.ndarray  # int32 [tile, population, member]
    score: np.ndarray  # int64 [tile, population, member]
    ranked: np.ndarray  # int32 [tile, population, rank]: the member
    pool: np.ndarray  # int32 [tile, population, place]: the ranks that may mate
    parents: np.ndarray  # int32 [tile, population, member, 2]: of the child that will replace it

    @classmethod
    def blank(cls, xp: Any, tiles: int, populations: int) -> "Tiles":
        members = tiles, populations, NEIGHBOURS
        return cls(
            row=xp.zeros(members, np.int32),
            score=xp.zeros(members, np.int64),
            ranked=xp.zeros(members, np.int32),
            pool=xp.zeros(members, np.int32),
            parents=xp.zeros((*members, 2), np.int32),
        )


@device
def populations_in(tiles: Tiles) -> int:
    return tiles.row.shape[1]


@device
def members_in(tiles: Tiles) -> int:
    return populations_in(tiles) * NEIGHBOURS


@device
def locate_member(tiles: Tiles, index: int) -> tuple[int, int, int]:
    """The tile, the population and the member, where members are numbered through all tiles."""
    return index // members_in(tiles), index % members_in(tiles) // NEIGHBOURS, index % NEIGHBOURS


@device
def place_members(tiles: Tiles, tile: int, generation: Generation, endosymbionts: int, rows: int) -> None:
    """For the whole team. `endosymbionts` is the number of their population."""
    for index in team.lanes(members_in(tiles)):
        population, member = index // NEIGHBOURS, index % NEIGHBOURS
        first_row = rows // 2 if population == endosymbionts else 0
        tiles.row[tile, population, member] = first_row + cell_of(generation, tile, population, member)
    team.sync()


@device
def rank(tiles: Tiles, tile: int) -> None:
    """For the whole team."""
    team.sync()
    for index in team.lanes(members_in(tiles)):
        population, member = index // NEIGHBOURS, index % NEIGHBOURS
        tiles.ranked[tile, population, rank_of(tiles.score[tile, population], member)] = member
    team.sync()


@device
def pair_parents(tiles: Tiles, tile: int, population: int, key: int, crossover_odds: int) -> None:
    """Pairs off those of the pool that the crossover rate admits. Their children replace the least fit."""
    ranked, parents = tiles.ranked[tile, population], tiles.parents[tile, population]
    for member in range(NEIGHBOURS):
        parents[member, 0] = NO_PARENT
    waiting = NO_PARENT
    replaced = NEIGHBOURS
    for place in range(NEIGHBOURS):
        if not happens(key, place, crossover_odds):
            continue
        mate = ranked[tiles.pool[tile, population, place]]
        if waiting == NO_PARENT:
            waiting = mate
        else:
            replaced -= 2
            parents[ranked[replaced], 0], parents[ranked[replaced], 1] = waiting, mate
            parents[ranked[replaced + 1], 0], parents[ranked[replaced + 1], 1] = mate, waiting
            waiting = NO_PARENT
