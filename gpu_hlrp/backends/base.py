"""What a solver may ask of the hardware."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

import numpy as np

from .kernel import Kernel
from .machine import usable_memory
from .records import Table, like

T = TypeVar("T")

_CACHE_LINE = 64  # bytes
_LEAST_USE = 0.9  # of the threads, in a launch of equal items


class Launch(Protocol):
    def __call__(self, count: int, step: Any = ..., /) -> None:
        """Runs the kernel on items 0 to count - 1. It may return before the device has finished."""


def map_arrays(change: Callable[[Any], Any], tree: Any) -> Any:
    """Nested named tuples with every array changed."""
    if isinstance(tree, tuple):
        return like(tree, [map_arrays(change, part) for part in tree])
    if isinstance(tree, list):
        return [map_arrays(change, part) for part in tree]
    if isinstance(tree, Table):
        return Table(tree.layout, change(tree.words))
    return change(tree) if hasattr(tree, "shape") else tree


def aligned_zeros(xp: Any, shape: tuple[int, ...], kind: type) -> Any:
    """Begins with a cache line, as CuPy's arrays all do. A vector that straddles two takes twice as long to load."""
    if xp is not np:
        return xp.zeros(shape, kind)
    size = math.prod(shape) * np.dtype(kind).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    return memory[-memory.ctypes.data % _CACHE_LINE :][:size].view(kind).reshape(shape)


def bytes_in(tree: Any) -> int:
    sizes: dict[int, int] = {}
    map_arrays(lambda array: sizes.setdefault(id(array), array.nbytes), tree)
    return sum(sizes.values())


class Backend(ABC):
    name: str
    xp: Any = np  # the array library
    is_asynchronous = False
    teams = 1  # how many teams it takes to keep the hardware busy
    resident_teams = 0  # how many of any kernel a GPU runs at the same time
    team_width = 1  # how many items of a solo kernel take the place of one team
    longest_launch = 1 << 62  # roughly how many instructions a launch may take, one after another

    def __init__(self) -> None:
        self.description = self.name
        self.compile_seconds = 0.0
        self.load_seconds = 0.0  # with what was found in the cache
        self.report_compiling: Callable[[float | None], None] = lambda _share: None  # None once it is over

    @abstractmethod
    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        """Readies a kernel for these arrays. `step` is the default for launches, and fixes its type."""

    def load_kernels(self) -> None:  # noqa: B027
        """Compiles and loads those that are bound, so that no launch has to."""

    @property
    def host(self) -> "Backend":
        """For kernels of a few long items, over NumPy's arrays."""
        return self

    def islands_to_fill(self, teams_each: float, are_walkers: bool = False) -> int:
        """The fewest that leave hardly a thread idle. A GPU gets few walkers, for which speed counts most."""
        islands = math.ceil(_LEAST_USE * self.teams / teams_each)
        while (waves := islands * teams_each / self.teams) < _LEAST_USE * math.ceil(waves):
            islands += 1
        return islands

    def waves(self, teams: int) -> int:
        """How many turns so many teams take, where a watchdog times the whole launch."""
        return 1

    def steps_per_launch(self, teams: int, instructions_each: int) -> int:
        return max(1, self.longest_launch // (instructions_each * self.waves(teams)))

    def slices(self, count: int, teams: int, instructions_each: int) -> Iterator[tuple[int, int]]:
        """Cuts so many steps of each team into short launches. Yields how many are done, and how many to do."""
        most = self.steps_per_launch(teams, instructions_each)
        for done in range(0, count, most):
            yield done, min(most, count - done)

    def upload(self, tree: T) -> T:
        return tree

    def download(self, array: Any) -> np.ndarray:
        """A copy on the host, once all launches have finished."""
        return np.array(array)

    def memory(self) -> int:
        """How many bytes a batch may take: half of what there is."""
        return usable_memory() // 2

    def release(self) -> None:  # noqa: B027
        """Hands back the memory that is kept for later batches, so that another process can have it."""

    @contextmanager
    def active(self) -> Iterator[None]:
        """Surrounds all use of the back end."""
        yield
