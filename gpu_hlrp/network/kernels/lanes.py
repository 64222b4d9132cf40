"""The loads between open hubs in one period, and what they cost. Functions are for any lane of a team, unless they say
otherwise.

Whole trucks make cost a staircase, on which no small move gains anything. So a search may ask for ramps in place of
the steps: with a *steepness* of 4, a lane's last truck is paid in full only once it is a quarter full.
"""

from typing import Any, NamedTuple

from ...backends import team
from ...backends.kernel import NEVER, device
from ...backends.records import Ints
from ...engine.cooling import ONE
from ..model.plan.haul import DIRECT
from .haulage import RATE_BITS, Haulage
from .tables import IN, OUT

CLOSED = -1  # the site of a slot that is not in use
WHOLE_TRUCKS = 0  # a steepness that stands for no ramp at all: a truck is paid in full for any load
ON_AVERAGE = -1  # one for the mean load of days that differ, whose last truck is half full

_ONE_BITS = ONE.bit_length() - 1
_RARE = 8  # a mean load below one part in so many of a truck does not come every day
_SLOTS = 4096  # more than there are


class Lanes(NamedTuple):
    """A view of a search's arrays. Each open hub has a slot."""

    slots: int  # no further one is in use
    site: Ints  # [slot]: its hub
    through: Ints  # [from slot, to slot]: where their flow changes trucks, or DIRECT
    between: Ints  # [from slot, to slot]: that flow
    load: Ints  # [from slot, to slot]: of the lane


@device
def add_flow(lanes: Lanes, origin: int, destination: int, amount: int) -> None:
    """Many lanes of a team may at once."""
    if origin != destination and amount:
        team.add_atomically(lanes.between[origin], destination, amount)
        carry(lanes, origin, destination, amount)


@device
def carry(lanes: Lanes, origin: int, destination: int, amount: int) -> None:
    """Loads the lanes of this pair's way."""
    third = lanes.through[origin, destination]
    if third != DIRECT:
        team.add_atomically(lanes.load[origin], third, amount)
    team.add_atomically(lanes.load[origin if third == DIRECT else third], destination, amount)


@device
def reroute(lanes: Lanes, origin: int, destination: int, third: int) -> None:
    """Likewise, for different pairs."""
    if third != lanes.through[origin, destination]:
        carry(lanes, origin, destination, -lanes.between[origin, destination])
        lanes.through[origin, destination] = third
        carry(lanes, origin, destination, lanes.between[origin, destination])


@device
def plain_way(haulage: Haulage, lanes: Lanes, origin: int, destination: int) -> int:
    """DIRECT, or where two hubs have no road, the slot that is the least out of the way."""
    one, other, way = lanes.site[origin], lanes.site[destination], DIRECT
    if haulage.may_change_trucks and min(one, other) != CLOSED and haulage.no_link[one, other]:
        least = haulage.length[one, other]
        for third in range(lanes.slots):
            hub = lanes.site[third]
            if hub != CLOSED and haulage.length[one, hub] + haulage.length[hub, other] < least:
                way, least = third, haulage.length[one, hub] + haulage.length[hub, other]
    return way


