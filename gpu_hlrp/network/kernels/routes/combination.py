"""Estimates what a hub set would cost with another plan's routes.

Routes stay whole. Each is reattached, at its best cut, to the hub of the set where it costs least, with a rising
price on overload. Where the way from a hub uses up a limit, a route from a farther hub counts as more than one
vehicle, in its cost and in the hub's fleet. Transfer is estimated as if every route's flows were spread over the hubs
like all others'. A customer with both stops belongs to its delivery route's group.
"""

from typing import Any

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.records import Ints, Record, Table, layout_of, sized
from ..fleet import fixed_cost_of, usual_type
from ..legs import goes_one_way, length_alone
from ..rules.protocol import SHARE_BITS, WHOLE
from ..search_tables import SearchTables
from ..tables import Network, has_rules, has_trips, needs, overload
from .plans import FIRST, RELOADS, STOP, Plans, copy_plan, type_in

_PASSES = 4
_SHARES = 1 << 12


class Groups(Record):
    """A route symbiont: the routes of one plan."""

    count: int
    side: Ints  # [group]
    first: Ints  # [group]: its places in the tour
    end: Ints  # [group]
    hub: Ints  # [group]
    need: Ints  # [side, group]
    mass: Ints  # [group]
    cost: Ints  # [group, hub]: for as many groups as a plan is likely to have; see `_cost_of`
    vehicles: Ints  # [group, hub]: likewise, in 1 / WHOLE


class Draft(Record):
    """The working state of one combination."""

    hub: Ints  # [group]: the result
    opened: Ints  # [slot]
    room: Ints  # [side, hub]
    vehicles: Ints  # [side, hub]: in use, in 1 / WHOLE
    pull: Ints  # [hub]: the transfer cost of a unit of mass there


