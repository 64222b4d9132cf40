"""A network that stands already, as today's does, or one in an emergency: its hubs are built, and it has no targets."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...engine.tolerance import exceeds, overruns
from ..model.instance import Instance
from ..model.plan.designs import UNSERVED


def with_sizes(instance: Instance, sizes: Mapping[str, str]) -> Instance:
    """Each hub that is named offers only that size. Both go by id."""
    if not instance.hubs.sizes:
        return instance
    offered = tuple(
        tuple(size for size in own if size.id == sizes.get(hub, size.id))
        for hub, own in zip(instance.hub_ids, instance.hubs.sizes, strict=True)
    )
    return replace(instance, hubs=instance.hubs._replace(sizes=offered))


def with_fitting_sizes(instance: Instance, hub_of: np.ndarray) -> Instance:
    """Each hub offers only the sizes that suit its load under this allocation, if it has any such."""
    if not (hubs := instance.hubs).sizes:
        return instance
    served = hub_of != UNSERVED
    loads = (
        np.array([np.bincount(hub_of[served], side[served], instance.hub_count) for side in one.load])
        for one in instance.each_period()
    )
    used = np.array([instance.capacity_used(load) for load in loads])
    is_too_small = exceeds(used.max(axis=0)[:, None], hubs.by_size("capacity"))
    is_too_large = overruns(hubs.by_size("min_load"), (instance.period_shares @ used)[:, None])
    offered = tuple(
        tuple(size for size, is_unfit in zip(own, unfit, strict=False) if not is_unfit) or own
        for own, unfit in zip(hubs.sizes or (), is_too_small | is_too_large, strict=True)
    )
    return replace(instance, hubs=hubs._replace(sizes=offered))


def without_floors(instance: Instance) -> Instance:
    """With no `min_load`, and a coverage that asks for nothing, so that a plan still says how much is covered."""
    hubs, coverage = instance.hubs, instance.coverage
    if not (coverage or hubs.by_size("min_load").any()):
        return instance
    sizes = hubs.sizes and tuple(tuple(size._replace(min_load=None) for size in own) for own in hubs.sizes)
    return replace(
        instance, hubs=hubs._replace(min_load=None, sizes=sizes), coverage=coverage and coverage._replace(share=0.0)
    )
