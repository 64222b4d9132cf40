"""A plan under search, in a form where taking out or putting in a stop takes constant time.

Each route is a ring of linked nodes: its stops, and one node that stands for its hub. Customer c's stop on a side is
node `side * customers + c`. The rings' own nodes follow, and a route's number is even or odd as its side is.
"""

from typing import Any

import numpy as np

from ....backends.kernel import device
from ....backends.records import Int32, Ints, Record, Table, fixed, layout_of, sized
from ..fleet import is_shared, type_count
from ..tables import Network, has_rules, has_trips
from .pricing import Penalties, keeps_the_rules, penalties_layout, price
from .reloads import DIRECT, length_by
from .segments import Segment, blank_segment, has_order_rules, of_leg, unordered
from .soft_capacity import soft_penalty
from .timetable import Row, row_layout

_SPARE_RINGS = 64
FULL_MARKUP = 256
_LONG_ROUTE = 20  # stops
_TRAFFIC_PER_FLOW = 8  # the table of traffic may be this much larger than the flows that it sums


class Node(Record):
    after: Int32
    before: Int32
    leg_out: Int32  # the distance to the next node
    leg_in: Int32
    route: Int32
    hub: Int32
    reload: Int32  # the site at which the leg to the next node does, or DIRECT


class Prefix(Record):
    """Of a route, up to a node. A ring's own node has zeros."""

    segment: Segment  # unordered


class Route(Record):
    segment: Segment
    vehicle: Int32  # its type
    fleet_hub: Int32  # from whose fleet that is booked
    is_stale: Int32  # its prefixes are
    first_place: Int32  # in its tour, while the plan is saved
    load_price: int  # see `soft_capacity`


class LinkedPlan(Record):
    cost: int
    excess: int  # of all routes together
    typical_move: int  # about what a move may cost; temperatures are shares of it
    is_in_repair: int  # the penalties rise until nothing is broken
    markup: int  # on the cost of leaving a customer out, in shares of FULL_MARKUP
    most_routes: int  # beyond which the search begins no new one, or 0
    is_radial: int  # nearly all of its routes' cost is the way to and from hubs, so their number is what counts
    slack_cost: int  # what unused room cost at first, in 1 / WHOLE of the legs between stops, and at most that
    slack_weight: int  # in 1 / WHOLE; see `slack`
    berths: int  # how many winners of a round may add to one route's load; 0 stands for one
    holds_hubs: int  # no proposal chooses a customer's hub, which other periods share
    open_count: int
    focus_count: int
    route_count: Ints  # [side]: those with stops
    ring_count: Ints  # [side]: those that have been in use; all further ones are empty
    penalties: Penalties
    nodes: Table[Node]
    prefixes: Table[Prefix]  # [node]
    turnings: Table[Prefix]  # [node]: what its legs would add if driven the other way; empty if none would
    routes: Table[Route]
    timetable: Table[Row]  # [node]: of the leg that leaves it; empty without order rules
    opened: Ints  # [place]: the open hubs
    hub_of: Ints  # [customer]; the number of hubs stands for none
    members: Ints  # [hub or none]
    hub_room: Ints  # [side, hub]
    vehicles_in_use: Ints  # [side, hub or all hubs, type]
    traffic: Ints  # [customer, hub or none, OUT or IN]: its flow with that hub's customers; may be empty
    focus: Ints  # [place]: the customers around which to search


def linked_plans(xp: Any, net: Network, count: int) -> Table[LinkedPlan]:
    routes, segment = 2 * (net.customers + _SPARE_RINGS), blank_segment(net)
    nodes, prefix = 2 * net.customers + routes, layout_of(Prefix, segment=unordered(segment))
    has_traffic = net.customers * net.hubs <= _TRAFFIC_PER_FLOW * (net.dense_flow.size + net.flow_amount.size) // 2
    layout = layout_of(
        LinkedPlan,
        route_count=fixed(np.int64, 2),
        ring_count=fixed(np.int64, 2),
        penalties=fixed(penalties_layout(net)),
        nodes=sized(Node, nodes),
        prefixes=sized(prefix, nodes),
        turnings=sized(prefix, nodes if net.has_directed_legs else 0),
        routes=sized(layout_of(Route, segment=segment), routes),
        timetable=sized(row_layout(net), nodes if has_order_rules(net) else 0),
        opened=sized(np.int32, net.hubs),
        hub_of=sized(np.int32, net.customers),
        members=sized(np.int64, net.hubs + 1),
        hub_room=sized(np.int64, 2, net.hubs),
        vehicles_in_use=sized(np.int64, 2, net.hubs + 1, type_count(net)),
        traffic=sized(np.int32, net.customers if has_traffic else 0, net.hubs + 1, 2),
        focus=sized(np.int32, net.customers + 1),
    )
    return Table.blank(xp, layout, count)


@device
def ring_of(net: Network, route: int) -> int:
    return 2 * net.customers + route


@device
def is_stop(net: Network, node: int) -> bool:
    return node < 2 * net.customers


@device
def unlink(net: Network, plan: LinkedPlan, stop: int) -> None:
    """Makes it the stop of no route."""
    node = plan.nodes[stop]
    node.after = node.before = stop
    node.leg_out = node.leg_in = node.route = 0
    node.hub = net.hubs
    if has_trips(net):
        node.reload = DIRECT


