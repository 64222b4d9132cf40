"""Today's network under the scenario, and what it would cost with better routes and a better allocation."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from msgspec.structs import replace as changed

from ...engine.outcome import is_better
from ...engine.run import Effort
from ...errors import listing
from ...io.files import blaming
from ...io.json_parts import id_text
from ...report.comparison import Today, left_idle
from ...report.words import hubs_in_words
from ..formats.results.assignment_table import read_assignments, read_hub_list
from ..model.instance import MOST_ALLOCATION_COSTS, Instance
from ..model.plan import Plan, Via
from ..model.plan.designs import UNSERVED, allocation, hub_distances
from ..model.plan.stated import StatedPlan, design_of
from ..model.plan.stops import Stops
from .assigned import NetworkProblem, routed, searched, with_just
from .standing import with_fitting_sizes, with_sizes, without_floors


def today_in(problem: NetworkProblem, instance: Instance, source: Path, effort: Effort, in_steps: bool) -> Today[Plan]:
    """How many hubs must open, and which, is asked only of the proposal. So are least loads and the coverage."""
    instance = replace(instance, open_hubs=None, hubs=instance.hubs._replace(required=instance.hubs.required & False))
    today = _today_in(problem, instance, source, effort, in_steps)
    if missed := _missed_floors(problem, instance, today.plan):
        remark = (
            f"Today's network is priced although it misses what the proposal must reach: {listing(missed, most=3)}."
        )
        return replace(today, remark=f"{today.remark} {remark}".strip())
    return today


def _today_in(problem: NetworkProblem, instance: Instance, source: Path, effort: Effort, in_steps: bool) -> Today[Plan]:
    if listed := read_hub_list(source, instance):
        hubs, built = listed[0], with_sizes(instance, listed[1])
        plan = _reallocated(problem, built, hubs, None, effort)
        if not (plan and plan.feasible) and (lenient := without_floors(built)) is not built:
            plan = _reallocated(problem, lenient, hubs, None, effort)
        plan = plan or _rerouted(problem, built, _completed(built, None, hubs), effort, hubs)
        remark = "Today's hubs are given the best allocation and routes." + _on_sizes(plan, listed[1])
        if idle := plan.idle_hubs:
            remark += f" That leaves {listing(idle, most=10)} open but idle."
        return Today(plan, remark, (plan, plan) * in_steps, _with_idle_hubs_shut(problem, instance, plan))
    if assignments := read_assignments(source, instance):
        hub_of, sizes = assignments
        plan = rerouted = _rerouted(problem, with_sizes(instance, sizes), hub_of, effort)
        remark = "Today's customers keep their hubs, and are given the best routes." + _on_sizes(plan, sizes)
        remark += " Today no flow changes trucks." * instance.may_change_trucks
    else:
        plan, rerouted, remark = _from_plan(problem, instance, source, effort, in_steps)
    if not in_steps:
        return Today(plan, remark)
    hubs, built = [instance.hub_ids.index(hub) for hub in rerouted.open_hubs], with_sizes(instance, rerouted.sizes)
    built = without_floors(built) if _missed_floors(problem, instance, rerouted) else built
    rerouted = _with_better_ways(problem, built, hubs, rerouted, effort)
    best = _reallocated(problem, built, hubs, rerouted, effort) if len(hubs) > 1 else None
    leaner: tuple[Plan, ...] = ()
    if best and is_better(best, rerouted) and left_idle(rerouted, best):  # which is a change of hubs
        leaner = best, *_with_idle_hubs_shut(problem, instance, best)
        best = _reallocated(problem, built, hubs, rerouted, effort, held_share=0.5)
    is_a_step = best and is_better(best, rerouted) and not left_idle(rerouted, best)
    return Today(plan, remark, (rerouted, best if best and is_a_step else rerouted), leaner)


def _with_better_ways(problem: NetworkProblem, instance: Instance, hubs: list[int], plan: Plan, effort: Effort) -> Plan:
    """Flows can change trucks without any customer moving, so what that saves is not from a better allocation."""
    if not (instance.may_change_trucks and len(hubs) > 2):
        return plan
    if not (found := _reallocated(problem, instance, hubs, plan, effort, held_share=1)):
        return plan
    better = problem.price(instance, design_of(changed(plan, via=found.via), instance))
    return better if is_better(better, plan) else plan


def _with_idle_hubs_shut(problem: NetworkProblem, instance: Instance, plan: Plan) -> tuple[Plan, ...]:
    """That one plan, or none if no hub is idle."""
    if not (idle := {*plan.idle_hubs}):
        return ()
    leaner = changed(
        plan,
        open_hubs=[hub for hub in plan.open_hubs if hub not in idle],
        sizes={hub: size for hub, size in plan.sizes.items() if hub not in idle},
        sourcing=[(source, hub) for source, hub in plan.sourcing if hub not in idle],
    )
    return (problem.price(instance, design_of(leaner, instance)),)


def _missed_floors(problem: NetworkProblem, instance: Instance, plan: Plan) -> list[str]:
    """Of a plan that may have been priced without them."""
    if not instance.has_echelon:
        return []
    known = {*plan.violations}
    return [fault for fault in problem.price(instance, design_of(plan, instance)).violations if fault not in known]


def _on_sizes(plan: Plan, stated: Collection[str]) -> str:
    chosen = hubs_in_words((hub for hub in plan.sizes if hub not in stated), plan.sizes, most=10)
    return chosen and f" Where no size is stated, the best is assumed: {chosen}."


def _from_plan(
    problem: NetworkProblem, instance: Instance, path: Path, effort: Effort, in_steps: bool
) -> tuple[Plan, Plan, str]:
    """As it is or mended, with better routes, and a remark. Routes for other periods tell only of the allocation."""
    stated: StatedPlan = problem.read_plan(path)
    periods = {None if route.period is None else str(route.period) for route in stated.routes}
    is_current = periods <= {*instance.period_ids}
    with blaming(path):
        undated = changed(stated, routes=[changed(route, period=None) for route in stated.routes], trunks=None)
        design = design_of(undated, replace(instance, periods=()))
        plan = problem.price(without_floors(instance), design_of(stated, instance)) if is_current else None
    if plan and plan.feasible and not in_steps:
        return plan, plan, ""
    hubs = sorted({*design.open_hubs, *(trip.hub for trip in design.trips)})
    hub_of = _completed(instance, allocation(instance, Stops.of(design)), hubs)
    sizes = {hub: id_text(size) for hub, size in (stated.sizes or {}).items()}
    via = design.via if instance.may_change_trucks else ()
    rerouted = _rerouted(problem, with_sizes(instance, sizes), hub_of, effort, hubs, via)
    if plan and len(plan.violations) <= len(rerouted.violations):
        return plan, rerouted if is_better(rerouted, plan) else plan, ""
    cause = f"break rules here ({listing(plan.violations, most=1)})" if plan else "are for other periods"
    remark = f"Today's routes {cause}, so its customers keep their hubs, and are routed anew."
    return rerouted, rerouted, remark + _on_sizes(rerouted, sizes)


def _rerouted(
    problem: NetworkProblem, instance: Instance, hub_of: np.ndarray, effort: Effort,
    idle: Sequence[int] = (), via: Sequence[Via] = (),
) -> Plan:  # fmt: skip
    """With the allocation given, a least load can only speak for one size or another."""
    return routed(problem, without_floors(with_fitting_sizes(instance, hub_of)), hub_of, effort, idle, via)


def _completed(instance: Instance, hub_of: np.ndarray | None, hubs: list[int]) -> np.ndarray:
    """Whoever must be served and has no hub takes the nearest."""
    hub_of = np.full(instance.customer_count, UNSERVED) if hub_of is None else hub_of
    if len(homeless := np.flatnonzero(instance.must_be_served & (hub_of == UNSERVED))) and hubs:
        distances = instance.geometry.distance(np.array(hubs), instance.hub_count + homeless[:, None])
        hub_of[homeless] = np.array(hubs)[distances.argmin(axis=1)]
    return hub_of


def _reallocated(
    problem: NetworkProblem, instance: Instance, hubs: list[int], start: Plan | None, effort: Effort,
    held_share: float = 0,
) -> Plan | None:  # fmt: skip
    """None if these hubs cannot have a feasible plan."""
    own = with_just(instance, hubs)
    if start and held_share:
        if own.customer_count * own.hub_count > MOST_ALLOCATION_COSTS:
            return None
        own = _with_nearest_held(own, allocation(own, Stops.of(design_of(start, own))), held_share)
    if any(problem.obstacles(own)):
        return None
    return problem.price(instance, design_of(searched(problem, own, effort, start), instance))


def _with_nearest_held(instance: Instance, hub_of: np.ndarray, share: float) -> Instance:
    """This share of each hub's customers, the nearest, may have no other hub."""
    distances, is_barred = hub_distances(instance, hub_of), np.zeros((len(hub_of), instance.hub_count), bool)
    for hub in range(instance.hub_count):
        own = np.flatnonzero(hub_of == hub)
        core = own[distances[own].argsort(kind="stable")[: math.ceil(share * len(own))]]
        is_barred[core] = np.arange(instance.hub_count) != hub
    costs = 0.0 if instance.allocation_costs is None else instance.allocation_costs
    return replace(instance, allocation_costs=np.where(is_barred, np.inf, costs))
