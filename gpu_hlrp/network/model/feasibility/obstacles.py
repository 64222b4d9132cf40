"""Quick proofs that an instance has no feasible plan, in the user's ids and numbers."""

from collections.abc import Iterator

import numpy as np

from ....engine.tolerance import exceeds
from ....errors import listing
from ..instance import Instance, check_size_for_a_search
from ..instance.assignments import is_too_far, spoke_costs
from ..instance.periods import in_period
from .echelon_obstacles import coverage_out_of_reach, loads_too_small, sources_too_small
from .reach import reachable, unreachable_without_table
from .route_obstacles import fleet_too_small, vehicles_too_small, why_out_of_reach, windows_apart

_MOST_CHOICES = 200  # of allowed hubs that are examined, the narrowest first


def obstacles(instance: Instance) -> Iterator[str]:
    check_size_for_a_search(instance)  # some proofs take as much room
    instance = instance.at_best()
    yield from _hub_count(instance)
    for name, one in _heaviest_first(instance):
        yield from (in_period(name, obstacle) for obstacle in (_of_one_period(one) if one.served.any() else ()))
    if instance.periods and (stranded := np.flatnonzero(~_usable(instance).any(axis=1))).size:
        names = listing(instance.customer_ids[customer] for customer in stranded)
        yield f"a customer has one hub for all periods, but no hub can serve {names} in all of them"
    yield from loads_too_small(instance)
    if instance.coverage and instance.coverage.share:
        yield from coverage_out_of_reach(instance, instance.allowed & _may_open(instance))


def _heaviest_first(instance: Instance) -> Iterator[tuple[str | None, Instance]]:
    """The periods. A user is told the first obstacle, and what a light period lacks would understate the need."""
    names = instance.period_ids
    heaviest = max(zip(names, instance.each_period(), strict=True), key=lambda period: period[1].load.sum())
    yield heaviest
    yield from (period for period in zip(names, instance.each_period(), strict=True) if period[0] != heaviest[0])


def _of_one_period(instance: Instance) -> Iterator[str]:
    yield from vehicles_too_small(instance)
    yield from windows_apart(instance)
    yield from fleet_too_small(instance, instance.must_be_served, _may_open(instance))
    usable = _usable(instance)
    yield from _customer_without_hub(instance, usable)
    yield from _total_capacity(instance)
    yield from sources_too_small(instance)
    if len(usable) > 1:
        yield from _confined_customers(instance, usable)


def _hub_count(instance: Instance) -> Iterator[str]:
    wanted = instance.open_hubs
    required = np.flatnonzero(instance.hubs.required)
    if wanted is not None and wanted > instance.hub_count:
        yield f"{wanted} hubs must be open, but there are only {instance.hub_count} candidates"
    if wanted is not None and wanted < len(required):
        names = listing(instance.hub_ids[hub] for hub in required)
        yield f"exactly {wanted} hubs must be open, but {len(required)} are required: {names}"


def _may_open(instance: Instance) -> np.ndarray:
    required = instance.hubs.required
    return required if instance.open_hubs == required.sum() else np.ones_like(required)


def _usable(instance: Instance) -> np.ndarray:
    """[customer, hub]. Where all customers have the same choice, one row stands for them."""
    usable = (instance.allowed[:1] if instance.assignment_costs is None else instance.allowed) & _may_open(instance)
    if (reach := reachable(instance)) is not None and not reach.all():
        usable = usable & reach
    return usable | instance.is_optional[:, None] if instance.is_optional.any() and not usable.all() else usable


