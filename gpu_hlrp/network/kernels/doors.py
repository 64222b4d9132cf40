"""What late flows cost where the promise is from door to door, and so depends on each flow's own spokes.

An *item* is a customer, or in hub choice a district. Functions are for any lane of a team, unless they say otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from ...backends import team
from ...backends.kernel import device
from ...backends.records import Ints
from ..model.instance import Flows, Instance
from ..model.plan.haul import DIRECT
from .haulage import FlowLists, Haulage, flow_lists, whole_flows, whole_lengths
from .lanes import CLOSED, Lanes
from .tables import IN, OUT


class Doors(NamedTuple):
    """Lateness adds up over flows, so those of the mean day price all periods exactly."""

    spoke: np.ndarray  # int64 [OUT or IN, item, hub]: the length that a truck drives in the time of that spoke
    flows: FlowLists  # whose amounts are what they pay if they are late
    to_itself: np.ndarray  # int64 [item]: likewise

    @classmethod
    def of(cls, spoke: np.ndarray, flows: Flows, per_flow: float) -> "Doors":
        count, is_own = spoke.shape[1], flows.origin == flows.destination
        to_itself = np.bincount(flows.origin[is_own], flows.amount[is_own], count)
        return cls(spoke, flow_lists([flows], count, per_flow), whole_flows(to_itself, per_flow))


class Night(NamedTuple):
    """A view of a search's arrays."""

    doors: Doors
    haulage: Haulage
    lanes: Lanes  # for their sites and ways
    allocation: Any  # whose `slot(item)` is that of the item's hub, or CLOSED


def spoke_lengths(instance: Instance) -> np.ndarray:
    """For `Doors`, with one more hub for the carrier."""
    night = instance.overnight
    assert night
    hubs, sites = np.arange(instance.hub_count), instance.hub_count + np.arange(instance.customer_count)[:, None]
    spoke = np.zeros((2, instance.customer_count, instance.hub_count + 1), np.int64)
    for way, ends in (OUT, (sites, hubs)), (IN, (hubs, sites)):
        spoke[way, :, :-1] = whole_lengths(night, instance.geometry.distance(*ends) * night.speed / night.spoke_speed)
    return spoke


@device
def _left_for_spokes(night: Night, origin: int, destination: int, third: int) -> int:
    """Of the longest way that is on time, between two slots and through a third or DIRECT."""
    haulage, site = night.haulage, night.lanes.site
    stop = site[destination if third == DIRECT else third]  # a straight way's second leg is empty: no wild branch
    longest = haulage.longest_direct if third == DIRECT else haulage.longest_via
    return longest - haulage.length[site[origin], stop] - haulage.length[stop, site[destination]]


@device
def _spoke(night: Night, way: int, item: int, slot: int) -> int:
    return night.doors.spoke[way, item, night.lanes.site[slot]]


@device
def late_one_way(night: Night, item: int, slot: int, way: int, skipped: int) -> int:
    """Of what an item in this slot sends or receives, but with the items of the slot `skipped`.

    For the whole team, and each lane gets its own part.
    """
    flows, own, cost = night.doors.flows, _spoke(night, way, item, slot), 0
    first = flows.start[way, item]
    for entry in team.lanes(flows.start[way, item + 1] - first):
        partner = flows.partner[way, first + entry]
        other = night.allocation.slot(partner)
        if other != CLOSED and other != skipped:
            origin, destination = (slot, other) if way == OUT else (other, slot)
            third = night.lanes.through[origin, destination] if night.haulage.may_change_trucks else DIRECT
            is_late = own + _spoke(night, 1 - way, partner, other) > _left_for_spokes(night, origin, destination, third)
            cost += flows.amount[way, first + entry] * is_late
    return cost


@device
def late_sent(night: Night, item: int, slot: int) -> int:
    """Also to itself. Likewise."""
    is_late = _spoke(night, OUT, item, slot) + _spoke(night, IN, item, slot) > night.haulage.longest_direct
    to_itself = night.doors.to_itself[item] if is_late and team.leader() else 0
    return to_itself + late_one_way(night, item, slot, OUT, CLOSED)


@device
def late_at(night: Night, item: int, slot: int) -> int:
    """Of all flows of an item, if it is in this slot. For the whole team."""
    return team.total(late_sent(night, item, slot) + late_one_way(night, item, slot, IN, CLOSED))


@device
def all_late(night: Night) -> int:
    """For the whole team."""
    cost = 0
    for item in range(len(night.doors.to_itself)):
        slot = night.allocation.slot(item)
        cost += 0 if slot == CLOSED else late_sent(night, item, slot)
    return team.total(cost)


@device
def tally_ways(night: Night, slot: int, way: int, is_wanted: Ints, late: Ints, left: Ints) -> None:
    """Fills in `late`, [other slot, third - DIRECT]: what this slot's flows to or from another pay on each way.

    `is_wanted` says for which other slots, and `left` is a scratch table like `late`. For the whole team.
    """
    flows, lanes = night.doors.flows, night.lanes
    for other in range(lanes.slots):
        origin, destination = (slot, other) if way == OUT else (other, slot)
        for choice in team.lanes(lanes.slots + 1 if is_wanted[other] else 0):
            third = DIRECT if choice == 0 or lanes.site[choice + DIRECT] == CLOSED else choice + DIRECT
            late[other, choice], left[other, choice] = 0, _left_for_spokes(night, origin, destination, third)
    for item in range(len(night.doors.to_itself)):
        if night.allocation.slot(item) != slot:
            continue
        own = _spoke(night, way, item, slot)
        for entry in range(flows.start[way, item], flows.start[way, item + 1]):
            partner = flows.partner[way, entry]
            other = night.allocation.slot(partner)
            if is_wanted[other]:
                spokes, amount = own + _spoke(night, 1 - way, partner, other), flows.amount[way, entry]
                costs, lengths = late[other], left[other]
                for choice in team.lanes(lanes.slots + 1):
                    costs[choice] += amount * (spokes > lengths[choice])
    team.sync()
