"""Lee, Lim and Ko's genetic operators. Each is for one thread, and gets genes cut to their length."""

from typing import Any, NamedTuple

from ...backends.kernel import NEVER, device
from ...backends.rng import below, mix, permuted_index
from ...engine.selection import random_permutation
from .tables import COST_LIMIT, DOCK, SEQUENCE, Dock, copy, score_of
from .waits import NO_LIMIT, SITE, cost_of_windows, find_shifts

SWAP, INSERTION, INVERSION = 0, 1, 2
_MOST_TIMED = 50_000  # stops in one crossover; its later insertions go by transport alone


class Timetable(NamedTuple):
    """What a crossover knows of the dock's schedule."""

    leaves: Any  # [truck]: from the dock. Empty for a symbiont, which has no schedule
    added: Any  # [place]: what a stop there adds to the cost of windows; this and the rest are scratch
    stop: Any
    kink: Any


@device
def random_genes(dock: Dock, part: int, genes: Any, key: int) -> None:
    if part >= SEQUENCE:
        random_permutation(genes, key)
        return
    trucks = dock.trucks[part]
    sites = len(genes) - trucks
    for place in range(trucks):
        genes[place] = DOCK
    for number in range(sites):
        site = dock.first_site[part] + permuted_index(key, number, sites)
        _insert(dock, genes, trucks + number, site, genes[:0], mix(key, number) + 1)


@device
def _insert(dock: Dock, tour: Any, length: int, site: int, added: Any, key: int) -> None:
    """Puts a site where there is room: where legs, trucks and `added` cost least, or at random if `key` is not 0."""
    best = NEVER
    best_place = 0
    first = 0
    load = 0
    for end in range(length):
        load += dock.load[tour[end]]
        if tour[end] == DOCK:
            overload = min(dock.load[site], max(0, load + dock.load[site] - dock.capacity))
            before = DOCK
            for place in range(first, end + 1):
                after = tour[place]
                cost = dock.leg_cost[before, site] + dock.leg_cost[site, after] - dock.leg_cost[before, after]
                cost += dock.truck_cost if first == end else 0
                cost += added[place] if len(added) else 0
                draw = mix(key, place) * (COST_LIMIT >> 32)  # a random cost
                score = score_of(draw if key else cost, overload)
                if score < best:
                    best = score
                    best_place = place
                before = after
            first = end + 1
            load = 0
    for place in range(length, best_place, -1):
        tour[place] = tour[place - 1]
    tour[best_place] = site


@device
def cross_routes(dock: Dock, mother: Any, father: Any, child: Any, marks: Any, timetable: Timetable, key: int) -> None:
    """Best-cost route crossover: a route of the father is removed from the mother, and reinserted stop by stop."""
    routes = 0
    for place in range(1, len(father)):
        routes += 1 if father[place] == DOCK and father[place - 1] != DOCK else 0
    chosen = below(key, 0, routes)
    end = 0
    while chosen >= 0:
        end += 1
        chosen -= 1 if father[end] == DOCK and father[end - 1] != DOCK else 0
    first = end
    while first > 0 and father[first - 1] != DOCK:
        first -= 1
        marks[father[first]] = 1
    length = 0
    for gene in mother:
        child[length] = gene
        length += 1 - marks[gene]
    timed = 0 if len(timetable.leaves) else _MOST_TIMED
    for number in range(end - first):
        site = father[first + permuted_index(mix(key, 1), number, end - first)]
        marks[site] = 0
        if timed < _MOST_TIMED:
            timed += _time_places(dock, child, length + number, site, timetable, _MOST_TIMED - timed)
        _insert(dock, child, length + number, site, timetable.added[: len(child) if timed < _MOST_TIMED else 0], 0)


@device
def _time_places(dock: Dock, tour: Any, length: int, site: int, timetable: Timetable, most: int) -> int:
    """Fills in `added` for every truck with room, unless that takes timing `most` stops. Returns how many it takes."""
    sites = timetable.stop[SITE]
    timed = first = truck = load = 0
    for end in range(length):
        load += dock.load[tour[end]]
        timetable.added[end] = 0
        if tour[end] != DOCK:
            continue
        stops = end - first
        if load + dock.load[site] <= dock.capacity:
            timed += (stops + 1) * (stops + 2)
            if timed >= most:
                break
            for place in range(stops):
                sites[place] = tour[first + place]
            before = _windows_of(dock, timetable, truck, stops)
            for place in range(stops, -1, -1):
                sites[min(place + 1, stops)] = sites[place]
                sites[place] = site
                timetable.added[first + place] = _windows_of(dock, timetable, truck, stops + 1) - before
        first = end + 1
        truck += 1
        load = 0
    return timed


@device
def _windows_of(dock: Dock, timetable: Timetable, truck: int, stops: int) -> int:
    """Of the route in the scratch, if its truck keeps to the schedule."""
    find_shifts(dock, timetable.stop, 0, stops, timetable.kink)
    return cost_of_windows(dock, timetable.stop, 0, stops, timetable.leaves[truck], NO_LIMIT)


@device
def cross_orders(mother: Any, father: Any, child: Any, key: int) -> None:
    """Partially mapped crossover: a stretch of the mother's is swapped into place in the father's."""
    one, other = below(key, 0, len(child)), below(key, 1, len(child))
    copy(father, child)
    for place in range(min(one, other), max(one, other) + 1):
        holder = 0
        while child[holder] != mother[place]:
            holder += 1
        child[holder] = child[place]
        child[place] = mother[place]


@device
def rearrange(genes: Any, kind: int, one: int, other: int) -> None:
    """The same call with the two places exchanged undoes it."""
    if kind == INSERTION:
        step = 1 if one < other else -1
        for place in range(one, other, step):
            genes[place], genes[place + step] = genes[place + step], genes[place]
        return
    low = min(one, other)
    high = max(one, other)
    for inwards in range(1 if kind == SWAP else (high - low + 1) // 2):
        genes[low + inwards], genes[high - inwards] = genes[high - inwards], genes[low + inwards]


@device
def mutate(dock: Dock, part: int, genes: Any, key: int) -> None:
    """A swap, an insertion or an inversion, unless it adds overload."""
    places = len(genes) if part >= SEQUENCE else len(genes) - 1
    kind, one, other = below(key, 0, 3), below(key, 1, places), below(key, 2, places)
    before = 0 if part >= SEQUENCE else transport_of(dock, genes)[1]
    rearrange(genes, kind, one, other)
    if part < SEQUENCE and transport_of(dock, genes)[1] > before:
        rearrange(genes, kind, other, one)


@device
def transport_of(dock: Dock, tour: Any) -> tuple[int, int]:
    """The cost of legs and trucks, and the overload."""
    cost = overload = load = 0
    here = DOCK
    for site in tour:
        cost += dock.leg_cost[here, site] + (dock.truck_cost if site == DOCK and here != DOCK else 0)
        overload += max(0, load - dock.capacity) if site == DOCK else 0
        here = site
        load = 0 if site == DOCK else load + dock.load[site]
    return cost, overload
