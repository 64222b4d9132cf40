"""An island's lanes in all periods. Functions are for the whole team."""

from .....backends import team
from .....backends.kernel import device
from ....kernels.lanes import add_flow, haul_cost
from ....kernels.period_tables import Hauls, weighted
from ....kernels.tables import IN, OUT
from .state import Move, Shared, lanes_after, lanes_in


@device
def load_lanes(hauls: Hauls, shared: Shared) -> None:
    """Which are empty so far."""
    flows = hauls.flows
    for customer in team.lanes(len(shared.hub_of)):
        for entry in range(flows.start[OUT, customer], flows.start[OUT, customer + 1]):
            origin, destination = _slot(shared, customer), _slot(shared, flows.partner[OUT, entry])
            add_flow(lanes_in(shared, flows.period[OUT, entry]), origin, destination, flows.amount[OUT, entry])
    team.sync()


@device
def _slot(shared: Shared, customer: int) -> int:
    """One that has flows always has a hub."""
    return shared.slot_of[shared.hub_of[customer]]


@device
def mean_haul_cost(hauls: Hauls, shared: Shared, steepness: int, is_exact: bool) -> int:
    """By the periods' weights if it is exact, and otherwise by their search weights."""
    cost, shares = 0, hauls.shares.weight if is_exact else hauls.shares.search_weight
    for period in range(len(shares)):
        cost += weighted(haul_cost(hauls.haulage, lanes_in(shared, period), steepness), shares[period])
    return cost


@device
def haul_after(hauls: Hauls, shared: Shared, move: Move, steepness: int) -> int:
    """What the lanes would cost, by the periods' search weights. The move keeps their loads."""
    copy_loads(shared, move, shared.open_count)
    flows, cost = hauls.flows, 0
    for number in range(move.mover_count):
        mover = move.movers[number]
        for way in (OUT, IN):
            first = flows.start[way, mover.customer]
            for entry in team.lanes(flows.start[way, mover.customer + 1] - first):
                lanes, amount = (
                    lanes_after(shared, move, flows.period[way, first + entry]),
                    flows.amount[way, first + entry],
                )
                partner = flows.partner[way, first + entry]
                other = _slot(shared, partner)
                for earlier in move.movers[:number]:
                    other = shared.slot_of[earlier.destination] if earlier.customer == partner else other
                for hub, more in ((mover.home, -amount), (mover.destination, amount)):
                    own = shared.slot_of[hub]
                    add_flow(lanes, own if way == OUT else other, other if way == OUT else own, more)
    team.sync()
    for period in range(len(hauls.shares.search_weight)):
        cost += weighted(
            haul_cost(hauls.haulage, lanes_after(shared, move, period), steepness), hauls.shares.search_weight[period]
        )
    return cost


@device
def copy_loads(source: Shared | Move, target: Shared | Move, slots: int) -> None:
    team.sync()
    for period in range(len(source.load)):
        for origin in range(slots):
            team.copy(source.between[period, origin, :slots], target.between[period, origin])
            team.copy(source.load[period, origin, :slots], target.load[period, origin])
    team.sync()
