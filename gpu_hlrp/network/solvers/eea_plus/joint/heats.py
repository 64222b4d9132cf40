"""Which plans the chains cool next, and for how long.

Estimates cannot see how loads fit into whole trucks and vehicles, so hub sets are compared with real routes. First come
*ventures*, the results of further hub choices. Then sets near the best get short *trials*, and the best of those *race*
in longer coolings. The rest of the budget goes to the winners.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from .....engine.budget import Budget
from ....kernels.tables import is_feasible
from ..annealing.trajectories import STEPS
from ..population.ranking import LEAST_FOR_RIVALS, RIVAL_SHARE, RIVALS, Contender, Ranking
from .candidates import Candidates
from .drafts import Draft

_MOST_DRAFTS = 8  # among the chains at a time
_TRIALS_PER_RACE, _RACERS, _PARENTS = 24, 4, 3
_ESTIMATES_PER_TRIAL, _ESTIMATES_PER_RIVAL = 4, 16  # hub sets, among which it is chosen
_RACE_PER_TRIAL = 6  # times as long
_MOST_RACES, _FEWEST_RACES = 70, 12  # that the whole budget would hold
_FINALISTS = 4, 4, 2, 2  # in each of the long coolings before the last
_FINALIST_WITHIN = 0.01  # of the best cost
_REHEATED = 100  # customers at a time
_HOT, _WARM = 2.5, 0.5  # temperatures, as in `schedule`
# Parts of the budget:
_VENTURES_UNTIL, _TRIALS_UNTIL, _STRANDED_UNTIL = 0.3, 0.7, 0.8
_BRIEF_VENTURES_UNTIL = 0.2  # unless it is ample
# Iterations for each customer:
_SHORTEST_HOT, _SHORTEST_RACE, _LONGEST_RACE, _REHEAT, _LONG_COOLING = 4, 5, 180, 20, 30
_LEAST_FOR_VENTURES, _AMPLE = 16, 300


class Heat(NamedTuple):
    """One cooling of all chains, which take the drafts in turn."""

    drafts: list[Draft]
    length: float  # in iterations; infinite for all that remain
    temperature: float
    spares: float = 0  # a share of the budget, for what comes after it


class Heats:
    def __init__(self, budget: Budget, candidates: Candidates, customers: int, chains: int) -> None:
        self._budget, self._candidates = budget, candidates
        self._customers, self._width = customers, min(chains, _MOST_DRAFTS)
        self.ranking, self._latest = Ranking[Draft](), Ranking[Draft]()  # the second is since the last race
        self._done = 0
        self._sequence = iter(list[Heat]())

    @property
    def ranked(self) -> list[Contender[Draft]]:
        return self.ranking.contenders

    def record(self, score: int, draft: Draft) -> None:
        for ranking in self.ranking, self._latest:
            ranking.offer(score, draft.hubs, lambda: draft)

    def begin_with(self, drafts: list[Draft]) -> None:
        self._sequence = self._all(drafts)

    def next(self, done: int) -> Heat:
        self._budget.renew(done)
        self._done = done
        heat = next(self._sequence)
        return heat._replace(length=math.inf if 1.5 * heat.length >= self._left() else max(heat.length, 1))

    def length_of(self, heat: Heat, began: int) -> float:
        """Under a time limit, it follows the pace."""
        return min(heat.length, self._budget.horizon - began - (heat.spares and heat.spares * self._whole()))

    def _all(self, first: list[Draft]) -> Iterator[Heat]:
        if self._whole() == math.inf:  # under a time limit, this finds out the pace
            yield from self._cooled(first[: self._width], max(self._customers / 8, 50))
        if first[1:] or self._wants_ventures():
            yield from self._cooled(first, self._race_length())
        while True:
            while self._wants_ventures():
                length = self._race_length()
                yield from self._cooled(self._candidates.ventures(self._width, length), length)
            while self._wants_trials():
                yield from self._trials()
                yield from self._cooled([one.plan for one in self._latest.contenders[:_RACERS]], self._race_length())
            yield from self._finals()

    def _trials(self) -> Iterator[Heat]:
        self._latest, tried = Ranking(), 0
        while tried < _TRIALS_PER_RACE and self._wants_trials():
            parents, length = [one.plan for one in self.ranked[:_PARENTS]], self._race_length() / _RACE_PER_TRIAL
            drafts = self._candidates.near(parents, self._width, length, self._is_stranded(), _ESTIMATES_PER_TRIAL)
            yield from self._cooled(drafts or parents, length)
            tried += self._width

    def _finals(self) -> Iterator[Heat]:
        """A small network gains from many coolings, and a large one from one that is long."""
        if not self._is_ample():
            rivals = RIVALS * (self._candidates.are_many and self._has_for_each(LEAST_FOR_RIVALS // STEPS))
            for heat in self._cooled(self._finalists(self._width), math.inf):
                yield heat._replace(spares=rivals * RIVAL_SHARE)
            for _ in range(rivals):
                best, length = self.ranked[0].plan, RIVAL_SHARE * self._whole()
                drafts = self._candidates.near([best], self._width, length, self._is_stranded(), _ESTIMATES_PER_RIVAL)
                yield from self._cooled(drafts or [best], length)
            return
        length = _LONG_COOLING * self._customers
        for count in _FINALISTS:
            if self._left() > 4 * length:
                yield from self._cooled(self._finalists(count), length)
        yield from self._cooled(self._finalists(1), length)
        for _ in range(_MOST_RACES):
            drafts = [self._candidates.refocused(self.ranked[0].plan, _REHEATED) for _ in range(self._width)]
            yield from self._cooled(drafts, _REHEAT * min(_REHEATED, self._customers))

    def _finalists(self, most: int) -> list[Draft]:
        return [one.plan for one in self.ranked[:most] if one.score <= self.ranked[0].score * (1 + _FINALIST_WITHIN)]

    def _cooled(self, drafts: list[Draft], length: float) -> Iterator[Heat]:
        for first in range(0, len(drafts), self._width):
            focus = drafts[first].focus
            customers = self._customers * (1 if focus is None else focus.mean())
            temperature = _HOT if min(length, self._left()) > _SHORTEST_HOT * customers else _WARM
            yield Heat(drafts[first : first + self._width], length, temperature)

    def _wants_ventures(self) -> bool:
        until = _VENTURES_UNTIL if self._is_ample() else _BRIEF_VENTURES_UNTIL
        return self._may_explore(until) and self._has_for_each(_LEAST_FOR_VENTURES) and not self._is_stranded()

    def _wants_trials(self) -> bool:
        if self._is_stranded():
            return self._may_explore(_STRANDED_UNTIL)
        return self._may_explore(_TRIALS_UNTIL) and self._is_ample()

    def _is_ample(self) -> bool:
        return self._has_for_each(_AMPLE)

    def _may_explore(self, until: float) -> bool:
        return self._candidates.are_many and self._done - self._budget.began < until * self._whole()

    def _has_for_each(self, iterations: int) -> bool:
        return self._whole() > iterations * self._customers

    def _race_length(self) -> float:
        shortest = min(self._whole() / _FEWEST_RACES, _SHORTEST_RACE * self._customers)
        return max(shortest, min(self._whole() / _MOST_RACES, _LONGEST_RACE * self._customers))

    def _is_stranded(self) -> bool:
        return not is_feasible(self.ranked[0].score)

    def _whole(self) -> float:
        return self._budget.horizon - self._budget.began

    def _left(self) -> float:
        return self._budget.horizon - self._done
