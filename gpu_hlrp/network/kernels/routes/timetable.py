"""The order rules' parts up to each leg of a route, and from it on. With them, a stop on any leg takes two merges."""

from ....backends.kernel import device
from ....backends.records import Int32, Layout, Record, Table, layout_of
from ..tables import Network
from .segments import Parts, blank_segment, leg, merged_order, visit

END = -1  # of a route's rows


class Row(Record):
    """Of one leg. A route's rows form a linked list."""

    up_to: Parts
    from_on: Parts
    leg: Parts
    destination: Int32  # a site
    next: Int32
    previous: Int32


def row_layout(net: Network) -> Layout:
    parts = blank_segment(net).order
    return layout_of(Row, up_to=parts, from_on=parts, leg=(0,) * len(parts))


@device
def drive(net: Network, side: int, vehicle: int, hub: int, timetable: Table[Row], first: int) -> Parts:
    """Fills in a route's rows, which must have `destination` and `next`, and returns its parts. For one lane."""
    here, entry, previous = net.customers + hub, first, END
    whole = visit(net, side, here)
    while entry != END:
        row = timetable[entry]
        between = leg(net, vehicle, here, row.destination)
        row.up_to, row.leg, row.previous = whole, between, previous
        whole = merged_order(net, whole, between, visit(net, side, row.destination))
        here, entry, previous = row.destination, row.next, entry
    rest = visit(net, side, here)
    while previous != END:
        row = timetable[previous]
        row.from_on, previous = rest, row.previous
        if previous != END:
            rest = merged_order(net, visit(net, side, timetable[previous].destination), row.leg, rest)
    return whole


@device
def with_stop(net: Network, side: int, vehicle: int, row: Row, origin: int, customer: int) -> Parts:
    """Of a route, if it took in the customer on the leg of this row."""
    arrived = merged_order(net, row.up_to, leg(net, vehicle, origin, customer), visit(net, side, customer))
    return merged_order(net, arrived, leg(net, vehicle, customer, row.destination), row.from_on)
