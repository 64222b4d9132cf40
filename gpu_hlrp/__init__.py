"""Hub location-routing on CUDA, CPU threads or plain NumPy. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import HardwareError, InfeasibleError, InputError, InputWarning

if TYPE_CHECKING:
    from .network.evaluator import Evaluator
    from .network.formats.tables.frames import build
    from .presets import preset
    from .problems import check, read, solve

__version__ = "0.2.0"
__all__ = [
    "Evaluator",
    "HardwareError",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "build",
    "check",
    "preset",
    "read",
    "solve",
]

# Imported on first use, so that `gpu-hlrp --help` does not wait for NumPy.
_HOMES = {
    "Evaluator": ".network.evaluator",
    "build": ".network.formats.tables.frames",
    "check": ".problems",
    "preset": ".presets",
    "read": ".problems",
    "solve": ".problems",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
