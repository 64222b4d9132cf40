"""NumPy alone, with nothing to compile. Evaluation is vectorised over the batch; other kernels run as Python."""

from typing import Any

from ...kernels.source import Kernel
from ..base import Backend, Launch
from ..uncompiled import with_python_integers
from . import crossdock, evaluation

_VECTORISED = evaluation.VECTORISED | crossdock.VECTORISED


class NumpyBackend(Backend):
    name = "numpy"

    def bind(self, kernel: Kernel, tables: Any, state: Any, step: Any = 0) -> Launch:
        if kernel in _VECTORISED:
            batch = _VECTORISED[kernel](tables, state)
            return lambda count, step=step: batch(count, step)
        tables, state = with_python_integers(tables), with_python_integers(state)

        def launch(count: int, step: Any = step) -> None:
            for item in range(count):
                kernel(item, tables, state, step)

        return launch
