"""Grows routes one at a time, each from the farthest stop that is left, until the vehicle is full.

Savings leaves several vehicles part empty in each far village, and then fills them up with stops on the way home. No
small change undoes that. Growing sends no more vehicles that far than the load needs, and it lays a long route along
the way to its hub. Its order within a route is rougher, but the search mends that quickly.
"""

from .....backends.kernel import NEVER, device, solo_kernel
from .....engine.packing import index_in, pack
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, distance, round_trip
from .joining import NONE, Batch, Joining, join, vehicle_if_joined

_ROOM_BITS = 10
_SAMPLES = 256  # of the stops that are left, so many are all looked at, and then ever fewer


@solo_kernel
def grow_routes(_item: int, tables: SearchTables, joining: Joining, batch: Batch) -> None:
    """The links list the customers of one hub, the farthest first. Each has a route of its own so far."""
    net = tables.net
    for place in range(batch.size):
        first = last = joining.links[place, 0]
        if not _is_alone(joining, first):
            continue
        while joining.stops[first].load < batch.capacity:
            best = _best_stop(tables, joining, batch, place, first, last)
            if best == NEVER:
                break
            customer, leads = index_in(best) >> 1, best & 1
            one, other = (customer, first) if leads else (last, customer)
            join(net, joining, batch, one, other, vehicle_if_joined(net, joining, batch, one, other))
            first, last = (customer, last) if leads else (first, customer)


@device
def _is_alone(joining: Joining, customer: int) -> bool:
    return max(joining.stops[customer].before, joining.stops[customer].after) == NONE


@device
def _best_stop(tables: SearchTables, joining: Joining, batch: Batch, place: int, first: int, last: int) -> int:
    """A neighbour of either end, or else any of the stops after this place in the list. See `_offer`."""
    net, best = tables.net, NEVER
    for leads in range(2):
        end = first if leads else last
        for customer in tables.near[end, 1:]:
            if net.visited[batch.side, customer] and joining.stops[customer].hub == joining.stops[end].hub:
                best = _offer(net, joining, batch, end, customer, leads, best)
    ahead = 1 if best == NEVER else batch.size
    while place + ahead < batch.size:
        for leads in range(2):
            best = _offer(net, joining, batch, first if leads else last, joining.links[place + ahead, 0], leads, best)
        ahead += 1 + ahead // _SAMPLES
    return best


@device
def _offer(net: Network, joining: Joining, batch: Batch, end: int, customer: int, leads: int, best: int) -> int:
    """The better of the best so far and this stop beside an end, packed with whether it leads. NEVER stands for none.

    The room that is left is worth its share of a trip to the stop, and that must pay for the detour.
    """
    room = batch.capacity - joining.stops[end].load
    if not _is_alone(joining, customer) or joining.stops[customer].load > room:
        return best
    hub, rate = joining.stops[end].hub, net.rate[batch.side]
    one, other, site = customer if leads else end, end if leads else customer, net.customers + hub
    detour = distance(net, one, other)
    if leads:
        detour += distance(net, site, customer) - distance(net, site, end)
    else:
        detour += distance(net, customer, site) - distance(net, end, site)
    trip = round_trip(net, customer, hub) + min(net.vehicle_cost // max(rate, 1), 1 << 36)
    loss = detour - (trip * ((room << _ROOM_BITS) // batch.capacity) >> _ROOM_BITS)
    offer = pack(loss, 2 * customer + leads)
    is_better = loss <= 0 and offer < best and vehicle_if_joined(net, joining, batch, one, other) != NONE
    return offer if is_better else best
