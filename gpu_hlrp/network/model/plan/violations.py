"""The rules that a design breaks at its hubs and customers. `route_faults` has those of its routes."""

import math
from collections.abc import Iterator

import numpy as np

from ....engine.tolerance import exceeds, overruns
from ....errors import counted, listing
from ..instance import SIDE_NAMES, SIDES, Instance
from ..instance.assignments import is_too_far, spoke_costs
from . import Design
from .designs import UNSERVED
from .haul import via_violations
from .stops import Stops


def visit_counts(instance: Instance, stops: Stops) -> np.ndarray:
    """[side, customer], without full trips."""
    return _by_customer(instance, stops, stops.full_loads == 0)


def _by_customer(instance: Instance, stops: Stops, counts: np.ndarray) -> np.ndarray:
    sums = [np.bincount(stops.customer, counts * own, instance.customer_count) for own in stops.serves(instance)]
    return np.array(sums, int)


def hub_loads(instance: Instance, stops: Stops) -> np.ndarray:
    """[side, hub]: what the routes of each hub carry."""
    moved = stops.moved(instance) * np.maximum(stops.full_loads, 1)
    return np.array([np.bincount(stops.hub, own, instance.hub_count) for own in moved], float)


def shared_violations(instance: Instance, design: Design) -> Iterator[str]:
    """Of the decisions that hold in all periods."""
    hubs = instance.hubs
    opened = set(design.open_hubs)
    if instance.open_hubs not in (None, len(opened)):
        yield f"{len(opened)} hubs are open, but exactly {instance.open_hubs} must be"
    for hub in sorted(set(np.flatnonzero(hubs.required).tolist()) - opened):
        yield f"hub {hubs.ids[hub]} is required but closed"
    for hub in sorted({trip.hub for trip in design.trips} - opened):
        yield f"hub {hubs.ids[hub]} has routes but is closed"
    yield from via_violations(instance, design.via, design.open_hubs)


def period_violations(instance: Instance, stops: Stops) -> Iterator[str]:
    """Of customers whose hub is not the same in all periods. The stops are those of all."""
    hubs, first = instance.hub_ids, np.full(instance.customer_count, UNSERVED)
    first[stops.customer[::-1]] = stops.hub[::-1]
    others = dict(np.column_stack([stops.customer, stops.hub])[stops.hub != first[stops.customer]].tolist())
    for customer, hub in others.items():
        both = f"hub {hubs[first[customer]]} and hub {hubs[hub]}"
        yield f"customer {instance.customer_ids[customer]} is served from {both}, but needs one hub for all periods"


def size_violations(instance: Instance, design: Design) -> Iterator[str]:
    for hub in sorted({*design.open_hubs} - {*design.echelon.sizes}):
        if sizes := instance.hubs.sizes_of(hub):
            yield f"hub {instance.hub_ids[hub]} has no size, and needs one of {listing(size.id for size in sizes)}"


def floor_violations(instance: Instance, opened: list[int], throughput: np.ndarray, covered: float) -> Iterator[str]:
    """Of the least that a mean period must reach."""
    least, on_average = instance.hubs.values("min_load"), " on average" * bool(instance.periods)
    for hub in (hub for hub in opened if overruns(least[hub], throughput[hub])):
        handles = f"handles {instance.as_load(throughput[hub])}{on_average}"
        yield f"hub {instance.hub_ids[hub]} {handles}, under its min_load of {instance.as_load(least[hub])}"
    if (coverage := instance.coverage) and coverage.is_missed_by(covered):
        yield (
            f"a share of {covered:.10g} of the load is within {instance.as_length(coverage.distance)} of its "
            f"hub{on_average}, under the coverage of {coverage.share:.10g}"
        )


def capacity_violations(instance: Instance, used: np.ndarray) -> Iterator[str]:
    hubs = instance.hubs
    for hub in np.flatnonzero(exceeds(used, hubs.capacity)).tolist():
        load, capacity = instance.as_load(used[hub]), instance.as_load(hubs.capacity[hub])
        yield f"hub {hubs.ids[hub]} handles {load}, over its capacity of {capacity}"


def customer_violations(instance: Instance, stops: Stops, hub_of: np.ndarray, unserved: np.ndarray) -> Iterator[str]:
    customers, hubs = instance.customer_ids, instance.hub_ids
    is_astray = stops.hub != hub_of[stops.customer]
    for customer, hub in zip(stops.customer[is_astray], stops.hub[is_astray], strict=True):
        yield f"customer {customers[customer]} is served from both hub {hubs[hub]} and hub {hubs[hub_of[customer]]}"
    for customer in np.flatnonzero(unserved & (hub_of != UNSERVED)):
        yield f"customer {customers[customer]} is listed as unserved, but hub {hubs[hub_of[customer]]} serves it"
    for customer in np.flatnonzero(unserved & instance.must_be_served):
        yield f"customer {customers[customer]} is left unserved, but has no unserved_cost"
    for customer in np.unique(stops.customer[~stops.serves(instance).any(axis=0)]):
        yield f"customer {customers[customer]} has a mixed stop and needs none"
    visits = visit_counts(instance, stops)
    for side in SIDES:
        for customer in np.flatnonzero((visits[side] != instance.has_load[side]) & ~unserved):
            needs = "one" if instance.has_load[side, customer] else "none"
            has = f"{visits[side, customer]} {SIDE_NAMES[side]} stops"
            yield f"customer {customers[customer]} has {has} and needs {needs}"
    full = _by_customer(instance, stops, stops.full_loads)
    for side, customer in np.argwhere((full != instance.full_trips) & ~unserved):
        has = counted(int(full[side, customer]), f"full {SIDE_NAMES[side]} load")
        yield f"customer {customers[customer]} has {has} and needs {instance.full_trips[side, customer]}"


def assignment_violations(instance: Instance, hub_of: np.ndarray) -> Iterator[str]:
    customers, hubs = instance.customer_ids, instance.hub_ids
    served = np.flatnonzero((hub_of != UNSERVED) & instance.served)
    if instance.allocation_costs is not None:
        for customer in served[np.isinf(instance.allocation_costs[served, hub_of[served]])]:
            yield f"customer {customers[customer]} may not be served from hub {hubs[hub_of[customer]]}"
    for customer in served[np.isinf(spoke_costs(instance, served, hub_of[served]))]:
        yield f"customer {customers[customer]} has no direct road for its spoke to or from hub {hubs[hub_of[customer]]}"
    if instance.max_hub_distance < math.inf:
        far = served[is_too_far(instance, served, hub_of[served])]
        for customer, distance in zip(far, instance.geometry.distance(hub_of[far], len(hubs) + far), strict=True):
            yield (
                f"customer {customers[customer]} is {instance.as_length(distance)} from hub {hubs[hub_of[customer]]}, "
                f"over the max_hub_distance of {instance.as_length(instance.max_hub_distance)}"
            )
