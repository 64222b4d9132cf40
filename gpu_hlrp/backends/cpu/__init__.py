"""Numba on threads."""

from typing import Any

import numpy as np
from numba.core import event

from ..base import Backend, Launch
from ..kernel import Kernel, twin_of
from .compiler import address_of
from .thread_pool import ThreadPool
from .vectors import LANES
from .words import words_of


class CpuBackend(Backend):
    name = "cpu"

    def __init__(self, threads: int) -> None:
        super().__init__()
        self.teams = threads
        self.description = f"cpu, {threads} thread{'s' * (threads > 1)}"
        self._pool: ThreadPool | None = None

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        if not (twin := twin_of(kernel, self.name)):  # which does a vector of items at once
            return self._bind(kernel, tables, state, step)
        blocks = self._bind(twin, tables, state, 0)
        return lambda count, _step=0: blocks(-(-count // LANES), count)

    def _bind(self, kernel: Kernel, tables: Any, state: Any, step: Any) -> Launch:
        with self._timing_compilation(event, "numba:compile"):
            self._pool = pool = self._pool or ThreadPool(self.teams)
            function = address_of(kernel, (step, tables, state))
        words = np.fromiter(words_of((step, tables, state)), np.int64)
        address = words.ctypes.data
        step_words = words[: len(list(words_of(step)))]

        def launch(count: int, step: Any = step, _kept_alive: Any = (tables, state)) -> None:
            step_words[:] = step
            pool.run(function, address, count)

        return launch
