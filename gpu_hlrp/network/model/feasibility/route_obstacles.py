"""Proofs that the vehicles cannot serve everyone: too small, too few, or unable to get there and back."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from ....engine.tolerance import exceeds, overruns
from ....errors import counted, listing
from ....io.labels import told_apart, with_label
from ..instance import BULK, DELIVERY, MIXED, SIDE_NAMES, SIDES, WEIGHT, Instance
from ..instance.round_trips import Errand, Spokes, direct_spokes, limits
from ..plan.route_limits import ROUTE_LIMITS
from .reach import shortest_spokes

_MOST_CHOICES = 40  # of types, that are examined
_FARTHEST_MISS = 1e300  # a hub that lacks the vehicle comes after any other
_VERBS = "sends", "receives"
_NEEDS = {
    "road": "there is no road there and back",
    "max_distance": "{vehicle} drives at least {needed}, over its max_distance of {allowed}",
    "max_duration": "{vehicle} takes at least {needed}, over its max_duration of {allowed}",
    "window": "{vehicle} arrives at {needed} at the earliest, after the {side} window ends at {allowed}",
    "hub_window": "{vehicle} is back at {needed} at the earliest, after the hub's window ends at {allowed}",
    "departure": "{vehicle} leaves at {needed} at the earliest, after the hub's window ends at {allowed}",
    "own_window": "{vehicle} is done at {needed} at the earliest, after its own window ends at {allowed}",
}


def vehicles_too_small(instance: Instance) -> Iterator[str]:
    on_routes = np.asarray(instance.most_routes.any(axis=0))
    fits = instance.can_carry[on_routes].any(axis=0) | (not on_routes.any())
    for side, customer in np.argwhere(~fits & instance.visited & instance.must_be_served):
        yield f"customer {instance.customer_ids[customer]} {_why_no_type(instance, side, customer, on_routes)}"


def _why_no_type(instance: Instance, side: int, customer: int, on_routes: np.ndarray) -> str:
    allowed = instance.may_visit[customer]
    if not (allowed & on_routes).any():
        names = listing(vehicle.id for vehicle in compress(instance.vehicles, allowed))
        return f"allows only {names}, of which no hub has any" if names else "allows no type of vehicle"
    sizes, room = instance.route_sizes[:, :, customer], np.array([vehicle.room for vehicle in instance.vehicles])
    sides = sizes.argmax(axis=1) if instance.mixed_routes else (side, side)
    needed, most = instance.stop_sizes[:, side, customer], room[allowed & on_routes].max(axis=0)
    who = "a vehicle" if allowed.all() else "a vehicle that it allows"
    advice = "" if instance.full_loads else "; the setting full_loads, or scenario.full_loads=true, would split it"
    if instance.can_carry[:, side, customer].any() or most[WEIGHT] < room[allowed, WEIGHT].max():
        keys = "per_hub" if all(vehicle.count for vehicle in instance.vehicles) else "per_hub or count"
        advice = f", since the larger ones have a {keys} of 0"
    for measure in np.flatnonzero(exceeds(needed, most)).tolist():
        own, limit = told_apart(needed[measure], most[measure], None if measure == BULK else instance.units.load_unit)
        size = f"{_VERBS[sides[measure]]} {'a volume of ' * (measure == BULK)}{own}"
        return f"{size}, but {who} carries at most {limit}{advice}"
    size = f"{instance.as_load(needed[WEIGHT])} with a volume of {needed[BULK]:.10g}"
    return f"needs room for {size}, but {who} has room for only one or the other{advice}"


def windows_apart(instance: Instance) -> Iterator[str]:
    customers = np.flatnonzero(instance.must_be_served)
    opens, closes = instance.stop_windows(DELIVERY, customers, instance.mixed_routes)
    for place in np.flatnonzero(overruns(opens, closes)):
        starts, ends = instance.as_times(opens[place], closes[place])
        yield (
            f"with mixed_routes, customer {instance.customer_ids[customers[place]]} has one visit, but one of its "
            f"windows ends at {ends}, before the other starts at {starts}"
        )


def fleet_too_small(instance: Instance, customers: np.ndarray, hubs: np.ndarray) -> Iterator[str]:
    """The marked customers have only the marked hubs. Those whom only some types can serve must fit those."""
    fleets, counts = instance.most_routes[hubs], np.array([vehicle.count for vehicle in instance.vehicles], float)
    if not np.isfinite(fleets).any():
        return
    count, bits = min(len(fleets), instance.open_hubs or instance.hub_count), 1 << np.arange(len(instance.vehicles))
    for side in SIDES:
        stops = np.flatnonzero(customers & instance.visited[side])
        choices = bits @ instance.can_carry[:, side, stops]
        for choice in dict.fromkeys([bits.sum(), *np.unique(choices)[:_MOST_CHOICES]]):
            types, waiting = np.flatnonzero((bits & choice > 0) & fleets.any(axis=0)), stops[choices & ~choice == 0]
            for limit in ROUTE_LIMITS if np.isfinite(fleets[:, types]).all() else ():
                each = np.array([limit.of_a_route(instance.vehicles[one]) for one in types])
                by_hub = (fleets[:, types] * np.where(fleets[:, types], each, 0)).sum(axis=1)
                offered = np.sort(by_hub)[len(by_hub) - count :].sum()
                routes = np.minimum(np.sort(fleets, axis=0)[len(fleets) - count :].sum(axis=0), counts)[types]
                offered = min(offered, routes @ each)
                if limit.needed and exceeds(needed := limit.needed(instance, side, waiting), offered):
                    names = listing(instance.customer_ids[customer] for customer in waiting)
                    need, offer = limit.in_words(instance, needed, offered)
                    yield (
                        f"the fleet is too small: {instance.route_kind(side)} routes to {names} need "
                        f"{limit.need.format(need)}, but with {_sizes(instance, hubs, types)}, "
                        f"{counted(count, 'hub')} can offer {offer}"
                    )


def _sizes(instance: Instance, hubs: np.ndarray, types: np.ndarray) -> str:
    sizes: dict[str, list[str]] = {}
    for number in types:
        vehicle, fleets = instance.vehicles[number], instance.fleets[hubs, number]
        name = instance.vehicle_name(vehicle) + f" with max_trips of {vehicle.max_trips:.0f}" * (vehicle.max_trips > 1)
        if (most := fleets.max()) < np.inf:
            sizes.setdefault("per_hub", []).append(f"{'up to ' * int(fleets.min() < most)}{most:.0f} of {name}")
        if vehicle.count < fleets.sum():
            sizes.setdefault("count", []).append(f"{vehicle.count:.0f} of {name}")
    none = "a per_hub of 0" if all(vehicle.count for vehicle in instance.vehicles) else "a count of 0"
    return " and ".join(f"a {key} of {' and '.join(own)}" for key, own in sizes.items()) or none


def why_out_of_reach(instance: Instance, customer: int, hubs: np.ndarray) -> str:
    """Why no vehicle from these hubs can serve the customer, with the figures of the one that comes closest."""
    one = np.array([customer])
    shortest, direct = shortest_spokes(instance)(one, np.arange(instance.hub_count)), direct_spokes(instance, one)
    worst = [(-np.inf, "")] * instance.hub_count
    for side in SIDES:
        if instance.visited[side, customer]:
            misses = [[(np.inf, "there is no vehicle of a type that can serve it")] * instance.hub_count]
            for number in np.flatnonzero(instance.can_carry[:, side, customer]):
                own = _misses(instance, shortest, Errand(one, side, instance.vehicles[number], instance.mixed_routes))
                misses.append(
                    [own[hub] if size else misses[0][hub] for hub, size in enumerate(instance.most_routes[:, number])]
                )
            worst = list(map(max, worst, map(min, zip(*misses, strict=True))))
        if instance.full_trips[side, customer]:
            own = _misses(
                instance, direct, Errand(one, side, instance.vehicles[instance.full_trip_type[customer]], False)
            )
            worst = list(map(max, worst, ((share, f"with a full load, {reason}") for share, reason in own)))
    best = min(hubs.tolist(), key=lambda hub: worst[hub][0])
    release = float(instance.release_at(one)[0]) * instance.visited[DELIVERY, customer]
    released = with_label(release, instance.units.time_unit, ".6g")
    held_back = f"; its release_time is {released}" if release and "earliest" in worst[best][1] else ""
    return f"from hub {instance.hub_ids[best]}, which comes closest, {worst[best][1]}{held_back}"


def _misses(instance: Instance, spokes: Spokes, errand: Errand) -> list[tuple[float, str]]:
    """For each hub, the first limit that is broken and by what share, or 0."""
    misses, vehicle = [(0.0, "")] * instance.hub_count, errand.vehicle
    name, kind = instance.vehicle_name(vehicle), MIXED if errand.is_mixed else SIDE_NAMES[errand.side]
    if instance.travel_times is None and vehicle.speed == 1 and instance.geometry.metric == "sphere":
        name += ", whose speed is 1,"
    for key, limit in reversed(limits(instance, spokes, errand).items()):
        needed, allowed = (part[0] for part in np.broadcast_arrays(*limit))
        unit = instance.distance_unit if key == "max_distance" else instance.units.time_unit
        for hub in np.flatnonzero(limit.is_broken[0]).tolist():
            own, most = told_apart(needed[hub], allowed[hub], unit, ".6g")
            words = _NEEDS[key].format(vehicle=name, side=kind, needed=own, allowed=most)
            misses[hub] = min(needed[hub] / (allowed[hub] or 1e-9), _FARTHEST_MISS), words
    return misses
