"""Says when a search cannot be trusted."""

from ..engine.outcome import CLOSE, PlanT
from .comparison import Today

CURVE = "A flat curve does not show that the search was long enough."
_RISK = "Such plans often cost 2 to 10% too much, and some far more."


def doubt_about(plan: PlanT, today: Today[PlanT] | None) -> str:
    """Empty if there is none."""
    defeat = f"{today.defeat}, so it cannot tell what could be saved." if today and today.lost_by > CLOSE else ""
    if not (plan.run and plan.run.too_short):
        return defeat and f"The search {defeat}"
    risk = _RISK if plan.feasible else "A feasible plan may well exist."
    advice = "Let it run to its end." if plan.run.stopped_by == "interrupt" else "Search at least ten times as long."
    return f"The search was too short to trust. {f'It {defeat}' if defeat else risk} {advice}"
