"""Searches beside the main one, in which the hubs are given, or each customer's hub too."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from msgspec.structs import replace as changed

from ...engine.problem import Problem
from ...engine.registry import DEFAULT_SOLVER, solver_named
from ...engine.run import Effort, Job, Observer, run
from ...engine.stopping import Stop, default_seconds
from ...errors import InfeasibleError
from ..model.feasibility.reach import reachable
from ..model.instance import Hubs, Instance
from ..model.instance.periods import Orders, Period
from ..model.plan import NO_ECHELON, Design, Echelon, Plan, Trip, Via
from ..model.plan.designs import of_all_periods
from ..model.plan.stated import design_of
from .pooling import pooled

NetworkProblem = Problem[Instance, Design, Plan, Any]

_LEAST_SECONDS = 0.2  # for one hub
_ECHELON_ITERATIONS = 100  # for each hub


class _Silent(Observer):
    def warn(self, text: str) -> None:
        """The main search tells of the instance, and these starts need repairs by design."""


def searched(problem: NetworkProblem, instance: Instance, effort: Effort, start: Plan | None = None) -> Plan:
    """It must have no obstacle."""
    solver = solver_named(problem, DEFAULT_SOLVER, {})
    job = Job(problem, instance, solver, effort.hardware, effort.stop, effort.seed, start, True)
    plan = run(job, _Silent(), time.perf_counter())
    if plan.run and plan.run.stopped_by == "interrupt":
        raise InfeasibleError("interrupted before there was a plan")
    return plan


def with_just(instance: Instance, hubs: Sequence[int]) -> Instance:
    """These hubs are open, and there are no others."""
    own = instance.subset(hubs=np.array(hubs))
    return replace(own, hubs=own.hubs._replace(required=np.ones(len(hubs), bool)), open_hubs=None)


def without_transfers(instance: Instance) -> Instance:
    """A flow becomes its origin's supply and its destination's demand."""
    periods = tuple(Period(one.id, one.weight, 1, _as_orders(instance.in_period(one))) for one in instance.periods)
    return replace(replace(instance, periods=()).in_period(Period("", orders=_as_orders(instance))), periods=periods)


def _as_orders(instance: Instance) -> Orders:
    served = np.flatnonzero(instance.served)
    loads = np.where(instance.has_load, instance.load, np.nan)
    return Orders(served, np.concatenate([loads[::-1], instance.volume[::-1]])[:, served])


def routed(
    problem: NetworkProblem, instance: Instance, hub_of: np.ndarray, effort: Effort,
    idle: Sequence[int] = (), via: Sequence[Via] = (),
) -> Plan:  # fmt: skip
    """Unless they share a fleet, each hub is a routing problem of its own. They share the time by their sizes."""
    stop = Stop(seconds=default_seconds(instance.customer_count)) if effort.stop == Stop() else effort.stop
    local, opened = without_transfers(instance), sorted({*hub_of[hub_of >= 0].tolist(), *idle})
    trips: list[list[Trip]] = [[] for _ in instance.period_ids]
    for hubs in [opened] if "count" in instance.route_rules else [[hub] for hub in opened]:
        customers = np.flatnonzero(np.isin(hub_of, hubs) & instance.served)
        seconds = stop.seconds and max(_LEAST_SECONDS, stop.seconds * len(customers) / instance.served.sum())
        own = effort._replace(stop=changed(stop, seconds=seconds))
        for period, trip in _trips(problem, _of_hubs(local, hubs, customers, hub_of), own) if len(customers) else ():
            trips[period].append(trip._replace(hub=hubs[trip.hub], stops=customers[list(trip.stops)].tolist()))
    echelon = _best_echelon(problem, instance, hub_of, opened, effort) if instance.has_echelon else NO_ECHELON
    return problem.price(instance, of_all_periods(opened, trips, via, echelon))


def _best_echelon(
    problem: NetworkProblem, instance: Instance, hub_of: np.ndarray, hubs: list[int], effort: Effort
) -> Echelon:
    """Where the sources cannot send enough, it overloads them, so that the plan tells of it."""
    if not hubs:
        return NO_ECHELON
    own, stop = pooled(with_just(instance, hubs), hub_of, hubs), Stop(iterations=_ECHELON_ITERATIONS * len(hubs))
    if own.sources and any(problem.obstacles(own)):
        own = replace(own, sources=own.sources._replace(capacity=own.sources.capacity + np.inf))
    if not own.served.any() or any(problem.obstacles(own)):
        return NO_ECHELON
    plan = searched(problem, own, effort._replace(stop=stop))
    return design_of(changed(plan, routes=[]), instance).echelon


def _of_hubs(instance: Instance, hubs: list[int], customers: np.ndarray, hub_of: np.ndarray) -> Instance:
    """Without the rules on which hub a customer may have: today's network may well break them."""
    local = instance.subset(customers, np.array(hubs))
    return replace(
        local,
        hubs=Hubs.alike(local.hub_ids)._replace(window=local.hubs.window),
        open_hubs=None,
        allocation_costs=np.where(hub_of[customers, None] == hubs, 0, np.inf) if len(hubs) > 1 else None,
        unserved_cost=None,
        max_hub_distance=np.inf,
        collection_cost=0.0,
        distribution_cost=0.0,
        sources=None,
        coverage=None,
    )


def _trips(problem: NetworkProblem, whole: Instance, effort: Effort) -> Iterator[tuple[int, Trip]]:
    """With their periods. Whoever no route can serve by the rules gets one of its own, so that the plan tells of it."""
    alone = np.ones(whole.customer_count, bool)
    homes, plenty = np.zeros(whole.customer_count, int), 2 * whole.customer_count
    homes = homes if whole.allocation_costs is None else whole.allocation_costs.argmin(axis=1)
    for loose in whole, whole.what_if(per_hub=plenty, count=plenty):
        reach = None if (table := reachable(loose)) is None else table[np.arange(len(homes)), homes]
        own = loose if reach is None else loose.subset(np.flatnonzero(reach))
        if own.customer_count and not any(problem.obstacles(own)):
            plan = searched(problem, own, effort)
            design = design_of(changed(plan, routes=[one for one in plan.routes if not one.full_loads]), whole)
            yield from zip(design.periods or [0] * len(design.trips), design.trips, strict=True)
            alone = np.zeros_like(alone) if reach is None else ~reach
            break
    for period, one in enumerate(whole.each_period()):
        for side, customer in np.argwhere(one.visited & alone).tolist():
            yield period, Trip(int(homes[customer]), side, [customer], int(whole.full_trip_type[customer]))
