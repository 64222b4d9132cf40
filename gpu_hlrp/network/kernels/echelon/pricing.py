"""What an echelon costs, and by how much it breaks its limits. Functions only read, and are for any lane."""

from typing import NamedTuple

from ....backends.kernel import NEVER, device
from ..copies import NOW
from ..period_tables import weighted
from .state import (
    AFTER,
    BEFORE,
    FULL,
    NONE,
    Echelon,
    first_stop,
    is_hub,
    near_load,
    product_count,
    rest_of,
    trunk_periods,
)
from .terms import DELIVERY_NEED, DEMAND, HANDLED, HAS_DEMAND, NO_ROAD, PICKUP_NEED, Terms

_DEAREST_PENALTY = 1 << 55
STEEPEST = 5  # times its own size, an excess counts at most
_NO_ROAD_EXCESS = 32  # mean customers


class Price(NamedTuple):
    cost: int
    excess: int  # in the network's unit of load, and more than in proportion

    @device
    def __add__(self, other: "Price") -> "Price":  # type: ignore[override]
        return Price(self.cost + other.cost, self.excess + other.excess)

    @device
    def __sub__(self, other: "Price") -> "Price":
        return Price(self.cost - other.cost, self.excess - other.excess)

    @device
    def at(self, weight: int) -> int:
        """With the penalty."""
        if self.excess == 0:
            return self.cost
        most = _DEAREST_PENALTY // weight
        return self.cost + weight * max(-most, min(self.excess, most))


FREE = Price(0, 0)


