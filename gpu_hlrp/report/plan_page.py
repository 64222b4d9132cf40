"""report.html for one plan."""

from msgspec.structs import asdict

from ..engine.outcome import PlanT
from ..engine.problem import InstanceT
from ..errors import listing
from ..io.tables.sheets import Sheets
from .charts import convergence_chart, cost_chart
from .comparison import saving
from .drawing import Drawing
from .map_chart import map_chart
from .page import Chart, Listing, Section, page_bytes
from .subject import Subject
from .words import effort, first_violations, in_unit, money, scenario_in_words, verdict


def plan_page(
    problem: Subject[InstanceT, PlanT],
    instance: InstanceT,
    plan: PlanT,
    tables: Sheets,
    drawing: Drawing,
    today: PlanT | None,
) -> bytes:
    run = plan.run
    currency = instance.units.currency
    remark = f"{problem.describe(instance)}."
    if run:
        remark += f" Solver {run.solver} on {run.hardware}, seed {run.seed}. {effort(run)} {verdict(plan)}"
    facts = saving(today, plan, currency) if today else {}
    facts["Total cost"] = money(plan.cost.total, currency) + " (infeasible)" * (not plan.feasible)
    facts |= (problem.changes(today, plan) if today else {}) | problem.outline(plan)
    if plan.scenario:
        facts["Scenario"] = scenario_in_words(plan.scenario)
    sections: list[Section] = [map_chart(drawing), cost_chart(asdict(plan.cost), currency)]
    if run and run.history:
        sections.append(convergence_chart(run))
    sections += sorted(problem.sections(instance, plan, tables), key=lambda section: not isinstance(section, Chart))
    alerts = first_violations(plan)
    if today:
        headings = "Part", *(in_unit(heading, currency) for heading in ("Today", "Proposal", "Saving"))
        rows = [row for row in tables["comparison"][1] if any(row[1:])]
        sections.insert(0, Listing("Today against the proposal", headings, rows))
        if not today.feasible:
            alerts = [*alerts, f"Today's plan breaks rules, so its cost may be too low: {listing(today.violations)}"]
    return page_bytes(instance.name, remark, facts, alerts, sections, plan.warnings)
