"""Time on a route, after Vidal et al. (2013): its pieces are summed up as segments, which merge in constant time.

A segment is its least duration, its time warp, and the earliest and latest start that achieve both. A late vehicle
warps back to the end of the window, so one delay is not counted again at every later stop.
"""

from typing import Any

from ....backends.kernel import device
from ..tables import Network, distance
from .summary import DURATION, FINE_LENGTH, GAPS, WARP

Segment = tuple[int, int, int, int]
Drive = tuple[int, int, int, int]  # of a whole route: duration, time warp, fine length, and legs with no road

PACE_BITS = 40  # a pace is the time for a unit of length, in such fractions
_HALF = 21  # of a length's bits, so that its product with a pace fits

# A timetable has a row for each leg: the segments up to it and from it on, where it ends, and its place in a list.
_UP_TO, _FROM_ON, _LENGTH, _TRAVEL, ENDS_AT, NEXT, _PREVIOUS = 0, 4, 8, 9, 10, 11, 12
ROW = 13
END = -1  # of the list


@device
def merged(first: Segment, travel: int, second: Segment) -> Segment:
    duration, warp, earliest, latest = first
    later_duration, later_warp, later_earliest, later_latest = second
    offset = duration - warp + travel
    wait = max(later_earliest - offset - latest, 0)
    late = max(earliest + offset - later_latest, 0)
    return (
        duration + travel + wait + later_duration,
        warp + late + later_warp,
        max(later_earliest - offset, earliest) - wait,
        min(later_latest - offset, latest) + late,
    )


@device
def _read(row: Any, first: int) -> Segment:
    return row[first], row[first + 1], row[first + 2], row[first + 3]


@device
def _write(row: Any, first: int, segment: Segment) -> None:
    row[first], row[first + 1], row[first + 2], row[first + 3] = segment


@device
def visit(net: Network, side: int, site: int) -> Segment:
    return _read(net.rules.visit[side, site], 0)


@device
def leg(net: Network, pace: int, origin: int, destination: int) -> tuple[int, int]:
    """Its fine length, which is -1 where there is no road, and its time."""
    rules = net.rules
    if len(rules.length):
        length = rules.length[origin, destination]
    else:
        length = distance(net, origin, destination)
        length = length + rules.length_margin << rules.length_bits if length else 0
    if len(rules.travel):
        return length, rules.travel[origin, destination]
    high, low = max(length, 0) >> _HALF, max(length, 0) & (1 << _HALF) - 1
    return length, (high * pace >> PACE_BITS - _HALF) + (low * pace >> PACE_BITS)


@device
def drive(net: Network, side: int, hub: int, pace: int, timetable: Any, first: int, summary: Any) -> None:
    """Fills in the rows of a route's legs, which must have ENDS_AT and NEXT, and its summary. For one lane."""
    here, entry, previous = net.customers + hub, first, END
    so_far = visit(net, side, here)
    length = gaps = 0
    while entry != END:
        row = timetable[entry]
        _write(row, _UP_TO, so_far)
        row[_LENGTH], row[_TRAVEL] = leg(net, pace, here, row[ENDS_AT])
        row[_PREVIOUS] = previous
        length += max(row[_LENGTH], 0)
        gaps += 1 if row[_LENGTH] < 0 else 0
        so_far = merged(so_far, row[_TRAVEL], visit(net, side, row[ENDS_AT]))
        here, entry, previous = row[ENDS_AT], row[NEXT], entry
    summary[DURATION], summary[WARP], summary[FINE_LENGTH], summary[GAPS] = so_far[0], so_far[1], length, gaps
    rest = visit(net, side, here)
    while previous != END:
        row = timetable[previous]
        _write(row, _FROM_ON, rest)
        previous = row[_PREVIOUS]
        if previous != END:
            rest = merged(visit(net, side, timetable[previous, ENDS_AT]), row[_TRAVEL], rest)


@device
def drive_in(summary: Any) -> Drive:
    return summary[DURATION], summary[WARP], summary[FINE_LENGTH], summary[GAPS]


@device
def _through(
    net: Network, side: int, pace: int, before: Segment, origin: int, customer: int, destination: int, after: Segment
) -> Drive:
    """With the length and the gaps of the two legs at the customer alone."""
    way_in, time_in = leg(net, pace, origin, customer)
    way_on, time_on = leg(net, pace, customer, destination)
    whole = merged(merged(before, time_in, visit(net, side, customer)), time_on, after)
    return whole[0], whole[1], max(way_in, 0) + max(way_on, 0), (1 if way_in < 0 else 0) + (1 if way_on < 0 else 0)


@device
def drive_alone(net: Network, side: int, pace: int, hub: int, customer: int) -> Drive:
    site = net.customers + hub
    return _through(net, side, pace, visit(net, side, site), site, customer, site, visit(net, side, site))


@device
def drive_with(net: Network, side: int, pace: int, summary: Any, row: Any, origin: int, customer: int) -> Drive:
    """A route, if it took in the customer on the leg of this row."""
    before, after = _read(row, _UP_TO), _read(row, _FROM_ON)
    duration, warp, length, gaps = _through(net, side, pace, before, origin, customer, row[ENDS_AT], after)
    length += summary[FINE_LENGTH] - max(row[_LENGTH], 0)
    return duration, warp, length, gaps + summary[GAPS] - (1 if row[_LENGTH] < 0 else 0)