def blank_groups(xp: Any, net: Network, count: int) -> Table[Groups]:
    fewest = max(net.fewest_routes, int(net.stops.sum()) // max(1, net.most_stops))
    most, likely = net.customers + 1, min(net.customers, 2 * fewest + min(net.hubs, 16))
    layout = layout_of(
        Groups,
        side=sized(np.uint8, most),
        first=sized(np.uint16, most),
        end=sized(np.uint16, most),
        hub=sized(np.uint16, most),
        need=sized(np.int64, 2, most),
        mass=sized(np.int64, most),
        cost=sized(np.int64, likely, net.hubs),
        vehicles=sized(np.int32, likely, net.hubs if has_rules(net) else 0),
    )
    return Table.blank(xp, layout, count)


def blank_drafts(xp: Any, net: Network, count: int) -> Table[Draft]:
    layout = layout_of(
        Draft,
        hub=sized(np.uint16, net.customers),
        opened=sized(np.uint16, net.hubs),
        room=sized(np.int64, 2, net.hubs),
        vehicles=sized(np.int64, 2, net.hubs if has_rules(net) else 0),
        pull=sized(np.int64, net.hubs),
    )
    return Table.blank(xp, layout, count)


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
def _way_from_hub(net: Network, side: int, tour: Any, first: int, end: int, hub: int) -> int:
    if has_trips(net) and not goes_one_way(net, type_in(tour[first])):
        way = 0
        for place in range(first + 1, end + 1):
            if place == end or tour[place] & RELOADS:
                way, first = way + best_cut(net, tour, first, place, hub)[0], place
        return way
    if not goes_one_way(net, type_in(tour[first])):
        return best_cut(net, tour, first, end, hub)[0]
    return length_alone(net, side, tour[first if side else end - 1] & STOP, hub)


@device
def form_groups(tables: SearchTables, plans: Plans, row: int, groups: Groups) -> None:
    """For the whole team."""
    net = tables.net
    if team.leader():
        _list_groups(tables, plans, row, groups)
    team.sync()
    for index in team.lanes(min(groups.count, len(groups.cost)) * net.hubs):
        group, hub = index // net.hubs, index % net.hubs
        if has_rules(net):
            groups.vehicles[group, hub] = _work_out_vehicles(tables, plans, row, groups, group, hub)
        groups.cost[group, hub] = _work_out_cost(tables, plans, row, groups, group, hub)
    team.sync()


@device
def _work_out_vehicles(tables: SearchTables, plans: Plans, row: int, groups: Groups, group: int, hub: int) -> int:
    """One at its own hub, and elsewhere more or less by the change in its stops' shares."""
    vehicles = WHOLE
    for entry in plans.tour[row, groups.side[group], groups.first[group] : groups.end[group]]:
        if len(tables.workload):
            vehicles += tables.workload[entry & STOP, hub] - tables.workload[entry & STOP, groups.hub[group]]
    return max(vehicles, WHOLE // 4)


@device
def _vehicles_of(tables: SearchTables, plans: Plans, row: int, groups: Groups, group: int, hub: int) -> int:
    if group < len(groups.vehicles):
        return groups.vehicles[group, hub]
    return _work_out_vehicles(tables, plans, row, groups, group, hub)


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
    driving = rate // (end - first) * _way_from_hub(net, side, tour, first, end, hub)
    if has_rules(net):
        more = _vehicles_of(tables, plans, row, groups, group, hub) - WHOLE
        cost += (fixed_cost_of(net, usual_type(net)) + driving >> SHARE_BITS) * more
    return cost + driving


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
    groups.count = count


@device
def combine(tables: SearchTables, is_open: Any, plans: Plans, row: int, groups: Groups, draft: Draft) -> int:
    """Leaves each group's hub in the draft, and returns the estimated cost. For one lane."""
    net = tables.net
    was_open = plans.is_open[row]
    route_cost = plans.running_cost[row] // max(groups.count, 1)
    opened = _open(net, was_open, draft)
    for group in range(groups.count):
        _assign(tables, plans, row, groups, draft, opened, group, groups.hub[group], 1)
    bias = plans.running_cost[row] - _running_cost(tables, plans, row, groups, draft)  # what the estimate leaves out
    opened = _open(net, is_open, draft)
    for group in range(groups.count):
        heir = _heir(net, was_open, is_open, draft, opened, groups.hub[group])
        _assign(tables, plans, row, groups, draft, opened, group, heir, 1)
    for _ in range(_PASSES):
        moved = False
        for group in range(groups.count):
            old = draft.hub[group]
            _assign(tables, plans, row, groups, draft, opened, group, old, -1)
            new = _best_hub(tables, plans, row, groups, draft, opened, group, route_cost)
            _assign(tables, plans, row, groups, draft, opened, group, new, 1)
            moved = moved or draft.hub[group] != old
        if not moved:
            break
    cost = bias + _running_cost(tables, plans, row, groups, draft)
    for slot in range(opened):
        hub = draft.opened[slot]
        cost += net.hub_cost[hub] + _overload_cost(net, groups, draft.room[0, hub], draft.room[1, hub], route_cost)
        if net.fleet is not None:
            for side in range(2):
                cost += _shortage_cost(net, hub, draft.vehicles[side, hub], route_cost)
    return cost


@device
def reattach(
    net: Network, plans: Plans, source: int, target: int, is_open: Any, groups: Groups, hub_of_group: Any, is_moved: Any
) -> None:
    """Builds a combination in the row `target`, and marks the customers who changed hubs. For the whole team."""
    copy_plan(plans, source, target)
    team.copy(is_open, plans.is_open[target])
    for group in team.lanes(groups.count):
        hub = hub_of_group[group]
        if hub == groups.hub[group]:
            continue
        side, first, end = groups.side[group], groups.first[group], groups.end[group]
        begin = best_cut(net, plans.tour[source, side], first, end, hub)[1]
        if net.has_directed_routes:
            begin = first
        for step in range(end - first):
            customer = plans.tour[source, side, first + (begin - first + step) % (end - first)] & STOP
            plans.tour[target, side, first + step] = customer | plans.tour[source, side, first + step] & ~STOP
            if owns(net, side, customer):
                plans.hub_of[target, customer] = hub
                is_moved[customer] = True


@device
def _open(net: Network, is_open: Any, draft: Draft) -> int:
    opened = 0
    for hub in range(net.hubs):
        if is_open[hub]:
            draft.opened[opened] = hub
            draft.pull[hub] = 0
            draft.room[0, hub] = draft.room[1, hub] = net.hub_capacity[hub]
            if net.fleet is not None:
                draft.vehicles[0, hub] = draft.vehicles[1, hub] = 0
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
def _assign(
    tables: SearchTables,
    plans: Plans,
    row: int,
    groups: Groups,
    draft: Draft,
    opened: int,
    group: int,
    hub: int,
    sign: int,
) -> None:
    net = tables.net
    draft.hub[group] = hub
    draft.room[0, hub] -= sign * groups.need[0, group]
    draft.room[1, hub] -= sign * groups.need[1, group]
    if net.fleet is not None:
        draft.vehicles[groups.side[group], hub] += sign * _vehicles_of(tables, plans, row, groups, group, hub)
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
            if net.fleet is not None:
                in_use = draft.vehicles[groups.side[group], hub]
                cost += _shortage_cost(
                    net, hub, in_use + _vehicles_of(tables, plans, row, groups, group, hub), route_cost
                )
                cost -= _shortage_cost(net, hub, in_use, route_cost)
            if cost < best:
                best = cost
                choice = hub
    return choice


@device
def _overload_cost(net: Network, groups: Groups, pickup_room: int, delivery_room: int, route_cost: int) -> int:
    # Transfer fills the best hubs to the brim, which whole routes cannot do, so half of one may spill for free.
    leeway = net.capacity_needed // (2 * groups.count) if net.has_flows else 0
    excess = overload(net, pickup_room + leeway, delivery_room + leeway)
    return _cost_of_too_many(excess * 64 // net.vehicle_capacity, route_cost) if excess else 0


@device
def _shortage_cost(net: Network, hub: int, in_use: int, route_cost: int) -> int:
    return _cost_of_too_many(max(0, in_use - net.fleet.size[hub] * WHOLE) * 128 // WHOLE, route_cost)


@device
def _cost_of_too_many(loads: int, route_cost: int) -> int:
    """Quadratic in 64ths of a vehicle: a small excess is easily mended stop by stop, and a large one spreads out."""
    return min(loads * (loads + 16), (1 << 52) // (1 + route_cost // 8192)) * (1 + route_cost // 8192)


@device
def _running_cost(tables: SearchTables, plans: Plans, row: int, groups: Groups, draft: Draft) -> int:
    cost = 0
    for group in range(groups.count):
        hub = draft.hub[group]
        cost += _cost_of(tables, plans, row, groups, group, hub) + groups.mass[group] * draft.pull[hub] // 2
    return cost
