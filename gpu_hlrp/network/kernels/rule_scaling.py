"""Turns an instance's types of vehicle, windows and missing roads into integer tables.

Lengths and times are rounded to the nearest of 2**42 units, and each limit gets a tenth of the slack that pricing
allows. So a limit that is met exactly holds here too, and whatever holds here passes pricing.
"""

import math

import numpy as np

from ...engine.tolerance import SLACK
from ...geometry import NO_ROAD
from ..model.instance import Instance, Vehicle
from .routes.driving import PACE_BITS
from .routes.vehicles import (
    CAPACITY,
    FIXED_COST,
    MAX_DURATION,
    MAX_LENGTH,
    MAX_STOPS,
    PACE,
    PER_HUB,
    RATE,
    TYPE_FIELDS,
    WHOLE,
)
from .tables import Rules

_FINE = 2**42
_NO_LIMIT = 2**60
_POINT_ERROR = 3  # the most by which a distance between rounded points falls short, in its own units
_SAMPLE = 500


def needs_rules(instance: Instance) -> bool:
    return bool(instance.route_rules) or instance.has_missing_roads


def missing_links(instance: Instance) -> np.ndarray:
    """[from hub, to hub]: where a flow cannot be transferred. Empty if it always can."""
    matrix, hubs = instance.geometry.matrix, instance.hub_count
    if matrix is not None and len(instance.flows.amount):
        missing = (matrix[:hubs, :hubs] >= NO_ROAD) & ~np.eye(hubs, dtype=bool)
        if missing.any():
            return missing
    return np.zeros((0, 0), bool)


