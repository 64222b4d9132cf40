"""What must be arranged before numba.cuda and CuPy are imported."""

import contextlib
import os
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np

from ...errors import HardwareError
from ..cache import Cache


@cache
def prepare() -> None:
    _give_cupy_a_folder()
    # Its `.pth` file does this, but not in a folder that is only on the PYTHONPATH, as after `pip install --target`.
    import_module("_numba_cuda_redirector")
    if import_module("numba.cuda").implementation != "NVIDIA":
        raise HardwareError("Numba's own numba.cuda hides numba-cuda; begin with `import _numba_cuda_redirector`")
    if not hasattr(np, "row_stack"):  # numba-cuda 0.30 names it in this one module, and NumPy 2.5 has dropped it
        vars(np)["row_stack"] = np.vstack
        try:
            import_module("numba.cuda.np.arrayobj")
        finally:
            del vars(np)["row_stack"]


def _give_cupy_a_folder() -> None:
    """Importing CuPy fails where its cache cannot be made, as in a read-only home."""
    if "cupy" not in sys.modules and "CUPY_CACHE_DIR" not in os.environ:
        with contextlib.suppress(OSError, RuntimeError):
            return Path.home().joinpath(".cupy", "kernel_cache").mkdir(parents=True, exist_ok=True)
        os.environ["CUPY_CACHE_DIR"] = str(Cache.usual().folders[-1])
