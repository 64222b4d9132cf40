"""Prins's optimal split: the cheapest way to cut a sequence of one hub's stops into routes."""

from typing import Any

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.records import Ints, Record, Table, layout_of, sized
from ..tables import Network
from .plans import FIRST, STOP, Plans, length_of, mark_after
from .pricing import cost_of, keeps_the_rules
from .segments import merged, of_ends, of_stop


class Split(Record):
    """Where one team works."""

    stops: Ints  # [place]: of one hub
    cost_from: Ints  # [place]: of serving the stops from there on
    end_of: Ints  # [place]: where the route that begins there ends, exclusively
    tour: Ints  # [place]: sorted by hub


def splits(xp: Any, net: Network, count: int) -> Table[Split]:
    places = sized(np.int32, net.customers + 1)
    layout = layout_of(Split, stops=places, cost_from=sized(np.int64, net.customers + 1), end_of=places, tour=places)
    return Table.blank(xp, layout, count)


@device
def split_tours(net: Network, plans: Plans, row: int, work: Split) -> None:
    """Sorts a drafted plan's tours by hub, and cuts them into routes. For the whole team."""
    for side in range(2):
        tour = plans.tour[row, side, : length_of(net, plans, row, side)]
        listed = 0
        for hub in range(net.hubs):
            if not plans.is_open[row, hub]:
                continue
            count = 0
            for start in range(0, len(tour), team.width()):
                customer = tour[min(start + team.lane(), len(tour) - 1)] & STOP
                is_own = start + team.lane() < len(tour) and plans.hub_of[row, customer] == hub
                count = team.append(work.stops, count, is_own, customer)
            team.sync()
            if team.leader() and count:
                split(net, side, hub, work, count)
                end = 0
                for place in range(count):
                    work.tour[listed + place] = work.stops[place] | (FIRST if place == end else 0)
                    end = work.end_of[place] if place == end else end
            team.sync()
            listed += count
        team.copy(work.tour[: len(tour)], tour)
        team.sync()


@device
def sort_routes(net: Network, plans: Plans, row: int, work: Split) -> None:
    """Takes the place of a split where that would lose types, limits or reloads. For the whole team.

    A drafted route whose stops are now at several hubs becomes one route at each.
    """
    for side in range(2):
        tour = plans.tour[row, side, : length_of(net, plans, row, side)]
        if team.leader():
            listed = 0
            for hub in range(net.hubs):
                mark = FIRST
                for entry in tour[: len(tour) if plans.is_open[row, hub] else 0]:
                    mark = mark_after(mark, entry)
                    if plans.hub_of[row, entry & STOP] == hub:
                        work.tour[listed] = entry & STOP | mark
                        listed, mark = listed + 1, 0
        team.sync()
        team.copy(work.tour[: len(tour)], tour)
        team.sync()


@device
def split(net: Network, side: int, hub: int, work: Split, count: int) -> None:
    """Fills in `end_of` for so many stops. Only a route of one stop may break a rule. For one lane."""
    site, (start, end) = net.customers + hub, of_ends(net, side, 0, hub)
    work.cost_from[count] = 0
    for first in range(count - 1, -1, -1):
        best, so_far, previous = NEVER, start, site
        for last in range(first, count):
            stop = work.stops[last]
            so_far, previous = merged(net, side, 0, so_far, previous, stop, of_stop(net, side, stop)), stop
            if last > first and not keeps_the_rules(net, 0, so_far):
                break
            route = merged(net, side, 0, so_far, stop, site, end)
            cost = cost_of(net, side, 0, route) + work.cost_from[last + 1]
            if cost <= best and (last == first or keeps_the_rules(net, 0, route)):
                best, work.end_of[first] = cost, last + 1
        work.cost_from[first] = best
