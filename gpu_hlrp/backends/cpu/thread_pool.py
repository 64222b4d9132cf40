"""Threads that share out a launch without the GIL. What they do is written as two kernels.

Waking a thread can take longer than a whole launch, so helpers spin on shared memory for a few milliseconds
after each, and offer their core to any other thread as they do.
"""

import ctypes
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..arguments import signature_of, words_of
from ..compilation import Request
from ..kernel import device, solo_kernel
from ..team import add_atomically
from ..translation.arithmetic import integer
from ..translation.code import Code, Primitive
from .atomics import read, replace
from .compiler import Loaded

# The words of the shared memory. Those that different threads write lie in different cache lines.
_FUNCTION, _ARGUMENTS, _COUNT, _WORKERS, _YIELD = range(5)
_LAUNCH = 16
_WORKING = 32  # how many threads are in the launch; 0 closes it
_FIRST_SLOT, _SLOT = 48, 16
_NEXT, _IS_AWAKE = 0, 1  # in a worker's slot
_MOST_SPINS = 20_000
_CHUNKS_EACH = 32


class ThreadPool:
    def __init__(self, threads: int, lead: Loaded, help_out: Loaded) -> None:
        """It is given the kernels of `REQUESTS`."""
        self._lead, self._help = lead, help_out
        self._helpers = ThreadPoolExecutor(max(1, threads - 1), "gpu-hlrp")
        board = np.zeros(_FIRST_SLOT + threads * _SLOT, np.int64)
        self._board, self._is_awake = board.data, board[_FIRST_SLOT + _IS_AWAKE :: _SLOT].data
        yield_core = (
            ctypes.CDLL("kernel32").SwitchToThread if sys.platform == "win32" else ctypes.CDLL(None).sched_yield
        )
        board[_YIELD] = ctypes.cast(yield_core, ctypes.c_void_p).value or 0
        self._words = np.fromiter(words_of(0, board), np.int64)
        self._address = self._words.ctypes.data

    def run(self, kernel: Loaded, arguments: int, count: int) -> None:
        """Calls a loaded kernel on stretches that cover range(count)."""
        board, workers = self._board, min(count, len(self._is_awake))
        if workers <= 1:
            kernel.run(arguments, 0, count)
            return
        board[_FUNCTION], board[_ARGUMENTS], board[_COUNT], board[_WORKERS] = kernel.address, arguments, count, workers
        for worker in range(1, workers):
            if not self._is_awake[worker]:
                self._is_awake[worker] = True
                self._helpers.submit(self._stay_awake, worker)
        self._lead.run(self._address, 0, 1)

    def _stay_awake(self, worker: int) -> None:
        """A method, so that the board outlives a helper that still spins."""
        self._help.run(self._address, worker, worker + 1)


@solo_kernel
def lead_launch(_item: int, _tables: None, board: np.ndarray, _step: int) -> None:
    count, workers = board[_COUNT], board[_WORKERS]
    for worker in range(workers):
        board[_FIRST_SLOT + worker * _SLOT + _NEXT] = worker * count // workers
    add_atomically(board, _WORKING, 1)
    add_atomically(board, _LAUNCH, 1)
    _work(board, 0)
    while read(board, _WORKING):
        _call(board[_YIELD], 0, 0, 0)


@solo_kernel
def help_launches(worker: int, _tables: None, board: np.ndarray, _step: int) -> None:
    spins, seen = 0, 0
    while spins < _MOST_SPINS:
        launch = read(board, _LAUNCH)
        if launch == seen:
            spins += 1
            _call(board[_YIELD], 0, 0, 0)
            continue
        working = read(board, _WORKING)
        if working:
            if not replace(board, _WORKING, working, working + 1):
                continue
            _work(board, worker)
        spins, seen = 0, launch
    board[_FIRST_SLOT + worker * _SLOT + _IS_AWAKE] = 0


@device
def _work(board: np.ndarray, own: int) -> None:
    """A thread does its own stretch first, which its cache still holds from the last launch, and then the others'."""
    count, workers = board[_COUNT], board[_WORKERS]
    chunk = 1 + count // (_CHUNKS_EACH * workers)
    for turn in range(workers):
        worker = (own + turn) % workers
        next_item, end = _FIRST_SLOT + worker * _SLOT + _NEXT, (worker + 1) * count // workers
        while read(board, next_item) < end:
            first = add_atomically(board, next_item, chunk)
            _call(board[_FUNCTION], board[_ARGUMENTS], first, min(first + chunk, end))
    add_atomically(board, _WORKING, -1)


@Primitive
def _call(code: Code, address: Any, *arguments: Any) -> None:
    """A C function of three words."""
    function = code.cast("inttoptr", address, "void (i64, i64, i64)*")
    code.do(f"call void {function.name}({', '.join(str(integer(code, one)) for one in arguments)})")


REQUESTS = [Request(kernel, signature_of(None, np.zeros(0, np.int64), 0)) for kernel in (lead_launch, help_launches)]
