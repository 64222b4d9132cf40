"""Marks the functions that back ends compile.

Kernel code allocates nothing, uses integers only, stays within int64, has no negative index or bound of a slice, and
shifts by 0 to 63. Where Python raises no error, it then means the same as plain Python and compiled. `translation` says
which parts of Python it may use, and refuses the rest. NUMBA_BOUNDSCHECK=1 catches what shows only as a kernel runs.

A kernel is called as `kernel(item, tables, state, step)` for every item of a batch, in any order or all at once:
`tables` is read only, `state` is read and written, and `step` holds the integers that change between launches.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

Kernel = Callable[[int, Any, Any, Any], None]
F = TypeVar("F", bound=Callable[..., Any])

NEVER = 1 << 62  # a cost or score above all others, with room left for a sum

WARP = 32  # lanes

FUNCTIONS: set[Callable[..., Any]] = set()
TEAM_KERNELS: set[Kernel] = set()


def device(function: F) -> F:
    """A function or method that kernels call."""
    FUNCTIONS.add(function)
    return function


def solo_kernel(kernel: F) -> F:
    """One thread does an item. It must not use `team`, unless it always runs on the host."""
    return device(kernel)


def team_kernel(kernel: F) -> F:
    """A team does an item: one thread on a CPU, a warp on a GPU."""
    TEAM_KERNELS.add(kernel)
    return device(kernel)


def twin_of(kernel: Kernel, backend: str) -> Any:
    """What replaces a kernel on one back end, or None. The `TWINS` of its package name a module for each back end."""
    package = import_module(kernel.__module__.rpartition(".")[0] or kernel.__module__)
    module = getattr(package, "TWINS", {}).get(backend)
    return module and import_module(module, package.__name__).TWINS.get(kernel)
