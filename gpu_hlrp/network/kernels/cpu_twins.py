"""`routing` for a block of pairs at once, one in each lane of a vector.

Indexing by slot would make every load wait for the stores before it. Here each open hub's vehicles are
vectors, and a lane picks its own hub's with masks.
"""

from typing import Any

from ...backends.cpu.vectors import (
    LANES,
    RECORD,
    add_to,
    every,
    gather,
    gather_records,
    lane_of,
    load,
    stack_array,
    store,
    where,
    zero_sums,
)
from ...backends.kernel import Kernel, device
from .allocation import CUSTOMER, FIELDS, HOMEWARD, LOAD, OUTWARD, SLOT
from .routing import Pairs, price_pair
from .tables import Network

_MOST_SLOTS = 48  # beyond this the masks cost more than one pair at a time
_WINDOW = 2 * RECORD
_VEHICLE_WORDS, _RECORD_WORDS = 8 * _MOST_SLOTS * LANES, _WINDOW * LANES

_Vehicles = tuple[Any, Any, Any, Any]  # of one hub: the last stop, its way home, pickup room and delivery room


@device
def price_block(block: int, net: Network, pairs: Pairs, count: int) -> None:
    first = block * LANES
    rows = stack_array(LANES)
    tours = stack_array(LANES)
    slots = 0
    for lane in range(LANES):
        pair = min(first + lane, count - 1)
        rows[lane] = pairs.hub_row[pair]
        tours[lane] = pairs.tour_row[pair]
        slots = max(slots, pairs.genomes.open_count[rows[lane]])
    if slots > _MOST_SLOTS or net.customers < _WINDOW:
        for pair in range(first, min(first + LANES, count)):
            price_pair(pair, net, pairs, 0)
        return
    for pair in range(first, min(first + LANES, count)):
        pairs.cost[pair] = pairs.genomes.cost[pairs.hub_row[pair]]
    for leading in range(1 if net.two_sided else 2):
        if net.stops[leading]:
            lengths, vehicles = _savings(net, pairs, rows, tours, slots, leading)
            for side in range(leading, 2 if net.two_sided else leading + 1):
                for lane in range(min(LANES, count - first)):
                    saved = (
                        lane_of(lengths[side], lane) * net.rate[side] + lane_of(vehicles[side], lane) * net.vehicle_cost
                    )
                    pairs.cost[first + lane] -= saved


@device
def _savings(net: Network, pairs: Pairs, rows: Any, tours: Any, slots: int, leading: int) -> tuple[Any, Any]:
    """The distance and the vehicles that each side saves, over the stops of the leading side."""
    vehicles, records = stack_array(_VEHICLE_WORDS), stack_array(_RECORD_WORDS)
    zero = every(0)
    one = every(1)
    none = every(-1)
    capacity = every(net.vehicle_capacity)
    for slot in range(slots):
        _keep(vehicles, 2 * slot, (zero, zero, none, none))
    pickup_length = zero_sums()
    delivery_length = zero_sums()
    pickup_vehicles = zero
    delivery_vehicles = zero
    loaded = (zero, zero, none, none)
    loaded_slot = none
    window = -_WINDOW
    for place in range(net.customers):
        if place == window + _WINDOW:
            window = min(place, net.customers - _WINDOW)
            _look_ahead(net, pairs, rows, tours, window, records)
        stop = gather_records(pairs.genomes.stops, records, place - window)
        own_slot = stop[SLOT + 1] if leading else stop[SLOT]

        # One sweep puts back the vehicles that the last stop loaded and takes out those of this stop's hub.
        # It copies between two buffers: in place it would become masked stores, which stall the next loads.
        current = (zero, zero, none, none)
        source = place & 1
        for slot in range(slots):
            kept = _either(loaded_slot == every(slot), loaded, _kept(vehicles, 2 * slot + source))
            _keep(vehicles, 2 * slot + 1 - source, kept)
            current = _either(own_slot == every(slot), kept, current)
        last, homeward, pickup_room, delivery_room = current

        saving = homeward + stop[OUTWARD] - gather(net.arrival, stop[CUSTOMER] * every(len(net.arrival)) + last)
        pickup_fits = stop[LOAD] <= pickup_room
        delivery_fits = stop[LOAD + 1] <= delivery_room
        pickup_length = add_to(pickup_length, where(pickup_fits, saving, zero))
        delivery_length = add_to(delivery_length, where(delivery_fits, saving, zero))
        pickup_vehicles = pickup_vehicles + where(pickup_fits, one, zero)
        delivery_vehicles = delivery_vehicles + where(delivery_fits, one, zero)
        pickup_room = where(pickup_fits, pickup_room, capacity) - stop[LOAD]
        delivery_room = where(delivery_fits, delivery_room, capacity) - stop[LOAD + 1]
        loaded = (stop[CUSTOMER], stop[HOMEWARD], pickup_room, delivery_room)
        loaded_slot = own_slot
    return (pickup_length, delivery_length), (pickup_vehicles, delivery_vehicles)


@device
def _look_ahead(net: Network, pairs: Pairs, rows: Any, tours: Any, first_place: int, records: Any) -> None:
    """Lists where each lane finds its next stops. A stretch of a tour reads as one record, two customers a field."""
    store(records, 0, load(tours, 0) * every(net.customers) + every(first_place))
    coming = gather_records(pairs.tours, records, 0)
    first_stop = load(rows, 0) * every(net.customers)
    for field in range(RECORD):
        store(records, 2 * field, (first_stop + (coming[field] & every(0xFFFF))) * every(FIELDS))
        store(records, 2 * field + 1, (first_stop + (coming[field] >> every(16))) * every(FIELDS))


@device
def _kept(vehicles: Any, slot: int) -> _Vehicles:
    return (
        load(vehicles, 4 * slot),
        load(vehicles, 4 * slot + 1),
        load(vehicles, 4 * slot + 2),
        load(vehicles, 4 * slot + 3),
    )


@device
def _keep(vehicles: Any, slot: int, kept: _Vehicles) -> None:
    for part in range(4):
        store(vehicles, 4 * slot + part, kept[part])


@device
def _either(mask: Any, a: _Vehicles, b: _Vehicles) -> _Vehicles:
    return where(mask, a[0], b[0]), where(mask, a[1], b[1]), where(mask, a[2], b[2]), where(mask, a[3], b[3])


TWINS: dict[Kernel, Kernel] = {price_pair: price_block}
