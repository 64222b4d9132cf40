"""The arrays of all islands. The symbiotic baselines have the first four populations alone."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ....engine.tiles import Tiles, populations_in
from ....engine.torus import NEIGHBOURS
from ...kernels.evaluation import Combinations, Rows, WholePlans
from ...kernels.genes import Incumbents
from ...kernels.tables import PARTS, Dock

ENDOSYMBIONTS = PARTS  # the population of the endosymbionts
SYMBIONTS = PARTS * NEIGHBOURS
VARIANTS = SYMBIONTS + 1  # of an endosymbiont: with each symbiont in place of its own part, and as it is
TRIALS = NEIGHBOURS * VARIANTS


class Populations(NamedTuple):
    """After the members' rows come those in which children wait until nobody needs their parents."""

    tiles: Tiles
    combinations: Combinations
    trials: WholePlans
    plans: WholePlans  # [tile member]: for it or its child, with partners
    incumbents: Incumbents
    best: np.ndarray  # int32 [tile, part]: the members of the best combination
    priced: np.ndarray  # int64 [tile member]: how many of those plans
    at_once: np.ndarray  # int32 [inbound truck]: zeros, for when it leaves
    # Scratch.
    marks: np.ndarray  # uint8 [tile member, site]
    added: np.ndarray  # int64 [tile member, place]

    @classmethod
    def blank(cls, xp: Any, dock: Dock, cells: int, tiles: int, populations: int) -> "Populations":
        has_endosymbionts = populations > ENDOSYMBIONTS
        members = tiles * populations * NEIGHBOURS
        rows = Rows.blank(xp, dock, (cells + tiles * NEIGHBOURS) * (1 + has_endosymbionts))
        members_of_tiles = Tiles.blank(xp, tiles, populations)
        return cls(
            tiles=members_of_tiles,
            combinations=Combinations.blank(xp, dock, rows, members_of_tiles.row),
            trials=WholePlans.blank(xp, dock, rows, tiles * TRIALS if has_endosymbionts else 1),
            plans=WholePlans.blank(xp, dock, rows, members),
            incumbents=Incumbents.blank(xp, dock, tiles),
            best=xp.zeros((tiles, PARTS), np.int32),
            priced=xp.zeros(members, np.int64),
            at_once=xp.zeros(rows.start.shape[1], np.int32),
            marks=xp.zeros((members, len(dock.load)), np.uint8),
            added=xp.zeros((members, rows.genes.shape[2]), np.int64),
        )


@device
def child_row(state: Populations, tile: int, population: int, member: int) -> int:
    """The children of the four symbionts of one number share a row, as the symbionts of one cell do."""
    kinds = 2 if populations_in(state.tiles) > ENDOSYMBIONTS else 1
    place = (tile - len(state.best)) * kinds + (1 if population == ENDOSYMBIONTS else 0)
    return len(state.plans.rows.start) + place * NEIGHBOURS + member
