"""One run of the command: settings in, a folder of results out."""

import logging
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ..backends import Hardware
from ..backends.threads import limited_to
from ..engine.outcome import AnyPlan
from ..engine.registry import DEFAULT_SOLVER, solver_named
from ..engine.run import Effort, Job, refuse_obstacles, run
from ..engine.study import Study
from ..errors import InfeasibleError, InputError, listing, naming_shortages
from ..problems import problem_of, with_rounding
from ..recipes import recipe_from
from ..report.comparison import Today
from ..report.contest import best_of
from ..report.folder import Kind
from ..report.results import Results
from ..report.terminal import Terminal
from ..schema import Record, validated
from . import signals
from .asking import waited
from .settings import Settings


@naming_shortages()
def run_job(
    settings: Settings,
    file: str | None,
    folder: Path,
    terminal: Terminal,
    began: float | None,
    records: Mapping[str, bytes] | None = None,
    share: Callable[[Hardware, bool], Hardware] | None = None,
) -> AnyPlan:
    """Returns the plan. A sweep's job has no `began`: its time starts after reading, which is slower for the first.

    One that runs beside others takes its `share` of the hardware once it knows whether its work is worth a card.
    """
    logging.getLogger("urllib3").propagate = False  # Hydra would log its requests, whose path may hold a key
    source = _source(settings.instance, file)
    if source:
        given, instance = settings.read_to_plan(source, may_ask=began is not None)
    else:
        given = with_rounding(recipe_from(settings.instance).generate(), settings.rounding).labelled(settings)
        instance = given.what_if(**settings.scenario.changes())
    problem = problem_of(instance)
    solver = solver_named(problem, settings.solver.pop("name", ""), settings.solver)
    if share:
        settings = replace(settings, hardware=share(settings.hardware, solver.search.is_worth_a_card(instance)))
    start = None if settings.start is None else problem.read_plan(settings.start)
    results = Results(
        problem,
        instance,
        folder,
        source,
        settings.start,
        settings.compare,
        report=settings.report,
        server=settings.server,
        kind=Kind.JOB if began is None else Kind.PLAN,
        records=records,
    )
    terminal.introduce(problem, instance)
    job = Job(
        problem, instance, solver, settings.hardware, settings.stop, settings.seed, start, began is None, results.save
    )
    with results.folder.held(), limited_to(settings.hardware.threads):
        before = time.perf_counter()
        today = None if settings.compare is None else _today(settings, settings.compare, given, job, terminal)
        with terminal.live():
            plan = run(job, terminal, time.perf_counter() - (0 if began is None else before - began - waited()))
        if today:
            plan, today = best_of(problem, instance, plan, today, may_replace=solver.name == DEFAULT_SOLVER)
        with signals.ignored():  # an impatient second Ctrl-C must not cost the plan
            results.save_or_rescue(plan)
            terminal.summarise(problem, instance, plan, today)
            terminal.notice(results.complete(plan, today))
            terminal.remind(
                [*instance.reading.without_summary(plan.warnings), *([today.alert] if today and today.alert else [])]
            )
    return plan


def _today(settings: Settings, path: str, given: Study, job: Job[Any, Any, Any, Any], terminal: Terminal) -> Today[Any]:
    """It has the scenario's volumes and costs, but keeps its own hubs and kinds of route."""
    job.problem.check_solver(job.instance, job.solver.name)
    refuse_obstacles(job.problem, job.instance)
    scenario = replace(settings.scenario, force_open=None, force_shut=None, open_hubs=None, mixed_routes=None)
    instance = given.what_if(**scenario.changes())
    terminal.notice(f"Pricing today's network from {path}, and improving it step by step. This is not counted.")
    today = problem_of(instance).today(instance, path, Effort(settings.hardware, settings.stop, settings.seed), True)
    if today.remark:
        terminal.notice(today.remark)
    if today.alert:
        terminal.warn(today.alert)
    return today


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
