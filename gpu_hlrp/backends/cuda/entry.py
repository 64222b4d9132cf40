"""Maps the threads of a launch to the items of a batch."""

from collections.abc import Callable
from typing import Any

from numba import cuda

from ..digests import cache_name
from ..kernel import Kernel

WARP = 32
BLOCK = 128


def entry(kernel: Kernel, threads_per_item: int) -> Callable[..., None]:
    def run(count: int, tables: Any, state: Any, step: Any) -> None:
        item = cuda.blockIdx.x * (BLOCK // threads_per_item) + (cuda.threadIdx.x & 1023) // threads_per_item
        if item < count:
            kernel(item, tables, state, step)

    run.__name__ = kernel.__name__
    run.__qualname__ = cache_name(kernel)
    return run


def blocks_for(count: int, threads_per_item: int) -> int:
    return -(-count * threads_per_item // BLOCK)
