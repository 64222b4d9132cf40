"""What the run loop asks of a solver, and what it gives one."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..backends.base import Backend
from ..errors import HardwareError
from ..model.instance import Instance
from ..model.plan import Design
from ..schema import Record
from .stopping import Stop


class Task(NamedTuple):
    instance: Instance
    backend: Backend
    seed: int
    stop: Stop
    clock: Callable[[], float]  # the seconds that count against the limit
    start: Design | None


class Best(NamedTuple):
    iteration: int  # in which it was found
    cost: float  # to the precision of the integer tables
    feasible: bool


class Search(ABC):
    Settings: ClassVar[type[Record]]  # the types and ranges of the keys in the solver's YAML
    evaluations = 0

    @abstractmethod
    def __init__(self, task: Task, settings: Any) -> None: ...

    @abstractmethod
    def advance(self, done: int, count: int) -> None:
        """Runs iterations done + 1 to done + count, without waiting for the device."""

    @abstractmethod
    def best(self) -> Best:
        """Reads one small record from the device."""

    @abstractmethod
    def design(self) -> Design:
        """The best plan so far."""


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


def lowest(backend: Backend, scores: Any, iterations: Any) -> tuple[int, int, int]:
    """The lowest score, the first iteration that reached it, and its index, reduced on the device."""
    xp = backend.xp
    first = xp.where(scores == scores.min(), iterations, np.iinfo(np.int64).max)
    score, iteration, index = backend.download(xp.stack([scores.min(), first.min(), first.argmin()])).tolist()
    return score, iteration, index
