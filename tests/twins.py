"""Slow and obvious versions of the model, straight from an instance document."""

import itertools
import math
import operator
from collections import Counter
from functools import cache

from msgspec.structs import replace

MIXED = 2  # in place of a side
ALWAYS = 0, math.inf
LOADS = "supply", "demand", "supply_volume", "demand_volume"
RELOAD = -1  # among a route's stops


def trips_of(stops):
    return [list(trip) for is_stop, trip in itertools.groupby(stops, lambda stop: stop != RELOAD) if is_stop]


def with_reloads(stops, reloads):
    return [one for place, stop in enumerate(stops) for one in [*[RELOAD] * (place in reloads), stop]]


class Twin:
    def __init__(self, document):
        self.document, self.hubs = document, document["hubs"]
        types = document.get("vehicles") or [document["vehicle"]]
        self.vehicles = [{"id": str(number)} | vehicle for number, vehicle in enumerate(types, 1)]
        self.vehicle = max(self.vehicles, key=lambda vehicle: vehicle["capacity"])
        self.customers = document["customers"]
        self.truck, self.carbon = document.get("line_haul", {}), document.get("carbon_price", 0)
        self.m, self.n = len(self.hubs), len(self.customers)
        self.sites = self.hubs + self.customers + document.get("sources", [])
        self.index = {customer["id"]: i for i, customer in enumerate(self.customers)}
        self.flows = [(self.index[a], self.index[b], amount) for a, b, amount, *_ in document.get("flows", [])]
        self.load = [[customer.get(key, 0) for customer in self.customers] for key in ("supply", "demand")]
        for origin, destination, amount in self.flows:
            self.load[0][origin] += amount
            self.load[1][destination] += amount
        self.visited = [
            [load > 0 or key in customer for load, customer in zip(loads, self.customers, strict=True)]
            for key, loads in zip(("supply", "demand"), self.load, strict=True)
        ]
        self.sides = (MIXED,) if document.get("mixed_routes") else (0, 1)
        self.visited.append([any(either) for either in zip(*self.visited, strict=True)])
        self.route_volume = [[one.get(f"{key}_volume", 0) for one in self.customers] for key in ("supply", "demand")]
        for origin, destination, _, *volume in document.get("flows", []):
            self.route_volume[0][self.index[origin]] += sum(volume)
            self.route_volume[1][self.index[destination]] += sum(volume)
        self.full_trips = [[0] * self.n for _ in self.load]
        self.route_load = [list(loads) for loads in self.load]
        for side, customer in itertools.product((0, 1), range(self.n)) if document.get("full_loads") else ():
            self._take_full_loads(side, customer)
        self.distance = cache(self._distance)

    def _take_full_loads(self, side, customer):
        vehicle, loads, volumes = self.largest(customer), self.route_load[side], self.route_volume[side]
        while not self.fits(side, [customer], vehicle):
            room = vehicle.get("volume_capacity", math.inf)
            left = 1 - 1 / max(loads[customer] / vehicle["capacity"], volumes[customer] / room)
            loads[customer], volumes[customer] = left * loads[customer], left * volumes[customer]
            self.full_trips[side][customer] += 1

    def allows(self, customer, vehicle):
        return vehicle["id"] in self.customers[customer].get("vehicles", [vehicle["id"]])

    def largest(self, customer):
        return max((one for one in self.vehicles if self.allows(customer, one)), key=lambda one: one["capacity"])

    def fleet(self, hub, vehicle):
        size = vehicle.get("per_hub", math.inf)
        return size.get(self.hubs[hub]["id"], 0) if isinstance(size, dict) else size

    def _distance(self, a, b):
        if self.document.get("distances"):
            return 1e9 if (entry := self.document["distances"][a][b]) is None else entry
        return self.document.get("detour_factor", 1) * self._straight(a, b)

    def lacks_road(self, a, b, keys=("distances", "travel_times")):
        entries = [self.document[key][a][b] for key in keys if self.document.get(key)]
        return a != b and any(entry is None or entry >= 1e9 for entry in entries)

    def _straight(self, a, b):
        one, other = self.sites[a], self.sites[b]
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

    def path(self, hub, side, stops, vehicle):
        """None stands for the end that a hired vehicle does not drive."""
        path = [hub, *(hub if stop == RELOAD else self.m + stop for stop in stops), hub]
        if vehicle.get("one_way"):
            path[-1 if side else 0] = None
        return path

    def window(self, side, site):
        if site is None or site < self.m:
            return ALWAYS if site is None else self.hubs[site].get("window", ALWAYS)
        sides = [own for own in (0, 1) if own == side or (side == MIXED and self.visited[own][site - self.m])]
        own = [self.customers[site - self.m].get(("pickup_window", "delivery_window")[one], ALWAYS) for one in sides]
        return max(opens for opens, _ in own), min(closes for _, closes in own)

    def hours(self, hub, side, stops, vehicle):
        """The window at each site of the route's path."""
        windows = [self.window(side, site) for site in self.path(hub, side, stops, vehicle)]
        opens, closes = vehicle.get("window", ALWAYS)
        at_hub = [place for place, stop in enumerate([RELOAD, *stops, RELOAD]) if stop == RELOAD]
        for place, trip in zip(at_hub, [*trips_of(stops), []], strict=True):
            releases = [self.customers[stop].get("release_time", 0) for stop in trip if side]
            windows[place] = max(windows[place][0], opens, *releases), min(windows[place][1], closes)
        return windows

    def drive(self, hub, side, stops, vehicle, departure):
        """The arrivals at the stops, the route's end, and whether all are in time."""
        path, times = self.path(hub, side, stops, vehicle), self.document.get("travel_times")
        first, *windows = self.hours(hub, side, stops, vehicle)
        clock, arrivals, is_in_time = departure, [], departure <= first[1] + 1e-9
        for (a, b), stop, (opens, closes) in zip(itertools.pairwise(path), [*stops, None], windows, strict=True):
            if None not in (a, b):
                clock += times[a][b] if times else self.distance(a, b) / vehicle.get("speed", 1)
            arrivals += [] if stop == RELOAD else [max(clock, opens) if stop is None else clock]
            clock = max(clock, opens)
            is_in_time &= clock <= closes + 1e-9
            if stop is not None:
                clock += (
                    vehicle.get("reload_time", 0) if stop == RELOAD else self.customers[stop].get("service_time", 0)
                )
        return arrivals, is_in_time

    def duration(self, hub, side, stops, vehicle):
        """The least, or None if the route is late. Leaving later never adds to it, so bisection finds the latest."""
        early, late = self.hours(hub, side, stops, vehicle)[0][0], 1e4
        if not self.drive(hub, side, stops, vehicle, early)[1]:
            return None
        while {"max_duration", "time_cost"} & vehicle.keys() and late - early > 1e-10:
            middle = (early + late) / 2
            early, late = (middle, late) if self.drive(hub, side, stops, vehicle, middle)[1] else (early, middle)
        return self.drive(hub, side, stops, vehicle, early)[0][-1] - early

    def trip_cost(self, hub, side, stops, vehicle):
        """Infinite if it breaks a rule, whatever it carries."""
        legs = [leg for leg in itertools.pairwise(self.path(hub, side, stops, vehicle)) if None not in leg]
        trips = trips_of(stops)
        is_allowed = all(self.allows(stop, vehicle) for trip in trips for stop in trip)
        if any(itertools.starmap(self.lacks_road, legs)) or not is_allowed or len(trips) > vehicle.get("max_trips", 1):
            return math.inf
        length, duration = sum(itertools.starmap(self.distance, legs)), self.duration(hub, side, stops, vehicle)
        needs = {"max_distance": length, "max_stops": max(map(len, trips)), "max_duration": duration}
        if duration is None or any(need > vehicle.get(key, math.inf) + 1e-9 for key, need in needs.items()):
            return math.inf
        rate = vehicle.get("delivery_cost" if side else "pickup_cost", 1) + self.carbon * vehicle.get("emissions", 0)
        return vehicle.get("fixed_cost", 0) + rate * length + vehicle.get("time_cost", 0) * duration

    def fits(self, side, stops, vehicle):
        for (picked_up, delivered), key in ((self.route_load, "capacity"), (self.route_volume, "volume_capacity")):
            for done in range(len(stops) + 1):
                on_board = sum(picked_up[stop] for stop in stops[:done] if side != 1)
                on_board += sum(delivered[stop] for stop in stops[done:] if side != 0)
                if on_board > vehicle.get(key, math.inf) + 1e-9:
                    return False
        return True

    def route_cost(self, hub, side, stops, vehicle=None):
        vehicle = vehicle or self.vehicle
        fits = all(self.fits(side, trip, vehicle) for trip in trips_of(stops))
        return self.trip_cost(hub, side, stops, vehicle) if fits else math.inf

    @cache  # noqa: B019
    def assignment_cost(self, customer, hub):
        """With the full trips."""
        if not (self.visited[0][customer] or self.visited[1][customer]):
            return 0
        cost = costs[customer][hub] if (costs := self.document.get("allocation_costs")) else 0
        if cost is None or self.distance(hub, self.m + customer) > self.document.get("max_hub_distance", math.inf):
            return math.inf
        for key, load, leg in (
            ("collection_cost", self.load[0][customer], (self.m + customer, hub)),
            ("distribution_cost", self.load[1][customer], (hub, self.m + customer)),
        ):
            cost += self.document.get(key, 0) * load * self.distance(*leg)
        trips = [(side, count) for side in (0, 1) if (count := self.full_trips[side][customer])]
        vehicle = self.largest(customer)
        return cost + sum(count * self.trip_cost(hub, side, [customer], vehicle) for side, count in trips)

    def haul_cost(self, hub_of, via):
        cost, lanes, night = 0, Counter(), self.document.get("overnight")
        for origin, destination, amount in self.flows:
            first, last = ends = hub_of[origin], hub_of[destination]
            way = [first] if first == last else [first, via[ends], last] if ends in via else ends
            cost += amount * sum(self.hubs[hub].get("handling_cost", 0) for hub in way)
            lanes.update(dict.fromkeys(itertools.pairwise(way), amount))
            if night:
                driving = sum(itertools.starmap(self.distance, itertools.pairwise(way))) / night["speed"]
                spokes = self.distance(self.m + origin, first) + self.distance(last, self.m + destination)
                driving += spokes / night["spoke_speed"] if "spoke_speed" in night else 0
                is_late = driving + night.get("sort_time", 0) * (ends in via) > night["hours"] + 1e-9
                cost += is_late * amount * night.get("late_cost", 0)
        rate = self.document.get("transfer_cost", 0) + self.carbon * self.document.get("transfer_emissions", 0)
        returns = bool(self.truck and self.truck.get("round_trips"))
        for lane in {*lanes, *(lane[::-1] for lane in lanes if returns)}:
            load = lanes[lane]
            if self.lacks_road(*lane, ["distances"]):
                return math.inf
            cost += rate * load * self.distance(*lane)
            if truck := self.truck:
                by_distance = truck.get("distance_cost", 1) + self.carbon * truck.get("emissions", 0)
                of_one = truck.get("fixed_cost", 0) + by_distance * self.distance(*lane)
                cost += of_one * math.ceil(max(load, returns * lanes[lane[::-1]]) / truck["capacity"] - 1e-9)
        return cost

    def allocation_cost(self, opened, hub_of, via=()):
        """All but the ordinary routes."""
        cost = sum(self.hubs[hub].get("fixed_cost", 0) for hub in opened) + self.haul_cost(hub_of, via)
        handling = [hub.get("handling_cost", 0) for hub in self.hubs]
        for customer, hub in hub_of.items():
            cost += sum(self.customers[customer].get(key, 0) for key in ("supply", "demand")) * handling[hub]
            cost += self.assignment_cost(customer, hub)
        left_out = [self.customers[one] for one in range(self.n) if self.visited[MIXED][one] and one not in hub_of]
        return cost + sum(customer.get("unserved_cost", math.inf) for customer in left_out)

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
        opened, hub_of, visits, cost = {hub_index[name] for name in plan.open_hubs}, {}, [[], [], []], 0
        types = {vehicle["id"]: vehicle for vehicle in self.vehicles}
        fleet, full_trips = Counter(), [[0] * self.n for _ in range(2)]
        for route in plan.routes:
            hub, side, stops = (
                hub_index[route.hub],
                ("pickup", "delivery", "mixed").index(route.kind),
                [self.index[stop] for stop in route.stops],
            )
            assert hub in opened and stops and all(hub_of.setdefault(stop, hub) == hub for stop in stops)
            vehicle = types[route.vehicle or "1"]
            if route.full_loads:
                assert len(stops) == 1 and vehicle is self.largest(stops[0])
                full_trips[side][stops[0]] += route.full_loads
                continue
            visits[side] += stops
            fleet[hub, side, route.vehicle] += 1
            is_spare = fleet[hub, side, route.vehicle] <= self.fleet(hub, vehicle)
            fleet[side, route.vehicle] += 1
            is_spare &= fleet[side, route.vehicle] <= vehicle.get("count", math.inf)
            cost += self.route_cost(hub, side, with_reloads(stops, route.reloads), vehicle) if is_spare else math.inf
        served = [customer for customer in range(self.n) if self.customers[customer]["id"] not in plan.unserved]
        assert full_trips == [[count * (c in served) for c, count in enumerate(side)] for side in self.full_trips]
        for side in range(3):
            assert sorted(visits[side]) == [c for c in served if self.visited[side][c] and side in self.sides]
        assert self._may_open(opened)
        assert not any(self.overload(hub, [c for c in hub_of if hub_of[c] == hub]) for hub in opened)
        via = {(hub_index[first], hub_index[last]): hub_index[third] for first, last, third in plan.via}
        assert not via or (self.truck["via"] and {*via.values()} <= opened)
        return cost + self.allocation_cost(opened, hub_of, via)

    def _may_open(self, opened):
        has_required = all(k in opened for k, hub in enumerate(self.hubs) if hub.get("required"))
        return has_required and self.document.get("open_hubs") in (None, len(opened))

    @cache  # noqa: B019
    def _cheapest(self, hub, side, stops, kind):
        vehicle = self.vehicles[kind]
        sizes = range(min(len(stops), vehicle.get("max_trips", 1)))
        reloads = [places for size in sizes for places in itertools.combinations(range(1, len(stops)), size)]
        routes = itertools.starmap(with_reloads, itertools.product(itertools.permutations(stops), reloads))
        return min(self.route_cost(hub, side, route, vehicle) for route in routes)

    @cache  # noqa: B019
    def _routing(self, hub, side, stops, spare):
        best = math.inf if stops else 0
        for size, kind in itertools.product(range(len(stops)), range(len(spare))):
            left = tuple(count - (other == kind) for other, count in enumerate(spare))
            for others in itertools.combinations(stops[1:], size) if spare[kind] else ():
                rest = tuple(stop for stop in stops[1:] if stop not in others)
                first = self._cheapest(hub, side, (stops[0], *others), kind)
                best = min(best, first + self._routing(hub, side, rest, left))
        return best

    def least_cost(self, opened, hub_of, via):
        """With the best routes."""
        cost = self.allocation_cost(opened, hub_of, via)
        for hub in opened:
            if self.overload(hub, [customer for customer in hub_of if hub_of[customer] == hub]):
                return math.inf
        counts = tuple(vehicle.get("count", math.inf) for vehicle in self.vehicles)
        for side in self.sides:
            visited = [one for one in hub_of if self.visited[side][one]]
            yards = tuple((hub, tuple(one for one in visited if hub_of[one] == hub)) for hub in opened)
            cost += self._sharing(side, yards, counts)
        return cost

    @cache  # noqa: B019
    def _sharing(self, side, yards, counts):
        """Tries every way to deal the counted vehicles out to these hubs, each of which comes with its stops."""
        if not yards:
            return 0
        (hub, stops), best = yards[0], math.inf
        shares = [[0] if count == math.inf else range(min(count, len(stops)) + 1) for count in counts]
        for taken in itertools.product(*shares):
            own = zip(self.vehicles, counts, taken, strict=True)
            spare = tuple(min(self.fleet(hub, one), count if count == math.inf else some) for one, count, some in own)
            rest = self._sharing(side, yards[1:], tuple(map(operator.sub, counts, taken)))
            best = min(best, self._routing(hub, side, stops, spare) + rest)
        return best

    def designs(self):
        """All open hubs, allocations and ways between hubs."""
        for size in range(1, self.m + 1):
            for opened in filter(self._may_open, itertools.combinations(range(self.m), size)):
                choices = [[*opened, *[None] * ("unserved_cost" in customer)] for customer in self.customers]
                pairs = list(itertools.permutations(opened, 2)) if self.truck.get("via") else []
                thirds = [[None, *(hub for hub in opened if hub not in pair)] for pair in pairs]
                for hubs, ways in itertools.product(itertools.product(*choices), itertools.product(*thirds)):
                    hub_of = {customer: hub for customer, hub in enumerate(hubs) if hub is not None}
                    yield opened, hub_of, {pair: way for pair, way in zip(pairs, ways, strict=True) if way is not None}

    def optimum(self):
        """By enumeration, for up to six customers or so."""
        return min(itertools.starmap(self.least_cost, self.designs()), default=math.inf)


