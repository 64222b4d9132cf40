"""Shares a plan's cost out among its customers and among its hubs. Both ways add up to the total."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..instance import SIDE_NAMES, Instance
from ..instance.assignments import allocation_costs
from . import Design
from .designs import UNSERVED, allocation, in_periods, unserved_in
from .haul import Haul, carried_flows, flow_times
from .inbound import Inbound
from .inbound_shares import running_inbound, source_rents
from .portions import portions, vehicle_portions
from .stops import Legs, Stops
from .timetable import timetable

Shares = dict[str, np.ndarray]  # by part of the cost


def cost_to_serve(instance: Instance, design: Design) -> tuple[Shares, Shares]:
    """By customer, and by hub.

    After the hubs come an entry for those that are no candidates any more, and one for the customers that have none.
    """
    instance, hub_of = instance.sized(design.echelon.sizes), allocation(instance, Stops.of(design))
    rows, load = instance.hub_count + 2, instance.mean_load.sum(axis=0)
    by_customer, by_hub = defaultdict[str, Any](float), defaultdict[str, Any](float)

    def add_at_hubs(part: str, costs: np.ndarray, weight: np.ndarray) -> None:
        by_hub[part] += (costs := np.pad(costs, (0, rows - len(costs))))
        by_customer[part] += _passed_on(instance, hub_of, costs, weight)

    hubs, is_open = instance.hubs, np.isin(np.arange(instance.hub_count), design.open_hubs)
    add_at_hubs("hubs", hubs.fixed_cost * is_open, load)
    if hubs.closing_cost is not None:
        add_at_hubs("closing", np.append(hubs.closing_cost * ~is_open, instance.closing_elsewhere), load)
    mean_demand, mean_need, inbound = np.zeros(len(load)), np.zeros(instance.hub_count), None
    for weight, (one, own) in zip(instance.period_shares, in_periods(instance, design), strict=True):
        for part, costs in _running_shares(one, own).items():
            by_customer[part] += weight * costs
            by_hub[part] += np.bincount(hub_of % rows, weight * costs, rows)
        if instance.sources:
            inbound = Inbound.of(one, allocation(one, Stops.of(own)), own.echelon)
            demand = np.nan_to_num(one.demand)
            mean_demand, mean_need = mean_demand + weight * demand, mean_need + weight * inbound.need
            for part, costs in running_inbound(one, inbound).items():
                add_at_hubs(part, weight * costs, demand)
    if inbound:
        add_at_hubs("sources", source_rents(instance, inbound, mean_need), mean_demand)
    return dict(by_customer), dict(by_hub)


def _passed_on(instance: Instance, hub_of: np.ndarray, costs: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """[customer]: each hub's cost goes to its customers by weight. All bear, by load, that of a hub with none."""
    served, shares = np.flatnonzero(hub_of != UNSERVED), np.zeros(instance.customer_count)
    shares[served] = costs[hub_of[served]] * portions(hub_of[served], weight[served])
    bearers = served if len(served) else np.flatnonzero(instance.served)
    load = instance.mean_load.sum(axis=0)[bearers]
    shares[bearers] += np.delete(costs, hub_of[served]).sum() * portions(np.zeros_like(bearers), load)
    return shares


def _running_shares(instance: Instance, design: Design) -> Shares:
    """Of one period."""
    stops = Stops.of(design)
    hub_of = allocation(instance, stops)
    served = np.flatnonzero(hub_of != UNSERVED)
    flows, routes = _flow_shares(instance, design, hub_of), _route_shares(instance, design, stops)
    shares = {part: flows.pop(part) for part in ("transfer", "handling")}
    shares["allocation"] = np.bincount(served, allocation_costs(instance, served, hub_of[served]), len(hub_of))
    shares |= {part: np.add(routes.get(part, 0), flows.get(part, 0)) for part in routes | flows}
    if instance.unserved_cost is not None:
        is_paid = unserved_in(instance, design, hub_of) & instance.is_optional
        shares["unserved"] = np.where(is_paid, instance.unserved_cost, 0)
    return shares


