"""Local search on routes and allocation: first improvement, until no move gains."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ....backends.rng import below, mix
from ..search_tables import SearchTables
from ..tables import Network
from .combination import owns
from .plans import Plans, save_if_better
from .recreate import penalised, recreate
from .ruin import ANY, take
from .trajectory import MOST_REMOVED, REMOVED, Routes, Trajectory, link, one_of, part_of, unlink
from .unpacking import Scratch, unpack

NO_PLAN = -1
_RELOCATE, _RELOCATE_TWO, _DISSOLVE_ROUTE, _FIRST_EXCHANGE = range(4)
_PARTNERS = 8  # the nearest customers, with whom an exchange is tried
_MOST_LOOKS = 4_000  # at a customer's moves, so that a launch stays short on any instance


class LocalSearch(NamedTuple):
    plans: Plans
    row: np.ndarray  # int32 [walker]: the plan that it works on, or NO_PLAN
    paths: Trajectory
    scratch: Scratch

    @classmethod
    def blank(cls, xp: Any, net: Network, rows: int, walkers: int) -> "LocalSearch":
        paths = Trajectory.blank(xp, net, walkers)
        scratch = Scratch.blank(xp, net, walkers)
        return cls(Plans.blank(xp, net, rows), xp.zeros(walkers, np.int32), paths, scratch)


class Descent(NamedTuple):
    iteration: int
    key: int
    descends: int  # 0 where routes only get 2-opt


@team_kernel
def improve(walker: int, tables: SearchTables, search: LocalSearch, descent: Descent) -> None:
    """Splits a drafted plan into routes, improves it and prices it."""
    row = search.row[walker]
    path = one_of(search.paths, walker)
    if row == NO_PLAN:
        return
    unpack(tables, search.plans, row, path, search.scratch, walker)
    _descend(tables, path, search.scratch.end_of[walker], descent.descends, mix(descent.key, walker))
    if team.leader():
        search.plans.score[row] = NEVER
    team.sync()
    save_if_better(tables.net, path, search.plans, row, descent.iteration)


@device
def _descend(tables: SearchTables, path: Trajectory, is_due: Any, descends: int, key: int) -> None:
    """Goes round the customers until none is due. A gain makes those around it due again."""
    count = len(tables.served)
    partners = min(_PARTNERS, tables.near.shape[1] - 1)
    team.fill(is_due, 1)
    team.sync()
    place = below(key, 0, count)
    idle = 0
    looks = 0
    while idle < count and looks < max(_MOST_LOOKS, count):
        place = (place + 1) % count
        idle = idle + 1
        customer = tables.served[place]
        if not team.anyone(is_due[customer] == 1):
            continue
        looks = looks + 1
        gained = False
        if team.leader():
            for side in range(2):
                if tables.net.visited[side, customer]:
                    gained |= _two_opt(tables.net, path.totals, part_of(path.routes, side), side, customer)
        gained = team.anyone(gained)
        for move in range(_FIRST_EXCHANGE + partners if descends else 0):
            team.sync()
            limit = penalised(tables, path) - 1
            step = mix(key, looks * 16 + move)
            team.sync()
            if team.leader():
                _take_out(tables, path, customer, move, step)
            gained |= recreate(tables, path, limit, False, step, step)
        for rank in team.lanes(1 + partners if gained else 1):
            is_due[tables.near[customer, rank]] = 1 if gained else 0
        team.sync()
        idle = 0 if gained else idle


@device
def _take_out(tables: SearchTables, path: Trajectory, customer: int, move: int, step: int) -> None:
    """Each returns to its cheapest place at any hub, so two that block each other are exchanged."""
    net = tables.net
    path.totals[REMOVED] = 0
    routes = part_of(path.routes, 0 if owns(net, 0, customer) else 1)
    route = routes.route_of[customer]
    following = routes.after[customer]
    count = 1
    if move == _RELOCATE_TWO:
        count = 2 if following < net.customers else 0
    elif move == _DISSOLVE_ROUTE:
        count = min(routes.size[route], MOST_REMOVED) if routes.before[customer] >= net.customers else 0
    elif move >= _FIRST_EXCHANGE:
        following = tables.near[customer, 1 + move - _FIRST_EXCHANGE]
        count = 0 if routes.route_of[following] == route else 2
    for _ in range(count):
        take(tables, path, customer, ANY, step)
        customer = following
        following = routes.after[following]


@device
def _two_opt(net: Network, totals: Any, routes: Routes, side: int, head: int) -> bool:
    """Makes the best reversal of a stretch that begins with `head`, if any gains."""
    before = routes.before[head]
    hub_node = net.customers + routes.hub[routes.route_of[head]]
    start = before if before < net.customers else hub_node
    tail = head
    turning = 0
    best = length = best_length = 0
    while routes.after[tail] < net.customers:
        turning += net.distance[routes.after[tail], tail] - routes.leg[tail]  # a leg may differ the other way
        tail = routes.after[tail]
        length = length + 1
        end = routes.after[tail] if routes.after[tail] < net.customers else hub_node
        change = turning + net.distance[start, tail] + net.distance[head, end] - routes.leg[before] - routes.leg[tail]
        if change < best:
            best = change
            best_length = length
    for _ in range(best_length):
        stop = routes.after[head]
        unlink(net, totals, routes, side, stop)
        link(net, totals, routes, side, stop, before)
    return best < 0
