"""Says when a search cannot be trusted."""

from collections.abc import Sequence

from ..engine.outcome import CLOSE, PlanT, Run
from .comparison import Today

CURVE = "A flat curve does not show that the search was long enough."
_RISK = "Such plans often cost 2 to 10% too much, and some far more."
_LONGER = "Search at least ten times as long."


def doubt_about(plan: PlanT, today: Today[PlanT] | None) -> str:
    """Empty if there is none."""
    defeat = f"{today.defeat}, so it cannot tell what could be saved." if today and today.lost_by > CLOSE else ""
    if not (plan.run and plan.run.too_short):
        return defeat and f"The search {defeat}"
    risk = _RISK if plan.feasible else "A feasible plan may well exist."
    advice = "Let it run to its end." if plan.run.stopped_by == "interrupt" else _LONGER
    return f"The search was too short to trust. {f'It {defeat}' if defeat else risk} {advice}"


def doubts_about_several(runs: Sequence[Run]) -> list[str]:
    """At most one, for a study that compares their costs."""
    if not (short := sum(run.too_short for run in runs)):
        return []
    which = f"{short:,} of the {len(runs):,} searches" if runs[1:] else "The search"
    return [f"{which} {'was' if short == 1 else 'were'} too short to trust. {_RISK} {_LONGER}"]
