"""Translates a whole kernel."""

from typing import Any

from ..arguments import Signature, TupleType, word_count
from ..kernel import Kernel
from .code import INTEGER, Code, Module, Target
from .functions import call
from .memory import argument_at, moved

ENTRY = "run_item"


def translated(kernel: Kernel, signature: Signature, target: Target, linkage: str) -> str:
    """The IR of `void ENTRY(item, words, *step)`, where the words are those of the state and then of the tables."""
    code = Code(Module(target))
    item, words = code.new_value(INTEGER), code.new_value(target.pointer)
    numbers = [code.new_value(INTEGER) for _ in range(word_count(signature.step))]
    step: Any = signature.step.kind(*numbers) if isinstance(signature.step, TupleType) else numbers[0]
    state = argument_at(code, words, signature.state, is_read_only=False)
    tables = argument_at(code, moved(code, words, 8 * word_count(signature.state)), signature.tables, is_read_only=True)
    call(code, kernel, (item, tables, state, step))
    code.do("ret void")
    code.define(f"{linkage} void @{ENTRY}({', '.join(map(str, (item, words, *numbers)))}) {target.attributes}")
    return str(code.module)
