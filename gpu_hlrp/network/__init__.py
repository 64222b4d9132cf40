"""Hub location-routing, as a problem."""

from functools import partial

from ..io.plan_files import read_plan
from ..report.problem import ReportedProblem
from .formats.plan_tables import TABLE_NAMES, plan_tables, read_plan_tables
from .formats.vrplib_solution import solution_writer
from .model.instance import Instance
from .model.obstacles import obstacles
from .model.plan import Design, Plan
from .model.pricing import price
from .model.refusals import check_solver
from .model.starts import fitted
from .model.stated import StatedPlan, design_of
from .report.drawing import drawing
from .report.sections import describe, outline, sections

SOLVERS = {
    "eea_plus": f"{__name__}.solvers.eea_plus.loop.EeaPlus",
    "eea": f"{__name__}.solvers.eea.loop.Eea",
    "sna": f"{__name__}.solvers.eea.loop.Sna",
    "spa": f"{__name__}.solvers.eea.loop.Spa",
    "aco_ga": f"{__name__}.solvers.aco_ga.loop.AcoGa",
    "maco": f"{__name__}.solvers.maco.loop.Maco",
    "memetic": f"{__name__}.solvers.memetic.loop.Memetic",
    "hybrid_ga": f"{__name__}.solvers.hybrid_ga.loop.HybridGa",
    "milp": f"{__name__}.solvers.milp.loop.Milp",
}


PROBLEM = ReportedProblem[Instance, Design, Plan, StatedPlan](
    name="hub network",
    plan_type=Plan,
    solvers=SOLVERS,
    describe=describe,
    obstacles=obstacles,
    check_solver=check_solver,
    price=price,
    read_plan=partial(read_plan, format_=Plan.format, kind=StatedPlan, from_tables=read_plan_tables),
    design_of=design_of,
    fitted=fitted,
    outline=outline,
    table_names=TABLE_NAMES,
    tables=plan_tables,
    drawing=drawing,
    sections=sections,
    solution_writer=solution_writer,
)
