"""CuPy compiles a kernel of its own for each new kind of fill or copy. Ours are cached and timed like the rest."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..cache import Cache

Count = Callable[[float], None]  # is told the seconds that a kernel took to compile

_count: ContextVar[Count | None] = ContextVar("count", default=None)
_missed: ContextVar[float] = ContextVar("missed")  # when CuPy last asked for a kernel in vain
_installing = threading.Lock()


class _KernelCache:
    """CuPy's `KernelCacheBackend`. The rest of the user's program keeps the one that it had."""

    def __init__(self, usual: Any) -> None:
        self._usual = usual

    def load(self, name: str) -> Any:
        if not _count.get():
            return self._usual.load(name)
        _missed.set(time.perf_counter())
        return Cache.usual().read(f"cupy.{name}")

    def save(self, name: str, cubin: bytes, source: str) -> None:
        if count := _count.get():
            Cache.usual().write(f"cupy.{name}", cubin)
            count(time.perf_counter() - _missed.get())
        else:
            self._usual.save(name, cubin, source)


@contextmanager
def kept_with_ours(compiler: Any, count: Count) -> Iterator[None]:
    """`compiler` is `cupy.cuda.compiler`. Its hook is experimental, so a CuPy without it is left to itself."""
    with _installing:
        usual = getattr(compiler, "_kernel_cache_backend", None)
        if usual is not None and not isinstance(usual, _KernelCache):
            compiler._set_kernel_cache_backend(_KernelCache(usual))
    token = _count.set(count)
    try:
        yield
    finally:
        _count.reset(token)
