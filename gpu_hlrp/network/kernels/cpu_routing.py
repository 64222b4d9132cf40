"""`routing` for a block of pairs at once, one in each lane of a vector.

A hub's two vehicles are one record of four fields, as is the first half of a stop. So one subtraction boards a stop on
both, for four pairs at a time, however many hubs are open. The savings are then added up with a vector for each field.
"""

from typing import Any, NamedTuple

from ...backends.cpu.vectors import (
    LANES,
    RECORD,
    Block,
    by_field,
    every,
    gather,
    items_of,
    lane_of,
    load,
    records_at,
    stack_array,
    store,
    store_records,
    where,
    with_field,
    word_at,
)
from ...backends.kernel import device
from .allocation import FIELDS, HOMEWARD, LOAD, OUTWARD, SLOT
from .routing import Pairs, price_pair
from .tables import NO_VEHICLE, Network

_MOST_SLOTS = 127
_WINDOW = 16  # places
_FOUR: tuple[Any, ...] = 0, 1, 2, 3
# A hub's record has the fields of a stop: the way home from its last stop, the two rooms, and that stop. The way is
# kept as -1 - distance, so that it stays below 0, like a room that a stop does not fit.
_WAY, _ROOM, _LAST = OUTWARD, LOAD, SLOT
_AT_HUB = LANES * RECORD  # words for each slot, of which -1 comes first
# The vectors that a window has for each place. Two of them are for the room that is left.
_CUSTOMER, _STOP, _LEG, _BOTH_WAYS, _LEFT, _PARTS = 0, 1, 2, 3, 4, 6
_END = _WINDOW * _PARTS
_WINDOW_WORDS, _HUB_WORDS = _END * LANES, (1 + _MOST_SLOTS) * _AT_HUB


class _Saved(NamedTuple):
    """The distance is too large for a lane, and is put together from two sums."""

    vehicles: Any
    wrapped: Any  # its lowest 32 bits
    coarse: Any  # without the lowest 16 of each saving


@device
def price_block(number: int, net: Network, pairs: Pairs, block: Block) -> None:
    first, end = items_of(block, number)
    rows, tours = stack_array(LANES), stack_array(LANES)
    slots = 1  # a genome that is still blank has no open hub, but its stops are at slot 0
    for lane in range(LANES):
        pair = min(first + lane, end - 1)
        rows[lane], tours[lane] = pairs.hub_row[pair], pairs.tour_row[pair]
        slots = max(slots, pairs.genomes.open_count[rows[lane]])
    if slots > _MOST_SLOTS or net.customers < _WINDOW:
        for pair in range(first, end):
            price_pair(pair, net, pairs, 0)
        return
    for pair in range(first, end):
        pairs.cost[pair] = pairs.genomes.cost[pairs.hub_row[pair]]
    for leading in range(1 if net.two_sided else 2):
        if net.stops[leading]:
            pickup, delivery = _savings(net, pairs, rows, tours, slots, leading)
            for lane in range(end - first):
                pairs.cost[first + lane] -= 0 if leading else _worth(net, 0, pickup, lane)
                pairs.cost[first + lane] -= _worth(net, 1, delivery, lane) if leading or net.two_sided else 0


@device
def _savings(net: Network, pairs: Pairs, rows: Any, tours: Any, slots: int, leading: int) -> tuple[_Saved, _Saved]:
    """What each side saves, over the stops of the leading side. Each stage takes a window of places in turn."""
    at_hubs, window, zero = stack_array(_HUB_WORDS), stack_array(_WINDOW_WORDS), every(0)
    for vector in range((1 + slots) * RECORD):
        store(at_hubs, vector, _at_hub(NO_VEHICLE))
    pickup = delivery = _Saved(zero, zero, zero)
    for place in range(0, net.customers, _WINDOW):
        start = min(place, net.customers - _WINDOW)
        first = _PARTS * (place - start)
        _read_tours(net, pairs, rows, tours, start, window)
        if net.two_sided and net.is_symmetric:
            for step in range(first, _END, _PARTS):
                _board(net, pairs.genomes.stops, at_hubs, window, step, 0, is_plain=True)
        else:
            for step in range(first, _END, _PARTS):
                _board(net, pairs.genomes.stops, at_hubs, window, step, leading, is_plain=False)
        # Only now are the legs looked up, when many can be on their way from the cache at once.
        for step in range(first, _END, _PARTS):
            saving = load(window, step + _BOTH_WAYS) - gather(net.arrival, window, step + _LEG)
            pickup = _with_saving(pickup, load(window, step + _LEFT), saving)
            delivery = _with_saving(delivery, load(window, step + _LEFT + 1), saving)
    return pickup, delivery


