"""Threads that share out a launch without the GIL.

Waking a thread can take longer than a whole launch, so helpers keep looking at a board for a few milliseconds
after each, and offer their core to any other thread between looks.
"""

import ctypes
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, register_jitable

from .compiler import cached

# The board. Words that different threads write lie in different cache lines.
_FUNCTION, _ARGUMENTS, _COUNT, _SEATS, _LAUNCH, _YIELD = range(6)
_WORKING = 16  # how many threads are in the launch; 0 closes it
_FIRST_SEAT, _SEAT = 32, 16
_NEXT, _IS_AWAKE = 0, 1  # in a seat
_PATIENCE = 20_000  # looks
_BITES_EACH = 32


class Crew:
    def __init__(self, threads: int) -> None:
        self._helpers = ThreadPoolExecutor(max(1, threads - 1), "gpu-hlrp")
        self._board = np.zeros(_FIRST_SEAT + threads * _SEAT, np.int64)
        self._is_awake = self._board[_FIRST_SEAT + _IS_AWAKE :: _SEAT].data
        give_way = ctypes.CDLL("kernel32").SwitchToThread if sys.platform == "win32" else ctypes.CDLL(None).sched_yield
        self._board[_YIELD] = ctypes.cast(give_way, ctypes.c_void_p).value or 0
        self._lead = _lead.compile((types.int64[::1], *[types.int64] * 4))
        self._help = _help.compile((types.int64[::1], types.int64))

    def run(self, function: int, arguments: int, count: int) -> None:
        """Calls the C function `function(arguments, first, end)` on stretches that cover range(count)."""
        seats = min(count, len(self._is_awake))
        for seat in range(1, seats):
            if not self._is_awake[seat]:
                self._is_awake[seat] = True
                self._helpers.submit(self._help, self._board, seat)
        self._lead(self._board, function, arguments, count, seats)


@cached
def _lead(board: np.ndarray, function: int, arguments: int, count: int, seats: int) -> None:
    if seats <= 1:
        _call(function, arguments, 0, count)
        return
    board[_FUNCTION], board[_ARGUMENTS], board[_COUNT], board[_SEATS] = function, arguments, count, seats
    for seat in range(seats):
        board[_FIRST_SEAT + seat * _SEAT + _NEXT] = seat * count // seats
    _add(board, _WORKING, 1)
    _add(board, _LAUNCH, 1)
    _work(board, 0)
    while _read(board, _WORKING):
        _call(board[_YIELD], 0, 0, 0)


@cached
def _help(board: np.ndarray, seat: int) -> None:
    looks = seen = 0
    while looks < _PATIENCE:
        launch = _read(board, _LAUNCH)
        if launch == seen:
            looks += 1
            _call(board[_YIELD], 0, 0, 0)
            continue
        working = _read(board, _WORKING)
        if working and not _replace(board, _WORKING, working, working + 1):
            continue
        if working:
            _work(board, seat)
        looks, seen = 0, launch
    board[_FIRST_SEAT + seat * _SEAT + _IS_AWAKE] = False


@register_jitable(_nrt=False)
def _work(board: np.ndarray, own_seat: int) -> None:
    """A thread does its own stretch first, which its cache still holds from the last launch, and then the others'."""
    count, seats = board[_COUNT], board[_SEATS]
    bite = 1 + count // (_BITES_EACH * seats)
    for turn in range(seats):
        seat = (own_seat + turn) % seats
        next_item, end = _FIRST_SEAT + seat * _SEAT + _NEXT, (seat + 1) * count // seats
        while _read(board, next_item) < end:
            first = _add(board, next_item, bite)
            _call(board[_FUNCTION], board[_ARGUMENTS], first, min(first + bite, end))
    _add(board, _WORKING, -1)


def _on_a_word(result: Any, operands: int, operation: Any) -> tuple[Any, Any]:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return operation(builder, builder.gep(words, [arguments[1]]), *arguments[2:])

    return result(types.int64[::1], *[types.int64] * (1 + operands)), build


@intrinsic
def _read(_typing: Any, board: Any, word: Any) -> Any:
    return _on_a_word(types.int64, 0, lambda builder, at: builder.load_atomic(at, "seq_cst", 8))


@intrinsic
def _add(_typing: Any, board: Any, word: Any, amount: Any) -> Any:
    """Returns what was there before."""
    return _on_a_word(types.int64, 1, lambda builder, at, amount: builder.atomic_rmw("add", at, amount, "seq_cst"))


@intrinsic
def _replace(_typing: Any, board: Any, word: Any, old: Any, new: Any) -> Any:
    """Returns whether the word still held `old`."""
    return _on_a_word(
        types.boolean, 2, lambda builder, at, *values: builder.extract_value(builder.cmpxchg(at, *values, "seq_cst"), 1)
    )


@intrinsic
def _call(_typing: Any, function: Any, arguments: Any, first: Any, end: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 3)
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.none(*[types.int64] * 4), build
