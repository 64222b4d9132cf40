"""How `eea_plus` spends its budget: many short trials of hub sets, a race of the best, then long coolings."""

import math
import os
from typing import NamedTuple

from ..kernels.chance import key_of
from ..kernels.plus.guide import ONE
from ..kernels.plus.islands import CROSS, EXPLORE, FOUND, REFINE, WALKERS, Brief
from .search import Task

P = dict(explore=0.35, race=0.6, trials=300, hot=0.4, cold=0.01, thot=0.15, tcold=0.02, long=300, cross=0, chot=0.15, clen=30, rounds=6, every=6, cstart=0.8, fin=0.2)
P.update(eval(f"dict({os.environ.get('P', '')})"))


class Generation(NamedTuple):
    brief: Brief
    length: float  # iterations; infinite for all that remain
    hot: float  # temperatures, as shares of a mean leg's cost
    cold: float
    rounds: int = 0  # of the hub symbionts' evolution


class Schedule:
    def __init__(self, task: Task, symbiosis: bool) -> None:
        self._task, self._symbiosis, self._customers = task, symbiosis, task.instance.customer_count
        self._number = self._stage_number = 0
        self._stage = ""
        self._began = 0  # the iteration at which this campaign did
        self._horizon: float = task.stop.iterations or (math.inf if task.stop.seconds else task.stop.stall or 1)
        self._first_look: tuple[int, float] | None = None

    def observe(self, done: int) -> None:
        """Under a time limit, the pace so far tells how many iterations there will be."""
        stop, now = self._task.stop, self._task.clock()
        if not stop.seconds or not done:
            return
        if self._first_look is None:  # the first iteration also built the plans, so it says little
            self._first_look = done, now
        elif now > self._first_look[1]:
            pace = (done - self._first_look[0]) / (now - self._first_look[1])
            self._horizon = min(stop.iterations or math.inf, done + pace * (stop.seconds - now))

    def length_of(self, generation: Generation, done: int) -> int:
        start = generation.brief.done
        return max(done - start + 1, int(min(generation.length, self._horizon - start)))

    def next_generation(self, done: int) -> Generation:
        stop, customers = self._task.stop, self._customers
        if done >= self._horizon and not (stop.seconds or stop.iterations):
            self._began, self._horizon = done, 3 * done  # with no end in sight, ever longer campaigns
        budget = self._horizon - self._began
        used = (done - self._began) / budget
        self._number += 1
        key = key_of(self._task.seed, self._number)

        def generation(task, length, hot, cold, first_rank=0, ranks=1, margin=0.0, copies=1, rounds=0):
            length = max(1, length) if done + 1.5 * length < self._horizon else math.inf
            return Generation(Brief(key, done, task, first_rank, ranks, round(margin * ONE), copies), length, hot, cold, rounds)

        trial = max(min(budget / P['trials'], 30 * customers), min(budget / 30, customers / 2, 100), 1)
        long = min(budget * P['fin'], P['long'] * customers)
        if self._number == 1:
            return generation(FOUND, min(budget / 10, 3 * customers), P['hot'], P['tcold'], ranks=2)
        if not self._symbiosis:
            return generation(FOUND, long, P['hot'], P['cold'], ranks=1)
        stage = "explore" if used < P['explore'] else "race" if used < P['race'] else "finish"
        self._stage_number = self._stage_number + 1 if stage == self._stage else 0
        self._stage, number = stage, self._stage_number
        if stage == "explore":
            if number % P['every'] == P['every'] - 1:
                return generation(REFINE, 2 * trial, P['hot'], P['tcold'], number // P['every'] * WALKERS, 8, 0.04)
            return generation(EXPLORE, trial, P['thot'], P['tcold'], rounds=P['rounds'])
        if stage == "race":
            is_early = used < (P['explore'] + P['race']) / 2
            return generation(REFINE, long / (4 if is_early else 2), P['hot'], P['cold'], number * WALKERS * is_early, 8 if is_early else 4, 0.02)
        if P['cross'] and used > P['cstart']:
            return generation(CROSS, min(budget / 100, P['clen'] * customers), P['chot'], P['cold'], number * WALKERS, 6, 0.01, 6)
        return generation(REFINE, long, P['hot'], P['cold'], 0, 2 if not P['cross'] else 4, 0.005, 6)