def vehicle_shares(instance: Instance, stops: Stops) -> np.ndarray:
    """[stop]: how much of the vehicle it takes on its outing."""
    return vehicle_portions(stops.outing, stops.amounts(instance))


def _route_rates(instance: Instance, legs: Legs, stops: Stops) -> np.ndarray:
    """[stop]: what a unit of its route's distance costs, on all the trips that the route stands for."""
    rates = np.array([vehicle.rates for vehicle in instance.vehicles], float)
    return np.asarray(rates[legs.vehicle[stops.trip], stops.side] * np.maximum(stops.full_loads, 1))


def _flow_shares(instance: Instance, design: Design, hub_of: np.ndarray) -> Shares:
    """A lane's costs go by load. Sender and receiver halve a flow's, but each pays for the handling at its own hub."""
    size, haul, handling = instance.customer_count, Haul.of(instance, hub_of, design.via), instance.hubs.handling_cost
    flows, pair = carried_flows(instance, hub_of, haul.pairs)
    origin, destination, amount, _ = flows
    rates = {part: rate[pair] for part, rate in haul.unit_costs(instance).items()}
    rates["handling"] = np.append(handling, 0)[haul.pairs.through[pair]]  # DIRECT picks the last
    if night := instance.overnight:
        rates["late"] = night.late_cost * night.is_late(flow_times(instance, hub_of, haul.pairs, flows, pair))
    if instance.carbon_price:
        rates["carbon"] = rates.pop("carbon")  # the parts keep the order of a plan's
    halves = {part: amount * rate / 2 for part, rate in rates.items()}
    shares = {
        part: np.bincount(origin, own, size) + np.bincount(destination, own, size) for part, own in halves.items()
    }
    across = amount * (hub_of[origin] != hub_of[destination])
    local = np.nan_to_num(instance.local_load).sum(axis=0) * (hub_of != UNSERVED)
    handled = np.bincount(origin, amount, size) + np.bincount(destination, across, size) + local
    return shares | {"handling": shares["handling"] + handling[hub_of] * handled}


def _route_shares(instance: Instance, design: Design, stops: Stops) -> Shares:
    """A route's distance goes by a stop's share of the vehicle times its round trip from the hub.

    So does its time, but for the service, which each stop pays itself. A route that reloads shares out each
    outing's distance by itself, and its fixed cost evenly among the outings.
    """
    size = instance.customer_count
    legs = Legs.of(instance, design, stops)
    outing = np.arange(len(legs.home)).repeat(np.diff(legs.home, prepend=-1))
    lengths = np.bincount(outing, legs.distance, len(legs.home))
    length, outings = lengths[stops.outing], np.bincount(stops.outing_trip)[stops.trip]
    sites = instance.hub_count + stops.customer
    round_trip = instance.geometry.distance(stops.hub, sites) + instance.geometry.distance(sites, stops.hub)
    share = vehicle_shares(instance, stops)
    of_the_way = portions(stops.outing, share * np.minimum(round_trip, length))
    driven = length * of_the_way * _route_rates(instance, legs, stops)
    fixed = legs.vehicles(instance, "fixed_cost")[stops.trip] * np.maximum(stops.full_loads, 1) * share / outings
    by_side = {
        name: np.bincount(stops.customer, driven * (stops.side == side), size) for side, name in enumerate(SIDE_NAMES)
    }
    shares = by_side | {"vehicles": np.bincount(stops.customer, fixed, size)}
    if instance.pays_for_time:
        service = instance.service_at(stops.customer)
        on_the_way = timetable(instance, stops, legs).duration - np.bincount(stops.trip, service, len(legs.first))
        wage = legs.vehicles(instance, "time_cost")[stops.trip] * np.maximum(stops.full_loads, 1)
        of_the_day = of_the_way * portions(stops.outing_trip, lengths)[stops.outing]
        shares["time"] = np.bincount(stops.customer, wage * (service + on_the_way[stops.trip] * of_the_day), size)
    if instance.carbon_price:
        emitted = legs.vehicles(instance, "emissions")[stops.trip] * np.maximum(stops.full_loads, 1) * length
        shares["carbon"] = np.bincount(stops.customer, instance.carbon_price * emitted * of_the_way, size)
    return shares
