"""What an echelon costs, and by how much it breaks its limits. Functions only read, and are for any lane."""

from typing import NamedTuple

from ....backends.kernel import device
from ..copies import NOW
from ..period_tables import weighted
from .state import AFTER, BEFORE, FULL, NONE, Echelon, first_stop, is_hub, product_count, rest_of, trunk_periods
from .terms import DELIVERY_NEED, DEMAND, HANDLED, HAS_DEMAND, NO_ROAD, PICKUP_NEED, Terms

_DEAREST_PENALTY = 1 << 55
STEEPEST = 4  # times its own size, by which an excess may count more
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
    return excess + excess * min(64 * excess // terms.steeper_every, 64 * STEEPEST) // 64


@device
def or_no_road(terms: Terms, cost: int) -> Price:
    return Price(0, _NO_ROAD_EXCESS * terms.mean_need) if cost == NO_ROAD else Price(cost, 0)


@device
def leg_price(terms: Terms, origin: int, destination: int) -> Price:
    return or_no_road(terms, terms.leg[origin, destination])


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
    rate, mean = or_no_road(echelon.terms, echelon.terms.rate[source, hub]), echelon.sums.mean[slot]
    return Price(rate.cost * mean[DEMAND], rate.excess if mean[HAS_DEMAND] else 0)


@device
def over_room(terms: Terms, hub: int, size: int, need: int) -> int:
    return min(need, terms.largest_room[hub]) - terms.room[hub, size]


@device
def size_price(echelon: Echelon, slot: int, hub: int, size: int, item: int = 0, sign: int = 0) -> Price:
    """If the item joined the slot (sign 1), left it (-1) or let it be (0)."""
    terms, mean, more = echelon.terms, echelon.sums.mean[slot], echelon.terms.loads.mean[item]
    excess = throughput = 0
    for period in range(echelon.first, echelon.end):
        loads, own = echelon.sums.by_period[slot, period], terms.loads.by_period[item, period]
        need = max(loads[PICKUP_NEED] + sign * own[PICKUP_NEED], loads[DELIVERY_NEED] + sign * own[DELIVERY_NEED])
        excess += excess_of(terms, over_room(terms, hub, size, need))
        if not terms.has_one_room:  # where the busier side may change from day to day
            throughput += weighted(need, max(0, echelon.shares[period] - 1))
    for side in (PICKUP_NEED, DELIVERY_NEED):
        throughput = max(throughput, mean[side] + sign * more[side])
    excess += excess_of(terms, terms.least_load[hub, size] - throughput)
    return Price(terms.rent[hub, size] + terms.handling[hub, size] * (mean[HANDLED] + sign * more[HANDLED]), excess)


@device
def best_size(echelon: Echelon, slot: int, hub: int, weight: int, item: int = 0, sign: int = 0) -> tuple[int, Price]:
    best, least = 0, FREE
    for size in range(echelon.terms.size_count[hub]):
        price = size_price(echelon, slot, hub, size, item, sign)
        price += Price(echelon.terms.handling[hub, size] * echelon.own.received[slot], 0)
        if size == 0 or (price - least).at(weight) < 0:
            best, least = size, price
    return best, least


@device
def _trunk_price(echelon: Echelon, period: int, product: int, first: int) -> Price:
    """With the full trips to its stops. One that has a single stop and no load does not run."""
    terms, stops = echelon.terms, echelon.own.stops[NOW, period, product]
    source, load, stop = echelon.own.source[NOW, product, first], 0, first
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
def trunk_overload(echelon: Echelon, period: int, product: int, slot: int) -> int:
    """Of the slot's trunk; negative where it has room."""
    stops, over = echelon.own.stops[NOW, period, product], -echelon.terms.trunk_room[product]
    stop = first_stop(stops, slot)
    while stop != NONE:
        over, stop = over + max(0, rest_of(echelon, period, product, stop, 0)), stops[stop, AFTER]
    return over
