"""One run of the command: settings in, plan.json out."""

from pathlib import Path
from typing import Any

from ..errors import InfeasibleError, InputError, listing
from ..formats import read
from ..formats.plan_json import read_plan
from ..model.generators import recipe_from
from ..model.instance import Instance
from ..model.plan import Plan
from ..report.terminal import Terminal
from ..schema import Record, validated
from ..solvers.registry import solver_named
from ..solvers.run import Job, run
from . import signals
from .settings import Settings


def run_job(
    settings: Settings, file: str | None, folder: Path, terminal: Terminal, began: float, is_in_sweep: bool = False
) -> Plan:
    solver = solver_named(settings.solver.pop("name", ""), settings.solver)
    instance = settings.scenario.applied_to(_instance(settings.instance, file))
    start = None if settings.start is None else read_plan(settings.start)
    terminal.introduce(instance)
    with terminal.live():
        plan = run(
            Job(instance, solver, settings.hardware, settings.stop, settings.seed, start, is_in_sweep), terminal, began
        )
    with signals.ignored():  # an impatient second Ctrl-C must not cost the plan
        plan.write(folder / "plan.json")
        terminal.summarise(plan)
        terminal.notice(f"Plan written to {folder / 'plan.json'}")
    return plan


def refuse_if_infeasible(plan: Plan) -> None:
    if not plan.feasible:
        raise InfeasibleError(f"no feasible plan was found; in the best one, {listing(plan.violations, most=2)}")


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
