"""Trips from every hub to one customer and back: what full loads drive, and the least that any route must."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...engine.tolerance import overruns
from .network import Network
from .vehicle import Vehicle

_BLOCK = 30_000  # pairs at a time, which fit a core's cache
_ANY_LENGTH = 1e300  # which only a missing road passes


class Spokes(NamedTuple):
    """[customer, hub], out from the hub and home again. Infinite where there is no road."""

    hubs: np.ndarray  # the same for all customers, or a row for each
    distance: tuple[np.ndarray, np.ndarray]
    time: tuple[np.ndarray, np.ndarray] | None  # None where it follows from a vehicle's speed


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


def limits(instance: Network, spokes: Spokes, customers: np.ndarray, side: int, vehicle: Vehicle) -> dict[str, Limit]:
    """What the trips need of each limit. With one stop, a vehicle can always leave late enough not to wait."""
    length = np.add(*spokes.distance)
    found = {"road": Limit(length, _ANY_LENGTH), "max_distance": Limit(length, vehicle.max_distance)}
    if not instance.has_time_limits:
        return found
    outward, homeward = spokes.time or (distance / vehicle.speed for distance in spokes.distance)
    opens, closes = instance.stop_windows(side, customers[:, None])
    hub_opens, hub_closes = instance.hub_windows(spokes.hubs)
    rest = instance.service_at(customers[:, None]) + homeward
    arrival = hub_opens + outward
    return found | {
        "max_duration": Limit(outward + rest, vehicle.max_duration),
        "window": Limit(arrival, closes),
        "hub_window": Limit(np.maximum(arrival, opens) + rest, hub_closes),
    }


def can_drive(instance: Network, spokes: Spokes, customers: np.ndarray, side: int, vehicle: Vehicle) -> np.ndarray:
    """[customer, hub]"""
    is_broken = np.zeros(spokes.distance[0].shape, bool)
    for limit in limits(instance, spokes, customers, side, vehicle).values():
        if np.isfinite(limit.allowed).any():
            is_broken |= limit.is_broken
    return ~is_broken
