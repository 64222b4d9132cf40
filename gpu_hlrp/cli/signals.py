"""Ctrl-C and SIGTERM outside the search, which catches them itself."""

import os
import signal
from typing import Any


def leave_at_once(status: int) -> None:
    def leave(*_: object) -> None:
        # Not an exception: raised inside one of the compiler's callbacks, it would be swallowed.
        os.write(2, b"error: interrupted before there was a plan\n")
        os._exit(status)

    _handle_with(leave)


def ignore() -> None:
    _handle_with(signal.SIG_IGN)


def _handle_with(handler: Any) -> None:
    for kind in (signal.SIGINT, signal.SIGTERM):
        signal.signal(kind, handler)
