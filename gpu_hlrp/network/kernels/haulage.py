"""The terms of line-haul as integer tables, and the flows of all periods. `lanes` prices with them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...engine.cooling import ONE
from ...engine.tolerance import NOISE, SLACK
from ...geometry import lacks_road
from ..model.instance import Flows, Instance
from ..model.instance.line_haul import Overnight
from .rules.units import fine_unit_for
from .scaling import Scaled
from .tables import COST_LIMIT, IN, OUT

RATE_BITS = 22
_ALL_FLOW = 2**46  # a period has no more units
_MOST_TRUCKS = 2**32  # in a period. Beyond that, a truck of the search stands for several
_FAR_TOO_LONG = 2**50


class Haulage(NamedTuple):
    """Tables by hub have one more row and column, with no links, for the carrier of customers who are left out."""

    rate: np.ndarray  # int64 [from hub, to hub]: transfer and handling, for 2**RATE_BITS units of flow
    truck: np.ndarray  # int64 [from hub, to hub]: for 1 / ONE of a truck
    length: np.ndarray  # int64 [from hub, to hub]
    no_link: np.ndarray  # bool [from hub, to hub]
    truck_bits: int  # a truck holds 2 to this power units, which spares a division
    late_rate: int  # like `rate`. It is 0 where `doors` prices lateness
    longest_direct: int  # way that is on time
    longest_via: int
    may_change_trucks: bool
    round_trip: Any = None  # like `truck`, there and back, if trucks return


class FlowLists(NamedTuple):
    """Each customer's flows of all periods, but for those to itself."""

    start: np.ndarray  # int64 [OUT or IN, customer]: where its entries begin
    partner: np.ndarray  # int32 [OUT or IN, entry]
    period: np.ndarray  # int32 [OUT or IN, entry]
    amount: np.ndarray  # int64 [OUT or IN, entry]


def haulage_of(instance: Instance, scaled: Scaled) -> tuple[Haulage, float]:
    """With the units in one of the user's flow. Without trucks, one that is free holds everything."""
    truck, night, hubs = instance.line_haul, instance.overnight, np.arange(instance.hub_count)
    busiest = max(float(one.flows.amount.sum()) for one in instance.each_period()) or 1.0
    capacity = min(max(truck.capacity if truck else math.inf, busiest / _MOST_TRUCKS), busiest)
    bits = math.floor(math.log2(_ALL_FLOW * capacity / busiest))
    per_flow = 2**bits / capacity
    per_rate = scaled.per_cost / per_flow * 2**RATE_BITS

    distance = instance.geometry.distance(hubs[:, None], hubs)
    no_link = lacks_road(instance.geometry.matrix, hubs[:, None], hubs) & (hubs[:, None] != hubs)
    returns = instance.has_trucks_that_return
    no_link = no_link | no_link.T if returns else no_link
    driven = np.minimum(distance, scaled.longest)
    rate = (instance.transfer_cost * driven + instance.hubs.handling_cost) * per_rate
    of_a_truck = truck.cost_of_a_truck(driven) * max(1, capacity / truck.capacity) if truck else 0 * driven
    # A lane with no road is dearer than any plan, and the more so the more it carries.
    worst_rate = COST_LIMIT / 4 / _ALL_FLOW * 2**RATE_BITS
    worst_truck = COST_LIMIT / 4 / ONE / (1 + no_link.sum() + busiest / capacity) / (1 + returns)

    def table(values: np.ndarray, without_road: float) -> np.ndarray:
        values = np.pad(np.where(no_link, without_road, values), (0, 1), constant_values=without_road)
        np.fill_diagonal(values, 0)
        return np.ascontiguousarray(np.rint(values), np.int64)

    hours, per_length = _hours(night), _per_length(night)
    speed, sort_time = (night.speed, night.sort_time) if night else (1, 0)
    one_way = table(of_a_truck * scaled.per_cost / ONE, worst_truck)
    haulage = Haulage(
        rate=table(rate, worst_rate),
        truck=one_way,
        length=table(whole_lengths(night, distance), _FAR_TOO_LONG),
        no_link=table(no_link, 1).astype(bool),
        truck_bits=bits,
        late_rate=0 if instance.pays_door_to_door else round(instance.late_cost * per_rate),
        longest_direct=round(hours * speed * per_length),
        longest_via=round(max((hours - sort_time) * speed * per_length, -1)),
        may_change_trucks=instance.may_change_trucks,
        round_trip=one_way + one_way.T if returns else None,
    )
    return haulage, per_flow


def whole_lengths(night: Overnight | None, distance: np.ndarray) -> np.ndarray:
    return np.asarray(np.rint(np.minimum(distance * _per_length(night), _FAR_TOO_LONG)), np.int64)


def _hours(night: Overnight | None) -> float:
    return night.hours + SLACK / 2 * max(night.hours, 1) if night else 0


def _per_length(night: Overnight | None) -> float:
    return fine_unit_for(_hours(night) * night.speed if night else 0)


def whole_flows(amounts: np.ndarray, per_flow: float) -> np.ndarray:
    """Rounded down, so that a truck which is exactly full is one truck."""
    return np.asarray(np.floor(amounts * (per_flow * (1 - NOISE))).clip(amounts > 0), np.int64)


def flow_lists(periods: Sequence[Flows], customers: int, per_flow: float) -> FlowLists:
    period = np.repeat(np.arange(len(periods), dtype=np.int32), [len(one.amount) for one in periods])
    origin, destination, amount = (np.concatenate([one[field] for one in periods]) for field in range(3))
    kept = np.flatnonzero((origin != destination) & (amount > 0))
    lists = FlowLists(
        np.zeros((2, customers + 1), np.int64), *(np.zeros((2, len(kept)), kind) for kind in ("i4", "i4", "i8"))
    )
    for way, owner, partner in (OUT, origin, destination), (IN, destination, origin):
        order = kept[owner[kept].argsort(kind="stable")]
        lists.start[way] = np.searchsorted(owner[order], np.arange(customers + 1))
        lists.partner[way], lists.period[way] = partner[order], period[order]
        lists.amount[way] = whole_flows(amount[order], per_flow)
    return lists
