"""Completes a hub genome that states each customer's hub outright, where Sun's has to be decoded."""

from typing import Any

from ...backends.kernel import NEVER, device, solo_kernel
from ...engine.packing import LAST_RESORT, index_in, pack
from .allocation import UNDECODED, UNPRICED, HubGenomes
from .search_tables import SearchTables
from .tables import Network, is_allowed, round_trip, take_room


@solo_kernel
def open_used_hubs(row: int, tables: SearchTables, genomes: HubGenomes, _step: int) -> None:
    """Opens the hubs in use and the required. A fixed count then closes the least used, or opens the cheapest."""
    if genomes.stage[row] != UNDECODED:
        return
    net = tables.net
    is_open = genomes.is_open[row]
    hub_of = genomes.hub_of[row]
    room = genomes.room[row]
    members = genomes.slot[row]
    count = 0
    for hub in range(net.hubs):
        members[hub] = 0
    for customer in tables.served:
        members[hub_of[customer]] += 1
    for hub in range(net.hubs):
        is_open[hub] = members[hub] > 0 or net.required[hub]
        room[0, hub] = room[1, hub] = net.hub_capacity[hub]
        count += 1 if is_open[hub] else 0
    for _ in range(count - net.open_count if net.open_count else 0):
        is_open[_lowest(net, is_open, True, members)] = False
    for _ in range(net.open_count - count):
        is_open[_lowest(net, is_open, False, net.hub_cost)] = True
    for customer in range(net.customers):
        if not is_open[hub_of[customer]]:
            hub_of[customer] = nearest_open_hub(net, is_open, customer)
        take_room(net, room, customer, hub_of[customer], 1)
    genomes.stage[row] = UNPRICED


@device
def _lowest(net: Network, is_open: Any, among_open: bool, values: Any) -> int:
    best = -1
    for hub in range(net.hubs):
        if is_open[hub] == among_open and not net.required[hub] and (best < 0 or values[hub] < values[best]):
            best = hub
    return best


@device
def nearest_open_hub(net: Network, is_open: Any, customer: int) -> int:
    """One that the customer may use, if there is any."""
    best = NEVER
    for hub in range(net.hubs):
        if is_open[hub]:
            distance = round_trip(net, customer, hub) + (0 if is_allowed(net, customer, hub) else LAST_RESORT)
            best = min(best, pack(distance, hub))
    return index_in(best)
