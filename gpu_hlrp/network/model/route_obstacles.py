"""Proofs that the vehicles cannot serve everyone: too small, too few, or unable to get there and back."""

from collections.abc import Iterator

import numpy as np

from ...engine.tolerance import exceeds
from ...errors import counted, listing
from .instance import SIDE_NAMES, SIDES, Instance, Vehicle
from .reach import shortest_spokes
from .round_trips import Spokes, direct_spokes, limits
from .route_limits import ROUTE_LIMITS

_NEEDS = {
    "road": "there is no road there and back",
    "max_distance": "{vehicle} drives at least {needed:.6g}, over its max_distance of {allowed:.6g}",
    "max_duration": "{vehicle} takes at least {needed:.6g}, over its max_duration of {allowed:.6g}",
    "window": "{vehicle} arrives at {needed:.6g} at the earliest, after the {side} window ends at {allowed:.6g}",
    "hub_window": "{vehicle} is back at {needed:.6g} at the earliest, after the hub's window ends at {allowed:.6g}",
}


def vehicles_too_small(instance: Instance) -> Iterator[str]:
    capacity = max((vehicle.capacity for vehicle in _on_routes(instance)), default=np.inf)
    advice = "" if instance.full_loads else "; the setting full_loads, or scenario.full_loads=true, would split it"
    if capacity < instance.vehicle.capacity:
        advice = ", since the larger ones have a per_hub of 0"
    for side, verb in zip(SIDES, ("sends", "receives"), strict=True):
        for customer in np.flatnonzero(exceeds(instance.route_load[side], capacity)):
            name = instance.customer_ids[customer]
            load = instance.route_load[side, customer]
            yield f"customer {name} {verb} {load:.10g}, but a vehicle carries at most {capacity:.10g}{advice}"


def _on_routes(instance: Instance) -> list[Vehicle]:
    return [vehicle for vehicle in instance.vehicles if vehicle.per_hub]


def fleet_too_small(instance: Instance, customers: np.ndarray, hubs: np.ndarray) -> Iterator[str]:
    """The marked customers have only the marked hubs. A load too large for some types is left to the others."""
    count = min(int(hubs.sum()), instance.open_hubs or instance.hub_count)
    for smaller in [0, *sorted({vehicle.capacity for vehicle in instance.vehicles})[:-1]]:
        fleet = [vehicle for vehicle in _on_routes(instance) if vehicle.capacity > smaller]
        for side in SIDES if all(vehicle.per_hub < np.inf for vehicle in fleet) else ():
            load = instance.route_load[side]
            waiting = np.flatnonzero(customers & (exceeds(load, smaller) if smaller else instance.visited[side]))
            for limit in ROUTE_LIMITS:
                offered = count * sum(one.per_hub * getattr(one, limit.key) for one in fleet)
                if limit.needed and exceeds(needed := limit.needed(instance, side, waiting), offered):
                    need = limit.need.format(needed)
                    names = listing(instance.customer_ids[customer] for customer in waiting)
                    sizes = " and ".join(f"{one.per_hub:.0f} of {instance.vehicle_name(one)}" for one in fleet) or "0"
                    yield (
                        f"the fleet is too small: {SIDE_NAMES[side]} routes to {names} need {need}, "
                        f"but with a per_hub of {sizes}, {counted(count, 'hub')} can offer {offered:.10g}"
                    )


def why_out_of_reach(instance: Instance, customer: int, hubs: np.ndarray) -> str:
    """Why no vehicle from these hubs can serve the customer, with the figures of the one that comes closest."""
    one = np.array([customer])
    shortest, direct = shortest_spokes(instance)(one, np.arange(instance.hub_count)), direct_spokes(instance, one)
    nearest_miss = np.full(len(hubs), -np.inf)
    reasons = [""] * len(hubs)
    for side in np.flatnonzero(instance.visited[:, customer]).tolist():
        load = instance.route_load[side, customer]
        trips = [(shortest, [vehicle for vehicle in _on_routes(instance) if not exceeds(load, vehicle.capacity)], "")]
        if instance.full_trips[side, customer]:
            trips.append((direct, [instance.vehicle], "with a full load, "))
        for spokes, vehicles, remark in trips if trips[0][1] else ():
            misses = [_misses(instance, spokes, one, side, vehicle) for vehicle in vehicles]
            for place, hub in enumerate(hubs.tolist()):
                share, reason = min(of_vehicle[hub] for of_vehicle in misses)
                if share > nearest_miss[place]:
                    nearest_miss[place], reasons[place] = share, remark + reason
    best = int(nearest_miss.argmin())
    return f"from hub {instance.hub_ids[hubs[best]]}, which comes closest, {reasons[best]}"


def _misses(
    instance: Instance, spokes: Spokes, one: np.ndarray, side: int, vehicle: Vehicle
) -> list[tuple[float, str]]:
    """For each hub, the first limit that is broken and by what share, or 0."""
    misses = [(0.0, "")] * instance.hub_count
    name = instance.vehicle_name(vehicle)
    if instance.travel_times is None and vehicle.speed == 1 and instance.geometry.metric == "sphere":
        name += ", whose speed is 1,"
    for key, limit in reversed(limits(instance, spokes, one, side, vehicle).items()):
        needed, allowed = (part[0] for part in np.broadcast_arrays(*limit))
        for hub in np.flatnonzero(limit.is_broken[0]).tolist():
            words = _NEEDS[key].format(vehicle=name, side=SIDE_NAMES[side], needed=needed[hub], allowed=allowed[hub])
            misses[hub] = needed[hub] / (allowed[hub] or 1e-9), words
    return misses
