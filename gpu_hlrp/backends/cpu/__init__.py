"""Numba on threads. The compiled code holds no GIL, and threads claim items until none are left."""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np
from numba.core import event

from ...kernels.source import Kernel
from ..base import Backend, Launch
from .compiler import worker
from .routing import VECTORISED
from .vectors import LANES

_WORTH_SHARING = 150e-6  # seconds: waking a thread takes a good part of this


class CpuBackend(Backend):
    name = "cpu"

    def __init__(self, threads: int) -> None:
        super().__init__()
        self.teams = threads
        self.description = f"cpu, {threads} thread{'s' * (threads > 1)}"
        self._helpers = ThreadPoolExecutor(max(1, threads - 1), "gpu-hlrp")

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        if kernel not in VECTORISED:
            return self._bind(kernel, tables, state, step)
        blocks = self._bind(VECTORISED[kernel], tables, state, 0)
        return lambda count, _step=0: blocks(-(-count // LANES), count)

    def _bind(self, kernel: Kernel, tables: Any, state: Any, step: Any) -> Launch:
        signature = tuple(map(numba.typeof, (np.zeros(1, np.int64), 0, 0, tables, state, step)))
        with self._timing_compilation(event, "numba:compile"):
            work = worker(kernel).compile(signature)
        seconds_per_item = 1.0

        def launch(count: int, step: Any = step) -> None:
            nonlocal seconds_per_item
            threads = min(count, self.teams) if seconds_per_item * count > _WORTH_SHARING else 1
            job = np.zeros(1, np.int64), count, 1 + count // (32 * threads), tables, state, step
            helpers = [self._helpers.submit(work, *job) for _ in range(threads - 1)]
            start = time.perf_counter()
            work(*job)
            seconds_per_item = (time.perf_counter() - start) * threads / max(count, 1)
            for helper in helpers:
                if not helper.cancel():
                    helper.result()

        return launch
