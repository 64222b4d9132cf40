"""Which hubs a customer may have, and at what cost: all that depends on the pair alone, in two tables."""

import math

import numpy as np

from ...engine.tolerance import overruns
from .network import Network
from .round_trips import can_drive, direct_spokes, in_blocks


def assignment_tables(instance: Network) -> tuple[np.ndarray, np.ndarray]:
    """[customer, hub]: whether the pair is allowed, and its cost. A customer who is left out may be anywhere."""
    shape = instance.customer_count, instance.hub_count
    costs = np.zeros(shape) if instance.allocation_costs is None else instance.allocation_costs.copy()
    if instance.max_hub_distance < math.inf:
        for customers in in_blocks(instance, np.arange(instance.customer_count)):
            is_far = is_too_far(instance, customers[:, None], np.arange(instance.hub_count))
            costs[customers] += np.where(is_far, np.inf, 0)
    vehicle = instance.vehicle
    for side, trips in enumerate(instance.full_trips):
        for customers in in_blocks(instance, np.flatnonzero(trips)):
            spokes = direct_spokes(instance, customers)
            is_possible = can_drive(instance, spokes, customers, side, vehicle)
            each = vehicle.fixed_cost + vehicle.rates[side] * np.where(is_possible, np.add(*spokes.distance), 0)
            costs[customers] += np.where(is_possible, trips[customers, None] * each, np.inf)
    costs[~instance.served] = 0
    allowed = np.isfinite(costs)
    costs[~allowed] = 0
    return allowed, costs


def is_too_far(instance: Network, customer: np.ndarray, hub: np.ndarray) -> np.ndarray:
    return overruns(instance.geometry.distance(hub, instance.hub_count + customer), instance.max_hub_distance)