class PeriodsTwin:
    """A `Twin` for each period."""

    def __init__(self, document):
        periods = document.get("periods") or [{"id": None}]
        weights = [period.get("weight", 1) for period in periods]
        self.shares = [weight / sum(weights) for weight in weights]
        self.days = {period["id"]: Twin(_in_period(document, period)) for period in periods}

    def mean(self, costs):
        costs = list(costs)
        return math.inf if math.inf in costs else sum(map(operator.mul, self.shares, costs))

    def price(self, plan):
        own = {name: [route for route in plan.routes if route.period == name] for name in self.days}
        return self.mean(day.price(replace(plan, routes=own[name])) for name, day in self.days.items())

    def optimum(self):
        days = list(self.days.values())
        return min(self.mean(day.least_cost(*design) for day in days) for design in days[0].designs())


def _in_period(document, period):
    scale, customers, flows = period.get("flow_scale", 1), document["customers"], document.get("flows", [])
    if "customers" in period or "flows" in period:
        orders, flows = {order["id"]: order for order in period.get("customers", [])}, period.get("flows", [])
        bare = [{key: value for key, value in one.items() if key not in LOADS} for one in customers]
        customers = [one | orders.get(one["id"], {}) for one in bare]
    return document | {
        "customers": [one | {key: scale * one[key] for key in LOADS if key in one} for one in customers],
        "flows": [[*flow[:2], *(scale * size for size in flow[2:])] for flow in flows],
    }
