"""numba.cuda kernels over CuPy arrays. Nothing outside this package imports either."""

import os
from importlib.util import find_spec

from ...errors import HardwareError
from ..base import Backend

_INSTALL = "install an NVIDIA driver, then run pip install '.[cuda12]' or '.[cuda13]' in the gpu-hlrp folder"


def device_count() -> int:
    try:
        import cupy

        return int(cupy.cuda.runtime.getDeviceCount())
    except Exception:  # `open_cuda` says what is missing
        return 0


def open_cuda(device: int | None) -> Backend:
    """A back end that has already run a kernel, or an error that says what is missing."""
    if os.environ.get("NUMBA_ENABLE_CUDASIM", "0") != "0":
        from .simulator import SimulatorBackend

        return SimulatorBackend()
    packages = {"cupy": "CuPy", "numba_cuda": "numba-cuda"}
    if missing := [name for module, name in packages.items() if not find_spec(module)]:
        raise HardwareError(f"{' and '.join(missing)} {'are' if missing[1:] else 'is'} not installed; {_INSTALL}")
    try:
        from .backend import CudaBackend

        return CudaBackend(device)
    except HardwareError:
        raise
    except Exception as error:  # the driver, CuPy and NVVM each have their own kinds
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise HardwareError(f"CUDA does not work here: {cause}; {_INSTALL}") from error
