"""Unpacks a walker's draft into its trajectory: split optimally, completed, and ready to anneal."""

from typing import Any

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ....backends.rng import mix
from ....engine.selection import shuffle
from ...kernels.routes.plans import save_if_better
from ...kernels.routes.recreate import insert
from ...kernels.routes.ruin import ANY
from ...kernels.routes.trajectory import COST, FOCUS, HEAT, OPEN, PENALTY, ROUTES, Trajectory, one_of
from ...kernels.routes.unpacking import unpack
from ...kernels.search_tables import Guide
from .islands import FOUND, WALKERS, Brief, Islands, is_stranded

_HALO = 12  # how many neighbours of a changed customer join the focus
_URGENCY = 32


@team_kernel
def engulf(walker: int, guide: Guide, islands: Islands, brief: Brief) -> None:
    net, plans, path = guide.net, islands.plans, one_of(islands.paths, walker)
    _focus(guide, path, islands.scratch.end_of[walker], islands.scratch.stops[walker])
    unpack(guide, plans, walker, path, islands.scratch, walker)
    if brief.task == FOUND:
        _insert_the_rest(
            guide, path, islands.scratch.stops[walker, : len(guide.served)], mix(mix(brief.key, 2), walker)
        )
    if team.leader():
        _calibrate(guide, path)
        if brief.task != FOUND and is_stranded(islands, walker // WALKERS):
            path.books[PENALTY] = min(path.books[PENALTY], net.overload_rate // _URGENCY) * _URGENCY
        plans.score[walker] = NEVER
    team.sync()
    if brief.task == FOUND:
        save_if_better(net, path, plans, walker, brief.done)


@device
def _focus(guide: Guide, path: Trajectory, changed: Any, is_near: Any) -> None:
    """The surroundings of what changed, or everyone if nothing did."""
    team.fill(is_near, 0)
    team.sync()
    changes = 0
    for place in team.lanes(len(guide.served)):
        if changed[guide.served[place]]:
            changes += 1
            for rank in range(min(_HALO, guide.near.shape[1])):
                is_near[guide.near[guide.served[place], rank]] = 1
    team.sync()
    is_local, count = team.anyone(changes > 0), 0
    for start in range(0, len(guide.served), team.width()):
        place = start + team.lane()
        customer = guide.served[min(place, len(guide.served) - 1)]
        count = team.append(
            path.focus, count, place < len(guide.served) and (is_near[customer] == 1 or not is_local), customer
        )
    if team.leader():
        path.books[FOCUS] = count
    team.sync()


@device
def _insert_the_rest(guide: Guide, path: Trajectory, order: Any, key: int) -> None:
    """Whoever the draft leaves out, in random order."""
    team.copy(guide.served, order)
    team.sync()
    if team.leader():
        shuffle(order, key)
    team.sync()
    for place in range(len(order)):
        if path.hub_of[order[place]] == guide.net.hubs:
            insert(guide, path, order[place], ANY, False, mix(key, len(order) + place), 1)


@device
def _calibrate(guide: Guide, path: Trajectory) -> None:
    """The heat is about what a move may cost: a mean leg, and a little of a customer's other costs."""
    net, driving, other = guide.net, 0, path.books[COST]
    for side in range(2):
        for route in range(path.books[ROUTES + side]):
            driving += path.routes.leg[side, net.customers + route] * net.rate[side]
            other -= net.vehicle_cost
        for customer in range(net.customers):
            driving += path.routes.leg[side, customer] * net.rate[side] if net.visited[side, customer] else 0
    for slot in range(path.books[OPEN]):
        other -= net.hub_cost[path.opened[slot]]
    path.books[HEAT] = (driving + (other - driving) // 16) // (net.stops[0] + net.stops[1])
    path.books[PENALTY] = max(1, min(2 * other // len(guide.served) // guide.mean_need, net.overload_rate))
