"""Today's plan against the proposal."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Generic

from ..engine.outcome import AnyPlan, PlanT, measures_of
from ..errors import listing
from ..io.tables.sheets import Sheet, cost_parts, tidied
from .words import MEASURES, measures_in_words, money

STEPS = "better routes", "better allocation", "other hubs"


@dataclass(frozen=True)
class Today(Generic[PlanT]):
    plan: PlanT
    remark: str = ""  # on how it was completed or mended
    improved: tuple[PlanT, ...] = ()  # by each of STEPS but the last, which leads to the proposal

    @property
    def alert(self) -> str:
        broken = listing(self.plan.violations, most=3)
        return broken and f"today's network breaks rules, so its cost is no fair measure: {broken}"


def cost_changes(today: AnyPlan, plan: AnyPlan) -> Sheet:
    before, after = cost_parts(today), cost_parts(plan)
    parts = sorted(after | before, key=lambda part: part == "total")
    rows = [(part, old := before.get(part, 0.0), new := after.get(part, 0.0), old - new) for part in parts]
    return tidied((("part", "today", "proposal", "saving"), rows))


def saving_steps(today: Today[PlanT], plan: PlanT) -> Sheet:
    """If the proposal keeps today's hubs and their sizes, it is itself the better allocation."""
    plans = [today.plan, *today.improved, plan]
    if _hubs_of(plan) == _hubs_of(today.plan):
        plans[-2] = plan
    rows = [
        (step, new.cost.total, old.cost.total - new.cost.total, "yes" if new.feasible else "no")
        for step, old, new in zip(("today", *STEPS), [plans[0], *plans], plans, strict=False)
    ]
    return tidied((("step", "cost", "saving", "feasible"), rows))


def _hubs_of(plan: AnyPlan) -> dict[str, str | None]:
    return dict.fromkeys(getattr(plan, "open_hubs", ())) | getattr(plan, "sizes", {})


def saving(today: Today[PlanT], plan: PlanT, currency: str | None) -> dict[str, str]:
    total, amount = today.plan.cost.total, round(today.plan.cost.total - plan.cost.total, 2)
    share = f" ({abs(amount) / total:.1%})" if total else ""
    facts = {"Saving" if amount >= 0 else "Extra cost": money(abs(amount), currency) + share}
    if not (today.plan.feasible and plan.feasible):
        facts = {"Saving": f"unknown, since {'the proposal' if today.plan.feasible else 'today'} is infeasible"}
    facts["Today"] = money(total, currency) + " (infeasible)" * (not today.plan.feasible)
    steps = saving_steps(today, plan)[1] if today.improved else []
    for (*_, was_feasible), (step, _, gain, is_feasible) in pairwise(steps):
        if was_feasible == is_feasible == "yes" and round(gain, 2):
            facts[f"From {step}"] = money(gain, currency)
    old, new = measures_in_words(today.plan, plan), measures_of(plan)
    return facts | {f"{MEASURES[name]} today": old[name] for name in old if name in new}
