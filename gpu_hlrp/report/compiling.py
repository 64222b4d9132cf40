"""Shows that kernels are being compiled."""

import sys
from collections.abc import Callable

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

_NOTICE = "Compiling kernels, once for each release, solver and mix of route rules. This time is not counted."


class CompilingBar:
    """On a terminal, a bar that goes when the kernels are ready. `announce` is given a line the first time."""

    def __init__(self, console: Console, announce: Callable[[str], None]) -> None:
        self._console, self._announce, self._is_announced = console, announce, False
        self._bars = Progress(BarColumn(20), TaskProgressColumn(), TimeElapsedColumn(), console=console, transient=True)
        self._bar = self._bars.add_task("", total=1)

    @classmethod
    def on_stderr(cls) -> "CompilingBar":
        return cls(Console(stderr=True), lambda text: print(text, file=sys.stderr))

    def show(self, share_done: float | None) -> None:
        if share_done is None:
            if self._bars.live.is_started:
                self._bars.stop()
            return
        if not self._is_announced:
            self._is_announced = True
            self._announce(_NOTICE)
        if self._console.is_interactive and not self._console.is_jupyter:  # where a bar would need widgets
            if not self._bars.live.is_started:
                self._bars.reset(self._bar)
            self._bars.update(self._bar, completed=share_done)
            self._bars.start()
