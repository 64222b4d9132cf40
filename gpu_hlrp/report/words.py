"""Sentences that the terminal and the page share."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..engine.outcome import AnyPlan, Run, measures_of
from ..errors import counted, listing
from ..io.labels import is_on_a_clock, on_a_clock
from ..schema import Units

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
    return f"No plan costs less than {money(plan.run.lower_bound, units_of(plan).currency)}{gap}."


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


def units_of(plan: AnyPlan) -> Units:
    return sites.labels if (sites := vars(plan).get("sites")) else Units()


def in_words(measure: str, value: float) -> str:
    """A share is rounded down, so that 100% means all."""
    return f"{value:,.2f}" if measure == "emissions" else f"{math.floor(1000 * value + 1e-9) / 1000:.1%}"


def measures_in_words(plan: AnyPlan, like: AnyPlan | None = None) -> dict[str, str]:
    """By the keys of MEASURES. A plan that does not know its instance takes the terms of one that is `like` it."""
    terms = {"on_time": promise_of(like or plan), "emissions": units_of(like or plan).emission_unit}
    return {name: f"{in_words(name, own)} {terms.get(name) or ''}".strip() for name, own in measures_of(plan).items()}


def with_size(hub: str, size: str | None) -> str:
    return f"{hub} ({size})" if size else hub


def hubs_in_words(hubs: Iterable[str], sizes: Mapping[str, str], most: int) -> str:
    return listing((with_size(hub, sizes.get(hub)) for hub in hubs), most)


def resized(before: Mapping[str, str], after: Mapping[str, str]) -> str:
    """The hubs that both plans have, in different sizes."""
    return listing((f"{hub} ({before[hub]} → {new})" for hub, new in after.items() if before.get(hub, new) != new), 10)


def money(amount: float, currency: str | None) -> str:
    return f"{amount:,.2f} {currency or ''}".strip()


def spelled(key: str) -> str:
    """A column or a part of the cost, as a page names it."""
    return key.replace("_", " ")


def in_unit(heading: str, unit: str | None) -> str:
    return f"{heading} ({unit})" if unit else heading


def clock_for(unit: str | None) -> Callable[[float], float | str | None]:
    """Hours are shown as on a clock. A window's open end is not shown."""
    is_in_hours = is_on_a_clock(unit)

    def clock(time: float) -> float | str | None:
        if not math.isfinite(time):
            return None
        return on_a_clock(time) if is_in_hours else time

    return clock


def shown(value: Any) -> str:
    if isinstance(value, list):
        return " → ".join(map(shown, value))
    return f"{round(value, 2) + 0.0:,.2f}" if isinstance(value, float) else "" if value is None else str(value)
