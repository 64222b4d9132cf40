"""Whole plans at rest: an allocation and a giant tour for each side."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import mix
from ..rules.protocol import WHOLE
from ..tables import OUT, Network, fitness, flow_at, has_rules, has_trips, most_violation, partners_of
from .linked_plan import LinkedPlan, broken_routes, is_stop, ring_of, vehicle_of
from .pricing import rule_count
from .reloads import DIRECT

# An entry of a tour is a customer. One that begins a route is marked as FIRST, and also holds the route's type.
TYPE_SHIFT = 20
STOP = (1 << TYPE_SHIFT) - 1
FIRST = 1 << 30
RELOADS = 1 << 29  # marks one that begins a further trip


class Plans(NamedTuple):
    score: np.ndarray  # int64 [row]; NEVER where there is no plan yet
    iteration: np.ndarray  # int64 [row]: in which it was found
    running_cost: np.ndarray  # int64 [row]: all but the hubs' fixed costs
    is_open: np.ndarray  # bool [row, hub]
    hub_of: np.ndarray  # uint16 [row, customer]; the number of hubs stands for none
    length: np.ndarray  # int32 [row, side]: of the tour, which lacks those left out, and any yet to be drafted
    tour: np.ndarray  # int32 [row, side, place]

    @classmethod
    def blank(cls, xp: Any, net: Network, rows: int) -> "Plans":
        return cls(
            score=xp.full(rows, NEVER, np.int64),
            iteration=xp.zeros(rows, np.int64),
            running_cost=xp.zeros(rows, np.int64),
            is_open=xp.zeros((rows, net.hubs), bool),
            hub_of=xp.full((rows, net.customers), net.hubs, np.uint16),
            length=xp.zeros((rows, 2), np.int32),
            tour=xp.zeros((rows, 2, net.customers), np.int32),
        )


@device
def type_in(entry: Any) -> Any:
    return (entry & RELOADS - 1) >> TYPE_SHIFT


@device
def mark_after(pending: int, entry: int) -> int:
    """For the next stop that is kept of a tour, if this mark is still owed to it and that entry comes."""
    return entry & ~STOP if entry & FIRST else pending or entry & RELOADS


@device
def length_of(net: Network, plans: Plans, row: int, side: int) -> int:
    """Of a whole plan's tour."""
    return net.stops[side] if net.unserved_cost is None else plans.length[row, side]


@device
def fingerprint(is_open: Any) -> int:
    """Of a hub set; never 0."""
    result = 1
    for hub in range(len(is_open)):
        if is_open[hub]:
            result = mix(result, hub)
    return result | 1


@device
def copy_plan(plans: Plans, source: int, target: int) -> None:
    team.sync()
    team.copy(plans.is_open[source], plans.is_open[target])
    team.copy(plans.hub_of[source], plans.hub_of[target])
    team.copy(plans.length[source], plans.length[target])
    for side in range(2):
        team.copy(plans.tour[source, side], plans.tour[target, side])
    if team.leader():
        plans.score[target] = plans.score[source]
        plans.iteration[target] = plans.iteration[source]
        plans.running_cost[target] = plans.running_cost[source]
    team.sync()


@device
def legs_apart(net: Network, plans: Plans, row: int, other: int, follows: Any) -> int:
    """How many legs between stops of the other plan's busier side this one lacks. For the whole team."""
    side = 0 if net.stops[0] > net.stops[1] else 1
    missing = 0
    ours, theirs = plans.tour[row, side], plans.tour[other, side]
    if net.unserved_cost is not None:
        team.fill(follows, FIRST)
        team.sync()
    for place in team.lanes(length_of(net, plans, row, side)):
        follows[ours[place] & STOP] = FIRST if ours[place] & FIRST else ours[place - 1] & STOP
    team.sync()
    for place in team.lanes(length_of(net, plans, other, side)):
        if not theirs[place] & FIRST:
            stop = theirs[place] & STOP
            previous = theirs[place - 1] & STOP
            missing += 0 if follows[stop] == previous or follows[previous] == stop else 1
    return team.total(missing)


@device
def _is_worth_keeping(net: Network, plan: LinkedPlan, hub: int) -> bool:
    return net.open_count > 0 or net.required[hub] or plan.members[hub] > 0


@device
def save_if_better(net: Network, plan: LinkedPlan, plans: Plans, row: int, iteration: int) -> None:
    """For the whole team. A hub that serves nobody is closed, if it may be.

    Without rules there is always a plan with no overloaded vehicle, so one that has any is never saved.
    """
    running_cost, fixed = plan.cost, 0
    for place in range(plan.open_count):
        hub = plan.opened[place]
        running_cost -= net.hub_cost[hub]
        fixed += net.hub_cost[hub] if _is_worth_keeping(net, plan, hub) else 0
    score = fitness(net, running_cost + fixed, violation_in(net, plan))
    if team.anyone(score < plans.score[row] and (has_rules(net) or broken_routes(plan) == 0)):
        save(net, plan, plans, row)
        if team.leader():
            plans.score[row], plans.iteration[row], plans.running_cost[row] = score, iteration, running_cost
        team.sync()


@device
def violation_in(net: Network, plan: LinkedPlan) -> int:
    """In load units. For the whole team."""
    if not has_rules(net) and broken_routes(plan) == 0:
        return plan.penalties.hubs.broken
    excess = plan.excess + WHOLE * plan.penalties.routes[rule_count(net)].broken
    stranded = 0  # flows between hubs that no road joins
    for customer in team.lanes(net.customers if len(net.no_link) else 0):
        for entry in range(partners_of(net, OUT, customer)):
            partner, amount = flow_at(net, OUT, customer, entry)
            stranded += 1 if amount and net.no_link[plan.hub_of[customer], plan.hub_of[partner]] else 0
    of_routes = broken_routes(plan) + team.total(stranded) + min(excess, 1 << 32) * net.vehicle_capacity // WHOLE
    return min(plan.penalties.hubs.broken + of_routes, most_violation(net))


@device
def save(net: Network, plan: LinkedPlan, plans: Plans, row: int) -> None:
    """For the whole team. Only the decisions."""
    team.fill(plans.is_open[row], False)
    team.copy(plan.hub_of, plans.hub_of[row])
    for side in team.lanes(2):
        place = 0
        for ring in range(plan.ring_count[side]):
            plan.routes[2 * ring + side].first_place = place
            place += plan.routes[2 * ring + side].segment.size
        plans.length[row, side] = place
    team.sync()
    for place in team.lanes(plan.open_count):
        plans.is_open[row, plan.opened[place]] = _is_worth_keeping(net, plan, plan.opened[place])
    for side in range(2):
        for ring in team.lanes(plan.ring_count[side]):
            route = 2 * ring + side
            stop, place = plan.nodes[ring_of(net, route)].after, plan.routes[route].first_place
            mark = FIRST | vehicle_of(net, plan.routes[route]) << TYPE_SHIFT
            while is_stop(net, stop):
                plans.tour[row, side, place] = stop - side * net.customers | mark
                mark = RELOADS if has_trips(net) and plan.nodes[stop].reload != DIRECT else 0
                stop, place = plan.nodes[stop].after, place + 1
    team.sync()
