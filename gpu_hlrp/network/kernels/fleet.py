"""The types of vehicle, and how many of each a hub has. A network with one type and no limit on it has no `Fleet`."""

from typing import Any, NamedTuple

import numpy as np

from ...backends.kernel import device
from ..model.instance import Instance
from .rules.estimates import typical_cost
from .rules.units import Units
from .tables import Network


class Fleet(NamedTuple):
    fixed_cost: np.ndarray  # int64 [type]
    rate: np.ndarray  # int64 [type, side]
    per_hub: np.ndarray  # int64 [hub, type], on each side
    in_all: Any  # int64 [type], on each side and over all hubs; or None if that has no limit
    drives_like: np.ndarray  # int64 [type]: the first type for which every leg is the same
    all_drive_alike: bool
    all_cost_alike: bool
    size: np.ndarray  # int64 [hub]: of all types together
    is_limited: bool
    usual: int  # the economical type
    typical_cost: int  # of a route with that

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "Fleet | None":
        if not {"vehicles", "per_hub", "count"} & set(instance.route_rules):
            return None
        types, count, usual = units.types, instance.customer_count, units.usual
        per_hub = np.ascontiguousarray(np.minimum(instance.fleets, 2 * count), np.int64)
        ways = [(one.speed if instance.travel_times is None else 1, one.one_way) for one in instance.vehicles]
        if instance.has_trips:  # a route's parts know which type reloads
            ways = [(number, False) for number in range(len(ways))]
        in_all = np.array([min(one.count, 2 * count) for one in instance.vehicles], np.int64)
        return cls(
            in_all=in_all if "count" in instance.route_rules else None,
            fixed_cost=np.rint(types.fixed_cost * units.per_cost).astype(np.int64),
            rate=units.rates,
            per_hub=per_hub,
            drives_like=np.array([ways.index(way) for way in ways], np.int64),
            all_drive_alike=len(set(ways)) == 1,
            all_cost_alike=len({(one.fixed_cost, one.rates, one.time_cost) for one in instance.vehicles})
            == len(set(ways))
            == 1,
            size=np.minimum(per_hub, in_all).sum(axis=1),
            is_limited=bool(min(per_hub.min(), in_all.min()) < count),
            usual=usual,
            typical_cost=round(typical_cost(instance, instance.vehicles[usual]) * units.per_cost),
        )


@device
def type_count(net: Network) -> int:
    return 1 if net.fleet is None else len(net.fleet.fixed_cost)


@device
def is_shared(net: Network) -> bool:
    """Whether some type has a limit over all hubs. Tables by hub then count those in use in one more row."""
    return net.fleet is not None and net.fleet.in_all is not None


@device
def fixed_cost_of(net: Network, vehicle: int) -> int:
    return net.vehicle_cost if net.fleet is None else net.fleet.fixed_cost[vehicle]


@device
def rate_of(net: Network, side: int, vehicle: int) -> int:
    return net.rate[side] if net.fleet is None else net.fleet.rate[vehicle, side]


@device
def all_cost_alike(net: Network) -> bool:
    return net.fleet is None or net.fleet.all_cost_alike


@device
def usual_type(net: Network) -> int:
    return 0 if net.fleet is None else net.fleet.usual
