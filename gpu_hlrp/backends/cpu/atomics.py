"""Operations on one word of an int64 array that no other thread can come between, beside those of `team`."""

from typing import Any

from ..translation.arithmetic import integer
from ..translation.code import FLAG, INTEGER, Code, Primitive, Value
from ..translation.memory import indexed


def _address(code: Code, words: Any, word: Any) -> Value:
    pointer: Value = indexed(code, words, (word,)).typed(code)[1]
    return pointer


@Primitive
def read(code: Code, words: Any, word: Any) -> Value:
    return code.get(INTEGER, f"load atomic {INTEGER}, {_address(code, words, word)} seq_cst, align 8")


@Primitive
def replace(code: Code, words: Any, word: Any, old: Any, new: Any) -> Value:
    """Returns whether the word still held `old`."""
    operands = f"{_address(code, words, word)}, {integer(code, old)}, {integer(code, new)}"
    both = code.get(f"{{{INTEGER}, {FLAG}}}", f"cmpxchg {operands} seq_cst seq_cst")
    return code.get(FLAG, f"extractvalue {both}, 1")
