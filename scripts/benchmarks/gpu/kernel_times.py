"""Times every launch of a run: by CUDA's events on a card, and by the clock on the host."""

import time
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any
from unittest import mock

from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.base import Backend, Launch
from gpu_hlrp.backends.kernel import Kernel

_MOST_PENDING = 4096  # launches whose events are unread. The oldest of so many has long ended, so none is waited for
OUTSIDE = "outside kernels"


class KernelTimes:
    def __init__(self) -> None:
        self.launches: Counter[str] = Counter()
        self._seconds: dict[str, float] = defaultdict(float)
        self._pending: deque[tuple[str, Any, Any]] = deque()
        self._opened = self._whole = 0.0
        self._backend: Any = None

    @property
    def compile_seconds(self) -> float:
        return self._backend.compile_seconds

    def shares(self) -> dict[str, float]:
        """Of the run without its compiling and loading, largest first."""
        seconds = self._seconds | {OUTSIDE: max(0, self._whole - sum(self._seconds.values()))}
        return {name: round(seconds[name] / self._whole, 4) for name in sorted(seconds, key=lambda one: -seconds[one])}

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Surrounds one run."""

        def opened(hardware: Hardware, is_worth_a_card: bool, usual: Any = Hardware.open) -> Backend:
            self._backend = backend = usual(hardware, is_worth_a_card)
            self._opened = time.perf_counter() - backend.load_seconds
            for one in {backend, backend.host}:
                one.bind = partial(self._bind, one, one.bind)
            return backend

        with mock.patch.object(Hardware, "open", opened):
            yield
        self._whole = time.perf_counter() - self._opened - self._backend.load_seconds
        while self._pending:
            self._read_oldest()

    def _bind(self, backend: Backend, bind: Any, kernel: Kernel, *arguments: Any) -> Launch:
        launch, name = bind(kernel, *arguments), kernel.__name__ + " on the host" * (backend is not self._backend)
        timed, is_loaded = self._on_the_card if backend.is_asynchronous else self._on_the_host, False

        def timed_launch(*given: Any) -> None:
            nonlocal is_loaded
            if not is_loaded:
                self._backend.load_kernels()
                is_loaded = True
            self.launches[name] += 1
            timed(name, launch, given)

        return timed_launch

    def _on_the_host(self, name: str, launch: Any, given: Any) -> None:
        began = time.perf_counter()
        launch(*given)
        self._seconds[name] += time.perf_counter() - began

    def _on_the_card(self, name: str, launch: Any, given: Any) -> None:
        cuda = self._backend.xp.cuda
        began, ended = self._read_oldest() if len(self._pending) == _MOST_PENDING else (cuda.Event(), cuda.Event())
        began.record()
        launch(*given)
        ended.record()
        self._pending.append((name, began, ended))

    def _read_oldest(self) -> tuple[Any, Any]:
        """Returns its events, to be used again."""
        name, began, ended = self._pending.popleft()
        ended.synchronize()
        self._seconds[name] += self._backend.xp.cuda.get_elapsed_time(began, ended) / 1000
        return began, ended
