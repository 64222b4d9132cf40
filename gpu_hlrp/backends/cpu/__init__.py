"""Compiled kernels on a pool of threads."""

from typing import Any

import numpy as np

from ..arguments import words_of
from ..base import Launch
from ..compiled import CompiledBackend
from ..kernel import Kernel, twin_of
from ..translation.faults import error_for
from .compiler import CpuCompiler
from .thread_pool import REQUESTS, ThreadPool
from .vectors import LANES, Block


class CpuBackend(CompiledBackend):
    name = "cpu"

    def __init__(self, threads: int) -> None:
        super().__init__(CpuCompiler.of_this_machine(), threads)
        self.teams = threads
        self.description = f"cpu, {threads} thread{'s' * (threads > 1)}"
        self._pool: Any = None

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        if not (twin := twin_of(kernel, self.name)):  # which does a block of items at once
            return self._bind(kernel, tables, state, step)
        launch_blocks = self._bind(twin, tables, state, Block(0, 0, 0))

        def launch(count: int, step: Any = step) -> None:
            blocks = min(count, self.teams * -(-count // (self.teams * LANES)))  # as many for each thread
            launch_blocks(blocks, Block(count, blocks, step))

        return launch

    def _bind(self, kernel: Kernel, tables: Any, state: Any, step: Any) -> Launch:
        loaded, others = self._request(kernel, tables, state, step)
        words = np.array([*words_of(step), *others], np.int64)
        address = words.ctypes.data
        step_words = words[: len(words) - len(others)]

        def launch(count: int, step: Any = step, _kept_alive: Any = (tables, state)) -> None:
            function = loaded()
            step_words[:] = step
            self._pool.run(function, address, count)
            if fault := function.fault:
                note, fault.value = fault.value, None
                raise error_for(note)

        return launch

    def load_kernels(self) -> None:
        if self._waiting:
            self._waiting |= dict.fromkeys(REQUESTS)
            super().load_kernels()
            self._pool = self._pool or ThreadPool(self.teams, *(self._loaded[request] for request in REQUESTS))
