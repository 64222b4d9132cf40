"""The order rules' parts up to each leg of a route, and from it on. With them, a stop on any leg takes two merges."""

from ....backends.kernel import device
from ....backends.records import Int32, Layout, Record, Table, layout_of
from ..tables import Network, has_trips
from .reloads import DIRECT, Detour
from .segments import Parts, blank_segment, ends_of, led_on, leg, merged_order, reloaded, visit

END = -1  # of a route's rows


class Row(Record):
    """Of one leg. A route's rows form a linked list."""

    up_to: Parts
    from_on: Parts
    leg: Parts  # to the hub, where it reloads
    from_hub: Parts  # the rest of such a leg; empty where no route reloads
    destination: Int32  # a site
    next: Int32
    previous: Int32
    reload: Int32  # a site, or DIRECT


def row_layout(net: Network) -> Layout:
    parts = blank_segment(net).order
    return layout_of(
        Row, up_to=parts, from_on=parts, leg=(0,) * len(parts), from_hub=(0,) * len(parts) * has_trips(net)
    )


@device
def drive(net: Network, side: int, vehicle: int, hub: int, timetable: Table[Row], first: int) -> Parts:
    """Fills in a route's rows from their `destination`, `next` and `reload`, and returns its parts. For one lane."""
    return drive_between(net, side, vehicle, timetable, first, net.customers + hub, ends_of(net, side, vehicle, hub))


@device
def drive_between(
    net: Network, side: int, vehicle: int, timetable: Table[Row], first: int, here: int, ends: tuple[Parts, Parts]
) -> Parts:
    """The same for the rows of some legs from a site on, with the parts up to the first and from the last on."""
    entry, previous = first, END
    while entry != END:
        row = timetable[entry]
        _time_leg(net, side, vehicle, row, here)
        row.previous = previous
        here, entry, previous = row.destination, row.next, entry
    timetable[first].up_to, timetable[previous].from_on = ends
    return _pass_on(net, side, vehicle, timetable, first, previous)


@device
def add_stop(
    net: Network,
    side: int,
    vehicle: int,
    timetable: Table[Row],
    entry: int,
    new: int,
    origin: int,
    customer: int,
    detour: Detour,
) -> Parts:
    """On the leg of a row, whose second half takes the row `new`. Returns the route's parts. For one lane."""
    row, onward = timetable[entry], timetable[new]
    onward.destination, onward.next, onward.previous = row.destination, row.next, entry
    if row.next != END:
        timetable[row.next].previous = new
    row.destination, row.next, onward.from_on = customer, new, row.from_on
    if has_trips(net):
        row.reload, onward.reload = detour.before, detour.after
    _time_leg(net, side, vehicle, onward, customer)
    _time_leg(net, side, vehicle, row, origin)
    return _pass_on(net, side, vehicle, timetable, entry, new)


@device
def _time_leg(net: Network, side: int, vehicle: int, row: Row, origin: int) -> None:
    reloads = has_trips(net) and row.reload != DIRECT
    row.leg = leg(net, side, vehicle, origin, row.reload if reloads else row.destination)
    if has_trips(net) and reloads:
        row.from_hub = leg(net, side, vehicle, row.reload, row.destination)


@device
def _across(net: Network, side: int, vehicle: int, first: Parts, row: Row, second: Parts) -> Parts:
    way = row.leg
    if has_trips(net) and row.reload != DIRECT:
        first, way = reloaded(net, side, vehicle, first, way, row.reload), row.from_hub
    return merged_order(net, first, way, second)


@device
def _pass_on(net: Network, side: int, vehicle: int, timetable: Table[Row], ahead: int, behind: int) -> Parts:
    """Carries one row's `up_to` to the last row, and another's `from_on` to the first. Returns the route's parts."""
    so_far, rest = timetable[ahead].up_to, timetable[behind].from_on
    while timetable[ahead].next != END:
        so_far = _across(net, side, vehicle, so_far, timetable[ahead], visit(net, side, timetable[ahead].destination))
        ahead = timetable[ahead].next
        timetable[ahead].up_to = so_far
    while timetable[behind].previous != END:
        between, behind = timetable[behind], timetable[behind].previous
        rest = _across(net, side, vehicle, visit(net, side, timetable[behind].destination), between, rest)
        timetable[behind].from_on = rest
    return _across(net, side, vehicle, so_far, timetable[ahead], timetable[ahead].from_on)


@device
def with_stop(net: Network, side: int, vehicle: int, row: Row, origin: int, customer: int, detour: Detour) -> Parts:
    """Of a route, if it took in the customer on the leg of this row."""
    if has_trips(net):
        arrived = led_on(net, side, vehicle, row.up_to, origin, detour.before, customer, visit(net, side, customer))
        return led_on(net, side, vehicle, arrived, customer, detour.after, row.destination, row.from_on)
    # The customer's own rows of the tables are likelier to be cached.
    start, end = (origin, customer) if net.has_directed_legs else (customer, origin)
    arrived = merged_order(net, row.up_to, leg(net, side, vehicle, start, end), visit(net, side, customer))
    return merged_order(net, arrived, leg(net, side, vehicle, customer, row.destination), row.from_on)
