"""A round of short exchanges. It has one thread for each, and EXCHANGES of them in place of every other proposal."""

from .....backends import team
from .....backends.kernel import NEVER, device, solo_kernel
from .....backends.rng import below, mix
from ....kernels.routes.exchanges import Exchange, best_exchange
from ....kernels.routes.linked_plan import LinkedPlan, changes_whole_routes
from ....kernels.routes.moves import commit_move
from ....kernels.routes.step import allowance_at, side_for, temperature_at
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network
from .arena import Accepted, Arena
from .claims import Claims, berth_of, claim_for, needs_room, visit
from .round_steps import Round

_COOLER = 2  # than a ruin. Exchanges are so many that they would otherwise keep the plan far hotter


@solo_kernel
def propose_exchange(item: int, tables: SearchTables, arena: Arena, round_: Round) -> None:
    net, count = tables.net, len(arena.exchanges) // len(arena.linked)
    island, own, key = item // count, item % count, mix(mix(round_.key, round_.number), item)
    plan = arena.linked[island]
    centre = plan.focus[(own * plan.focus_count + below(key, 9, plan.focus_count)) // count]
    side, allowance = side_for(net, centre, key), allowance_at(tables, plan, round_.level, centre, key)
    best = best_exchange(tables, plan, side, centre, allowance // _COOLER, mix(key, 1))
    arena.is_exchanged[item] = best.change != NEVER
    if best.change != NEVER:
        exchange, gain = arena.exchanges[item], -best.change // (1 + temperature_at(tables, plan, round_.level, centre))
        exchange.claim, exchange.move = claim_for(round_.number, own, gain // round_.clear_gain, key), best.move
        _list_needs(net, plan, exchange, best)
        _visit_claims(plan, exchange, arena.claims[island], stakes=True)
    if own == 0:
        team.add_atomically(arena.priced, island, count)


@solo_kernel
def apply_exchange(item: int, tables: SearchTables, arena: Arena, _step: int) -> None:
    if arena.is_exchanged[item]:
        island, exchange = item // (len(arena.exchanges) // len(arena.linked)), arena.exchanges[item]
        if _visit_claims(arena.linked[island], exchange, arena.claims[island], stakes=False):
            commit_move(tables.net, arena.linked[island], exchange.move)


@device
def _list_needs(net: Network, plan: LinkedPlan, exchange: Accepted, best: Exchange) -> None:
    """Now, since other winners change the links while this one's claims are checked."""
    move, legs, routes = best.move, 0, 0
    for is_theirs in (False, True):
        node, last = (plan.nodes[move.first].before, move.last) if is_theirs else (move.cut, move.end)
        route, change = plan.nodes[node].route, best.theirs if is_theirs else best.ours
        if changes_whole_routes(net) or needs_room(net, plan.routes[route].segment, change):
            exchange.routes[routes], routes = route, routes + 1
        while not changes_whole_routes(net):
            exchange.legs[legs], legs = node, legs + 1
            if node == last:
                break
            node = plan.nodes[node].after
    exchange.leg_count, exchange.route_count = legs, routes


@device
def _visit_claims(plan: LinkedPlan, exchange: Accepted, claims: Claims, stakes: bool) -> bool:
    holds = True
    for leg in exchange.legs[: exchange.leg_count]:
        holds &= visit(claims.legs, leg, exchange.claim, stakes)
    for route in exchange.routes[: exchange.route_count]:
        holds &= visit(claims.routes, berth_of(plan, route, exchange.claim), exchange.claim, stakes)
    return holds
