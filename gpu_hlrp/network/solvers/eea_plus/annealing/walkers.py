"""A walker is one plan under annealing. This is what the search asks of all of them together, on any hardware."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .....backends.kernel import NEVER
from .....engine.cooling import Cooling, level_of
from ....kernels.routes.plans import Plans
from ...heuristic import NetworkTask
from ..generation import Generation
from ..parameters import Parameters
from ..population.drafts import Draft, draft_in
from ..population.ranking import MOST_KEPT, Ranking

MOST_SIDE_BY_SIDE = 8  # different drafts, each of which the host must make


class Walkers(ABC):
    bests: Any  # rows with a `score` and an `iteration`: the best plans since they were loaded
    priced: np.ndarray  # counters of proposals
    side_by_side: int  # how many drafts they take at a time
    sweep: float  # the iterations in which a plan gets one proposal for each of its customers
    work: float  # the proposals of an iteration, for each thread or two
    sweeps_for_restarts = 160  # the least budget in which short coolings can tell hub sets apart
    suits_short_coolings = True

    def __init__(self, task: NetworkTask, parameters: Parameters) -> None:
        self._task, self._parameters, self.ranking = task, parameters, Ranking[Draft]()
        self._hot, self._warm, self._cold = parameters.hot, parameters.warm, parameters.cold

    @abstractmethod
    def load(self, drafts: Sequence[Draft], generation: Generation) -> None:
        """The walkers take them in turn."""

    @abstractmethod
    def anneal(self, cooling: Cooling) -> None: ...

    @abstractmethod
    def iterations_at(self, position: int) -> int:
        """The most that `anneal` takes at once."""

    def levels(self, is_hot: bool) -> tuple[int, int]:
        return level_of(self._hot if is_hot else self._warm), level_of(self._cold)

    def best_of(self, row: int) -> Draft:
        return draft_in(Plans._make(self._task.backend.download(array[row : row + 1]) for array in self.bests))

    def results(self, most: int) -> list[Draft]:
        """The best of their best plans."""
        scores = self._task.backend.download(self.bests.score)
        return [self.best_of(row) for row in scores.argsort(kind="stable")[:most].tolist() if scores[row] < NEVER]

    def offer_bests(self, ranking: Ranking[Draft] | None = None) -> None:
        """To their own ranking, unless another is given."""
        download, is_open = self._task.backend.download, self._open_hubs()
        scores, iterations = download(self.bests.score), download(self.bests.iteration)
        order, packed = np.lexsort((iterations, scores)), np.packbits(is_open, axis=1)
        _, firsts = np.unique(packed[order].view(f"V{packed.shape[1]}"), return_index=True)  # a card has thousands
        for row in order[np.sort(firsts)[:MOST_KEPT]].tolist():
            hubs = tuple(np.flatnonzero(is_open[row]).tolist())
            (ranking or self.ranking).offer(int(scores[row]), int(iterations[row]), hubs, partial(self.best_of, row))

    def _open_hubs(self) -> np.ndarray:
        """bool [row, hub]"""
        return self._task.backend.download(self.bests.is_open)
