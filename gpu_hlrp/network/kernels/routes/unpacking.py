"""Turns a plan at rest into a trajectory, with each hub's stops split optimally into routes."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import device
from ..search_tables import SearchTables
from ..tables import Network
from .plans import STOP, Plans
from .split import split
from .trajectory import (
    COST,
    HEEDS_FLOWS,
    NOWHERE,
    OPEN,
    PENALTY,
    ROUTES,
    VIOLATION,
    Trajectory,
    enrol,
    link,
    part_of,
    rehome,
    start_route,
)


class Scratch(NamedTuple):
    """For the split. Between splits, its rows serve as lists and marks."""

    stops: np.ndarray  # uint16 [walker, place]
    cost_from: np.ndarray  # int64 [walker, place]
    end_of: np.ndarray  # uint16 [walker, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, walkers: int) -> "Scratch":
        return cls(*(xp.zeros((walkers, net.customers + 1), kind) for kind in (np.uint16, np.int64, np.uint16)))


@device
def unpack(tables: SearchTables, plans: Plans, row: int, path: Trajectory, scratch: Scratch, walker: int) -> None:
    """For the whole team. A customer with no hub is left out."""
    net = tables.net
    _clear(net, path, plans.is_open[row])
    for place in range(len(tables.served)):
        customer = tables.served[place]
        hub = plans.hub_of[row, tables.served[place]]
        if hub < net.hubs:
            rehome(net, path, customer, hub)
            if team.leader():
                enrol(net, path, customer, hub, 1)
    for side in range(2):
        for slot in range(path.totals[OPEN]):
            tour = plans.tour[row, side, : plans.length[row, side]]
            _unpack_routes(net, tour, path, side, path.opened[slot], scratch, walker)


@device
def _clear(net: Network, path: Trajectory, is_open: Any) -> None:
    team.fill(path.hub_of, net.hubs)
    team.fill(path.members, 0)
    for side in range(2):
        team.fill(path.routes.route_of[side], NOWHERE)
        team.copy(net.hub_capacity, path.hub_room[side])
        for hub in range(net.hubs + 1):
            if hub == net.hubs or is_open[hub]:
                team.fill(path.traffic[side, hub], 0)
    if team.leader():
        path.totals[COST] = path.totals[VIOLATION] = path.totals[OPEN] = path.totals[ROUTES] = path.totals[
            ROUTES + 1
        ] = 0
        path.totals[HEEDS_FLOWS] = 1 if net.has_flows else 0
        path.totals[PENALTY] = net.overload_rate
        for hub in range(net.hubs):
            if is_open[hub]:
                path.opened[path.totals[OPEN]] = hub
                path.totals[OPEN] += 1
                path.totals[COST] += net.hub_cost[hub]
    team.sync()


@device
def _unpack_routes(
    net: Network, tour: Any, path: Trajectory, side: int, hub: int, scratch: Scratch, walker: int
) -> None:
    stops = scratch.stops[walker]
    count = 0
    for start in range(0, len(tour), team.width()):
        customer = tour[min(start + team.lane(), len(tour) - 1)] & STOP
        count = team.append(stops, count, start + team.lane() < len(tour) and path.hub_of[customer] == hub, customer)
    team.sync()
    if team.leader():
        routes = part_of(path.routes, side)
        end_of = scratch.end_of[walker]
        end = 0
        before = 0
        split(net, side, hub, stops, count, scratch.cost_from[walker], end_of)
        for place in range(count):
            if place == end:
                before = start_route(net, routes, path.totals[ROUTES + side], hub)
                end = end_of[place]
                path.totals[ROUTES + side] += 1
            link(net, path.totals, routes, side, stops[place], before)
            before = stops[place]
    team.sync()
