"""The processor that kernels are compiled for: this one, or the one that Numba's variables name."""

import ctypes
import os
import subprocess
import sys
from functools import cache
from typing import Any

from llvmlite import binding as llvm

_VARIABLES = "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES"
_WIDEST_VECTORS = """define void @square(<8 x i64>* %at) {
%numbers = load <8 x i64>, <8 x i64>* %at, align 8
%squares = mul <8 x i64> %numbers, %numbers
store <8 x i64> %squares, <8 x i64>* %at, align 8
ret void
}"""


def chosen() -> tuple[str, str]:
    """Its name and its features."""
    name = os.environ.get("NUMBA_CPU_NAME")
    return name or llvm.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", "" if name else _host_features())


def objection() -> str | None:
    """Why the variables cannot be followed, if they cannot."""
    given = " and ".join(f"{name}={os.environ[name]}" for name in _VARIABLES if os.environ.get(name))
    if not given or getattr(sys, "frozen", False) or not (cause := _tried(*chosen())):
        return None
    return f"{given} {cause}; this processor is {llvm.get_host_cpu_name()}, and no variable is needed for it"


def target_machine(name: str, features: str, level: int) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    addresses = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, level, addresses, jit=True)


@cache
def _host_features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on every processor
        return ""


@cache
def _tried(name: str, features: str) -> str | None:
    """In a process of its own, since LLVM aborts on a name that it does not know, and a processor on an instruction."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    # As a string, so that this folder's modules hide none of Python's, and without the site's start-up work.
    command = [sys.executable, "-S", "-c", f"import runpy; runpy.run_path({__file__!r}, run_name='__main__')"]
    done = subprocess.run([*command, name, features], env=environment, capture_output=True, text=True)
    if "not a recognized" in done.stderr or "LLVM ERROR" in done.stderr:
        return "names no 64-bit processor or feature that LLVM knows"
    return "asks for instructions that this processor lacks" if done.returncode not in (0, 1) else None


if __name__ == "__main__":
    machine = target_machine(sys.argv[1], sys.argv[2], 3)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(_WIDEST_VECTORS), machine)
    engine.finalize_object()
    ctypes.CFUNCTYPE(None, ctypes.c_void_p)(engine.get_function_address("square"))((ctypes.c_int64 * 8)())
