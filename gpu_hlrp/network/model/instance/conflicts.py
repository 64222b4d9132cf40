"""Keys that cannot stand together, or that do nothing without another."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ....errors import InputError, listing
from . import ALWAYS, SIDES, Instance
from .periods import in_period

FREE_CARBON = "carbon_price changes nothing, since no vehicle, line-haul or transfer has emissions"

_LOADS = "supply", "demand"


def check_conflicts(instance: Instance) -> None:
    if instance.mixed_routes and instance.has_one_way_types:
        hired = listing(instance.vehicle_name(vehicle) for vehicle in instance.vehicles if vehicle.one_way)
        raise InputError(f"one_way, which {hired} has, cannot be used with mixed_routes, whose pickups must come back")
    if instance.periods and not any(period.weight for period in instance.periods):
        raise InputError("periods: at least one needs a weight above 0")
    for name, one in zip(instance.period_ids, instance.each_period(), strict=True):
        if conflict := _conflict_in_loads(one):
            raise InputError(in_period(name, conflict))


def idle_parts(instance: Instance) -> Iterator[str]:
    """The plan is right without them."""
    if not instance.served.all():
        yield f"left out for having no flow and no demand: {listing(compress(instance.customer_ids, ~instance.served))}"
    if instance.flow_count and _has_windows_both_ways(instance) and not instance.overnight:
        yield (
            "there are flows, and windows for pickups and deliveries, but connections between them are not checked; "
            "to see what is late, give overnight_hours and overnight_speed, or in JSON overnight"
        )
    if instance.carbon_price and not instance.has_emissions:
        yield FREE_CARBON


def _has_windows_both_ways(instance: Instance) -> bool:
    windows = instance.windows
    return windows is not None and all((windows[side, instance.has_load[side]] != ALWAYS).any() for side in SIDES)


def _conflict_in_loads(instance: Instance) -> str | None:
    def named(customers: np.ndarray) -> str:
        return listing(instance.customer_ids[customer] for customer in np.flatnonzero(customers))

    if instance.unserved_cost is not None:
        has_flow = np.zeros(instance.customer_count, bool)
        has_flow[instance.flows.origin] = has_flow[instance.flows.destination] = True
        if (both := has_flow & np.isfinite(instance.unserved_cost)).any():
            return f"unserved_cost cannot be used on a customer that has a flow: {named(both)}"
    for side in SIDES:
        if (weightless := (instance.volume[side] > 0) & ~instance.has_load[side]).any():
            key = _LOADS[side]
            return f"a volume needs a {key} or a flow's amount too, and a {key} of 0 will do: {named(weightless)}"
    return None