def _why_without_hub(instance: Instance, customer: int) -> str:
    hubs = np.flatnonzero(_may_open(instance))
    if instance.allocation_costs is not None:
        hubs = hubs[np.isfinite(instance.allocation_costs[customer, hubs])]
    if not hubs.size:
        return "is forbidden at every hub that can open"
    if not (hubs := hubs[np.isfinite(spoke_costs(instance, np.array(customer), hubs))]).size:
        return "has no direct road for its spoke, to or from any hub that it may use"
    if (near := hubs[~is_too_far(instance, np.array(customer), hubs)]).size:
        return f"is out of reach of every hub that it may use: {why_out_of_reach(instance, customer, near)}"
    distance = instance.geometry.distance(hubs, np.array(instance.hub_count + customer))
    return (
        f"is {instance.as_length(distance.min())} from {instance.site_name(hubs[distance.argmin()])}, the nearest "
        f"that it may use, and the max_hub_distance is {instance.as_length(instance.max_hub_distance)}"
    )


def _customer_without_hub(instance: Instance, usable: np.ndarray) -> Iterator[str]:
    if stranded := [*np.flatnonzero(~usable.any(axis=1)), *unreachable_without_table(instance)]:
        first, *others = (instance.customer_ids[customer] for customer in stranded)
        also = f"; nor can any hub serve {listing(others)}" if others else ""
        yield f"customer {first} {_why_without_hub(instance, stranded[0])}{also}"
    needed = instance.capacity_used(instance.binding_load)
    largest = np.broadcast_to(np.where(usable, instance.hubs.capacity, 0).max(axis=1), needed.shape)
    for customer in np.flatnonzero(exceeds(needed, largest)):
        yield (
            f"customer {instance.customer_ids[customer]} needs a hub capacity of {instance.as_load(needed[customer])}, "
            f"but the largest hub that it may use has {instance.as_load(largest[customer])}"
        )


def _total_capacity(instance: Instance) -> Iterator[str]:
    hubs = instance.hubs
    needed = float(instance.capacity_used(instance.binding_load.sum(axis=1)))
    best = np.lexsort((-hubs.capacity, ~hubs.required))[: instance.open_hubs]
    if exceeds(needed, offered := hubs.capacity[best].sum()):
        names = listing(hubs.ids[hub] for hub in best)
        few = "the best hub" if len(best) == 1 else f"the best {len(best)} hubs"
        which = "all hubs together" if len(best) == instance.hub_count else few
        yield (
            f"the customers need a hub capacity of {instance.as_load(needed)}, but {which} ({names}) "
            f"can take {instance.as_load(offered)}, which is {instance.as_load(needed - offered)} short"
        )


def _confined_customers(instance: Instance, usable: np.ndarray) -> Iterator[str]:
    """Pairs that are forbidden or out of reach can confine customers to too few hubs, or scatter them over too many."""
    hubs = instance.hubs
    customers = np.array(instance.customer_ids)
    narrowest = np.argsort(usable.sum(axis=1), kind="stable")
    packed = np.packbits(usable, axis=1)
    for first in narrowest[np.sort(np.unique(packed[narrowest], axis=0, return_index=True)[1])[:_MOST_CHOICES]]:
        confined = ~(packed & ~packed[first]).any(axis=1) & instance.must_be_served
        needed = float(instance.capacity_used(instance.load[:, confined].sum(axis=1)))
        yield from fleet_too_small(instance, confined, usable[first])
        if exceeds(needed, offered := hubs.capacity[usable[first]].sum()):
            yield (
                f"customers {listing(customers[confined])} need a hub capacity of {instance.as_load(needed)}, but the "
                f"only hubs that they may use ({listing(np.array(hubs.ids)[usable[first]])}) have "
                f"{instance.as_load(offered)}"
            )
    if not instance.open_hubs:
        return
    taken = hubs.required.copy()
    apart = []
    for customer in narrowest[instance.must_be_served[narrowest]]:
        if not (taken & usable[customer]).any():
            taken |= usable[customer]
            apart.append(instance.customer_ids[customer])
    if (fewest := len(apart) + hubs.required.sum()) > instance.open_hubs:
        besides = ", besides the required ones" if hubs.required.any() else ""
        yield (
            f"exactly {instance.open_hubs} hubs must be open, but {fewest} are needed: "
            f"customers {listing(apart)} each need a hub of their own{besides}"
        )
