"""What driving costs for a unit of distance, with the wages for the time that it takes."""

import numpy as np

from . import Instance, Vehicle

_SAMPLE = 300  # sites
_FASTEST, _TYPICAL = 0.01, 0.5  # quantiles of a matrix's paces


def fastest_pace(instance: Instance, vehicle: Vehicle) -> float:
    """The time for a unit of distance, which hardly any leg beats."""
    return _pace(instance, vehicle, _FASTEST)


def least_rates(instance: Instance, vehicle: Vehicle) -> np.ndarray:
    """[side]"""
    return _rates(instance, vehicle, _FASTEST)


def typical_rates(instance: Instance, vehicle: Vehicle) -> np.ndarray:
    """[side]"""
    return _rates(instance, vehicle, _TYPICAL)


def _rates(instance: Instance, vehicle: Vehicle, quantile: float) -> np.ndarray:
    return np.array(vehicle.rates) + (vehicle.time_cost and vehicle.time_cost * _pace(instance, vehicle, quantile))


def _pace(instance: Instance, vehicle: Vehicle, quantile: float) -> float:
    if instance.travel_times is None:
        return 1 / vehicle.speed
    sites = np.unique(np.linspace(0, len(instance.travel_times) - 1, _SAMPLE).astype(int))
    lengths, times = instance.road_length(sites[:, None], sites), instance.travel_times[np.ix_(sites, sites)]
    is_road = np.isfinite(lengths) & (lengths > 0) & (sites[:, None] != sites)
    return float(np.quantile(times[is_road] / lengths[is_road], quantile)) if is_road.any() else 0.0
