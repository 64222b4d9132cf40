"""Operations on one word of an int64 array that no other thread can come between."""

from typing import Any

from numba import types
from numba.extending import intrinsic


def _on_a_word(result: Any, operands: int, operation: Any) -> tuple[Any, Any]:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return operation(builder, builder.gep(words, [arguments[1]]), *arguments[2:])

    return result(types.int64[::1], *[types.int64] * (1 + operands)), build


@intrinsic
def read(_typing: Any, words: Any, word: Any) -> Any:
    return _on_a_word(types.int64, 0, lambda builder, at: builder.load_atomic(at, "seq_cst", 8))


@intrinsic
def add(_typing: Any, words: Any, word: Any, amount: Any) -> Any:
    """Returns what was there before."""
    return _on_a_word(types.int64, 1, lambda builder, at, amount: builder.atomic_rmw("add", at, amount, "seq_cst"))


@intrinsic
def replace(_typing: Any, words: Any, word: Any, old: Any, new: Any) -> Any:
    """Returns whether the word still held `old`."""
    return _on_a_word(
        types.boolean, 2, lambda builder, at, *values: builder.extract_value(builder.cmpxchg(at, *values, "seq_cst"), 1)
    )
