"""One run of the command: settings in, plan.json out."""

import sys
import time
from pathlib import Path
from typing import Any

from ..backends import Hardware
from ..errors import InfeasibleError, InputError, listing
from ..formats import read
from ..formats.plan_json import read_plan
from ..model.generators import recipe_from
from ..model.instance import Instance
from ..model.scenario import Scenario
from ..report.terminal import Terminal
from ..schema import Record, Whole, validated
from ..solvers.registry import solver_named
from ..solvers.run import Job, run
from ..solvers.stopping import Stop
from . import INFEASIBLE, signals


class _Settings(Record, frozen=True):
    instance: dict[str, Any]
    solver: dict[str, Any]
    hardware: Hardware
    stop: Stop
    scenario: Scenario
    seed: Whole
    start: str | None
    output: str | None


def run_job(config: dict[str, Any], file: str | None, folder: str, began: float | None) -> float:
    """Returns the plan's cost, for Hydra's sweepers. A job of a sweep has no `began`: its clock starts now."""
    in_sweep, began = began is None, began or time.perf_counter()
    signals.leave_at_once(INFEASIBLE)
    settings = validated(config, _Settings)
    solver = solver_named(settings.solver.pop("name", ""), settings.solver)
    instance = settings.scenario.applied_to(_instance(settings.instance, file))
    start = None if settings.start is None else read_plan(settings.start)
    terminal = Terminal()
    terminal.introduce(instance)
    with terminal.live():
        plan = run(Job(instance, solver, settings.hardware, settings.stop, settings.seed, start), terminal, began)
    signals.ignore()  # an impatient second Ctrl-C must not cost the plan
    path = Path(folder, "plan.json")
    plan.write(path)
    terminal.summarise(plan)
    terminal.notice(f"Plan written to {path}")
    if not plan.feasible:
        raise InfeasibleError(f"no feasible plan was found; in the best one, {listing(plan.violations, most=2)}")
    if in_sweep and plan.run and plan.run.stopped_by == "interrupt":
        sys.exit(0)
    return plan.cost.total


def _instance(settings: dict[str, Any], file: str | None) -> Instance:
    path = settings.pop("path", None)
    sources = {"FILE": file, "instance.path=": path, "instance=": settings.get("recipe")}
    given = [name for name, source in sources.items() if source is not None]
    if len(given) != 1:
        many, none = (
            f"give one instance, not {' and '.join(given)}",
            "no instance given: name a FILE, or try instance=sun01",
        )
        raise InputError(many if given else f"{none}; --help has the rest")
    if "recipe" in settings:
        return recipe_from(settings).generate()
    validated(settings, Record, "instance")  # no other key means anything
    return read(str(path) if file is None else file)
