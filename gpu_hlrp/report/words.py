"""Sentences that the terminal and the page share."""

from typing import Any

from ..engine.outcome import AnyPlan, Run
from ..errors import counted

_MOST_VIOLATIONS = 200


def effort(run: Run) -> str:
    ending = "Interrupted" if run.stopped_by == "interrupt" else "Stopped"
    work = f"{counted(run.iterations, 'iteration')}, {counted(run.evaluations, 'evaluation')}"
    return f"{ending} after {run.seconds:.1f} s, {work}."


def verdict(plan: AnyPlan) -> str:
    """What an exact solver has proved."""
    if not plan.run or plan.run.optimal is None:
        return ""
    if plan.run.lower_bound is None:
        return "No feasible plan exists."
    if plan.run.optimal:
        return "Proved optimal."
    gap = f", a gap of {1 - plan.run.lower_bound / plan.cost.total:.2%}" if plan.feasible else ""
    return f"No plan costs less than {plan.run.lower_bound:,.2f}{gap}."


def first_violations(plan: AnyPlan) -> list[str]:
    """A large plan can break a rule for every customer."""
    if (more := len(plan.violations) - _MOST_VIOLATIONS) <= 0:
        return plan.violations
    return [*plan.violations[:_MOST_VIOLATIONS], f"and {more:,} more, which plan.json lists in a folder of results"]


def shown(value: Any) -> str:
    if isinstance(value, list):
        return " → ".join(map(shown, value))
    return f"{value:,.2f}" if isinstance(value, float) else "" if value is None else str(value)