@device
def site_of(net: Network, side: int, node: int, hub: int) -> int:
    """Where a node of one of this hub's routes is, as `distance` numbers it."""
    return node - side * net.customers if is_stop(net, node) else net.customers + hub


@device
def leg_between(net: Network, side: int, hub: int, tail: int, head: int, reload: int = DIRECT) -> Segment:
    origin, destination = site_of(net, side, tail, hub), site_of(net, side, head, hub)
    return of_leg(net, side, origin, destination, length_by(net, side, origin, reload, destination))


@device
def leg_out_of(net: Network, plan: LinkedPlan, side: int, tail: int) -> Segment:
    node = plan.nodes[tail]
    return of_leg(net, side, site_of(net, side, tail, node.hub), site_of(net, side, node.after, node.hub), node.leg_out)


@device
def leg_into(net: Network, plan: LinkedPlan, side: int, head: int) -> Segment:
    node = plan.nodes[head]
    return of_leg(net, side, site_of(net, side, node.before, node.hub), site_of(net, side, head, node.hub), node.leg_in)


@device
def place_of(plan: LinkedPlan, node: int) -> int:
    """On its route, which must not be stale. The ring's own node has 0."""
    return plan.prefixes[node].segment.size


@device
def changes_whole_routes(net: Network) -> bool:
    """Otherwise changes to different legs of a route just add up, and can be made at once."""
    return has_order_rules(net) or net.fleet is not None


@device
def may_change_hubs(net: Network, plan: LinkedPlan) -> bool:
    return (plan.open_count > 1 or net.unserved_cost is not None) and not plan.holds_hubs


@device
def vehicle_of(net: Network, route: Any) -> int:
    """Of a route, or of a proposal's copy of one. A constant where there is no fleet."""
    return 0 if net.fleet is None else route.vehicle


@device
def drives_alike(net: Network, one: Route, other: Route) -> bool:
    return net.fleet is None or net.fleet.drives_like[one.vehicle] == net.fleet.drives_like[other.vehicle]


@device
def price_of(net: Network, plan: LinkedPlan, route: int) -> int:
    return price_as(net, plan, route, vehicle_of(net, plan.routes[route]), plan.routes[route].segment)


@device
def price_as(net: Network, plan: LinkedPlan, route: int, vehicle: int, segment: Segment) -> int:
    """Of one of the plan's routes, if it had this type and segment."""
    soft = soft_penalty(net, plan.penalties.soft, plan.routes[route].load_price, segment)
    return price(net, plan.penalties, route & 1, vehicle, segment) + soft


@device
def routes_in(plan: LinkedPlan) -> int:
    return plan.route_count[0] + plan.route_count[1]


@device
def carriers_price(net: Network, plan: LinkedPlan, customer: int) -> int:
    """What proposals reckon for leaving the customer out."""
    return net.unserved_cost[customer] + net.unserved_cost[customer] // FULL_MARKUP * plan.markup


@device
def stops_in(net: Network, plan: LinkedPlan, side: int) -> int:
    """About so many, where customers are left out."""
    if net.unserved_cost is None:
        return net.stops[side]
    return max(net.stops[side] - plan.members[net.hubs], plan.route_count[side])


@device
def has_long_routes(net: Network, plan: LinkedPlan) -> bool:
    return stops_in(net, plan, 0) + stops_in(net, plan, 1) >= _LONG_ROUTE * routes_in(plan)


@device
def counts_vehicles(net: Network, plan: LinkedPlan) -> bool:
    """Whether one route fewer is worth a search of its own, since no single proposal would do without it."""
    return has_rules(net) and type_count(net) == 1 and net.vehicle_cost > plan.typical_move


@device
def broken_routes(plan: LinkedPlan) -> int:
    """One that breaks several rules counts for each."""
    count = 0
    for penalty in plan.penalties.routes:
        count += penalty.broken
    return count


@device
def is_sound(plan: LinkedPlan) -> bool:
    return broken_routes(plan) == 0 and plan.penalties.hubs.broken == 0


@device
def spare_like(net: Network, plan: LinkedPlan, number: int) -> tuple[int, int]:
    """The vehicles of a route's type that are left at its hub, and over all hubs."""
    hub, vehicle, in_use = plan.routes[number].fleet_hub, plan.routes[number].vehicle, plan.vehicles_in_use[number & 1]
    in_all = net.fleet.in_all[vehicle] - in_use[net.hubs, vehicle] if is_shared(net) else 1
    return net.fleet.per_hub[hub, vehicle] - in_use[hub, vehicle], in_all


@device
def _is_short(net: Network, plan: LinkedPlan, number: int) -> bool:
    at_hub, in_all = spare_like(net, plan, number)
    return min(at_hub, in_all) < 0


@device
def is_broken(net: Network, plan: LinkedPlan, number: int) -> bool:
    route = plan.routes[number]
    is_one_too_many = net.fleet is not None and route.segment.size > 0 and _is_short(net, plan, number)
    return is_one_too_many or not keeps_the_rules(net, vehicle_of(net, route), route.segment)
