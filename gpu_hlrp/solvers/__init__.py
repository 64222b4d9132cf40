"""One algorithm a file, over shared operators, stopping rules and one run loop."""

import os
import time
from typing import Any

from ..backends import Hardware
from ..errors import InputError
from ..model.outcome import AnyPlan
from ..problems import problem_of
from ..schema import Whole, validated
from .registry import DEFAULT_SOLVER, solver_named
from .run import Job, Observer, run
from .stopping import Stop


def solve(
    instance: Any,
    solver: str = DEFAULT_SOLVER,
    hardware: str = "auto",
    seconds: float | None = None,
    seed: int = 1,
    *,
    iterations: int | None = None,
    stall: int | None = None,
    start: AnyPlan | str | os.PathLike[str] | None = None,
    threads: int | None = None,
    device: int | None = None,
    **settings: Any,
) -> Any:
    """Searches until the first limit is reached, or until Ctrl-C, and returns the best plan found.

    With no limit given, the time follows from the instance's size. Further keywords, such as `islands`, are the
    solver's settings. Raises InfeasibleError where no plan can exist; otherwise, see `plan.feasible`.
    """
    began = time.perf_counter()
    problem = problem_of(instance)
    if isinstance(start, AnyPlan) and start.format != problem.plan_format:
        raise InputError(f"start: this is not the plan of a {problem.name}")
    job = Job(
        instance,
        solver_named(problem, solver, settings),
        validated({"name": hardware, "threads": threads, "device": device}, Hardware, "hardware"),
        validated({"seconds": seconds, "iterations": iterations, "stall": stall}, Stop),
        validated(seed, Whole, "seed"),
        start if start is None or isinstance(start, AnyPlan) else problem.read_plan(start),
    )
    return run(job, Observer(), began)
