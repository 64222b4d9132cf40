"""Keys that cannot stand together, or that do nothing without another."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ....errors import InputError, listing
from . import ALWAYS, SIDES, Instance
from .hubs import MOST_SIZES
from .periods import in_period
from .sources import check_products

_LOADS = "supply", "demand"


def check_conflicts(instance: Instance) -> None:
    if instance.mixed_routes and instance.has_one_way_types:
        hired = listing(instance.vehicle_name(vehicle) for vehicle in instance.vehicles if vehicle.one_way)
        raise InputError(f"one_way, which {hired} has, cannot be used with mixed_routes, whose pickups must come back")
    if hired := listing(instance.vehicle_name(one) for one in instance.vehicles if one.one_way and one.max_trips > 1):
        raise InputError(f"one_way, which {hired} has, cannot be used with max_trips above 1, since it never returns")
    if instance.sources:
        check_products(instance.sources, instance.product_shares)
    for hub, sizes in enumerate(instance.hubs.sizes or ()):
        if len(sizes) > MOST_SIZES:
            raise InputError(f"{instance.site_name(hub)} has {len(sizes):,} sizes, over the limit of {MOST_SIZES}")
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
    if instance.sources and not any(np.nansum(one.demand) for one in instance.each_period()):
        yield "the sources change nothing, since only a demand comes from them, and no customer has one"
    yield from idle_keys(instance).values()


def idle_keys(instance: Instance) -> dict[str, str]:
    """Those that do nothing without another, each with a remark."""
    stated = {
        "trunk": instance.trunk,
        "inbound_cost": instance.inbound_cost,
        "product_shares": instance.product_shares[0][0],
    }
    causes = {key: "there are no sources" for key, value in stated.items() if value and not instance.sources}
    if instance.carbon_price and not instance.has_emissions:
        causes["carbon_price"] = "no vehicle, line-haul or transfer has emissions"
    if not instance.has_trips and any(vehicle.reload_time for vehicle in instance.vehicles):
        causes["reload_time"] = "no vehicle has max_trips above 1"
    if instance.release_time is not None and instance.release_time.any() and not instance.has_releases:
        causes["release_time"] = "no customer that has one gets a delivery"
    return {key: f"{key} changes nothing, since {cause}" for key, cause in causes.items()}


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
