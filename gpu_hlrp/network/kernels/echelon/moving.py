"""What an item's move from one slot to another does to an echelon. Functions only read, and are for any lane."""

from typing import NamedTuple

from ....backends.kernel import device
from ..copies import NOW
from .pricing import (
    FREE,
    STEEPEST,
    Price,
    best_size,
    excess_of,
    in_period,
    or_no_road,
    over_room,
    round_trips,
    size_price,
    trunk_overload,
)
from .state import AFTER, FULL, NONE, Echelon, first_stop, is_hub, near_load, product_count, rest_of
from .terms import DELIVERY_NEED, DEMAND, HANDLED, HAS_DEMAND, PICKUP_NEED, Terms

_LARGE = 6  # one part in so many of a room


@device
def cost_by_rates(echelon: Echelon, item: int, slot: int) -> int:
    """The part of an item's cost at a slot that is in proportion to its loads."""
    if not is_hub(echelon, slot):
        return 0
    mean, handling = echelon.terms.loads.mean[item], echelon.terms.handling[echelon.site[slot]]
    return mean[DEMAND] * echelon.own.rate[slot] + mean[HANDLED] * handling[echelon.own.size[NOW, slot]]


@device
def price_of_moving(echelon: Echelon, item: int, old: int, new: int) -> Price:
    """Between two different slots, of which either may be NONE."""
    terms, sums = echelon.terms, echelon.sums
    old, new = old if is_hub(echelon, old) else NONE, new if is_hub(echelon, new) else NONE
    uncovered = terms.least_covered - sums.covered
    gained = near_load(echelon, item, new) - near_load(echelon, item, old)
    price = Price(0, excess_of(terms, uncovered - gained) - excess_of(terms, uncovered))
    for turn in range(1 if old == NONE else 0, 1 if new == NONE else 2):
        slot, other, sign = (new, old, 1) if turn else (old, new, -1)
        price += Price(sign * terms.loads.mean[item, DEMAND] * echelon.own.rate[slot], 0)
        price += _price_of_size(echelon, slot, item, sign) - _price_of_size(echelon, slot, item, 0)
        for product in range(product_count(echelon) if terms.loads.mean[item, HAS_DEMAND] else 0):
            price += _added_inbound(echelon, item, product, slot, other, sign)
    return price


@device
def _price_of_size(echelon: Echelon, slot: int, item: int, sign: int) -> Price:
    terms, hub, size = echelon.terms, echelon.site[slot], echelon.own.size[NOW, slot]
    price = size_price(echelon, slot, hub, size, item, sign)
    if echelon.weight is None or terms.size_count[hub] == 1:
        return price
    price += Price(terms.handling[hub, size] * echelon.own.received[slot], 0)
    need = max(terms.loads.mean[item, PICKUP_NEED], terms.loads.mean[item, DELIVERY_NEED])
    fitted = best_size(echelon, slot, hub, echelon.weight, item, sign)[1]
    return _chosen(echelon, price, fitted, need, terms.room[hub, size])


@device
def _chosen(echelon: Echelon, price: Price, fitted: Price, load: int, room: int) -> Price:
    """Only a large load buys more room. Small ones must feel the penalty, or none would make way for another."""
    may_pay = fitted.cost <= price.cost or load >= room // _LARGE
    return fitted if may_pay and (fitted - price).at(echelon.weight) < 0 else price


@device
def _added_inbound(echelon: Echelon, item: int, product: int, slot: int, other: int, sign: int) -> Price:
    """If the item joins from the other slot (sign 1) or leaves for it (-1). A trunk that has both counts on leaving."""
    terms, sums, source = echelon.terms, echelon.sums, echelon.own.source[NOW, product, slot]
    is_shared = other != NONE and echelon.own.source[NOW, product, other] == source
    takers, price = terms.loads.mean[item, HAS_DEMAND], FREE
    if not is_shared and sums.takers[source] == (0 if sign > 0 else takers):
        price = Price(sign * terms.source_rent[source], 0)
    if sums.mean[slot, HAS_DEMAND] == (0 if sign > 0 else takers):
        price += Price(0, sign * or_no_road(terms, terms.rate[source, echelon.site[slot]]).excess)
    for period in range(echelon.first, echelon.end):
        more = sign * terms.loads.by_period[item, period, DEMAND]
        if more and not is_shared:
            over = sums.sent[source, period] - terms.source_room[source]
            price += Price(0, excess_of(terms, over + more) - excess_of(terms, over))
        if more and terms.has_trunks:
            price += _added_on_trunk(echelon, period, product, slot, other, more)
    return price


