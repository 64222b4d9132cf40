"""What a solver may ask of the hardware."""

import math
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

import numpy as np

from .kernel import Kernel

T = TypeVar("T")

_LEAST_USE = 0.9  # of the threads, in a launch of equal items


class Launch(Protocol):
    def __call__(self, count: int, step: Any = ..., /) -> None:
        """Runs the kernel on items 0 to count - 1. It may return before the device has finished."""


def map_arrays(change: Callable[[Any], Any], tree: Any) -> Any:
    """Nested named tuples with every array changed."""
    if isinstance(tree, tuple):
        return tree._make(map_arrays(change, part) for part in tree)  # type: ignore[attr-defined]
    return change(tree) if hasattr(tree, "shape") else tree


def bytes_in(tree: Any) -> int:
    sizes: dict[int, int] = {}
    map_arrays(lambda array: sizes.setdefault(id(array), array.nbytes), tree)
    return sum(sizes.values())


class Backend(ABC):
    name: str
    xp: Any = np  # the array library
    is_asynchronous = False
    teams = 1  # how many teams it takes to keep the hardware busy
    team_width = 1  # how many items of a solo kernel take the place of one team
    longest_launch = 1 << 62  # roughly how many instructions one item of a launch may take

    def __init__(self) -> None:
        self.description = self.name
        self.compile_seconds = 0.0
        self.load_seconds = 0.0  # with what was found in the cache
        self._announce: Callable[[], None] | None = None

    def on_compilation(self, announce: Callable[[], None]) -> None:
        """Calls `announce` before the next kernel that is not in the cache is compiled."""
        self._announce = announce

    @abstractmethod
    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        """Readies a kernel for these arrays. `step` is the default for launches, and fixes its type."""

    def islands_to_fill(self, teams_each: float, is_heavy: bool = False) -> int:
        """The fewest that leave hardly a thread idle. A GPU holds fewer teams of a heavy kernel, for its registers."""
        islands = math.ceil(_LEAST_USE * self.teams / teams_each)
        while (waves := islands * teams_each / self.teams) < _LEAST_USE * math.ceil(waves):
            islands += 1
        return islands

    def slices(self, count: int, instructions_each: int) -> Iterator[tuple[int, int]]:
        """Cuts so many steps of each item into short launches. Yields how many are done, and how many to do."""
        most = max(1, self.longest_launch // instructions_each)
        for done in range(0, count, most):
            yield done, min(most, count - done)

    def upload(self, tree: T) -> T:
        return tree

    def download(self, array: Any) -> np.ndarray:
        """A copy on the host, once all launches have finished."""
        return np.array(array)

    def memory(self) -> int:
        """How many bytes a batch may take: half of what there is."""
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2 if hasattr(os, "sysconf") else 4 << 30

    def release(self) -> None:  # noqa: B027
        """Hands back the memory that is kept for later batches, so that another process can have it."""

    @contextmanager
    def active(self) -> Iterator[None]:
        """Surrounds all use of the back end."""
        yield

    @contextmanager
    def _timing_compilation(self, events: Any, kind: str) -> Iterator[None]:
        """Announces and times what Numba compiles, as opposed to what it finds in its cache."""
        started: list[float] = []

        class Listener(events.Listener):
            def on_start(_, event: Any) -> None:
                if not started:
                    started.append(time.perf_counter())
                announce = self._announce
                self._announce = None
                if announce:
                    announce()

            def on_end(_, event: Any) -> None:
                pass

        began = time.perf_counter()
        with events.install_listener(kind, Listener()):
            yield
        self.compile_seconds += time.perf_counter() - started[0] if started else 0
        self.load_seconds += time.perf_counter() - began
