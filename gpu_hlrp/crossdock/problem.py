"""The cross-dock, as a problem."""

from functools import partial

from ..errors import counted
from ..formats import read_plan
from ..problems import Problem
from .instance import SIDE_NAMES, CrossDock
from .obstacles import obstacles
from .plan import Plan
from .plan_tables import TABLE_NAMES, plan_tables, read_plan_tables
from .pricing import price
from .report import drawing, sections
from .starts import fitted
from .stated import StatedPlan, design_of

SOLVERS = {
    "eea_plus": ".crossdock.solvers.eea_plus.EeaPlus",
    "eea": ".crossdock.solvers.eea.Eea",
    "sna": ".crossdock.solvers.eea.Sna",
    "spa": ".crossdock.solvers.eea.Spa",
    "milp": ".crossdock.solvers.milp.Milp",
    "sweep_milp": ".crossdock.solvers.milp.SweepMilp",
}


def _describe(dock: CrossDock) -> str:
    sizes = len(dock.supplier_ids), dock.customer_count, len(dock.product_ids)
    contents = ", ".join(map(counted, sizes, ("supplier", "customer", "product")))
    return f"{contents}, {dock.doors[0]} + {dock.doors[1]} doors"


def _outline(plan: Plan) -> dict[str, str]:
    routes = (f"{sum(route.kind == kind for route in plan.routes):,} {kind}" for kind in SIDE_NAMES)
    first = min((route.dock_start for route in plan.routes), default=0)
    last = max((route.dock_end for route in plan.routes), default=0)
    return {"Routes": ", ".join(routes), "Doors": f"at work from {first:,.1f} to {last:,.1f}"}


PROBLEM = Problem(
    name="cross-dock",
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
