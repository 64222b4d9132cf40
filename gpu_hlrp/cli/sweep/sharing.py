"""Shares out a machine's cores and GPUs among the jobs that run on it at once."""

import contextlib
import math
import os
import socket
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from msgspec.structs import replace

from ...backends import Hardware
from ...backends.cuda import cards, open_cuda
from ...backends.machine import usable_cores
from ...engine.search import POLL_SECONDS
from ...errors import HardwareError

VISIBLE = "CUDA_VISIBLE_DEVICES"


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


def gpus_for_a_job(hardware: str, cluster: str | None) -> int:
    """What to ask a scheduler for. Under `auto`, only this machine's cards are known."""
    return int(hardware == "cuda" or (hardware == "auto" and cluster is None and bool(cards())))


def restore_cards(launcher: dict[str, Any], visible: str | None) -> None:
    """submitit's local launcher hides all cards from every job, or gives all jobs the first. This undoes that."""
    if launcher["_target_"].endswith("LocalLauncher"):
        os.environ.pop(VISIBLE, None)
        os.environ.update({} if visible is None else {VISIBLE: visible})


@contextlib.contextmanager
def share_of(
    hardware: Hardware,
    is_worth_a_card: bool,
    launcher: dict[str, Any],
    at_once: float,
    locks: Path,
    is_stopped: Callable[[], bool],
) -> Iterator[Hardware]:
    """Fills in the threads, and waits for a card that no other job uses. `locks` is a folder that all jobs see."""
    hardware = replace(hardware, threads=hardware.threads or cores_for_a_job(launcher, at_once, usable_cores()))
    found = cards() if hardware.wants_a_card(is_worth_a_card) else []
    choices = {number: card for number, card in enumerate(found) if hardware.device in (None, number)}
    while choices:
        for number, card in list(choices.items()):
            # The system frees the lock of a job that is killed.
            lock = FileLock(locks / f"{socket.gethostname()}-{card.identity}.lock", timeout=0)
            try:
                lock.acquire()
            except Timeout:
                continue
            with contextlib.ExitStack() as stack:
                stack.callback(lock.release)
                try:
                    stack.callback(open_cuda(number).release)
                except HardwareError:
                    del choices[number]
                    continue
                yield replace(hardware, device=number)
                return
        if is_stopped():
            raise HardwareError("the sweep was stopped while this job waited for a GPU")
        time.sleep(POLL_SECONDS)
    yield hardware  # no card works, and opening the hardware says why
