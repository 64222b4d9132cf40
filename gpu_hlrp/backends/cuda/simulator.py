"""The same launches in Numba's CUDA simulator. It has no warp operations, so a team is one thread there."""

from typing import Any

from numba import cuda

from ..base import Backend, Launch
from ..kernel import Kernel
from ..numpy import NumpyBackend
from ..uncompiled import with_python_integers
from .grid import BLOCK, blocks_for


class SimulatorBackend(Backend):
    name = "cuda"

    def __init__(self) -> None:
        super().__init__()
        self.description = "cuda, Numba's simulator"

    @property
    def host(self) -> Backend:
        return NumpyBackend()

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        tables, state = with_python_integers(tables), with_python_integers(state)

        @cuda.jit
        def run(count: int, step: Any) -> None:
            if (item := cuda.blockIdx.x * BLOCK + cuda.threadIdx.x) < count:
                kernel(item, tables, state, step)

        return lambda count, step=step: run[blocks_for(count, 1), BLOCK](count, step)
