"""Launches kernels on a device, on CuPy's current stream, without waiting for them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TypeVar

import cupy
import numpy as np
from numba import cuda
from numba.cuda.cudadrv.driver import _to_core_stream

from ...errors import HardwareError
from ..base import Backend, Launch, map_arrays
from ..compiled import CompiledBackend
from ..cpu import CpuBackend
from ..kernel import WARP, Kernel, solo_kernel
from ..threads import allowed_threads
from .compiler import CudaCompiler, threads_per_item
from .cupy_kernels import kept_with_ours
from .driver import OLDEST_CARD, OLDEST_DRIVER, Card, dotted, version_in
from .grid import BLOCK, RESIDENT_TEAMS, blocks_for

T = TypeVar("T")

_FEWEST_MULTIPROCESSORS = 64  # a smaller card gets the same defaults
_TEAMS_PER_MULTIPROCESSOR = 32
_TEAMS_OF_ISLANDS = 8  # on a multiprocessor
_WALKERS = 2  # likewise. More would slow each other down, since they share the cache for instructions
_LONGEST_LAUNCH = 10_000_000  # a display's watchdog allows two seconds


def card_count() -> int:
    return int(cupy.cuda.runtime.getDeviceCount())


def card(number: int) -> Card:
    found = cupy.cuda.runtime.getDeviceProperties(number)
    place = "-".join(str(found.get(key, number)) for key in ("pciDomainID", "pciBusID", "pciDeviceID"))
    identity = f"{place}-{found.get('uuid', b'')[:16].hex()}"  # the slices of one card differ only in this
    return Card(found["name"].decode(), (found["major"], found["minor"]), found["totalGlobalMem"], identity)


class CudaBackend(CompiledBackend):
    name = "cuda"
    xp = cupy
    is_asynchronous = True
    team_width = WARP
    longest_launch = _LONGEST_LAUNCH

    def __init__(self, device: int | None) -> None:
        found = card_count()
        number = cupy.cuda.runtime.getDevice() if device is None else device
        if number >= found:
            raise HardwareError(f"there is no CUDA device {number}; this machine has {found}, counted from 0")
        _refuse_if_too_old(card(number), version_in(cupy.cuda.runtime.driverGetVersion()))
        super().__init__(CudaCompiler(number, card(number).capability), allowed_threads())
        self._host = CpuBackend(allowed_threads())
        self._device = cupy.cuda.Device(number)
        self.description = f"cuda, {card(number).name} (device {number})"
        multiprocessors = cupy.cuda.runtime.getDeviceProperties(number)["multiProcessorCount"]
        self.resident_teams = RESIDENT_TEAMS * multiprocessors
        self._size = max(_FEWEST_MULTIPROCESSORS, multiprocessors)
        self.teams = _TEAMS_PER_MULTIPROCESSOR * self._size
        with self.active():
            # CuPy compiles its own kernels with other libraries than Numba does, so both are tried.
            numbers = cupy.zeros(2, np.int32)
            self.bind(_probe, 1, numbers)(2)
            if (numbers + numbers).sum().get() != 4:
                raise HardwareError(f"CUDA device {number} does not run kernels; check the driver")

    def islands_to_fill(self, teams_each: float, are_walkers: bool = False) -> int:
        return math.ceil((_WALKERS if are_walkers else _TEAMS_OF_ISLANDS) * self._size / teams_each)

    @property
    def host(self) -> Backend:
        return self._host

    def load_kernels(self) -> None:
        super().load_kernels()
        host = self._host
        host.report_compiling = self.report_compiling
        host.load_kernels()
        self.compile_seconds += host.compile_seconds
        self.load_seconds += host.load_seconds
        host.compile_seconds = host.load_seconds = 0.0

    def waves(self, teams: int) -> int:
        return -(-teams // self.resident_teams)

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        loaded, on_host = self._request(kernel, tables, state, step)
        words, threads = cupy.asarray(np.array(on_host, np.int64)), threads_per_item(kernel)
        address = words.data.ptr

        def launch(count: int, step: Any = step, _kept_alive: Any = (words, tables, state)) -> None:
            if count:
                given = (count, address, *step) if isinstance(step, tuple) else (count, address, step)
                stream = _stream_at(self._device.id, cupy.cuda.get_current_stream().ptr)
                loaded().launch((given,), (blocks_for(count, threads), 1, 1), (BLOCK, 1, 1), stream)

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

    def release(self) -> None:
        with self._device:
            cupy.get_default_memory_pool().free_all_blocks()

    @contextmanager
    def active(self) -> Iterator[None]:
        """It ends with a wait, since the next use of the same arrays may be on another stream."""
        own_kernels = kept_with_ours(getattr(cupy.cuda, "compiler", None), self._count_as_compiling)
        try:
            with self._device, cuda.gpus[self._device.id], own_kernels:
                try:
                    yield
                finally:
                    cupy.cuda.get_current_stream().synchronize()
        except cupy.cuda.memory.OutOfMemoryError as error:
            advice = "use fewer islands, or hardware=cpu"
            raise HardwareError(f"CUDA device {self._device.id} is out of memory; {advice}. {error}") from None

    def _count_as_compiling(self, seconds: float) -> None:
        self.compile_seconds += seconds
        self.load_seconds += seconds


@lru_cache(maxsize=64)
def _stream_at(_device: int, pointer: int) -> Any:
    return _to_core_stream(cuda.external_stream(pointer) if pointer else 0)


def _refuse_if_too_old(found: Card, driver: tuple[int, int]) -> None:
    if found.capability < OLDEST_CARD:
        has, needs = dotted(found.capability), dotted(OLDEST_CARD)
        raise HardwareError(
            f"{found.name} has compute capability {has}, and the kernels need {needs}; "
            "choose another card with hardware.device, or hardware=cpu"
        )
    if driver < OLDEST_DRIVER:
        has, needs = dotted(driver), dotted(OLDEST_DRIVER)
        raise HardwareError(f"the NVIDIA driver runs CUDA {has}, and the kernels need {needs}; update the driver")


@solo_kernel
def _probe(item: int, value: int, numbers: np.ndarray, _step: int) -> None:
    numbers[item] = value
