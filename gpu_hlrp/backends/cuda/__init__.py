"""numba.cuda kernels over CuPy arrays. Nothing outside this package imports either."""

import os
from importlib.util import find_spec

from ...errors import HardwareError
from ..base import Backend
from .driver import OLDEST_DRIVER, Card, dotted, driver_version
from .imports import prepare
from .versions import CUPY_BUILDS, installed


def cards() -> list[Card]:
    """Those that this process sees, by their numbers."""
    try:
        prepare()
        from .backend import card, card_count

        return [card(number) for number in range(card_count())]
    except Exception:  # `open_cuda` says what is missing
        return []


def open_cuda(device: int | None) -> Backend:
    """A back end that has already run kernels, or an error with the cause and, after a semicolon, the mend."""
    if os.environ.get("NUMBA_ENABLE_CUDASIM", "0") != "0":
        from .simulator import SimulatorBackend

        return SimulatorBackend()
    packages = {"cupy": "CuPy", "numba_cuda": "numba-cuda"}
    if missing := [name for module, name in packages.items() if not find_spec(module)]:
        raise HardwareError(f"{' and '.join(missing)} {'are' if missing[1:] else 'is'} not installed; {_mend()}")
    try:
        prepare()
        from .backend import CudaBackend

        return CudaBackend(device)
    except HardwareError:
        raise
    except Exception as error:  # the driver, CuPy and NVVM each have their own kinds
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        if "NoDevice" in cause and "CUDA_VISIBLE_DEVICES" in os.environ:
            raise HardwareError("CUDA_VISIBLE_DEVICES hides every card; unset it, or choose hardware=cpu") from error
        raise HardwareError(f"CUDA does not work here: {cause}; {_mend()}") from error


def _mend() -> str:
    driver = driver_version()
    if driver is None:
        return "install an NVIDIA driver, then run pip install '.[cuda12]' or '.[cuda13]' in the gpu-hlrp folder"
    if driver < OLDEST_DRIVER:
        return f"update the NVIDIA driver, which runs CUDA {dotted(driver)}, to {dotted(OLDEST_DRIVER)} or later"
    builds = installed(CUPY_BUILDS)
    # A newer driver also runs CUDA 12. Two builds of CuPy overwrite each other's files.
    major = 12 if driver[0] == 12 or list(builds) == ["cupy-cuda12x"] else 13
    removal = f"pip uninstall -y {' '.join(builds)} and then " if builds.keys() - {f"cupy-cuda{major}x"} else ""
    return f"run {removal}pip install --upgrade '.[cuda{major}]' in the gpu-hlrp folder"
