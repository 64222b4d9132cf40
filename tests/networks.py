"""Instance documents: seeded ones with no rules but load, and small ones that are written out."""

from pathlib import Path

import numpy as np
from twins import Twin

import gpu_hlrp
from gpu_hlrp.engine.outcome import placed
from gpu_hlrp.network import PROBLEM, SOLVERS
from gpu_hlrp.network.model.plan import Design, Trip

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "docs" / "examples" / "parcels.json"
HEURISTICS = [name for name in SOLVERS if name != "milp"]
# Small and odd sizes, which keep uncompiled runs short.
LEAN = {
    "sna": {"side": 7},
    "spa": {"side": 7},
    "aco_ga": {"ants": 7, "population": 11, "generations": 3},
    "maco": {"ants": 3},
    "memetic": {"population": 13, "reach": 5, "run_length": 25},
    "hybrid_ga": {"population": 3, "offspring": 2},
    "milp": {"warm_up": 1},
}


def small():
    return {
        "format": "gpu-hlrp/instance/1",
        "hubs": [{"id": "H1", "x": 0, "y": 0, "fixed_cost": 10}, {"id": "H2", "x": 6, "y": 8, "fixed_cost": 20}],
        "customers": [{"id": "A", "x": 3, "y": 4}, {"id": "B", "x": 6, "y": 9, "demand": 5}],
        "flows": [["A", "B", 2.5]],
        "vehicle": {"capacity": 10, "fixed_cost": 1},
        "transfer_cost": 0.5,
    }


def on_a_line(first={}, second={}, hub={}, **vehicle):  # noqa: B006
    """A hub, and two customers one and two hours from it along a road."""
    return {
        "hubs": [{"id": "H", "x": 0, "y": 0} | hub],
        "customers": [
            {"id": "A", "x": 60, "y": 0, "demand": 2} | first,
            {"id": "B", "x": 120, "y": 0, "demand": 3} | second,
        ],
        "vehicle": {"capacity": 10, "speed": 60} | vehicle,
    }


