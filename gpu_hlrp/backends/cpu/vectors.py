"""Sixteen int32 lanes as one value, for loops that LLVM will not vectorise by itself.

These are LLVM's portable vectors: one AVX-512 register, two of AVX2, four of NEON. Python's operators work on them.
"""

import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..kernel import device
from ..translation.arithmetic import combined, integer
from ..translation.code import INTEGER, Code, Primitive, Value
from ..translation.memory import ArrayAt, array_at, indexed, moved, pointer_to
from ..translation.memory import load as load_entry

LANES = 16
HALF_LANES = 2 * LANES  # of uint16
RECORD = 4  # int32 fields

_WORDS, _RECORD = f"<{LANES} x i32>", f"<{RECORD} x i32>"
_HALVES = f"<{HALF_LANES} x i16>"


class Block(NamedTuple):
    """The step of a kernel's twin. An item of the twin is a block of up to LANES of the kernel's."""

    items: int
    blocks: int
    step: int  # the kernel's


@device
def items_of(block: Block, number: int) -> tuple[int, int]:
    """The first, and the end."""
    return number * block.items // block.blocks, (number + 1) * block.items // block.blocks


def _shuffle(code: Code, left: Value, right: Value, picks: Sequence[int]) -> Value:
    kind = f"<{len(picks)} x i32>"
    return code.get(kind, f"shufflevector {left}, {right}, {kind} <{', '.join(f'i32 {one}' for one in picks)}>")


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
def lane_of(code: Code, vector: Value, lane: Any) -> Value:
    return code.cast("sext", code.get("i32", f"extractelement {vector}, {integer(code, lane)}"), INTEGER)


@Primitive
def load(code: Code, array: ArrayAt, index: Any) -> Value:
    """Vector number `index` of an int32 array."""
    return code.get(_WORDS, f"load {_WORDS}, {_vector_in(code, array, index)}, align 4")


@Primitive
def store(code: Code, array: ArrayAt, index: Any, vector: Value) -> None:
    code.do(f"store {vector}, {_vector_in(code, array, index)}, align 4")


@Primitive
def gather(code: Code, array: ArrayAt, offsets: ArrayAt, index: Any) -> Value:
    """The entries of a contiguous int32 array at the offsets in vector number `index` of `offsets`.

    Plain loads, since the instruction for this takes three times as long on AMD's cores.
    """
    vector, first = Value(_WORDS, "undef"), combined(code, operator.mul, index, LANES)
    for lane in range(LANES):
        offset = load_entry(code, indexed(code, offsets, (combined(code, operator.add, first, lane),)))
        address = _address(code, array, combined(code, operator.and_, offset, 0xFFFFFFFF), "i32")
        entry = code.get("i32", f"load i32, {address}, align 4")
        vector = code.get(_WORDS, f"insertelement {vector}, {entry}, i32 {lane}")
    return vector


@Primitive
def word_at(code: Code, array: ArrayAt, offset: Any) -> Value:
    """Of a contiguous int32 array, whatever its shape."""
    return code.cast("sext", code.get("i32", f"load i32, {_address(code, array, offset, 'i32')}, align 4"), INTEGER)


@Primitive
def records_at(code: Code, array: ArrayAt, offsets: tuple[Any, ...]) -> Value:
    """Four records of four fields, one after the other."""
    addresses = (_address(code, array, offset, _RECORD) for offset in offsets)
    return _joined(code, [code.get(_RECORD, f"load {_RECORD}, {address}, align 2") for address in addresses])


@Primitive
def store_records(code: Code, array: ArrayAt, offsets: tuple[Any, ...], records: Value) -> None:
    for number, offset in enumerate(offsets):
        record = _shuffle(code, records, records, range(RECORD * number, RECORD * (number + 1)))
        code.do(f"store {record}, {_address(code, array, offset, _RECORD)}, align 4")


@Primitive
def with_field(code: Code, records: Value, field: int, others: Value, theirs: int) -> Value:
    """Each record takes a field of the one in the same place among the others."""
    picks = [LANES + lane - field + theirs if lane % RECORD == field else lane for lane in range(LANES)]
    return _shuffle(code, records, others, picks)


@Primitive
def by_field(code: Code, quarters: tuple[Value, ...]) -> tuple[Value, ...]:
    """A vector for each field of 16 records. Quarter q has those of the lanes q, q + 4, q + 8 and q + 12.

    No word leaves its group of four lanes in this, which suits narrow vectors too.
    """
    for _ in range(2):
        quarters = tuple(
            _interleaved(code, quarters[one], quarters[one + 2], half) for one in (0, 1) for half in (0, 2)
        )
    return quarters


def _joined(code: Code, records: list[Value]) -> Value:
    pairs = [_shuffle(code, one, other, range(2 * RECORD)) for one, other in (records[:2], records[2:])]
    return _shuffle(code, pairs[0], pairs[1], range(LANES))


def _interleaved(code: Code, one: Value, other: Value, half: int) -> Value:
    """The first or the second two words of each four."""
    picks = [four + half + word + source for four in range(0, LANES, 4) for word in (0, 1) for source in (0, LANES)]
    return _shuffle(code, one, other, picks)


@Primitive
def lower_halves(code: Code, cells: ArrayAt, values: ArrayAt, first: Any, bits: Any) -> None:
    """Lowers HALF_LANES cells of uint16 from the first on, each to its value with these bits set."""
    target, source = _address(code, cells, first, _HALVES), _address(code, values, first, _HALVES)
    old, new = (code.get(_HALVES, f"load {_HALVES}, {address}, align 2") for address in (target, source))
    half = code.get(_HALVES, f"insertelement {_HALVES} undef, {code.cast('trunc', integer(code, bits), 'i16')}, i32 0")
    halves = code.get(_HALVES, f"shufflevector {half}, {half}, <{HALF_LANES} x i32> zeroinitializer")
    new = code.get(_HALVES, f"or {new}, {halves.name}")
    code.do(f"store {code.call(_HALVES, f'llvm.umin.v{HALF_LANES}i16', old, new)}, {target}, align 2")


def _on_the_stack(code: Code, length: int, element: np.dtype) -> ArrayAt:
    pointer = code.new_value(code.target.pointer)
    code.entry.lines.insert(0, f"{pointer.name} = alloca i8, i32 {element.itemsize * length}, align {4 * LANES}")
    return array_at(code, pointer, (length,), element, element.name)


@Primitive
def stack_array(code: Code, length: int) -> ArrayAt:
    """An uninitialised int32 array of constant length, which lives until the calling function returns."""
    return _on_the_stack(code, length, np.dtype(np.int32))


@Primitive
def stack_halves(code: Code, length: int) -> ArrayAt:
    """The same of uint16."""
    return _on_the_stack(code, length, np.dtype(np.uint16))
