"""report.html for one plan."""

from typing import Any

from msgspec.structs import asdict

from ..engine.outcome import PlanT
from ..engine.problem import InstanceT
from ..io.tables.sheets import Sheets
from .charts import convergence_chart, cost_chart, map_chart
from .drawing import Drawing
from .page import Chart, page_bytes
from .problem import ReportedProblem
from .words import effort, first_violations, verdict


def plan_page(
    problem: ReportedProblem[InstanceT, Any, PlanT, Any],
    instance: InstanceT,
    plan: PlanT,
    tables: Sheets,
    drawing: Drawing,
) -> bytes:
    run = plan.run
    remark = f"{problem.describe(instance)}."
    if run:
        remark += f" Solver {run.solver} on {run.hardware}, seed {run.seed}. {effort(run)} {verdict(plan)}"
    facts = {"Total cost": f"{plan.cost.total:,.2f}{'' if plan.feasible else ' (infeasible)'}", **problem.outline(plan)}
    sections = [map_chart(drawing), cost_chart(asdict(plan.cost)), *problem.sections(instance, plan, tables)]
    if run and run.history:
        sections.insert(2, convergence_chart(run))
    sections.sort(key=lambda section: not isinstance(section, Chart))
    return page_bytes(instance.name, remark, facts, first_violations(plan), sections)
