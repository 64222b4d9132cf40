"""Sun's 2-opt, on a tour that pickups and deliveries share."""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import device
from ...engine.packing import LAST_RESORT, index_in, pack
from .allocation import HOMEWARD, OUTWARD, HubGenomes
from .operators import end_of_route, list_places
from .routing import cost_of
from .tables import Network

_DRAFTS = 32  # one for each lane of a warp


class Drafts(NamedTuple):
    """Copies of a tour, to price side by side. The first stays as it is."""

    tour: np.ndarray  # uint16 [search, draft, place]
    cost: np.ndarray  # int64 [search, draft]
    places: np.ndarray  # uint16 [search, place]: scratch
    priced: np.ndarray  # int64 [search]: how many tours so far

    @classmethod
    def blank(cls, xp: Any, net: Network, count: int) -> "Drafts":
        return cls(
            tour=xp.zeros((count, _DRAFTS, net.customers), np.uint16),
            cost=xp.zeros((count, _DRAFTS), np.int64),
            places=xp.zeros((count, net.customers + 1), np.uint16),
            priced=xp.zeros(count, np.int64),
        )


@device
def two_opt(net: Network, genomes: HubGenomes, row: int, tour: Any, side: int, drafts: Drafts, search: int) -> int:
    """Returns the tour's new cost.

    Each route of one side offers its best reversal. That also changes the other side, so each offer is priced in the
    whole plan. Those that gain are made together, unless the best of them does better alone.
    """
    copies, cost = drafts.tour[search], drafts.cost[search]
    count = _offer_reversals(net, genomes, row, tour, side, copies, drafts.places[search])
    for draft in team.lanes(count):
        cost[draft] = cost_of(net, genomes, row, copies[draft])
    team.sync()
    best = gains = 0
    for draft in range(1, count):
        if cost[draft] < cost[0]:
            gains += 1
            best = draft if cost[draft] < cost[best] else best
            for place in team.lanes(len(tour)):
                if copies[draft, place] != copies[0, place]:
                    tour[place] = copies[draft, place]
    team.sync()
    alone = cost[best]
    together = cost_of(net, genomes, row, tour) if gains > 1 else alone
    if team.anyone(alone < together):
        team.copy(copies[best], tour)
    if team.leader():
        drafts.priced[search] += count + (1 if gains > 1 else 0)
    team.sync()
    return min(alone, together)


@device
def _offer_reversals(
    net: Network, genomes: HubGenomes, row: int, tour: Any, side: int, copies: Any, places: Any
) -> int:
    """Makes each route's best reversal in a copy, and returns how many copies it used. Too many routes share them."""
    stops = genomes.stops[row]
    offers = 0
    team.copy(tour, copies[0])
    for slot in range(genomes.open_count[row]):
        start = 0
        members = list_places(net, stops, tour, side, slot, places)
        while start < members:
            end = end_of_route(net, stops, tour, side, places, start, members)
            first, last = _best_reversal(net, stops, tour, places, start, end)
            if first < last:
                copy = copies[1 + offers % (len(copies) - 1)]
                offers += 1
                if offers < len(copies):
                    team.copy(tour, copy)
                    team.sync()
                for step in team.lanes(last - first + 1):
                    copy[places[first + step]] = tour[places[last - step]]
            team.sync()
            start = end
    return min(1 + offers, len(copies))


@device
def _best_reversal(net: Network, stops: Any, tour: Any, places: Any, start: int, end: int) -> tuple[int, int]:
    """The ends of the stretch whose reversal saves most; the same place twice if none saves anything."""
    best = best_last = 0
    for offset in team.lanes(end - start):
        first = start + offset
        head = tail = tour[places[first]]
        turning = 0
        for last in range(first + 1, end):
            customer = tour[places[last]]
            turning += net.distance[customer, tail] - net.distance[tail, customer]  # a leg may differ the other way
            tail = customer
            change = turning
            if first == start:
                change += stops[tail, OUTWARD] - stops[head, OUTWARD]
            else:
                change += net.distance[tour[places[first - 1]], tail] - net.distance[tour[places[first - 1]], head]
            if last == end - 1:
                change += stops[head, HOMEWARD] - stops[tail, HOMEWARD]
            else:
                change += net.distance[head, tour[places[last + 1]]] - net.distance[tail, tour[places[last + 1]]]
            offer = pack(max(change, -LAST_RESORT), first)
            if change < 0 and offer < best:
                best = offer
                best_last = last
    winner = team.least(best)
    return index_in(winner), team.least(best_last if best == winner else net.customers)
