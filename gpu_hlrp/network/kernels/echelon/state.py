"""An echelon's decisions and sums. Each open hub has a slot. Functions are for one lane."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ....backends.records import Array, Ints, Record, sized
from ..copies import BEST, NOW, UNDO
from .terms import DELIVERY_NEED, DEMAND, HAS_DEMAND, NO_ROAD, Terms

NONE = -1  # in place of a slot or a source. Before a trunk's first stop and after its last, it stands for the source
BEFORE, AFTER, FULL = range(3)  # of a trunk's stop. The last counts the full trips besides

_MOST_FULL_TRIPS = 2**31 - 1


class Sums(Record):
    """Of the items' `Loads`."""

    covered: int
    by_period: Ints  # [slot, period, column]
    mean: Ints  # [slot, column]
    sent: Ints  # [source, period]: the demand of its hubs
    takers: Ints  # [source]: the items of those hubs that have any


class Decisions(Sums):
    size: Ints  # [copy, slot]
    source: Ints  # [copy, product, slot]; NONE for a slot that is on no trunk either
    stops: Ints  # [copy, period, product, slot, BEFORE to FULL]
    rate: Ints  # [slot]: of a unit of demand, from all its sources
    received: Ints  # [slot]: what it handles besides its own items, in the unit of rates
    is_altered: Ints  # [slot]: `replanning` has changed what its items may cost
    loose: Ints  # [place]: the slots that it has lifted


def sums_fields(terms: Terms | None, slots: int) -> dict[str, Array]:
    """They are empty without terms, as are the next."""
    slots, periods, sources = (slots, terms.loads.by_period.shape[1], len(terms.product_of)) if terms else (0, 0, 0)
    return {
        "by_period": sized(np.int64, slots, periods, DELIVERY_NEED + 1),
        "mean": sized(np.int64, slots, HAS_DEMAND + 1),
        "sent": sized(np.int64, sources, periods),
        "takers": sized(np.int64, sources),
    }


def decisions_fields(terms: Terms | None, slots: int) -> dict[str, Array]:
    slots, products = (slots, len(terms.source_count)) if terms else (0, 0)
    periods = terms.loads.by_period.shape[1] if terms and terms.has_trunks else 0
    return sums_fields(terms, slots) | {
        "size": sized(np.int32, UNDO + 1, slots),
        "source": sized(np.int32, UNDO + 1, products, slots),
        "stops": sized(np.int32, UNDO + 1, periods, products, slots, FULL + 1),
        "rate": sized(np.int64, slots),
        "received": sized(np.int64, slots),
        "is_altered": sized(bool, slots),
        "loose": sized(np.int32, slots),
    }


class Echelon(NamedTuple):
    """A view of a search's records."""

    terms: Terms
    slots: int  # no further one is in use
    site: Ints  # [slot]: its hub. Any other number stands for none
    own: Decisions
    sums: Sums  # those of `own`, or a proposal's copy of them
    shares: Ints  # [period]
    first: int  # and the end: of the periods that count
    end: int
    weight: Any = None  # of the penalty, where a move may reckon that sizes and full trips will follow its loads


@device
def is_hub(echelon: Echelon, slot: int) -> bool:
    return slot != NONE and 0 <= echelon.site[slot] < len(echelon.terms.rent)


@device
def product_count(echelon: Echelon) -> int:
    return len(echelon.terms.source_count)


@device
def trunk_periods(echelon: Echelon) -> range:
    return range(echelon.first, echelon.end if echelon.terms.has_trunks else echelon.first)


@device
def rest_of(echelon: Echelon, period: int, product: int, slot: int, more: int) -> int:
    """What the slot's full trips leave for its trunk, if it had so much more demand. It may be negative."""
    in_full_trips = echelon.own.stops[NOW, period, product, slot, FULL] * echelon.terms.trunk_room[product]
    return echelon.sums.by_period[slot, period, DEMAND] + more - in_full_trips


