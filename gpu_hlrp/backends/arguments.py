"""Hands a kernel's tables and state over by one address: that of a flat run of int64 words, which never change.

A signature says what the words stand for. It is all that compiling needs to know of the arguments.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .records import Layout, Table

INTEGER, FLAG = "integer", "flag"
_NUMBERS = int, np.integer, np.bool_


@dataclass(frozen=True)
class ArrayType:
    """Its words are its address and its shape."""

    dtype: np.dtype[Any]
    axes: int


@dataclass(frozen=True)
class TableType:
    """Its words are its address, its length, a record's size, and the offset and shape of each sized field."""

    layout: Layout


@dataclass(frozen=True)
class TupleType:
    kind: type
    parts: tuple[Any, ...]


@dataclass(frozen=True)
class ListType:
    """Of read-only tuples that are all of one type. Its words are how far on the first of them lies, and its length."""

    element: TupleType


class Signature(NamedTuple):
    """In the order of their words."""

    step: Any
    state: Any
    tables: Any


def signature_of(tables: Any, state: Any, step: Any) -> Signature:
    return Signature(*map(_type_of, (step, state, tables)))


def _type_of(value: Any) -> Any:
    if isinstance(value, tuple):
        return TupleType(type(value), tuple(map(_type_of, value)))
    if isinstance(value, list):
        return ListType(_type_of(value[0]))
    if isinstance(value, Table):
        return TableType(value.layout.as_compiled())
    if isinstance(value, _NUMBERS):
        return FLAG if isinstance(value, (bool, np.bool_)) else INTEGER
    return None if value is None else ArrayType(value.dtype, value.ndim)


def word_count(kind: Any) -> int:
    match kind:
        case TupleType():
            return sum(map(word_count, kind.parts))
        case TableType():
            return 3 + sum(1 + len(field.shape) for field in kind.layout.sized_fields)
        case ArrayType():
            return 1 + kind.axes
        case ListType():
            return 2
    return 0 if kind is None else 1


def order_of(parts: tuple[Any, ...]) -> list[int]:
    """Nested tuples come last. So a kernel that does not look into an optional part is the same with it and without."""
    return sorted(
        range(len(parts)), key=lambda part: parts[part] is None or isinstance(parts[part], (tuple, TupleType))
    )


def words_of(*trees: Any) -> Iterator[int]:
    """The elements of lists follow all else, so that no other word's place depends on their number."""
    words = list(_own_words(trees))
    for place, elements in enumerate(words):
        if isinstance(elements, list):
            assert len({*map(_type_of, elements)}) == 1
            words[place] = len(words) - place
            words += _own_words(elements)
    return iter(words)


def _own_words(trees: Iterable[Any]) -> Iterator[Any]:
    for tree in trees:
        if isinstance(tree, tuple):
            yield from _own_words(map(tree.__getitem__, order_of(tree)))
        elif isinstance(tree, list):
            yield from (tree, len(tree))
        elif isinstance(tree, Table):
            yield from (_address_of(tree.words), len(tree), tree.layout.itemsize)
            for field in tree.layout.sized_fields:
                yield from (field.offset, *field.shape)
        elif isinstance(tree, _NUMBERS):
            yield int(tree)
        elif tree is not None:
            yield from (_address_of(tree), *tree.shape)


def _address_of(array: Any) -> int:
    assert array.flags.c_contiguous
    return int(array.ctypes.data if isinstance(array, np.ndarray) else array.data.ptr)
