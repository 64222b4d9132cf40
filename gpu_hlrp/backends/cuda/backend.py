"""Launches kernels on a device, on CuPy's current stream, without waiting for them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

import cupy
import numpy as np
from numba import cuda
from numba.cuda.core import event
from numba.cuda.typing.typeof import typeof

from ...errors import HardwareError
from ..base import Backend, Launch, map_arrays
from ..kernel import TEAM_KERNELS, Kernel, solo_kernel
from .entry import BLOCK, WARP, blocks_for, entry
from .warp import register_source

T = TypeVar("T")

_FEWEST_TEAMS = 2048
_TEAMS_PER_MULTIPROCESSOR = 32


class CudaBackend(Backend):
    name = "cuda"
    xp = cupy
    is_asynchronous = True
    team_width = WARP

    def __init__(self, device: int | None) -> None:
        super().__init__()
        found = cupy.cuda.runtime.getDeviceCount()
        number = cupy.cuda.runtime.getDevice() if device is None else device
        if number >= found:
            raise HardwareError(f"there is no CUDA device {number}; this machine has {found}, counted from 0")
        self._device = cupy.cuda.Device(number)
        properties = cupy.cuda.runtime.getDeviceProperties(number)
        self.description = f"cuda, {properties['name'].decode()} (device {number})"
        self.teams = max(_FEWEST_TEAMS, _TEAMS_PER_MULTIPROCESSOR * properties["multiProcessorCount"])
        with self.active():
            numbers = cupy.zeros(1, np.int32)
            self.bind(_probe, 1, numbers)(1)
            if numbers.get()[0] != 1:
                raise HardwareError(f"CUDA device {number} does not run kernels; check the driver")

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        # Converted once: given CuPy arrays, Numba would inspect each of them at every launch.
        tables, state = (
            map_arrays(lambda array: cuda.as_cuda_array(array, sync=False), tree) for tree in (tables, state)
        )
        threads = WARP if kernel in TEAM_KERNELS else 1
        with self._timing_compilation(event, "numba-cuda:run_pass"):
            compiled = _compiled(kernel, threads, tuple(map(typeof, (0, tables, state, step))), self._device.id)

        def launch(count: int, step: Any = step) -> None:
            if count:
                pointer = cupy.cuda.get_current_stream().ptr
                stream = cuda.external_stream(pointer) if pointer else 0
                compiled[blocks_for(count, threads), BLOCK, stream](count, tables, state, step)

        return launch

    def upload(self, tree: T) -> T:
        copies: dict[int, Any] = {}

        def once(array: np.ndarray) -> Any:
            if id(array) not in copies:
                copies[id(array)] = cupy.asarray(array)
            return copies[id(array)]

        return map_arrays(once, tree)

    def download(self, array: Any) -> np.ndarray:
        return array.get()

    def memory(self) -> int:
        return (self._device.mem_info[0] + cupy.get_default_memory_pool().free_bytes()) // 2

    @contextmanager
    def active(self) -> Iterator[None]:
        try:
            with self._device, cuda.gpus[self._device.id], warnings.catch_warnings():
                warnings.filterwarnings("ignore", "(?s).*Grid size")  # a small batch is the caller's choice
                yield
        except cupy.cuda.memory.OutOfMemoryError as error:
            advice = "use fewer islands, or hardware=cpu"
            raise HardwareError(f"CUDA device {self._device.id} is out of memory; {advice}. {error}") from None


@cache
def _compiled(kernel: Kernel, threads_per_item: int, signature: tuple[Any, ...], _device: int) -> Any:
    register_source()
    try:
        return cuda.jit(signature, cache=True)(entry(kernel, threads_per_item))
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        return cuda.jit(signature)(entry(kernel, threads_per_item))


@solo_kernel
def _probe(item: int, value: int, numbers: np.ndarray, _step: int) -> None:
    numbers[item] = value
