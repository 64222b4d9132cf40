"""Shares out a machine's cores and GPUs among the jobs that run on it at once."""

import contextlib
import itertools
import math
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ...backends import Hardware, gpu_count, usable_cores


def cores_for_a_job(launcher: dict[str, Any], at_once: float, cores: int) -> int:
    """`launcher` is Hydra's configuration of it, and `at_once` the most jobs that the sweeper hands over."""
    if "n_jobs" in launcher:  # joblib, where -1 means one for each core and -2 one fewer
        workers = launcher["n_jobs"] if launcher["n_jobs"] > 0 else max(1, cores + 1 + launcher["n_jobs"])
        return max(1, cores // int(min(workers, at_once)))
    if "cpus_per_task" in launcher:  # submitit
        return int(min(cores, launcher["cpus_per_task"] or 1))
    if "ray" in launcher:
        return max(1, math.floor((launcher["ray"].get("remote") or {}).get("num_cpus", 1)))
    return cores


@contextlib.contextmanager
def share_of(hardware: Hardware, launcher: dict[str, Any], at_once: float, slots: Path) -> Iterator[Hardware]:
    """Fills in the threads and the device where the user left them open. `slots` is a folder that all jobs see."""
    hardware = replace(hardware, threads=hardware.threads or cores_for_a_job(launcher, at_once, usable_cores()))
    if hardware.device is not None or hardware.name not in ("auto", "cuda") or (gpus := gpu_count()) < 2:
        yield hardware
        return
    # Making a folder is atomic, so the lowest free slot goes to one job only.
    for number in itertools.count():
        slot = slots / f"{socket.gethostname()}-{number}"
        with contextlib.suppress(FileExistsError):
            slot.mkdir(parents=True)
            break
    try:
        yield replace(hardware, device=number % gpus)
    finally:
        slot.rmdir()
