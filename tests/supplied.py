"""Networks with sources, sizes and a coverage, and plans for them that need no search."""

import numpy as np
from networks import network

from gpu_hlrp.engine.outcome import placed
from gpu_hlrp.network.model.plan import Echelon, Tour, Trip
from gpu_hlrp.network.model.plan.designs import of_all_periods
from gpu_hlrp.network.model.plan.pricing import price


def two_depots(**keys):
    """All lies on a line: the plant at -30, West at 0, East at 100, and a leased spare at 50."""
    sizes = [
        {"id": "small", "capacity": 8, "fixed_cost": 10, "handling_cost": 1},
        {"id": "large", "capacity": 30, "fixed_cost": 40, "min_load": 9},
    ]
    customers = zip("abcd", (-1, -3, 102, 120), (9, 3, 2, 2), strict=True)
    return {
        "format": "gpu-hlrp/instance/1",
        "hubs": [
            {"id": "West", "x": 0, "y": 0, "sizes": sizes},
            {"id": "East", "x": 100, "y": 0, "sizes": sizes, "closing_cost": 3},
            {"id": "Spare", "x": 50, "y": 0, "fixed_cost": 900, "closing_cost": 32},
        ],
        "customers": [{"id": name, "x": x, "y": 0, "demand": demand} for name, x, demand in customers],
        "sources": [
            {"id": "Plant", "x": -30, "y": 0, "fixed_cost": 16, "handling_cost": 0.5},
            {"id": "Port", "x": 900, "y": 0, "capacity": 50},
        ],
        "vehicle": {"capacity": 9},
        "trunk": {"capacity": 10, "fixed_cost": 6, "distance_cost": 0.1},
        "coverage": {"distance": 10, "share": 0.8},
    } | keys


def two_depots_plan(**keys):
    """West also gets one full trunk."""
    routes = [("West", ["a"]), ("West", ["b"]), ("East", ["c", "d"])]
    return {
        "format": "gpu-hlrp/plan/1",
        "open_hubs": ["West", "East"],
        "routes": [{"hub": hub, "kind": "delivery", "stops": stops} for hub, stops in routes],
        "sizes": {"West": "large", "East": "small"},
        "sourcing": [["Plant", "West"], ["Plant", "East"]],
        "trunks": [{"source": "Plant", "stops": ["West", "East"]}],
    } | keys


def supplied(seed):
    """Some mix of the keys, by the seed."""
    rng = np.random.default_rng(seed)
    document = network(seed, 9, 4, distances="sphere" if seed % 2 else "plane", forbidden=False, fixed_count=False)

    def some(**keys):
        return {key: own for key, own in keys.items() if rng.random() < 0.7}

    def amount(most):
        return round(float(rng.uniform(0.1, 1) * most), 2)

    def size(name):
        return {"id": name, **some(capacity=amount(200), fixed_cost=amount(90), handling_cost=amount(2), min_load=5)}

    for hub in document["hubs"]:
        hub |= some(closing_cost=amount(50), sizes=[size("small"), size("2")])
    for customer in document["customers"][1:]:
        customer["demand"] = amount(9)
    places = [{key: one[key] for key in ("x", "y", "lat", "lon") if key in one} for one in document["customers"]]
    document["sources"] = [
        {"id": f"F{number}", "product": product, **place, **some(fixed_cost=amount(40), handling_cost=amount(1))}
        for number, (product, place) in enumerate(zip(("beer", "beer", "water"), places, strict=False))
    ]
    one_order = {"id": "quiet", "customers": [{"id": document["customers"][1]["id"], "demand": 2}], "flows": []}
    return document | {
        "product_shares": {"beer": 0.7, "water": 0.3},
        **some(
            trunk={"capacity": 2 + amount(8), "fixed_cost": amount(20), "emissions": amount(1)},
            inbound_cost=amount(0.1),
            carbon_price=amount(1),
            coverage={"distance": amount(300 if seed % 2 else 60), "share": 0.5},
            periods=[{"id": "usual", "weight": 3}, {"id": "peak", "flow_scale": 1.4}, one_order],
        ),
    }


def any_plan(instance, seed):
    """It may break rules, and have an idle hub that a trunk visits."""
    rng = np.random.default_rng(seed)
    opened = sorted(rng.permutation(instance.hub_count)[:3].tolist())
    hub_of = rng.choice(opened[: rng.integers(2, 4)], instance.customer_count).tolist()
    trips = [
        [Trip(hub_of[customer], side, [customer]) for side, customer in np.argwhere(one.visited).tolist()]
        for one in instance.each_period()
    ]
    sizes = {hub: int(rng.integers(2)) for hub in opened if instance.hubs.sizes_of(hub)}
    sourcing = [(source, hub) for hub in opened for source in (int(rng.integers(2)), 2)]
    tours = [
        Tour(source, stops.tolist(), period)
        for period in range(len(trips) * bool(instance.trunk))
        for source in range(3)
        for stops in np.split(rng.permutation([hub for own, hub in sourcing if own == source]), [rng.integers(3)])
        if len(stops)
    ]
    return placed(price(instance, of_all_periods(opened, trips, (), Echelon(sizes, sourcing, tours))), instance)
