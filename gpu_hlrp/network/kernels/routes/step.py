"""One proposal from start to finish, as trajectories and rounds both make it."""

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import below, mix
from ....engine.cooling import ONE
from ..operators import random_side
from ..search_tables import SearchTables
from ..tables import Network, has_trips
from .commit import changes_anything
from .linked_plan import LinkedPlan, broken_routes, has_long_routes, is_broken, ring_of
from .proposal import Proposal, begin
from .recreate import recreate
from .ruin import ruin, sort_queue
from .slack import pays_for_slack, slack_penalty
from .stretches import propose_stretches
from .trades import propose_trade

# One ruin in so many:
_NEW_ROUTE_ODDS = 16  # begins a new route
_NEW_ROUTE_ODDS_WITH_WINDOWS = 5  # and long routes, where the loads do not settle how many are best
_MENDING_ODDS = 16  # looks for a route that breaks a limit to begin at
_REPAIR_ODDS = 2  # does so in a repair

_RINGS_SEARCHED = 32  # for such a one


@device
def temperature_at(tables: SearchTables, plan: LinkedPlan, level: int, centre: int) -> int:
    return plan.typical_move // ONE * tables.temperature[level] // ONE * tables.sparsity[centre]


@device
def allowance_at(tables: SearchTables, plan: LinkedPlan, level: int, centre: int, key: int) -> int:
    """Annealing's rule: how much worse this proposal may make the plan."""
    return temperature_at(tables, plan, level, centre) // ONE * tables.tolerance[below(key, 0, len(tables.tolerance))]


@device
def side_for(net: Network, centre: int, key: int) -> int:
    side = random_side(net, key)
    return side if net.visited[side, centre] else 1 - side


@device
def propose_ruin(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, centre: int, level: int, key: int) -> bool:
    """For the whole team. Returns whether annealing accepts the proposal, and it changes anything."""
    side = side_for(tables.net, centre, key)
    if broken_routes(plan) and below(key, 4, _REPAIR_ODDS if plan.is_in_repair else _MENDING_ODDS) == 0:
        centre = _in_a_broken_route(tables.net, plan, side, centre, mix(key, 5))
    begin(proposal)
    if team.leader():
        ruin(tables, plan, proposal, side, centre, mix(key, 3))
    team.sync()
    sort_queue(tables, proposal, mix(mix(key, 3), 8))
    allowance = allowance_at(tables, plan, level, centre, key)
    is_count_open = tables.net.has_windows and has_long_routes(tables.net, plan)
    begins_alone = below(key, 1, _NEW_ROUTE_ODDS_WITH_WINDOWS if is_count_open else _NEW_ROUTE_ODDS) == 0
    most_gained = _slack_penalties(tables.net, plan, proposal)[0]
    is_accepted = recreate(tables, plan, proposal, allowance + most_gained, begins_alone, True, mix(key, 2))
    if is_accepted and pays_for_slack(tables.net, plan):
        before, after = _slack_penalties(tables.net, plan, proposal)
        team.sync()
        if team.leader():
            proposal.change += after - before
        team.sync()
        is_accepted = proposal.change <= allowance
    return is_accepted and changes_anything(tables.net, plan, proposal)


@device
def propose_move(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, centre: int, level: int, key: int) -> bool:
    """The same for a move of stretches, which are whole trips where routes reload."""
    side, allowance = side_for(tables.net, centre, key), allowance_at(tables, plan, level, centre, key)
    if has_trips(tables.net):
        return propose_trade(tables, plan, proposal, side, centre, allowance, mix(key, 1))
    return propose_stretches(tables, plan, proposal, side, centre, allowance, mix(key, 1))


@device
def _slack_penalties(net: Network, plan: LinkedPlan, proposal: Proposal) -> tuple[int, int]:
    """Of the routes that it has touched, as they were and as they are."""
    if not pays_for_slack(net, plan):
        return 0, 0
    before = after = 0
    for side in range(2):
        for number in team.lanes(proposal.route_count[side]):
            before += slack_penalty(net, plan, side, proposal.routes[side, number].original)
            after += slack_penalty(net, plan, side, proposal.routes[side, number].segment)
    return team.total(before), team.total(after)


@device
def _in_a_broken_route(net: Network, plan: LinkedPlan, side: int, centre: int, key: int) -> int:
    """A random customer of one, if a short search finds any, or else the centre."""
    rings = plan.ring_count[side]
    first, found = below(key, 0, rings), NEVER
    for step in team.lanes(min(rings, _RINGS_SEARCHED)):
        route = 2 * (first + step if first + step < rings else first + step - rings) + side
        found = min(found, step) if is_broken(net, plan, route) else found
    found = team.least(found)
    if found == NEVER:
        return centre
    route = 2 * ((first + found) % rings) + side
    node = ring_of(net, route)
    for _ in range(1 + below(key, 1, plan.routes[route].segment.size)):
        node = plan.nodes[node].after
    return node - side * net.customers
