"""Sun's genetic operators. `marks` and `places` are scratch rows, one entry longer than a genome."""

from typing import Any

from ...backends import team
from ...backends.kernel import device
from ...backends.rng import below, mix
from .allocation import LOAD, SLOT, UNPRICED, HubGenomes
from .hub_sets import repair_hubs
from .tables import NO_VEHICLE, Network, board, take_room

_SWAP_TRIALS = 32


@device
def _is_chosen(key: int, place: int) -> bool:
    return mix(key, place) & 1 == 1


@device
def cross_hubs(net: Network, mother: Any, father: Any, child: Any, key: int) -> None:
    """Position-based crossover of the open hubs."""
    for hub in team.lanes(net.hubs):
        child[hub] = mother[hub] if _is_chosen(key, hub) else father[hub]
    team.sync()
    if team.leader():
        repair_hubs(net, child, key + 1)


@device
def cross_positions(mother: Any, father: Any, child: Any, key: int, marks: Any, places: Any) -> None:
    """Position-based crossover: random places keep the mother's genes, and the rest come in the father's order."""
    count = 0
    for start in range(0, len(child), team.width()):
        place = start + team.lane()
        is_free = False
        if place < len(child):
            is_free = not _is_chosen(key, place)
            child[place] = mother[place]
            marks[mother[place]] = 1 if is_free else 0
        count = team.append(places, count, is_free, place)
    team.sync()
    count = 0
    for start in range(0, len(child), team.width()):
        place = start + team.lane()
        is_missing = place < len(child) and marks[father[place]] == 1
        before, added = team.tally(is_missing)
        if is_missing:
            child[places[count + before]] = father[place]
        count += added
    team.sync()


@device
def cross_routes(
    net: Network, genomes: HubGenomes, row: int, mother: Any, father: Any, child: Any, key: int, marks: Any, places: Any
) -> None:
    """MOX: one random route of each of the mother's hubs comes first, and the rest in the father's order.

    The mother's routes are those under the allocation in `row`.
    """
    stops = genomes.stops[row]
    side = random_side(net, key)
    count = 0
    team.fill(marks, 0)
    for slot in range(genomes.open_count[row]):
        members = list_places(net, stops, mother, side, slot, places)
        first = last = start = routes = 0
        while start < members:
            end = end_of_route(net, stops, mother, side, places, start, members)
            routes += 1
            if below(mix(key, slot), routes, routes) == 0:
                first = start
                last = end
            start = end
        for member in team.lanes(last - first):
            customer = mother[places[first + member]]
            child[count + member] = customer
            marks[customer] = 1
        count += last - first
        team.sync()
    for start in range(0, len(father), team.width()):
        customer = father[min(start + team.lane(), len(father) - 1)]
        count = team.append(child, count, start + team.lane() < len(father) and marks[customer] == 0, customer)
    team.sync()


@device
def random_side(net: Network, key: int) -> int:
    return 0 if below(key, 1 << 30, net.stops[0] + net.stops[1]) < net.stops[0] else 1


@device
def list_places(net: Network, stops: Any, tour: Any, side: int, slot: int, places: Any) -> int:
    """Lists where in the tour one hub's stops are."""
    count = 0
    for start in range(0, net.customers, team.width()):
        place = start + team.lane()
        count = team.append(places, count, place < net.customers and stops[tour[place], SLOT + side] == slot, place)
    team.sync()
    return count


@device
def end_of_route(net: Network, stops: Any, tour: Any, side: int, places: Any, start: int, members: int) -> int:
    room = NO_VEHICLE
    for end in range(start, members):
        fits, room = board(net, room, stops[tour[places[end]], LOAD + side])
        if end > start and not fits:
            return end
    return members


@device
def _places_in_two_hubs(hub_of: Any, genes: Any, key: int) -> tuple[int, int]:
    """Two random places whose customers have different hubs, if a few trials find any."""
    one = other = 0
    for trial in range(_SWAP_TRIALS):
        one, other = below(key, 2 * trial, len(genes)), below(key, 2 * trial + 1, len(genes))
        if hub_of[genes[one]] != hub_of[genes[other]]:
            break
    return one, other


@device
def swap_in_tour(hub_of: Any, tour: Any, key: int) -> None:
    one, other = _places_in_two_hubs(hub_of, tour, key)
    tour[one], tour[other] = tour[other], tour[one]


@device
def swap_hubs(net: Network, genomes: HubGenomes, row: int, tour: Any, key: int) -> None:
    """Two customers trade hubs, even if that overloads one.

    They also trade places: in the order, which offspring inherit, and in the tour, which is empty for a symbiont.
    """
    hub_of, order = genomes.hub_of[row], genomes.order[row]
    one, other = _places_in_two_hubs(hub_of, order, key)
    order[one], order[other] = order[other], order[one]
    hub, other_hub = hub_of[order[one]], hub_of[order[other]]
    _move(net, genomes, row, order[one], other_hub)
    _move(net, genomes, row, order[other], hub)
    genomes.stage[row] = UNPRICED
    for place in range(len(tour)):
        customer = tour[place]
        tour[place] = order[other] if customer == order[one] else order[one] if customer == order[other] else customer


@device
def _move(net: Network, genomes: HubGenomes, row: int, customer: int, hub: int) -> None:
    take_room(net, genomes.room[row], customer, genomes.hub_of[row, customer], -1)
    take_room(net, genomes.room[row], customer, hub, 1)
    genomes.hub_of[row, customer] = hub
