"""What the rules say of routes before there are any."""

from typing import Any

import numpy as np

from ...model.instance import Instance, Vehicle
from ...model.instance.paces import typical_rates
from ...model.instance.round_trips import Spokes
from . import RULES
from .protocol import SharesFromHubs
from .units import typical_length

_SAMPLE = 32  # customers


def _shares(rule: Any, instance: Instance, vehicle: Vehicle) -> np.ndarray:
    return np.broadcast_to(rule.shares(instance, vehicle), instance.visited.shape)


def shares_of_a_vehicle(instance: Instance, vehicle: Vehicle) -> np.ndarray:
    """[side, customer]: the least share of one trip that a stop takes, by the rule that it strains most."""
    return np.asarray(np.max([_shares(rule, instance, vehicle) for rule in RULES], axis=0))


def of_a_day(vehicle: Vehicle, of_a_trip: np.ndarray) -> np.ndarray:
    """The least share of a whole route. What does not fit one trip fits no route."""
    return np.where(of_a_trip > 1, of_a_trip, of_a_trip / vehicle.max_trips) if vehicle.max_trips > 1 else of_a_trip


def shares_from_hubs(instance: Instance, vehicle: Vehicle, side: int, hops: np.ndarray) -> list[SharesFromHubs]:
    """One for each limit of which the way from the hub takes a part."""
    rules: tuple[Any, ...] = RULES
    of_a_trip = shares_of_a_vehicle(instance, vehicle)[side].clip(0, 1) if vehicle.max_trips > 1 else 0 * hops
    return [shares for rule in rules if (shares := rule.shares_from_hubs(instance, vehicle, side, hops, of_a_trip))]


def most_stops(instance: Instance) -> int:
    """That any route can have."""
    if instance.periods:
        return max(map(most_stops, instance.each_period()))

    def most_within(shares: np.ndarray) -> int:
        by_side = zip(shares, instance.visited, strict=True)
        return max(int(np.searchsorted(np.sort(own[stops]).cumsum(), 1 + 1e-9, "right")) for own, stops in by_side)

    def of_a_trip(vehicle: Vehicle) -> int:
        return min(most_within(_shares(rule, instance, vehicle)) for rule in RULES)

    return int(min(max(of_a_trip(one) * one.max_trips for one in instance.vehicles), instance.customer_count))


def typical_cost(instance: Instance, vehicle: Vehicle) -> float:
    """Of a route."""
    return vehicle.fixed_cost + float(typical_rates(instance, vehicle).max()) * typical_length(instance)


def economical_type(instance: Instance) -> int:
    """The type that serves the most stops most cheaply, when it is as full as the network and its limits let it get."""
    if len(instance.vehicles) == 1:
        return 0
    length, votes = typical_length(instance), np.zeros(len(instance.vehicles))
    for side in np.flatnonzero(instance.visited.any(axis=1)).tolist():
        customers = np.flatnonzero(instance.visited[side])
        hops, ways = (
            np.full(instance.customer_count, _typical_hop(instance, customers)),
            np.full((len(customers), 1), length / 2),
        )
        spokes, costs = Spokes(np.zeros(1, int), (ways, ways), None), []
        for vehicle in instance.vehicles:
            trips = shares_of_a_vehicle(instance, vehicle)[side, customers].clip(1 / len(customers))
            shares = of_a_day(vehicle, trips).clip(1 / len(customers))
            for from_hubs in shares_from_hubs(instance, vehicle, side, hops):
                shares = np.maximum(shares, from_hubs(customers, spokes)[:, 0])
            rate, shares = typical_rates(instance, vehicle)[side], np.minimum(shares, 1)
            further_trips = (trips.clip(max=1) - shares).clip(0) * rate * length
            costs.append(shares * (vehicle.fixed_cost + rate * length) + further_trips + rate * hops[0])
        np.add.at(votes, np.where(instance.can_serve[:, side, customers], costs, np.inf).argmin(axis=0), 1)
    return int(votes.argmax())


def _typical_hop(instance: Instance, customers: np.ndarray) -> float:
    """From one of these to the next on a route. That is about as far as its second nearest."""
    sites = instance.hub_count + customers
    distances = instance.geometry.distance(sites[:: 1 + len(sites) // _SAMPLE, None], sites)
    return float(np.median(np.partition(distances, min(2, len(sites) - 1))[:, min(2, len(sites) - 1)]))
