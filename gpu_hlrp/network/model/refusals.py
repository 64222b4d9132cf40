"""The keys that each solver honours. Any other is refused by name, so that no key is ever ignored."""

import math

import numpy as np

from ...errors import InputError
from ...geometry import lacks_road
from .instance import SIDE_NAMES, SIDES, Instance
from .instance.hubs import HUB_KEYS
from .instance.network import NETWORK_KEYS
from .instance.vehicle import VEHICLE_KEYS

_DEFAULT = "eea_plus"
_PAPERS = "eea", "sna", "spa", "aco_ga", "maco", "memetic", "hybrid_ga"

# A key is listed by its setting, if it has one, since hubs and vehicles both have a `capacity`.
_PLAIN = {
    *("vehicle_capacity", "vehicle_fixed_cost", "pickup_cost", "delivery_cost"),
    *("hub_fixed_cost", "hub_capacity", "handling_cost", "required", "open_hubs", "hub_capacity_rule"),
    *("demand", "supply", "full_loads", "transfer_cost", "allocation_costs", "detour_factor", "max_hub_distance"),
    *("speed", "service_time", "travel_times"),  # with nothing that limits time, they only give a plan its times
    *("demand_volume", "supply_volume"),  # likewise
    "reload_time",  # it does nothing without max_trips
    *("collection_cost", "distribution_cost", "overnight", "emissions", "transfer_emissions", "carbon_price"),
    "closing_elsewhere",  # every plan pays it
}
_ROUTE_RULES = {
    *("vehicles", "max_duration", "max_distance", "max_stops", "per_hub"),
    *("pickup_window", "delivery_window", "window"),
    *("volume_capacity", "time_cost", "one_way", "unserved_cost", "mixed_routes"),
    *("max_trips", "release_time", "count"),
}
_OF_HAULS = {"line_haul", "line_haul_via", "line_haul_round_trips", "spoke_speed", "periods"}
_OF_THE_FIRST_ECHELON = {"sources", "trunk", "inbound_cost", "sizes", "closing_cost", "min_load", "coverage"}
HONOURED = {
    _DEFAULT: _PLAIN | _ROUTE_RULES | _OF_THE_FIRST_ECHELON | _OF_HAULS,
    "milp": _PLAIN | {"line_haul"},
    **dict.fromkeys(("Evaluator", *_PAPERS), _PLAIN),
}


def check_solver(instance: Instance, solver: str) -> None:
    """`solver` may also be `Evaluator`."""
    check_capacity(instance)
    refused = [key for key in keys_in_use(instance) if key not in HONOURED[solver]]
    advice = f"; use solver={_DEFAULT}" if HONOURED[_DEFAULT].issuperset(refused) else ""
    if not refused and solver in _PAPERS:
        refused = _unseen_missing_roads(instance)
    if refused:
        who = solver if solver == "Evaluator" else f"solver={solver}"
        raise InputError(f"{who} cannot honour {', '.join(refused)}{advice}")


def keys_in_use(instance: Instance) -> list[str]:
    """Those that say more than their defaults, but for limits on routes that cannot bind."""
    owners = [
        *((key, instance.vehicles) for key in VEHICLE_KEYS if not key.is_limit),
        *((key, [instance.hubs]) for key in HUB_KEYS),
        *((key, [instance]) for key in NETWORK_KEYS),
    ]
    stated = (key for key, own in owners if any(key.differs(getattr(one, key.field)) for one in own))
    groups = {
        "line_haul": instance.has_trucks,
        "line_haul_via": instance.has_trucks and instance.may_change_trucks,
        "line_haul_round_trips": instance.has_trucks_that_return,
        "overnight": instance.overnight,
        "spoke_speed": instance.pays_door_to_door,  # without a late_cost, it only changes a measure
        "periods": instance.periods,
        "sources": instance.sources,
        "trunk": instance.sources and instance.trunk,
        "sizes": instance.hubs.sizes,
        "coverage": instance.coverage,
    }
    names = *instance.route_rules, *(key.setting or key.name for key in stated), *filter(groups.get, groups)
    return list(dict.fromkeys(names))


def _unseen_missing_roads(instance: Instance) -> list[str]:
    """The papers' heuristics avoid a missing road only because driving that far is dear."""
    if not instance.has_missing_roads:
        return []
    sites = np.arange(instance.hub_count + instance.customer_count)
    for side in SIDES:
        is_free = not instance.vehicle.rates[side]
        ends = sites[np.append(np.ones(instance.hub_count, bool), instance.visited[side])]
        for stop in ends[instance.hub_count :] if is_free or instance.travel_times is not None else ():
            for leg in (stop, ends), (ends, stop):
                if (instance.lacks_road(*leg) & (is_free | ~lacks_road(instance.geometry.matrix, *leg))).any():
                    where = f"at a {SIDE_NAMES[side]}_cost of 0" if is_free else "that only travel_times marks"
                    return [f"missing roads {where}"]
    return []


def check_capacity(instance: Instance) -> None:
    if instance.vehicle.capacity == math.inf:
        raise InputError(
            f"{instance.name} does not say what a vehicle carries: add scenario.vehicle_capacity=AMOUNT or the setting "
            "vehicle_capacity, or a table of vehicles"
            + ". Its hubs are free, unless open_hubs or hub_fixed_cost is given in the same way"
            * (instance.open_hubs is None and not instance.hubs.by_size("fixed_cost").any())
        )
