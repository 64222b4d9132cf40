"""What a solver may ask of the hardware."""

import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

import numpy as np

from .kernel import Kernel

T = TypeVar("T")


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

    def upload(self, tree: T) -> T:
        return tree

    def download(self, array: Any) -> np.ndarray:
        """A copy on the host, once all launches have finished."""
        return np.array(array)

    def memory(self) -> int:
        """How many bytes a batch may take: half of what there is."""
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2 if hasattr(os, "sysconf") else 4 << 30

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
