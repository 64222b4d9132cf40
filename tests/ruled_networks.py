"""Seeded instance documents that mix the keys of each family of rules."""

import numpy as np
from networks import network
from twins import LOADS, Twin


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
