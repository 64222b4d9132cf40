"""Who changes hubs in a move. Functions are for the leader."""

from .....backends.kernel import device
from .....backends.rng import below, mix
from ....kernels.routes.linked_plan import LinkedPlan
from ....kernels.routes.proposal import BOTH, Proposal, add_slot
from ....kernels.routes.removal import take_out
from ....kernels.search_tables import SearchTables
from ....kernels.tables import distance, is_allowed, is_carrier, is_optional
from .state import Move, Shared

_BORDER = 24  # neighbours, among whom another hub is looked for
_DRAWS = 8
_LARGEST_GROUP = 5
# One move in so many:
_FAR_HUB_ODDS = 6  # goes to a hub that no neighbour need have
_CARRIER_ODDS = 3  # of a customer that may be left out, leaves it out
_TRADE_ODDS = 3  # also has a customer go the other way


@device
def draw_movers(whole: SearchTables, shared: Shared, move: Move, centre: int, key: int) -> None:
    """The centre and perhaps some of its neighbours, all to one hub. There are none if no such hub is found."""
    home, target = shared.hub_of[centre], _target(whole, shared, centre, key)
    move.mover_count = 0
    if target == home or not _add_mover(whole, shared, move, centre, target):
        return
    size = 1 + below(key, 0, 2) * below(key, 1, _LARGEST_GROUP)
    for neighbour in whole.near[centre, :_BORDER]:
        if move.mover_count < size and neighbour != centre and shared.hub_of[neighbour] == home:
            _add_mover(whole, shared, move, neighbour, target)
    for draw in range(4 * _DRAWS if below(key, 2, _TRADE_ODDS) == 0 else 0):
        among = whole.near[centre] if draw < _DRAWS and below(key, 3, 2) else whole.served
        other = among[below(mix(key, 4), draw, len(among))]
        if shared.hub_of[other] == target and _add_mover(whole, shared, move, other, home):
            break


@device
def _target(whole: SearchTables, shared: Shared, centre: int, key: int) -> int:
    net, home = whole.net, shared.hub_of[centre]
    if is_optional(net, centre) and not is_carrier(net, home) and below(key, 5, _CARRIER_ODDS) == 0:
        return net.hubs
    if below(key, 6, _FAR_HUB_ODDS) == 0 or (is_carrier(net, home) and below(key, 6, 2) == 0):
        target = home
        for draw in range(1 + below(key, 7, 2 + shared.open_count // 2)):  # the nearest of some
            hub = shared.site[below(mix(key, 8), draw, shared.open_count)]
            if hub != home and (
                target == home
                or distance(net, centre, net.customers + hub) < distance(net, centre, net.customers + target)
            ):
                target = hub
        return target
    for draw in range(_DRAWS):
        hub = shared.hub_of[whole.near[centre, below(mix(key, 8), draw, min(_BORDER, whole.near.shape[1]))]]
        if hub != home:
            return hub
    return home


@device
def _add_mover(whole: SearchTables, shared: Shared, move: Move, customer: int, hub: int) -> bool:
    """Unless it may not go there."""
    net = whole.net
    may_go = is_optional(net, customer) if is_carrier(net, hub) else is_allowed(net, customer, hub)
    if may_go:
        mover = move.movers[move.mover_count]
        mover.customer, mover.home, mover.destination = customer, shared.hub_of[customer], hub
        move.mover_count += 1
    return may_go


@device
def list_movers(move: Move, proposal: Proposal) -> None:
    """Those to whom one period's ruin and recreate has given another hub."""
    move.mover_count = 0
    for removal in proposal.removals[: proposal.removal_count if proposal.mover_count else 0]:
        if removal.destination != removal.home:
            mover = move.movers[move.mover_count]
            mover.customer = removal.customer
            mover.home, mover.destination = proposal.hub[removal.home], proposal.hub[removal.destination]
            move.mover_count += 1


@device
def take_out_movers(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, move: Move) -> None:
    """Those that have a load in this period."""
    proposal.side, proposal.heeds_flows, proposal.follows = BOTH, 0, 1
    for mover in move.movers[: move.mover_count]:
        if tables.net.visited[0, mover.customer] or tables.net.visited[1, mover.customer]:
            take_out(tables, plan, proposal, mover.customer, add_slot(tables.net, plan, proposal, mover.destination))
