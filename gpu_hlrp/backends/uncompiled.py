"""Lets kernel source run as plain Python."""

from typing import Any

import numpy as np

from .base import map_arrays


def with_python_integers(tree: Any) -> Any:
    """Views whose entries are Python integers. NumPy's own scalars would wrap where Numba widens to int64."""
    return map_arrays(_view, tree)


def _view(array: np.ndarray) -> Any:
    return array.data if array.ndim == 1 else _Table(array)


class _Table:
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
            return self._entries[index]
        except (NotImplementedError, TypeError):  # part of the table, not one entry
            return _view(self._array[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self._entries[index] = value
