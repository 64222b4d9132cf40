"""How sure the choice of hubs is: in a few words, and as the page's "Why these hubs"."""

from collections.abc import Iterator

from ...engine.outcome import CLOSE, MOST_ALTERNATIVES
from ...engine.registry import DEFAULT_SOLVER
from ...errors import counted, listing
from ...io.tables.sheets import Sheet, Sheets, records
from ...report.page import Listing
from ...report.words import in_unit
from ..formats.results.choice_tables import SLIGHT, TOSS_UP, UNTESTED, choice_tables
from ..model.instance import Instance
from ..model.plan import Plan

_TITLE = "Why these hubs"
_MOST_NAMED = 10
_TO_TEST = "To test a hub, run again with scenario.force_shut or scenario.force_open."
_SHOWN = "Each hub is shown with the cheapest plan that shuts it, or opens it if it is closed here."
_VERDICTS = (
    f"It is a toss-up if that plan is within {CLOSE:.0%}, slightly ahead or behind if it is within {SLIGHT:.0%}, and "
    "untested if there is none. A lead is no proof, since the other plans had less of the search's time: another seed "
    "often does as well without a hub that is untested or slightly ahead."
)
_TOO_SHORT = "The search was too short to tell good hubs from bad ones, so these figures say little."
_OTHERS = (
    "Each has real routes and keeps every rule. More search on its hubs could make it cheaper. "
    "A folder of results has these plans in alternatives/."
)


def certainty(instance: Instance, plan: Plan) -> dict[str, str]:
    if not (plan.feasible and plan.run and _has_choice(instance)) or plan.run.optimal:
        return {}
    if plan.run.too_short:
        return {"Choice of hubs": "unsure, since the search was too short"}
    if not plan.alternatives:
        return {"Choice of hubs": "untested, since no plan with other hubs was kept"}
    hubs = records(choice_tables(instance, plan)["hub_estimates"])
    if not any(one["verdict"] == TOSS_UP for one in hubs):
        extra = _in_percent(plan, plan.alternatives[0].cost.total - plan.cost.total)
        return {"Next best hubs found": "cost more" if extra is None else f"cost {extra:.1f}% more"}
    toss_ups, steady = {" (open)": list[str](), " (closed)": []}, {"": list[str](), f" ({UNTESTED})": []}
    for one in hubs:
        if one["verdict"] == TOSS_UP:
            toss_ups[" (open)" if one["change"] == "shut" else " (closed)"].append(one["hub"])
        elif one["change"] == "shut":
            steady[f" ({UNTESTED})" * (one["verdict"] == UNTESTED)].append(one["hub"])
    return {"Toss-ups": _in_groups(toss_ups), f"In every plan found within {CLOSE:.0%}": _in_groups(steady) or "no hub"}


def _in_groups(hubs: dict[str, list[str]]) -> str:
    return "; ".join(listing(own, _MOST_NAMED) + remark for remark, own in hubs.items() if own)


def choice_sections(instance: Instance, plan: Plan, tables: Sheets) -> Iterator[Listing]:
    if "alternatives" in tables:
        yield _by_hub(instance, plan, tables["hub_estimates"])
        yield _by_plan(instance, plan, tables["alternatives"])
    elif plan.feasible and (instance.hub_count > 1 or "force_shut" in plan.scenario):
        yield Listing(_TITLE, (), (), _why_none(instance, plan))


def _by_hub(instance: Instance, plan: Plan, sheet: Sheet) -> Listing:
    extra = in_unit("Extra cost, at most", instance.units.currency)
    headings = "Hub", "In this plan", "Verdict", extra, "% of the total", "Other plan"
    rows = [
        (hub, "open" if change == "shut" else "closed", verdict, cost, _in_percent(plan, cost), number)
        for hub, change, verdict, cost, number, *_ in sheet[1]
    ]
    close = sum(one.cost.total <= (1 + CLOSE) * plan.cost.total for one in plan.alternatives)
    found = (
        f"The search kept {counted(len(plan.alternatives), 'plan')} with other hubs, {close or 'none'} within "
        f"{CLOSE:.0%} of this one."
    )
    found += " It keeps no more than that, so there may be further toss-ups." * (close == MOST_ALTERNATIVES)
    meaning = _TOO_SHORT if plan.run and plan.run.too_short else _VERDICTS
    return Listing(_TITLE, headings, rows, f"{found} {_SHOWN} {meaning} {_TO_TEST}")


def _by_plan(instance: Instance, plan: Plan, sheet: Sheet) -> Listing:
    costs = (in_unit(heading, instance.units.currency) for heading in ("Cost", "Extra cost"))
    rows = [(number, cost, extra, _in_percent(plan, extra), *changes) for number, cost, extra, *changes in sheet[1]]
    headings = "Plan", *costs, "% of the total", "Opens", "Shuts", "Resizes"
    return Listing("Plans with other hubs", headings, rows, _OTHERS)


def _why_none(instance: Instance, plan: Plan) -> str:
    if not _has_choice(instance):
        return "They were given, so no others were tried."
    if not (run := plan.run):
        return f"This plan was priced without a search, so nothing is known of other hubs. {_TO_TEST}"
    if run.optimal:
        return f"No other hubs are cheaper, but some may cost hardly more. {_TO_TEST}"
    if run.solver != DEFAULT_SOLVER:
        cause = f"The solver {run.solver} keeps no plans with other hubs, as {DEFAULT_SOLVER} does."
    elif run.too_short:
        cause = "The search was too short to compare these hubs with others."
    else:
        cause = "No feasible plan with other hubs was kept."
    return f"{cause} So other hubs may be as good, or better. {_TO_TEST}"


def _has_choice(instance: Instance) -> bool:
    count, wanted = instance.hub_count, instance.open_hubs
    return bool(count > 1 and wanted != count and instance.hubs.required.sum() < (wanted or count))


def _in_percent(plan: Plan, extra: float | None) -> float | None:
    return 100 * extra / plan.cost.total if extra is not None and plan.cost.total else None
