"""What the rules say of routes before there are any."""

from typing import Any

import numpy as np

from ...model.instance import Instance, Vehicle
from ...model.instance.paces import typical_rates
from . import ORDER_RULES, STOP_RULES
from .protocol import SharesFromHubs
from .units import typical_length


def _shares(rule: Any, instance: Instance, vehicle: Vehicle) -> np.ndarray:
    return np.broadcast_to(rule.shares(instance, vehicle), instance.visited.shape)


def shares_of_a_vehicle(instance: Instance, vehicle: Vehicle) -> np.ndarray:
    """[side, customer]: the least share of a vehicle that a stop takes, by the rule that it strains most."""
    return np.asarray(np.max([_shares(rule, instance, vehicle) for rule in (*STOP_RULES, *ORDER_RULES)], axis=0))


def shares_from_hubs(instance: Instance, vehicle: Vehicle, side: int, hops: np.ndarray) -> list[SharesFromHubs]:
    """One for each limit of which the way from the hub takes a part."""
    rules: tuple[Any, ...] = *STOP_RULES, *ORDER_RULES
    return [shares for rule in rules if (shares := rule.shares_from_hubs(instance, vehicle, side, hops))]


def most_stops(instance: Instance) -> int:
    """That any route can have."""
    if instance.periods:
        return max(map(most_stops, instance.each_period()))

    def most_within(shares: np.ndarray) -> int:
        by_side = zip(shares, instance.visited, strict=True)
        return max(int(np.searchsorted(np.sort(own[stops]).cumsum(), 1 + 1e-9, "right")) for own, stops in by_side)

    rules = *STOP_RULES, *ORDER_RULES
    return max(min(most_within(_shares(rule, instance, one)) for rule in rules) for one in instance.vehicles)


def typical_cost(instance: Instance, vehicle: Vehicle) -> float:
    """Of a route."""
    return vehicle.fixed_cost + float(typical_rates(instance, vehicle).max()) * typical_length(instance)


def economical_type(instance: Instance) -> int:
    """The type that serves a typical stop most cheaply, when it is full."""

    def cost_of_a_stop(number: int) -> float:
        vehicle, stops = instance.vehicles[number], instance.visited & instance.may_visit[:, number]
        if not stops.any():
            return np.inf
        share = max(float(_shares(rule, instance, vehicle)[stops].mean()) for rule in STOP_RULES)
        return typical_cost(instance, vehicle) * (share or 1 / vehicle.capacity)

    return int(np.argmin([*map(cost_of_a_stop, range(len(instance.vehicles)))])) if instance.vehicles[1:] else 0
