"""Sentences that the terminal and the page share."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..engine.outcome import AnyPlan, Run
from ..errors import counted, listing

MEASURES = {"on_time": "On time", "covered": "Covered", "emissions": "Emissions"}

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


def scenario_in_words(scenario: Mapping[str, Any]) -> str:
    def written(value: Any) -> str:
        if isinstance(value, list):
            return f"[{','.join(value)}]" if value[1:] else "".join(value)
        return f"{value:.10g}" if isinstance(value, float) else str(value).lower()

    return " ".join(f"{key}={written(value)}" for key, value in scenario.items())


def note_rows(plan: AnyPlan) -> list[tuple[str, str]]:
    scenario = [("scenario", scenario_in_words(plan.scenario))] if plan.scenario else []
    return [*scenario, *(("warning", warning) for warning in plan.warnings)]


def promise_of(plan: AnyPlan) -> str:
    """What its "on time" means, if it has that measure."""
    night = getattr(vars(plan).get("sites"), "overnight", None)
    return night.promise if night else ""


def in_words(measure: str, value: float, promise: str = "") -> str:
    """A share is rounded down, so that 100% means all."""
    figure = f"{value:,.2f}" if measure == "emissions" else f"{math.floor(1000 * value + 1e-9) / 1000:.1%}"
    return f"{figure} {promise}" if measure == "on_time" and promise else figure


def with_size(hub: str, size: str | None) -> str:
    return f"{hub} ({size})" if size else hub


def hubs_in_words(hubs: Iterable[str], sizes: Mapping[str, str], most: int) -> str:
    return listing((with_size(hub, sizes.get(hub)) for hub in hubs), most)


def resized(before: Mapping[str, str], after: Mapping[str, str]) -> str:
    """The hubs that both plans have, in different sizes."""
    return listing((f"{hub} ({before[hub]} → {new})" for hub, new in after.items() if before.get(hub, new) != new), 10)


def money(amount: float, currency: str | None) -> str:
    return f"{amount:,.2f} {currency or ''}".strip()


def in_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def clock_for(unit: str | None) -> Callable[[float], float | str | None]:
    """Hours are shown as on a clock. A window's open end is not shown."""
    is_in_hours = (unit or "").lower() in ("h", "hr", "hrs", "hour", "hours")

    def clock(time: float) -> float | str | None:
        if not math.isfinite(time):
            return None
        return "{}:{:02}".format(*divmod(round(time * 60), 60)) if is_in_hours else time

    return clock


def shown(value: Any) -> str:
    if isinstance(value, list):
        return " → ".join(map(shown, value))
    return f"{round(value, 2) + 0.0:,.2f}" if isinstance(value, float) else "" if value is None else str(value)
