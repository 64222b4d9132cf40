"""The functions that every target has: some of Python's own, and the atomic operations."""

import operator
from collections import namedtuple
from functools import partial, reduce
from typing import Any

from .. import team
from ..records import filled, leaves_of
from .arithmetic import Operator, chosen, combined, integer, is_flag, truth
from .code import INTEGER, Code, Primitive, TranslationError, Value
from .faults import Fault, guarded
from .kinds import OneShot, Reference, described, entries, is_tuple, number
from .memory import READ_ONLY, ArrayAt, Cell, Cells, ListAt, RecordAt, field_of, indexed
from .operators import applied


class Range(Reference, namedtuple("Range", "start stop step")):
    noun = "a range"


def _range(code: Code, /, *bounds: Any) -> Range:
    start, stop, step = map(number, {1: (0, *bounds, 1), 2: (*bounds, 1)}.get(len(bounds), bounds))
    start = combined(code, operator.add, start, 0) if is_flag(start) else start
    return Range(start, stop, guarded(code, step, operator.eq, 0, Fault.ZERO_STEP, instead=1))


def _length(_code: Code, items: Any, /) -> Any:
    if isinstance(items, ArrayAt | ListAt):
        return items.shape[0]
    if not is_tuple(items):
        raise TranslationError(f"kernels cannot take the length of {described(items)}")
    return len(items)


def _extreme(is_better: Operator, code: Code, /, *values: Any) -> Any:
    if not (choices := entries(code, values[0]) if len(values) == 1 else values):
        raise TranslationError("min and max need something to choose from")
    return reduce(lambda best, one: chosen(code, applied(code, is_better, one, best), one, best), choices)


def _folded(operation: Operator, first: Any, code: Code, values: Any, /) -> Any:
    terms = (truth(code, value) if isinstance(first, bool) else value for value in entries(code, values))
    return reduce(partial(applied, code, operation), terms, first)


def _zip(code: Code, /, *tuples: Any, strict: Any = False) -> OneShot:
    if isinstance(strict, Value):
        raise TranslationError("zip's strict must be a constant")
    return OneShot(tuple(zip(*(entries(code, one) for one in tuples), strict=bool(strict))), code.block)


def _lowest_bit(code: Code, bits: Any) -> Any:
    below = combined(code, operator.and_, combined(code, operator.sub, bits, 1), combined(code, operator.xor, bits, -1))
    return guarded(code, count_bits(code, below), operator.eq, 32, Fault.NO_LOW_BIT)


def count_bits(code: Code, bits: Any) -> Any:
    """Of the lowest 32."""
    return code.cast(
        "zext", code.call("i32", "llvm.ctpop.i32", code.cast("trunc", integer(code, bits), "i32")), INTEGER
    )


def _atomically(operation: str, code: Code, cells: Any, index: Any, value: Any) -> Any:
    def update(cell: Any, operand: Any) -> Any:
        if not isinstance(cell, Cell) or cell.dtype.itemsize != 8 or cell.region == READ_ONLY:
            raise TranslationError("an atomic operation needs an int64 of the state")
        operands = f"{cell.typed(code)[1]}, {integer(code, operand)}"
        return code.get(INTEGER, f"atomicrmw {operation} {operands} {code.target.atomic_order}")

    place = field_of(code, cells, index) if isinstance(cells, RecordAt) else indexed(code, cells, (index,))
    tree = place.cells if isinstance(place, Cells) else place
    return filled(tree, map(update, leaves_of(tree), leaves_of(value)))


_WRITERS: dict[Any, Any] = {
    range: _range,
    len: _length,
    min: partial(_extreme, operator.lt),
    max: partial(_extreme, operator.gt),
    abs: lambda code, value: _extreme(operator.gt, code, value, applied(code, operator.sub, 0, value)),
    int: lambda code, value: combined(code, operator.add, number(value), 0),
    sum: partial(_folded, operator.add, 0),
    any: partial(_folded, operator.or_, False),
    tuple: entries,
    zip: _zip,
    enumerate: lambda code, items: OneShot(tuple(enumerate(entries(code, items))), code.block),
    team.lowest_bit: _lowest_bit,
    team.add_atomically: partial(_atomically, "add"),
    team.lower_atomically: partial(_atomically, "min"),
}
BUILT_INS = {function: Primitive(write) for function, write in _WRITERS.items()}
