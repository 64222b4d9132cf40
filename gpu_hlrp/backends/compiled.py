"""What the back ends share that compile their kernels."""

import time
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from .arguments import Signature, signature_of, words_of
from .base import Backend
from .compilation import Compilation, Compiler, Request
from .kernel import Kernel


@cache
def _loaded_by(_compiler: Compiler) -> dict[Request, Any]:
    """For the life of the process."""
    return {}


class _Arguments(NamedTuple):
    tables: Any
    state: Any
    signature: Signature
    words: list[int]


class CompiledBackend(Backend):
    """Binding only notes a kernel. All that are noted are then compiled together, by the first launch at the latest."""

    def __init__(self, compiler: Compiler, processes: int) -> None:
        super().__init__()
        self._compiler, self._processes = compiler, processes
        self._loaded = _loaded_by(compiler)
        self._waiting: dict[Request, None] = {}
        self._last: _Arguments | None = None

    def _request(self, kernel: Kernel, tables: Any, state: Any, step: Any) -> tuple[Callable[[], Any], list[int]]:
        """Returns what gives the loaded kernel, and the words of the state and the tables."""
        last = self._last
        if last is None or last.tables is not tables or last.state is not state:  # kernels in a row often share them
            last = self._last = _Arguments(tables, state, signature_of(tables, state, 0), list(words_of(state, tables)))
        request = Request(kernel, last.signature._replace(step=signature_of(None, None, step).step))
        self._waiting[request] = None

        @cache
        def loaded() -> Any:
            self.load_kernels()
            return self._loaded[request]

        return loaded, last.words

    def load_kernels(self) -> None:
        self._last = None  # it would keep the arrays alive
        if not self._waiting:
            return
        began = time.perf_counter()
        requests = [request for request in self._waiting if request not in self._loaded]
        compilation = Compilation(self._compiler, requests)
        if compilation.missing:
            self.report_compiling(0.0)
            try:
                compilation.run(self._processes, self.report_compiling)
            finally:
                self.report_compiling(None)
            self.compile_seconds += time.perf_counter() - began
        for request in requests:
            self._loaded[request] = self._compiler.load(compilation.output_for(request))
        self._waiting.clear()
        self.load_seconds += time.perf_counter() - began
