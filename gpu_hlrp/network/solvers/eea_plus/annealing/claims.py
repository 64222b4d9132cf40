"""Decides which of a round's accepted proposals are applied.

Each claims the legs that it changes and the routes in which it needs room, by atomic minima, and wins if it holds them
all. So the outcome depends neither on the order of the threads nor on their number. Where a network changes whole
routes, it claims every route that it changes, and the fleet of a hub from which it takes a vehicle.
"""

from typing import Any

import numpy as np

from .....backends import team
from .....backends.kernel import device
from .....backends.records import Ints, Record, Table, layout_of, sized
from .....backends.rng import below
from ....kernels.fleet import is_shared
from ....kernels.routes.linked_plan import LinkedPlan, changes_whole_routes
from ....kernels.routes.proposal import UNCHANGED, Proposal, RouteCopy, is_dropped
from ....kernels.routes.segments import Segment
from ....kernels.tables import Network, needs, overload

MOST_PROPOSALS = 1 << 16
EXCHANGES = 8  # in a round of those, for each proposal of another
_SIDE_BY_SIDE = 8  # like changes, which a route's range and shift must have room for
_GAINS, _LOTS = 64, 64  # how many of each are told apart


class Claims(Record):
    legs: Ints  # [node that it leaves]
    routes: Ints
    fleets: Ints  # [side, hub or all hubs]


def blank_claims(xp: Any, net: Network, plans: Table[LinkedPlan]) -> Table[Claims]:
    legs, routes = (sized(np.int64, *plans.layout.named[name].shape) for name in ("nodes", "routes"))
    return Table.blank(
        xp, layout_of(Claims, legs=legs, routes=routes, fleets=sized(np.int64, 2, net.hubs + 1)), len(plans)
    )


@device
def claim_for(round_number: int, own: int, clear_gains: int, key: int) -> int:
    """A later round's are lower, so claims need no clearing.

    Within a round, a clearly greater gain wins, and otherwise lots decide. If any greater gain won, a plan with few
    routes would be far colder than its schedule.
    """
    gain = max(0, min(clear_gains, _GAINS - 1))
    return (below(key, 10, _LOTS) - (gain + round_number * _GAINS) * _LOTS) * MOST_PROPOSALS * EXCHANGES + own


@device
def visit_claims(
    net: Network, plan: LinkedPlan, proposal: Proposal, claims: Claims, claim: int, moves_stretches: int, stakes: bool
) -> bool:
    """Stakes this lane's share of a proposal's claims, or says whether it still holds them."""
    holds = True
    if moves_stretches:
        for number in team.lanes(2):
            holds &= visit(claims.routes, proposal.moved_routes[number], claim, stakes)
        return holds
    for side in range(2):
        for number in team.lanes(proposal.edit_count[side]):
            if proposal.edits[side, number].state != UNCHANGED:
                holds &= visit(claims.legs, proposal.edits[side, number].tail, claim, stakes)
        for number in team.lanes(0 if net.unserved_cost is None else proposal.removal_count):
            if is_dropped(net, proposal.removals[number]):
                holds &= visit(claims.legs, side * net.customers + proposal.removals[number].customer, claim, stakes)
        for number in team.lanes(proposal.route_count[side]):
            copy = proposal.routes[side, number]
            if (
                copy.is_changed
                if changes_whole_routes(net)
                else needs_room(net, copy.original, copy.segment - copy.original)
            ):
                holds &= visit(claims.routes, berth_of(plan, copy.number, claim), claim, stakes)
            if net.fleet is not None and _takes_a_vehicle(copy):
                hub = proposal.hub[copy.slot]
                if is_shared(net) and net.fleet.in_all[copy.vehicle] < net.customers:
                    holds &= visit(claims.fleets[side], net.hubs, claim, stakes)
                elif net.fleet.per_hub[hub, copy.vehicle] < net.customers:
                    holds &= visit(claims.fleets[side], hub, claim, stakes)
    return holds


@device
def needs_room(net: Network, route: Segment, change: Segment) -> bool:
    """Most changes lengthen a route. That counts only near its limit, or a long route would have few winners."""
    needs_it = False
    for rule, own, rise in zip(net.sum_rules, route.sums, change.sums, strict=True):
        needs_it |= rise > 0 and (not rule.counts_legs or rule.excess(0, own + _SIDE_BY_SIDE * rise) > 0)
    return needs_it


@device
def berth_of(plan: LinkedPlan, route: int, claim: int) -> int:
    """What stands for a route among the claims. Under a soft capacity it has several, of which a claim takes one."""
    return (route * plan.berths + claim % plan.berths) % len(plan.routes) if plan.berths > 1 else route


@device
def _takes_a_vehicle(copy: RouteCopy) -> bool:
    return copy.has_vehicle != 0 and (copy.original.size == 0 or copy.vehicle != copy.original_vehicle)


@device
def visit(claims: Ints, place: int, claim: int, stakes: bool) -> bool:
    if stakes:
        team.lower_atomically(claims, place, claim)
    return stakes or claims[place] == claim


@device
def hubs_have_room(net: Network, plan: LinkedPlan, proposal: Proposal) -> bool:
    """Whether, after the winners before it, a proposal overloads no hub by more than it has paid for."""
    fits = True
    for slot in team.lanes(proposal.slot_count):
        pickup_room, delivery_room = plan.hub_room[0, proposal.hub[slot]], plan.hub_room[1, proposal.hub[slot]]
        paid_for = overload(net, proposal.room[0, slot], proposal.room[1, slot])
        allowed = max(overload(net, pickup_room, delivery_room), paid_for)
        for removal in proposal.removals[: proposal.removal_count]:
            pickup, delivery = needs(net, removal.customer)
            sign = (1 if removal.destination == slot else 0) - (1 if removal.home == slot else 0)
            pickup_room, delivery_room = pickup_room - sign * pickup, delivery_room - sign * delivery
        fits &= overload(net, pickup_room, delivery_room) <= allowed
    return not team.anyone(not fits)
