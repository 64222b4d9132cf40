"""Today's plan against the proposal. A saving is always today's cost less the proposal's, so it may be negative."""

import math
from dataclasses import dataclass
from typing import Generic

from ..engine.outcome import AnyPlan, PlanT, measures_of
from ..errors import listing
from ..io.tables.sheets import Sheet, cost_parts, tidied
from .words import MEASURES, measures_in_words, money

STEPS = "better routes", "better allocation", "other hubs"

_TIE = 5e-5  # a share of the cost that would be shown as 0.00%


@dataclass(frozen=True)
class Today(Generic[PlanT]):
    plan: PlanT
    remark: str = ""  # on how it was completed or mended
    improved: tuple[PlanT, ...] = ()  # by each of STEPS but the last, which leads to the proposal
    leaner: tuple[PlanT, ...] = ()  # plans that were found on the way, and do without some of today's hubs
    lost_by: float = (
        0.0  # the share by which the search's own plan was dearer than one of these; infinite if it had none
    )

    @property
    def alert(self) -> str:
        broken = listing(self.plan.violations, most=3)
        return broken and f"today's network breaks rules, so its cost is no fair measure: {broken}"

    @property
    def defeat(self) -> str:
        """What the search did, if it lost to today's network."""
        if self.lost_by == math.inf:
            return "found no feasible plan"
        return f"lost to today's hubs by {self.lost_by:.2%}" if self.lost_by >= _TIE else ""


def cost_changes(today: AnyPlan, plan: AnyPlan) -> Sheet:
    before, after = cost_parts(today), cost_parts(plan)
    rows = []
    for part in sorted(after | before, key=lambda part: part == "total"):
        old, new = before.get(part, 0.0), after.get(part, 0.0)
        rows.append((part, old, new, old - new if is_fair(today, plan) else None))
    return tidied((("part", "today", "proposal", "saving"), rows))


def is_fair(today: AnyPlan, plan: AnyPlan) -> bool:
    """A plan that breaks rules has not paid for keeping them, so no saving is stated beside it."""
    return today.feasible and plan.feasible


def saving_steps(today: Today[PlanT], plan: PlanT) -> Sheet:
    """If the proposal keeps today's hubs, it is itself the better allocation."""
    plans, has_saving = [today.plan, *today.improved, plan], is_fair(today.plan, plan)
    if _keeps_the_hubs(today.plan, plan):
        plans[-2] = plan
    rows = [
        (step, new.cost.total, old.cost.total - new.cost.total if has_saving else None, "yes" if new.feasible else "no")
        for step, old, new in zip(("today", *STEPS), [plans[0], *plans], plans, strict=False)
    ]
    return tidied((("step", "cost", "saving", "feasible"), rows))


def hubs_at_work(plan: AnyPlan) -> frozenset[str]:
    return frozenset(getattr(plan, "open_hubs", ())).difference(getattr(plan, "idle_hubs", ()))


def left_idle(today: AnyPlan, plan: AnyPlan) -> list[str]:
    """The hubs that work today, and that the plan keeps open with nothing to do."""
    at_work = hubs_at_work(today)
    return [hub for hub in getattr(plan, "idle_hubs", ()) if hub in at_work]


def _keeps_the_hubs(today: AnyPlan, plan: AnyPlan) -> bool:
    before, after = (dict.fromkeys(getattr(one, "open_hubs", ())) | getattr(one, "sizes", {}) for one in (today, plan))
    return before == after and not left_idle(today, plan)


def saving(today: Today[PlanT], plan: PlanT, currency: str | None) -> dict[str, str]:
    facts = {
        "Saving": _headline(today, plan, currency),
        "Today": money(today.plan.cost.total, currency) + " (infeasible)" * (not today.plan.feasible),
    }
    for step, _, gain, _ in saving_steps(today, plan)[1] if today.improved else ():
        if gain and round(gain, 2):
            facts[f"From {step}"] = money(gain, currency)
    if today.defeat and len(facts) > 2:
        facts.setdefault(f"From {STEPS[-1]}", f"none found: the search {today.defeat}")
    old, new = measures_in_words(today.plan, plan), measures_of(plan)
    return facts | {f"{MEASURES[name]} today": old[name] for name in old if name in new}


def _headline(today: Today[PlanT], plan: PlanT, currency: str | None) -> str:
    if not is_fair(today.plan, plan):
        return f"unknown, since {'the proposal' if today.plan.feasible else 'today'} is infeasible"
    total, amount = today.plan.cost.total, round(today.plan.cost.total - plan.cost.total, 2) + 0.0
    if today.defeat and not amount:
        return f"none found: the search {today.defeat}"
    share = f" ({amount / total:.1%})" if total else ""
    return money(amount, currency) + share + ", so the proposal costs more" * (amount < 0)
