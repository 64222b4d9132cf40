"""Which hubs a customer may have, and at what cost: all that depends on the pair alone, in two tables."""

import math
from itertools import product

import numpy as np

from ....engine.tolerance import overruns
from ....geometry import lacks_road
from .network import Network
from .round_trips import Errand, cost_of_errand, direct_spokes, in_blocks


def assignment_tables(instance: Network) -> tuple[np.ndarray, np.ndarray]:
    """[customer, hub]: whether the pair is allowed, and its cost. A customer with no load may be anywhere."""
    shape = instance.customer_count, instance.hub_count
    costs = np.zeros(shape) if instance.allocation_costs is None else instance.allocation_costs.copy()
    if instance.max_hub_distance < math.inf:
        for customers in in_blocks(instance, np.arange(instance.customer_count)):
            is_far = is_too_far(instance, customers[:, None], np.arange(instance.hub_count))
            costs[customers] += np.where(is_far, np.inf, 0)
    if instance.collection_cost or instance.distribution_cost:
        for customers in in_blocks(instance, np.arange(instance.customer_count)):
            costs[customers] += spoke_costs(instance, customers[:, None], np.arange(instance.hub_count))
    for (side, trips), (number, vehicle) in product(enumerate(instance.full_trips), enumerate(instance.vehicles)):
        for customers in in_blocks(instance, np.flatnonzero(trips * (instance.full_trip_type == number))):
            each = cost_of_errand(instance, direct_spokes(instance, customers), Errand(customers, side, vehicle, False))
            costs[customers] += trips[customers, None] * each
    costs[~instance.served] = 0
    allowed = np.isfinite(costs)
    costs[~allowed] = 0
    return allowed, costs


def is_too_far(instance: Network, customer: np.ndarray, hub: np.ndarray) -> np.ndarray:
    return overruns(instance.geometry.distance(hub, instance.hub_count + customer), instance.max_hub_distance)


def spoke_costs(instance: Network, customer: np.ndarray, hub: np.ndarray) -> np.ndarray:
    """Of carrying a customer's loads straight to its hub and from there. Infinite where that has no road."""
    site, costs = instance.hub_count + customer, np.zeros(np.broadcast_shapes(customer.shape, hub.shape))
    rates, ways = (instance.collection_cost, instance.distribution_cost), ((site, hub), (hub, site))
    for rate, load, ends in zip(rates, instance.load[:, customer], ways, strict=True):
        if rate:
            is_barred = lacks_road(instance.geometry.matrix, *ends) & (load > 0)
            costs += np.where(is_barred, np.inf, rate * load * instance.geometry.distance(*ends))
    return costs


def allocation_costs(instance: Network, customer: np.ndarray, hub: np.ndarray) -> np.ndarray:
    """The cost part `allocation`. A pair that is forbidden is a violation, and has no price."""
    stated = 0.0 if instance.allocation_costs is None else instance.allocation_costs[customer, hub]
    return np.asarray(np.nan_to_num(stated, posinf=0) + np.nan_to_num(spoke_costs(instance, customer, hub), posinf=0))
