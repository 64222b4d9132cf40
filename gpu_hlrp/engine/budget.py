"""How many iterations a search that cools may plan on."""

import math
from typing import Any

from .search import Task


class Budget:
    def __init__(self, task: Task[Any, Any]) -> None:
        self._task = task
        self.began = 0  # the iteration at which the current cooling began
        self.horizon: float = task.stop.iterations or (math.inf if task.stop.seconds else task.stop.stall or 1)
        self._first_look: tuple[int, float] | None = None

    def observe(self, done: int) -> None:
        """Under a time limit, the pace so far tells how many iterations there will be."""
        stop = self._task.stop
        now = self._task.clock()
        if not stop.seconds or not done:
            return
        if self._first_look is None:  # the first iteration also built the plans, so it says little
            self._first_look = done, now
        elif now > self._first_look[1]:
            pace = (done - self._first_look[0]) / (now - self._first_look[1])
            self.horizon = min(stop.iterations or math.inf, done + max(1, pace * (stop.seconds - now)))

    def renew(self, done: int) -> None:
        """With no limit on time or iterations, the cooling starts again when it ends, each time for longer."""
        if done >= self.horizon and not (self._task.stop.seconds or self._task.stop.iterations):
            self.began = done
            self.horizon = 3 * done
