"""The slow and obvious version of sources, sizes and coverage, on top of `twins`."""

import itertools
import math
from functools import cache

from twins import MIXED, PeriodsTwin


class EchelonTwin:
    def __init__(self, document):
        self.document, self.hubs, self.sources = document, document["hubs"], document.get("sources", [])
        self.shares = document.get("product_shares", {None: 1}) if self.sources else {}
        self.trunk = document.get("trunk")
        self.any_day = next(iter(PeriodsTwin(document).days.values()))

    @cache  # noqa: B019
    def sized(self, sizes):
        """`sizes` has an id or None for each hub."""
        chosen = [
            next((one for one in hub.get("sizes", []) if one["id"] == size), {})
            for hub, size in zip(self.hubs, sizes, strict=True)
        ]
        return PeriodsTwin(
            self.document
            | {"hubs": [hub | size | {"id": hub["id"]} for hub, size in zip(self.hubs, chosen, strict=True)]}
        )

    def at_hubs(self, twin, opened, hub_of):
        """The closing costs; infinite if a min_load or the coverage is missed."""
        days, coverage = list(zip(twin.shares, twin.days.values(), strict=True)), self.document.get("coverage")
        for hub in opened:
            if (
                sum(share * _throughput(day, hub, hub_of) for share, day in days)
                < days[0][1].hubs[hub].get("min_load", 0) - 1e-9
            ):
                return math.inf
        if (
            coverage
            and sum(share * _covered(day, hub_of, coverage["distance"]) for share, day in days)
            < coverage["share"] - 1e-9
        ):
            return math.inf
        return sum(hub.get("closing_cost", 0) for number, hub in enumerate(self.hubs) if number not in opened)

    def way(self, *sites):
        legs = list(itertools.pairwise(sites))
        is_missing = any(self.any_day.lacks_road(*leg, ["distances"]) for leg in legs)
        return math.inf if is_missing else sum(itertools.starmap(self.any_day.distance, legs))

    def trip(self, source, hubs):
        site, carbon = self.any_day.m + self.any_day.n + source, self.any_day.carbon * self.trunk.get("emissions", 0)
        length = self.way(site, *hubs, site)
        return (
            math.inf
            if length == math.inf
            else self.trunk.get("fixed_cost", 0) + (self.trunk.get("distance_cost", 1) + carbon) * length
        )

    def from_source(self, day, source, hubs, hub_of, tours=None):
        """On one day, with these tours or else the best."""
        own, rate, rests = self.sources[source], self.document.get("inbound_cost", 0), {}
        needs = {hub: sum(day.customers[one].get("demand", 0) for one in hub_of if hub_of[one] == hub) for hub in hubs}
        loads = {hub: self.shares[own.get("product")] * need for hub, need in needs.items() if need}
        if sum(loads.values()) > own.get("capacity", math.inf) + 1e-9:
            return math.inf
        cost = own.get("fixed_cost", 0) + own.get("handling_cost", 0) * sum(loads.values())
        for hub, load in loads.items():
            cost += rate and rate * load * self.way(day.m + day.n + source, hub)
            while self.trunk and load > self.trunk["capacity"] + 1e-9:
                cost, load = cost + self.trip(source, [hub]), load - self.trunk["capacity"]
            rests[hub] = load
        if not self.trunk:
            return cost
        assert tours is None or sorted(hub for tour in tours for hub in tour) == sorted(rests)
        return cost + min(
            sum(self._tour(source, tour, rests) for tour in one)
            for one in ([tours] if tours is not None else _tours(rests))
        )

    def _tour(self, source, hubs, rests):
        fits = sum(rests[hub] for hub in hubs) <= self.trunk["capacity"] + 1e-9
        return self.trip(source, hubs) if fits and len(hubs) <= self.trunk.get("max_stops", math.inf) else math.inf

    def price(self, plan):
        twin, day = self.sized(tuple(plan.sizes.get(hub["id"]) for hub in self.hubs)), self.any_day
        hubs, sources = ({one["id"]: number for number, one in enumerate(own)} for own in (self.hubs, self.sources))
        hub_of = {day.index[stop]: hubs[route.hub] for route in plan.routes for stop in route.stops}
        assert {hub for hub in plan.open_hubs if "sizes" in self.hubs[hubs[hub]]} == {*plan.sizes}
        fed = sorted((self.sources[sources[source]].get("product"), hubs[hub]) for source, hub in plan.sourcing)
        assert fed == sorted(itertools.product(self.shares, self._needy(twin, hub_of)))
        cost = twin.price(plan) + self.at_hubs(twin, [hubs[hub] for hub in plan.open_hubs], hub_of)
        for source in {source for source, _ in plan.sourcing}:
            own = [hubs[hub] for one, hub in plan.sourcing if one == source]
            trips = [one for one in plan.trunks if one.source == source and not one.full_loads]
            tours = {
                name: [[hubs[hub] for hub in one.stops] for one in trips if one.period == name] for name in twin.days
            }
            cost += twin.mean(
                self.from_source(day, sources[source], own, hub_of, tours[name]) for name, day in twin.days.items()
            )
        return cost

    @staticmethod
    def _needy(twin, hub_of):
        return sorted(
            {hub for one, hub in hub_of.items() for day in twin.days.values() if day.customers[one].get("demand")}
        )

    def _least_inbound(self, twin, hub_of):
        needy, cost = self._needy(twin, hub_of), 0

        @cache
        def of_source(source, hubs):
            return twin.mean(self.from_source(day, source, hubs, hub_of) for day in twin.days.values())

        for product in self.shares:
            sources = [number for number, one in enumerate(self.sources) if one.get("product") == product]
            cost += min(
                (
                    sum(
                        of_source(source, tuple(itertools.compress(needy, (one == source for one in chosen))))
                        for source in {*chosen}
                    )
                    for chosen in itertools.product(sources, repeat=len(needy))
                ),
                default=math.inf,
            )
        return cost

    def optimum(self):
        """By enumeration, for up to four customers or so."""
        best, plain = math.inf, self.sized((None,) * len(self.hubs))
        for opened, hub_of, via in self.any_day.designs():
            hub_of = {
                one: hub for one, hub in hub_of.items() if any(day.visited[MIXED][one] for day in plain.days.values())
            }
            inbound = self._least_inbound(plain, hub_of)
            choices = (
                [one["id"] for one in hub.get("sizes", []) if number in opened] or [None]
                for number, hub in enumerate(self.hubs)
            )
            for twin in map(self.sized, itertools.product(*choices)):
                if (cost := inbound + self.at_hubs(twin, opened, hub_of)) < best:
                    best = min(
                        best, cost + twin.mean(day.least_cost(opened, hub_of, via) for day in twin.days.values())
                    )
        return best


def _throughput(day, hub, hub_of):
    loads = [sum(day.load[side][one] for one in hub_of if hub_of[one] == hub) for side in (0, 1)]
    return {"combined": sum(loads), "separate": max(loads), "pickup": loads[0]}[
        day.document.get("hub_capacity_rule", "combined")
    ]


def _covered(day, hub_of, distance):
    loads = [pickup + delivery for pickup, delivery in zip(*day.load, strict=True)]
    near = sum(loads[one] for one, hub in hub_of.items() if day.distance(hub, day.m + one) <= distance + 1e-9)
    return near / sum(loads) if any(loads) else 1


def _tours(hubs):
    """Every way to cut every order of them."""
    for order in itertools.permutations(hubs):
        for cuts in itertools.product((False, True), repeat=max(0, len(order) - 1)):
            bounds = [0, *(place + 1 for place, is_cut in enumerate(cuts) if is_cut), len(order)]
            yield [order[first:end] for first, end in itertools.pairwise(bounds) if first < end]
