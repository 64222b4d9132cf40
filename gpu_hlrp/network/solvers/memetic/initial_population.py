"""The first population: each hub set is allocated by regret, and routed once by each of two heuristics."""

from typing import Any, NamedTuple

from ....backends.kernel import NEVER, device, solo_kernel
from ....backends.rng import below, mix
from ....engine.heap import heapify, pop, sift
from ....engine.packing import LAST_RESORT, index_in, key_in, pack
from ....engine.selection import random_permutation
from ...kernels.allocation import UNDECODED
from ...kernels.assignment import nearest_open_hub
from ...kernels.hub_sets import pick_hub, random_hubs
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network, has_room, round_trip, take_room
from .state import Populations, child_row, sort_by_hub

_NONE = 0xFFFF
_NO_CHOICE = 1 << 32  # the regret of a customer with one hub left
STEPS_EACH = 4  # for a customer, as a rule: it is requeued a few times
ALLOCATE, ROUTE = range(2)


class Founding(NamedTuple):
    """Some steps of one phase. The `last` of a phase's last launch is NEVER."""

    key: int
    size: int
    phase: int
    first: int
    last: int


@solo_kernel
def initialise(child: int, tables: SearchTables, state: Populations, founding: Founding) -> None:
    island, row = child_row(state, child)
    net = tables.net
    genomes = state.pairs.genomes
    if state.pools.age[island] > 0:
        return
    is_open, hub_of, tour = genomes.is_open[row], genomes.hub_of[row], state.pairs.tours[row]
    key = mix(mix(founding.key, 0), child // 2)
    items = state.items[child]
    carried = state.carried[child]
    couple = child % founding.size // 2
    is_random = couple >= len(state.hub_sets)  # there are too few hub sets
    if founding.phase == ALLOCATE and founding.first == 0:
        genomes.stage[row] = UNDECODED
        random_permutation(tour, mix(key, child))
        run = state.pools.runs[island] * len(state.chosen) + island
        for hub in range(net.hubs):
            is_open[hub] = state.hub_sets[(run * founding.size // 2 + couple) % len(state.hub_sets), hub]
        if is_random:
            random_hubs(net, is_open, mix(key, 1))
            for customer in range(net.customers):
                hub_of[customer] = _random_open_hub(net, is_open, mix(mix(key, 2), customer))
    if is_random:
        return
    if founding.phase == ALLOCATE:
        room, urgency = genomes.room[row], state.keys[child, 0]
        _allocate_by_regret(net, is_open, hub_of, room, urgency, items[0], mix(key, 3), founding, carried)
    elif child % 2:
        _clarke_and_wright(tables, hub_of, tour, state.keys[child], items, founding, carried)
    else:
        start = state.start[child]
        if founding.first == 0:
            sort_by_hub(net, hub_of, tour, start, items[0])
        for hub in range(net.hubs):
            first, last = founding.first // STEPS_EACH - start[hub], founding.last // STEPS_EACH - start[hub]
            _nearest_neighbour(net, hub, tour[start[hub] : start[hub + 1]], first, last, carried)


@device
def _random_open_hub(net: Network, is_open: Any, key: int) -> int:
    hub = below(key, 0, net.hubs)
    while not is_open[hub]:
        hub = (hub + 1) % net.hubs
    return hub


@device
def _allocate_by_regret(
    net: Network, is_open: Any, hub_of: Any, room: Any, urgency: Any, heap: Any, key: int, founding: Founding, left: Any
) -> None:
    """The customer who would lose most at its second hub goes first. If its first is full by then, it requeues."""
    if founding.first == 0:
        left[0] = net.customers
        for hub in range(net.hubs):
            room[0, hub] = room[1, hub] = net.hub_capacity[hub]
        for customer in range(net.customers):
            heap[customer] = customer
            urgency[customer] = -NEVER
            hub_of[customer] = net.hubs
    opened = 0
    for hub in range(net.hubs):
        opened += 1 if is_open[hub] else 0
    for _ in range(founding.first, founding.last):
        if left[0] == 0:
            break
        customer = heap[0]
        hub, regret = _first_choice(net, is_open, room, customer)
        if hub < 0 and opened < (net.open_count or net.hubs):
            is_open[pick_hub(net, is_open, False, key, opened)] = True
            opened += 1
        elif hub >= 0 and hub != hub_of[customer]:
            hub_of[customer] = hub
            urgency[customer] = -regret
            sift(urgency, heap, 0, left[0])
        else:
            hub_of[customer] = hub if hub >= 0 else nearest_open_hub(net, is_open, customer)
            take_room(net, room, customer, hub_of[customer], 1)
            pop(urgency, heap, left[0])
            left[0] -= 1


@device
def _first_choice(net: Network, is_open: Any, room: Any, customer: int) -> tuple[int, int]:
    """The nearest open hub with room, or -1, and how much farther the next is."""
    best = -1
    first = second = _NO_CHOICE
    for hub in range(net.hubs):
        if is_open[hub] and has_room(net, room, customer, hub):
            distance = round_trip(net, customer, hub)
            best = hub if distance < first else best
            second = min(second, max(first, distance))
            first = min(first, distance)
    return best, second - first


@device
def _side_of(net: Network, customer: int) -> int:
    """A customer with both stops is routed by its delivery."""
    return 1 if net.visited[1, customer] else 0


@device
def _nearest_neighbour(net: Network, hub: int, stops: Any, first: int, last: int, room: Any) -> None:
    for place in range(max(first, 0), min(last, len(stops))):
        previous = stops[place - 1] if place else net.customers + hub
        best = customer = load = 0
        for _ in range(2):  # where the nearest does not fit, a new vehicle looks again from the hub
            best = NEVER
            for other in range(place, len(stops)):
                changes_side = previous < net.customers and _side_of(net, stops[other]) != _side_of(net, previous)
                distance = net.distance[previous, stops[other]] + (LAST_RESORT if changes_side else 0)
                best = min(best, pack(distance, other))
            customer = stops[index_in(best)]
            load = net.load[_side_of(net, customer), customer]
            if previous >= net.customers or (key_in(best) < LAST_RESORT and load <= room[0]):
                break
            previous = net.customers + hub
        room[0] = (net.vehicle_capacity if previous >= net.customers else room[0]) - load
        stops[index_in(best)], stops[place] = stops[place], customer


@device
def _clarke_and_wright(
    tables: SearchTables, hub_of: Any, tour: Any, keys: Any, items: Any, founding: Founding, left: Any
) -> None:
    """Caccetta's variant: a link joins a new customer to a route's end or to another new one, but never two routes.

    The heap holds each customer's best link. Links only ever become impossible, so each is checked when popped.
    """
    net = tables.net
    loss, load = keys[0], keys[1]
    heap = items[0]
    partner = items[1]
    route_of = items[2]
    ahead = items[3]
    behind = items[4]
    if founding.first == 0:
        left[0] = net.customers
        for customer in range(net.customers):
            heap[customer] = customer
            loss[customer] = -NEVER
            partner[customer] = route_of[customer] = ahead[customer] = behind[customer] = _NONE
            load[customer] = net.load[_side_of(net, customer), customer]
        heapify(loss, heap, left[0])
    for _ in range(founding.first, founding.last):
        if left[0] == 0:
            break
        customer = heap[0]
        saving, other = _best_link(tables, hub_of, route_of, ahead, behind, load, customer)
        if other < 0:
            pop(loss, heap, left[0])
            left[0] -= 1
        elif other != partner[customer]:
            partner[customer] = other
            loss[customer] = -saving
            sift(loss, heap, 0, left[0])
        else:
            old, new = (other, customer) if route_of[other] != _NONE else (customer, other)
            route_of[old] = route_of[new] = old if route_of[old] == _NONE else route_of[old]
            load[route_of[old]] += load[new]
            if ahead[old] == _NONE:
                ahead[old] = new
                behind[new] = old
            else:
                behind[old] = new
                ahead[new] = old
    if founding.last == NEVER:
        _list_routes(net, route_of, ahead, behind, load, tour, heap, loss)


@device
def _best_link(
    tables: SearchTables, hub_of: Any, route_of: Any, ahead: Any, behind: Any, load: Any, customer: int
) -> tuple[int, int]:
    net = tables.net
    best = -NEVER
    partner = -1
    if ahead[customer] != _NONE and behind[customer] != _NONE:
        return best, partner
    node = net.customers + hub_of[customer]
    room = net.vehicle_capacity - load[customer if route_of[customer] == _NONE else route_of[customer]]
    for other in tables.near[customer, 1:]:
        is_new = route_of[other] == _NONE
        is_free = is_new or (route_of[customer] == _NONE and (ahead[other] == _NONE or behind[other] == _NONE))
        is_alike = hub_of[other] == hub_of[customer] and _side_of(net, other) == _side_of(net, customer)
        if is_free and is_alike and other != customer and load[other if is_new else route_of[other]] <= room:
            saving = net.distance[customer, node] + net.arrival[other, node] - net.distance[customer, other]
            if saving > best:
                best = saving
                partner = other
    return best, partner


@device
def _list_routes(
    net: Network, route_of: Any, ahead: Any, behind: Any, load: Any, tour: Any, heap: Any, space: Any
) -> None:
    """The fullest first: a chromosome has no marks between routes, and a full one is cut where it ends."""
    count = place = 0
    for customer in range(net.customers):
        if behind[customer] == _NONE:
            heap[count] = customer
            count += 1
            space[customer] = -load[customer if route_of[customer] == _NONE else route_of[customer]]
    heapify(space, heap, count)
    for left in range(count, 0, -1):
        stop = heap[0]
        pop(space, heap, left)
        while stop != _NONE:
            tour[place] = stop
            stop = ahead[stop]
            place += 1
