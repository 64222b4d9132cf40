"""Compiles a kernel for the current device."""

from typing import Any

from numba import cuda

from ..kernel import Kernel
from .entry import entry
from .warp import register_source


def compiled(kernel: Kernel, threads_per_item: int, signature: tuple[Any, ...], may_cache: bool = True) -> Any:
    """Without link-time optimisation, which is Numba's default, so that a card runs the very PTX that is tested."""
    register_source()
    try:
        return cuda.jit(signature, cache=may_cache, lto=False)(entry(kernel, threads_per_item))
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        return compiled(kernel, threads_per_item, signature, may_cache=False)
