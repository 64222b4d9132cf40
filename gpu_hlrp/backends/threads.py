"""Holds the libraries that have threads of their own to a run's `threads`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

import numpy  # noqa: F401  # its BLAS must be loaded to be found
from threadpoolctl import ThreadpoolController

from .machine import usable_cores

_allowed: ContextVar[int | None] = ContextVar("threads", default=None)


def allowed_threads() -> int:
    """For a library that is told how many threads to take."""
    return _allowed.get() or usable_cores()


@contextmanager
def limited_to(threads: int | None) -> Iterator[None]:
    """BLAS counts the machine's cores, whatever the quota. A pool that the user has made smaller stays so."""
    cores = usable_cores()
    most = min(threads or cores, cores)
    larger = [pool.filepath for pool in _blas().lib_controllers if pool.num_threads > most]
    token = _allowed.set(most)
    try:
        with _blas().select(filepath=larger).limit(limits=most):
            yield
    finally:
        _allowed.reset(token)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
