"""Keeps a plan's sums and totals in step with its links. Many threads may at once, and their order does not matter."""

from ....backends import team
from ....backends.kernel import device
from ..fleet import is_shared
from ..tables import Network, has_trips
from .linked_plan import LinkedPlan, leg_between, leg_into, ring_of, site_of, vehicle_of
from .pricing import cost_of, counted, excesses_of, rule_count
from .reloads import DIRECT, length_by
from .segments import Segment, has_order_rules, nothing, of_stop
from .timetable import END, drive


@device
def rebook_route(net: Network, plan: LinkedPlan, number: int, vehicle: int) -> None:
    """Works out all that follows from a ring's `after` links and its hub. For one lane, and no other may change it."""
    side, route, node = number & 1, plan.routes[number], ring_of(net, number)
    ring, hub = node, plan.nodes[node].hub
    while True:
        after = plan.nodes[node].after
        following, there = plan.nodes[after], site_of(net, side, after, hub)
        reload = net.customers + hub if has_trips(net) and plan.nodes[node].reload != DIRECT else DIRECT
        here = site_of(net, side, node, hub)
        plan.nodes[node].leg_out = following.leg_in = length_by(net, side, here, reload, there)
        if has_trips(net):
            plan.nodes[node].reload = plan.timetable[node].reload = reload
        following.before, following.route, following.hub = node, number, hub
        if has_order_rules(net):
            plan.timetable[node].destination, plan.timetable[node].next = there, END if after == ring else after
        if after == ring:
            break
        node = after
    segment = sum_up_route(net, plan, number)
    if has_order_rules(net):
        segment = segment._replace(order=drive(net, side, vehicle, hub, plan.timetable, ring))
    _book(net, plan, side, vehicle_of(net, route), route.segment, vehicle, segment)
    if net.fleet is not None and net.fleet.is_limited:
        _take_vehicles(net, plan, side, route.fleet_hub, route.vehicle, -min(route.segment.size, 1))
        _take_vehicles(net, plan, side, hub, vehicle, min(segment.size, 1))
    route.segment, route.vehicle, route.fleet_hub = segment, vehicle, hub


@device
def add_to_route(net: Network, plan: LinkedPlan, number: int, change: Segment) -> None:
    """Unless the network `changes_whole_routes`. Each sum then has its own share of the totals, so none can be lost."""
    before = team.add_atomically(plan.routes[number], "segment", change)
    _book(net, plan, number & 1, 0, before, 0, before + change)


@device
def sum_up_route(net: Network, plan: LinkedPlan, number: int) -> Segment:
    """Renews its prefixes, and returns the whole of it, unordered. For one lane."""
    side, ring = number & 1, ring_of(net, number)
    stop, so_far, turning = plan.nodes[ring].after, nothing(net), nothing(net)
    while stop != ring:
        node, way_in = plan.nodes[stop], leg_into(net, plan, side, stop)
        plan.prefixes[stop].segment = so_far = so_far + way_in + of_stop(net, side, stop - side * net.customers)
        if net.has_directed_legs:
            turning += leg_between(net, side, node.hub, stop, node.before) - way_in
            plan.turnings[stop].segment = turning
        stop = node.after
    plan.routes[number].is_stale = 0
    return so_far + leg_into(net, plan, side, ring)


@device
def sum_up_stale_routes(net: Network, plan: LinkedPlan, first: int, stride: int) -> None:
    """For one lane, which takes every so many routes."""
    for route in range(first, 2 * max(plan.ring_count[0], plan.ring_count[1]), stride):
        if plan.routes[route].is_stale:
            sum_up_route(net, plan, route)


@device
def _book(
    net: Network, plan: LinkedPlan, side: int, old_vehicle: int, old: Segment, vehicle: int, new: Segment
) -> None:
    team.add_atomically(plan, "cost", cost_of(net, side, vehicle, new) - cost_of(net, side, old_vehicle, old))
    if min(new.size, 1) != min(old.size, 1):
        team.add_atomically(plan.route_count, side, min(new.size, 1) - min(old.size, 1))
    were, are = excesses_of(net, old_vehicle, old), excesses_of(net, vehicle, new)
    for rule, (before, after) in enumerate(zip(were, are, strict=True)):
        if before != after:
            team.add_atomically(plan, "excess", counted(after) - counted(before))
            team.add_atomically(plan.penalties.routes[rule], "broken", min(after, 1) - min(before, 1))


@device
def _take_vehicles(net: Network, plan: LinkedPlan, side: int, hub: int, vehicle: int, count: int) -> None:
    for row in (hub, net.hubs) if is_shared(net) else (hub,):
        in_use = team.add_atomically(plan.vehicles_in_use[side, row], vehicle, count) if count else 0
        size = net.fleet.in_all[vehicle] if is_shared(net) and row == net.hubs else net.fleet.per_hub[hub, vehicle]
        if count and max(in_use, in_use + count) > size:
            team.add_atomically(plan.penalties.routes[rule_count(net)], "broken", count)
