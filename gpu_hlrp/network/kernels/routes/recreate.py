"""Puts each removed customer back where pickup, delivery, transfer, handling and overload cost least together."""

from ....backends import team
from ....backends.kernel import NEVER, device
from ..search_tables import SearchTables, overload_weight
from ..tables import Network, added_violation, round_trip
from .ruin import ANY, destination_of, removal_of
from .trajectory import (
    COST,
    HEEDS_FLOWS,
    NOWHERE,
    OPEN,
    PENALTY,
    REMOVED,
    ROUTES,
    VIOLATION,
    Routes,
    Trajectory,
    enrol,
    link,
    part_of,
    rehome,
    start_route,
    transfer_at,
    unlink,
)

_MOST_ROUTES_SCANNED = 256  # with more, only the places beside near customers are tried
_NEAR_TRIED = 32
_BLINK = 127  # one place in 128 is overlooked, so that the same ruin can end differently
_SLOT = 1023  # the low bits of a total, which give way to its slot


@device
def penalised(tables: SearchTables, path: Trajectory) -> int:
    return path.totals[COST] + path.totals[PENALTY] * overload_weight(tables, path.totals[VIOLATION])


@device
def recreate(tables: SearchTables, path: Trajectory, limit: int, begins_alone: bool, blink: int, step: int) -> bool:
    """Puts back all who wait in the queue, and keeps the result if its penalised cost is within the limit."""
    team.sync()
    returned = 0
    while returned < path.totals[REMOVED] and not (tables.only_adds and penalised(tables, path) > limit):
        entry = path.queue[returned]
        is_alone = begins_alone and returned == 0
        insert(
            tables, path, path.removed[removal_of(entry)], destination_of(entry), is_alone, blink + 37 * returned, step
        )
        returned += 1
    is_worse = team.anyone(penalised(tables, path) > limit)
    if is_worse:
        _undo(tables.net, path, returned)
    return not is_worse


@device
def _undo(net: Network, path: Trajectory, returned: int) -> None:
    """Plays the step backwards, so no plan is ever copied for a move."""
    if team.leader():
        for place in range(returned):
            customer = path.removed[removal_of(path.queue[place])]
            for side in range(2):
                if net.visited[side, customer]:
                    unlink(net, path.totals, part_of(path.routes, side), side, customer)
            enrol(net, path, customer, path.hub_of[customer], -1)
        for removal in range(path.totals[REMOVED] - 1, -1, -1):
            customer = path.removed[removal]
            for side in range(2):
                if net.visited[side, customer]:
                    routes = part_of(path.routes, side)
                    link(net, path.totals, routes, side, customer, routes.was_after[removal])
            enrol(net, path, customer, path.was_at[removal], 1)
    team.sync()
    for removal in range(path.totals[REMOVED]):
        if path.hub_of[path.removed[removal]] != path.was_at[removal]:
            rehome(net, path, path.removed[removal], path.was_at[removal])


@device
def insert(
    tables: SearchTables, path: Trajectory, customer: int, destination: int, is_alone: bool, blink: int, step: int
) -> None:
    """For the whole team. `destination` is a hub or ANY. With `is_alone` it must begin a new route."""
    net = tables.net
    for side in range(2):
        if net.visited[side, customer]:
            _find_places(tables, path, part_of(path.routes, side), side, customer, destination, blink)
    team.sync()
    hub = _cheapest_hub(tables, path, customer) if destination == ANY else destination
    if hub != path.hub_of[customer]:
        rehome(net, path, customer, hub)
    if team.leader():
        for side in range(2):
            if net.visited[side, customer]:
                routes = part_of(path.routes, side)
                before = routes.cheapest[hub] & 0xFFFF
                if is_alone or _cost_in_a_route(net, routes, side, hub) > _cost_alone(net, side, customer, hub):
                    before = _new_route(net, path, routes, side, hub, step)
                link(net, path.totals, routes, side, customer, before)
        enrol(net, path, customer, hub, 1)
    team.sync()


