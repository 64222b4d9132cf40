"""Turns a plan at rest into a linked one. Each function is for the whole team."""

from typing import Any

from ....backends import team
from ....backends.kernel import device
from ..fleet import type_count
from ..search_tables import SearchTables
from ..tables import (
    OUT,
    Network,
    flow_at,
    has_trips,
    is_allowed,
    is_carrier,
    needs,
    overload,
    partners_of,
    service_at,
    violation_of,
)
from .booking import rebook_route
from .linked_plan import LinkedPlan, is_stop, ring_of, unlink, vehicle_of
from .plans import FIRST, RELOADS, STOP, Plans, length_of, type_in
from .reallocation import has_traffic
from .segments import of_hub


@device
def unpack(tables: SearchTables, plans: Plans, row: int, plan: LinkedPlan) -> None:
    """The plan must be whole. The weights of the routes' penalties stay. No hub's room is for sale afterwards.

    The focus is on everyone.
    """
    net = tables.net
    _clear(net, plan)
    _allocate(tables, plans.is_open[row], plans.hub_of[row], plan)
    for side in range(2):
        _link(net, plans.tour[row, side, : length_of(net, plans, row, side)], plan, side)
    for route in team.lanes(2 * max(plan.ring_count[0], plan.ring_count[1])):
        rebook_route(net, plan, route, vehicle_of(net, plan.routes[route]))
    team.copy(tables.served, plan.focus)
    if team.leader():
        plan.penalties.hubs.weight, plan.focus_count = net.overload_rate, len(tables.served)
    team.sync()


@device
def focus_on(tables: SearchTables, plan: LinkedPlan, is_in_focus: Any) -> None:
    """If no customer is marked, it stays on everyone."""
    count = 0
    for start in range(0, len(tables.served), team.width()):
        place = start + team.lane()
        is_listed = place < len(tables.served) and is_in_focus[tables.served[place]]
        before, added = team.tally(is_listed)
        if is_listed:
            plan.focus[count + before] = tables.served[place]
        count += added
    if team.leader() and count:
        plan.focus_count = count
    team.sync()


@device
def _clear(net: Network, plan: LinkedPlan) -> None:
    team.sync()
    if team.leader():
        plan.excess = plan.is_in_repair = plan.route_count[0] = plan.route_count[1] = 0
        for penalty in plan.penalties.routes:
            penalty.broken = 0
    team.fill(plan.members, 0)
    team.fill(plan.hub_of, net.hubs)
    for side in range(2):
        team.copy(net.hub_capacity, plan.hub_room[side])
        for hub in team.lanes(net.hubs + 1):
            for vehicle in range(type_count(net)):
                plan.vehicles_in_use[side, hub, vehicle] = 0
    for number in team.lanes(len(plan.nodes)):
        unlink(net, plan, number)
        if not is_stop(net, number):
            plan.nodes[number].route, plan.nodes[number].hub = number - ring_of(net, 0), 0
    for number in team.lanes(len(plan.routes)):
        route = plan.routes[number]
        route.segment, route.vehicle, route.is_stale = of_hub(net, 0, 0), 0, 0
    team.sync()


@device
def _allocate(tables: SearchTables, is_open: Any, hub_of: Any, plan: LinkedPlan) -> None:
    net = tables.net
    cost = excess = forbidden = opened = 0
    for place in team.lanes(len(tables.served)):
        customer = tables.served[place]
        plan.hub_of[customer] = hub = hub_of[customer]
        team.add_atomically(plan.members, hub, 1)
        if is_carrier(net, hub):
            cost += net.unserved_cost[customer]
            continue
        pickup, delivery = needs(net, customer)
        team.add_atomically(plan.hub_room[0], hub, -pickup)
        team.add_atomically(plan.hub_room[1], hub, -delivery)
        cost += service_at(net, customer, hub)
        forbidden += 0 if is_allowed(net, customer, hub) else 1
    team.sync()
    for start in range(0, net.hubs, team.width()):
        hub = start + team.lane()
        is_listed = hub < net.hubs and is_open[hub]
        before, added = team.tally(is_listed)
        if is_listed:
            plan.opened[opened + before] = hub
            cost += net.hub_cost[hub]
            excess += overload(net, plan.hub_room[0, hub], plan.hub_room[1, hub])
        opened += added
    for place in team.lanes(len(tables.served) if net.has_flows else 0):
        cost += _sum_flows(net, plan, tables.served[place])
    cost, violation = team.total(cost), team.total(violation_of(net, excess, forbidden))
    if team.leader():
        plan.cost, plan.penalties.hubs.broken, plan.open_count = cost, violation, opened
    team.sync()


@device
def _sum_flows(net: Network, plan: LinkedPlan, customer: int) -> int:
    """Fills in a customer's traffic, and returns the cost of transferring what it sends. For one lane."""
    cost = 0
    for way in range(2 if has_traffic(plan) else 1):
        if has_traffic(plan):
            for hub in range(net.hubs):
                plan.traffic[customer, hub, way] = 0
        for entry in range(partners_of(net, way, customer)):
            partner, amount = flow_at(net, way, customer, entry)
            if has_traffic(plan):
                plan.traffic[customer, plan.hub_of[partner], way] += amount
            if amount and way == OUT:
                cost += amount * net.transfer[plan.hub_of[customer], plan.hub_of[partner]]
    return cost


@device
def _link(net: Network, tour: Any, plan: LinkedPlan, side: int) -> None:
    rings = 0
    for start in range(0, len(tour), team.width()):
        place = start + team.lane()
        is_first = place < len(tour) and tour[place] & FIRST != 0
        before, added = team.tally(is_first)
        if place < len(tour):
            ring = ring_of(net, 2 * (rings + before - (0 if is_first else 1)) + side)
            stop = side * net.customers + (tour[place] & STOP)
            is_last = place + 1 == len(tour) or tour[place + 1] & FIRST != 0
            plan.nodes[stop].after = ring if is_last else side * net.customers + (tour[place + 1] & STOP)
            if has_trips(net) and not is_last and tour[place + 1] & RELOADS:
                plan.nodes[stop].reload = net.customers + plan.hub_of[tour[place] & STOP]
            if is_first:
                plan.nodes[ring].after, plan.nodes[ring].hub = stop, plan.hub_of[tour[place] & STOP]
                plan.routes[ring - ring_of(net, 0)].vehicle = type_in(tour[place])
        rings += added
    if team.leader():
        plan.ring_count[side] = rings
    team.sync()
