"""report.html for one plan."""

from msgspec.structs import asdict

from ..engine.outcome import PlanT, with_sites
from ..engine.problem import InstanceT
from ..io import readings
from ..io.tables.sheets import Sheets
from .charts import convergence_chart, cost_chart
from .comparison import Today, is_fair, saving
from .doubts import CURVE, doubt_about
from .drawing import Drawing
from .facts import with_units
from .map_chart import map_chart
from .page import Chart, Listing, Section, page_bytes
from .subject import Subject
from .words import effort, first_violations, in_unit, money, scenario_in_words, spelled, verdict

_PLAIN_COLUMNS = "The other columns have our own names. gpu-hlrp inspect lists them all, with their totals."
_SIGNS = "A negative saving is an extra cost."
_NO_SAVING = "No saving is stated, since a plan that breaks rules has not paid for keeping them."


def plan_page(
    problem: Subject[InstanceT, PlanT],
    instance: InstanceT,
    plan: PlanT,
    tables: Sheets,
    drawing: Drawing,
    today: Today[PlanT] | None,
) -> bytes:
    run, plan = plan.run, with_sites(plan, instance)
    currency = instance.units.currency
    remark = f"{problem.describe(instance)}."
    if run:
        remark += f" Solver {run.solver} on {run.hardware}, seed {run.seed}. {effort(run)} {verdict(plan)}"
    facts = saving(today, plan, currency) if today else {}
    facts["Total cost"] = money(plan.cost.total, currency) + " (infeasible)" * (not plan.feasible)
    facts |= (problem.changes(today.plan, plan) if today else {}) | problem.outline(plan)
    facts |= problem.certainty(instance, plan)
    if plan.scenario:
        facts["Scenario"] = scenario_in_words(plan.scenario)
    sections: list[Section] = [map_chart(with_units(drawing, instance.labels)), cost_chart(asdict(plan.cost), currency)]
    if run and run.history:
        sections.append(convergence_chart(run, currency)._replace(caption=CURVE))
    sections += sorted(problem.sections(instance, plan, tables), key=lambda section: not isinstance(section, Chart))
    if rows := instance.reading.remarkable():
        sections.append(Listing("How the files were read", readings.HEADINGS[:4], rows, _PLAIN_COLUMNS))
    alerts = [*filter(None, [doubt_about(plan, today)]), *first_violations(plan)]
    if today:
        sections[:0] = _comparison(today, plan, tables, currency)
        alerts = [*alerts, today.alert[0].upper() + today.alert[1:]] if today.alert else alerts
    return page_bytes(instance.name, remark, facts, alerts, sections, instance.reading.without_summary(plan.warnings))


def _comparison(today: Today[PlanT], plan: PlanT, tables: Sheets, currency: str | None) -> list[Section]:
    headings = "Part", *(in_unit(heading, currency) for heading in ("Today", "Proposal", "Saving"))
    rows = [(spelled(part).capitalize(), *costs) for part, *costs in tables["comparison"][1] if any(costs)]
    signs = _SIGNS if is_fair(today.plan, plan) else _NO_SAVING
    parts = Listing(
        "Today against the proposal", headings, rows, f"{today.remark} {signs}".strip(), is_wide=not today.improved
    )
    if not today.improved:
        return [parts]
    steps = [
        (step.capitalize(), cost, None if step == "today" else gain, "infeasible" * (is_feasible == "no"))
        for step, cost, gain, is_feasible in tables["savings"][1]
    ]
    headings = "Step", in_unit("Cost", currency), in_unit("Saving", currency), "State"
    caption = "First only the routes may change, then also each customer's hub, and last the open hubs too."
    caption += " To leave a hub idle is a change of hubs."
    caption += " Changes of truck count as routes." * any(getattr(one, "via", ()) for one in (today.plan, plan))
    caption += " Sources and trunks count as routes." * bool(getattr(today.plan, "sourcing", ()))
    caption += " Another size counts as another hub." * bool(getattr(today.plan, "sizes", ()))
    return [Listing("Where the saving comes from", headings, steps, caption, is_wide=False), parts]
