"""`gpu-hlrp check FILE PLAN`."""

import math

from ..errors import InfeasibleError, InputError, listing
from ..formats import read
from ..formats.files import blaming
from ..formats.plan_json import read_plan
from ..model.pricing import price
from ..report.terminal import Terminal


def check(arguments: list[str]) -> int:
    if len(arguments) != 2:
        raise InputError("usage: gpu-hlrp check FILE PLAN")
    instance, stated = read(arguments[0]), read_plan(arguments[1])
    with blaming(arguments[1]):
        plan = price(instance, stated.design(instance))
    terminal = Terminal()
    terminal.introduce(instance)
    terminal.summarise(plan)
    for part in plan.cost.__struct_fields__:
        cost = getattr(plan.cost, part)
        if not math.isclose(stated.cost.get(part, cost), cost, rel_tol=1e-9, abs_tol=1e-6):
            terminal.notice(f"The file states {stated.cost[part]:,.6f} for {part}, but it comes to {cost:,.6f}.")
    for violation in plan.violations:
        terminal.notice(f"Broken: {violation}.")
    if plan.violations:
        raise InfeasibleError(f"{arguments[1]} is not feasible: {listing(plan.violations, most=1)}")
    terminal.notice("The plan is feasible.")
    return 0
