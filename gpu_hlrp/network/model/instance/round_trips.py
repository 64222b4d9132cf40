"""Trips from every hub to one customer and back: what full loads drive, and the least that any route must."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....engine.tolerance import overruns
from .network import PICKUP, Network
from .vehicle import Vehicle

_BLOCK = 30_000  # pairs at a time, which fit a core's cache
_ANY_LENGTH = 1e300  # which only a missing road passes


class Spokes(NamedTuple):
    """[customer, hub], out from the hub and home again. Infinite where there is no road."""

    hubs: np.ndarray  # the same for all customers, or a row for each
    distance: tuple[np.ndarray, np.ndarray]
    time: tuple[np.ndarray, np.ndarray] | None  # None where it follows from a vehicle's speed

    def driven_by(self, vehicle: Vehicle, side: int) -> "Spokes":
        """Without the empty leg, if the type goes one way."""

        def loaded(ways: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
            nothing = np.zeros(ways[0].shape)
            return (nothing, ways[1]) if side == PICKUP else (ways[0], nothing)

        return Spokes(self.hubs, loaded(self.distance), self.time and loaded(self.time)) if vehicle.one_way else self

    def times(self, vehicle: Vehicle) -> tuple[np.ndarray, np.ndarray]:
        return self.time or (self.distance[0] / vehicle.speed, self.distance[1] / vehicle.speed)


class Limit(NamedTuple):
    needed: np.ndarray
    allowed: np.ndarray | float

    @property
    def is_broken(self) -> np.ndarray:
        return overruns(self.needed, self.allowed)


def in_blocks(instance: Network, customers: np.ndarray) -> Iterator[np.ndarray]:
    height = max(1, _BLOCK // instance.hub_count)
    return (customers[top : top + height] for top in range(0, len(customers), height))


def direct_spokes(instance: Network, customers: np.ndarray, hubs: np.ndarray | None = None) -> Spokes:
    hubs, sites = np.arange(instance.hub_count) if hubs is None else hubs, instance.hub_count + customers[:, None]
    times = instance.travel_times
    outward = instance.road_length(hubs, sites)
    is_symmetric = instance.geometry.matrix is None and times is None
    homeward = outward if is_symmetric else instance.road_length(sites, hubs)
    return Spokes(hubs, (outward, homeward), None if times is None else (times[hubs, sites], times[sites, hubs]))


class Errand(NamedTuple):
    """A trip to each of some customers alone."""

    customers: np.ndarray
    side: int
    vehicle: Vehicle
    is_mixed: bool


def limits(instance: Network, spokes: Spokes, errand: Errand) -> dict[str, Limit]:
    """What the trips need of each limit."""
    customers, side, vehicle, is_mixed = errand
    spokes = spokes.driven_by(vehicle, side)
    length = np.add(*spokes.distance)
    found = {"road": Limit(length, _ANY_LENGTH), "max_distance": Limit(length, vehicle.max_distance)}
    if not instance.has_time_limits:
        return found
    outward, homeward = spokes.times(vehicle)
    opens, closes = instance.stop_windows(side, customers[:, None], is_mixed)
    hub_opens, hub_closes = instance.hub_windows(spokes.hubs)
    leaves = np.maximum(0 if vehicle.one_way and side == PICKUP else hub_opens, vehicle.window[0])
    if side != PICKUP and instance.has_releases:
        leaves = np.maximum(leaves, instance.release_at(customers[:, None]))
    start = np.maximum(outward + leaves, opens)
    back = start + instance.service_at(customers[:, None]) + homeward
    if vehicle.one_way and side == PICKUP:
        back = np.maximum(back, hub_opens)
    if vehicle.one_way and side != PICKUP:
        at_the_hub = {"departure": Limit(np.broadcast_to(leaves, back.shape), hub_closes)}
    else:
        at_the_hub = {"hub_window": Limit(back, hub_closes)}
    return found | {
        "max_duration": Limit(duration(instance, spokes, errand), vehicle.max_duration),
        "window": Limit(start, closes),
        **at_the_hub,
        "own_window": Limit(back, vehicle.window[1]),
    }


def duration(instance: Network, spokes: Spokes, errand: Errand) -> np.ndarray:
    """[customer, hub]. A vehicle that returns need never wait. One that does not must bridge the two windows."""
    customers, side, vehicle, is_mixed = errand
    outward, homeward = spokes.driven_by(vehicle, side).times(vehicle)
    service = instance.service_at(customers[:, None])
    if not vehicle.one_way:
        return np.asarray(outward + (service + homeward))
    opens, closes = instance.stop_windows(side, customers[:, None], is_mixed)
    hub_opens, hub_closes = instance.hub_windows(spokes.hubs)
    bridged = hub_opens - closes if side == PICKUP else opens - hub_closes + service
    return np.asarray(np.maximum(outward + service + homeward, bridged))


def can_drive(instance: Network, spokes: Spokes, errand: Errand) -> np.ndarray:
    """[customer, hub]"""
    is_broken = np.zeros(spokes.distance[0].shape, bool)
    for limit in limits(instance, spokes, errand).values():
        if np.isfinite(limit.allowed).any():
            is_broken |= limit.is_broken
    return ~is_broken


def cost_of_errand(instance: Network, spokes: Spokes, errand: Errand) -> np.ndarray:
    """[customer, hub]; infinite where it cannot be driven."""
    vehicle, is_possible = errand.vehicle, can_drive(instance, spokes, errand)
    length = np.where(is_possible, np.add(*spokes.driven_by(vehicle, errand.side).distance), 0)
    cost = vehicle.fixed_cost + vehicle.rates[errand.side] * length
    if vehicle.time_cost:
        cost += vehicle.time_cost * np.where(is_possible, duration(instance, spokes, errand), 0)
    return np.where(is_possible, cost, np.inf)
