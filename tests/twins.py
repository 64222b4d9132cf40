"""Slow and obvious versions of the model, straight from an instance document."""

import itertools
import math
from collections import Counter
from functools import cache


class Twin:
    def __init__(self, document):
        self.document, self.hubs = document, document["hubs"]
        self.vehicles = document.get("vehicles") or [document["vehicle"]]
        self.vehicle = max(self.vehicles, key=lambda vehicle: vehicle["capacity"])
        self.customers = document["customers"]
        self.m, self.n = len(self.hubs), len(self.customers)
        self.index = {customer["id"]: i for i, customer in enumerate(self.customers)}
        self.flows = [(self.index[a], self.index[b], amount) for a, b, amount in document.get("flows", [])]
        self.load = [[customer.get(key, 0) for customer in self.customers] for key in ("supply", "demand")]
        for origin, destination, amount in self.flows:
            self.load[0][origin] += amount
            self.load[1][destination] += amount
        self.visited = [
            [load > 0 or key in customer for load, customer in zip(loads, self.customers, strict=True)]
            for key, loads in zip(("supply", "demand"), self.load, strict=True)
        ]
        self.full_trips = [[0] * self.n for _ in self.load]
        self.route_load = [list(loads) for loads in self.load]
        for side, customer in itertools.product((0, 1), range(self.n)):
            while document.get("full_loads") and self.route_load[side][customer] > self.vehicle["capacity"] + 1e-9:
                self.full_trips[side][customer] += 1
                self.route_load[side][customer] -= self.vehicle["capacity"]
        self.distance = cache(self._distance)

    def _distance(self, a, b):
        if self.document.get("distances"):
            return 1e9 if (entry := self.document["distances"][a][b]) is None else entry
        return self.document.get("detour_factor", 1) * self._straight(a, b)

    def lacks_road(self, a, b, keys=("distances", "travel_times")):
        entries = [self.document[key][a][b] for key in keys if self.document.get(key)]
        return a != b and any(entry is None or entry >= 1e9 for entry in entries)

    def _straight(self, a, b):
        one, other = (self.hubs[site] if site < self.m else self.customers[site - self.m] for site in (a, b))
        if "x" in one:
            return math.sqrt((one["x"] - other["x"]) ** 2 + (one["y"] - other["y"]) ** 2)
        lat, lon, other_lat, other_lon = map(math.radians, (one["lat"], one["lon"], other["lat"], other["lon"]))
        chord = (
            math.sin((lat - other_lat) / 2) ** 2
            + math.cos(lat) * math.cos(other_lat) * math.sin((lon - other_lon) / 2) ** 2
        )
        return 2 * 6371.0088 * math.asin(math.sqrt(chord))

    def overload(self, hub, members):
        capacity = self.hubs[hub].get("capacity", math.inf)
        loads = [sum(self.load[side][customer] for customer in members) for side in (0, 1)]
        if self.document.get("hub_capacity_rule", "combined") == "combined":
            loads = [sum(loads)]
        elif self.document["hub_capacity_rule"] == "pickup":
            loads = loads[:1]
        return sum(load - capacity for load in loads if load > capacity + 1e-9)

    def drive(self, hub, side, stops, vehicle, departure):
        """The arrivals at the stops and at the hub, and whether all are in time."""
        path = [hub, *(self.m + stop for stop in stops), hub]
        sites = [*(self.customers[stop] for stop in stops), self.hubs[hub]]
        times, clock, arrivals, is_in_time = self.document.get("travel_times"), departure, [], True
        for (a, b), site in zip(itertools.pairwise(path), sites, strict=True):
            clock += times[a][b] if times else self.distance(a, b) / vehicle.get("speed", 1)
            arrivals.append(clock)
            opens, closes = site.get(
                "window" if b == hub else ("pickup_window", "delivery_window")[side], (0, math.inf)
            )
            is_in_time &= clock <= closes + 1e-9
            clock = max(clock, opens) + site.get("service_time", 0)
        return arrivals, is_in_time

    def duration(self, hub, side, stops, vehicle):
        """The least, or None if the route is late. Leaving later never adds to it, so bisection finds the latest."""
        early, late = self.hubs[hub].get("window", (0,))[0], 1e4
        if not self.drive(hub, side, stops, vehicle, early)[1]:
            return None
        while "max_duration" in vehicle and late - early > 1e-10:
            middle = (early + late) / 2
            early, late = (middle, late) if self.drive(hub, side, stops, vehicle, middle)[1] else (early, middle)
        return self.drive(hub, side, stops, vehicle, early)[0][-1] - early

    def trip_cost(self, hub, side, stops, vehicle):
        """Infinite if it breaks a rule, whatever it carries."""
        legs = list(itertools.pairwise([hub, *(self.m + stop for stop in stops), hub]))
        if any(itertools.starmap(self.lacks_road, legs)):
            return math.inf
        length, duration = sum(itertools.starmap(self.distance, legs)), self.duration(hub, side, stops, vehicle)
        needs = {"max_distance": length, "max_stops": len(stops), "max_duration": duration}
        if duration is None or any(need > vehicle.get(key, math.inf) + 1e-9 for key, need in needs.items()):
            return math.inf
        return vehicle.get("fixed_cost", 0) + vehicle.get(("pickup_cost", "delivery_cost")[side], 1) * length

    def fits(self, side, stops, vehicle):
        return sum(self.route_load[side][stop] for stop in stops) <= vehicle["capacity"] + 1e-9

    def route_cost(self, hub, side, stops, vehicle=None):
        vehicle = vehicle or self.vehicle
        return self.trip_cost(hub, side, stops, vehicle) if self.fits(side, stops, vehicle) else math.inf

    @cache  # noqa: B019
    def assignment_cost(self, customer, hub):
        """With the full trips."""
        if not (self.visited[0][customer] or self.visited[1][customer]):
            return 0
        cost = costs[customer][hub] if (costs := self.document.get("allocation_costs")) else 0
        if cost is None or self.distance(hub, self.m + customer) > self.document.get("max_hub_distance", math.inf):
            return math.inf
        trips = [(side, count) for side in (0, 1) if (count := self.full_trips[side][customer])]
        return cost + sum(count * self.trip_cost(hub, side, [customer], self.vehicle) for side, count in trips)

    def allocation_cost(self, opened, hub_of):
        """All but the ordinary routes."""
        cost = sum(self.hubs[hub].get("fixed_cost", 0) for hub in opened)
        handling = [hub.get("handling_cost", 0) for hub in self.hubs]
        for origin, destination, amount in self.flows:
            first, second = hub_of[origin], hub_of[destination]
            cost += amount * handling[first]
            if self.lacks_road(first, second, ["distances"]):
                return math.inf
            if first != second:
                cost += amount * (
                    handling[second] + self.document.get("transfer_cost", 0) * self.distance(first, second)
                )
        for customer, hub in hub_of.items():
            cost += sum(self.customers[customer].get(key, 0) for key in ("supply", "demand")) * handling[hub]
            cost += self.assignment_cost(customer, hub)
        return cost

    def evaluate(self, is_open, order, tour):
        """The cost and the excess of Sun's genomes."""
        members = {hub: [] for hub in range(self.m) if is_open[hub]}
        for customer in order:

            def dislike(hub, customer=customer):
                nearest = min(
                    self.distance(self.m + customer, site) for site in [hub, *(self.m + c for c in members[hub])]
                )
                return self.overload(hub, [*members[hub], customer]) > 0, nearest, hub

            members[min(members, key=dislike)].append(customer)
        hub_of = {customer: hub for hub in members for customer in members[hub]}
        cost = self.allocation_cost(members, hub_of)
        for hub, side in itertools.product(members, (0, 1)):
            routes = []
            for customer in tour:
                if hub_of[customer] == hub and self.visited[side][customer]:
                    if not routes or not self.fits(side, [*routes[-1], customer], self.vehicle):
                        routes.append([])
                    routes[-1].append(customer)
            cost += sum(self.route_cost(hub, side, route) for route in routes)
        return cost, sum(self.overload(hub, members[hub]) for hub in members)

    def price(self, plan):
        """The cost of a plan that must be complete and fit its hubs. It is infinite if it breaks another rule."""
        hub_index = {hub["id"]: k for k, hub in enumerate(self.hubs)}
        opened, hub_of, visits, cost = {hub_index[name] for name in plan.open_hubs}, {}, [[], []], 0
        types = {vehicle.get("id", str(number)): vehicle for number, vehicle in enumerate(self.vehicles, 1)}
        fleet, full_trips = Counter(), [[0] * self.n for _ in visits]
        for route in plan.routes:
            hub, side, stops = (
                hub_index[route.hub],
                route.kind == "delivery",
                [self.index[stop] for stop in route.stops],
            )
            assert hub in opened and stops and all(hub_of.setdefault(stop, hub) == hub for stop in stops)
            vehicle = types[route.vehicle or "1"]
            if route.full_loads:
                assert len(stops) == 1 and vehicle is self.vehicle
                full_trips[side][stops[0]] += route.full_loads
                continue
            visits[side] += stops
            fleet[hub, side, route.vehicle] += 1
            is_spare = fleet[hub, side, route.vehicle] <= vehicle.get("per_hub", math.inf)
            cost += self.route_cost(hub, side, stops, vehicle) if is_spare else math.inf
        assert full_trips == self.full_trips
        assert [sorted(side) for side in visits] == [[c for c in range(self.n) if side[c]] for side in self.visited]
        assert self._may_open(opened)
        assert not any(self.overload(hub, [c for c in hub_of if hub_of[c] == hub]) for hub in opened)
        return cost + self.allocation_cost(opened, hub_of)

    def _may_open(self, opened):
        has_required = all(k in opened for k, hub in enumerate(self.hubs) if hub.get("required"))
        return has_required and self.document.get("open_hubs") in (None, len(opened))

    def optimum(self):
        """By enumeration, for up to six customers or so."""

        @cache
        def cheapest(hub, side, stops, kind):
            orders = itertools.permutations(stops)
            return min(self.route_cost(hub, side, route, self.vehicles[kind]) for route in orders)

        @cache
        def routing(hub, side, stops, spare=tuple(one.get("per_hub", math.inf) for one in self.vehicles)):  # noqa: B008
            best = math.inf if stops else 0
            for size, kind in itertools.product(range(len(stops)), range(len(spare))):
                left = tuple(count - (other == kind) for other, count in enumerate(spare))
                for others in itertools.combinations(stops[1:], size) if spare[kind] else ():
                    rest = tuple(stop for stop in stops[1:] if stop not in others)
                    best = min(best, cheapest(hub, side, (stops[0], *others), kind) + routing(hub, side, rest, left))
            return best

        best = math.inf
        for size in range(1, self.m + 1):
            for opened in filter(self._may_open, itertools.combinations(range(self.m), size)):
                for hubs in itertools.product(opened, repeat=self.n):
                    members = {hub: [c for c in range(self.n) if hubs[c] == hub] for hub in opened}
                    if not any(self.overload(hub, members[hub]) for hub in opened):
                        sides = itertools.product(opened, (0, 1))
                        routes = sum(
                            routing(h, s, tuple(c for c in members[h] if self.visited[s][c])) for h, s in sides
                        )
                        best = min(best, routes + self.allocation_cost(opened, dict(enumerate(hubs))))
        return best
