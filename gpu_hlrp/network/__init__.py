"""Hub location-routing, as a problem."""

from functools import partial

from ..io.plan_files import read_plan
from ..report.problem import ReportedProblem
from ..schema import validated
from .formats.benchmarks.vrplib_solution import solution_writer
from .formats.instance_writing import instance_document, instance_tables
from .formats.real_roads import RoadOptions, with_roads
from .formats.results.analysis_tables import ANALYSIS_NAMES, analysis_tables
from .formats.results.plan_tables import FURTHER_NAMES, TABLE_NAMES, plan_tables
from .formats.results.stated_tables import read_plan_tables
from .formats.tables.site_headings import ALL_TABLES
from .model.feasibility.obstacles import obstacles
from .model.instance import Instance
from .model.instance.questions import questions
from .model.instance.scenario import what_if
from .model.plan import Design, Plan
from .model.plan.pricing import price
from .model.plan.starts import fitted
from .model.plan.stated import StatedPlan, design_of
from .model.refusals import check_solver
from .report.choice import certainty
from .report.drawing import drawing
from .report.sections import changes, describe, outline, sections, totals
from .solvers.today import today_in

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
    instance_type=Instance,
    what_if=what_if,
    with_roads=lambda instance, options: with_roads(instance, validated(options, RoadOptions)),
    instance_document=instance_document,
    instance_table_names=ALL_TABLES,
    instance_tables=instance_tables,
    solvers=SOLVERS,
    describe=describe,
    totals=totals,
    obstacles=obstacles,
    questions=questions,
    check_solver=check_solver,
    for_search=Instance.with_carbon_in_rates,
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
    optional_names=(*FURTHER_NAMES, *ANALYSIS_NAMES),
    analyses=analysis_tables,
    changes=changes,
    certainty=certainty,
    today_in=today_in,
)
