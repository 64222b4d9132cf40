"""Prins's optimal split: the cheapest way to cut a sequence of one hub's stops into routes."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device
from ..tables import Network
from .plans import FIRST, STOP, Plans


class Scratch(NamedTuple):
    """For the split. Between splits, its rows serve as lists and marks."""

    stops: np.ndarray  # int32 [walker, place]
    cost_from: np.ndarray  # int64 [walker, place]
    end_of: np.ndarray  # int32 [walker, place]
    tour: np.ndarray  # int32 [walker, place]
    marks: np.ndarray  # bool [walker, customer]: the split leaves these alone

    @classmethod
    def blank(cls, xp: Any, net: Network, walkers: int) -> "Scratch":
        return cls(
            *(xp.zeros((walkers, net.customers + 1), kind) for kind in (np.int32, np.int64, np.int32, np.int32, bool))
        )


@device
def split_tours(net: Network, plans: Plans, row: int, scratch: Scratch, walker: int) -> None:
    """Sorts a drafted plan's tours by hub, and cuts them into routes. For the whole team."""
    stops, end_of, sorted_tour = scratch.stops[walker], scratch.end_of[walker], scratch.tour[walker]
    for side in range(2):
        tour = plans.tour[row, side, : net.stops[side]]
        listed = 0
        for hub in range(net.hubs):
            count = 0
            for start in range(0, len(tour) if plans.is_open[row, hub] else 0, team.width()):
                customer = tour[min(start + team.lane(), len(tour) - 1)] & STOP
                count = team.append(
                    stops, count, start + team.lane() < len(tour) and plans.hub_of[row, customer] == hub, customer
                )
            team.sync()
            if team.leader() and count:
                split(net, side, hub, stops, count, scratch.cost_from[walker], end_of)
                end = 0
                for place in range(count):
                    sorted_tour[listed + place] = stops[place] | (FIRST if place == end else 0)
                    end = end_of[place] if place == end else end
            team.sync()
            listed += count
        team.copy(sorted_tour[: len(tour)], tour)
        team.sync()


@device
def sort_routes(net: Network, plans: Plans, row: int, scratch: Scratch, walker: int) -> None:
    """Takes the place of a split under rules, which would lose the routes' types and times. For the whole team.

    A drafted route whose stops are now at several hubs becomes one route at each.
    """
    sorted_tour = scratch.tour[walker]
    for side in range(2):
        tour = plans.tour[row, side, : net.stops[side]]
        listed = 0
        for hub in range(net.hubs if team.leader() else 0):
            mark = FIRST
            for entry in tour[: len(tour) if plans.is_open[row, hub] else 0]:
                mark = entry & ~STOP if entry & FIRST else mark
                if plans.hub_of[row, entry & STOP] == hub:
                    sorted_tour[listed] = entry & STOP | mark
                    listed, mark = listed + 1, 0
        team.sync()
        team.copy(sorted_tour[: len(tour)], tour)
        team.sync()


@device
def split(net: Network, side: int, hub: int, stops: Any, count: int, cost_from: Any, end_of: Any) -> None:
    """Leaves in `end_of[place]` where the route that begins at `place` ends, exclusively. For one lane."""
    hub_node = net.customers + hub
    cost_from[count] = 0
    for first in range(count - 1, -1, -1):
        best = NEVER
        room = net.vehicle_capacity
        length = 0
        previous = hub_node
        for last in range(first, count):
            stop = stops[last]
            room -= net.load[side, stop]
            if room < 0:
                break
            length += net.distance[previous, stop]
            previous = stop
            cost = (length + net.distance[stop, hub_node]) * net.rate[side] + cost_from[last + 1]
            if cost <= best:
                best = cost
                end_of[first] = last + 1
        cost_from[first] = best + net.vehicle_cost
