"""How a batch of kernel calls is laid out and launched: `numpy`, `cpu` or `cuda`."""

import warnings
from typing import Annotated, Literal

from msgspec import Meta

from ..errors import HardwareError, InputWarning
from ..schema import Record, Whole
from .base import Backend
from .machine import usable_cores


class Hardware(Record, frozen=True):
    name: Literal["auto", "cuda", "cpu", "numpy"] = "auto"
    threads: Annotated[int, Meta(ge=1, le=4096)] | None = None
    device: Whole | None = None

    def wants_a_card(self, is_worth_one: bool) -> bool:
        """`auto` leaves a card idle for work that gains little or nothing from it, unless the user has picked one."""
        return self.name == "cuda" or (self.name == "auto" and (is_worth_one or self.device is not None))

    def open(self, is_worth_a_card: bool = True) -> Backend:
        """Each back end is imported only when chosen, so none needs the others' libraries."""
        if self.name == "numpy":
            from .numpy import NumpyBackend

            return NumpyBackend(self.threads)
        from .cuda.driver import driver_version

        remark = ""
        if self.wants_a_card(is_worth_a_card):
            from .cuda import open_cuda

            try:
                return open_cuda(self.device)
            except HardwareError as error:
                if self.name == "cuda":
                    raise
                if driver_version():
                    warnings.warn(f"the GPU goes unused, since {error}", InputWarning, stacklevel=4)
                remark = f" (no GPU: {str(error).partition(';')[0]})"
        elif self.name == "auto" and driver_version():
            remark = " (hardware=cuda would use the GPU)"
        from .cpu import CpuBackend

        backend = CpuBackend(self.threads or usable_cores())
        backend.description += remark
        return backend