def network(seed, customers=12, hubs=4, *, flows=None, distances=None, forbidden=None, fixed_count=None, slack=2.0):
    """What is not asked for follows from the seed. `slack` is the capacity of all hubs over that needed."""
    random = np.random.default_rng(seed)
    flows = flows or ["dense", "sparse", "one-way", "none"][seed % 4]
    distances = distances or ["plane", "matrix", "sphere", "grid", "matrix"][seed % 5]
    forbidden = seed % 3 == 0 if forbidden is None else forbidden
    fixed_count = seed % 2 == 1 if fixed_count is None else fixed_count

    sites = [{"id": f"H{k}"} for k in range(hubs)] + [{"id": f"C{i}"} for i in range(customers)]
    for site in sites:
        a, b = map(int, random.integers(0, 6, 2)) if distances == "grid" else random.uniform(0, 50, 2).tolist()
        site |= {"lat": 45 + a / 100, "lon": b / 100} if distances == "sphere" else {"x": a, "y": b}
    flow = np.round(random.uniform(0.1, 3, (customers, customers)), 2) * (flows != "none")
    if flows == "sparse":
        flow *= random.random(flow.shape) < 1.5 / customers
    if flows == "one-way":
        flow[customers // 2 :], flow[:, : customers // 2] = 0, 0
    idle = flow.sum(0) + flow.sum(1) == 0
    demand = np.where(idle | (random.random(customers) < 0.3), random.integers(0, 9, customers), -1)
    for site, amount in zip(sites[hubs:], demand.tolist(), strict=True):
        site |= {"demand": amount} if amount >= 0 else {}
    load = np.array([flow.sum(1), flow.sum(0) + demand.clip(0)])
    combined = bool(random.integers(2))
    needed, largest = (load.sum(), load.sum(0).max()) if combined else (load.sum(1).max(), load.max())
    opened = max(1, hubs * 3 // 4)
    for site in sites[:hubs]:
        capacity = max(largest, needed * slack / (opened if fixed_count else hubs) * random.uniform(0.9, 1.1))
        site |= {"fixed_cost": int(random.integers(60)), "capacity": float(np.ceil(capacity))}
        site |= {"handling_cost": float(random.integers(3) / 4), "required": False}
    sites[0]["required"] = seed % 7 < 2
    document = {
        "hubs": sites[:hubs],
        "customers": sites[hubs:],
        "flows": [[f"C{i}", f"C{j}", float(flow[i, j])] for i, j in np.argwhere(flow)],
        "vehicle": {
            "capacity": float(np.ceil(load.max() * random.uniform(1.2, 3))) + 1,
            "fixed_cost": 7,
            "delivery_cost": 1.5,
        },
        "transfer_cost": 0.2,
        "open_hubs": opened if fixed_count else None,
        "hub_capacity_rule": "combined" if combined else "separate",
    }
    if distances == "matrix":  # asymmetric, with ties, and far from the triangle inequality
        document["distances"] = random.integers(1, 60, (len(sites), len(sites))).tolist()
    if forbidden:
        costs = random.integers(0, 20, (customers, hubs)).tolist()
        for row in costs[:: 2 if hubs > 2 else customers + 1][: customers * (hubs > 2)]:
            row[random.integers(hubs)] = None
        document["allocation_costs"] = costs
    return document


def genomes(document, shape, seed=0):
    random, hubs, customers = np.random.default_rng(seed), len(document["hubs"]), len(document["customers"])

    def shuffled(count):
        return random.permuted(np.tile(np.arange(count), (*shape, 1)), axis=-1)

    return shuffled(hubs) < random.integers(1, hubs + 1, (*shape, 1)), shuffled(customers), shuffled(customers)


def reshaped(seed, customers=9, hubs=3):
    """A network with the keys that change only the data: supply, full loads, a detour and a reach for the hubs."""
    random = np.random.default_rng([seed, 2])
    document = network(seed, customers, hubs, slack=1.6)
    for customer in document["customers"][::2]:
        customer["supply"] = int(random.integers(3))
    for hub in document["hubs"]:
        hub["capacity"] += 2
    document |= {"detour_factor": 1.3, "full_loads": True}
    twin = Twin(document)
    document["vehicle"]["capacity"] = float(np.ceil(0.4 * np.max(twin.load)))
    spokes = np.sort([[twin.distance(hub, hubs + customer) for hub in range(hubs)] for customer in range(customers)])
    return document | {"max_hub_distance": 1.001 * float(spokes[:, -2].max())}


def long_day(seed, customers):
    """One hub whose few vehicles each have room for everyone. A third of the customers have a window."""
    random = np.random.default_rng([seed, 3])
    document = network(seed, customers, hubs=1, flows="none", distances=["plane", "matrix"][seed % 2], forbidden=False)
    for customer in document["customers"][::3]:
        opens = int(random.integers(8 * customers))
        customer |= {"service_time": 1, "delivery_window": [opens, opens + 6 * customers]}
    document["vehicle"] |= {"capacity": 9 * customers, "fixed_cost": 300, "speed": 1, "max_duration": 14 * customers}
    return document | {"open_hubs": None}


def three_towns(**keys):
    """On a line, 100 apart, each with its own hub. Both others send 4 to the third, and the first 4 to the second."""
    return {
        "hubs": [{"id": name, "x": 100 * k, "y": 0, "required": True} for k, name in enumerate(("W", "M", "E"))],
        "customers": [{"id": name, "x": 100 * k, "y": 1} for k, name in enumerate("wme")],
        "flows": [["w", "m", 4], ["w", "e", 4], ["m", "e", 4]],
        "vehicle": {"capacity": 20},
        "max_hub_distance": 5,
        "line_haul": {"capacity": 10, "fixed_cost": 30},
    } | keys


def van_day(**van):
    """One van can serve both customers from hub H, if it waits there until 11 for the second one's goods."""
    day = {"capacity": 10, "fixed_cost": 100, "speed": 10, "max_trips": 2, "reload_time": 0.5, "window": [6, 16]}
    return {
        "hubs": [{"id": "H", "x": 0, "y": 0}, {"id": "G", "x": 200, "y": 0}],
        "customers": [
            {"id": "a", "x": 10, "y": 0, "demand": 8, "delivery_window": [7, 8]},
            {"id": "b", "x": 20, "y": 0, "demand": 7, "release_time": 11},
        ],
        "vehicle": day | van,
    }


def van_day_plan(**route):
    return {
        "open_hubs": ["H"],
        "routes": [{"hub": "H", "kind": "delivery", "stops": ["a", "b"], "reloads": [1]} | route],
    }


def scattered_plan(hubs, customers):
    """Made without a search: every hub is open, and serves its nearest customers in routes of ten stops."""
    points = np.random.default_rng(1).random((hubs + customers, 2)) * (6, 4) + (7, 49)
    tables = (
        {"id": [f"{kind} {number}" for number in range(len(own))], "lon": own[:, 0], "lat": own[:, 1]}
        for kind, own in (("Depot", points[:hubs]), ("Bäckerei", points[hubs:]))
    )
    instance = gpu_hlrp.build(next(tables), next(tables) | {"demand": 1}, vehicle_capacity=10)
    nearest = np.linalg.norm(points[hubs:, None] - points[:hubs], axis=2).argmin(axis=1)
    served = [np.flatnonzero(nearest == hub).tolist() for hub in range(hubs)]
    trips = [
        Trip(hub, 1, own[first : first + 10]) for hub, own in enumerate(served) for first in range(0, len(own), 10)
    ]
    return placed(PROBLEM.price(instance, Design(range(hubs), trips)), instance)
