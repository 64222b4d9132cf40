"""How `eea_plus` spends its budget: short trials of hub sets, a race of the best, then crossing and reheating.

Lengths are shares of the budget, up to a cap that grows with the instance, so a larger budget first makes the
coolings slower and then more numerous.
"""

import math
from typing import NamedTuple

from .....backends.rng import key_of
from .....engine.budget import Budget
from .....engine.cooling import ONE
from ...heuristic import NetworkTask
from .islands import CROSS, EXPLORE, FOUND, REFINE, WALKERS, Brief

_EXPLORE_UNTIL, _RACE_UNTIL = 0.2, 0.35  # shares of the budget
_LONG_RACE_UNTIL = 0.5  # in place of both, where the hubs are given
# Temperatures, as shares of a mean leg's cost. A hot cooling forgets the routes; a warm one only mends them.
_HOT, _WARM, _COLD = 2.5, 0.5, 0.02
_WHERE_PACKED = 2  # on the last two, where rules and a fixed cost pack routes so closely that they hardly move
_LONGEST_TRIAL, _LONGEST_COOLING = 30, 300  # iterations for each customer


class Generation(NamedTuple):
    brief: Brief
    length: float  # iterations; infinite for all that remain
    hot: float
    cold: float
    rounds: int  # of the hub symbionts' evolution
    forgets: bool  # which hub sets were tried: against the race's better routes, they deserve another chance


class Schedule:
    def __init__(self, task: NetworkTask, symbiosis: bool, chooses_hubs: bool) -> None:
        self._task = task
        self._symbiosis, self._chooses_hubs = symbiosis, chooses_hubs
        vehicles, rules = task.instance.vehicles, task.instance.route_rules
        warmth = _WHERE_PACKED if rules and len(vehicles) == 1 and vehicles[0].fixed_cost else 1
        self._warm, self._cold = warmth * _WARM, warmth * _COLD
        self._number = 0
        self._has_crossed = False
        self.starts = 1  # how many walkers of an island begin with a plan that they are given
        self.budget = Budget(task)

    def length_of(self, generation: Generation, done: int) -> int:
        start = generation.brief.done
        return max(done - start + 1, int(min(generation.length, self.budget.horizon - start)))

    def next_generation(self, done: int) -> Generation:
        customers = self._task.instance.customer_count
        self.budget.renew(done)
        self._number = number = self._number + 1
        budget = self.budget.horizon - self.budget.began
        used = (done - self.budget.began) / budget
        trial = max(min(budget / 300, _LONGEST_TRIAL * customers), min(budget / 30, customers / 2, 100))

        def cooling(share: float) -> float:
            return min(share * budget, _LONGEST_COOLING * customers)

        if number == 1:
            return self.founding(done, min(budget / 30, customers))
        if not self._symbiosis:
            return self._generation(done, FOUND, cooling(1 / 8), _HOT, ranks=1)
        if not self._chooses_hubs and used < _LONG_RACE_UNTIL:
            return self._generation(done, REFINE, cooling(1 / 4), _HOT, turn=number, ranks=8, margin=0.025, copies=2)
        if used < _EXPLORE_UNTIL:
            if number % 6 == 1:
                return self._generation(done, REFINE, 2 * trial, _HOT, turn=number // 6 - 1, ranks=8, margin=0.04)
            return self._generation(done, EXPLORE, trial, self._warm)
        if used < _RACE_UNTIL:
            return self._generation(done, REFINE, cooling(1 / 40), _HOT, turn=number, ranks=8, margin=0.025, copies=2)

        # The field narrows towards the end.
        left = max(0, 1 - used) / (1 - _RACE_UNTIL)
        ranks, margin, copies = 2 + round(7 * left), 0.003 + 0.012 * left, 7 - round(4 * left)
        task = CROSS
        length = min(budget / 200, _LONGEST_TRIAL * customers)
        hot = self._warm
        if left > 0.25 and number % 10 == 0:
            task = REFINE
            length = cooling(1 / 20)
            hot = _HOT
        elif left > 0.25 and number % 5 == 2:
            task = EXPLORE
            length = 1.5 * length
        return self._generation(done, task, length, hot, number + number // 10, ranks, margin, copies)

    def founding(self, done: int, length: float) -> Generation:
        return self._generation(done, FOUND, length, _HOT, ranks=self.starts)

    def _generation(
        self,
        done: int,
        task: int,
        length: float,
        hot: float,
        turn: int = 0,
        ranks: int = 1,
        margin: float = 0,
        copies: int = 1,
    ) -> Generation:
        """`turn` rotates the walkers through the ranks."""
        instance = self._task.instance
        length = max(1, length)
        # As many rounds as keep the 81 estimates a small share of the generation.
        rounds = min(32, 2 + int(40 * length / (instance.customer_count * (1 + instance.hub_count / 32))))
        brief = Brief(
            key_of(self._task.seed, self._number), done, task, turn * WALKERS, ranks, round(margin * ONE), copies
        )
        forgets = task == CROSS and not self._has_crossed
        self._has_crossed = self._has_crossed or task == CROSS
        return Generation(
            brief, length if done + 1.5 * length < self.budget.horizon else math.inf, hot, self._cold, rounds, forgets
        )
