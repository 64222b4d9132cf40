"""Tells apart what a name can stand for, so that nothing is taken for the tuple that represents it here."""

from dataclasses import dataclass
from typing import Any, ClassVar

from .code import FLAG, INTEGER, Block, Code, TranslationError, Value


class Reference(tuple[Any, ...]):
    """Marks the tuples that stand for memory or for a range. Their constants, such as a stride, stay constants."""

    noun: ClassVar[str]

    def __bool__(self) -> bool:
        raise TranslationError(f"{self.noun} is neither true nor false; test its length, or for None")


@dataclass(eq=False)
class OneShot:
    """An iterator. Python's is empty after one use, so a second is refused, as is one in a loop that may repeat it."""

    noun: ClassVar[str] = "the result of zip or enumerate"
    items: tuple[Any, ...]
    usable_in: Block | None


def is_number(value: Any) -> bool:
    """An integer or a flag."""
    return value.type in (INTEGER, FLAG) if isinstance(value, Value) else isinstance(value, int)


def is_tuple(value: Any) -> bool:
    return isinstance(value, tuple) and not isinstance(value, Reference)


def number(value: Any) -> Any:
    if not is_number(value):
        raise TranslationError(f"expected an integer, not {described(value)}")
    return value


def entries(code: Code, items: Any) -> tuple[Any, ...]:
    """What iterating gives, where that is known while translating."""
    if isinstance(items, OneShot):
        if items.usable_in is not code.block:
            raise TranslationError(f"{items.noun} can be used only once, and before any branch; make a tuple of it")
        items.usable_in = None
        return items.items
    if not is_tuple(items):
        raise TranslationError(f"expected a tuple, not {described(items)}")
    return tuple(items)


def described(value: Any) -> str:
    if isinstance(value, Value):
        return {INTEGER: "an integer", FLAG: "a flag"}.get(value.type, "a vector")
    if isinstance(value, Reference | OneShot):
        return value.noun
    return f"a {type(value).__name__} of {len(value)}" if isinstance(value, tuple) else repr(value)