@device
def full_trips_for(echelon: Echelon, period: int, product: int, slot: int) -> int:
    demand = echelon.sums.by_period[slot, period, DEMAND]
    return min(max(0, demand - 1) // echelon.terms.trunk_room[product], _MOST_FULL_TRIPS)


@device
def first_stop(stops: Ints, slot: int) -> int:
    """Of its trunk. `stops` are those of one period and product."""
    while stops[slot, BEFORE] != NONE:
        slot = stops[slot, BEFORE]
    return slot


@device
def near_load(echelon: Echelon, item: int, slot: int) -> int:
    near = echelon.terms.loads.near
    return near[item, echelon.site[slot]] if len(near) and is_hub(echelon, slot) else 0


@device
def shift(echelon: Echelon, item: int, old: int, new: int) -> None:
    """Moves an item's loads between two slots, of which either may be NONE."""
    sums, loads = echelon.sums, echelon.terms.loads
    for turn in range(1 if old == NONE else 0, 1 if new == NONE else 2):
        slot, sign = (new, 1) if turn else (old, -1)
        sums.covered += sign * near_load(echelon, item, slot)
        for column in range(HAS_DEMAND + 1):
            sums.mean[slot, column] += sign * loads.mean[item, column]
        for period in range(echelon.first, echelon.end):
            for column in range(DELIVERY_NEED + 1):
                sums.by_period[slot, period, column] += sign * loads.by_period[item, period, column]
        for source in echelon.own.source[NOW, :, slot]:
            if source != NONE:
                _send(echelon, source, loads.by_period[item], loads.mean[item, HAS_DEMAND], sign)


@device
def _send(echelon: Echelon, source: int, by_period: Ints, takers: int, sign: int) -> None:
    echelon.sums.takers[source] += sign * takers
    for period in range(echelon.first, echelon.end):
        echelon.sums.sent[source, period] += sign * by_period[period, DEMAND]


@device
def give_source(echelon: Echelon, product: int, slot: int, new: int) -> None:
    """Which may be NONE."""
    sums, old = echelon.sums, echelon.own.source[NOW, product, slot]
    for turn in range(1 if old == NONE else 0, 1 if new == NONE else 2):
        _send(echelon, new if turn else old, sums.by_period[slot], sums.mean[slot, HAS_DEMAND], 2 * turn - 1)
    echelon.own.source[NOW, product, slot] = new


@device
def update_rates(echelon: Echelon) -> None:
    for slot in range(echelon.slots):
        echelon.own.rate[slot] = 0
        for source in echelon.own.source[NOW, : product_count(echelon) if is_hub(echelon, slot) else 0, slot]:
            rate = NO_ROAD if source == NONE else echelon.terms.rate[source, echelon.site[slot]]
            echelon.own.rate[slot] += max(rate, 0)


@device
def copy_product(echelon: Echelon, product: int, origin: int, target: int) -> None:
    """Its sources and trunks, from one copy to another."""
    own = echelon.own
    for slot in range(echelon.slots):
        if target != NOW:
            own.source[target, product, slot] = own.source[origin, product, slot]
        elif own.source[NOW, product, slot] != own.source[origin, product, slot]:
            give_source(echelon, product, slot, own.source[origin, product, slot])
    for period in trunk_periods(echelon):
        ours, theirs = own.stops[target, period, product], own.stops[origin, period, product]
        for slot in range(echelon.slots):
            for field in range(FULL + 1):
                ours[slot, field] = theirs[slot, field]


@device
def copy_decisions(echelon: Echelon, origin: int, target: int) -> None:
    """The best copy is for the host, and gives no source and no stop to a slot that needs none."""
    own = echelon.own
    for product in range(product_count(echelon)):
        copy_product(echelon, product, origin, target)
    for slot in range(echelon.slots):
        own.size[target, slot] = own.size[origin, slot]
        for product in range(product_count(echelon) if target == BEST else 0):
            if own.mean[slot, HAS_DEMAND] == 0:
                own.source[BEST, product, slot] = NONE
            for period in trunk_periods(echelon):
                if own.by_period[slot, period, DEMAND] == 0:
                    own.stops[BEST, period, product, slot, FULL] = NONE


@device
def copy_sums(echelon: Echelon) -> None:
    """From the decisions' own."""
    own, sums = echelon.own, echelon.sums
    sums.covered = own.covered
    for slot in range(echelon.slots):
        for column in range(HAS_DEMAND + 1):
            sums.mean[slot, column] = own.mean[slot, column]
        for period in range(echelon.first, echelon.end):
            for column in range(DELIVERY_NEED + 1):
                sums.by_period[slot, period, column] = own.by_period[slot, period, column]
    for source in range(len(own.takers)):
        sums.takers[source] = own.takers[source]
        for period in range(echelon.first, echelon.end):
            sums.sent[source, period] = own.sent[source, period]
