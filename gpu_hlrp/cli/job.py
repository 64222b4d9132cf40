"""One run of the command: settings in, a folder of results out."""

import time
from pathlib import Path
from typing import Any

from ..engine.outcome import AnyPlan
from ..engine.registry import solver_named
from ..engine.run import Job, run
from ..errors import InfeasibleError, InputError, listing
from ..problems import problem_of, read, under
from ..recipes import recipe_from
from ..report.results import Results
from ..report.terminal import Terminal
from ..schema import Record, validated
from . import signals
from .settings import Settings


def run_job(settings: Settings, file: str | None, folder: Path, terminal: Terminal, began: float | None) -> AnyPlan:
    """Returns the plan. A sweep's job has no `began`: its time starts after reading, which is slower for the first."""
    source = _source(settings.instance, file)
    given = read(source, settings.headings) if source else recipe_from(settings.instance).generate()
    instance = under(settings.scenario, given)
    problem = problem_of(instance)
    solver = solver_named(problem, settings.solver.pop("name", ""), settings.solver)
    start = None if settings.start is None else problem.read_plan(settings.start)
    results = Results(problem, instance, folder, source, settings.start, settings.report)
    terminal.introduce(problem, instance)
    job = Job(
        problem, instance, solver, settings.hardware, settings.stop, settings.seed, start, began is None, results.save
    )
    with terminal.live():
        plan = run(job, terminal, time.perf_counter() if began is None else began)
    with signals.ignored():  # an impatient second Ctrl-C must not cost the plan
        results.save(plan)
        terminal.summarise(problem, plan)
        terminal.notice(results.complete(plan))
    return plan


def refuse_if_infeasible(plan: AnyPlan) -> None:
    if not plan.feasible:
        raise InfeasibleError(f"no feasible plan was found; in the best one, {listing(plan.violations, most=2)}")


def _source(settings: dict[str, Any], file: str | None) -> str | None:
    """The instance's path, or None for a preset."""
    path = settings.pop("path", None)
    sources = {"FILE": file, "instance.path=": path, "instance=": settings.get("recipe")}
    given = [name for name, source in sources.items() if source not in (None, "")]
    if not given:
        raise InputError("no instance given: name a FILE, or try instance=sun01; --help has the rest")
    if given[1:]:
        raise InputError(f"give one instance, not {' and '.join(given)}")
    if "recipe" in settings:
        return None
    validated(settings, Record, "instance")  # no other key means anything
    return file or str(path)