@device
def _added_on_trunk(echelon: Echelon, period: int, product: int, slot: int, other: int, more: int) -> Price:
    stops, price = echelon.own.stops[NOW, period, product], FREE
    first = first_stop(stops, slot)
    if more > 0 and other != NONE and first_stop(stops, other) == first:
        return FREE
    for is_after in range(2):
        price = _price_of_load(echelon, period, product, first, slot, other, more, is_after) - price
    return in_period(echelon, period, price)


@device
def _price_of_load(
    echelon: Echelon, period: int, product: int, first: int, slot: int, other: int, load: int, is_after: int
) -> Price:
    """Of a trunk, beyond what its decisions cost, before or after so much demand comes from the other slot."""
    terms, stops, room = echelon.terms, echelon.own.stops[NOW, period, product], echelon.terms.trunk_room[product]
    source, is_alone = echelon.own.source[NOW, product, first], stops[first, AFTER] == NONE
    more, over, over_if_fitted, fitting, stop = load * is_after, -room, -room, FREE, first
    while stop != NONE:
        rest = rest_of(echelon, period, product, stop, more if stop == slot else -more if stop == other else 0)
        over += max(0, rest)
        if echelon.weight is not None and not 0 < rest <= room:
            trips = max((rest - 1) // room, -stops[stop, FULL])
            each = round_trips(terms, source, echelon.site[stop], 1)
            rest, fitting = rest - trips * room, fitting + Price(trips * each.cost, each.excess if trips > 0 else 0)
        over_if_fitted, stop = over_if_fitted + rest, stops[stop, AFTER]
    price = Price(0, excess_of(terms, over))
    if echelon.weight is not None:
        price = _chosen(echelon, price, fitting + Price(0, excess_of(terms, over_if_fitted)), abs(load), room)
    if is_alone and echelon.sums.by_period[slot, period, DEMAND] + more == 0:
        price -= round_trips(terms, source, echelon.site[slot], 1)
    return price


class Strain(NamedTuple):
    """How fast the excess grows with a slot's loads, in 64ths. It is convex, so this bounds what a move may mend."""

    of_need: int
    of_demand: int
    broken: int  # limits that the slot overdraws


@device
def slope_at(terms: Terms, over: int) -> int:
    """Of `excess_of`, in 64ths."""
    if over <= 0:
        return 0
    return 64 + min(128 * ((over >> terms.unit_bits) + terms.mean_need // 8) // terms.steeper_every, 64 * STEEPEST)


@device
def strain_of(echelon: Echelon, slot: int) -> Strain:
    """By its size, its trunks and its sources."""
    terms, sums, hub, size = echelon.terms, echelon.sums, echelon.site[slot], echelon.own.size[NOW, slot]
    of_need = of_demand = broken = 0
    for period in range(echelon.first, echelon.end):
        loads = sums.by_period[slot, period]
        slope = slope_at(terms, over_room(terms, hub, size, max(loads[PICKUP_NEED], loads[DELIVERY_NEED])))
        of_need, broken = of_need + slope, broken + min(slope, 1)
        for product in range(product_count(echelon)):
            source = echelon.own.source[NOW, product, slot]
            if source != NONE:
                at_source = slope_at(terms, sums.sent[source, period] - terms.source_room[source])
                on_trunk = slope_at(terms, trunk_overload(echelon, period, product, slot)) if terms.has_trunks else 0
                of_demand, broken = of_demand + at_source + on_trunk, broken + min(at_source, 1) + min(on_trunk, 1)
    mean = sums.mean[slot]
    of_need -= slope_at(terms, terms.least_load[hub, size] - max(mean[PICKUP_NEED], mean[DELIVERY_NEED]))
    return Strain(of_need, of_demand, broken)
