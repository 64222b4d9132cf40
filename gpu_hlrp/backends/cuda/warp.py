"""`team` for a warp, and the registration of all kernel source with numba.cuda."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import cuda
from numba.cuda.extending import overload

from .. import team
from ..kernel import FUNCTIONS
from ..rewriting import rewritten
from .entry import BLOCK, WARP

_ALL = 0xFFFFFFFF
_PRIVATE_ROW = 8
_FOR_A_WARP: dict[Any, Any] = {}


def _replaces(function: Any) -> Callable[[Any], Any]:
    return lambda body: _FOR_A_WARP.setdefault(function, body)


@_replaces(team.width)
def _width() -> int:
    return WARP


@_replaces(team.lane)
def _lane() -> int:
    return cuda.threadIdx.x & (WARP - 1)


@_replaces(team.lanes)
def _lanes(count: int) -> range:
    return range(np.int32(team.lane()), np.int32(count), np.int32(WARP))


@_replaces(team.sync)
def _sync() -> None:
    cuda.syncwarp(_ALL)


@_replaces(team.total)
def _total(value: int) -> Any:
    result = np.int64(value)
    for round_ in range(5):
        result += cuda.shfl_xor_sync(_ALL, result, 1 << round_)
    return result


@_replaces(team.least)
def _least(value: int) -> Any:
    result = np.int64(value)
    for round_ in range(5):
        result = min(result, cuda.shfl_xor_sync(_ALL, result, 1 << round_))
    return result


@_replaces(team.anyone)
def _anyone(flag: bool) -> bool:
    return cuda.ballot_sync(_ALL, flag) != 0


@_replaces(team.first)
def _first(flag: bool) -> Any:
    return np.int32(cuda.ffs(np.uint32(cuda.ballot_sync(_ALL, flag)))) - 1


@_replaces(team.tally)
def _tally(flag: bool) -> tuple[Any, Any]:
    flags = np.uint32(cuda.ballot_sync(_ALL, flag))
    return np.int64(cuda.popc(np.uint32(flags & cuda.lanemask_lt()))), np.int64(cuda.popc(flags))


@_replaces(team.lower_atomically)
@_replaces(team.lower)
def _lower(cells: Any, index: int, value: int) -> None:
    cuda.atomic.min(cells, index, value)


@_replaces(team.add_atomically)
def _add_atomically(cells: Any, index: int, value: int) -> Any:
    return cuda.atomic.add(cells, index, value)


@_replaces(team.whole_root)
def _whole_root(square: int) -> Any:
    root = np.int64(np.int32(math.sqrt(np.float32(square))))
    return root + (1 if (root + 1) * (root + 1) <= square else 0) - (1 if root * root > square else 0)


@_replaces(team.private_rows)
def _private_rows() -> Any:
    # A column for each thread: whichever words the lanes pick, each is in its own bank.
    words = cuda.shared.array((3, _PRIVATE_ROW, BLOCK), np.int32)
    thread = cuda.threadIdx.x & (BLOCK - 1)
    return words[0, :, thread], words[1, :, thread], words[2, :, thread]


def register_source() -> None:
    for function in (*FUNCTIONS, *_FOR_A_WARP):
        _register(function)


@cache
def _register(function: Any) -> None:
    body = _FOR_A_WARP.get(function, function)
    overload(function, strict=False, jit_options={"forceinline": True})(
        lambda *argument_types: rewritten(body, np.uint32, argument_types)
    )
