"""Hub location-routing, as a problem."""

from functools import partial

from .errors import counted, listing
from .formats import read_plan
from .formats.tables.plan import TABLE_NAMES, plan_tables, read_plan_tables
from .model.instance import SIDE_NAMES, Instance
from .model.obstacles import obstacles
from .model.plan import Plan
from .model.pricing import price
from .model.stated import StatedPlan, design_of
from .problems import Problem
from .report.network import drawing, sections
from .solvers.starts import fitted

SOLVERS = {
    "eea_plus": ".solvers.eea_plus.EeaPlus",
    "eea": ".solvers.eea.Eea",
    "sna": ".solvers.sna.Sna",
    "spa": ".solvers.spa.Spa",
    "aco_ga": ".solvers.aco_ga.AcoGa",
    "maco": ".solvers.maco.Maco",
    "memetic": ".solvers.memetic.Memetic",
    "hybrid_ga": ".solvers.hybrid_ga.HybridGa",
    "milp": ".solvers.milp.Milp",
}


def _describe(instance: Instance) -> str:
    sizes = instance.customer_count, instance.hub_count, len(instance.flows.amount)
    return ", ".join(map(counted, sizes, ("customer", "candidate hub", "flow")))


def _outline(plan: Plan) -> dict[str, str]:
    routes = (f"{sum(route.kind == kind for route in plan.routes):,} {kind}" for kind in SIDE_NAMES)
    return {"Open hubs": listing(plan.open_hubs, most=20), "Routes": ", ".join(routes)}


PROBLEM = Problem(
    name="hub network",
    plan_format=Plan.format,
    solvers=SOLVERS,
    describe=_describe,
    obstacles=obstacles,
    price=price,
    read_plan=partial(read_plan, format_=Plan.format, kind=StatedPlan, from_tables=read_plan_tables),
    design_of=design_of,
    fitted=fitted,
    outline=_outline,
    table_names=TABLE_NAMES,
    tables=plan_tables,
    drawing=drawing,
    sections=sections,
)
