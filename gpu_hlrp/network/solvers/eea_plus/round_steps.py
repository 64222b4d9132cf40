"""A round: many proposals are priced against one plan side by side, and all winners that do not meet are applied.

An accepted proposal claims the legs that it changes and the routes whose load it raises, by atomic minima, and wins
if it holds them all. So the outcome depends neither on the order of the threads nor on their number. Under rules it
claims every route that it changes, and the fleet of a hub from which it takes a vehicle.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import device, solo_kernel, team_kernel
from ....backends.rng import below, mix
from ...kernels.routes.commit import commit_hubs, commit_routes
from ...kernels.routes.plans import Plans, save, save_if_better
from ...kernels.routes.proposal import (
    ADDED_LOAD,
    CHANGE,
    CLAIM,
    CUSTOMER,
    DESTINATION,
    EDITS,
    HOME,
    MOVERS,
    NUMBER,
    REMOVED,
    SLOT,
    SLOTS,
    STATE,
    TAIL,
    TRIPS,
    UNCHANGED,
    Proposal,
    proposal_of,
)
from ...kernels.routes.step import allowance_at, propose_ruin, side_for
from ...kernels.routes.stretches import OURS, commit_stretches, propose_stretches
from ...kernels.routes.summary import IS_CHANGED, POST, SIZE, VEHICLE
from ...kernels.routes.trajectory import (
    BROKEN,
    BY_FLEET,
    HEAT,
    HUB_PRICE,
    IS_SQUEEZED,
    OPEN,
    ROUTE_PRICE,
    ROUTES,
    USUAL_HUB_PRICE,
    USUAL_ROUTE_PRICE,
    VIOLATION,
    Trajectory,
    broken_routes,
    one_of,
    sum_up_stale_routes,
)
from ...kernels.routes.unpacking import unpack
from ...kernels.routes.vehicles import DEAREST_ROUTE_PRICE, PAR, PER_HUB
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network, has_rules, is_feasible, needs, overload
from .prices import adapted, adapted_route_price, calibrate, kinds_of_limit

MOST_PROPOSALS = 1 << 16
_MERIT_BITS = 10
_SEED_SPREAD = 48
_ROUTES_PER_OVERLOAD = 32  # what the price aims at, outside a squeeze; for hubs, early on, a customer too many


class Arena(NamedTuple):
    """One plan on each island. A team prices a run of proposals, and keeps those accepted in its first rows."""

    paths: Trajectory
    proposals: Proposal  # [island and proposal]
    accepted: np.ndarray  # int32 [island, team]
    claims: np.ndarray  # int64 [island, node or route or hub and side]
    plans: Plans  # the best of each island, and last a draft
    priced: np.ndarray  # int64 [island and team]: proposals

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, width: int, teams: int) -> "Arena":
        paths = Trajectory.blank(xp, net, islands)
        claims = xp.zeros((islands, paths.node.shape[1] + paths.route.shape[1] + 2 * net.hubs), np.int64)
        accepted = xp.zeros((islands, teams), np.int32)
        proposals, plans = Proposal.blank(xp, net, islands * width), Plans.blank(xp, net, islands + 1)
        return cls(paths, proposals, accepted, claims, plans, xp.zeros(islands * teams, np.int64))


class Round(NamedTuple):
    key: int
    number: int
    level: int  # of the temperature
    moves_stretches: int  # 1 where all its proposals do, and 0 where they all ruin and recreate


class Review(NamedTuple):
    number: int  # of the last round
    begins_squeeze: int
    is_last_squeeze: int  # which never ends
    is_early: int  # a hub's overload must go while the plan is still warm, since it may have far to go
    may_save: int


@device
def _width(arena: Arena) -> int:
    return len(arena.proposals.tally) // len(arena.accepted)


@device
def _first_row(arena: Arena, island: int, share: int) -> int:
    return island * _width(arena) + share * _width(arena) // arena.accepted.shape[1]


@team_kernel
def propose(item: int, tables: SearchTables, arena: Arena, round_: Round) -> None:
    island, share = item // arena.accepted.shape[1], item % arena.accepted.shape[1]
    path, first, served = one_of(arena.paths, island), _first_row(arena, island, share), len(tables.served)
    accepted = 0
    for number in range(first, _first_row(arena, island, share + 1)):
        key, own = mix(mix(round_.key, round_.number), number), number - island * _width(arena)
        # Each proposal has its own part of the map, which drifts. Few then meet, and a thread's part stays cached.
        seed = tables.served[
            (own * served // _width(arena) + round_.number // 2 + below(key, 9, _SEED_SPREAD)) % served
        ]
        proposal = proposal_of(arena.proposals, first + accepted)
        if round_.moves_stretches:
            allowance = allowance_at(tables, path, round_.level, seed, key)
            is_accepted = propose_stretches(
                tables, path, proposal, side_for(tables.net, seed, key), seed, allowance, mix(key, 1)
            )
        else:
            is_accepted = propose_ruin(tables, path, proposal, seed, round_.level, key)
        if is_accepted:
            claim = _claim_for(path, proposal, round_.number, own)
            if team.leader():
                proposal.tally[CLAIM] = claim
            _visit_claims(tables.net, path, proposal, arena.claims[island], claim, round_.moves_stretches, True)
            accepted += 1
    if team.leader():
        arena.accepted[island, share] = accepted
        arena.priced[item] += _first_row(arena, island, share + 1) - first


@device
def _claim_for(path: Trajectory, proposal: Proposal, round_number: int, own: int) -> int:
    """A later round's are lower, so claims need no clearing. Within a round, the greater gain wins."""
    middle = 1 << _MERIT_BITS - 1
    merit = max(0, min(middle + proposal.tally[CHANGE] // (1 + path.totals[HEAT] // 32), 2 * middle - 1))
    return ((-round_number << _MERIT_BITS) + merit) * MOST_PROPOSALS + own


@device
def _visit_claims(
    net: Network, path: Trajectory, proposal: Proposal, claims: Any, claim: int, moves_stretches: int, is_staking: bool
) -> bool:
    """Stakes this lane's share of a proposal's claims, or says whether it still holds them."""
    holds = True
    for number in team.lanes(2 if moves_stretches else 0):
        holds &= _visit(claims, len(path.node) + proposal.tally[OURS + number], claim, is_staking)
    for side in range(0 if moves_stretches else 2):
        for edit in team.lanes(proposal.tally[EDITS + side]):
            if proposal.edit[side, edit, STATE] != UNCHANGED:
                holds &= _visit(claims, proposal.edit[side, edit, TAIL], claim, is_staking)
        for trip in team.lanes(proposal.tally[TRIPS + side]):
            fields = proposal.trip[side, trip]
            if proposal.summary[side, trip, IS_CHANGED] if has_rules(net) else fields[ADDED_LOAD] > 0:
                holds &= _visit(claims, len(path.node) + fields[NUMBER], claim, is_staking)
            if has_rules(net) and _takes_a_scarce_vehicle(net, proposal, side, trip):
                fleet = len(path.node) + len(path.route) + 2 * proposal.hub[fields[SLOT]] + side
                holds &= _visit(claims, fleet, claim, is_staking)
    return holds


@device
def _takes_a_scarce_vehicle(net: Network, proposal: Proposal, side: int, trip: int) -> bool:
    summary, hub = proposal.summary[side, trip], proposal.hub[proposal.trip[side, trip, SLOT]]
    is_limited = net.rules.vehicle[summary[VEHICLE], PER_HUB] < net.customers
    return is_limited and summary[SIZE] > 0 and summary[POST] != 1 + hub * len(net.rules.vehicle) + summary[VEHICLE]


@device
def _visit(claims: Any, place: int, claim: int, is_staking: bool) -> bool:
    if is_staking:
        team.lower_atomically(claims, place, claim)
    return is_staking or claims[place] == claim


@team_kernel
def apply(item: int, tables: SearchTables, arena: Arena, round_: Round) -> None:
    """Each team applies its own winners. Those that move customers between hubs are left to one more for each island.

    It takes them in a fixed order, since a hub's room, and the flow between two who both move, add up across winners.
    """
    net, teams = tables.net, arena.accepted.shape[1]
    island, own = item // (teams + 1), item % (teams + 1)
    path, takes_movers = one_of(arena.paths, island), own == teams
    if takes_movers and (round_.moves_stretches or path.totals[OPEN] == 1):
        return
    share = _next_with_movers(arena, island, 0) if takes_movers else own
    while share < teams:
        first = _first_row(arena, island, share)
        for row in range(first, first + arena.accepted[island, share]):
            proposal = proposal_of(arena.proposals, row)
            if takes_movers != (not round_.moves_stretches and proposal.tally[MOVERS] > 0):
                continue
            holds = _visit_claims(
                net, path, proposal, arena.claims[island], proposal.tally[CLAIM], round_.moves_stretches, False
            )
            if team.anyone(not holds) or (takes_movers and not _hubs_have_room(net, path, proposal)):
                continue
            if not round_.moves_stretches:
                commit_routes(net, path, proposal)
                commit_hubs(net, path, proposal)
            elif team.leader():
                commit_stretches(net, path, proposal)
        share = _next_with_movers(arena, island, share + 1) if takes_movers else teams


@device
def _next_with_movers(arena: Arena, island: int, first: int) -> int:
    """The first team from `first` on that has accepted a change of hubs, or the number of teams."""
    teams = arena.accepted.shape[1]
    for start in range(first, teams, team.width()):
        share, movers = start + team.lane(), 0
        for number in range(arena.accepted[island, share] if share < teams else 0):
            movers += arena.proposals.tally[_first_row(arena, island, share) + number, MOVERS]
        lane = team.first(movers > 0)
        if lane >= 0:
            return start + lane
    return teams


@device
def _hubs_have_room(net: Network, path: Trajectory, proposal: Proposal) -> bool:
    """Whether, after the winners before it, a proposal overloads no hub by more than it has paid for."""
    fits = True
    for slot in team.lanes(proposal.tally[SLOTS]):
        pickup_room, delivery_room = path.hub_room[0, proposal.hub[slot]], path.hub_room[1, proposal.hub[slot]]
        allowed = max(
            overload(net, pickup_room, delivery_room), overload(net, proposal.room[0, slot], proposal.room[1, slot])
        )
        for number in range(proposal.tally[REMOVED]):
            removal = proposal.removal[number]
            pickup, delivery = needs(net, removal[CUSTOMER])
            sign = (1 if removal[DESTINATION] == slot else 0) - (1 if removal[HOME] == slot else 0)
            pickup_room, delivery_room = pickup_room - sign * pickup, delivery_room - sign * delivery
        fits &= overload(net, pickup_room, delivery_room) <= allowed
    return not team.anyone(not fits)


@solo_kernel
def sum_up(item: int, tables: SearchTables, arena: Arena, threads: int) -> None:
    """Before a round that moves stretches. So many threads share each island's routes."""
    sum_up_stale_routes(tables.net, one_of(arena.paths, item // threads), item % threads, threads)


@team_kernel
def review(island: int, tables: SearchTables, arena: Arena, step: Review) -> None:
    """Saves a better plan, and adapts the prices of overload.

    Somewhere in a large plan something is nearly always overloaded. So now and then a squeeze raises the prices until
    nothing is, as it does while there is no feasible plan at all.
    """
    net, path = tables.net, one_of(arena.paths, island)
    totals = path.totals
    is_sound = broken_routes(path) == 0 and totals[VIOLATION] == 0
    if team.anyone(step.may_save == 1 or (is_sound and totals[IS_SQUEEZED] > step.is_last_squeeze)):
        save_if_better(net, path, arena.plans, island, step.number)
    team.sync()
    if not team.leader():
        return
    is_due = totals[IS_SQUEEZED] or step.begins_squeeze or not is_feasible(arena.plans.score[island])
    totals[IS_SQUEEZED] = 1 if step.is_last_squeeze or (is_due and not is_sound) else 0
    if totals[IS_SQUEEZED]:
        for kind in range(kinds_of_limit(net)):
            if totals[BROKEN + kind]:
                totals[ROUTE_PRICE + kind] = min(totals[ROUTE_PRICE + kind] * 5 // 4, DEAREST_ROUTE_PRICE)
        if totals[VIOLATION]:
            totals[HUB_PRICE] = min(totals[HUB_PRICE] + 1 + totals[HUB_PRICE] // 4, net.overload_rate)
        return
    for kind in range(kinds_of_limit(net)):
        # A route too many is not mended by small steps, so a fleet is soon held to its size.
        tolerated = 0 if kind == BY_FLEET else totals[ROUTES] + totals[ROUTES + 1]
        is_broken = totals[BROKEN + kind] * _ROUTES_PER_OVERLOAD > tolerated
        price = adapted_route_price(net, totals[USUAL_ROUTE_PRICE + kind], is_broken, 32)
        totals[ROUTE_PRICE + kind] = totals[USUAL_ROUTE_PRICE + kind] = price
    is_violated = totals[VIOLATION] > tables.mean_need * totals[OPEN] * step.is_early
    totals[USUAL_HUB_PRICE] = adapted(totals[USUAL_HUB_PRICE], is_violated, 32, net.overload_rate)
    totals[HUB_PRICE] = totals[USUAL_HUB_PRICE]


@team_kernel
def load(island: int, tables: SearchTables, arena: Arena, number: int) -> None:
    """The island goes on from the draft. After a round, it keeps its heat and its prices."""
    path = one_of(arena.paths, island)
    heat, hub_price = path.totals[HEAT], path.totals[USUAL_HUB_PRICE]
    unpack(tables, arena.plans, len(arena.accepted), path)
    calibrate(tables, path, False)
    if team.leader():
        if number:
            path.totals[HEAT], path.totals[HUB_PRICE] = heat, hub_price
        path.totals[USUAL_HUB_PRICE] = path.totals[HUB_PRICE]
        for kind in range(kinds_of_limit(tables.net)):
            price = path.totals[USUAL_ROUTE_PRICE + kind] if number else 2 * PAR
            path.totals[ROUTE_PRICE + kind] = path.totals[USUAL_ROUTE_PRICE + kind] = price
    team.sync()
    save_if_better(tables.net, path, arena.plans, island, number)


@team_kernel
def draft(_item: int, tables: SearchTables, arena: Arena, island: int) -> None:
    """An island's plan as it is now."""
    save(tables.net, one_of(arena.paths, island), arena.plans, len(arena.accepted))
