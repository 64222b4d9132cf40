"""Values for which compiled code would not do what Python does.

One that is known while translating is refused. The others are caught as the kernel runs, if the target checks bounds.
"""

from enum import Enum
from typing import Any

from .arithmetic import Operator, chosen, combined
from .code import Code, TranslationError, Value

FAULT = "fault"  # the global that points to the note of the first fault; see `error_for`


class Fault(Enum):
    NEGATIVE_INDEX = IndexError, "an index is negative (kernels do not count from the end)"
    NEGATIVE_BOUND = IndexError, "a bound of a slice is negative (kernels do not count from the end)"
    LARGE_INDEX = IndexError, "an index is out of bounds"
    ZERO_DIVISOR = ZeroDivisionError, "a divisor is zero"
    ZERO_STEP = ValueError, "the step of a range is zero"
    NEGATIVE_SHIFT = ValueError, "a shift count is negative"
    LARGE_SHIFT = ValueError, "a shift count is above 63"
    NO_LOW_BIT = ValueError, "lowest_bit finds none of the first 32 bits set"
    OVERFLOW = OverflowError, "a result does not fit 64 bits"
    NARROW_CELL = OverflowError, "a value does not fit the type that it is stored as"

    def __init__(self, error: type[Exception], cause: str) -> None:
        self.error, self.cause = error, cause


def error_for(note: bytes) -> Exception:
    name, place = note.decode().split(" ", 1)
    return Fault[name].error(f"{Fault[name].cause} at {place}")


def guarded(code: Code, value: Any, is_faulty: Operator, limit: Any, fault: Fault, instead: int = 0) -> Any:
    """The value. Since a kernel runs on after a fault, one that is caught gives way to a harmless one."""
    if not code.target.checks_bounds and (isinstance(value, Value) or isinstance(limit, Value)):
        return value
    happens = combined(code, is_faulty, value, limit)
    note(code, happens, fault)
    return chosen(code, happens, instead, value)


def note(code: Code, happens: Value | bool, fault: Fault) -> None:
    if happens is True:
        raise TranslationError(fault.cause)
    if happens:
        text = f"{fault.name} {code.place}"
        kind = f"[{len(text.encode()) + 1} x i8]"
        code.module.define(f'@"{text}" = private constant {kind} c"{text}\\00"')
        code.module.define(_NOTE_FAULT)
        code.do(f'call void @note_{FAULT}({happens}, i8* bitcast ({kind}* @"{text}" to i8*))')


_NOTE_FAULT = f"""@{FAULT} = global i8* null
define internal void @note_{FAULT}(i1 %happens, i8* %text) {{
  br i1 %happens, label %note, label %end
note:
  cmpxchg i8** @{FAULT}, i8* null, i8* %text monotonic monotonic
  br label %end
end:
  ret void
}}"""
