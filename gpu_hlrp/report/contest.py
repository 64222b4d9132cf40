"""The search's plan against those that today's network gave."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from msgspec.structs import replace as changed

from ..engine.outcome import CLOSE, MOST_ALTERNATIVES, PlanT, is_better, placed, with_alternatives
from ..errors import InputError
from .comparison import Today, hubs_at_work
from .problem import ReportedProblem


def best_of(
    problem: ReportedProblem[Any, Any, PlanT, Any], instance: Any, plan: PlanT, today: Today[PlanT], may_replace: bool
) -> tuple[PlanT, Today[PlanT]]:
    """We propose nothing that today's hubs are known to beat, if the scenario allows them."""
    rivals = sorted(_allowed(problem, instance, today), key=lambda one: one.cost.total)
    if not (rivals and (run := plan.run)):
        return plan, today
    best = plan
    if is_better(rivals[0], plan):
        total = rivals[0].cost.total
        today = replace(today, lost_by=plan.cost.total / total - 1 if plan.feasible and total else math.inf)
        history, too_short = [*run.history, (run.seconds, total)], run.too_short or today.lost_by > CLOSE
        best, run = rivals[0], changed(run, history=history, too_short=too_short)
    if not may_replace:
        return plan, today
    others = _others(best, plan, [placed(changed(plan, run=None), instance), *rivals])
    return with_alternatives(placed(changed(best, run=run), instance), others), today


def _allowed(problem: ReportedProblem[Any, Any, PlanT, Any], instance: Any, today: Today[PlanT]) -> Iterator[PlanT]:
    for rival in (today.plan, *today.improved)[-1], *today.leaner:
        with suppress(InputError):  # one of its hubs is shut
            if (rival := problem.checked(instance, rival)).feasible:
                yield rival


def _others(best: PlanT, plan: PlanT, rivals: list[PlanT]) -> Iterator[PlanT]:
    """Today's hubs are an alternative too. This gives the cheapest plan of each hub set but the best one's."""
    by_hubs = {hubs_at_work(best): best}
    for one in sorted((one for one in (*rivals, *plan.alternatives) if one.feasible), key=lambda one: one.cost.total):
        by_hubs.setdefault(hubs_at_work(one), one)
    yield from [*by_hubs.values()][1 : 1 + MOST_ALTERNATIVES]
