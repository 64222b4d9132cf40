"""Estimates what a hub set would cost with another plan's routes.

Routes stay whole. Each is reattached, at its best cut, to the hub of the set where it costs least, with a rising
price on overload. Transfer is estimated as if every route's flows were spread over the hubs like all others'.
A customer with both stops belongs to its delivery route's group.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device
from ..search_tables import SearchTables
from ..tables import Network, has_rules, needs, overload
from .plans import FIRST, STOP, Plans, copy_plan

_PASSES = 4
_SHARES = 1 << 12


class Groups(NamedTuple):
    """A route symbiont: the routes of one plan, or of all along a first axis."""

    number: np.ndarray  # int32 [1]
    side: np.ndarray  # uint8 [group]
    first: np.ndarray  # uint16 [group]: its places in the tour
    end: np.ndarray  # uint16 [group]
    hub: np.ndarray  # uint16 [group]
    need: np.ndarray  # int64 [side, group]
    mass: np.ndarray  # int64 [group]
    cost: np.ndarray  # int64 [group, hub]: for as many groups as a plan is likely to have; see `_cost_of`

    @classmethod
    def blank(cls, xp: Any, net: Network, rows: int) -> "Groups":
        shape = rows, net.customers + 1
        likely = min(net.customers, 2 * net.fewest_routes + min(net.hubs, 16))
        return cls(
            number=xp.zeros((rows, 1), np.int32),
            side=xp.zeros(shape, np.uint8),
            first=xp.zeros(shape, np.uint16),
            end=xp.zeros(shape, np.uint16),
            hub=xp.zeros(shape, np.uint16),
            need=xp.zeros((rows, 2, net.customers + 1), np.int64),
            mass=xp.zeros(shape, np.int64),
            cost=xp.zeros((rows, likely, net.hubs), np.int64),
        )


class Draft(NamedTuple):
    """The working state of one combination, or of all along a first axis."""

    hub: np.ndarray  # uint16 [group]: the result
    opened: np.ndarray  # uint16 [slot]
    room: np.ndarray  # int64 [side, hub]
    pull: np.ndarray  # int64 [hub]: the transfer cost of a unit of mass there

    @classmethod
    def blank(cls, xp: Any, net: Network, rows: int) -> "Draft":
        return cls(
            hub=xp.zeros((rows, net.customers), np.uint16),
            opened=xp.zeros((rows, net.hubs), np.uint16),
            room=xp.zeros((rows, 2, net.hubs), np.int64),
            pull=xp.zeros((rows, net.hubs), np.int64),
        )


@device
def groups_of(every: Groups, row: int) -> Groups:
    return Groups(
        every.number[row],
        every.side[row],
        every.first[row],
        every.end[row],
        every.hub[row],
        every.need[row],
        every.mass[row],
        every.cost[row],
    )


@device
def draft_of(every: Draft, row: int) -> Draft:
    return Draft(every.hub[row], every.opened[row], every.room[row], every.pull[row])


@device
def owns(net: Network, side: int, customer: int) -> bool:
    return side == 1 or not net.visited[1, customer]


@device
def best_cut(net: Network, tour: Any, first: int, end: int, hub: int) -> tuple[int, int]:
    """The shortest detour from a ring of stops to a hub, and the place that the route then begins with."""
    way_in, way_on = net.arrival[net.customers + hub], net.distance[net.customers + hub]
    best = NEVER
    begin = first
    previous = tour[end - 1] & STOP
    for place in range(first, end):
        stop = tour[place] & STOP
        detour = way_in[previous] + way_on[stop] - net.distance[previous, stop]
        if detour < best:
            best = detour
            begin = place
        previous = stop
    return best, begin


@device
def form_groups(tables: SearchTables, plans: Plans, row: int, groups: Groups) -> None:
    """For the whole team."""
    net = tables.net
    if team.leader():
        _list_groups(tables, plans, row, groups)
    team.sync()
    for index in team.lanes(min(groups.number[0], len(groups.cost)) * net.hubs):
        group, hub = index // net.hubs, index % net.hubs
        groups.cost[group, hub] = _work_out_cost(tables, plans, row, groups, group, hub)
    team.sync()


@device
def _work_out_cost(tables: SearchTables, plans: Plans, row: int, groups: Groups, group: int, hub: int) -> int:
    net = tables.net
    side, first, end = groups.side[group], groups.first[group], groups.end[group]
    tour = plans.tour[row, side]
    rate = cost = 0
    for place in range(first, end):
        customer = tour[place] & STOP
        if owns(net, side, customer):
            rate += net.rate[side] + (net.rate[0] if side == 1 and net.visited[0, customer] else 0)
            cost += net.service[customer, hub]
            cost += 0 if net.allowed[customer, hub] else plans.running_cost[row] // len(tables.served)
    return cost + rate // (end - first) * best_cut(net, tour, first, end, hub)[0]


@device
def _cost_of(tables: SearchTables, plans: Plans, row: int, groups: Groups, group: int, hub: int) -> int:
    if group < len(groups.cost):
        return groups.cost[group, hub]
    return _work_out_cost(tables, plans, row, groups, group, hub)


@device
def _list_groups(tables: SearchTables, plans: Plans, row: int, groups: Groups) -> None:
    net = tables.net
    count = 0
    for side in range(2):
        tour = plans.tour[row, side]
        first = 0
        owned = pickup = delivery = mass = 0
        for place in range(plans.length[row, side]):
            customer = tour[place] & STOP
            if owns(net, side, customer):
                need = needs(net, customer)
                owned = owned + 1
                pickup = pickup + need[0]
                delivery = delivery + need[1]
                mass = mass + tables.mass[customer]
            if place + 1 == plans.length[row, side] or tour[place + 1] & FIRST:
                groups.side[count] = side
                groups.first[count] = first
                groups.end[count] = place + 1
                groups.hub[count] = plans.hub_of[row, customer]
                groups.mass[count] = mass
                groups.need[0, count], groups.need[1, count] = pickup, delivery
                count = count + min(owned, 1)
                first = place + 1
                owned = pickup = delivery = mass = 0
    groups.number[0] = count


@device
def combine(tables: SearchTables, is_open: Any, plans: Plans, row: int, groups: Groups, draft: Draft) -> int:
    """Leaves each group's hub in the draft, and returns the estimated cost. For one lane."""
    net = tables.net
    was_open = plans.is_open[row]
    route_cost = plans.running_cost[row] // groups.number[0]
    opened = _open(net, was_open, draft)
    for group in range(groups.number[0]):
        _assign(tables, groups, draft, opened, group, groups.hub[group], 1)
    bias = plans.running_cost[row] - _running_cost(tables, plans, row, groups, draft)  # what the estimate leaves out
    opened = _open(net, is_open, draft)
    for group in range(groups.number[0]):
        _assign(
            tables, groups, draft, opened, group, _heir(net, was_open, is_open, draft, opened, groups.hub[group]), 1
        )
    for _ in range(_PASSES):
        moved = False
        for group in range(groups.number[0]):
            old = draft.hub[group]
            _assign(tables, groups, draft, opened, group, old, -1)
            new = _best_hub(tables, plans, row, groups, draft, opened, group, route_cost)
            _assign(tables, groups, draft, opened, group, new, 1)
            moved = moved or draft.hub[group] != old
        if not moved:
            break
    cost = bias + _running_cost(tables, plans, row, groups, draft)
    for slot in range(opened):
        hub = draft.opened[slot]
        cost += net.hub_cost[hub] + _overload_cost(net, groups, draft.room[0, hub], draft.room[1, hub], route_cost)
    return cost


