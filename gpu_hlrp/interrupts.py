"""Ctrl-C and SIGTERM."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

KINDS = signal.SIGINT, signal.SIGTERM


@contextmanager
def handling(action: Callable[[], object], *, even_fatal: bool = False) -> Iterator[None]:
    """Meanwhile a signal calls `action`, unless the program ignores it or would die of it."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {kind: signal.getsignal(kind) for kind in KINDS if on_main_thread}
    taken = {kind: old for kind, old in handlers.items() if callable(old) or (even_fatal and old == signal.SIG_DFL)}
    for kind in taken:
        signal.signal(kind, lambda *_: action())
    try:
        yield
    finally:
        for kind, handler in taken.items():
            signal.signal(kind, handler)
