"""Local search on routes and allocation: first improvement, until no move gains."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ....backends.rng import below, mix
from ..search_tables import SearchTables
from ..tables import Network
from .combination import owns
from .commit import commit_hubs, commit_routes
from .plans import Plans, save_if_better
from .proposal import ANY, BOTH, HEEDS_FLOWS, MOST_REMOVED, SIDE, Proposal, begin, proposal_of, take_out
from .recreate import recreate
from .ruin import offer_near_hubs
from .split import Scratch, split_tours
from .stretches import REVERSED, splice, two_opt_cost
from .trajectory import AFTER, BEFORE, HUB, IS_STALE, ROUTE, SIZE, Trajectory, is_stop, one_of, sum_up_route
from .unpacking import unpack

NO_PLAN = -1
_RELOCATE, _RELOCATE_TWO, _DISSOLVE_ROUTE, _FIRST_EXCHANGE = range(4)
_PARTNERS = 8  # the nearest customers, with whom an exchange is tried
_MOST_LOOKS = 4_000  # at a customer's moves, so that a launch stays short on any instance


class LocalSearch(NamedTuple):
    plans: Plans
    row: np.ndarray  # int32 [walker]: the plan that it works on, or NO_PLAN
    paths: Trajectory
    proposals: Proposal
    scratch: Scratch

    @classmethod
    def blank(cls, xp: Any, net: Network, rows: int, walkers: int) -> "LocalSearch":
        paths = Trajectory.blank(xp, net, walkers)
        scratch = Scratch.blank(xp, net, walkers)
        return cls(
            Plans.blank(xp, net, rows), xp.zeros(walkers, np.int32), paths, Proposal.blank(xp, net, walkers), scratch
        )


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
    split_tours(tables.net, search.plans, row, search.scratch, walker)
    unpack(tables, search.plans, row, path)
    _descend(
        tables,
        path,
        proposal_of(search.proposals, walker),
        search.scratch.end_of[walker],
        descent.descends,
        mix(descent.key, walker),
    )
    if team.leader():
        search.plans.score[row] = NEVER
    team.sync()
    save_if_better(tables.net, path, search.plans, row, descent.iteration)


@device
def _descend(tables: SearchTables, path: Trajectory, proposal: Proposal, is_due: Any, descends: int, key: int) -> None:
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
                    gained |= _two_opt(tables.net, path, side, side * tables.net.customers + customer)
        gained = team.anyone(gained)
        for move in range(_FIRST_EXCHANGE + partners if descends else 0):
            begin(proposal)
            if team.leader():
                _take_out(tables, path, proposal, customer, move)
            if recreate(tables, path, proposal, -1, False, mix(key, looks * 16 + move)):
                commit_routes(tables.net, path, proposal)
                commit_hubs(tables.net, path, proposal)
                gained = True
        for rank in team.lanes(1 + partners if gained else 1):
            is_due[tables.near[customer, rank]] = 1 if gained else 0
        team.sync()
        idle = 0 if gained else idle


@device
def _take_out(tables: SearchTables, path: Trajectory, proposal: Proposal, customer: int, move: int) -> None:
    """Each returns to its cheapest place at any near hub, so two that block each other are exchanged."""
    net = tables.net
    proposal.tally[SIDE], proposal.tally[HEEDS_FLOWS] = BOTH, 1 if net.has_flows else 0
    offer_near_hubs(tables, path, proposal, customer)
    first_stop = 0 if owns(net, 0, customer) else net.customers
    stop = first_stop + customer
    route, following = path.node[stop, ROUTE], path.node[stop, AFTER]
    count = 1
    if move == _RELOCATE_TWO:
        count = 2 if is_stop(net, following) else 0
    elif move == _DISSOLVE_ROUTE:
        count = 0 if is_stop(net, path.node[stop, BEFORE]) else min(path.route[route, SIZE], MOST_REMOVED)
    elif move >= _FIRST_EXCHANGE:
        following = first_stop + tables.near[customer, 1 + move - _FIRST_EXCHANGE]
        count = 0 if path.node[following, ROUTE] == route and path.node[following, HUB] < net.hubs else 2
    for _ in range(count):
        take_out(tables, path, proposal, stop - first_stop, ANY)
        stop, following = following, path.node[following, AFTER]


@device
def _two_opt(net: Network, path: Trajectory, side: int, first: int) -> bool:
    """Makes the best reversal of a stretch that begins with the stop `first`, if any gains."""
    route = path.node[first, ROUTE]
    if path.route[route, IS_STALE]:
        sum_up_route(net, path, route, False)
    best, best_last = 0, first
    last = path.node[first, AFTER]
    while is_stop(net, last):
        change = two_opt_cost(net, path, side, first, last)
        if change < best:
            best, best_last = change, last
        last = path.node[last, AFTER]
    if best < 0:
        splice(path, path.node[first, BEFORE], first, best_last, path.node[best_last, AFTER], REVERSED)
        sum_up_route(net, path, route, True)
    return best < 0
