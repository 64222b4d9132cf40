"""Sixteen int32 lanes as one Numba value, for loops that LLVM will not vectorise by itself.

These are LLVM's portable vectors: one AVX-512 register, two of AVX2, four of NEON.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16
RECORD = 8  # int32 fields

_I32 = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"Vector{bits}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.IntType(kind.bits), LANES))


_MASK = Vector(1)
_WORDS = Vector(32)
_SUMS = Vector(64)


def _shuffle(builder: Any, left: Any, right: Any, picks: Any) -> Any:
    picks = list(picks)
    return builder.shuffle_vector(left, right, ir.Constant(ir.VectorType(_I32, len(picks)), picks))


def _repeat(builder: Any, value: Any) -> Any:
    single = builder.insert_element(ir.Constant(ir.VectorType(value.type, 1), None), value, _I32(0))
    return _shuffle(builder, single, single, [0] * LANES)


def _address(context: Any, builder: Any, kind: Any, array: Any, offset: Any, width: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), ir.VectorType(_I32, width).as_pointer())


def _define(python_operator: Any, result: Vector, emit: Callable[..., Any]) -> None:
    @intrinsic
    def operation(_typing: Any, left: Any, right: Any) -> Any:
        return result(left, right), lambda _context, builder, _signature, arguments: emit(builder, *arguments)

    @overload(python_operator, target="cpu", strict=False, jit_options={"forceinline": True})
    def _for_vectors(left: Any, right: Any) -> Any:
        return (lambda left, right: operation(left, right)) if left == right == _WORDS else None


_define(operator.add, _WORDS, ir.IRBuilder.add)
_define(operator.sub, _WORDS, ir.IRBuilder.sub)
_define(operator.mul, _WORDS, ir.IRBuilder.mul)
_define(operator.and_, _WORDS, ir.IRBuilder.and_)
_define(operator.rshift, _WORDS, ir.IRBuilder.ashr)
_define(operator.eq, _MASK, lambda builder, left, right: builder.icmp_signed("==", left, right))
_define(operator.le, _MASK, lambda builder, left, right: builder.icmp_signed("<=", left, right))


@intrinsic
def every(_typing: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _WORDS(types.int32), lambda _context, builder, _signature, arguments: _repeat(builder, arguments[0])


@intrinsic
def where(_typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return _WORDS(_MASK, _WORDS, _WORDS), lambda _context, builder, _signature, arguments: builder.select(*arguments)


@intrinsic
def zero_sums(_typing: Any) -> Any:
    """Lanes of int64."""
    return _SUMS(), lambda context, *_: ir.Constant(context.get_value_type(_SUMS), None)


@intrinsic
def add_to(_typing: Any, sums: Any, words: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.add(arguments[0], builder.sext(arguments[1], arguments[0].type))

    return _SUMS(_SUMS, _WORDS), build


@intrinsic
def lane_of(_typing: Any, vector: Any, lane: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.sext(builder.extract_element(*arguments), ir.IntType(64))

    return types.int64(vector, types.int32), build


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of an int32 array."""

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        offset = builder.mul(arguments[1], arguments[1].type(LANES))
        return builder.load(_address(context, builder, array, arguments[0], offset, LANES), align=4)

    return _WORDS(array, types.intp), build


@intrinsic
def store(_typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        offset = builder.mul(arguments[1], arguments[1].type(LANES))
        builder.store(arguments[2], _address(context, builder, array, arguments[0], offset, LANES), align=4)
        return context.get_dummy_value()

    return types.none(array, types.intp, _WORDS), build


@intrinsic
def gather(_typing: Any, array: Any, offsets: Any) -> Any:
    """For each lane, the entry at its offset into a contiguous int32 array."""

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        words = arguments[1]
        addresses = builder.gep(data, [_I32(0)])
        # llvmlite's builder knows no vector of indices, though it prints one rightly.
        addresses.indices = [words]
        addresses.operands = [data, words]
        addresses.type = ir.VectorType(data.type, LANES)
        everywhere = ir.Constant(ir.VectorType(ir.IntType(1), LANES), [1] * LANES)
        operands = addresses, _I32(4), everywhere, words
        kind = ir.FunctionType(words.type, [operand.type for operand in operands])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.masked.gather.v16i32.v16p0"), operands
        )

    return _WORDS(array, _WORDS), build


@intrinsic
def gather_records(_typing: Any, array: Any, offsets: Any, index: Any) -> Any:
    """A vector for each field of the records that start at the offsets in vector number `index` of `offsets`.

    One wide load a lane and a transposition cost less than a single gather does.
    """

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        listed = context.make_array(offsets)(context, builder, arguments[1]).data
        listed = builder.gep(listed, [builder.mul(arguments[2], arguments[2].type(LANES))])
        records = []
        for lane in range(LANES):
            offset = builder.zext(builder.load(builder.gep(listed, [_I32(lane)])), ir.IntType(64))
            records.append(builder.load(_address(context, builder, array, arguments[0], offset, RECORD), align=2))
        rows = [_shuffle(builder, records[first], records[first + 1], range(LANES)) for first in range(0, LANES, 2)]
        for _ in range(3):  # each round sorts the words by one more bit of their field's number
            pairs = list(zip(rows[::2], rows[1::2], strict=True))
            rows = [_shuffle(builder, one, other, range(odd, 2 * LANES, 2)) for odd in (0, 1) for one, other in pairs]
        return cgutils.pack_array(builder, rows)

    return types.UniTuple(_WORDS, RECORD)(array, offsets, types.intp), build


@intrinsic(prefer_literal=True)
def stack_array(_typing: Any, length: Any) -> Any:
    """An uninitialised int32 array of constant length, which lives until the calling function returns."""
    kind = types.int32[::1]

    def build(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        array = context.make_array(kind)(context, builder)
        data = cgutils.alloca_once(builder, _I32, length.literal_value)
        data.align = 4 * LANES
        size, word = (context.get_constant(types.intp, number) for number in (length.literal_value, 4))
        context.populate_array(array, data=data, shape=[size], strides=[word], itemsize=word, meminfo=None)
        return array._getvalue()

    return kind(length), build
