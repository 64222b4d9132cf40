"""Ctrl-C and SIGTERM outside the search, which catches them itself."""

import os
import signal
from contextlib import AbstractContextManager

from ..interrupts import KINDS, handling


def leave_at_once(status: int) -> None:
    def leave(*_: object) -> None:
        # Not an exception: raised inside one of the compiler's callbacks, it would be swallowed.
        os.write(2, b"error: interrupted before there was a plan\n")
        os._exit(status)

    for kind in KINDS:
        signal.signal(kind, leave)


def ignored() -> AbstractContextManager[None]:
    return handling(lambda: None)
