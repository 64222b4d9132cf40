"""A round of short exchanges. It has one thread for each, and EXCHANGES of them in place of every other proposal."""

from .....backends import team
from .....backends.kernel import NEVER, device, solo_kernel
from .....backends.rng import below, mix
from ....kernels.routes.exchanges import best_exchange, commit_exchange
from ....kernels.routes.linked_plan import LinkedPlan, changes_whole_routes
from ....kernels.routes.step import allowance_at, side_for, temperature_at
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, has_rules
from .arena import Arena, Exchange
from .claims import Claims, berth_of, claim_for, visit
from .round_steps import Round

_COOLER = 2  # than a ruin. Exchanges are so many that they would otherwise keep the plan far hotter


@solo_kernel
def propose_exchange(item: int, tables: SearchTables, arena: Arena, round_: Round) -> None:
    net, count = tables.net, len(arena.exchanges) // len(arena.linked)
    island, own, key = item // count, item % count, mix(mix(round_.key, round_.number), item)
    plan = arena.linked[island]
    centre = plan.focus[(own * plan.focus_count + below(key, 9, plan.focus_count)) // count]
    side, allowance = side_for(net, centre, key), allowance_at(tables, plan, round_.level, centre, key)
    change, move = best_exchange(tables, plan, side, centre, allowance // _COOLER, mix(key, 1))
    arena.is_exchanged[item] = change != NEVER
    if change != NEVER:
        exchange, gain = arena.exchanges[item], -change // (1 + temperature_at(tables, plan, round_.level, centre))
        exchange.claim, exchange.move = claim_for(round_.number, own, gain // round_.clear_gain, key), move
        _list_needs(net, plan, exchange, side)
        _visit_claims(plan, exchange, arena.claims[island], stakes=True)
    if own == 0:
        team.add_atomically(arena.priced, island, count)


@solo_kernel
def apply_exchange(item: int, tables: SearchTables, arena: Arena, _step: int) -> None:
    if arena.is_exchanged[item]:
        island, exchange = item // (len(arena.exchanges) // len(arena.linked)), arena.exchanges[item]
        if _visit_claims(arena.linked[island], exchange, arena.claims[island], stakes=False):
            commit_exchange(tables.net, arena.linked[island], exchange.move)


@device
def _list_needs(net: Network, plan: LinkedPlan, exchange: Exchange, side: int) -> None:
    """Now, since other winners change the links while this one's claims are checked."""
    move, legs, load = exchange.move, 0, 0
    ours, theirs = plan.nodes[move.cut].route, plan.nodes[move.first].route
    for is_theirs in range(0 if changes_whole_routes(net) else 2):
        node, last = (plan.nodes[move.first].before, move.last) if is_theirs else (move.cut, move.end)
        exchange.legs[legs], legs = node, legs + 1
        while node != last:
            node = plan.nodes[node].after
            exchange.legs[legs], legs = node, legs + 1
            load += net.load[side, node - side * net.customers] * (2 * is_theirs - 1)
    exchange.routes[0], exchange.routes[1] = (ours, theirs) if load > 0 else (theirs, ours)
    between_routes = 2 if has_rules(net) else min(abs(load), 1)
    exchange.leg_count = legs
    exchange.route_count = between_routes if ours != theirs or changes_whole_routes(net) else 0


@device
def _visit_claims(plan: LinkedPlan, exchange: Exchange, claims: Claims, stakes: bool) -> bool:
    holds = True
    for leg in exchange.legs[: exchange.leg_count]:
        holds &= visit(claims.legs, leg, exchange.claim, stakes)
    for route in exchange.routes[: exchange.route_count]:
        holds &= visit(claims.routes, berth_of(plan, route, exchange.claim), exchange.claim, stakes)
    return holds
