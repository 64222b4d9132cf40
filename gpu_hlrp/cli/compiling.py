"""`gpu-hlrp compile`: builds kernels ahead, for an image or a cluster."""

import os
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import replace

from ..backends import Hardware
from ..backends.cache import Cache
from ..backends.cuda import cards
from ..backends.threads import limited_to
from ..engine.registry import DEFAULT_SOLVER, solver_named
from ..engine.run import Job, Observer, run
from ..engine.stopping import Stop
from ..errors import HardwareError, InputError
from ..network.evaluator import Evaluator
from ..problems import problem_of, read
from ..recipes import preset
from ..report.terminal import Terminal
from ..schema import validated
from .arguments import OVERRIDE

_USAGE = "usage: gpu-hlrp compile [FILE ...] [solver=NAME] [hardware=NAME] [hardware.threads=N] [hardware.device=N]"
_TEMPLATE = Path(__file__).parent.parent / "network" / "formats" / "template"
_FEW = 12  # customers
_IN_ROUNDS = {"proposals": 1}

_Case = tuple[str, Any, str, dict[str, Any]]  # a label, the instance, and the solver with its settings


def compile_kernels(arguments: list[str]) -> int:
    files = [word for word in arguments if os.path.exists(word) or not OVERRIDE.match(word)]
    settings: dict[str, Any] = dict(word.partition("=")[::2] for word in arguments if word not in files)
    solver, given = settings.pop("solver", None), {"name": settings.pop("hardware", "auto")}
    for key in ("threads", "device"):
        if (text := settings.pop(f"hardware.{key}", None)) is not None:
            given[key] = int(text) if text.isdecimal() else text
    if settings or any(word.startswith("--") for word in files):
        raise InputError(_USAGE)
    hardware, terminal, began = validated(given, Hardware, "hardware"), Terminal(), time.perf_counter()
    if hardware.name == "numpy":
        raise InputError("hardware=numpy compiles nothing; choose cpu or cuda")
    if not Cache.usual().is_lasting:
        raise HardwareError("no folder for the kernels can be written; set NUMBA_CACHE_DIR to one that can")
    cases = list(_of_files(files, solver or DEFAULT_SOLVER) if files else _of_samples(solver))
    # `auto` chooses by an instance's size, so both back ends need their kernels.
    kinds = [hardware]
    if hardware.name == "auto" and cards():
        kinds = [replace(hardware, name="cpu"), replace(hardware, device=hardware.device or 0)]
    with limited_to(hardware.threads), terminal.live():
        for kind, (label, instance, name, chosen) in product(kinds, cases):
            terminal.notice(f"{name}{' in rounds' * (chosen is _IN_ROUNDS)}, for {label}")
            problem = problem_of(instance)
            found = solver_named(problem, name, chosen)
            job = Job(problem, instance, found, kind, Stop(iterations=1, seconds=1), 1, None)
            run(job, _Bar(terminal), time.perf_counter())
        if not files and not solver:
            terminal.notice("Evaluator")
            _evaluate(cases[0][1], hardware)
    terminal.notice(f"The kernels are in {Cache.usual().folders[-1]}, after {time.perf_counter() - began:.0f} s.")
    return 0


class _Bar(Observer):
    def __init__(self, terminal: Terminal) -> None:
        self._terminal = terminal

    def compiling(self, share_done: float | None) -> None:
        self._terminal.compiling(share_done)


def _of_files(files: list[str], solver: str) -> Iterator[_Case]:
    for file in files:
        yield from _cases(file, read(file), solver)


def _of_samples(only: str | None) -> Iterator[_Case]:
    network = replace(preset("sun01"), customers=_FEW).generate()
    samples = {"a network with no route rules": network, "a cross-dock": preset("lee01").generate()}
    if only and not any(only in problem_of(one).solvers for one in samples.values()):
        solver_named(problem_of(network), only, {})  # which names the choices
    for label, instance in samples.items():
        for solver in problem_of(instance).solvers:
            # The exact solvers have no kernels but the default's.
            if solver == only or (not only and "milp" not in solver):
                yield from _cases(label, instance, solver)
    if only in (None, DEFAULT_SOLVER):
        yield from _cases("the template's rules", read(_TEMPLATE), DEFAULT_SOLVER)


def _cases(label: str, instance: Any, solver: str) -> Iterator[_Case]:
    """A network's size decides whether it is searched in rounds, and tomorrow's may have another."""
    yield label, instance, solver, {}
    if "proposals" in solver_named(problem_of(instance), solver, {}).settings.__struct_fields__:
        yield label, instance, solver, _IN_ROUNDS


def _evaluate(instance: Any, hardware: Hardware) -> None:
    order = np.arange(instance.customer_count)[None]
    evaluator = Evaluator(instance, hardware.name, threads=hardware.threads, device=hardware.device)
    evaluator.evaluate(np.ones((1, instance.hub_count), bool), order, order)
