"""Slow and obvious versions of the model, straight from an instance document."""

import itertools
import math
from functools import cache


class Twin:
    def __init__(self, document):
        self.document, self.hubs, self.vehicle = document, document["hubs"], document["vehicle"]
        self.customers = document["customers"]
        self.m, self.n = len(self.hubs), len(self.customers)
        self.index = {customer["id"]: i for i, customer in enumerate(self.customers)}
        self.flows = [(self.index[a], self.index[b], amount) for a, b, amount in document.get("flows", [])]
        self.load = [[0] * self.n, [customer.get("demand", 0) for customer in self.customers]]
        for origin, destination, amount in self.flows:
            self.load[0][origin] += amount
            self.load[1][destination] += amount
        self.visited = [
            [load > 0 for load in self.load[0]],
            [load > 0 or "demand" in customer for load, customer in zip(self.load[1], self.customers, strict=True)],
        ]
        self.rate = self.vehicle.get("pickup_cost", 1), self.vehicle.get("delivery_cost", 1)
        self.distance = cache(self._distance)

    def _distance(self, a, b):
        if self.document.get("distances"):
            return self.document["distances"][a][b]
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

    def route_cost(self, hub, side, stops):
        if sum(self.load[side][stop] for stop in stops) > self.vehicle["capacity"] + 1e-9:
            return math.inf
        path = [hub, *(self.m + stop for stop in stops), hub]
        return self.vehicle.get("fixed_cost", 0) + self.rate[side] * sum(
            itertools.starmap(self.distance, itertools.pairwise(path))
        )

    def allocation_cost(self, opened, hub_of):
        """All but the routes."""
        cost = sum(self.hubs[hub].get("fixed_cost", 0) for hub in opened)
        handling = [hub.get("handling_cost", 0) for hub in self.hubs]
        for origin, destination, amount in self.flows:
            first, second = hub_of[origin], hub_of[destination]
            cost += amount * handling[first]
            if first != second:
                cost += amount * (
                    handling[second] + self.document.get("transfer_cost", 0) * self.distance(first, second)
                )
        for customer, hub in hub_of.items():
            cost += self.customers[customer].get("demand", 0) * handling[hub]
            if (costs := self.document.get("allocation_costs")) and (
                self.visited[0][customer] or self.visited[1][customer]
            ):
                cost += math.inf if costs[customer][hub] is None else costs[customer][hub]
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
                    if not routes or self.route_cost(hub, side, [*routes[-1], customer]) == math.inf:
                        routes.append([])
                    routes[-1].append(customer)
            cost += sum(self.route_cost(hub, side, route) for route in routes)
        return cost, sum(self.overload(hub, members[hub]) for hub in members)

    def price(self, plan):
        """The cost of a plan, which must be feasible."""
        hub_index = {hub["id"]: k for k, hub in enumerate(self.hubs)}
        opened, hub_of, visits, cost = {hub_index[name] for name in plan.open_hubs}, {}, [[], []], 0
        for route in plan.routes:
            hub, side, stops = (
                hub_index[route.hub],
                route.kind == "delivery",
                [self.index[stop] for stop in route.stops],
            )
            assert hub in opened and stops and all(hub_of.setdefault(stop, hub) == hub for stop in stops)
            visits[side] += stops
            cost += self.route_cost(hub, side, stops)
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
        def routing(hub, side, stops):
            best = math.inf if stops else 0
            for size in range(1, len(stops) + 1):
                for route in itertools.permutations(stops, size):
                    if stops[0] in route:
                        rest = tuple(stop for stop in stops if stop not in route)
                        best = min(best, self.route_cost(hub, side, route) + routing(hub, side, rest))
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
