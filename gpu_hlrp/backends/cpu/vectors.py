"""Sixteen int32 lanes as one value, for loops that LLVM will not vectorise by itself.

These are LLVM's portable vectors: one AVX-512 register, two of AVX2, four of NEON. Python's operators work on them.
"""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..translation.arithmetic import combined, integer
from ..translation.code import INTEGER, Code, Primitive, Value
from ..translation.memory import ArrayAt, array_at, indexed, moved, pointer_to
from ..translation.memory import load as load_entry

LANES = 16
RECORD = 8  # int32 fields

_WORDS, _SUMS, _RECORD = f"<{LANES} x i32>", f"<{LANES} x i64>", f"<{RECORD} x i32>"


def _shuffle(code: Code, left: Value, right: Value, picks: Iterable[int]) -> Value:
    return code.get(_WORDS, f"shufflevector {left}, {right}, {_WORDS} <{', '.join(f'i32 {one}' for one in picks)}>")


def _address(code: Code, array: ArrayAt, offset: Any, kind: str) -> Value:
    return pointer_to(
        code, kind, moved(code, array.pointer, combined(code, operator.mul, offset, array.element.itemsize))
    )


def _vector_in(code: Code, array: ArrayAt, index: Any) -> Value:
    return _address(code, array, combined(code, operator.mul, index, LANES), _WORDS)


@Primitive
def every(code: Code, value: Any) -> Value:
    """`value` in every lane."""
    word = code.cast("trunc", integer(code, value), "i32")
    first = code.get(_WORDS, f"insertelement {_WORDS} undef, {word}, i32 0")
    return _shuffle(code, first, first, [0] * LANES)


@Primitive
def where(code: Code, mask: Value, chosen: Value, other: Value) -> Value:
    return code.get(_WORDS, f"select {mask}, {chosen}, {other}")


@Primitive
def zero_sums(_code: Code) -> Value:
    """Lanes of int64."""
    return Value(_SUMS, "zeroinitializer")


@Primitive
def add_to(code: Code, sums: Value, words: Value) -> Any:
    return combined(code, operator.add, sums, code.cast("sext", words, _SUMS))


@Primitive
def lane_of(code: Code, vector: Value, lane: Any) -> Value:
    entry = code.get("i32" if vector.type == _WORDS else INTEGER, f"extractelement {vector}, {integer(code, lane)}")
    return code.cast("sext", entry, INTEGER)


@Primitive
def load(code: Code, array: ArrayAt, index: Any) -> Value:
    """Vector number `index` of an int32 array."""
    return code.get(_WORDS, f"load {_WORDS}, {_vector_in(code, array, index)}, align 4")


@Primitive
def store(code: Code, array: ArrayAt, index: Any, vector: Value) -> None:
    code.do(f"store {vector}, {_vector_in(code, array, index)}, align 4")


@Primitive
def gather(code: Code, array: ArrayAt, offsets: Value) -> Value:
    """For each lane, the entry at its offset into a contiguous int32 array."""
    addresses = code.get(f"<{LANES} x i32*>", f"getelementptr i32, {pointer_to(code, 'i32', array.pointer)}, {offsets}")
    everywhere = Value(f"<{LANES} x i1>", f"<{', '.join(['i1 true'] * LANES)}>")
    return code.call(
        _WORDS, f"llvm.masked.gather.v{LANES}i32.v{LANES}p0", addresses, Value("i32", "4"), everywhere, offsets
    )


@Primitive
def gather_records(code: Code, array: ArrayAt, offsets: ArrayAt, index: Any) -> tuple[Value, ...]:
    """A vector for each field of the records that start at the offsets in vector number `index` of `offsets`.

    One wide load a lane and a transposition cost less than a single gather does.
    """
    first, records = combined(code, operator.mul, index, LANES), []
    for lane in range(LANES):
        offset = load_entry(code, indexed(code, offsets, (combined(code, operator.add, first, lane),)))
        address = _address(code, array, combined(code, operator.and_, offset, 0xFFFFFFFF), _RECORD)
        records.append(code.get(_RECORD, f"load {_RECORD}, {address}, align 2"))
    rows = [_shuffle(code, records[first], records[first + 1], range(LANES)) for first in range(0, LANES, 2)]
    for _ in range(3):  # each round sorts the words by one more bit of their field's number
        pairs = list(zip(rows[::2], rows[1::2], strict=True))
        rows = [_shuffle(code, one, other, range(odd, 2 * LANES, 2)) for odd in (0, 1) for one, other in pairs]
    return tuple(rows)


@Primitive
def stack_array(code: Code, length: int) -> ArrayAt:
    """An uninitialised int32 array of constant length, which lives until the calling function returns."""
    pointer = code.new_value(code.target.pointer)
    code.entry.lines.insert(0, f"{pointer.name} = alloca i8, i32 {4 * length}, align {4 * LANES}")
    return array_at(code, pointer, (length,), np.dtype(np.int32), "int32")
