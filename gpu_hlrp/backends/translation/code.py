"""Writes the text of LLVM's IR, in the old dialect with typed pointers, which NVIDIA's compiler needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

INTEGER, FLAG = "i64", "i1"
_FIRST_METADATA = 100  # Numba numbers its own from 0


class TranslationError(TypeError):
    """A kernel uses a part of Python that kernels may not."""


@dataclass(frozen=True, slots=True)
class Value:
    """What is known only when the kernel runs: an integer, a flag, a pointer or a vector."""

    type: str
    name: str

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


@dataclass(frozen=True)
class Target:
    pointer: str  # the type of a byte's address in main memory
    attributes: str  # of a function
    replacements: Mapping[Any, Any]  # the target's own versions of functions of `team`
    atomic_order: str
    has_narrow_indices: bool = False  # 32 bits, which spare a GPU half of its instructions for an address
    loads_words_once: bool = False  # at the start of a kernel, and not where each is used: for a stack to spill to
    checks_bounds: bool = False


@dataclass(frozen=True)
class Primitive:
    """A function that writes its own IR. It is given the `Code`, and then the arguments."""

    write: Callable[..., Any]

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only compiled kernels can call {self.write.__name__}")


@dataclass
class Module:
    target: Target
    definitions: dict[str, None] = field(default_factory=dict)  # a set that keeps its order
    translated: dict[Any, Any] = field(default_factory=dict)
    _metadata: dict[str, str] = field(default_factory=dict)

    def define(self, text: str) -> None:
        self.definitions[text] = None

    def metadata(self, content: str) -> str:
        return self._metadata.setdefault(content, f"!{_FIRST_METADATA + len(self._metadata)}")

    def __str__(self) -> str:
        return "\n".join([*self.definitions, *(f"{name} = !{{{text}}}" for text, name in self._metadata.items())])


@dataclass
class Block:
    name: str
    lines: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"label %{self.name}"


class Code:
    """One function as it is being written. Instructions go to the end of `block`."""

    def __init__(self, module: Module) -> None:
        self.module, self.target = module, module.target
        self.place = ""  # in the source
        self.shared: dict[Value, None] = {}  # what it takes from the entry, beside its arguments; see `memory.word`
        self._numbers = count()
        self._blocks: list[Block] = []
        self.entry = self.block = self.new_block()

    def new_block(self) -> Block:
        self._blocks.append(Block(f"b{len(self._blocks)}"))
        return self._blocks[-1]

    def new_value(self, kind: str) -> Value:
        return Value(kind, f"%v{next(self._numbers)}")

    def do(self, instruction: str) -> None:
        self.block.lines.append(instruction)

    def get(self, kind: str, instruction: str) -> Value:
        value = self.new_value(kind)
        self.block.lines.append(f"{value.name} = {instruction}")
        return value

    def cast(self, operation: str, value: Value, kind: str) -> Value:
        return value if value.type == kind else self.get(kind, f"{operation} {value} to {kind}")

    def call(self, result: str, function: str, *arguments: Value) -> Value:
        """One of LLVM's intrinsic functions."""
        self.module.define(f"declare {result} @{function}({', '.join(one.type for one in arguments)})")
        instruction = f"call {result} @{function}({', '.join(map(str, arguments))})"
        if result != "void":
            return self.get(result, instruction)
        self.do(instruction)
        return Value(result, "")

    def define(self, head: str) -> None:
        body = "\n".join(f"{block.name}:\n  " + "\n  ".join(block.lines) for block in self._blocks)
        self.module.define(f"define {head} {{\n{body}\n}}")
