"""Today's network under the scenario, and what it would cost with better routes and a better allocation."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from msgspec.structs import replace as changed

from ...engine.outcome import is_better
from ...engine.run import Effort
from ...errors import listing
from ...io.files import blaming
from ...report.comparison import Today
from ..formats.results.assignment_table import read_assignments, read_hub_list
from ..model.instance import Instance
from ..model.plan import Plan
from ..model.plan.designs import UNSERVED, allocation
from ..model.plan.stated import StatedPlan, design_of
from ..model.plan.stops import Stops
from .assigned import NetworkProblem, routed, searched, with_just


def today_in(problem: NetworkProblem, instance: Instance, source: Path, effort: Effort, in_steps: bool) -> Today[Plan]:
    """How many hubs must open, and which, is asked only of the proposal."""
    instance = replace(instance, open_hubs=None, hubs=instance.hubs._replace(required=instance.hubs.required & False))
    if hubs := read_hub_list(source, instance):
        plan = _reallocated(problem, instance, hubs, None, effort)
        plan = plan or routed(problem, instance, _completed(instance, None, hubs), effort, hubs)
        return Today(plan, "Today's hubs are given the best allocation and routes.", (plan, plan) * in_steps)
    if (hub_of := read_assignments(source, instance)) is not None:
        plan = rerouted = routed(problem, instance, hub_of, effort)
        remark = "Today's customers keep their hubs, and are given the best routes."
    else:
        plan, rerouted, remark = _from_plan(problem, instance, source, effort, in_steps)
    if not in_steps:
        return Today(plan, remark)
    hubs = [instance.hub_ids.index(hub) for hub in rerouted.open_hubs]
    best = _reallocated(problem, instance, hubs, rerouted, effort) if len(hubs) > 1 else None
    return Today(plan, remark, (rerouted, best if best and is_better(best, rerouted) else rerouted))


def _from_plan(
    problem: NetworkProblem, instance: Instance, path: Path, effort: Effort, in_steps: bool
) -> tuple[Plan, Plan, str]:
    """As it is or mended, with better routes, and a remark. Routes for other periods tell only of the allocation."""
    stated: StatedPlan = problem.read_plan(path)
    periods = {None if route.period is None else str(route.period) for route in stated.routes}
    is_current = periods <= {*instance.period_ids}
    with blaming(path):
        undated = changed(stated, routes=[changed(route, period=None) for route in stated.routes])
        design = design_of(undated, replace(instance, periods=()))
        plan = problem.price(instance, design_of(stated, instance)) if is_current else None
    if plan and plan.feasible and not in_steps:
        return plan, plan, ""
    hubs = sorted({*design.open_hubs, *(trip.hub for trip in design.trips)})
    hub_of = _completed(instance, allocation(instance, Stops.of(design)), hubs)
    rerouted = routed(problem, instance, hub_of, effort, hubs, design.via if instance.may_change_trucks else ())
    if plan and len(plan.violations) <= len(rerouted.violations):
        return plan, rerouted if is_better(rerouted, plan) else plan, ""
    cause = f"break rules here ({listing(plan.violations, most=1)})" if plan else "are for other periods"
    return rerouted, rerouted, f"Today's routes {cause}, so its customers keep their hubs, and are routed anew."


def _completed(instance: Instance, hub_of: np.ndarray | None, hubs: list[int]) -> np.ndarray:
    """Whoever must be served and has no hub takes the nearest."""
    hub_of = np.full(instance.customer_count, UNSERVED) if hub_of is None else hub_of
    if len(homeless := np.flatnonzero(instance.must_be_served & (hub_of == UNSERVED))) and hubs:
        distances = instance.geometry.distance(np.array(hubs), instance.hub_count + homeless[:, None])
        hub_of[homeless] = np.array(hubs)[distances.argmin(axis=1)]
    return hub_of


def _reallocated(
    problem: NetworkProblem, instance: Instance, hubs: list[int], start: Plan | None, effort: Effort
) -> Plan | None:
    """None if these hubs cannot have a feasible plan."""
    if any(problem.obstacles(own := with_just(instance, hubs))):
        return None
    return problem.price(instance, design_of(searched(problem, own, effort, start), instance))