@device
def reattach(
    net: Network, plans: Plans, source: int, target: int, is_open: Any, groups: Groups, hub_of_group: Any, moved: Any
) -> None:
    """Builds a combination in the row `target`, and marks the customers who changed hubs. For the whole team."""
    copy_plan(plans, source, target)
    team.copy(is_open, plans.is_open[target])
    for group in team.lanes(groups.number[0]):
        hub = hub_of_group[group]
        if hub == groups.hub[group]:
            continue
        side, first, end = groups.side[group], groups.first[group], groups.end[group]
        begin = best_cut(net, plans.tour[source, side], first, end, hub)[1]
        if has_rules(net) and net.rules.has_windows:
            begin = first
        for step in range(end - first):
            customer = plans.tour[source, side, first + (begin - first + step) % (end - first)] & STOP
            plans.tour[target, side, first + step] = customer | (0 if step else plans.tour[source, side, first] & ~STOP)
            if owns(net, side, customer):
                plans.hub_of[target, customer] = hub
                moved[customer] = 1


@device
def _open(net: Network, is_open: Any, draft: Draft) -> int:
    opened = 0
    for hub in range(net.hubs):
        if is_open[hub]:
            draft.opened[opened] = hub
            draft.pull[hub] = 0
            draft.room[0, hub] = draft.room[1, hub] = net.hub_capacity[hub]
            opened += 1
    return opened


