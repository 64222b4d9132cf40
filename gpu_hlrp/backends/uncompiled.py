"""Lets kernel source run as plain Python."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from itertools import count
from operator import itemgetter
from struct import Struct
from typing import Any

import numpy as np

from .records import Field, Layout, Table, leaves_of, like


def with_python_integers(tree: Any) -> Any:
    """Views whose entries are Python integers. NumPy's own scalars would wrap where compiled code widens to int64."""
    if isinstance(tree, tuple):
        return like(tree, map(with_python_integers, tree))
    if isinstance(tree, Table):
        return _Records(tree.layout, tree.words.reshape(-1).view(np.uint8), (len(tree),))
    return _view(tree) if isinstance(tree, np.ndarray) else tree


def _view(array: np.ndarray) -> Any:
    return array.data if array.ndim == 1 else _Grid(array)


class _Grid:
    """A memoryview of several dimensions that can also give its rows."""

    __slots__ = ("_array", "_entries", "shape")

    def __init__(self, array: np.ndarray) -> None:
        self._array = array
        self._entries = array.data
        self.shape = array.shape

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        try:
            return self._entries[index] if type(index) is tuple else _view(self._array[index])
        except (NotImplementedError, TypeError):  # part of the grid, not one entry
            return _view(self._array[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._entries[index] = value


class _Records:
    """An array of records, each of which is made when it is first used."""

    def __init__(self, layout: Layout, content: np.ndarray, shape: tuple[int, ...]) -> None:
        self._layout, self._content, self.shape = layout, content, shape
        self._made: dict[Any, Any] = {}

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        if (found := self._made.get(index)) is None:
            found = self._made.setdefault(
                index, self[index[0]][index[1]] if type(index) is tuple else self._make(index)
            )
        return found

    def _make(self, index: int) -> Any:
        if not 0 <= index < len(self):
            raise IndexError(f"record {index} of {len(self)}")
        size = self._layout.itemsize * math.prod(self.shape[1:])
        return _records_in(self._layout, self._content[index * size : (index + 1) * size], self.shape[1:])


def _records_in(layout: Layout, content: np.ndarray, shape: tuple[int, ...]) -> Any:
    return _Records(layout, content, shape) if shape else _class_for(layout)(content)


class _Record:
    def __init__(self, content: np.ndarray) -> None:
        self.content, self.words, self.halves = content, content.data.cast("q"), content.data.cast("i")

    # A field's name serves as an index for the atomic operations.
    __getitem__, __setitem__ = object.__getattribute__, object.__setattr__


@cache
def _class_for(layout: Layout) -> type:
    return type(layout.kind.__name__, (_Record, layout.kind), {one.name: _accessor(one) for one in layout.fields})


def _accessor(field: Field) -> Any:
    element, word, half = field.element, field.offset // 8, field.offset // 4
    if isinstance(element, tuple):
        read, write = _reader(element, count(word)), Struct(f"{len(list(leaves_of(element)))}q").pack_into
        return property(
            lambda record: read(record.words),
            lambda record, value: write(record.words, field.offset, *leaves_of(value)),
        )
    if isinstance(element, Layout) or field.shape:
        part = slice(field.offset, field.offset + element.itemsize * math.prod(field.shape))
        if isinstance(element, Layout):
            return cached_property(lambda record: _records_in(element, record.content[part], field.shape))
        return cached_property(lambda record: _view(record.content[part].view(element).reshape(field.shape)))
    if element.itemsize == 4:
        return property(lambda record: record.halves[half], lambda record, to: record.halves.__setitem__(half, to))
    return property(lambda record: record.words[word], lambda record, to: record.words.__setitem__(word, to))


def _reader(model: Any, places: Iterator[int]) -> Callable[[Any], Any]:
    """What `filled` does, with the walk through the model done once."""
    if not isinstance(model, tuple):
        return itemgetter(next(places))
    parts, kind = [_reader(part, places) for part in model], type(model)
    return lambda words: tuple.__new__(kind, [part(words) for part in parts])
