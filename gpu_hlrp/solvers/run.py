"""The run loop that all solvers share."""

import math
import threading
import time
import warnings
from typing import NamedTuple

from msgspec.structs import replace

from ..backends import Hardware
from ..errors import InputWarning
from ..formats.plan_json import StatedPlan
from ..interrupts import handling
from ..model.instance import Instance
from ..model.obstacles import refuse_if_impossible
from ..model.plan import Plan, Run
from ..model.pricing import price
from .registry import Solver
from .search import Task
from .starts import fitted
from .stopping import Progress, Stop, default_seconds

_HISTORY_SPACING = 1.03  # each point is this much later than the last, so a long run has few
_PROOF_TOLERANCE = 1e-6


class Job(NamedTuple):
    instance: Instance
    solver: Solver
    hardware: Hardware
    stop: Stop
    seed: int
    start: Plan | StatedPlan | None
    is_in_sweep: bool = False  # only a worker's first job loads the kernels, so for equal times that is not counted


class Observer:
    """Hears of a run as it goes. This one only warns."""

    def notice(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        warnings.warn(text, InputWarning, stacklevel=4)

    def progress(self, progress: Progress, share_used: float) -> None:
        pass

    def wants_to_stop(self) -> bool:
        return False


def run(job: Job, observer: Observer, began: float) -> Plan:
    """`began` is when the work that counts against the time limit began, by time.perf_counter."""
    refuse_if_impossible(job.instance)
    stop = job.stop
    if stop == Stop():
        stop = Stop(seconds=max(job.solver.search.least_default_seconds, default_seconds(job.instance.customer_count)))
        observer.notice(f"No stopping rule given: searching for {stop.seconds} s, which suits this size.")
    start = None if job.start is None else fitted(job.instance, job.start)
    if start and start.repairs:
        observer.warn(f"the start plan no longer fits and is repaired; {'; '.join(start.repairs)}")
    before = time.perf_counter()
    backend = job.hardware.open()
    began += time.perf_counter() - before if job.is_in_sweep else 0
    observer.notice(f"Solver {job.solver.name} on {backend.description}, seed {job.seed}.")
    backend.on_compilation(lambda: observer.notice("Compiling the kernels. This happens once and is not counted."))

    def clock() -> float:
        return time.perf_counter() - began - (backend.load_seconds if job.is_in_sweep else backend.compile_seconds)

    with backend.active():
        task = Task(job.instance, backend, job.seed, stop, clock, start.design if start else None, threading.Event())
        search = job.solver.search(task, job.solver.settings)
        watch = _Watch(task, observer)
        with handling(task.interrupted.set):
            reason = search.run(watch)
            plan = price(job.instance, search.design())
    if start and start.plan.feasible and not (plan.feasible and plan.cost.total <= start.plan.cost.total):
        plan = start.plan
    seconds, bound, total = round(clock(), 3), search.lower_bound, plan.cost.total
    record = Run(job.solver.name, backend.name, job.seed, watch.iterations, search.evaluations, seconds, reason)
    if bound is not None:
        optimal = plan.feasible and total <= bound + _PROOF_TOLERANCE * max(1, total)
        record = replace(record, lower_bound=min(bound, total) if bound < math.inf else None, optimal=optimal)
    return replace(plan, run=replace(record, history=[*watch.history, (seconds, total)] if plan.feasible else []))


class _Watch:
    """Passes progress on, keeps its history, and says when to stop."""

    def __init__(self, task: Task, observer: Observer) -> None:
        self._task, self._observer, self.iterations = task, observer, 0
        self.history: list[tuple[float, float]] = []

    def __call__(self, progress: Progress) -> str | None:
        self.iterations, (seconds, cost) = progress.iterations, self.history[-1] if self.history else (0, math.inf)
        if progress.feasible and progress.cost < cost * (1 - 1e-6) and progress.seconds > _HISTORY_SPACING * seconds:
            self.history.append((round(progress.seconds, 3), float(f"{progress.cost:.7g}")))
        self._observer.progress(progress, self._task.stop.share_used(progress))
        if self._observer.wants_to_stop():
            self._task.interrupted.set()
        return "interrupt" if self._task.interrupted.is_set() else self._task.stop.reason(progress)
