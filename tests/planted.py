"""Networks that are built closely around a plan, so that a feasible one is known and hard to find.

`python tests/planted.py` solves 100 large ones, and counts those that fail.
"""

import json
import sys
import tempfile
from collections import Counter
from itertools import groupby
from pathlib import Path

import numpy as np

import gpu_hlrp

SPEED, RATE, VAN, WAGE, RELOADING = 50, 0.5, 60, 20, 0.5


def planted(seed, customers, has_fleet_keys=False, has_echelon=False, has_trips=False):
    """A document, and the cost of its planted plan. Each limit is within a few percent of what that plan needs."""
    random = np.random.default_rng([seed, 2])
    opened = int(random.integers(2, 4 + customers**0.5 // 8))
    sites, points = random.uniform(0, 100, (3 * opened, 2)), random.uniform(0, 100, (customers, 2))
    demand, service = random.integers(1, 10, customers), float(random.uniform(0.05, 0.4))
    rents = random.uniform(1, 4, len(sites)).round(1) * VAN
    hub_of = np.linalg.norm(points[:, None] - sites[:opened], axis=2).argmin(axis=1)
    routes = list(_sweeps(sites, points, hub_of, stops=int(random.integers(4, 16))))

    days = _in_days(routes, 3 if has_trips else 1)
    arrival, loaded, lengths, durations = np.zeros(customers), np.zeros(customers), [], []
    for hub, trips in days:
        time = 0
        for number, stops in enumerate(trips):
            loaded[stops], time = 8 + time, time + RELOADING * bool(number)
            legs = np.linalg.norm(np.diff([sites[hub], *points[stops], sites[hub]], axis=0), axis=1)
            arrival[stops] = 8 + time + legs.cumsum()[:-1] / SPEED + service * np.arange(len(stops))
            lengths.append(legs.sum())
            time += lengths[-1] / SPEED + service * len(stops)
        durations.append(time)

    def closely(needed):
        return float(needed * random.uniform(1.001, 1.04))

    loads = np.bincount(hub_of, demand, opened)
    capacities = [*map(closely, loads), *random.uniform(0.5, 1.1, len(sites) - opened) * loads.mean()]
    has_window = random.random(customers) < random.choice([0.1, 0.4, 0.9])
    windows = arrival[:, None] + random.uniform(0.1, 1, (customers, 2)) * [-1, 1]
    document = {
        "hubs": [
            {"id": f"H{hub}", "x": x, "y": y, "fixed_cost": rents[hub], "capacity": capacities[hub] + 1}
            for hub, (x, y) in sorted(enumerate(sites.tolist()), key=lambda site: site[1])
        ],
        "customers": [
            {"id": f"C{one}", "x": x, "y": y, "demand": int(demand[one]), "service_time": service}
            | ({"delivery_window": windows[one].tolist()} if has_window[one] else {})
            for one, (x, y) in enumerate(points.tolist())
        ],
        "vehicle": {
            "capacity": closely(max(demand[stops].sum() for _, stops in routes)),
            "fixed_cost": VAN,
            "delivery_cost": RATE,
            "speed": SPEED,
            "max_duration": closely(max(durations)),
            "per_hub": int(np.bincount([hub for hub, _ in days]).max()),
        },
    }
    if random.random() < 0.3:
        document["open_hubs"] = len(set(hub_of))
    cost = rents[np.unique(hub_of)].sum() + VAN * len(days) + RATE * sum(lengths)
    if has_trips:
        day = {"max_trips": 3, "reload_time": RELOADING, "window": [7.9, 8 + closely(max(durations))]}
        document["vehicle"] |= day | {"count": len(days)}
        for customer in np.flatnonzero(random.random(customers) < 0.3):
            document["customers"][customer]["release_time"] = loaded[customer] - random.uniform(0.05, 1)
    if has_fleet_keys:
        _add_fleet_keys(document, days, random, closely, is_mixed=seed % 4 < 2)
        cost += WAGE * sum(durations)
    if has_echelon:
        cost += _add_echelon(document, sites[hub_of], loads, random, closely)
    return document, cost


def _add_echelon(document, homes, loads, random, closely):
    """Each planted hub needs nearly all of its own source, of its middle size and of two trunks. Returns their cost."""
    hubs, cost = {hub["id"]: hub for hub in document["hubs"]}, 0
    document |= {"sources": [], "trunk": {"capacity": closely(loads.max() / 2), "fixed_cost": VAN}}
    for hub in hubs.values():
        room, rent = hub.pop("capacity"), hub.pop("fixed_cost")
        scales = {"small": 0.5, "middle": 1, "large": 2}
        hub["sizes"] = [
            {"id": name, "capacity": one * room, "fixed_cost": one**2 * rent} for name, one in scales.items()
        ]
    for number, load in enumerate(loads):
        hub, (x, y) = hubs[f"H{number}"], random.uniform(0, 100, 2)
        hub["min_load"] = load**2 / closely(load) if load else 0
        document["sources"].append({"id": f"F{number}", "x": x, "y": y, "capacity": closely(load)})
        cost += np.ceil(load / document["trunk"]["capacity"]) * (VAN + 2 * np.hypot(x - hub["x"], y - hub["y"]))
    places, demand = np.split(np.array([(one["x"], one["y"], one["demand"]) for one in document["customers"]]), [2], 1)
    reach = float(np.quantile(away := np.linalg.norm(places - homes, axis=1), 0.8))
    document["coverage"] = {"distance": reach, "share": demand[away <= reach].sum() / closely(demand.sum())}
    return cost


def _add_fleet_keys(document, days, random, closely, is_mixed):
    """Every third planted route is a courier's, and some stops allow only their own type.

    The plan stays feasible, and costs at most its wages more.
    """
    customers, own = document["customers"], document.pop("vehicle") | {"time_cost": WAGE}
    fleets, volumes = {"van": Counter(), "courier": Counter()}, []
    for number, (hub, trips) in enumerate(days):
        kind = "van" if number % 3 else "courier"
        fleets[kind][f"H{hub}"] += 1
        for customer in (customers[stop] for stops in trips for stop in stops):
            customer["demand_volume"] = round(random.uniform(0.1, 1), 2)
            customer |= {"vehicles": [kind]} if random.random() < 0.2 else {}
            customer |= {"unserved_cost": round(random.uniform(0, VAN), 2)} if random.random() < 0.1 else {}
            customer |= {"supply": int(random.integers(customer["demand"] + 1))} if is_mixed else {}
        volumes += [sum(customers[stop]["demand_volume"] for stop in stops) for stops in trips]
    own["volume_capacity"] = closely(max(volumes))
    document["vehicles"] = [own | {"id": kind, "per_hub": fleet} for kind, fleet in fleets.items()]
    document["vehicles"][1]["one_way"] = not (is_mixed or "max_trips" in own)
    for vehicle in document["vehicles"] if "count" in own else ():
        vehicle["count"] = vehicle["per_hub"].total()
    document |= {"mixed_routes": is_mixed, "hub_capacity_rule": "separate"}


def _in_days(routes, most):
    """A hub, and the trips that one of its vehicles makes."""
    by_hub = ((hub, [stops for _, stops in own]) for hub, own in groupby(routes, lambda route: route[0]))
    return [(hub, trips[first : first + most]) for hub, trips in by_hub for first in range(0, len(trips), most)]


def _sweeps(sites, points, hub_of, stops):
    """Each hub's customers by their bearing, in routes that go out and come back."""
    for hub in np.unique(hub_of):
        own = np.flatnonzero(hub_of == hub)
        own = own[np.arctan2(*(points[own] - sites[hub]).T).argsort()]
        for sector in np.array_split(own, -(-len(own) // stops)):
            outwards = sector[np.linalg.norm(points[sector] - sites[hub], axis=1).argsort()]
            yield hub, np.append(outwards[::2], outwards[1::2][::-1])


def _count_failures(cases, folder):
    failures = 0
    for seed in range(cases):
        customers = round(100 * 30 ** (seed / (cases - 1)))
        document, cost = planted(seed, customers, seed % 3 == 0, has_echelon=seed % 4 == 1, has_trips=seed % 5 == 2)
        (path := folder / "planted.json").write_text(json.dumps(document), encoding="utf-8")
        settings = {"islands": 4 if seed % 2 else 1, "seconds": 1 + customers / 500}
        plan = gpu_hlrp.solve(gpu_hlrp.read(path), **settings)
        if not plan.feasible or plan.cost.total > cost:
            failures += 1
            print(f"seed {seed}, {customers} customers: feasible {plan.feasible}, {plan.cost.total:.0f} for {cost:.0f}")
    print(f"{failures} of {cases} fail")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        _count_failures(int(sys.argv[1]) if sys.argv[1:] else 100, Path(scratch))
