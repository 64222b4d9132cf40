"""What the NVIDIA driver says of itself. It is asked directly, since CuPy may be what is missing."""

import ctypes
import sys
from typing import NamedTuple

OLDEST_DRIVER = 12, 1
OLDEST_CARD = 7, 5


class Card(NamedTuple):
    name: str
    capability: tuple[int, int]
    memory: int  # bytes
    identity: str  # the same in every process, whatever number CUDA_VISIBLE_DEVICES gives the card there


def driver_version() -> tuple[int, int] | None:
    """The newest CUDA that the driver runs, or None where there is no driver."""
    try:
        driver = ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None
    version = ctypes.c_int()
    return None if driver.cuDriverGetVersion(ctypes.byref(version)) else version_in(version.value)


def version_in(number: int) -> tuple[int, int]:
    return number // 1000, number % 1000 // 10


def dotted(version: tuple[int, int]) -> str:
    return f"{version[0]}.{version[1]}"
