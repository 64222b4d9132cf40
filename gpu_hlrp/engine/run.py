"""The run loop that all solvers of both problems share."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

from msgspec.structs import replace

from ..backends import Hardware
from ..errors import InfeasibleError, InputError, InputWarning, naming_shortages
from ..interrupts import handling
from .outcome import AnyPlan, PlanT, Run, is_better, placed, with_alternatives
from .problem import DesignT, InstanceT, Problem, StatedT
from .registry import Solver
from .search import Task
from .stopping import Progress, Stop, default_seconds

_HISTORY_SPACING = 1.03  # each point is this much later than the last, so a long run has few
_IMPORT_SECONDS = 1.5  # about what Hydra, pandas and the readers of workbooks take to load
_PROOF_TOLERANCE = 1e-6
_SAVE_GAPS = 1, 10  # the fewest and the most seconds between saves
_MOST_SAVING = 0.02  # the largest share of the time spent on saving; it overrides the gaps


@dataclass(frozen=True)
class Job(Generic[InstanceT, DesignT, PlanT, StatedT]):
    problem: Problem[InstanceT, DesignT, PlanT, StatedT]
    instance: InstanceT
    solver: Solver[InstanceT, DesignT]
    hardware: Hardware
    stop: Stop
    seed: int
    start: PlanT | StatedT | None
    is_in_sweep: bool = False  # only a worker's first job loads the kernels, so for equal times that is not counted
    save: Callable[[PlanT], None] | None = None  # is given the best plan so far, now and then


class Effort(NamedTuple):
    """For a search beside the main one."""

    hardware: Hardware = Hardware()
    stop: Stop = Stop()
    seed: int = 1


class Observer:
    """Receives a run's messages and progress. This one only passes on warnings."""

    def notice(self, text: str) -> None:
        pass

    def warn(self, text: str) -> None:
        warnings.warn(text, InputWarning, stacklevel=4)

    def progress(self, progress: Progress, share_used: float) -> None:
        pass

    def compiling(self, share_done: float | None) -> None:
        """None once it is over."""

    def wants_to_stop(self) -> bool:
        return False


def run(job: Job[InstanceT, DesignT, PlanT, StatedT], observer: Observer, began: float) -> PlanT:
    """`began` is when the work that counts against the time limit began, by time.perf_counter."""
    instance, problem, stop = job.instance, job.problem, job.stop
    problem.check_solver(instance, job.solver.name)
    refuse_obstacles(problem, instance)
    if stop == Stop():
        stop = Stop(seconds=max(job.solver.search.least_default_seconds, default_seconds(instance.customer_count)))
        observer.notice(f"No stopping rule given: searching for {stop.seconds} s, which suits this size.")
    start = None if job.start is None else problem.fitted(instance, job.start)
    if start and start.repairs:
        observer.warn(f"the start plan no longer fits and is repaired; {'; '.join(start.repairs)}")
    before = time.perf_counter()
    backend = job.hardware.open(job.solver.search.is_worth_a_card(instance))
    opening = time.perf_counter() - before - backend.load_seconds  # a GPU has already loaded its test kernels
    began += opening if job.is_in_sweep else 0
    observer.notice(f"Solver {job.solver.name} on {backend.description}, seed {job.seed}.")
    backend.report_compiling = observer.compiling

    def clock() -> float:
        return time.perf_counter() - began - (backend.load_seconds if job.is_in_sweep else backend.compile_seconds)

    def best_plan(reason: str) -> PlanT:
        found = problem.price(instance, design := search.design())
        plan, design = (start.plan, start.design) if start and is_better(start.plan, found) else (found, design)
        others = search.alternatives(design) if reason != "running" else []
        seconds = round(clock(), 3)
        history = [*watch.history, (seconds, plan.cost.total)] if plan.feasible else []
        record = Run(
            job.solver.name, backend.name, job.seed, watch.iterations, search.evaluations(), seconds, reason,
            *_proved(plan, search.lower_bound), history, instance.geometry.rounding, search.was_too_short(),
        )  # fmt: skip
        return with_alternatives(placed(replace(plan, run=record), instance), _priced(problem, instance, others))

    with naming_shortages(), backend.active():
        task = Task(problem.for_search(instance), backend, job.seed, stop, clock, start.design if start else None)
        search = job.solver.search(task, job.solver.settings)
        backend.load_kernels()
        save = job.save
        if job.stop == Stop():  # the default time limit does not count start-up
            began += clock()
        elif stop.seconds and not job.is_in_sweep:  # loading must not eat up a short limit
            loading = _IMPORT_SECONDS + opening + backend.load_seconds - backend.compile_seconds
            began += min(loading, max(0, clock() - stop.seconds / 2))
        watch = _Watch(task, observer, (lambda: save(best_plan("running"))) if save else None)
        with handling(task.interrupted.set):
            try:
                return best_plan(search.run(watch))
            except MemoryError:
                if not watch.iterations:
                    raise
            observer.warn("memory ran out, so the search ends here with its best plan")
            return best_plan("memory")


