"""What a run's alternatives say of its choice of hubs.

An alternative is a real plan, so it proves that a change costs no more than its own price. It had less of the budget
than the winner, so it cannot prove that the change costs that much.
"""

from ....engine.outcome import CLOSE
from ....io.tables.sheets import Sheets, tidied
from ....report.words import hubs_in_words, resized
from ...model.instance import Instance
from ...model.plan import Plan

CHOICE_NAMES = "hub_estimates", "alternatives"
TOSS_UP, UNTESTED = "toss-up", "untested"
SLIGHT = 0.03  # a lead that another seed often undoes, as a share of the total

_OF_HUBS = "hub", "change", "verdict", "estimated_cost", "alternative", "swap_with", "estimated_cost_of_swap"
_OF_PLANS = "alternative", "cost", "extra_cost", "opens", "shuts", "resizes"


def choice_tables(instance: Instance, plan: Plan) -> Sheets:
    if not plan.feasible:
        return {}
    swaps = _swaps(plan)
    by_hub = [(*row, *swaps.get(row[0], (None, None))) for row in _by_hub(instance, plan)]
    by_plan = [_compared(number, plan, other) for number, other in enumerate(plan.alternatives, 1)]
    alternatives = {"alternatives": tidied((_OF_PLANS, by_plan))} if by_plan else {}
    return {"hub_estimates": tidied((_OF_HUBS, by_hub)), **alternatives}


def _swaps(plan: Plan) -> dict[str, tuple[str, float]]:
    """For a hub, its partner and the extra cost in the cheapest alternative that differs in just those two."""
    swaps: dict[str, tuple[str, float]] = {}
    for other in plan.alternatives:
        changed = sorted({*plan.open_hubs} ^ {*other.open_hubs})
        if len(changed) == 2 and len(other.open_hubs) == len(plan.open_hubs):
            for hub, partner in (changed, changed[::-1]):
                swaps.setdefault(hub, (partner, other.cost.total - plan.cost.total))
    return swaps


def _compared(number: int, plan: Plan, other: Plan) -> tuple[int, float, float, str, str, str]:
    opens, shuts = (
        hubs_in_words(own := [hub for hub in one.open_hubs if hub not in two.open_hubs], one.sizes, most=len(own))
        for one, two in ((other, plan), (plan, other))
    )
    return number, other.cost.total, other.cost.total - plan.cost.total, opens, shuts, resized(plan.sizes, other.sizes)


def _by_hub(instance: Instance, plan: Plan) -> list[tuple[str, str, str, float | None, int | None]]:
    """The open hubs and then those that an alternative opens, each with the cheapest one that differs in it."""
    cheapest: dict[str, tuple[float | None, int | None]] = {}
    for number, other in enumerate(plan.alternatives, 1):
        for hub in sorted({*plan.open_hubs} ^ {*other.open_hubs}, key=instance.hub_ids.index):
            cheapest.setdefault(hub, (other.cost.total - plan.cost.total, number))
    cheapest |= {hub: (None, None) for hub in plan.open_hubs if hub not in cheapest}
    required = {hub for hub, is_so in zip(instance.hub_ids, instance.hubs.required, strict=True) if is_so}
    rows = []
    for hub, (extra, first) in cheapest.items():
        is_open = hub in plan.open_hubs
        verdict = "required" if hub in required else _verdict(plan, extra, "ahead" if is_open else "behind")
        rows.append((hub, "shut" if is_open else "open", verdict, extra, first))
    return sorted(rows, key=lambda row: row[1] == "open")


def _verdict(plan: Plan, extra: float | None, standing: str) -> str:
    if extra is None:
        return UNTESTED
    if plan.run and plan.run.too_short:
        return "unsure"
    if extra <= CLOSE * plan.cost.total:
        return TOSS_UP
    return f"slightly {standing}" if extra <= SLIGHT * plan.cost.total else standing