@device
def _find_places(
    tables: SearchTables, path: Trajectory, routes: Routes, side: int, customer: int, destination: int, blink: int
) -> None:
    """For each open hub, the shortest detour in any of its routes with room, and the node that it follows."""
    net = tables.net
    load = tables.net.load[side, customer]
    for slot in team.lanes(path.totals[OPEN]):
        routes.cheapest[path.opened[slot]] = NEVER
    team.sync()
    if path.totals[ROUTES + side] <= _MOST_ROUTES_SCANNED:
        for route in team.lanes(path.totals[ROUTES + side]):
            if routes.room[route] >= load and (destination == ANY or destination == routes.hub[route]):
                team.lower(routes.cheapest, routes.hub[route], _best_in_route(net, routes, route, customer, blink))
    else:
        for place in team.lanes(_NEAR_TRIED):
            neighbour = tables.near[customer, 1 + place]
            route = routes.route_of[neighbour]
            if route != NOWHERE and routes.room[route] >= load:
                hub = routes.hub[route]
                best = _place_after(net, routes, hub, customer, neighbour, blink)
                best = min(best, _place_after(net, routes, hub, customer, routes.before[neighbour], blink))
                team.lower(routes.cheapest, hub, best)


@device
def _best_in_route(net: Network, routes: Routes, route: int, customer: int, blink: int) -> int:
    way_in = net.arrival[customer]
    way_on = net.distance[customer]
    hub_node = net.customers + routes.hub[route]
    best = NEVER
    before = net.customers + route
    arriving = way_in[hub_node]
    after = routes.after[before]
    while after < net.customers:
        best = min(best, _offer(arriving + way_on[after] - routes.leg[before], before, blink))
        before, after, arriving = after, routes.after[after], way_in[after]
    return min(best, _offer(arriving + way_on[hub_node] - routes.leg[before], before, blink))


@device
def _place_after(net: Network, routes: Routes, hub: int, customer: int, before: int, blink: int) -> int:
    after = routes.after[before]
    hub_node = net.customers + hub
    way_in = net.arrival[customer, before if before < net.customers else hub_node]
    return _offer(
        way_in + net.distance[customer, after if after < net.customers else hub_node] - routes.leg[before],
        before,
        blink,
    )


@device
def _offer(detour: int, before: int, blink: int) -> int:
    return NEVER if (before + blink) & _BLINK == 0 else detour * 0x10000 + before


@device
def _cost_in_a_route(net: Network, routes: Routes, side: int, hub: int) -> int:
    return NEVER if routes.cheapest[hub] == NEVER else (routes.cheapest[hub] >> 16) * net.rate[side]


@device
def _cost_alone(net: Network, side: int, customer: int, hub: int) -> int:
    return net.vehicle_cost + round_trip(net, customer, hub) * net.rate[side]


@device
def _cheapest_hub(tables: SearchTables, path: Trajectory, customer: int) -> int:
    net = tables.net
    violation = path.totals[VIOLATION]
    best = NEVER
    for slot in team.lanes(path.totals[OPEN]):
        hub = path.opened[slot]
        cost = 0
        for side in range(2):
            if net.visited[side, customer]:
                cost += min(
                    _cost_in_a_route(net, part_of(path.routes, side), side, hub), _cost_alone(net, side, customer, hub)
                )
        if cost & ~_SLOT > best:  # the rest can only add
            continue
        cost += net.service[customer, hub]
        added = added_violation(net, path.hub_room, customer, hub, 1)
        if added > 0:
            cost += path.totals[PENALTY] * (
                overload_weight(tables, violation + added) - overload_weight(tables, violation)
            )
        if path.totals[HEEDS_FLOWS]:
            cost += transfer_at(net, path, customer, hub)
        best = min(best, cost & ~_SLOT | slot)
    return path.opened[team.least(best) & _SLOT]


@device
def _new_route(net: Network, path: Trajectory, routes: Routes, side: int, hub: int, step: int) -> int:
    """A route that this step emptied is not reused: undoing the step needs it as it was."""
    route = 0
    count = path.totals[ROUTES + side]
    while route < count and (routes.size[route] > 0 or routes.ruined_in[route] == step):
        route += 1
    path.totals[ROUTES + side] = max(count, route + 1)
    return start_route(net, routes, route, hub)
