"""How one period's demands get from the sources to the hubs, and what that costs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....engine.tolerance import exceeds
from ....errors import InputError, counted, listing
from ....geometry import NO_ROAD, lacks_road
from ..instance import Instance
from ..instance.full_loads import split_loads
from ..instance.network import MOST_FULL_TRIPS
from . import Echelon, TrunkTrip
from .designs import UNSERVED


class Run(NamedTuple):
    """A trunk's trip, or all the full trips to one hub."""

    source: int
    stops: Sequence[int]
    drops: Sequence[float]  # [stop], on one trip
    distance: float
    full_loads: int
    missing_road: tuple[int, int] | None  # between two sites of the `trunk_geometry`

    @property
    def trips(self) -> int:
        return self.full_loads or 1


class Inbound(NamedTuple):
    need: np.ndarray  # [hub]: its customers' demand
    # The pairs of the sourcing, each once.
    source: np.ndarray
    hub: np.ndarray
    load: np.ndarray
    distance: np.ndarray
    runs: list[Run]

    @classmethod
    def of(cls, instance: Instance, hub_of: np.ndarray, echelon: Echelon) -> "Inbound":
        served, geometry, hubs = hub_of != UNSERVED, instance.trunk_geometry, instance.hub_count
        need = np.bincount(hub_of[served], np.nan_to_num(instance.demand[served]), hubs).astype(float)
        pairs = list(dict.fromkeys(echelon.sourcing))
        source, hub = np.array(pairs, int).reshape(-1, 2).T
        shares = np.array([share for _, share in instance.product_shares])
        load = shares[instance.source_products[source]] * need[hub]

        def run(origin: int, stops: Sequence[int], drops: Sequence[float], full_loads: int = 0) -> Run:
            way = np.array([hubs + origin, *stops, hubs + origin])
            gaps = np.flatnonzero(lacks_road(geometry.matrix, way[:-1], way[1:]))
            missing = (int(way[gaps[0]]), int(way[gaps[0] + 1])) if len(gaps) else None
            return Run(origin, stops, drops, float(geometry.distance(way[:-1], way[1:]).sum()), full_loads, missing)

        runs = []
        if trunk := instance.trunk:
            split = split_loads(load[None, None], np.full((1, 1, 1), trunk.capacity))
            if split.trips.max(initial=0) > MOST_FULL_TRIPS:
                raise InputError(f"a hub needs more trunks than the limit of {MOST_FULL_TRIPS:,}")
            rest = dict(zip(pairs, split.rest[0, 0].tolist(), strict=True))
            runs = [run(own, stops, [rest.get((own, one), 0.0) for one in stops]) for own, stops, _ in echelon.tours]
            full = zip(pairs, split.trips[0].astype(int).tolist(), strict=True)
            runs += [run(own, [one], [trunk.capacity], count) for (own, one), count in full if count]
        return cls(need, source, hub, load, geometry.distance(hubs + source, hub), runs)

    def sent(self, instance: Instance) -> np.ndarray:
        """[source]"""
        return np.bincount(self.source, self.load, len(instance.source_ids)).astype(float)

    def costs(self, instance: Instance) -> dict[str, float]:
        """By part."""
        sources, trunk = instance.sources, instance.trunk
        assert sources
        of_trunks = (run.trips * trunk.cost_of_a_trip(run.distance) for run in self.runs) if trunk else ()
        rent = sources.fixed_cost[np.unique(self.source)].sum()
        return {
            "sources": float(rent + sources.handling_cost @ self.sent(instance)),
            "inbound": float(instance.inbound_cost * (self.load @ self.distance)),
            "trunk": float(sum(of_trunks)),
        }

    def emissions(self, instance: Instance) -> float:
        return instance.trunk.emissions * sum(run.trips * run.distance for run in self.runs) if instance.trunk else 0.0

    def trunk_trips(self, instance: Instance, period: str | None) -> list[TrunkTrip]:
        sources, hubs = instance.source_ids, instance.hub_ids
        return [
            TrunkTrip(sources[source], [hubs[hub] for hub in stops], float(sum(drops)), distance, full_loads, period)
            for source, stops, drops, distance, full_loads, _ in self.runs
        ]

    def violations(self, instance: Instance) -> Iterator[str]:
        assert instance.sources
        sources, hubs, count = instance.sources, instance.hub_ids, instance.hub_count
        for number, (product, _) in enumerate(instance.product_shares):
            given = np.bincount(self.hub[instance.source_products[self.source] == number], minlength=count)
            for hub in np.flatnonzero((given != 1) & (self.need > 0)):
                has = counted(int(given[hub]), "source") + (f" of {product}" if product else "")
                yield f"hub {hubs[hub]} has {has} and needs one"
        sent = self.sent(instance)
        for source in np.flatnonzero(exceeds(sent, sources.capacity)):
            limit = f"its capacity of {instance.as_load(sources.capacity[source])}"
            yield f"source {sources.ids[source]} sends {instance.as_load(sent[source])}, over {limit}"
        is_barred = lacks_road(instance.trunk_geometry.matrix, count + self.source, self.hub) & (self.load > 0)
        for pair in np.flatnonzero(is_barred) if instance.inbound_cost else ():
            ends = f"from source {sources.ids[self.source[pair]]} to hub {hubs[self.hub[pair]]}"
            yield f"{instance.as_load(self.load[pair])} is sent {ends}, where there is no road"
        if instance.trunk:
            yield from self._visit_violations(instance)
            yield from (fault for run in self.runs for fault in _run_violations(instance, run))

    def _visit_violations(self, instance: Instance) -> Iterator[str]:
        visits = Counter((run.source, hub) for run in self.runs if not run.full_loads for hub in run.stops)
        due = {*zip(self.source[self.load > 0].tolist(), self.hub[self.load > 0].tolist(), strict=True)}
        for source, hub in sorted(due | {*visits}):
            if visits[source, hub] != ((source, hub) in due):
                has = f"{counted(visits[source, hub], 'stop')} of trunks from source {instance.source_ids[source]}"
                needs = "one, besides any full trips" if (source, hub) in due else "none"
                yield f"hub {instance.hub_ids[hub]} has {has} and needs {needs}"


