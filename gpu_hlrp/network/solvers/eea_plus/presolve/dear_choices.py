"""Cheapens the types of vehicle, rents and handling that cost absurdly more than the others, as a "big M" does.

The dearest price sets the unit of the integer tables, which then have too few digits left for a leg. Each stays dearer
than all that it could save, and they keep their order. So they are still the last resort.
"""

from dataclasses import replace

import numpy as np

from ....kernels.rules.estimates import typical_cost
from ....kernels.rules.units import longest_time
from ....kernels.scaling import dearest_echelon, distance_range
from ....model.instance import Instance, Vehicle
from ....model.plan.haul import dearest_haul

_AMPLE = 2  # times the most that a choice could save
_WIDEST_GAP = 16  # the ratio that is kept between one such price and the next


def with_dear_choices_cheapened(instance: Instance) -> Instance:
    hubs, loads = instance.hubs, instance.load.sum(axis=0)
    routes = np.array([typical_cost(instance, vehicle) for vehicle in instance.vehicles])
    # What a plan pays if it makes the choice at all: for each type, each hub's rent, and each hub's handling.
    prices = np.concatenate([routes, hubs.fixed_cost, hubs.handling_cost * loads[loads > 0].min(initial=loads.max())])
    is_cheapest = hubs.handling_cost == hubs.handling_cost.min()
    is_dear = ~np.concatenate([_needed_types(instance, routes), _needed_hubs(instance), is_cheapest])
    longest = distance_range(instance, instance.has_rules)[0]
    while (may_pay := is_dear & (prices <= (ample := _AMPLE * _most_saved(instance, longest, ~is_dear)))).any():
        is_dear &= ~may_pay
    if not is_dear.any():
        return instance

    factors, before = np.ones(len(prices)), None
    for choice in np.flatnonzero(is_dear)[prices[is_dear].argsort(kind="stable")]:
        in_order = 0 if before is None else factors[before] * min(prices[choice], _WIDEST_GAP * prices[before])
        factors[choice], before = max(ample[choice], in_order) / prices[choice], choice
    on_types, on_rents, on_handling = _by_kind(instance, factors)
    return replace(
        instance,
        hubs=hubs.lowered(fixed_cost=hubs.fixed_cost * on_rents, handling_cost=hubs.handling_cost * on_handling),
        vehicles=tuple(
            one if factor == 1 else _cheapened(one, route, factor)
            for one, route, factor in zip(instance.vehicles, routes.tolist(), on_types.tolist(), strict=True)
        ),
    )


def stated_costs(instance: Instance) -> np.ndarray:
    """[customer]: its dearest allocation and its price for being left out, together."""
    tables = (costs for costs in (instance.allocation_costs, instance.unserved_cost) if costs is not None)
    count = instance.customer_count
    return sum((np.nan_to_num(costs, posinf=0).reshape(count, -1).max(axis=1) for costs in tables), np.zeros(count))


def _by_kind(instance: Instance, choices: np.ndarray) -> list[np.ndarray]:
    return np.split(choices, len(instance.vehicles) + np.array([0, instance.hub_count]))


def _cheapened(vehicle: Vehicle, route: float, factor: float) -> Vehicle:
    """Even its shortest route must stay dear, so the whole price becomes a fixed cost. Rates only fall as need be."""
    price = route * factor
    on_rates = price / max(route - vehicle.fixed_cost, price)
    rates = {key: getattr(vehicle, key) * on_rates for key in ("pickup_cost", "delivery_cost", "time_cost")}
    return vehicle._replace(fixed_cost=price, **rates)


def _needed_types(instance: Instance, routes: np.ndarray) -> np.ndarray:
    """[type]: those that are the cheapest for some stop, or that make full trips."""
    cheapest = np.where(instance.can_serve[:, instance.visited], routes[:, None], np.inf).argmin(axis=0)
    return np.isin(range(len(routes)), np.append(cheapest, instance.full_trip_type[instance.full_trips.any(axis=0)]))


def _needed_hubs(instance: Instance) -> np.ndarray:
    """[hub]: the required ones, and enough of the cheapest for the count and the load."""
    hubs = instance.hubs
    order = np.lexsort((hubs.fixed_cost, ~hubs.required))
    load = instance.capacity_used(instance.binding_load.sum(axis=1))
    count = max(instance.open_hubs or 0, hubs.required.sum(), 1 + np.searchsorted(hubs.capacity[order].cumsum(), load))
    return np.asarray(order.argsort() < count)


def _most_saved(instance: Instance, longest: float, is_ordinary: np.ndarray) -> np.ndarray:
    """[choice]: if without it, its customers had the dearest of the ordinary choices, each on a route of its own."""
    hubs, count, (types, rents, handling) = instance.hubs, instance.served.sum(), _by_kind(instance, is_ordinary)
    time = 3 * longest_time(instance, longest) if instance.pays_for_time else 0
    vehicles = [one for one, is_so in zip(instance.vehicles, types, strict=True) if is_so]
    trip = max(one.fixed_cost + 2 * longest * max(one.rates) + time * one.time_cost for one in vehicles)
    handling_cost, spoke = hubs.handling_cost[handling].max(), instance.collection_cost + instance.distribution_cost
    own = (instance.visited + instance.full_trips).sum(axis=0) * trip
    own = own + instance.load.sum(axis=0) * (handling_cost + spoke * longest) + stated_costs(instance)
    echelon = dearest_echelon(instance) if instance.has_echelon else 0
    everyone = own.sum() + dearest_haul(instance, longest, handling_cost)
    one, rent = own.max() + (everyone - own.sum()) / count + echelon, hubs.fixed_cost[rents]
    everyone += echelon
    lightest = np.sort(instance.route_load.max(axis=0)[instance.served]).cumsum()
    stops = 1 + lightest.searchsorted([vehicle.capacity for vehicle in instance.vehicles])
    by_hub = np.repeat([everyone + rent.sum(), one + rent.max()], instance.hub_count)
    return np.concatenate([stops * one + rent.max(), by_hub])
