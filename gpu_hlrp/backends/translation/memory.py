"""Arrays, records and tuples of them, as addresses. A field is loaded where it is named."""

import operator
from collections import namedtuple
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import arguments
from ..arguments import ArrayType, ListType, TableType, TupleType, order_of, word_count
from ..records import Layout, filled, leaves_of
from .arithmetic import chosen, combined, flag, integer, truth
from .code import FLAG, INTEGER, Code, TranslationError, Value
from .faults import Fault, guarded
from .kinds import Reference, number

READ_ONLY = "read only"  # in place of a region


class ArrayAt(Reference, namedtuple("ArrayAt", "pointer shape strides element region sizes")):
    """Accesses to different regions never meet, which lets LLVM keep more in registers.

    Strides are in bytes. `sizes` is the first word of a record's sized fields, if it has any.
    """

    noun = "an array"


class RecordAt(Reference, namedtuple("RecordAt", "pointer layout is_read_only sizes")):
    noun = "a record"


class TupleAt(Reference, namedtuple("TupleAt", "first type is_read_only base")):
    """Its words are counted from `base` if it is an element of a list, and otherwise from the kernel's first."""

    noun = "a named tuple of the kernel's arguments"


class ListAt(Reference, namedtuple("ListAt", "base shape element")):
    noun = "a list"


@dataclass(frozen=True)
class Cell:
    """Where an integer is stored."""

    pointer: Value
    dtype: np.dtype[Any]
    region: str

    def typed(self, code: Code) -> tuple[str, Value]:
        if not np.can_cast(self.dtype, np.int64):
            raise TranslationError(f"kernels cannot use an array of {self.dtype}, whose entries int64 does not hold")
        kind = f"i{8 * self.dtype.itemsize}"
        return kind, pointer_to(code, kind, self.pointer)

    def access(self, code: Code) -> str:
        metadata = code.module.metadata
        if self.region == READ_ONLY:
            return f"align {self.dtype.itemsize}, !invariant.load {metadata('')}"
        root = metadata('!"memory"')
        region = metadata(f'!"{self.region}", {root}')
        return f"align {self.dtype.itemsize}, !tbaa {metadata(f'{region}, {region}, i64 0')}"


def pointer_to(code: Code, kind: str, pointer: Value) -> Value:
    return code.cast("bitcast", pointer, pointer.type.replace("i8", kind, 1))


def moved(code: Code, pointer: Value, offset: Any) -> Value:
    return pointer if offset == 0 else code.get(pointer.type, f"getelementptr i8, {pointer}, {integer(code, offset)}")


def load(code: Code, place: Any) -> Any:
    """A place is a cell or a tuple of cells. Anything else is its own content."""
    if isinstance(place, Cell):
        kind, pointer = place.typed(code)
        value = code.get(kind, f"load {kind}, {pointer}, {place.access(code)}")
        if place.dtype.kind == "b":
            return code.get(FLAG, f"icmp ne {value}, 0")
        return code.cast("sext" if place.dtype.kind == "i" else "zext", value, INTEGER)
    return filled(place.cells, (load(code, cell) for cell in leaves_of(place.cells))) if type(place) is Cells else place


@dataclass(frozen=True)
class Cells:
    """Where a nested tuple of integers is stored."""

    cells: tuple[Any, ...]


def store(code: Code, place: Any, value: Any) -> None:
    if isinstance(place, Cells):
        for cell, leaf in zip(leaves_of(place.cells), leaves_of(value), strict=True):
            store(code, cell, leaf)
        return
    if not isinstance(place, Cell) or place.region == READ_ONLY:
        raise TranslationError("only the entries and fields of a kernel's state can be written")
    kind, pointer = place.typed(code)
    value = flag(code, value) if place.dtype.kind == "b" else _fitting(code, number(value), place.dtype)
    value = code.cast("trunc", integer(code, value), kind)
    code.do(f"store {value}, {pointer}, {place.access(code)}")


def _fitting(code: Code, value: Any, dtype: np.dtype[Any]) -> Any:
    if dtype.itemsize == 8:
        return value
    limits = np.iinfo(dtype)
    value = guarded(code, value, operator.lt, limits.min, Fault.NARROW_CELL)
    return guarded(code, value, operator.gt, limits.max, Fault.NARROW_CELL)


def words_pointer(code: Code) -> Value:
    return Value(code.target.pointer, "%words")


def word(code: Code, number: int, kind: str = INTEGER, base: Value | None = None) -> Value:
    """One of those that `arguments` lists. A length is its lower half."""
    if base:
        return code.get(kind, word_loader(code, number, kind, base))
    if code.target.loads_words_once:
        code.shared[value := Value(kind, f"%word.{number}")] = None
        return value
    code.shared[words_pointer(code)] = None
    return code.get(kind, word_loader(code, number, kind))


def word_loader(code: Code, number: int, kind: str, base: Value | None = None) -> str:
    pointer = pointer_to(code, kind, moved(code, base or words_pointer(code), 8 * number))
    return f"load {kind}, {pointer}, align 8, !invariant.load {code.module.metadata('')}"


def _length(code: Code, number: int, base: Value | None = None) -> Value:
    return code.cast("zext", word(code, number, "i32", base), INTEGER)


