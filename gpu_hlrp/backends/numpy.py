"""NumPy alone, with nothing to compile. A kernel runs as Python, unless it has a twin that is vectorised."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .base import Backend, Launch
from .kernel import Kernel, twin_of
from .threads import limited_to
from .uncompiled import with_python_integers

Batch = Callable[[int, Any], None]  # what a twin makes of the tables and the state; it takes the count and the step


class NumpyBackend(Backend):
    name = "numpy"

    def __init__(self, threads: int | None = None) -> None:
        super().__init__()
        self._threads = threads

    @contextmanager
    def active(self) -> Iterator[None]:
        with limited_to(self._threads):  # the twins multiply matrices
            yield

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        if twin := twin_of(kernel, self.name):
            batch = twin(tables, state)
            return lambda count, step=step: batch(count, step)
        tables, state = with_python_integers(tables), with_python_integers(state)

        def launch(count: int, step: Any = step) -> None:
            for item in range(count):
                kernel(item, tables, state, step)

        return launch
