"""The run loop that all solvers share."""

import signal
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from msgspec.structs import replace

from ..backends import Hardware
from ..errors import InputWarning
from ..formats.plan_json import StatedPlan
from ..model.instance import Instance
from ..model.obstacles import refuse_if_impossible
from ..model.plan import Plan, Run
from ..model.pricing import price
from .registry import Solver
from .search import Search, Task
from .starts import fitted
from .stopping import Progress, Stop, default_seconds

_GLANCE_SECONDS = 0.1  # between looks at the clock, the best cost and Ctrl-C
_FEWEST_QUEUED = 8  # iterations, on a device that works while the host goes on, if no clock needs watching


class Job(NamedTuple):
    instance: Instance
    solver: Solver
    hardware: Hardware
    stop: Stop
    seed: int
    start: Plan | StatedPlan | None


class Observer:
    """Hears of a run as it goes. This one only warns."""

    def notice(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        warnings.warn(text, InputWarning, stacklevel=4)

    def progress(self, progress: Progress, share_used: float) -> None:
        pass


def run(job: Job, observer: Observer, began: float) -> Plan:
    """`began` is when the work that counts against the time limit began, by time.perf_counter."""
    refuse_if_impossible(job.instance)
    stop = job.stop
    if stop == Stop():
        stop = Stop(seconds=default_seconds(job.instance.customer_count))
        observer.notice(f"No stopping rule given: searching for {stop.seconds} s, which suits this size.")
    start = None if job.start is None else fitted(job.instance, job.start)
    if start and start.repairs:
        observer.warn(f"the start plan no longer fits and is repaired; {'; '.join(start.repairs)}")
    backend = job.hardware.open()
    observer.notice(f"Solver {job.solver.name} on {backend.description}, seed {job.seed}.")
    backend.on_compilation(lambda: observer.notice("Compiling the kernels. This happens once and is not counted."))

    def clock() -> float:
        return time.perf_counter() - began - backend.compile_seconds

    with backend.active():
        task = Task(job.instance, backend, job.seed, stop, clock, start.design if start else None)
        search = job.solver.search(task, job.solver.settings)
        with _catching_interrupts() as interrupted:
            progress, reason = _search(search, task, observer, interrupted)
            plan = price(job.instance, search.design())
    if start and start.plan.feasible and not (plan.feasible and plan.cost.total <= start.plan.cost.total):
        plan = start.plan
    record = Run(
        job.solver.name, backend.name, job.seed, progress.iterations, search.evaluations, round(clock(), 3), reason
    )
    return replace(plan, run=record)


def _search(search: Search, task: Task, observer: Observer, interrupted: threading.Event) -> tuple[Progress, str]:
    stop, done, stride = task.stop, 0, 1
    fewest = _FEWEST_QUEUED if task.backend.is_asynchronous and stop.seconds is None else 1
    progress = Progress(0.0, 0, 0, 0.0, False)
    while True:
        before, count = task.clock(), int(min(max(stride, fewest), stop.iterations_left(progress)))
        search.advance(done, count)
        done, best, now = done + count, search.best(), task.clock()
        progress = Progress(now, done, done - best.iteration, best.cost, best.feasible)
        observer.progress(progress, stop.share_used(progress))
        if reason := "interrupt" if interrupted.is_set() else stop.reason(progress):
            return progress, reason
        glance = min(_GLANCE_SECONDS, stop.seconds - now) if stop.seconds else _GLANCE_SECONDS
        stride = max(1, min(4 * count, int(count * glance / max(now - before, 1e-6))))


@contextmanager
def _catching_interrupts() -> Iterator[threading.Event]:
    """Ctrl-C and SIGTERM end the search with its best plan, unless the program ignores them or would die of them."""
    interrupted = threading.Event()
    on_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {kind: signal.getsignal(kind) for kind in (signal.SIGINT, signal.SIGTERM) if on_main_thread}
    handlers = {kind: handler for kind, handler in handlers.items() if callable(handler)}
    for kind in handlers:
        signal.signal(kind, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
