"""What a run asks of a solver, and what it gives one."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Generic, NamedTuple

import numpy as np
from msgspec import Meta

from ..backends.base import Backend
from ..errors import HardwareError
from ..schema import Record
from .problem import DesignT, InstanceT
from .stopping import Progress, Stop

POLL_SECONDS = 0.1  # between looks at the clock, the best cost and Ctrl-C
_MOST_STRIDES = 8  # between polls, on a device that keeps up with the host

Population = Annotated[int, Meta(ge=2, le=10_000)]
Watch = Callable[[Progress], str | None]  # is told how far the search is, and answers with a reason to stop


@dataclass(frozen=True)
class Task(Generic[InstanceT, DesignT]):
    instance: InstanceT
    backend: Backend
    seed: int
    stop: Stop
    clock: Callable[[], float]  # the seconds that count against the limit
    start: DesignT | None
    interrupted: threading.Event = field(default_factory=threading.Event)

    def is_over(self) -> bool:
        """Lets a long iteration cut itself short."""
        return self.interrupted.is_set() or (self.stop.seconds is not None and self.clock() >= self.stop.seconds)


class Best(NamedTuple):
    iteration: int  # in which it was found
    cost: float  # to the precision of the integer tables
    feasible: bool


class Search(ABC, Generic[InstanceT, DesignT]):
    Settings: ClassVar[type[Record]]  # the types and ranges of the keys in the solver's YAML
    least_default_seconds = 1
    lower_bound: float | None = None  # on the cost of any feasible plan, if the solver proves one

    @abstractmethod
    def __init__(self, task: Task[InstanceT, DesignT], settings: Any) -> None: ...

    @classmethod
    def is_worth_a_card(cls, instance: InstanceT) -> bool:
        """Whether a GPU gives it better plans than the host's cores do in the same time."""
        return False

    @abstractmethod
    def run(self, watch: Watch) -> str:
        """Searches until `watch` gives a reason to stop or it has its own, and returns that."""

    @abstractmethod
    def design(self) -> DesignT:
        """The best plan so far."""

    def alternatives(self, best: DesignT) -> list[DesignT]:
        """The best feasible plans that it has found with other hubs than that one's."""
        return []

    def was_too_short(self) -> bool:
        """Whether it has done so little that its plan is likely to be several percent too dear."""
        return False

    @abstractmethod
    def evaluations(self) -> int:
        """How many whole plans and proposals it has priced."""


class Heuristic(Search[InstanceT, DesignT]):
    """A search whose iterations are launches on a back end."""

    _task: Task[InstanceT, DesignT]
    _scaled: Any  # the problem's integer tables, with `per_cost`
    _incumbents: Any  # rows with a `score` and the `iteration` that reached it, among which is the best so far
    _is_feasible: Callable[[int], bool]  # of a score
    _priced = 0  # plans, in launches that price one for each item
    _priced_on_device: Any = None  # counters, where only the kernels know how many they priced

    @abstractmethod
    def advance(self, done: int, count: int) -> None:
        """Runs iterations done + 1 to done + count, without waiting for the device."""

    def evaluations(self) -> int:
        counters = self._priced_on_device
        return self._priced + (0 if counters is None else int(self._task.backend.download(counters).sum()))

    def best(self) -> Best:
        score, iteration, _ = self._best_row()
        return Best(iteration, score / self._scaled.per_cost, self._is_feasible(score))

    def before_iterations(self, watch: Watch, now: float) -> str | None:
        """Tells `watch` of the plan that the search will begin with."""
        best = self.best()
        return watch(Progress(now, 0, 0, best.cost, best.feasible))

    def _best_row(self) -> tuple[int, int, int]:
        """The lowest score, the first iteration that reached it, and its row: one small read from the device."""
        backend = self._task.backend
        xp = backend.xp
        rows = self._incumbents
        first = xp.where(rows.score == rows.score.min(), rows.iteration, np.iinfo(np.int64).max)
        score, iteration, row = backend.download(xp.stack([rows.score.min(), first.min(), first.argmin()])).tolist()
        return score, iteration, row

    def run(self, watch: Watch) -> str:
        task = self._task
        stop = task.stop
        done = 0
        stride = strides = 1
        progress = Progress(0.0, 0, 0, 0.0, False)
        while True:
            before, first, last = task.clock(), done, done + stop.iterations_left(progress)
            for _ in range(strides):
                count = int(min(stride, last - done))
                self.advance(done, count)
                done += count
                if done == last or task.is_over():
                    break
            queued = task.clock()
            best = self.best()
            now = task.clock()
            progress = Progress(now, done, done - best.iteration, best.cost, best.feasible)
            if reason := watch(progress):
                return reason
            interval = min(POLL_SECONDS, stop.seconds - now) if stop.seconds else POLL_SECONDS
            stride = max(1, min(4 * stride, int((done - first) * interval / max(now - before, 1e-6))))
            # Only the device's backlog delays Ctrl-C. Where there is none, polling would just leave it idle.
            keeps_up = task.backend.is_asynchronous and _MOST_STRIDES * (now - queued) < now - before
            strides = _MOST_STRIDES if keeps_up and _MOST_STRIDES * (now - queued) < interval else 1


def islands_that_fit(backend: Backend, wanted: int | None, default: int, bytes_each: int) -> int:
    memory = backend.memory()
    if wanted is None:
        return max(1, min(default, memory // bytes_each))
    if wanted * bytes_each > 2 * memory:
        raise HardwareError(
            f"solver.islands: {wanted:,} need {wanted * bytes_each / 2**20:,.0f} MB, and only "
            f"{2 * memory // bytes_each:,} fit the memory of {backend.name}"
        )
    return wanted
