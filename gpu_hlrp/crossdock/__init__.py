"""The cross-dock, as a problem."""

from functools import partial

from ..io.plan_files import read_plan
from ..report.problem import ReportedProblem
from .formats.instance_tables import TABLE_NAMES as INSTANCE_TABLES
from .formats.instance_writing import instance_document, instance_tables
from .formats.plan_tables import TABLE_NAMES, plan_tables, read_plan_tables
from .model.instance import CrossDock
from .model.obstacles import obstacles
from .model.plan import Design, Plan
from .model.pricing import price
from .model.questions import questions
from .model.scenario import what_if
from .model.starts import fitted
from .model.stated import StatedPlan, design_of
from .report.drawing import drawing
from .report.sections import describe, outline, sections

SOLVERS = {
    "eea_plus": f"{__name__}.solvers.eea_plus.loop.EeaPlus",
    "eea": f"{__name__}.solvers.eea.loop.Eea",
    "sna": f"{__name__}.solvers.eea.loop.Sna",
    "spa": f"{__name__}.solvers.eea.loop.Spa",
    "milp": f"{__name__}.solvers.milp.loop.Milp",
    "sweep_milp": f"{__name__}.solvers.milp.loop.SweepMilp",
}


PROBLEM = ReportedProblem[CrossDock, Design, Plan, StatedPlan](
    name="cross-dock",
    plan_type=Plan,
    instance_type=CrossDock,
    what_if=what_if,
    instance_document=instance_document,
    instance_table_names=INSTANCE_TABLES,
    instance_tables=instance_tables,
    solvers=SOLVERS,
    describe=describe,
    obstacles=obstacles,
    questions=questions,
    price=price,
    read_plan=partial(read_plan, format_=Plan.format, kind=StatedPlan, from_tables=read_plan_tables),
    design_of=design_of,
    fitted=fitted,
    outline=outline,
    table_names=TABLE_NAMES,
    tables=plan_tables,
    drawing=drawing,
    sections=sections,
)
