"""How the budget is spent. Estimates only propose hub sets, so several get real routes, and the best of them race.

A small network then gains most from many short coolings, and a large one from one that is long. Lengths are shares of
the budget, up to a cap that grows with the network, so a larger budget first makes the coolings slower and then more.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ....backends.rng import key_of
from ....engine.budget import Budget
from ....engine.cooling import Cooling
from ..heuristic import NetworkTask
from .annealing.walkers import Walkers
from .generation import CROSS, FOUND, RACE, RESTART, RIVAL, TRIAL, Generation
from .parameters import Parameters
from .population.population import Population

# In sweeps, which are one proposal for each customer. The least budget:
_FOR_RIVALS, _FOR_BREADTH = 50, 3000
# And the length of a generation:
_LONGEST_FOUNDING, _SHORTEST_TRIAL, _LONGEST_TRIAL = 10, 5, 300
_SHORTEST_RESTART, _LONGEST_RESTART, _LONGEST_COOLING = 50, 1800, 3000

# Restarts, and a deep search's trials and halving, get only a part of their shares:
_PART_BY_SWEEPS = (300, 3000), (0.4, 1)  # with a small budget, which the routes need more
_PART_IF_PLAIN = 0.3  # without trucks or periods, where the estimates are close
_PACING = 64  # iterations, in which a time limit's pace shows
_FEWEST_TRIALS, _FEWEST_RESTARTS = 30, 12  # that the whole budget would hold, however short they then are
_CONTENDERS = 8
_TRIALS_PER_RACE = 20
_HALVINGS = 4, 2  # contenders, in the races before a long cooling
_NEWCOMER_MARGIN, _FINALIST_MARGIN = 0.04, 0.01
_STRANDED_UNTIL = 0.8  # the share of the budget in which trials go on while no plan is feasible


class Schedule:
    def __init__(self, task: NetworkTask, parameters: Parameters, population: Population, walkers: Walkers) -> None:
        self._task, self._parameters, self._population, self._walkers = task, parameters, population, walkers
        self._has_choice = parameters.symbiosis and population.has_choice
        self.budget = Budget(task)
        self._done = self._number = 0
        self._has_compared = False  # hub sets, with real routes
        self._spared = 0.0  # of the budget, for what follows the long cooling
        self._generations = self._all()

    def next_generation(self, done: int) -> Generation:
        self.budget.renew(done)
        self._done, self._number = done, self._number + 1
        generation = next(self._generations)
        length = max(1, generation.length) if done + 1.5 * generation.length < self.budget.horizon else math.inf
        foreseen = max(1, min(generation.length, self.budget.horizon - done))
        key = key_of(self._task.seed, self._number)
        return generation._replace(length=length, began=done, foreseen=foreseen, key=key)

    def cooling(self, generation: Generation, done: int, end: int) -> Cooling:
        """Its next iterations, at most up to `end`. Under a time limit, its length follows the pace."""
        position, left = done - generation.began, self.budget.horizon - generation.began
        spared = self._spared * self._whole if generation.is_long else 0
        length = max(position + 1, int(min(generation.length, left - spared)))
        iterations = min(end - done, length - position, self._walkers.iterations_at(position))
        saves_from = 0 if generation.task == FOUND else length // 2
        levels = self._walkers.levels(generation.is_hot)
        return Cooling(generation.key, done, iterations, position, length, saves_from, *levels)

    def ends_with(self, generation: Generation, cooling: Cooling) -> bool:
        """The last one stays cold if the time has not run out as foreseen."""
        is_last = generation.length == math.inf and not (generation.is_long and self._spared)
        return cooling.position + cooling.iterations == cooling.length and not (is_last and self._task.stop.seconds)

    def _all(self) -> Iterator[Generation]:
        while self._whole == math.inf:
            yield Generation(FOUND, _PACING)
        if self._population.has_symbionts:
            yield Generation(FOUND, self._length(1 / _FEWEST_TRIALS, _LONGEST_FOUNDING), contenders=_CONTENDERS)
        elif self._wants_restarts() or self._is_broad():
            for turn in range(self._turns(len(self._population.founders))):
                yield Generation(FOUND, self._restart_length(), turn, _CONTENDERS)
            self._has_compared = True
        while True:  # with no limit on time or iterations, the budget is renewed
            until = yield from self._exploration()
            yield from self._broad_search(until) if self._is_broad() else self._deep_search()

    def _exploration(self) -> Generator[Generation, None, float]:
        """Returns the share of the budget at which it is due to end."""
        parameters, until = self._parameters, 0.0
        if self._wants_restarts():
            until += parameters.restart_share * self._part
            while self._used < until and not self._population.is_stranded():
                yield Generation(RESTART, self._restart_length())
        if self._has_choice and self._is_broad():
            until += parameters.trial_share
        elif self._wants_restarts():
            until += parameters.trial_share * self._part / 3
            while self._used < until and not self._population.is_stranded():
                yield Generation(RIVAL, max(parameters.rival_length * self._whole, self._restart_length() / 4))
        trials = 0
        while self._used < (_STRANDED_UNTIL if self._needs_more_hubs() else until):
            self._has_compared, trials = True, trials + self._walkers.side_by_side
            yield Generation(TRIAL, self._trial_length())
            if trials >= _TRIALS_PER_RACE:
                trials = 0
                yield from self._race_of_newcomers()
        return until

    def _race_of_newcomers(self) -> Iterator[Generation]:
        """A trial is too short to give its hubs a fair price. Among symbionts, a newcomer soon has a place anyway."""
        if self._population.has_symbionts:
            yield Generation(RACE, 2 * self._trial_length(), self._number // 6 - 1, _CONTENDERS, _NEWCOMER_MARGIN)
            return
        for turn in range(self._turns(count := self._population.gather_newcomers(_HALVINGS[0]))):
            yield Generation(RACE, self._restart_length(), turn, count, keeps_field=True)

    def _broad_search(self, until: float) -> Iterator[Generation]:
        """A race, and then crossings in an ever narrower field."""
        parameters, began = self._parameters, self.budget.began
        while not parameters.symbiosis:
            yield Generation(FOUND, self._length(1 / 8, _LONGEST_COOLING))
        # Where the hubs are given, a few long races take half of the budget.
        until = max(until, parameters.trial_share) + parameters.race_share
        while self._used < (until if self._has_choice else 0.5):
            length = self._length(parameters.race_length if self._has_choice else 1 / 4, _LONGEST_COOLING)
            yield Generation(RACE, length, self._number, _CONTENDERS, parameters.race_margin, copies=2)
        while self.budget.began == began:
            left, number = max(0, 1 - self._used) / (1 - until), self._number
            task, length = CROSS, self._length(parameters.crossing_length, _LONGEST_TRIAL)
            if left > 0.25 and number % 10 == 0:
                task, length = RACE, self._length(parameters.reheat_length, _LONGEST_COOLING)
            elif left > 0.25 and number % 5 == 2:
                task, length = TRIAL, 1.5 * length
            contenders, margin, copies = 2 + round(7 * left), 0.003 + 0.012 * left, 7 - round(4 * left)
            yield Generation(task, length, number + number // 10, contenders, margin, copies)

    def _deep_search(self) -> Iterator[Generation]:
        """Successive halving, one long cooling of the winner, and short ones of its rivals."""
        parameters, began = self._parameters, self.budget.began
        for most in _HALVINGS if self._has_compared and self._has_choice and parameters.halving_share else ():
            count = len(self._population.contenders(most, parameters.race_margin * most / _HALVINGS[0]))
            turns = self._turns(count) if count > 1 else 0
            for turn in range(turns):
                length = parameters.halving_share * self._part * self._whole / len(_HALVINGS) / self._turns(most)
                yield Generation(RACE, length, turn, count, parameters.race_margin, keeps_field=turn > 0)
        self._spared = parameters.rival_share if self._has_choice and self._has(_FOR_RIVALS) else 0
        finalists = 1 if self._population.merges_copies else self._walkers.side_by_side
        task = RACE if self._has_compared or began else FOUND
        yield Generation(task, math.inf, 0, finalists if task == RACE else 1, _FINALIST_MARGIN, is_long=True)
        while self.budget.began == began:
            yield Generation(RIVAL, parameters.rival_length * self._whole)

    def _is_broad(self) -> bool:
        return self._population.has_symbionts or (self._walkers.suits_short_coolings and self._has(_FOR_BREADTH))

    def _wants_restarts(self) -> bool:
        """Their share must hold more than the founders' own generation."""
        has_time = self._parameters.restart_share * self._part * self._whole > self._restart_length()
        has_time = has_time and self._has(self._walkers.sweeps_for_restarts)
        return self._population.may_restart and self._has_choice and has_time

    def _needs_more_hubs(self) -> bool:
        return self._has_choice and not self._population.relieves_hubs and self._population.is_stranded()

    def _restart_length(self) -> float:
        shortest = self._length(1 / _FEWEST_RESTARTS, _SHORTEST_RESTART)
        return max(shortest, self._length(self._parameters.restart_length, _LONGEST_RESTART))

    def _trial_length(self) -> float:
        shortest = min(self._length(1 / _FEWEST_TRIALS, _SHORTEST_TRIAL), 100)
        return max(shortest, self._length(self._parameters.trial_length, _LONGEST_TRIAL))

    def _length(self, share: float, most_sweeps: float) -> float:
        return min(share * self._whole, most_sweeps * self._walkers.sweep)

    def _turns(self, plans: int) -> int:
        return math.ceil(plans / self._walkers.side_by_side)

    def _has(self, sweeps: int) -> bool:
        return self._whole >= sweeps * self._walkers.sweep

    @property
    def _part(self) -> float:
        part = np.interp(np.log(self._whole / self._walkers.sweep), np.log(_PART_BY_SWEEPS[0]), _PART_BY_SWEEPS[1])
        return float(part) * (1 if self._task.instance.is_joint else _PART_IF_PLAIN)

    @property
    def _whole(self) -> float:
        return self.budget.horizon - self.budget.began

    @property
    def _used(self) -> float:
        return (self._done - self.budget.began) / self._whole
