"""The best plans so far, as an allocation and a tour."""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import NEVER, device
from .routing import Pairs
from .tables import Network


class Incumbents(NamedTuple):
    """One for each part of a population that evolves by itself."""

    score: np.ndarray  # int64 [part]
    iteration: np.ndarray  # int64 [part]
    is_open: np.ndarray  # bool [part, hub]
    hub_of: np.ndarray  # uint16 [part, node]
    tour: np.ndarray  # uint16 [part, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, parts: int) -> "Incumbents":
        return cls(
            score=xp.full(parts, NEVER, np.int64),
            iteration=xp.zeros(parts, np.int64),
            is_open=xp.zeros((parts, net.hubs), bool),
            hub_of=xp.zeros((parts, net.customers + net.hubs), np.uint16),
            tour=xp.zeros((parts, net.customers), np.uint16),
        )


@device
def update_incumbent(
    incumbents: Incumbents, part: int, pairs: Pairs, hub_row: int, tour_row: int, score: int, iteration: int
) -> None:
    """For the whole team."""
    if team.anyone(score < incumbents.score[part]):
        team.copy(pairs.genomes.is_open[hub_row], incumbents.is_open[part])
        team.copy(pairs.genomes.hub_of[hub_row], incumbents.hub_of[part])
        team.copy(pairs.tours[tour_row], incumbents.tour[part])
        if team.leader():
            incumbents.score[part] = score
            incumbents.iteration[part] = iteration
        team.sync()