def typical_length(instance: Instance) -> float:
    """Of a route: to a customer from one of the nearer hubs, around a little, and back."""
    sample = np.unique(np.linspace(0, instance.customer_count - 1, _SAMPLE).astype(int))
    spokes = instance.geometry.distance(np.arange(instance.hub_count), instance.hub_count + sample[:, None])
    near = np.sort(spokes, axis=1)[:, instance.hub_count // 10]
    return 2.5 * float(near[near < NO_ROAD].sum()) / len(near)


def economical_vehicle(instance: Instance) -> Vehicle:
    """The type whose full load is cheapest, unit for unit, on a typical route."""
    if len(instance.vehicles) == 1:
        return instance.vehicle
    length, mean_load = typical_length(instance), float(instance.route_load[instance.visited].mean()) or 1.0
    return min(instance.vehicles, key=lambda one: _bill(one, length) / min(one.capacity, one.max_stops * mean_load))


def _bill(vehicle: Vehicle, length: float) -> float:
    return vehicle.fixed_cost + max(vehicle.rates) * length


def scaled_rules(
    instance: Instance,
    sites: np.ndarray,
    load: np.ndarray,
    capacities: np.ndarray,
    units: tuple[float, float],
    dearest: float,
    longest: float | None,
) -> Rules:
    """`sites` are the nodes', `units` those of cost and distance, and `longest` bounds distances that have no table."""
    (per_cost, per_distance), count = units, instance.customer_count
    types = Vehicle._make(np.array(column) for column in zip(*instance.vehicles, strict=True))
    service = instance.service_at(np.arange(count))
    windows = _windows(instance)
    has_times = instance.has_time_limits
    is_timed = bool(has_times or np.isfinite(types.max_distance).any() or instance.has_missing_roads)

    lengths = times = np.zeros((0, 0))
    if is_timed and longest is None:
        lengths = instance.road_length(sites[:, None], sites)
        np.fill_diagonal(lengths, 0)
    is_missing = np.isinf(lengths)
    lengths = np.where(is_missing, 0, lengths)
    if has_times and instance.travel_times is not None:
        times = np.where(is_missing, 0, instance.travel_times[np.ix_(sites, sites)])
        np.fill_diagonal(times, 0)
    farthest = longest or lengths.max(initial=0)
    slowest = times.max() if times.size else farthest / np.min(types.speed)
    per_length, per_time = _per_unit(farthest), _per_unit(max(slowest, service.max(), windows[..., 0].max()))

    visit = np.zeros((2, len(sites), 4), np.int64)
    visit[:, :count, 0], visit[..., 2] = np.rint(service * per_time), np.rint(windows[..., 0] * per_time)
    visit[..., 3] = _limit(windows[..., 1], per_time)
    vehicle = np.zeros((len(capacities), TYPE_FIELDS), np.int64)
    vehicle[:, RATE : RATE + 2] = np.rint(
        np.transpose(types.rates) * instance.visited.any(axis=1) * per_cost / per_distance
    )
    vehicle[:, FIXED_COST], vehicle[:, CAPACITY] = np.rint(types.fixed_cost * per_cost), capacities
    vehicle[:, MAX_STOPS], vehicle[:, PER_HUB] = np.minimum([types.max_stops, types.per_hub], 2 * count)
    vehicle[:, PACE] = (
        np.rint(per_time / per_length / types.speed * 2**PACE_BITS) if has_times and not times.size else 0
    )
    vehicle[:, MAX_DURATION], vehicle[:, MAX_LENGTH] = (
        _limit(types.max_duration, per_time),
        _limit(types.max_distance, per_length),
    )

    length, usual = typical_length(instance), economical_vehicle(instance)
    driving = 2.5 * np.median(times[count:, :count]) if times.size else length / usual.speed
    return Rules(
        vehicle=vehicle,
        visit=visit,
        length=np.where(is_missing, -1, np.rint(lengths * per_length)).astype(np.int64),
        travel=np.rint(times * per_time).astype(np.int64),
        no_link=missing_links(instance),
        is_timed=is_timed,
        has_windows=bool(has_times and instance.windows is not None),
        has_fleets=bool((vehicle[:, PER_HUB] < count).any()),
        length_bits=round(math.log2(per_length / per_distance)) if longest else 0,
        length_margin=_POINT_ERROR * (instance.geometry.metric in ("euclidean", "sphere")),
        time_shift=_shift_for((driving + 3 * service.mean()) * per_time),
        length_shift=_shift_for(length * per_length),
        per_capacity=2**40 // int(capacities.max()),
        fee_unit=1 + int(max(_bill(usual, length), dearest / count / 1024) * per_cost / WHOLE),
        longest_route=_longest_route(instance, load, vehicle, service),
    )


def _windows(instance: Instance) -> np.ndarray:
    """[side, node, opens or closes]"""
    windows = np.tile([0, np.inf], (2, instance.customer_count + instance.hub_count, 1))
    if instance.windows is not None:
        windows[:, : instance.customer_count][instance.visited] = instance.windows[instance.visited]
    if instance.hubs.window is not None:
        windows[:, instance.customer_count :] = instance.hubs.window
    return windows


def _per_unit(largest: float) -> float:
    """A power of two, which keeps whole numbers exact."""
    return float(2.0 ** math.floor(math.log2(_FINE / (largest or 1))))


def _limit(limits: np.ndarray | float, per_unit: float) -> np.ndarray:
    return np.asarray(np.minimum(np.ceil(limits * per_unit * (1 + SLACK / 10)), _NO_LIMIT), np.int64)


def _shift_for(typical: float) -> int:
    return max(0, round(math.log2((typical or _FINE) / WHOLE)))


def _longest_route(instance: Instance, load: np.ndarray, vehicle: np.ndarray, service: np.ndarray) -> int:
    """The most stops that loads, service times and limits allow."""

    def most_within(amounts: np.ndarray, limit: float) -> int:
        return int(np.searchsorted(np.sort(amounts).cumsum(dtype=float), limit, "right"))

    by_load = max(
        most_within(load[side, stops], vehicle[:, CAPACITY].max()) for side, stops in enumerate(instance.visited)
    )
    by_time = most_within(service, max(one.max_duration for one in instance.vehicles))
    return min(by_load, by_time, int(vehicle[:, MAX_STOPS].max()))
