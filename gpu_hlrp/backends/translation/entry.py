"""Translates a whole kernel."""

from typing import Any

from ..arguments import Signature, TupleType, word_count
from ..kernel import Kernel
from .code import INTEGER, Code, Module, Target
from .functions import call
from .memory import argument_at, word_loader, words_pointer

ENTRY = "run_item"


def translated(kernel: Kernel, signature: Signature, target: Target, linkage: str) -> str:
    """The IR of `void ENTRY(item, words, *step)`, where the words are those of the state and then of the tables."""
    code = Code(Module(target))
    item, words = code.new_value(INTEGER), words_pointer(code)
    numbers = [code.new_value(INTEGER) for _ in range(word_count(signature.step))]
    step: Any = signature.step.kind(*numbers) if isinstance(signature.step, TupleType) else numbers[0]
    body = code.block = code.new_block()
    state = argument_at(code, 0, signature.state, is_read_only=False)
    tables = argument_at(code, word_count(signature.state), signature.tables, is_read_only=True)
    call(code, kernel, (item, tables, state, step), {})
    code.do("ret void")
    code.block = code.entry
    for value in code.shared:
        if value != words:
            code.do(f"{value.name} = {word_loader(code, int(value.name.rpartition('.')[2]), value.type)}")
    code.do(f"br {body}")
    code.define(f"{linkage} void @{ENTRY}({', '.join(map(str, (item, words, *numbers)))}) {target.attributes}")
    return str(code.module)
