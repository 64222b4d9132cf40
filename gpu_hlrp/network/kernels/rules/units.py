"""The integer units in which rules keep their tables.

Limits are met to the last digit, so lengths and times have far finer units than distances do. They are rounded to the
nearest of 2**42 units, and each limit gets a tenth of the slack that pricing allows. So a limit that is met exactly
holds here too, and whatever holds here passes pricing.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....backends.kernel import device
from ....engine.tolerance import SLACK
from ....geometry import NO_ROAD
from ...model.instance import Instance, Vehicle
from ..legs import Leg
from ..loads import Measure, whole_volumes

_FINE = 2**42
NO_LIMIT = 2**60
_POINT_ERROR = 3  # the most by which a distance between rounded points falls short, in its own units
_SAMPLE = 500


class FineLengths(NamedTuple):
    table: np.ndarray  # int64 [from node, to node]; 0 with no road. Empty where distances serve
    bits: int  # from a distance to a length, where there is no table
    margin: int  # which is added first, since such a distance is rounded

    @device
    def of(self, leg: Leg) -> int:
        if len(self.table):
            return self.table[leg.origin, leg.destination]
        return leg.distance + self.margin << self.bits if leg.distance else 0


@dataclass(frozen=True)
class Units:
    instance: Instance
    sites: np.ndarray  # [node]
    loads: Measure
    rates: np.ndarray  # int64 [type, side]: for a unit of distance, with the least wages for driving it
    usual: int  # the economical type
    per_cost: float
    per_distance: float
    distances: np.ndarray  # int32 [from node, to node], or empty
    longest: float | None  # bounds the distances, where they have no table

    @cached_property
    def types(self) -> Vehicle:
        """With an array [type] in each field."""
        return Vehicle._make(np.array(column) for column in zip(*self.instance.vehicles, strict=True))

    @cached_property
    def volumes(self) -> Measure:
        return whole_volumes(self.instance)

    @cached_property
    def travel_times(self) -> np.ndarray:
        """[from node, to node]; 0 with no road. Empty where times follow from lengths."""
        if self.instance.travel_times is None:
            return np.zeros((0, 0))
        travel = np.where(self.lacks_road, 0, self.instance.travel_times[np.ix_(self.sites, self.sites)])
        np.fill_diagonal(travel, 0)
        return travel

    @cached_property
    def per_time(self) -> float:
        return fine_unit_for(longest_time(self.instance, self.farthest))

    @cached_property
    def lacks_road(self) -> np.ndarray:
        """[from node, to node]"""
        return np.asarray(np.isinf(self._lengths))

    @cached_property
    def farthest(self) -> float:
        return self.longest or float(self._lengths.max(where=~self.lacks_road, initial=0))

    @cached_property
    def per_length(self) -> float:
        return fine_unit_for(self.farthest / self.instance.geometry.step) / self.instance.geometry.step

    @cached_property
    def fine_lengths(self) -> FineLengths:
        """Whole or rounded distances are exact already. A second table would only crowd them out of the cache."""
        table, bits = self.length_table(), round(math.log2(self.per_length / self.per_distance))
        if self.longest:
            return FineLengths(table, bits, _POINT_ERROR * (not self.instance.geometry.is_rounded))
        rows = zip(table, self.distances, strict=True)
        are_exact = bits >= 0 and all(np.array_equal(fine, row.astype(np.int64) << bits) for fine, row in rows)
        return FineLengths(np.zeros((0, 0), np.int64), bits, 0) if are_exact else FineLengths(table, 0, 0)

    def length_table(self) -> np.ndarray:
        return np.rint(np.where(self.lacks_road, 0, self._lengths) * self.per_length).astype(np.int64)

    @cached_property
    def _lengths(self) -> np.ndarray:
        if self.longest:
            return np.zeros((0, 0))
        lengths = self.instance.road_length(self.sites[:, None], self.sites)
        np.fill_diagonal(lengths, 0)
        return lengths


def longest_time(instance: Instance, farthest: float) -> float:
    """That a leg, a service or a wait can take."""
    times, windows = instance.travel_times, instance.windows
    slowest = farthest / min(vehicle.speed for vehicle in instance.vehicles)
    if times is not None:
        slowest = times.max(where=(times < NO_ROAD) & ~np.eye(len(times), dtype=bool), initial=0)
    opens = instance.hub_windows(np.arange(instance.hub_count))[0]
    opens = opens if windows is None else np.append(opens, windows[instance.has_load, 0])
    customers = np.arange(instance.customer_count)
    of_types = (time for vehicle in instance.vehicles for time in (vehicle.window[0], vehicle.reload_time))
    of_customers = instance.service_at(customers).max(), instance.release_at(customers).max()
    return float(max(slowest, opens.max(), *of_customers, *of_types))


def fine_unit_for(largest: float) -> float:
    """A power of two, which keeps whole numbers exact."""
    return float(2.0 ** math.floor(math.log2(_FINE / (largest or 1))))


def fine_limits(limits: np.ndarray | float, per_unit: float) -> np.ndarray:
    return np.asarray(np.minimum(np.ceil(limits * per_unit * (1 + SLACK / 10)), NO_LIMIT), np.int64)


def bits_in(typical: float) -> int:
    """Of a typical route's length or duration, in fine units."""
    return round(math.log2(typical or _FINE))


def typical_length(instance: Instance) -> float:
    """Of a route: to a customer from one of the nearer hubs, around a little, and back."""
    sample = np.unique(np.linspace(0, instance.customer_count - 1, _SAMPLE).astype(int))
    spokes = instance.geometry.distance(np.arange(instance.hub_count), instance.hub_count + sample[:, None])
    near = np.sort(spokes, axis=1)[:, instance.hub_count // 10]
    return 2.5 * float(near[near < NO_ROAD].sum()) / len(near)
