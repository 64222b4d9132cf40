"""Python's operators on 64-bit integers, flags and vectors. Two constants give a constant.

Nothing is checked here, which suits addresses. What a kernel's source asks for goes through `operators`.
"""

import operator
from collections.abc import Callable
from typing import Any

from .code import FLAG, INTEGER, Code, TranslationError, Value
from .kinds import described, number

Operator = Callable[[Any, Any], Any]

_BITWISE = {operator.and_: "and", operator.or_: "or", operator.xor: "xor"}
_INSTRUCTIONS = _BITWISE | {
    operator.add: "add nsw",
    operator.sub: "sub nsw",
    operator.mul: "mul nsw",
    operator.lshift: "shl",
    operator.rshift: "ashr",
}
_CONDITIONS = {
    operator.eq: "eq",
    operator.ne: "ne",
    operator.lt: "slt",
    operator.le: "sle",
    operator.gt: "sgt",
    operator.ge: "sge",
}


def is_flag(value: Any) -> bool:
    return value.type == FLAG if isinstance(value, Value) else isinstance(value, bool)


def integer(code: Code, value: Any) -> Value:
    """A vector stays as it is."""
    if isinstance(value, Value):
        return code.cast("zext", value, INTEGER) if value.type == FLAG else value
    if not isinstance(value, int) or not -(1 << 63) <= value < 1 << 63:
        raise TranslationError(f"expected an integer of 64 bits, not {described(value)}")
    return Value(INTEGER, str(int(value)))


def truth(code: Code, value: Any) -> Value | bool:
    if not isinstance(value, Value):
        return bool(value)
    return value if value.type == FLAG else code.get(FLAG, f"icmp ne {number(value)}, 0")


def flag(code: Code, value: Any) -> Value:
    known = truth(code, value)
    return known if isinstance(known, Value) else Value(FLAG, str(known).lower())


def negation(code: Code, value: Any) -> Any:
    return combined(code, operator.xor, truth(code, value), True)


def combined(code: Code, operation: Operator, left: Any, right: Any) -> Any:
    if not isinstance(left, Value) and not isinstance(right, Value):
        return operation(left, right)
    if operation in _BITWISE and is_flag(left) and is_flag(right):
        return code.get(FLAG, f"{_BITWISE[operation]} {flag(code, left)}, {flag(code, right).name}")
    if operation in (operator.floordiv, operator.mod):
        return _divided(code, left, right)[operation is operator.mod]
    left, right = integer(code, left), integer(code, right)
    if operation in _CONDITIONS:
        kind = FLAG if left.type == INTEGER else left.type.replace("i32", FLAG)
        return code.get(kind, f"icmp {_CONDITIONS[operation]} {left}, {right.name}")
    instruction = _INSTRUCTIONS[operation]
    # A vector's idle lanes may overflow.
    return code.get(
        left.type, f"{instruction if left.type == INTEGER else instruction.split()[0]} {left}, {right.name}"
    )


def _divided(code: Code, dividend: Any, divisor: Any) -> tuple[Any, Any]:
    """Python rounds down where the hardware rounds towards zero."""
    if isinstance(divisor, int) and divisor.bit_count() == 1 and 0 < divisor < 1 << 63:
        quotient = combined(code, operator.rshift, dividend, divisor.bit_length() - 1)
        return quotient, combined(code, operator.and_, dividend, divisor - 1)
    divisor = chosen(code, truth(code, divisor), divisor, 1)  # or the CPU would end the process
    operands = f"{integer(code, dividend)}, {integer(code, divisor).name}"
    quotient, remainder = code.get(INTEGER, f"sdiv {operands}"), code.get(INTEGER, f"srem {operands}")
    signs_differ = combined(code, operator.lt, combined(code, operator.xor, remainder, divisor), 0)
    is_over = combined(code, operator.and_, signs_differ, truth(code, remainder))
    quotient = combined(code, operator.sub, quotient, is_over)
    return quotient, combined(code, operator.add, remainder, chosen(code, is_over, divisor, 0))


def chosen(code: Code, condition: Value | bool, first: Any, second: Any) -> Any:
    """The first if the condition holds, with no branch."""
    if isinstance(condition, bool):
        return first if condition else second
    convert = flag if is_flag(first) and is_flag(second) else integer
    first, second = convert(code, first), convert(code, second)
    return code.get(first.type, f"select {condition}, {first}, {second}")