@device
def _at_hub(room: int) -> Any:
    """Four records of a hub whose vehicles have no stop."""
    return with_field(with_field(every(room), _WAY, every(-1), 0), _LAST, every(0), 0)


@device
def _read_tours(net: Network, pairs: Pairs, rows: Any, tours: Any, start: int, window: Any) -> None:
    """Lists each lane's next customers, and where their stops are. A tour reads as records, two customers a field."""
    first_stop = load(rows, 0) * every(net.customers)
    for first in range(0, _WINDOW, 2 * RECORD):
        quarters = tuple(
            [
                records_at(pairs.tours, tuple([tours[quarter + 4 * n] * net.customers + start + first for n in _FOUR]))
                for quarter in _FOUR
            ]
        )
        for field, both in enumerate(by_field(quarters)):
            for half, customer in enumerate((both & every(0xFFFF), both >> every(16))):
                step = _PARTS * (first + 2 * field + half)
                store(window, step + _CUSTOMER, customer)
                store(window, step + _STOP, (first_stop + customer) * every(FIELDS))


@device
def _board(net: Network, stops: Any, at_hubs: Any, window: Any, step: int, leading: int, is_plain: bool) -> None:
    """Each lane's stop joins its hub's vehicles or takes new ones, and notes what it met."""
    customers, met = load(window, step + _CUSTOMER), _FOUR[:0]
    for quarter in _FOUR:
        lanes = tuple([quarter + 4 * number for number in _FOUR])
        at_stops = tuple([window[(step + _STOP) * LANES + lane] & 0xFFFFFFFF for lane in lanes])
        last = with_field(customers, _LAST, customers, quarter)
        met += (_board_four(net, stops, at_stops, at_hubs, lanes, last, leading, is_plain),)
    fields = by_field(met)
    store(window, step + _LEG, customers * every(len(net.arrival)) + fields[_LAST])
    store(window, step + _BOTH_WAYS, every(-1) - fields[_WAY])
    store(window, step + _LEFT, fields[_ROOM])
    store(window, step + _LEFT + 1, fields[_ROOM + 1])


@device
def _board_four(
    net: Network, stops: Any, at_stops: Any, at_hubs: Any, lanes: Any, last: Any, leading: int, is_plain: bool
) -> Any:
    """Returns their hubs' records, less the stops. `is_plain` spares the second half of a stop."""
    zero = every(0)
    slots = tuple([word_at(stops, at_stop + SLOT + leading) for at_stop in at_stops])
    places = tuple([(1 + slot) * _AT_HUB + lane * RECORD for slot, lane in zip(slots, lanes, strict=True)])
    whole = records_at(stops, at_stops)
    stop = with_field(whole, SLOT, zero, 0)
    left, new = records_at(at_hubs, places) - stop, _at_hub(net.vehicle_capacity) - stop
    other_half = whole if is_plain else records_at(stops, tuple([at_stop + RECORD for at_stop in at_stops]))
    if not is_plain:
        new = with_field(new, _WAY, every(-1) - other_half, HOMEWARD - RECORD)
    store_records(at_hubs, places, with_field(where(left < zero, new, left), _LAST, last, _LAST))
    if is_plain:
        return left
    slot = with_field(whole, SLOT, other_half, SLOT + 1 - RECORD) if leading else whole
    return left | with_field(with_field(zero, _ROOM, slot, SLOT), _ROOM + 1, slot, SLOT) & every(-1 << 31)


@device
def _with_saving(saved: _Saved, left: Any, saving: Any) -> _Saved:
    fits = where(left < every(0), every(0), every(-1))
    saving = saving & fits
    return _Saved(saved.vehicles - fits, saved.wrapped + saving, saved.coarse + (saving >> every(16)))


@device
def _worth(net: Network, side: int, saved: _Saved, lane: int) -> int:
    coarse = lane_of(saved.coarse, lane) << 16
    length = coarse + (lane_of(saved.wrapped, lane) - coarse & 0xFFFFFFFF)
    return lane_of(saved.vehicles, lane) * net.vehicle_cost + length * net.rate[side]
