"""Hands nested named tuples of arrays and integers to compiled code as a flat run of int64 words.

The arrays of a launch never change, so they are listed once, and any thread can read them without the GIL.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array


def words_of(tree: Any) -> Iterator[int]:
    if isinstance(tree, tuple):
        for part in tree:
            yield from words_of(part)
    elif isinstance(tree, np.ndarray):
        assert tree.flags.c_contiguous
        yield from (tree.ctypes.data, *tree.shape)
    else:
        yield tree


@intrinsic
def unpack(_typing: Any, pointer: Any) -> Any:
    """The inverse of `words_of`. The pointer's type says what the words stand for."""

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = builder.bitcast(arguments[0], context.get_value_type(types.CPointer(types.int64)))
        places = count()

        def word() -> Any:
            return builder.load(builder.gep(first, [context.get_constant(types.intp, next(places))]))

        def read(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [read(part) for part in kind])
            if not isinstance(kind, types.Array):
                return context.cast(builder, word(), types.int64, kind)
            array = context.make_array(kind)(context, builder)
            data = builder.inttoptr(word(), array.data.type)
            shape = [word() for _ in range(kind.ndim)]
            strides = [context.get_constant(types.intp, context.get_abi_sizeof(data.type.pointee))]
            for length in shape[:0:-1]:
                strides.insert(0, builder.mul(strides[0], length))
            return populate_array(array, data, shape, strides, strides[-1], meminfo=None)._getvalue()

        return read(pointer.dtype)

    return pointer.dtype(pointer), build
