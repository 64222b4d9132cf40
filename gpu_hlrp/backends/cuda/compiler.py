"""Compiles a kernel for a card: a numba.cuda kernel finds each thread's item, and calls the kernel's IR with it.

A launch passes one tuple of integers: the count, the address of all arrays' words, and the step.
"""

import ctypes
import hashlib
import json
import pickle
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import cuda
from numba.cuda import serialize, types
from numba.cuda.extending import intrinsic

from ..arguments import Signature, word_count
from ..compilation import Compiler, source_digest
from ..kernel import TEAM_KERNELS, WARP, Kernel
from ..translation.code import Target
from ..translation.entry import ENTRY, translated
from .grid import BLOCK, RESIDENT_TEAMS
from .versions import installed, libraries
from .warp import FOR_A_THREAD, FOR_A_WARP

_GLOBAL_MEMORY = 1  # an address space
_POINTER, _ATTRIBUTES = f"i8 addrspace({_GLOBAL_MEMORY})*", "alwaysinline convergent nounwind"

# Each kernel gets a copy of `_entry` with its own of these.
_THREADS_PER_ITEM = 1
_run_item: Any = None


def _entry(given: tuple[int, ...]) -> None:
    item = cuda.blockIdx.x * (BLOCK // _THREADS_PER_ITEM) + (cuda.threadIdx.x & 1023) // _THREADS_PER_ITEM
    if item < given[0]:
        _run_item(item, given)


def threads_per_item(kernel: Kernel) -> int:
    return WARP if kernel in TEAM_KERNELS else 1


@dataclass(frozen=True)
class CudaCompiler(Compiler):
    """Its output is Numba's kernel, pickled with its machine code, as Numba's own cache would keep it.

    That cache is not used: it skips a folder that it cannot write, and trusts a damaged file.
    """

    device: int
    capability: tuple[int, int]

    def __repr__(self) -> str:
        """Cards of one kind share their kernels."""
        return f"cuda {self.capability} {_toolchain()}"

    def translate(self, kernel: Kernel, signature: Signature) -> str:
        replacements = FOR_A_WARP if kernel in TEAM_KERNELS else FOR_A_THREAD
        target = Target(_POINTER, _ATTRIBUTES, replacements, "monotonic", True)
        text = translated(kernel, signature, target, "linkonce_odr")
        return json.dumps([kernel.__name__, threads_per_item(kernel), word_count(signature.step), text])

    def compile(self, text: str) -> bytes:
        with cuda.gpus[self.device]:
            return packed(compiled(text))

    def load(self, built: bytes) -> Any:
        with cuda.gpus[self.device]:
            return unpacked(built)


@cache
def _toolchain() -> str:
    versions = libraries() | installed(("numba", "nvidia-nvvm", "nvidia-nvjitlink", "nvidia-nvjitlink-cu12"))
    return f"{sys.version_info[:2]} {versions} {source_digest(Path(__file__).parent)}"


def compiled(text: str) -> Any:
    """Without link-time optimisation, which is Numba's default, so that a card runs PTX as it is tested."""
    name, threads, steps, code = json.loads(text)
    name += f"_{hashlib.sha256(text.encode()).hexdigest()[:16]}"
    entry = _entry_named(name, _THREADS_PER_ITEM=threads, _run_item=_calling(code))
    arguments = (types.UniTuple(types.int64, 2 + steps),)
    bounds = (BLOCK, RESIDENT_TEAMS * WARP // BLOCK) if threads == WARP else None
    (kernel,) = cuda.jit(arguments, lto=False, launch_bounds=bounds)(entry).overloads.values()
    return kernel


def packed(kernel: Any) -> bytes:
    return bytes(serialize.dumps((kernel.py_func.__qualname__, kernel)))


def unpacked(built: bytes) -> Any:
    """Numba's kernel, on the current card.

    At every launch it would look up the card and each parameter's type, which takes longer than our short kernels run.
    """
    name, kernel = pickle.loads(built)
    kernel.py_func = _entry_named(name)
    kernel.bind()
    kernel.library.get_cufunc = cache(kernel.library.get_cufunc)
    kernel._prepare_args = _add_words
    return kernel


def _add_words(_type: Any, given: tuple[Any, ...], _stream: Any, _afterwards: Any, words: list[Any]) -> None:
    words.extend(map(ctypes.c_int64, map(int, given)))  # NumPy's flags are no integers to ctypes


def _entry_named(name: str, **constants: Any) -> FunctionType:
    entry = FunctionType(_entry.__code__, globals() | constants, name)
    entry.__qualname__ = name
    return entry


class _ModuleOfText(ir.Module):
    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def __repr__(self) -> str:
        return self._text


def _calling(text: str) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        library = context.codegen().create_library(ENTRY)
        library.add_ir_module(_ModuleOfText(f"{context.create_module(ENTRY)}\n{text}"))
        context.active_code_library.add_linking_library(library)
        item, given = values
        _, words, *step = (builder.extract_value(given, place) for place in range(len(signature.args[1])))
        operands = [item, builder.inttoptr(words, ir.IntType(8).as_pointer(_GLOBAL_MEMORY)), *step]
        kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(ir.Function(builder.module, kind, ENTRY), operands)
        return context.get_dummy_value()

    return intrinsic(lambda _typing, _item, given: (types.none(types.int64, given), build))
