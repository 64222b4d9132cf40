"""Local search on routes and allocation: first improvement, until no move gains."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ....backends.records import Ints, Record, Table, layout_of, sized
from ....backends.rng import below, mix
from ..search_tables import SearchTables
from ..tables import Network
from .booking import sum_up_route
from .combination import owns
from .commit import commit_hubs, commit_routes
from .linked_plan import LinkedPlan, is_stop, linked_plans
from .moves import TWO_OPT, Move, commit_move
from .plans import Plans, save_if_better
from .proposal import ANY, BOTH, MOST_REMOVED, Proposal, begin, proposals
from .recreate import recreate
from .removal import take_out
from .ruin import offer_near_hubs
from .split import Split, split_tours, splits
from .stretches import two_opt_change
from .unpacking import unpack

NO_PLAN = -1
_RELOCATE, _RELOCATE_TWO, _DISSOLVE_ROUTE, _FIRST_EXCHANGE = range(4)
_PARTNERS = 8  # the nearest customers, with whom an exchange is tried


class Cursor(Record):
    """What a walker remembers between launches."""

    place: int
    idle: int  # customers since the last gain
    looks: int
    is_due: Ints  # [customer]


class LocalSearch(NamedTuple):
    plans: Plans
    row: np.ndarray  # int32 [job]: the plan to work on, or NO_PLAN
    linked: Table[LinkedPlan]  # [walker], as are the rest
    proposals: Table[Proposal]
    splits: Table[Split]
    cursors: Table[Cursor]
    priced: np.ndarray  # int64 [walker]: plans and proposals

    @classmethod
    def blank(cls, xp: Any, net: Network, rows: int, jobs: int, walkers: int) -> "LocalSearch":
        return cls(
            plans=Plans.blank(xp, net, rows),
            row=xp.zeros(jobs, np.int32),
            linked=linked_plans(xp, net, walkers),
            proposals=proposals(xp, net, walkers),
            splits=splits(xp, net, walkers),
            cursors=Table.blank(xp, layout_of(Cursor, is_due=sized(bool, net.customers)), walkers),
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
    plan, cursor = search.linked[walker], search.cursors[walker]
    count = len(tables.served)
    if row == NO_PLAN or team.anyone(descent.looks_done > 0 and cursor.idle == count):
        return
    if descent.looks_done == 0:
        split_tours(tables.net, search.plans, row, search.splits[walker])
        unpack(tables, search.plans, row, plan)
        team.fill(cursor.is_due, True)
        if team.leader():
            cursor.place, cursor.idle, cursor.looks = below(key, 0, count), 0, 0
            search.plans.score[row] = NEVER
        team.sync()
    priced = _descend(tables, plan, search.proposals[walker], cursor, descent, key)
    if team.leader():
        search.priced[walker] += priced + (1 if descent.looks_done == 0 else 0)
    if cursor.idle == count or cursor.looks == descent.most_looks:
        save_if_better(tables.net, plan, search.plans, row, descent.iteration)


@device
def _descend(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, cursor: Cursor, descent: Descent, key: int
) -> int:
    """Goes round the customers until none is due, and returns how many proposals it priced.

    A gain makes those around it due again.
    """
    priced = 0
    count = len(tables.served)
    partners = min(_PARTNERS, tables.near.shape[1] - 1)
    place, idle, looks = cursor.place, cursor.idle, cursor.looks
    while idle < count and looks < descent.looks_due:
        place = (place + 1) % count
        idle = idle + 1
        customer = tables.served[place]
        if not team.anyone(cursor.is_due[customer]):
            continue
        looks = looks + 1
        gained = False
        for side in range(2):
            if tables.net.visited[side, customer]:
                priced += 1
                if team.leader():
                    gained |= _two_opt(tables.net, plan, side, side * tables.net.customers + customer)
        team.sync()  # all lanes go on to read the links that the leader may have changed
        gained = team.anyone(gained)
        for move in range(_FIRST_EXCHANGE + partners if descent.descends else 0):
            following, removed = _removal(tables, plan, customer, move)
            if removed == 0:
                continue
            priced += 1
            begin(proposal)
            if team.leader():
                _take_out(tables, plan, proposal, customer, following, removed)
            if recreate(tables, plan, proposal, -1, False, move == _RELOCATE, mix(key, looks * 16 + move)):
                commit_routes(tables.net, plan, proposal)
                commit_hubs(tables.net, plan, proposal)
                gained = True
        for rank in team.lanes(1 + partners if gained else 1):
            cursor.is_due[tables.near[customer, rank]] = gained
        team.sync()
        idle = 0 if gained else idle
    team.sync()
    if team.leader():
        cursor.place, cursor.idle, cursor.looks = place, idle, looks
    team.sync()
    return priced


@device
def _removal(tables: SearchTables, plan: LinkedPlan, customer: int, move: int) -> tuple[int, int]:
    """The stop that a move takes out second, and how many it takes: none, where it does not apply."""
    net = tables.net
    first_stop = 0 if owns(net, 0, customer) else net.customers
    stop = plan.nodes[first_stop + customer]
    following = stop.after
    if move == _RELOCATE:
        return following, 1
    if move == _RELOCATE_TWO:
        return following, 2 if is_stop(net, following) else 0
    if move == _DISSOLVE_ROUTE:
        return following, 0 if is_stop(net, stop.before) else min(plan.routes[stop.route].segment.size, MOST_REMOVED)
    partner = first_stop + tables.near[customer, 1 + move - _FIRST_EXCHANGE]
    return partner, 0 if plan.nodes[partner].route == stop.route and plan.nodes[partner].hub < net.hubs else 2


@device
def _take_out(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, customer: int, following: int, count: int
) -> None:
    """Each returns to its cheapest place at any near hub, so two that block each other are exchanged."""
    net = tables.net
    proposal.side, proposal.heeds_flows = BOTH, 1 if net.has_flows else 0
    offer_near_hubs(tables, plan, proposal, customer)
    first_stop = 0 if owns(net, 0, customer) else net.customers
    stop = first_stop + customer
    for _ in range(count):
        take_out(tables, plan, proposal, stop - first_stop, ANY)
        stop, following = following, plan.nodes[following].after


@device
def _two_opt(net: Network, plan: LinkedPlan, side: int, first: int) -> bool:
    """Makes the best reversal of a stretch that begins with the stop `first`, if any gains."""
    route = plan.nodes[first].route
    if plan.routes[route].is_stale:
        sum_up_route(net, plan, route)
    best, best_last = 0, first
    last = plan.nodes[first].after
    while is_stop(net, last):
        change = two_opt_change(net, plan, side, first, last)
        if change < best:
            best, best_last = change, last
        last = plan.nodes[last].after
    if best < 0:
        cut = plan.nodes[first].before
        commit_move(net, plan, Move(TWO_OPT, cut, cut, first, best_last))
    return best < 0
