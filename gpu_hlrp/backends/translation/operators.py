"""The operators that a kernel's source may use: `arithmetic`, with checks of their operands and results."""

import ast
import operator
from typing import Any

from .arithmetic import Operator, combined, integer
from .code import FLAG, INTEGER, Code, TranslationError, Value
from .faults import Fault, guarded, note
from .kinds import described, is_number, is_tuple

OPERATORS: dict[type, Operator] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_OVERFLOWING = {operator.add: "sadd", operator.sub: "ssub", operator.mul: "smul"}


def applied(code: Code, operation: Operator, left: Any, right: Any) -> Any:
    if not is_number(left) or not is_number(right):
        return _on_others(code, operation, left, right)
    is_known = not isinstance(left, Value) and not isinstance(right, Value)
    if operation in (operator.floordiv, operator.mod):
        right = guarded(code, right, operator.eq, 0, Fault.ZERO_DIVISOR, instead=1)
    elif operation in (operator.lshift, operator.rshift):
        right = guarded(code, right, operator.lt, 0, Fault.NEGATIVE_SHIFT)
        right = right if is_known else guarded(code, right, operator.gt, 63, Fault.LARGE_SHIFT)
    return (_within_64_bits if code.target.checks_bounds and not is_known else combined)(code, operation, left, right)


def _on_others(code: Code, operation: Operator, left: Any, right: Any) -> Any:
    if is_tuple(left) and is_tuple(right):
        if operation is not operator.add:
            raise TranslationError("tuples can only be joined")
        return left + right
    if isinstance(left, Value) and isinstance(right, Value) and left.type == right.type:  # vectors
        return combined(code, operation, left, right)
    raise TranslationError(f"an operator cannot take {described(left)} and {described(right)}")


def _within_64_bits(code: Code, operation: Operator, left: Any, right: Any) -> Any:
    if operation in _OVERFLOWING:
        intrinsic = f"llvm.{_OVERFLOWING[operation]}.with.overflow.{INTEGER}"
        both = code.call(f"{{{INTEGER}, {FLAG}}}", intrinsic, integer(code, left), integer(code, right))
        note(code, code.get(FLAG, f"extractvalue {both}, 1"), Fault.OVERFLOW)
        return code.get(INTEGER, f"extractvalue {both}, 0")
    if operation in (operator.floordiv, operator.mod) and (isinstance(right, Value) or right == -1):
        # The CPU ends the process on the one quotient that does not fit, also where only its remainder is wanted.
        is_least, by_minus_one = combined(code, operator.eq, left, -1 << 63), combined(code, operator.eq, right, -1)
        overflows = combined(code, operator.and_, is_least, by_minus_one)
        note(code, overflows, Fault.OVERFLOW)
        left = combined(code, operator.add, left, overflows)
    result = combined(code, operation, left, right)
    if operation is operator.lshift:
        note(code, combined(code, operator.ne, combined(code, operator.rshift, result, right), left), Fault.OVERFLOW)
    return result
