"""Seeded cross-dock documents that mix every feature of the model, and a slow, obvious twin of its rules."""

import math
from collections import Counter
from itertools import combinations, pairwise

import numpy as np

from gpu_hlrp.crossdock import SOLVERS

DOCK_HEURISTICS = [name for name in SOLVERS if "milp" not in name]
KINDS = {"inbound": "suppliers", "outbound": "customers"}


def pair():
    """One supplier and one customer. With no waiting, S is served at 5, and C at 31."""
    return {
        "format": "gpu-hlrp/crossdock/1",
        "dock": {"x": 0, "y": 0, "strip_doors": 1, "stack_doors": 1, "changeover_time": 10},
        "vehicle": {"capacity": 30, "fixed_cost": 100, "inbound": 2, "outbound": 2},
        "products": [{"id": "P", "service_time": 1, "dock_time": 0.5, "earliness_cost": 0.1, "tardiness_cost": 0.3}],
        "suppliers": [{"id": "S", "x": 3, "y": 4, "window": [10, 40], "amounts": {"P": 4}}],
        "customers": [{"id": "C", "x": 5, "y": 12, "window": [20, 33], "amounts": {"P": 4}}],
    }


def dock(seed, suppliers=5, customers=6, trucks=3):
    random, products = np.random.default_rng(seed), [f"P{number}" for number in range(1 + seed % 3)]
    totals, unit = random.integers(15, 30, len(products)), [1, 0.1][seed % 2]

    def sites(letter, count, first):
        amounts = np.array([random.multinomial(total, [1 / count] * count) for total in totals]).T * unit
        for number, own in enumerate(amounts.tolist()):
            x, y, opens = random.integers([0, 0, first], [40, 40, first + 80]).tolist()
            site = {"id": f"{letter}{number}", "x": x, "y": y, "amounts": dict(zip(products, own, strict=True))}
            site |= {"window": [opens, opens + 15]} if random.random() < 0.8 else {}
            yield site | ({"tardiness_cost": {"P0": 2}, "service_time": {"P0": 0}} if random.random() < 0.2 else {})

    document = {"suppliers": list(sites("S", suppliers, 0)), "customers": list(sites("C", customers, 80))}
    largest = max(sum(site["amounts"].values()) for group in document.values() for site in group)
    rates = random.uniform(0.1, 0.8, (len(products), 4)).round(2).tolist()
    keys = "service_time", "dock_time", "earliness_cost", "tardiness_cost"
    document |= {
        "dock": {
            "x": 20,
            "y": 20,
            "strip_doors": 1 + seed % 2,
            "stack_doors": 1 + seed % 3,
            "changeover_time": seed % 7,
        },
        "vehicle": {"capacity": float(totals.sum() * unit / trucks + largest), "fixed_cost": 10 * (seed % 4)},
        "products": [
            {"id": name, **dict(zip(keys, own, strict=True))} for name, own in zip(products, rates, strict=True)
        ],
    }
    document["vehicle"] |= {"inbound": trucks, "outbound": trucks + seed % 2, "distance_cost": 1.5, "speed": 2}
    for key in {3: ["distances"], 4: ["distances", "travel_times"]}.get(seed % 5, []):
        document[key] = random.integers(1, 40, (1 + suppliers + customers,) * 2).tolist()
    return document


def twin_price(document, plan):
    """The plan's cost. Fails if it breaks a rule."""
    vehicle, products = document["vehicle"], {product["id"]: product for product in document["products"]}
    sites = [document["dock"], *document["suppliers"], *document["customers"]]
    cost, ends, moved = 0, {}, Counter()

    def distance(one, other):
        if "distances" in document:
            return document["distances"][one][other]
        return math.dist(*((sites[site]["x"], sites[site]["y"]) for site in (one, other)))

    def travel(one, other):
        times = document.get("travel_times")
        return times[one][other] if times else distance(one, other) / vehicle.get("speed", 1)

    def weighted(site, rate):
        own = sites[site]
        return sum(n * own.get(rate, {}).get(name, products[name].get(rate, 0)) for name, n in own["amounts"].items())

    for giver, taker, product, amount in plan.transfers:
        moved.update({(giver, product): amount, (taker, product): amount})
    for kind, group in KINDS.items():
        routes = [route for route in plan.routes if route.kind == kind]
        assert len(routes) <= vehicle[kind]
        assert sorted(stop for route in routes for stop in route.stops) == sorted(one["id"] for one in document[group])
        for route in routes:
            path = [0, *(next(n for n, site in enumerate(sites) if site.get("id") == stop) for stop in route.stops), 0]
            carried = {name: sum(sites[site]["amounts"].get(name, 0) for site in path[1:-1]) for name in products}
            assert sum(carried.values()) <= vehicle["capacity"] + 1e-9
            assert all(abs(moved[route.id, name] - amount) < 1e-6 for name, amount in carried.items())
            ends[route.id] = route.dock_start + sum(weighted(site, "dock_time") for site in path[1:-1])
            cost += vehicle["fixed_cost"] + vehicle.get("distance_cost", 1) * sum(
                distance(*leg) for leg in pairwise(path)
            )
            time = 0 if kind == "inbound" else ends[route.id]
            for (before, site), start in zip(pairwise(path), route.service_starts, strict=False):
                assert start >= time + travel(before, site) - 1e-6
                opens, closes = sites[site].get("window", (start, start))
                cost += weighted(site, "earliness_cost") * max(0, opens - start)
                cost += weighted(site, "tardiness_cost") * max(0, start - closes)
                time = start + weighted(site, "service_time")
            assert kind == "outbound" or route.dock_start >= time + travel(path[-2], 0) - 1e-6
            assert 1 <= route.door <= document["dock"]["strip_doors" if kind == "inbound" else "stack_doors"]
        for one, other in combinations(routes, 2):
            gap = max(other.dock_start - ends[one.id], one.dock_start - ends[other.id])
            assert one.door != other.door or gap >= document["dock"]["changeover_time"] - 1e-6
    starts = {route.id: route.dock_start for route in plan.routes}
    assert all(starts[taker] >= ends[giver] - 1e-6 for giver, taker, _, _ in plan.transfers)
    return cost
