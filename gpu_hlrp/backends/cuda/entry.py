"""Maps the threads of a launch to the items of a batch."""

from collections.abc import Callable
from typing import Any

from numba import cuda

from ...kernels.source import Kernel
from ..base import source_digest

WARP = 32
BLOCK = 128


def entry(kernel: Kernel, threads_per_item: int) -> Callable[..., None]:
    digest = int(source_digest()[:15], 16)

    def run(count: int, tables: Any, state: Any, step: Any) -> None:
        digest  # noqa: B018 - Numba's cache key covers what a function closes over
        item = cuda.blockIdx.x * (BLOCK // threads_per_item) + (cuda.threadIdx.x & 1023) // threads_per_item
        if item < count:
            kernel(item, tables, state, step)

    run.__name__ = run.__qualname__ = kernel.__name__  # names the cache file, and the kernel in a profiler
    return run


def blocks_for(count: int, threads_per_item: int) -> int:
    return -(-count * threads_per_item // BLOCK)
