"""How `eea_plus` spends its budget: many short trials of hub sets, a race of the best, then long coolings."""

import math
import os
from typing import NamedTuple

from ..kernels.chance import key_of
from ..kernels.plus.guide import ONE
from ..kernels.plus.islands import CROSS, EXPLORE, FOUND, REFINE, WALKERS, Brief
from .search import Task

P = dict(
    explore=0.2,
    race=0.35,
    trials=300,
    hot=2.5,
    cold=0.02,
    thot=0.5,
    tcold=0.03,
    long=300,
    cross=1,
    chot=0.5,
    clen=30,
    cn=200,
    rounds=6,
    every=6,
    cstart=0.6,
    fin=0.125,
    crowd=10,
    region=1,
    slack=0,
    local=30,
    blind=30,
    small=10,
    rn=40,
    fn=20,
    cyc=8,
    last=0.25,
    fresh=16,
    removed=10,
    move=16,
    scan=256,
    longest=10,
    cr=7,
    cm=0.01,
)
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
            return Generation(
                Brief(key, done, task, first_rank, ranks, round(margin * ONE), copies), length, hot, cold, rounds
            )

        trial = max(min(budget / P["trials"], 30 * customers), min(budget / 30, customers / 2, 100), 1)
        long = min(budget * P["fin"], P["long"] * customers)
        if self._number == 1:
            return generation(FOUND, min(budget / 30, customers), P["hot"], P["tcold"], ranks=2)
        if not self._symbiosis:
            return generation(FOUND, long, P["hot"], P["cold"], ranks=1)
        stage = "explore" if used < P["explore"] else "race" if used < P["race"] else "finish"
        self._stage_number = self._stage_number + 1 if stage == self._stage else 0
        self._stage, number = stage, self._stage_number
        if stage == "explore":
            if number % P["every"] == P["every"] - 1:
                return generation(REFINE, 2 * trial, P["hot"], P["tcold"], number // P["every"] * WALKERS, 8, 0.04)
            return generation(
                EXPLORE,
                trial,
                P["thot"],
                P["tcold"],
                rounds=int(min(32, 2 + 40 * trial / (customers * (1 + self._task.instance.hub_count / 32)))),
            )
        if stage == "race":
            return generation(
                REFINE, min(budget / P["rn"], P["long"] * customers), P["hot"], P["cold"], number * WALKERS, 8, 0.02, 3
            )
        left = (1 - used) / (1 - P["race"])
        ranks, margin = 2 + round(7 * left), 0.003 + P["cm"] * left
        if number % P["cyc"] == 0 and left > P["last"]:
            return generation(
                REFINE,
                min(budget / P["fn"], P["long"] * customers),
                P["hot"],
                P["cold"],
                number * WALKERS,
                ranks,
                margin,
                P["cr"],
            )
        return generation(
            CROSS,
            min(budget / P["cn"], P["clen"] * customers),
            P["chot"],
            P["cold"],
            number * WALKERS,
            ranks,
            margin,
            P["cr"],
        )
