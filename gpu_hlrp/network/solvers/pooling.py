"""Pools each hub's customers into one, so that a search has only the first echelon left to decide."""

from dataclasses import replace

import numpy as np

from ..model.instance import Flows, Hubs, Instance, Vehicle
from ..model.instance.periods import Orders, Period
from ..model.plan.designs import UNSERVED


def pooled(instance: Instance, hub_of: np.ndarray, hubs: list[int]) -> Instance:
    """The instance has just these hubs, which `hub_of` names by their former numbers. Routes are free."""
    pool, count = np.where(hub_of == UNSERVED, UNSERVED, np.searchsorted(hubs, hub_of)), len(hubs)
    days = zip(instance.period_ids, instance.period_shares, instance.each_period(), strict=True)
    periods = tuple(Period(name or "", share, 1, *_loads(one, pool)) for name, share, one in days)
    placed = instance.with_sites(np.tile(np.arange(count), 2))
    if placed.geometry.matrix is not None:
        np.fill_diagonal(placed.geometry.matrix[count:], 0)
        np.fill_diagonal(placed.geometry.matrix[:, count:], 0)
    whole = Instance(
        name=instance.name,
        hubs=instance.hubs._replace(window=None),
        customer_ids=instance.hub_ids,
        geometry=placed.geometry,
        vehicles=(Vehicle(1 + float(instance.load.sum()), pickup_cost=0.0, delivery_cost=0.0),),
        demand=np.full(count, np.nan),
        capacity_rule=instance.capacity_rule,
        allocation_costs=np.where(np.eye(count), 0, np.inf),
        carbon_price=instance.carbon_price,
        periods=periods,
        sources=placed.sources,
        product_shares=instance.product_shares,
        inbound_cost=instance.inbound_cost,
        trunk=instance.trunk,
    )
    whole = replace(whole, hubs=_with_room(whole.hubs, whole.capacity_used(whole.load)))
    return whole if instance.periods else whole.in_period(periods[0])


def _loads(day: Instance, pool: np.ndarray) -> tuple[Orders, Flows]:
    served, (origin, destination, amount, _) = np.flatnonzero(pool != UNSERVED), day.flows
    sizes = np.concatenate([day.local_load[::-1], np.full_like(day.local_load, np.nan)])
    is_kept = (pool[origin] != UNSERVED) & (pool[destination] != UNSERVED)
    flows = Flows.summed(pool[origin[is_kept]], pool[destination[is_kept]], amount[is_kept])
    return Orders.summed(pool[served], sizes[:, served]), flows


def _with_room(hubs: Hubs, loads: np.ndarray) -> Hubs:
    """A hub that is overloaded at any size gets its largest."""
    hubs = hubs.at_best()
    sizes = hubs.sizes and tuple(
        tuple(size._replace(capacity=max(most, load)) if size.capacity == most else size for size in own)
        for own, most, load in zip(hubs.sizes, hubs.capacity.tolist(), loads.tolist(), strict=True)
    )
    return hubs._replace(capacity=np.maximum(hubs.capacity, loads), sizes=sizes)
