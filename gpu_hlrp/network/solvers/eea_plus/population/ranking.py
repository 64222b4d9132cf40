"""The best plan so far for each of the best hub sets."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from .....backends.base import Backend
from .....engine.outcome import MOST_ALTERNATIVES
from ....kernels.routes.plans import Plans
from ....kernels.tables import is_feasible
from ..hubs.neighbours import HubSet

T = TypeVar("T")

# A search that is one long cooling ends with short ones of rivals, which have one hub of its best plan changed.
RIVALS, RIVAL_SHARE = 4, 0.01  # of the budget, for each
LEAST_FOR_RIVALS = 50  # proposals for each customer, in the whole budget

_MOST_KEPT = 8


@dataclass(frozen=True)
class Contender(Generic[T]):
    score: int
    hubs: HubSet
    plan: T


class Ranking(Generic[T]):
    def __init__(self) -> None:
        self.contenders: list[Contender[T]] = []  # the best first, and of equals the earliest

    def offer(self, score: int, hubs: HubSet, plan: Callable[[], T]) -> None:
        """The plan is fetched only if it is kept."""
        others = [one for one in self.contenders if one.hubs != hubs]
        ahead = sum(one.score <= score for one in others)
        if ahead < _MOST_KEPT and not any(one.hubs == hubs and one.score <= score for one in self.contenders):
            self.contenders = [*others[:ahead], Contender(score, hubs, plan()), *others[ahead:]][:_MOST_KEPT]

    def alternatives_to(self, hubs: HubSet) -> list[T]:
        return [one.plan for one in self.contenders if one.hubs != hubs and is_feasible(one.score)][:MOST_ALTERNATIVES]


def rank_rows(ranking: Ranking[Plans], backend: Backend, plans: Plans, rows: int) -> None:
    """Offers the feasible ones among the first rows."""
    scores, is_open = backend.download(plans.score[:rows]), backend.download(plans.is_open[:rows])
    for row in scores.argsort(kind="stable").tolist():
        is_full = len(ranking.contenders) == _MOST_KEPT
        if not is_feasible(scores[row]) or (is_full and scores[row] >= ranking.contenders[-1].score):
            break

        def fetched(row: int = row) -> Plans:
            return Plans._make(backend.download(array[row : row + 1]).copy() for array in plans)

        ranking.offer(int(scores[row]), tuple(np.flatnonzero(is_open[row]).tolist()), fetched)
