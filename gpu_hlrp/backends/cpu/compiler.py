"""Compiles a kernel into a loop that several threads can run at once."""

import contextlib
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from ...kernels import team
from ...kernels.source import FUNCTIONS, Kernel
from ..base import source_digest
from .inlining import register
from .vectors import stack_array

# Kernels allocate nothing, so they need no reference counts, whose atomic updates would make threads queue.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PRIVATE_ROW = 256


@cache
def worker(kernel: Kernel) -> Any:
    for function in FUNCTIONS:
        register(function)
    digest = source_digest()

    def work(claimed: np.ndarray, count: int, bite: int, tables: Any, state: Any, step: Any) -> None:
        digest  # noqa: B018 - Numba's cache key covers what a function closes over
        while True:
            first = _fetch_and_add(claimed, bite)
            if first >= count:
                return
            for item in range(first, min(first + bite, count)):
                kernel(item, tables, state, step)

    work.__qualname__ = f"{kernel.__module__}.{kernel.__name__}"  # names the cache file
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(work)
    with contextlib.suppress(RuntimeError):  # no folder can be written: compile in every process
        dispatcher.enable_caching()
    return dispatcher


@intrinsic
def _fetch_and_add(_typing: Any, counter: Any, amount: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", address, arguments[1], "monotonic")

    return types.int64(counter, types.int64), build


@overload(team.private_rows, target="cpu", inline="always")  # inlined, so that it is the caller's stack
def _private_rows() -> Any:
    return lambda: (stack_array(_PRIVATE_ROW), stack_array(_PRIVATE_ROW), stack_array(_PRIVATE_ROW))
