"""The best plan so far for each of the best hub sets."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from .....backends.kernel import NEVER
from .....engine.outcome import MOST_ALTERNATIVES
from ....kernels.tables import is_feasible
from ..hubs.neighbours import HubSet

T = TypeVar("T")

MOST_KEPT = 8
_CRUDE = 1.05  # times the best score


@dataclass(frozen=True)
class Contender(Generic[T]):
    score: int
    iteration: int  # in which it was found
    hubs: HubSet
    plan: T


class Ranking(Generic[T]):
    def __init__(self) -> None:
        self.contenders: list[Contender[T]] = []  # the best first, and of equals the earliest

    @property
    def best(self) -> Contender[T]:
        return self.contenders[0]

    def offer(self, score: int, iteration: int, hubs: HubSet, plan: Callable[[], T]) -> None:
        """The plan is fetched only if it is kept."""
        limit = self.contenders[-1].score if len(self.contenders) == MOST_KEPT else NEVER
        if score < limit and not any(one.hubs == hubs and one.score <= score for one in self.contenders):
            others = [one for one in self.contenders if one.hubs != hubs]
            others.append(Contender(score, iteration, hubs, plan()))
            self.contenders = sorted(others, key=lambda one: one.score)[:MOST_KEPT]

    def alternatives_to(self, hubs: HubSet) -> list[T]:
        """A first plan that was left behind without any search says nothing of what its hubs cost."""
        best = self.best
        fair = (
            one for one in self.contenders if one.iteration or not best.iteration or one.score < _CRUDE * best.score
        )
        return [one.plan for one in fair if one.hubs != hubs and is_feasible(one.score)][:MOST_ALTERNATIVES]