def array_at(code: Code, pointer: Value, shape: tuple[Any, ...], element: Any, region: str) -> ArrayAt:
    strides = [element.itemsize]
    for length in shape[:0:-1]:
        strides.insert(0, combined(code, operator.mul, strides[0], length))
    return ArrayAt(pointer, shape, tuple(strides), element, region, None)


def argument_at(code: Code, first: int, kind: Any, is_read_only: bool, base: Value | None = None) -> Any:
    """What the words from this one on stand for."""
    if isinstance(kind, TupleType):
        whole = TupleAt(first, kind, is_read_only, base)
        return whole if kind.kind is not tuple else tuple(part_of(code, whole, at) for at in range(len(kind.parts)))
    if isinstance(kind, ArrayType):
        shape = tuple(_length(code, first + 1 + axis, base) for axis in range(kind.axes))
        region = READ_ONLY if is_read_only else kind.dtype.name
        return array_at(code, word(code, first, code.target.pointer, base), shape, kind.dtype, region)
    if base and isinstance(kind, ListType | TableType):
        raise TranslationError("the elements of a list hold only arrays and integers")
    if isinstance(kind, ListType):
        code.shared[words_pointer(code)] = None
        offset = combined(code, operator.mul, combined(code, operator.add, word(code, first), first), 8)
        return ListAt(moved(code, words_pointer(code), offset), (_length(code, first + 1),), kind.element)
    if isinstance(kind, TableType):
        pointer, length = word(code, first, code.target.pointer), _length(code, first + 1)
        stride, region = kind.layout.itemsize or word(code, first + 2), READ_ONLY if is_read_only else ""
        return ArrayAt(
            pointer, (length,), (stride,), kind.layout, region, first + 3 if kind.layout.sized_fields else None
        )
    value = kind and word(code, first, INTEGER, base)
    return truth(code, value) if kind == arguments.FLAG else value


def element_of(code: Code, elements: ListAt, index: Any) -> Any:
    index = inside(code, index, elements.shape[0])
    offset = combined(code, operator.mul, index, 8 * word_count(elements.element))
    return argument_at(code, 0, elements.element, True, moved(code, elements.base, offset))


def part_of(code: Code, whole: TupleAt, number: int) -> Any:
    parts, order = whole.type.parts, order_of(whole.type.parts)
    first = whole.first + sum(word_count(parts[earlier]) for earlier in order[: order.index(number)])
    return argument_at(code, first, parts[number], whole.is_read_only, whole.base)


def field_of(code: Code, record: RecordAt, name: str) -> Any:
    """Its place."""
    field, kind = record.layout.named[name], record.layout.kind
    region = READ_ONLY if record.is_read_only else f"{kind.__name__}.{name}"
    offset, shape = field.offset, field.shape
    if not field.is_fixed:
        sized = record.layout.sized_fields
        first = record.sizes + sum(1 + len(earlier.shape) for earlier in sized[: sized.index(field)])
        offset, shape = word(code, first), tuple(_length(code, first + 1 + axis) for axis in range(len(shape)))
    pointer = moved(code, record.pointer, offset)
    if isinstance(field.element, tuple):
        places = range(0, 8 * len(list(leaves_of(field.element))), 8)
        return Cells(filled(field.element, (Cell(moved(code, pointer, at), np.dtype("i8"), region) for at in places)))
    return indexed(code, array_at(code, pointer, shape, field.element, region), ())


def indexed(code: Code, array: ArrayAt, indices: tuple[Any, ...]) -> Any:
    """The place of an entry, or the part of the array that is left."""
    pointer, shape, strides = array.pointer, [], []
    if len(indices) > len(array.shape):
        raise TranslationError(f"{len(indices)} indices for {len(array.shape)} axes")
    for index, length, stride in zip(indices, array.shape, array.strides, strict=False):
        if isinstance(index, slice):
            first = 0 if index.start is None else _bound(code, index.start)
            end = length if index.stop is None else _least(code, _bound(code, index.stop), length)
            shape.append(combined(code, operator.sub, end, _least(code, first, end)))
            strides.append(stride)
            if code.target.checks_bounds:  # an index into an empty slice gives way to 0, which must be safe to read
                first = chosen(code, combined(code, operator.lt, first, length), first, 0)
        else:
            first = inside(code, index, length)
        if code.target.has_narrow_indices and isinstance(first, Value):
            first = combined(code, operator.and_, first, 0xFFFFFFFF)
        pointer = moved(code, pointer, combined(code, operator.mul, first, stride))
    if shape := [*shape, *array.shape[len(indices) :]]:
        strides += array.strides[len(indices) :]
        return array._replace(pointer=pointer, shape=tuple(shape), strides=tuple(strides))
    if isinstance(array.element, Layout):
        return RecordAt(pointer, array.element, array.region == READ_ONLY, array.sizes)
    return Cell(pointer, array.element, array.region)


def _least(code: Code, one: Any, other: Any) -> Any:
    return chosen(code, combined(code, operator.lt, one, other), one, other)


def _bound(code: Code, bound: Any) -> Any:
    return guarded(code, number(bound), operator.lt, 0, Fault.NEGATIVE_BOUND)


def inside(code: Code, index: Any, length: Any) -> Any:
    index = guarded(code, number(index), operator.lt, 0, Fault.NEGATIVE_INDEX)
    return guarded(code, index, operator.ge, length, Fault.LARGE_INDEX)
