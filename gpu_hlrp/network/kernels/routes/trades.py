"""Two vehicles of one hub trade whole trips, or one gives some to the other. Where routes reload, that is the `Move`.

No distance changes, so a ruin would seldom come upon it. But it packs the days, and lets overtime find spare time.
"""

from ....backends import team
from ....backends.kernel import NEVER, device
from ....backends.rng import below, mix
from ..search_tables import SearchTables
from ..tables import Network, is_carrier
from .linked_plan import LinkedPlan, is_stop, ring_of, site_of, vehicle_of
from .moves import AS_THEY_ARE, Move, after_the_move, price_of_both, price_with
from .proposal import Proposal, most_rows
from .reloads import DIRECT
from .segments import merged, of_ends, of_stop

_PARTNERS = 8  # routes that are tried, for each open hub
_FURTHER_TRIPS = 0, 0, 0, 1  # that go with the centre's
_TRIPS_IN_RETURN = 0, 1, 1, 1, 1, 2


@device
def propose_trade(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, side: int, centre: int, allowance: int, key: int
) -> bool:
    """For the whole team. Offers the centre's trip to some routes, in one random trade each, and takes the best."""
    net, nodes, stop = tables.net, plan.nodes, side * tables.net.customers + centre
    hub, theirs, rings = nodes[stop].hub, nodes[stop].route, plan.ring_count[side]
    lowest, best_try, best = NEVER, 0, Move(AS_THEY_ARE, stop, stop, stop, stop)
    for attempt in team.lanes(0 if is_carrier(net, hub) else min(rings, _PARTNERS * plan.open_count)):
        ours = 2 * ((below(key, 0, rings) + attempt) % rings) + side
        if ours != theirs and plan.routes[ours].segment.size and nodes[ring_of(net, ours)].hub == hub:
            trade = _random_trade(net, plan, ours, stop, mix(key, 1 + attempt))
            change = _change(net, plan, trade)
            if change < lowest:
                lowest, best_try, best = change, attempt, trade
    change = team.least(lowest)
    winner = team.least(best_try if lowest == change else NEVER)
    team.sync()
    if lowest != NEVER and best_try == winner:
        proposal.move, proposal.change = best, change
        proposal.moved_routes[0], proposal.moved_routes[1] = nodes[best.cut].route, theirs
    team.sync()
    return change <= allowance


@device
def _random_trade(net: Network, plan: LinkedPlan, ours: int, stop: int, key: int) -> Move:
    """Their stretch begins with the stop's trip."""
    nodes, cut = plan.nodes, ring_of(net, ours)
    for _ in range(below(key, 0, plan.routes[ours].segment.size + 1)):
        cut = nodes[cut].after
    cut, before = _back_to_the_hub(net, plan, cut), _back_to_the_hub(net, plan, nodes[stop].before)
    end = _after_trips(net, plan, cut, _TRIPS_IN_RETURN[below(key, 1, len(_TRIPS_IN_RETURN))])
    last = _after_trips(net, plan, before, 1 + _FURTHER_TRIPS[below(key, 2, len(_FURTHER_TRIPS))])
    return Move(AS_THEY_ARE, cut, end, nodes[before].after, last)


@device
def _passes_the_hub(net: Network, plan: LinkedPlan, tail: int) -> bool:
    """Whether the leg that leaves a node begins there, ends there or reloads."""
    return plan.nodes[tail].reload != DIRECT or not is_stop(net, max(tail, plan.nodes[tail].after))


@device
def _back_to_the_hub(net: Network, plan: LinkedPlan, tail: int) -> int:
    while not _passes_the_hub(net, plan, tail):
        tail = plan.nodes[tail].before
    return tail


@device
def _after_trips(net: Network, plan: LinkedPlan, tail: int, trips: int) -> int:
    """The last stop of so many, or of the route."""
    while trips and is_stop(net, plan.nodes[tail].after):
        tail = plan.nodes[tail].after
        trips -= 1 if _passes_the_hub(net, plan, tail) else 0
    return tail


@device
def _change(net: Network, plan: LinkedPlan, trade: Move) -> int:
    """Drives both days anew."""
    ours, theirs = plan.nodes[trade.cut].route, plan.nodes[trade.first].route
    change = -price_of_both(net, plan, ours, theirs)
    for turn in range(2):
        route = theirs if turn else ours
        side, node, vehicle = route & 1, ring_of(net, route), vehicle_of(net, plan.routes[route])
        hub = plan.nodes[node].hub
        day, end = of_ends(net, side, vehicle, hub)
        while True:
            head = after_the_move(plan, trade, node)
            here, there = site_of(net, side, node, hub), site_of(net, side, head, hub)
            reloads = is_stop(net, max(node, head)) and _passes_the_hub(net, plan, node)
            rest = of_stop(net, side, there) if is_stop(net, head) else end
            day = merged(net, side, vehicle, day, here, there, rest, net.customers + hub if reloads else DIRECT)
            if not is_stop(net, head):
                break
            node = head
        if day.size > most_rows(net) // 3:  # a ruin could not change so long a route
            return NEVER
        change += price_with(net, plan, route, day)
    return change
