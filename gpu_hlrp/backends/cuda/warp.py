"""`team` for a warp."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import team
from ..kernel import WARP, device
from ..translation.arithmetic import combined, flag, integer
from ..translation.built_ins import BUILT_INS, count_bits
from ..translation.code import FLAG, INTEGER, Code, Primitive, Value
from ..translation.memory import ArrayAt, moved
from .grid import BLOCK

# What replaces the functions of `team`.
FOR_A_THREAD: dict[Any, Any] = {}
FOR_A_WARP: dict[Any, Any] = {team.lower: BUILT_INS[team.lower_atomically], team.width: Primitive(lambda _code: WARP)}

_ALL_LANES = Value("i32", "-1")
_BUTTERFLY, _BALLOT = Value("i32", "3"), Value("i32", "3")  # the modes of a shuffle and of a vote
_PRIVATE_ROW = 8

_count_bits = Primitive(count_bits)


def _replaces(function: Any) -> Callable[[Any], Any]:
    return lambda body: FOR_A_WARP.setdefault(function, body)


def _replaces_in_all_kernels(function: Any) -> Callable[[Any], Any]:
    return lambda body: _replaces(function)(FOR_A_THREAD.setdefault(function, body))


def _narrow(code: Code, value: Any) -> Value:
    return code.cast("trunc", integer(code, value), "i32")


@Primitive
def _thread(code: Code, count: int) -> Any:
    """Its number among so many."""
    thread = code.cast("zext", code.call("i32", "llvm.nvvm.read.ptx.sreg.tid.x"), INTEGER)
    return combined(code, operator.and_, thread, count - 1)


@Primitive
def _across(code: Code, value: Any, distance: int) -> Any:
    """The value of the lane whose number differs from this one's in these bits."""
    halves = []
    for half in (value, combined(code, operator.rshift, value, 32)):
        operands = _ALL_LANES, _BUTTERFLY, *(_narrow(code, one) for one in (half, distance, WARP - 1))
        both = code.call("{i32, i1}", "llvm.nvvm.shfl.sync.i32", *operands)
        halves.append(code.cast("zext", code.get("i32", f"extractvalue {both}, 0"), INTEGER))
    return combined(code, operator.or_, halves[0], combined(code, operator.lshift, halves[1], 32))


@Primitive
def _ballot(code: Code, value: Any) -> Value:
    """A bit for the flag of each lane."""
    both = code.call(f"{{i32, {FLAG}}}", "llvm.nvvm.vote.sync", _ALL_LANES, _BALLOT, flag(code, value))
    return code.cast("zext", code.get("i32", f"extractvalue {both}, 0"), INTEGER)


@Primitive
def _rough_root(code: Code, square: Value) -> Value:
    root = code.call("float", "llvm.sqrt.f32", code.cast("sitofp", square, "float"))
    return code.cast("sext", code.cast("fptosi", root, "i32"), INTEGER)


@_replaces(team.sync)
@Primitive
def _sync(code: Code) -> None:
    code.call("void", "llvm.nvvm.bar.warp.sync", _ALL_LANES)


@_replaces(team.lane)
@device
def _lane() -> int:
    return _thread(WARP)


@_replaces(team.total)
@device
def _total(value: int) -> int:
    for distance in (1, 2, 4, 8, 16):
        value += _across(value, distance)
    return value


@_replaces(team.least)
@device
def _least(value: int) -> int:
    for distance in (1, 2, 4, 8, 16):
        value = min(value, _across(value, distance))
    return value


@_replaces(team.anyone)
@device
def _anyone(is_set: bool) -> bool:
    return _ballot(is_set) != 0


@_replaces(team.first)
@device
def _first(is_set: bool) -> int:
    flags = _ballot(is_set)
    return team.lowest_bit(flags) if flags else -1


@_replaces(team.tally)
@device
def _tally(is_set: bool) -> tuple[int, int]:
    flags = _ballot(is_set)
    return _count_bits(flags & (1 << team.lane()) - 1), _count_bits(flags)


@_replaces_in_all_kernels(team.whole_root)
@device
def _whole_root(square: int) -> int:
    root = _rough_root(square)
    return root + (1 if (root + 1) * (root + 1) <= square else 0) - (1 if root * root > square else 0)


@_replaces_in_all_kernels(team.private_rows)
@Primitive
def _private_rows(code: Code) -> tuple[ArrayAt, ...]:
    """In shared memory, with a column for each thread: whichever words the lanes pick, each is in its own bank."""
    row, shared = 4 * _PRIVATE_ROW * BLOCK, "i8 addrspace(3)*"
    code.module.define(f"@private_rows = internal addrspace(3) global [{3 * row} x i8] undef, align 4")
    words = code.cast("bitcast", Value(f"[{3 * row} x i8] addrspace(3)*", "@private_rows"), shared)
    own = moved(code, words, combined(code, operator.mul, _thread.write(code, BLOCK), 4))
    starts = (moved(code, own, number * row) for number in range(3))
    return tuple(ArrayAt(start, (_PRIVATE_ROW,), (4 * BLOCK,), np.dtype(np.int32), "int32", None) for start in starts)