@device
def excess_of(terms: Terms, over: int) -> int:
    """A slight one is worth mending, and a large one spreads to other hubs until it finds room."""
    if over <= 0:
        return 0
    excess = (over >> terms.unit_bits) + 1 + terms.mean_need // 8
    return excess + excess * min(64 * excess // terms.steeper_every, 64 * (STEEPEST - 1)) // 64


@device
def _or_no_road(terms: Terms, cost: int) -> Price:
    return Price(0, _NO_ROAD_EXCESS * terms.mean_need) if cost == NO_ROAD else Price(cost, 0)


@device
def leg_price(terms: Terms, origin: int, destination: int) -> Price:
    return _or_no_road(terms, terms.leg[origin, destination])


@device
def round_trips(terms: Terms, source: int, hub: int, count: int) -> Price:
    site = len(terms.rent) + source
    one = leg_price(terms, site, hub) + leg_price(terms, hub, site)
    return Price(count * one.cost, one.excess if count else 0)


@device
def in_period(echelon: Echelon, period: int, price: Price) -> Price:
    """A limit counts in full in every period."""
    return Price(weighted(price.cost, echelon.shares[period]), price.excess)


@device
def site_of(echelon: Echelon, source: int, stop: int) -> int:
    return len(echelon.terms.rent) + source if stop == NONE else echelon.site[stop]


@device
def supply_price(echelon: Echelon, source: int, slot: int, hub: int) -> Price:
    """Of the slot's demand from a source, but for the trunks and the source's limit and rent."""
    rate, mean = _or_no_road(echelon.terms, echelon.terms.rate[source, hub]), echelon.sums.mean[slot]
    return Price(rate.cost * mean[DEMAND], rate.excess if mean[HAS_DEMAND] else 0)


@device
def _over_room(terms: Terms, hub: int, size: int, pickup: int, delivery: int) -> int:
    room, largest = terms.room[hub, size], terms.largest_room[hub]
    return excess_of(terms, min(max(pickup, delivery), largest) - room)


@device
def size_price(echelon: Echelon, slot: int, hub: int, size: int) -> Price:
    terms, mean = echelon.terms, echelon.sums.mean[slot]
    excess = throughput = 0
    for period in range(echelon.first, echelon.end):
        loads = echelon.sums.by_period[slot, period]
        excess += _over_room(terms, hub, size, loads[PICKUP_NEED], loads[DELIVERY_NEED])
        if not terms.has_one_room:  # where the busier side may change from day to day
            throughput += weighted(max(loads[PICKUP_NEED], loads[DELIVERY_NEED]), max(0, echelon.shares[period] - 1))
    excess += excess_of(terms, terms.least_load[hub, size] - max(throughput, mean[PICKUP_NEED], mean[DELIVERY_NEED]))
    return Price(terms.rent[hub, size] + terms.handling[hub, size] * mean[HANDLED], excess)


@device
def best_size(echelon: Echelon, slot: int, hub: int, weight: int) -> tuple[int, Price]:
    best, least = 0, Price(NEVER, 0)
    for size in range(echelon.terms.size_count[hub]):
        price = size_price(echelon, slot, hub, size)
        price += Price(echelon.terms.handling[hub, size] * echelon.own.received[slot], 0)
        if size == 0 or (price - least).at(weight) < 0:
            best, least = size, price
    return best, least


@device
def _trunk_price(echelon: Echelon, period: int, product: int, first: int) -> Price:
    """With the full trips to its stops. One that has a single stop and no load does not run."""
    terms, stops = echelon.terms, echelon.own.stops[NOW, period, product]
    source, price, load, stop = echelon.own.source[NOW, product, first], FREE, 0, first
    if stops[first, AFTER] == NONE and echelon.sums.by_period[first, period, DEMAND] == 0:
        return round_trips(terms, source, echelon.site[first], stops[first, FULL])
    price = leg_price(terms, site_of(echelon, source, NONE), echelon.site[first])
    while stop != NONE:
        load += max(0, rest_of(echelon, period, product, stop, 0))
        price += round_trips(terms, source, echelon.site[stop], stops[stop, FULL])
        price += leg_price(terms, echelon.site[stop], site_of(echelon, source, stops[stop, AFTER]))
        stop = stops[stop, AFTER]
    return price + Price(0, excess_of(terms, load - terms.trunk_room[product]))


@device
def product_price(echelon: Echelon, product: int) -> Price:
    """At its sources and on the way from them."""
    terms, own, price = echelon.terms, echelon.own, FREE
    for source in range(len(terms.product_of)):
        if terms.product_of[source] == product and echelon.sums.takers[source]:
            price += Price(terms.source_rent[source], 0)
            for period in range(echelon.first, echelon.end):
                price += Price(0, excess_of(terms, echelon.sums.sent[source, period] - terms.source_room[source]))
    for slot in range(echelon.slots):
        if own.source[NOW, product, slot] != NONE and is_hub(echelon, slot):
            price += supply_price(echelon, own.source[NOW, product, slot], slot, echelon.site[slot])
            for period in trunk_periods(echelon):
                if own.stops[NOW, period, product, slot, BEFORE] == NONE:
                    price += in_period(echelon, period, _trunk_price(echelon, period, product, slot))
    return price


@device
def whole_price(echelon: Echelon) -> Price:
    """But for the handling of what the hubs have `received`."""
    price = Price(echelon.terms.closing, excess_of(echelon.terms, echelon.terms.least_covered - echelon.sums.covered))
    for slot in range(echelon.slots):
        if is_hub(echelon, slot):
            price += size_price(echelon, slot, echelon.site[slot], echelon.own.size[NOW, slot])
    for product in range(product_count(echelon)):
        price += product_price(echelon, product)
    return price


@device
def price_at_site(echelon: Echelon, slot: int, hub: int) -> Price:
    """What depends on where the slot is, with its sources and trunks as they are. It leaves out the size."""
    terms, price = echelon.terms, FREE
    for product in range(product_count(echelon)):
        source = echelon.own.source[NOW, product, slot]
        price += supply_price(echelon, source, slot, hub)
        for period in trunk_periods(echelon):
            stop = echelon.own.stops[NOW, period, product, slot]
            if echelon.sums.by_period[slot, period, DEMAND]:
                way = leg_price(terms, site_of(echelon, source, stop[BEFORE]), hub)
                way += leg_price(terms, hub, site_of(echelon, source, stop[AFTER]))
                price += in_period(echelon, period, way + round_trips(terms, source, hub, stop[FULL]))
    return price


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
        price += Price(sign * cost_by_rates(echelon, item, slot), _added_at_hub(echelon, item, slot, sign))
        for product in range(product_count(echelon) if terms.loads.mean[item, HAS_DEMAND] else 0):
            price += _added_inbound(echelon, item, product, slot, other, sign)
    return price


@device
def _added_at_hub(echelon: Echelon, item: int, slot: int, sign: int) -> int:
    """The excess, if the item joins (sign 1) or leaves (sign -1)."""
    terms, hub, size, excess = echelon.terms, echelon.site[slot], echelon.own.size[NOW, slot], 0
    for period in range(echelon.first, echelon.end if terms.room[hub, size] < terms.largest_room[hub] else 0):
        loads, more = echelon.sums.by_period[slot, period], terms.loads.by_period[item, period]
        pickup, delivery = loads[PICKUP_NEED], loads[DELIVERY_NEED]
        excess += _over_room(terms, hub, size, pickup + sign * more[PICKUP_NEED], delivery + sign * more[DELIVERY_NEED])
        excess -= _over_room(terms, hub, size, pickup, delivery)
    least = terms.least_load[hub, size]
    if least:
        loads, more = echelon.sums.mean[slot], terms.loads.mean[item]
        pickup, delivery = loads[PICKUP_NEED], loads[DELIVERY_NEED]
        excess += excess_of(
            terms, least - max(pickup + sign * more[PICKUP_NEED], delivery + sign * more[DELIVERY_NEED])
        )
        excess -= excess_of(terms, least - max(pickup, delivery))
    return excess


@device
def _added_inbound(echelon: Echelon, item: int, product: int, slot: int, other: int, sign: int) -> Price:
    """Likewise, where it comes from the other slot or goes there. A trunk that has both counts on leaving."""
    terms, sums, source = echelon.terms, echelon.sums, echelon.own.source[NOW, product, slot]
    is_shared = other != NONE and echelon.own.source[NOW, product, other] == source
    takers, price = terms.loads.mean[item, HAS_DEMAND], FREE
    if not is_shared and sums.takers[source] == (0 if sign > 0 else takers):
        price = Price(sign * terms.source_rent[source], 0)
    if sums.mean[slot, HAS_DEMAND] == (0 if sign > 0 else takers):
        price += Price(0, sign * _or_no_road(terms, terms.rate[source, echelon.site[slot]]).excess)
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
    terms, stops = echelon.terms, echelon.own.stops[NOW, period, product]
    before = after = -terms.trunk_room[product]
    stop = first_stop(stops, slot)
    while stop != NONE:
        if stop == other and more > 0:
            return FREE
        rest = rest_of(echelon, period, product, stop, 0)
        before += max(0, rest)
        after += max(0, rest + (more if stop == slot else -more if stop == other else 0))
        stop = stops[stop, AFTER]
    price = Price(0, excess_of(terms, after) - excess_of(terms, before))
    is_alone = stops[slot, BEFORE] == stops[slot, AFTER]
    if is_alone and echelon.sums.by_period[slot, period, DEMAND] == max(0, -more):
        trip = round_trips(terms, echelon.own.source[NOW, product, slot], echelon.site[slot], 1)
        trip = in_period(echelon, period, trip)
        price = price + trip if more > 0 else price - trip
    return price


@device
def trunk_overload(echelon: Echelon, period: int, product: int, slot: int) -> int:
    """Of the slot's trunk; negative where it has room."""
    stops, over = echelon.own.stops[NOW, period, product], -echelon.terms.trunk_room[product]
    stop = first_stop(stops, slot)
    while stop != NONE:
        over, stop = over + max(0, rest_of(echelon, period, product, stop, 0)), stops[stop, AFTER]
    return over


@device
def is_overloaded(echelon: Echelon, slot: int) -> bool:
    """Whether the slot has more than its size, one of its trunks or one of its sources can take."""
    terms, sums = echelon.terms, echelon.sums
    for period in range(echelon.first, echelon.end if is_hub(echelon, slot) else 0):
        loads, size = sums.by_period[slot, period], echelon.own.size[NOW, slot]
        if _over_room(terms, echelon.site[slot], size, loads[PICKUP_NEED], loads[DELIVERY_NEED]):
            return True
        for product in range(product_count(echelon)):
            source = echelon.own.source[NOW, product, slot]
            if source == NONE or sums.sent[source, period] > terms.source_room[source]:
                return True
            if terms.has_trunks and trunk_overload(echelon, period, product, slot) > 0:
                return True
    return False


@device
def is_short(echelon: Echelon, slot: int) -> bool:
    """Whether a customer that joins the slot may mend a shortfall: of its own least load, or of the coverage."""
    terms, mean = echelon.terms, echelon.sums.mean[slot]
    if not is_hub(echelon, slot):
        return False
    least = terms.least_load[echelon.site[slot], echelon.own.size[NOW, slot]]
    return max(mean[PICKUP_NEED], mean[DELIVERY_NEED]) < least or echelon.sums.covered < terms.least_covered
