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
from .summary import IS_STALE, SIZE
from .trajectory import AFTER, BEFORE, HUB, ROUTE, Trajectory, is_stop, one_of, sum_up_route
from .unpacking import unpack

NO_PLAN = -1
_RELOCATE, _RELOCATE_TWO, _DISSOLVE_ROUTE, _FIRST_EXCHANGE = range(4)
_PARTNERS = 8  # the nearest customers, with whom an exchange is tried
# What a walker remembers between launches.
_PLACE, _IDLE, _LOOKS = range(3)


class LocalSearch(NamedTuple):
    plans: Plans
    row: np.ndarray  # int32 [job]: the plan to work on, or NO_PLAN
    paths: Trajectory  # [walker], as are the rest
    proposals: Proposal
    scratch: Scratch
    cursor: np.ndarray  # int64 [walker, entry]
    priced: np.ndarray  # int64 [walker]: plans and proposals

    @classmethod
    def blank(cls, xp: Any, net: Network, rows: int, jobs: int, walkers: int) -> "LocalSearch":
        return cls(
            plans=Plans.blank(xp, net, rows),
            row=xp.zeros(jobs, np.int32),
            paths=Trajectory.blank(xp, net, walkers),
            proposals=Proposal.blank(xp, net, walkers),
            scratch=Scratch.blank(xp, net, walkers),
            cursor=xp.zeros((walkers, 8), np.int64),
            priced=xp.zeros(walkers, np.int64),
        )


class Descent(NamedTuple):
    """A launch makes some of the looks at a customer's moves, and the next goes on from there."""

    iteration: int
    key: int
    descends: int  # 0 where routes only get 2-opt
    first_job: int
    looks_done: int
    looks_due: int  # by the end of this launch
    most_looks: int


@team_kernel
def improve(walker: int, tables: SearchTables, search: LocalSearch, descent: Descent) -> None:
    """Splits a drafted plan into routes, improves it and prices it."""
    row, key = search.row[descent.first_job + walker], mix(descent.key, descent.first_job + walker)
    path, cursor, is_due = one_of(search.paths, walker), search.cursor[walker], search.scratch.end_of[walker]
    count = len(tables.served)
    if row == NO_PLAN or team.anyone(descent.looks_done > 0 and cursor[_IDLE] == count):
        return
    if descent.looks_done == 0:
        split_tours(tables.net, search.plans, row, search.scratch, walker)
        unpack(tables, search.plans, row, path)
        team.fill(is_due, 1)
        if team.leader():
            cursor[_PLACE], cursor[_IDLE], cursor[_LOOKS] = below(key, 0, count), 0, 0
            search.plans.score[row] = NEVER
        team.sync()
    proposals = _descend(tables, path, proposal_of(search.proposals, walker), is_due, cursor, descent, key)
    if team.leader():
        search.priced[walker] += proposals + (1 if descent.looks_done == 0 else 0)
    if cursor[_IDLE] == count or cursor[_LOOKS] == descent.most_looks:
        save_if_better(tables.net, path, search.plans, row, descent.iteration)


@device
def _descend(
    tables: SearchTables, path: Trajectory, proposal: Proposal, is_due: Any, cursor: Any, descent: Descent, key: int
) -> int:
    """Goes round the customers until none is due, and returns how many proposals it priced.

    A gain makes those around it due again.
    """
    proposals = 0
    count = len(tables.served)
    partners = min(_PARTNERS, tables.near.shape[1] - 1)
    place, idle, looks = cursor[_PLACE], cursor[_IDLE], cursor[_LOOKS]
    while idle < count and looks < descent.looks_due:
        place = (place + 1) % count
        idle = idle + 1
        customer = tables.served[place]
        if not team.anyone(is_due[customer] == 1):
            continue
        looks = looks + 1
        gained = False
        for side in range(2):
            if tables.net.visited[side, customer]:
                proposals += 1
                if team.leader():
                    gained |= _two_opt(tables.net, path, side, side * tables.net.customers + customer)
        gained = team.anyone(gained)
        for move in range(_FIRST_EXCHANGE + partners if descent.descends else 0):
            following, removed = _removal(tables, path, customer, move)
            if removed == 0:
                continue
            proposals += 1
            begin(proposal)
            if team.leader():
                _take_out(tables, path, proposal, customer, following, removed)
            if recreate(tables, path, proposal, -1, False, move == _RELOCATE, mix(key, looks * 16 + move)):
                commit_routes(tables.net, path, proposal)
                commit_hubs(tables.net, path, proposal)
                gained = True
        for rank in team.lanes(1 + partners if gained else 1):
            is_due[tables.near[customer, rank]] = 1 if gained else 0
        team.sync()
        idle = 0 if gained else idle
    team.sync()
    if team.leader():
        cursor[_PLACE], cursor[_IDLE], cursor[_LOOKS] = place, idle, looks
    team.sync()
    return proposals


@device
def _removal(tables: SearchTables, path: Trajectory, customer: int, move: int) -> tuple[int, int]:
    """The stop that a move takes out second, and how many it takes: none, where it does not apply."""
    net = tables.net
    first_stop = 0 if owns(net, 0, customer) else net.customers
    stop = path.node[first_stop + customer]
    following = stop[AFTER]
    if move == _RELOCATE:
        return following, 1
    if move == _RELOCATE_TWO:
        return following, 2 if is_stop(net, following) else 0
    if move == _DISSOLVE_ROUTE:
        return following, 0 if is_stop(net, stop[BEFORE]) else min(path.route[stop[ROUTE], SIZE], MOST_REMOVED)
    partner = first_stop + tables.near[customer, 1 + move - _FIRST_EXCHANGE]
    return partner, 0 if path.node[partner, ROUTE] == stop[ROUTE] and path.node[partner, HUB] < net.hubs else 2


@device
def _take_out(
    tables: SearchTables, path: Trajectory, proposal: Proposal, customer: int, following: int, count: int
) -> None:
    """Each returns to its cheapest place at any near hub, so two that block each other are exchanged."""
    net = tables.net
    proposal.tally[SIDE], proposal.tally[HEEDS_FLOWS] = BOTH, 1 if net.has_flows else 0
    offer_near_hubs(tables, path, proposal, customer)
    first_stop = 0 if owns(net, 0, customer) else net.customers
    stop = first_stop + customer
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
