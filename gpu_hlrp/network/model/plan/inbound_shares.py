"""Shares the costs of the sources and of the way from them out among the hubs."""

import numpy as np

from ..instance import Instance
from .inbound import Inbound, Run
from .portions import portions, vehicle_portions


def source_rents(instance: Instance, inbound: Inbound, need: np.ndarray) -> np.ndarray:
    """[hub]: a source's fixed cost goes to the hubs that it supplies, by what they `need`."""
    assert instance.sources
    rents = instance.sources.fixed_cost[inbound.source] * portions(inbound.source, need[inbound.hub])
    return np.bincount(inbound.hub, rents, instance.hub_count)


def running_inbound(instance: Instance, inbound: Inbound) -> dict[str, np.ndarray]:
    """By part, [hub]: all other costs of one period."""
    assert instance.sources
    count, trunk = instance.hub_count, instance.trunk
    trips, driven = _trunk_shares(instance, inbound.runs)
    costs = {
        "sources": np.bincount(inbound.hub, instance.sources.handling_cost[inbound.source] * inbound.load, count),
        "inbound": np.bincount(inbound.hub, instance.inbound_cost * inbound.load * inbound.distance, count),
        "trunk": trunk.fixed_cost * trips + trunk.distance_cost * driven if trunk else np.zeros(count),
    }
    if trunk and instance.carbon_price:
        costs["carbon"] = instance.carbon_price * trunk.emissions * driven
    return costs


def _trunk_shares(instance: Instance, runs: list[Run]) -> tuple[np.ndarray, np.ndarray]:
    """[hub]: its share of the trips, and of their distance. They are shared as a route's are."""
    count, geometry = instance.hub_count, instance.trunk_geometry
    trip = np.repeat(np.arange(len(runs)), np.array([len(run.stops) for run in runs], int))
    hub = np.array([hub for run in runs for hub in run.stops], int)
    source = count + np.array([run.source for run in runs], int)[trip]
    length, times = np.array([run.distance for run in runs])[trip], np.array([run.trips for run in runs])[trip]
    share = vehicle_portions(trip, np.array([drop for run in runs for drop in run.drops]))
    round_trip = geometry.distance(source, hub) + geometry.distance(hub, source)
    of_the_way = portions(trip, share * np.minimum(round_trip, length))
    return np.bincount(hub, times * share, count), np.bincount(hub, times * length * of_the_way, count)