def _run_violations(instance: Instance, run: Run) -> Iterator[str]:
    trunk, sites = instance.trunk, [*instance.hub_ids, *instance.source_ids]
    assert trunk
    name = f"the trunk from source {instance.source_ids[run.source]} to {listing(sites[hub] for hub in run.stops)}"
    if exceeds(sum(run.drops), trunk.capacity):
        load, capacity = instance.as_load(sum(run.drops)), instance.as_load(trunk.capacity)
        yield f"{name} carries {load}, over its capacity of {capacity}"
    if len(run.stops) > trunk.max_stops:
        yield f"{name} has {len(run.stops)} stops, over its max_stops of {trunk.max_stops:.0f}"
    if run.missing_road:
        yield f"{name} drives from {sites[run.missing_road[0]]} to {sites[run.missing_road[1]]}, where there is no road"


def longest_inbound(instance: Instance) -> float:
    """Of the roads among sources and hubs."""
    if not instance.sources:
        return 0.0
    geometry, sites = instance.trunk_geometry, np.arange(instance.hub_count + len(instance.source_ids))
    if geometry.matrix is not None:
        return float(geometry.matrix.max(where=geometry.matrix < NO_ROAD, initial=0))
    return float(geometry.distance(sites[:, None], sites).max())


def dearest_inbound(instance: Instance, longest: float) -> float:
    """No period can cost more at the sources and on the way from them, if no leg is longer than this."""
    if not (sources := instance.sources):
        return 0.0
    demand = max(float(np.nansum(one.demand)) for one in instance.each_period())
    cost = sources.fixed_cost.sum() + demand * (sources.handling_cost.max() + instance.inbound_cost * longest)
    if trunk := instance.trunk:
        trips = demand / trunk.capacity + len(instance.product_shares) * instance.hub_count
        cost += trips * trunk.cost_of_a_trip(2 * longest)
    return float(cost)