@device
def _heir(net: Network, was_open: Any, is_open: Any, draft: Draft, opened: int, hub: int) -> int:
    """A closed hub's cluster first goes, whole, to the nearest new hub, or failing that to the nearest old one."""
    if is_open[hub]:
        return hub
    best = NEVER
    for slot in range(opened):
        other = draft.opened[slot]
        distance = net.distance[net.customers + hub, net.customers + other] + (1 << 31 if was_open[other] else 0)
        best = min(best, distance << 16 | other)
    return best & 0xFFFF


@device
def _assign(tables: SearchTables, groups: Groups, draft: Draft, opened: int, group: int, hub: int, sign: int) -> None:
    net = tables.net
    draft.hub[group] = hub
    draft.room[0, hub] -= sign * groups.need[0, group]
    draft.room[1, hub] -= sign * groups.need[1, group]
    if net.has_flows:
        share = groups.mass[group] * _SHARES // tables.total_mass
        for slot in range(opened):
            other = draft.opened[slot]
            draft.pull[other] += sign * (share * (net.transfer[hub, other] + net.transfer[other, hub]) // (2 * _SHARES))


@device
def _best_hub(
    tables: SearchTables, plans: Plans, row: int, groups: Groups, draft: Draft, opened: int, group: int, route_cost: int
) -> int:
    net = tables.net
    best = NEVER
    choice = 0
    for slot in range(opened):
        hub = draft.opened[slot]
        cost = _cost_of(tables, plans, row, groups, group, hub) + groups.mass[group] * draft.pull[hub]
        if cost < best:
            pickup, delivery = draft.room[0, hub], draft.room[1, hub]
            cost += _overload_cost(
                net, groups, pickup - groups.need[0, group], delivery - groups.need[1, group], route_cost
            )
            cost -= _overload_cost(net, groups, pickup, delivery, route_cost)
            if cost < best:
                best = cost
                choice = hub
    return choice


@device
def _overload_cost(net: Network, groups: Groups, pickup_room: int, delivery_room: int, route_cost: int) -> int:
    """Quadratic in vehicle loads: a small overload is easily mended stop by stop, and a large one spreads out."""
    # Transfer fills the best hubs to the brim, which whole routes cannot do, so half of one may spill for free.
    leeway = net.capacity_needed // (2 * groups.number[0]) if net.has_flows else 0
    excess = overload(net, pickup_room + leeway, delivery_room + leeway)
    if excess == 0:
        return 0
    loads = excess * 64 // net.vehicle_capacity
    return min(loads * (loads + 16), (1 << 52) // (1 + route_cost // 8192)) * (1 + route_cost // 8192)


@device
def _running_cost(tables: SearchTables, plans: Plans, row: int, groups: Groups, draft: Draft) -> int:
    cost = 0
    for group in range(groups.number[0]):
        hub = draft.hub[group]
        cost += _cost_of(tables, plans, row, groups, group, hub) + groups.mass[group] * draft.pull[hub] // 2
    return cost
