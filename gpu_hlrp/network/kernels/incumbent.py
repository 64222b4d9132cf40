"""The best plans so far, as an allocation and a tour."""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import NEVER, device
from .routing import Pairs
from .tables import Network


class Champions(NamedTuple):
    """One for each part of a population that evolves by itself."""

    score: np.ndarray  # int64 [part]
    iteration: np.ndarray  # int64 [part]
    is_open: np.ndarray  # bool [part, hub]
    hub_of: np.ndarray  # uint16 [part, node]
    tour: np.ndarray  # uint16 [part, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, parts: int) -> "Champions":
        return cls(
            score=xp.full(parts, NEVER, np.int64),
            iteration=xp.zeros(parts, np.int64),
            is_open=xp.zeros((parts, net.hubs), bool),
            hub_of=xp.zeros((parts, net.customers + net.hubs), np.uint16),
            tour=xp.zeros((parts, net.customers), np.uint16),
        )


@device
def challenge(
    champions: Champions, part: int, pairs: Pairs, hub_row: int, tour_row: int, score: int, iteration: int
) -> None:
    """For the whole team."""
    if team.anyone(score < champions.score[part]):
        team.copy(pairs.genomes.is_open[hub_row], champions.is_open[part])
        team.copy(pairs.genomes.hub_of[hub_row], champions.hub_of[part])
        team.copy(pairs.tours[tour_row], champions.tour[part])
        if team.leader():
            champions.score[part], champions.iteration[part] = score, iteration
        team.sync()
