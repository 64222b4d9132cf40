"""Records with named fields, packed side by side in memory: `plan.nodes[stop].after`.

A subclass of `Record` names the fields. A `Layout` places them, and a `Table` holds some records of one layout.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import TYPE_CHECKING, Annotated, Any, Generic, NamedTuple, TypeVar, get_type_hints, overload

import numpy as np

Int32 = Annotated[int, np.int32]
Ints = Any  # an array of integers, whichever way a back end holds it

_LINE = 64  # bytes of a cache line
_SECTOR = 32  # bytes that a GPU reads at once. A record that nearly fills them is padded


class Record:
    """A field that is annotated `int`, `Int32` or with another record needs no more. `layout_of` is told the others."""


R = TypeVar("R", bound=Record)


class Array(NamedTuple):
    """A field of integers or of records. Kernels are compiled for a fixed shape, and look any other up."""

    element: Any
    shape: tuple[int, ...]
    is_fixed: bool


def fixed(element: Any, *shape: int) -> Array:
    return Array(element, shape, True)


def sized(element: Any, *shape: int) -> Array:
    """For a shape that depends on the instance."""
    return Array(element, shape, False)


@dataclass(frozen=True)
class Field:
    name: str
    element: Any  # a dtype or a layout; for a field that is read and written whole, a nested tuple of zeros
    shape: tuple[int, ...]
    offset: int  # in bytes
    is_fixed: bool = True
    classes: tuple[type, ...] = ()  # within a tuple, since named tuples of different classes compare as equal


@dataclass(frozen=True)
class Layout:
    kind: type
    fields: tuple[Field, ...]
    itemsize: int

    @cached_property
    def named(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}

    @property
    def sized_fields(self) -> list[Field]:
        return [field for field in self.fields if not field.is_fixed]

    def as_compiled(self) -> "Layout":
        """Without the sizes that kernels look up."""
        if not self.sized_fields:
            return self
        fields = (one if one.is_fixed else replace(one, shape=(0,) * len(one.shape), offset=0) for one in self.fields)
        return Layout(self.kind, tuple(fields), 0)


def layout_of(kind: type, **given: Array | tuple[Any, ...]) -> Layout:
    """Fixed fields come first, in their order, so that their offsets are constants."""
    arrays = {name: given.pop(name) if name in given else _scalar(hint) for name, hint in _hints(kind).items()}
    assert not given, given
    fields, end = [], 0
    for name, array in sorted(arrays.items(), key=lambda item: isinstance(item[1], Array) and not item[1].is_fixed):
        if isinstance(array, Array):
            element = _element(array.element)
            size, step = element.itemsize * math.prod(array.shape), math.gcd(element.itemsize, _SECTOR)
            field = Field(name, element, array.shape, _rounded(end, step if array.is_fixed else _LINE), array.is_fixed)
        else:
            size = 8 * len(list(leaves_of(array)))
            field = Field(name, array, (), _rounded(end, 8), classes=_classes_in(array))
        fields.append(field)
        end = field.offset + size
    # Threads write to neighbouring large records, which therefore share no cache line.
    if not all(field.is_fixed for field in fields):
        return Layout(kind, tuple(fields), _rounded(end, 2 * _LINE))
    return Layout(kind, tuple(fields), _rounded(end, _SECTOR if 3 * _SECTOR <= 4 * end <= 4 * _SECTOR else 8))


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind, include_extras=True)


def _scalar(hint: Any) -> Array:
    return fixed(np.int64 if hint is int else np.int32 if hint == Int32 else hint)


def _element(given: Any) -> Any:
    if isinstance(given, type) and issubclass(given, Record):
        return layout_of(given)
    return given if isinstance(given, Layout) else np.dtype(given)


def _rounded(size: int, step: int) -> int:
    return -(-size // step) * step


def _classes_in(tree: Any) -> tuple[type, ...]:
    return (type(tree), *(kind for part in tree for kind in _classes_in(part))) if isinstance(tree, tuple) else ()


def leaves_of(tree: Any) -> Iterator[Any]:
    if isinstance(tree, tuple):
        for part in tree:
            yield from leaves_of(part)
    else:
        yield tree


def like(model: tuple[Any, ...], parts: Any) -> Any:
    """A tuple of the model's own class."""
    return tuple.__new__(type(model), parts)


def filled(tree: Any, leaves: Iterator[Any]) -> Any:
    """The inverse of `leaves_of`."""
    return like(tree, [filled(part, leaves) for part in tree]) if isinstance(tree, tuple) else next(leaves)


@dataclass(frozen=True, eq=False)
class Table(Generic[R]):
    """Kernels index it. The host uses `column`."""

    layout: Layout
    words: Any  # int64 [record, word]

    @classmethod
    def blank(cls, xp: Any, layout: Layout, count: int) -> "Table[Any]":
        if xp is not np:
            return cls(layout, xp.zeros((count, layout.itemsize // 8), np.int64))
        words = np.zeros((count * layout.itemsize + _LINE) // 8, np.int64)  # NumPy does not align to a cache line
        first = -words.ctypes.data % _LINE // 8
        return cls(layout, words[first : first + count * layout.itemsize // 8].reshape(count, -1))

    def __len__(self) -> int:
        return len(self.words)

    if TYPE_CHECKING:  # what kernels see

        @overload
        def __getitem__(self, index: int | tuple[int, int]) -> R: ...
        @overload
        def __getitem__(self, index: slice) -> "Table[R]": ...
        def __getitem__(self, index: Any) -> Any: ...
        def __iter__(self) -> Iterator[R]: ...

    def column(self, name: str) -> Any:
        """[record, ...]: a view of one field of integers."""
        field = self.layout.named[name]
        first = field.offset // field.element.itemsize
        entries = self.words.view(field.element)[:, first : first + math.prod(field.shape)]
        return entries.reshape(len(self), *field.shape)
