"""Threads that share out a launch without the GIL.

Waking a thread can take longer than a whole launch, so helpers spin on shared memory for a few milliseconds
after each, and offer their core to any other thread as they do.
"""

import contextlib
import ctypes
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic, register_jitable

from .atomics import add, read, replace

# The words of the shared memory. Those that different threads write lie in different cache lines.
_FUNCTION, _ARGUMENTS, _COUNT, _WORKERS, _LAUNCH, _YIELD = range(6)
_WORKING = 16  # how many threads are in the launch; 0 closes it
_FIRST_SLOT, _SLOT = 32, 16
_NEXT, _IS_AWAKE = 0, 1  # in a worker's slot
_MOST_SPINS = 20_000
_CHUNKS_EACH = 32


class ThreadPool:
    def __init__(self, threads: int) -> None:
        self._helpers = ThreadPoolExecutor(max(1, threads - 1), "gpu-hlrp")
        self._board = np.zeros(_FIRST_SLOT + threads * _SLOT, np.int64)
        self._is_awake = self._board[_FIRST_SLOT + _IS_AWAKE :: _SLOT].data
        yield_core = (
            ctypes.CDLL("kernel32").SwitchToThread if sys.platform == "win32" else ctypes.CDLL(None).sched_yield
        )
        self._board[_YIELD] = ctypes.cast(yield_core, ctypes.c_void_p).value or 0
        self._lead = _lead.compile((types.int64[::1], *[types.int64] * 4))
        self._help = _help.compile((types.int64[::1], types.int64))

    def run(self, function: int, arguments: int, count: int) -> None:
        """Calls the C function `function(arguments, first, end)` on stretches that cover range(count)."""
        workers = min(count, len(self._is_awake))
        for worker in range(1, workers):
            if not self._is_awake[worker]:
                self._is_awake[worker] = True
                self._helpers.submit(self._help, self._board, worker)
        self._lead(self._board, function, arguments, count, workers)


def _cached(function: Callable[..., None]) -> Any:
    # Nothing here allocates, so it needs no reference counts, whose atomic updates would make threads queue.
    dispatcher = njit(nogil=True, _nrt=False, error_model="numpy", boundscheck=False)(function)
    with contextlib.suppress(RuntimeError):  # no folder can be written: compile in every process
        dispatcher.enable_caching()
    return dispatcher


@_cached
def _lead(shared: np.ndarray, function: int, arguments: int, count: int, workers: int) -> None:
    if workers <= 1:
        _call(function, arguments, 0, count)
        return
    shared[_FUNCTION] = function
    shared[_ARGUMENTS] = arguments
    shared[_COUNT] = count
    shared[_WORKERS] = workers
    for worker in range(workers):
        shared[_FIRST_SLOT + worker * _SLOT + _NEXT] = worker * count // workers
    add(shared, _WORKING, 1)
    add(shared, _LAUNCH, 1)
    _work(shared, 0)
    while read(shared, _WORKING):
        _call(shared[_YIELD], 0, 0, 0)


@_cached
def _help(shared: np.ndarray, worker: int) -> None:
    spins = seen = 0
    while spins < _MOST_SPINS:
        launch = read(shared, _LAUNCH)
        if launch == seen:
            spins += 1
            _call(shared[_YIELD], 0, 0, 0)
            continue
        working = read(shared, _WORKING)
        if working and not replace(shared, _WORKING, working, working + 1):
            continue
        if working:
            _work(shared, worker)
        spins = 0
        seen = launch
    shared[_FIRST_SLOT + worker * _SLOT + _IS_AWAKE] = False


@register_jitable(_nrt=False)
def _work(shared: np.ndarray, own: int) -> None:
    """A thread does its own stretch first, which its cache still holds from the last launch, and then the others'."""
    count, workers = shared[_COUNT], shared[_WORKERS]
    chunk = 1 + count // (_CHUNKS_EACH * workers)
    for turn in range(workers):
        worker = (own + turn) % workers
        next_item, end = _FIRST_SLOT + worker * _SLOT + _NEXT, (worker + 1) * count // workers
        while read(shared, next_item) < end:
            first = add(shared, next_item, chunk)
            _call(shared[_FUNCTION], shared[_ARGUMENTS], first, min(first + chunk, end))
    add(shared, _WORKING, -1)


@intrinsic
def _call(_typing: Any, function: Any, arguments: Any, first: Any, end: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 3)
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.none(*[types.int64] * 4), build
