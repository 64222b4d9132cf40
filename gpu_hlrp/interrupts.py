"""Ctrl-C and SIGTERM."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

KINDS = signal.SIGINT, signal.SIGTERM

terminating = threading.Event()  # is set by a SIGTERM that was handled, whose sender will not wait long


@contextmanager
def handling(action: Callable[[], object], *, even_fatal: bool = False) -> Iterator[None]:
    """Meanwhile a signal calls `action`, unless the program ignores it or would die of it."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {kind: signal.getsignal(kind) for kind in KINDS if on_main_thread}
    taken = {kind: old for kind, old in handlers.items() if callable(old) or (even_fatal and old == signal.SIG_DFL)}

    def handle(kind: int, _frame: object) -> None:
        if kind == signal.SIGTERM:
            terminating.set()
        action()

    for kind in taken:
        signal.signal(kind, handle)
    try:
        yield
    finally:
        for kind, handler in taken.items():
            signal.signal(kind, handler)
