"""A plan in the VRPLIB solution format, which counts the file's nodes from 0."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..model.instance import Instance
from ..model.plan import Plan


def solution_writer(instance: Instance) -> Callable[[Plan], bytes] | None:
    """None unless the instance was read from VRPLIB."""
    if not (depots := instance.vrplib_depots):
        return None
    customers = np.delete(np.arange(len(depots) + instance.customer_count), depots)
    return partial(_solution_bytes, depots, dict(zip(instance.customer_ids, map(str, customers.tolist()), strict=True)))


def _solution_bytes(depots: tuple[int, ...], nodes: dict[str, str], plan: Plan) -> bytes:
    routes = [route for route in plan.routes if route.stops]
    lines = [
        f"Route #{number}: {' '.join(map(nodes.__getitem__, route.stops))}" for number, route in enumerate(routes, 1)
    ]
    lines.append(f"Cost {plan.cost.total:.15g}")
    if len(depots) > 1:  # the format itself has no place for a route's depot
        lines.append(f"Depots {' '.join(str(depots[int(route.hub) - 1]) for route in routes)}")
    if not plan.feasible:
        lines.append("Feasible no")
    return "".join(f"{line}\n" for line in lines).encode()
