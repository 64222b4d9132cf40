"""Compiles a kernel into a C function that any thread can call on a stretch of items, with Numba's own LLVM."""

import ctypes
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

from llvmlite import binding as llvm

from ...errors import HardwareError
from .. import team
from ..arguments import Signature, word_count
from ..compilation import Compiler
from ..kernel import Kernel
from ..translation.arithmetic import integer
from ..translation.code import INTEGER, Code, Primitive, Target, Value
from ..translation.entry import ENTRY, translated
from ..translation.faults import FAULT
from . import processor
from .vectors import stack_array

_RUN = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64)
_PRIVATE_ROW = 256
_LARGE = 100_000  # characters of IR. Unrolling such a kernel doubles its compilation, and makes it no faster
_MOVES = 200_000  # only kernels of moves are larger. Their loops are short, and with AVX-512 vectors cost them a sixth


@Primitive
def _private_rows(code: Code) -> Any:
    return tuple(stack_array.write(code, _PRIVATE_ROW) for _ in range(3))


@Primitive
def _whole_root(code: Code, square: Any) -> Value:
    """float64 is exact here."""
    root = code.call("double", "llvm.sqrt.f64", code.cast("sitofp", integer(code, square), "double"))
    return code.cast("fptosi", root, INTEGER)


class Loaded(NamedTuple):
    address: int  # of `void (words, first item, end)`. The step's words come first
    run: Callable[[int, int, int], None]  # the same for Python, which lets go of the GIL meanwhile
    fault: ctypes.c_char_p | None  # the note of the first, if bounds are checked
    engine: Any  # which owns the code


@dataclass(frozen=True)
class CpuCompiler(Compiler):
    processor: str
    features: str
    checks_bounds: bool
    version: tuple[int, ...] = llvm.llvm_version_info

    @classmethod
    def of_this_machine(cls) -> "CpuCompiler":
        """Numba's variables choose another processor, or checks of every index."""
        if objection := processor.objection():
            raise HardwareError(objection)
        return cls(*processor.chosen(), os.environ.get("NUMBA_BOUNDSCHECK", "0") != "0")

    def translate(self, kernel: Kernel, signature: Signature) -> str:
        replacements = {team.private_rows: _private_rows, team.whole_root: _whole_root}
        attributes = "nounwind" if self.checks_bounds else "alwaysinline nounwind"
        target = Target(
            "i8*", attributes, replacements, "seq_cst", loads_words_once=True, checks_bounds=self.checks_bounds
        )
        return f"{translated(kernel, signature, target, 'internal')}\n{_loop(signature)}"

    def compile(self, text: str) -> bytes:
        """On a thread of its own, since Python heeds no signal while its main thread is in LLVM."""
        thread = ThreadPoolExecutor(1, "gpu-hlrp-compiler")
        try:
            return thread.submit(self._optimised, text).result()
        finally:
            thread.shutdown(wait=False)

    def _optimised(self, text: str) -> bytes:
        machine, module = self._machine(), llvm.parse_assembly(text)
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        module.verify()
        is_small = len(text) < _LARGE and not self.checks_bounds
        tuning = llvm.create_pipeline_tuning_options(0 if self.checks_bounds else 3 if is_small else 2)
        tuning.loop_unrolling = tuning.loop_interleaving = is_small
        tuning.loop_vectorization = len(text) < _MOVES
        passes = llvm.create_pass_builder(machine, tuning)
        passes.getModulePassManager().run(module, passes)
        return bytes(machine.emit_object(module))

    def load(self, built: bytes) -> Loaded:
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), self._machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(built))
        engine.finalize_object()
        fault = engine.get_global_value_address(FAULT) if self.checks_bounds else 0
        address = engine.get_function_address("run")
        return Loaded(address, _RUN(address), ctypes.c_char_p.from_address(fault) if fault else None, engine)

    def _machine(self) -> Any:
        return processor.target_machine(self.processor, self.features, 0 if self.checks_bounds else 3)


def _loop(signature: Signature) -> str:
    steps = range(word_count(signature.step))
    loads = "".join(
        f"%at{n} = getelementptr i64, i64* %words, i64 {n}\n%step{n} = load i64, i64* %at{n}\n" for n in steps
    )
    return f"""define void @run(i64* noalias align 8 %words, i64 %first, i64 %end) nounwind {{
begin:
{loads}%arguments = getelementptr i64, i64* %words, i64 {len(steps)}
br label %test
test:
%item = phi i64 [%first, %begin], [%next, %body]
%goes_on = icmp slt i64 %item, %end
br i1 %goes_on, label %body, label %done
body:
call void @{ENTRY}(i64 %item, i8* %arguments{"".join(f", i64 %step{n}" for n in steps)})
%next = add nsw i64 %item, 1
br label %test
done:
ret void
}}"""