def _priced(
    problem: Problem[InstanceT, DesignT, PlanT, Any], instance: InstanceT, designs: list[DesignT]
) -> Iterator[PlanT]:
    for design in designs:
        yield placed(problem.price(instance, design), instance)


def refuse_obstacles(problem: Problem[InstanceT, Any, Any, Any], instance: InstanceT) -> None:
    for obstacle in problem.obstacles(instance):
        raise InfeasibleError(f"{instance.name} has no feasible plan: {obstacle}")


def _proved(plan: AnyPlan, bound: float | None) -> tuple[float | None, bool | None]:
    """The lower bound to state, and whether the plan is optimal."""
    if bound is None:
        return None, None
    total = plan.cost.total if plan.feasible else math.inf
    is_optimal = plan.feasible and total <= bound + _PROOF_TOLERANCE * max(1, total)
    return min(bound, total) if min(bound, total) < math.inf else None, is_optimal


class _Watch:
    """Passes progress on, keeps its history, has better plans saved, and says when to stop."""

    def __init__(self, task: Task[Any, Any], observer: Observer, save: Callable[[], None] | None) -> None:
        self._task = task
        self._observer = observer
        self._save = save
        self.iterations = 0
        self.history: list[tuple[float, float]] = []
        self._next_save: float = _SAVE_GAPS[0]
        self._saved_cost: float | None = None
        self._has_failed_to_save = False

    def __call__(self, progress: Progress) -> str | None:
        self.iterations = progress.iterations
        seconds, cost = self.history[-1] if self.history else (0, math.inf)
        if progress.feasible and progress.cost < cost * (1 - 1e-6) and progress.seconds > _HISTORY_SPACING * seconds:
            self.history.append((round(progress.seconds, 3), float(f"{progress.cost:.7g}")))
        self._observer.progress(progress, self._task.stop.share_used(progress))
        if self._observer.wants_to_stop():
            self._task.interrupted.set()
        reason = "interrupt" if self._task.interrupted.is_set() else self._task.stop.reason(progress)
        if not reason and self._save and progress.seconds >= self._next_save and progress.cost != self._saved_cost:
            self._try_to_save(self._save)
            now = self._task.clock()
            self._saved_cost = progress.cost
            gap = min(max(_SAVE_GAPS[0], now / 4), _SAVE_GAPS[1])
            self._next_save = now + max(gap, (now - progress.seconds) / _MOST_SAVING)
        return reason

    def _try_to_save(self, save: Callable[[], None]) -> None:
        """A disk that is full now may have room by the end."""
        try:
            save()
        except InputError as error:
            if not self._has_failed_to_save:
                self._observer.warn(f"the plan so far could not be saved, but the search goes on: {error}")
            self._has_failed_to_save = True