@device
def trucks_for(haulage: Haulage, load: int, steepness: int) -> int:
    """In units of 1 / ONE."""
    if load <= 0:
        return 0
    if steepness == ON_AVERAGE:
        if_full = 1 + (load >> haulage.truck_bits - _ONE_BITS)
        return min(_RARE * if_full, max(ONE, if_full + ONE // 2))
    full = load - 1 >> haulage.truck_bits
    ramp = 1 + ((load - (full << haulage.truck_bits)) * steepness >> haulage.truck_bits - _ONE_BITS)
    return full * ONE + (ONE if steepness == WHOLE_TRUCKS else min(ONE, ramp))


@device
def _at_rate(amount: int, rate: int) -> int:
    return (amount >> RATE_BITS) * rate + ((amount & (1 << RATE_BITS) - 1) * rate >> RATE_BITS)


@device
def lane_cost(haulage: Haulage, origin: int, destination: int, load: int, steepness: int) -> int:
    """Between two hubs, if trucks do not return."""
    trucks = trucks_for(haulage, load, steepness) * haulage.truck[origin, destination]
    return trucks + _at_rate(load, haulage.rate[origin, destination])


@device
def round_trip_cost(haulage: Haulage, one: int, other: int, load: int, back: int, steepness: int) -> int:
    """Of both lanes between two hubs, if trucks return."""
    trucks = trucks_for(haulage, max(load, back), steepness) * haulage.round_trip[one, other]
    return trucks + _at_rate(load, haulage.rate[one, other]) + _at_rate(back, haulage.rate[other, one])


@device
def late_cost(haulage: Haulage, origin: int, destination: int, through: int, amount: int) -> int:
    """Between two hubs, and through a third or DIRECT."""
    if haulage.late_rate == 0:
        return 0
    if through == DIRECT:
        is_late = haulage.length[origin, destination] > haulage.longest_direct
    else:
        is_late = haulage.length[origin, through] + haulage.length[through, destination] > haulage.longest_via
    return _at_rate(amount, haulage.late_rate) if is_late else 0


@device
def hub_at(lanes: Lanes, third: int) -> int:
    return DIRECT if third == DIRECT else lanes.site[third]


@device
def cost_of_adding(
    haulage: Haulage,
    lanes: Lanes,
    origin: int,
    destination: int,
    third: int,
    amount: int,
    steepness: int,
    back: int = 0,
) -> int:
    """Of more flow between two slots, or less, that goes through the third.

    If trucks return, the two directions share them, so the amount `back` along the same way is priced with it.
    """
    cost = late_cost(haulage, lanes.site[origin], lanes.site[destination], hub_at(lanes, third), amount)
    if haulage.round_trip is not None:
        cost += late_cost(haulage, lanes.site[destination], lanes.site[origin], hub_at(lanes, third), back)
    for leg in range(1 if third == DIRECT else 0, 2):
        start, end = (origin if third == DIRECT else third, destination) if leg else (origin, third)
        load, one, other = lanes.load[start, end], lanes.site[start], lanes.site[end]
        if haulage.round_trip is None:
            cost += lane_cost(haulage, one, other, load + amount, steepness)
            cost -= lane_cost(haulage, one, other, load, steepness)
        else:
            opposite = lanes.load[end, start]
            cost += round_trip_cost(haulage, one, other, load + amount, opposite + back, steepness)
            cost -= round_trip_cost(haulage, one, other, load, opposite, steepness)
    return cost


@device
def haul_cost(haulage: Haulage, lanes: Lanes, steepness: int) -> int:
    """Of all flows. For the whole team."""
    cost = 0
    for origin in range(lanes.slots):
        for destination in team.lanes(lanes.slots):
            load, flow = lanes.load[origin, destination], lanes.between[origin, destination]
            if load or flow:
                one, other = lanes.site[origin], lanes.site[destination]
                if haulage.round_trip is None:
                    cost += lane_cost(haulage, one, other, load, steepness)
                elif load and (origin < destination or lanes.load[destination, origin] == 0):  # once for both
                    cost += round_trip_cost(haulage, one, other, load, lanes.load[destination, origin], steepness)
                cost += late_cost(haulage, one, other, hub_at(lanes, lanes.through[origin, destination]), flow)
    return team.total(cost)


@device
def merge_thin_lanes(haulage: Haulage, lanes: Lanes, origin: int, steepness: int, in_pairs: bool, late: Any) -> None:
    """Sends each flow from a slot in turn by its cheapest way. For the whole team.

    A truck that returns is saved only if both directions leave it, so `in_pairs` the flow back comes along if it has
    the same way. `late` is None, or [OUT or IN, other slot, third - DIRECT]: what the flows pay besides.
    """
    for destination in range(lanes.slots):
        amount, own, best = lanes.between[origin, destination], lanes.through[origin, destination], NEVER
        if amount == 0:
            continue
        is_paired = haulage.round_trip is not None and in_pairs and lanes.through[destination, origin] == own
        back = lanes.between[destination, origin] if is_paired else 0
        for choice in team.lanes(lanes.slots + 1):
            third = choice + DIRECT
            if third == DIRECT or (third != origin and third != destination and lanes.site[third] != CLOSED):
                more, more_back = (-amount, -back) if third == own else (amount, back)
                cost = abs(cost_of_adding(haulage, lanes, origin, destination, third, more, steepness, more_back))
                if late is not None:
                    cost += late[OUT, destination, choice] + (late[IN, destination, choice] if is_paired else 0)
                best = min(best, cost - cost % _SLOTS + choice)
        best = team.least(best)
        team.sync()
        if team.leader():
            reroute(lanes, origin, destination, best % _SLOTS + DIRECT)
            if is_paired:
                reroute(lanes, destination, origin, best % _SLOTS + DIRECT)
        team.sync()
