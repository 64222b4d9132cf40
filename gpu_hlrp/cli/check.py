"""`gpu-hlrp check FILE PLAN`."""

import math
from pathlib import Path

from msgspec.structs import asdict, replace

from ..engine.outcome import measures_of, placed
from ..errors import InfeasibleError, listing
from ..io.files import blaming
from ..problems import problem_of
from ..report.results import Results
from ..report.terminal import Terminal
from ..report.words import first_violations
from .inputs import Inputs, parsed

_USAGE = "usage: gpu-hlrp check FILE PLAN [scenario.KEY=VALUE ...] [rounding=RULE] [output=FOLDER]"


class _Settings(Inputs, frozen=True, kw_only=True):
    output: str | None = None
    server: str | None = None


def check(arguments: list[str]) -> int:
    files, settings = parsed(arguments, _Settings, 2, _USAGE)
    given, scenario, output = settings.read(files[0]), settings.scenario, settings.output
    instance = given.what_if(**replace(scenario, force_shut=None).changes())  # a plan with a shut hub still has a price
    wanted = given.what_if(**scenario.changes())
    problem = problem_of(instance)
    terminal = Terminal()
    stated = problem.read_plan(files[1])
    with blaming(files[1]):
        plan = problem.price(instance, problem.design_of(stated, instance))
    candidates = getattr(wanted, "hub_ids", ())
    if broken := [
        f"hub {hub} is forced shut but open" for hub in getattr(plan, "open_hubs", ()) if hub not in candidates
    ]:
        plan = replace(plan, feasible=False, violations=[*broken, *plan.violations])
    plan = placed(plan, wanted)
    terminal.introduce(problem, wanted)
    terminal.summarise(problem, instance, plan)
    claims = stated.cost | measures_of(stated)
    for name, value in (asdict(plan.cost) | measures_of(plan)).items():
        if not math.isclose(claims.get(name, value), value, rel_tol=1e-9, abs_tol=1e-6):
            terminal.notice(f"The file states {claims[name]:,.6f} for {name}, but it comes to {value:,.6f}.")
    for violation in first_violations(plan):
        terminal.notice(f"Broken: {violation}.")
    terminal.remind([question.text for question in problem.open_questions(wanted)])
    if output:
        results = Results(problem, instance, Path(output), files[0], files[1], server=settings.server)
        with results.folder.held():
            results.save(plan)
            terminal.notice(results.complete(plan))
    if plan.violations:
        raise InfeasibleError(f"{files[1]} is not feasible: {listing(plan.violations, most=1)}")
    terminal.notice("The plan is feasible.")
    return 0
