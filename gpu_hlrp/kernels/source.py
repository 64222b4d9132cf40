"""Marks the functions that back ends compile.

Kernel code allocates nothing, uses integers only, stays within int64 and has no negative index. It then
means the same as plain Python, under Numba and under CUDA.

A kernel is called as `kernel(item, tables, state, step)` for every item of a batch, in any order or all at once:
`tables` is read only, `state` is read and written, and `step` holds the integers that change between launches.
"""

from collections.abc import Callable
from typing import Any, TypeVar

Kernel = Callable[[int, Any, Any, Any], None]
F = TypeVar("F", bound=Callable[..., Any])

FUNCTIONS: list[Callable[..., Any]] = []
TEAM_KERNELS: set[Kernel] = set()


def device(function: F) -> F:
    """A function that kernels call."""
    FUNCTIONS.append(function)
    return function


def solo_kernel(kernel: F) -> F:
    """One thread does an item. It must not use `team`."""
    return device(kernel)


def team_kernel(kernel: F) -> F:
    """A team does an item: one thread on a CPU, a warp on a GPU."""
    TEAM_KERNELS.add(kernel)
    return device(kernel)
