"""Compiles a kernel into a C function that any thread can call on a stretch of items."""

import contextlib
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba import types
from numba.extending import overload

from .. import team
from ..digests import cache_name
from ..kernel import FUNCTIONS, Kernel
from . import atomics
from .inlining import register
from .vectors import stack_array
from .words import unpack

_PRIVATE_ROW = 256


def cached(function: Callable[..., None]) -> Any:
    # Nothing here allocates, so it needs no reference counts, whose atomic updates would make threads queue.
    dispatcher = numba.njit(nogil=True, _nrt=False, error_model="numpy")(function)
    with contextlib.suppress(RuntimeError):  # no folder can be written: compile in every process
        dispatcher.enable_caching()
    return dispatcher


def address_of(kernel: Kernel, arguments: tuple[Any, Any, Any]) -> int:
    """Of `void (words of the arguments, first item, end)`. The arguments are the step, the tables and the state."""
    signature = (types.CPointer(numba.typeof(arguments)), types.int64, types.int64)
    loop = _loop_of(kernel)
    loop.compile(signature)
    compiled = loop.overloads[signature]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name))


@cache
def _loop_of(kernel: Kernel) -> Any:
    for function in FUNCTIONS:
        register(function)

    def loop(words: Any, first: int, end: int) -> None:
        step, tables, state = unpack(words)
        for item in range(first, end):
            kernel(item, tables, state, step)

    loop.__qualname__ = cache_name(kernel)
    return cached(loop)


@overload(team.private_rows, target="cpu", inline="always")  # inlined, so that it is the caller's stack
def _private_rows() -> Any:
    return lambda: (stack_array(_PRIVATE_ROW), stack_array(_PRIVATE_ROW), stack_array(_PRIVATE_ROW))


_INLINED = {"target": "cpu", "strict": False, "jit_options": {"forceinline": True, "_nrt": False}}
overload(team.add_atomically, **_INLINED)(lambda *_: lambda cells, index, value: atomics.add(cells, index, value))
overload(team.lower_atomically, **_INLINED)(lambda *_: lambda cells, index, value: atomics.lower(cells, index, value))
overload(team.whole_root, **_INLINED)(lambda *_: lambda square: int(math.sqrt(square)))  # float64 is exact here
