"""Seeded instance documents that mix every feature of the model."""

from pathlib import Path

import numpy as np
from twins import LOADS, Twin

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


def ruled(seed, customers=10, hubs=3):
    """A network with a random mix of the keys that restrict routes. Most are feasible, and their limits bind.

    Times and limits are multiples of a quarter, so on a grid or a matrix a route often meets one exactly.
    """
    random = np.random.default_rng([seed, 1])
    distances = ["plane", "matrix", "grid", "sphere"][seed % 4]
    flows = ["sparse", "none", "one-way", "sparse", "dense"][seed % 5]
    document = network(seed, customers, hubs, flows=flows, distances=distances, slack=4.0)
    sites = hubs + customers

    def has(share=0.5):
        return bool(random.random() < share)

    def quarters(low, high):
        return float(np.ceil(4 * random.uniform(low, high)) / 4)

    if distances != "matrix" and has():
        document["detour_factor"] = float(random.choice([1.25, 1.3, 1.5]))
    distance = Twin(document).distance
    table = np.array([[distance(a, b) for b in range(sites)] for a in range(sites)], float)
    far = float(table[:hubs, hubs:].max()) or 1.0
    speed = 2.0 ** np.ceil(np.log2(far / 2))  # no customer is more than about two hours from any hub
    kinds = {key: has() for key in ("supply", "service_time", "pickup_window", "delivery_window")}
    for customer in document["customers"]:
        if kinds["supply"] and has(0.4):
            customer["supply"] = int(random.integers(4))
        if kinds["service_time"] and has(0.8):
            customer["service_time"] = quarters(0, 0.5)
        for key in ("pickup_window", "delivery_window"):
            if kinds[key] and has(0.6):
                customer[key] = [opens := quarters(8, 13), opens + quarters(0.5, 3)]
    if has():
        for hub in document["hubs"]:
            hub |= {"window": [quarters(5, 7), quarters(16, 19)]} if has(0.8) else {}

    load = np.array(Twin(document).load, float)
    largest = float(np.ceil(max(load.max(), 1) * random.uniform(1.2, 3)))
    if has(0.35):
        document["full_loads"] = True
        largest = float(np.ceil(max(load.max(), 1) * random.uniform(0.3, 0.9)))
    vehicles = []
    for number in range(random.integers(1, 4)):
        capacity = float(np.ceil(largest / (1 + number * random.uniform(0.3, 1))))
        vehicle = {"id": f"V{number}", "capacity": capacity, "fixed_cost": int(random.integers(12)) // (1 + number)}
        vehicle |= {key: quarters(0.5, 2) / 2**number for key in ("pickup_cost", "delivery_cost")}
        vehicle["speed"] = float(speed * random.choice([1, 1.25, 2]))
        fewest = int(np.ceil(min(customers, 2 * load.sum(1).max() / largest + customers / 3) / max(1, hubs - 1)))
        limits = {
            "max_duration": quarters(4.5, 8),
            "max_distance": quarters(1.9 * far, 3 * far),
            "max_stops": int(random.integers(2, 6)),
            "per_hub": int(random.integers(1, 3)) + (0 if number else fewest),
        }
        vehicles.append(vehicle | {key: limit for key, limit in limits.items() if has(0.4)})
    del document["vehicle"]
    random.shuffle(vehicles)
    document |= {"vehicle": vehicles[0]} if len(vehicles) == 1 and has() else {"vehicles": vehicles}

    if has(0.3):
        document["max_hub_distance"] = quarters(0.85 * far, far)
    if has(0.3):
        document["travel_times"] = (np.ceil(4 * table / speed * random.uniform(0.6, 1.1, table.shape)) / 4).tolist()
    if distances == "matrix" and has(0.7):
        for a, b in np.argwhere((random.random(table.shape) < 0.08) & ~np.eye(sites, dtype=bool)):
            document["distances"][a][b] = None if has() else 1e9
    return document


FLEET_KEYS = "time_cost", "volume_capacity", "vehicles", "per_hub", "unserved_cost"
# Each mix of rules has its own kernels. These two have every key between them.
FLEET_MIXES = (*FLEET_KEYS, "one_way"), (*FLEET_KEYS, "mixed_routes", "travel_times")


def fleeted(seed, customers=10, hubs=3, keys=None):
    """A `ruled` network with those of the further keys, or else with one of the `FLEET_MIXES`."""
    keys = FLEET_MIXES[seed % 2] if keys is None else keys
    random, document = np.random.default_rng([seed, 4]), ruled(seed // 2, customers, hubs)
    vehicles = document["vehicles"] = document.get("vehicles") or [document.pop("vehicle")]
    if len(vehicles) == 1:
        vehicles.append(vehicles[0] | {"id": "other", "capacity": 0.75 * vehicles[0]["capacity"], "fixed_cost": 2})
    sites, twin = document["customers"], Twin(document)
    largest, lengths = (
        twin.vehicle,
        [[twin.distance(a, b) for b in range(hubs + customers)] for a in range(hubs + customers)],
    )
    trip = 2 * float(np.median(lengths)) + 7

    def some(among, share):
        return [among[0], *(one for one in among[1:] if random.random() < share)]

    document.pop("travel_times", None)
    if "travel_times" in keys:
        times = np.array(lengths) / largest["speed"] * random.uniform(0.6, 1.1, np.shape(lengths))
        document["travel_times"] = (np.ceil(4 * times.clip(max=9)) / 4).tolist()
    if "time_cost" in keys:
        sites[0].setdefault("service_time", 0.25)
        document["hubs"][0].setdefault("window", [5, 20])
        for vehicle in some(vehicles, 0.7):
            vehicle["time_cost"] = round(trip * random.uniform(0.05, 0.4), 2)
    if "unserved_cost" in keys:
        for customer in some(sites[::-1], 0.3):
            document["flows"] = [flow for flow in document["flows"] if customer["id"] not in flow]
            customer |= {"demand": customer.get("demand", 1), "unserved_cost": round(trip * random.uniform(0, 1.2), 2)}
        for customer in (one for one in sites if not any(one["id"] in flow for flow in document["flows"])):
            customer.setdefault("demand", 1)
    if "volume_capacity" in keys:
        document["flows"] = [[*flow, round(flow[2] * random.uniform(0, 2), 2)] for flow in document["flows"]]
        for customer, key in ((one, key) for one in sites for key in ("supply", "demand") if key in one):
            customer[f"{key}_volume"] = int(random.integers(1, 3 + 4 * customer[key])) / 2
        for vehicle in some(vehicles, 0.8):
            vehicle["volume_capacity"] = float(np.ceil(vehicle["capacity"] * random.uniform(1, 1.6)))
    for customer in some(sites, 0.3) if "vehicles" in keys else ():
        barred = next(one for one in random.permutation(vehicles) if one is not largest or document.get("full_loads"))
        customer["vehicles"] = [vehicle["id"] for vehicle in vehicles if vehicle is not barred]
    for vehicle in some(vehicles, 0.3) if "per_hub" in keys else ():
        usual = vehicle.get("per_hub", 2 + customers // 3)
        vehicle["per_hub"] = {hub["id"]: usual + int(random.integers(2)) for hub in some(document["hubs"], 0.7)}
    for vehicle in some(vehicles[1:], 0.5) if "one_way" in keys else ():
        vehicle["one_way"] = True
    if "mixed_routes" in keys:
        document["mixed_routes"] = True
        for customer in (one for one in sites if {"pickup_window", "delivery_window"} <= one.keys()):
            customer["pickup_window"] = [time + 0.25 for time in customer["delivery_window"]]
    return document


DAY_KEYS = "max_trips", "reload_time", "release_time", "window", "count"


def dayed(seed, customers=10, hubs=3, keys=DAY_KEYS, document=None):
    """A `ruled` network, or the document, with those of the keys for a vehicle's day. Each of them is in use."""
    random, document = np.random.default_rng([seed, 8]), document or ruled(seed, customers, hubs)
    vehicles, sites, twin = document.get("vehicles") or [document["vehicle"]], document["customers"], Twin(document)
    far = max(twin.distance(hub, site) % 1e9 for hub in range(twin.m) for site in range(twin.m, twin.m + twin.n))

    def some(among, share):
        return [*among[:1], *(one for one in among[1:] if random.random() < share)]

    def quarters(low, high):
        return float(np.ceil(4 * random.uniform(low, high)) / 4)

    for vehicle in vehicles:
        vehicle.setdefault("speed", max(far, 1) / 2)
    for vehicle in some([one for one in vehicles if not one.get("one_way")], 0.6) if "max_trips" in keys else ():
        vehicle["max_trips"] = int(random.integers(2, 4))
        vehicle["fixed_cost"] = vehicle.get("fixed_cost", 0) + round(far * random.uniform(0.2, 1), 2)
        vehicle |= {"reload_time": quarters(0, 0.75)} if "reload_time" in keys else {}
        if not document.get("full_loads"):  # so that one trip is seldom enough
            vehicle["capacity"] = min(vehicle["capacity"], float(np.ceil(1.3 * max(np.max(twin.load), 1))))
    receivers = [site for site, is_visited in zip(sites, twin.visited[1], strict=True) if is_visited]
    for customer in some(receivers, 0.5) if "release_time" in keys else ():
        customer["release_time"] = quarters(5, max(5, customer.get("delivery_window", [0, 14])[1] - 2))
    for vehicle in some(vehicles, 0.6) if "window" in keys else ():
        vehicle["window"] = [quarters(4, 7.5), quarters(15, 20)]
    for vehicle in some(vehicles[::-1], 0.4) if "count" in keys else ():
        vehicle["count"] = int(random.integers(1, 3)) + len(sites) // (1 + len(vehicles))
    return document


DATA_KEYS = "overnight", "spokes", "emissions"
# Each has its own kernels.
JOINT_MIXES = (*DATA_KEYS, "line_haul", "via", "periods"), (*DATA_KEYS, "line_haul"), ("periods",)
NIGHT_KEYS = "spoke_speed", "round_trips"


def hauled(seed, customers=10, hubs=3, keys=JOINT_MIXES[0], document=None):
    """A network, or the document, with those of the keys for line-haul, the night, emissions and periods."""
    random = np.random.default_rng([seed, 5])
    flows = ["dense", "sparse", "one-way"][seed % 3]
    document = document or network(seed, customers, hubs, flows=flows, forbidden=False, slack=2.4)
    twin = Twin(document)
    far = float(np.median([twin.distance(a, b) for a in range(twin.m) for b in range(a)])) % 1e9 or 1.0
    sent = sum(flow[2] for flow in document["flows"]) or 1.0

    def about(value):
        return round(value * random.uniform(0.5, 1.5), 3)

    if "line_haul" in keys:
        truck = {"capacity": about(sent / 5), "fixed_cost": about(far / 4), "distance_cost": about(0.6)}
        document |= {"line_haul": truck | {"via": "via" in keys}, "transfer_cost": 0.01}
        document["hubs"] = [hub | {"handling_cost": hub["handling_cost"] / 8} for hub in document["hubs"]]
    if "overnight" in keys:
        document["overnight"] = {"hours": 8, "speed": about(far / 5), "sort_time": 1, "late_cost": about(far / sent)}
    if "spokes" in keys:
        document |= {"collection_cost": about(1 / sent), "distribution_cost": about(2 / sent)}
    if "emissions" in keys:
        document |= {"carbon_price": 0.5, "transfer_emissions": about(0.02)}
        for record in [*(document.get("vehicles") or [document["vehicle"]]), document.get("line_haul", {})]:
            record["emissions"] = about(0.4)
    if "periods" in keys:
        document["periods"] = [{"id": "usual", "weight": 2}, {"id": "peak", "weight": seed % 2, "flow_scale": 1.1}]
        for name in ("Monday", "Sunday"):
            some = [one for one in document["customers"] if random.random() < 0.6]
            orders = [{key: one[key] for key in ("id", *LOADS) if key in one} for one in some]
            flows = [flow for flow in document["flows"] if random.random() < 0.5]
            document["periods"].append(
                {"id": name, "customers": [one for one in orders if len(one) > 1], "flows": flows}
            )
    if "spoke_speed" in keys and "overnight" in keys:
        document["overnight"] |= {"spoke_speed": about(far / 3), "late_cost": about(4 * far / sent)}
    if "round_trips" in keys and "line_haul" in keys:
        document["line_haul"]["round_trips"] = True
    return document


ECHELON_KEYS = "sources", "products", "trunk", "inbound_cost", "sizes", "closing_cost", "min_load", "coverage"


def sourced(seed, customers=10, hubs=3, keys=None, document=None):
    """A network, or the document, with those keys of the first echelon, or else with a random mix. Its limits bind."""
    random = np.random.default_rng([seed, 6])
    keys = [key for key in ECHELON_KEYS if random.random() < 0.65] or ["sizes"] if keys is None else keys
    document = document or network(seed, customers, hubs, flows="none", forbidden=False, slack=2.4)
    twin = Twin(document)
    spokes = [twin.distance(hub, twin.m + one) % 1e9 for hub in range(twin.m) for one in range(twin.n)]
    far, load = float(np.mean(spokes)) or 1.0, float(np.sum(twin.load)) or 1.0
    demand = sum(one.get("demand", 0) for one in twin.customers) or 1

    def about(value):
        return round(value * random.uniform(0.5, 1.5), 2) + 0.01

    def some(share):
        return [hub for hub in twin.hubs if random.random() < share] or twin.hubs[:1]

    for hub in some(0.7) if "sizes" in keys else ():
        small = {
            "id": "small",
            "capacity": about(load / 4),
            "fixed_cost": about(far / 4),
            "handling_cost": about(far / load),
        }
        hub["sizes"] = [small, {"id": "large", "fixed_cost": about(far), "min_load": about(load / 6)}]
    for key, value in (("closing_cost", 30), ("min_load", load / 6)):
        for hub in some(0.4) if key in keys else ():
            hub[key] = about(value)
    if "coverage" in keys:
        document["coverage"] = {"distance": about(far), "share": round(random.uniform(0.4, 0.8), 2)}
    if "sources" not in keys:
        return document
    shares = {"beer": 0.7, "water": 0.3} if "products" in keys else {}
    document["sources"] = []
    for number, product in enumerate(("beer", "beer", "water")):
        place = {
            axis: value + about(0.01 if axis in ("lat", "lon") else far)
            for axis, value in twin.sites[number].items()
            if axis in ("x", "y", "lat", "lon")
        }
        costs = {"fixed_cost": about(far / 3), "handling_cost": about(far / demand)}
        limit = {"capacity": about(0.6 * demand)} if number < 2 else {}
        document["sources"].append(
            {"id": f"F{number}"} | place | costs | limit | ({"product": product} if shares else {})
        )
    for key in (key for key in ("distances", "travel_times") if key in document):
        table = random.integers(1, 60, (len(twin.sites) + 3,) * 2).astype(object)
        table[random.random(table.shape) < 0.08] = None
        table[: len(twin.sites), : len(twin.sites)] = document[key]
        np.fill_diagonal(table[-3:, -3:], 0)
        document[key] = table.tolist()
    if "trunk" in keys:
        trunk = {"capacity": about(demand / 3), "fixed_cost": about(far / 4), "distance_cost": 0.4, "emissions": 0.3}
        document["trunk"] = trunk | ({"max_stops": 2} if seed % 2 else {})
    document |= {"inbound_cost": about(0.5 / demand)} if "inbound_cost" in keys else {}
    return document | ({"product_shares": shares} if shares else {})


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
