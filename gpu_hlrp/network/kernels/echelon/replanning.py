"""Fits an echelon's decisions to its loads, by ruin and recreate on the trunks and the sourcing. For one lane.

The routes' own ruin and recreate cannot serve here: it takes each stop's load from a table, while these loads change
with every customer that moves, and one sourcing is shared by the trunks of all periods.
"""

from typing import NamedTuple

from ....backends.kernel import NEVER, device
from ....backends.records import Ints
from ....backends.rng import below, mix
from ..copies import NOW, UNDO
from .pricing import (
    FREE,
    Price,
    best_size,
    excess_of,
    in_period,
    leg_price,
    product_price,
    round_trips,
    site_of,
    supply_price,
    trunk_overload,
)
from .state import (
    AFTER,
    BEFORE,
    FULL,
    NONE,
    Echelon,
    copy_product,
    full_trips_for,
    give_source,
    is_hub,
    product_count,
    rest_of,
    trunk_periods,
    update_rates,
)
from .terms import DEMAND

_MOST_LIFTED = 6  # slots near the centre
_BLINK_ODDS = 8  # one trunk or source in so many is overlooked
_SOURCE_ODDS = 6  # one try in so many closes a source, and as many open one


class Effort(NamedTuple):
    weight: int  # of the penalty for a unit of excess
    tries: int
    allowance: int  # how much worse each may make the echelon
    key: int


class _Rules(NamedTuple):
    """For putting slots back."""

    weight: int
    shunned: int  # a source, or NONE
    favoured: int  # likewise: its rent is left out of account
    blinks: int  # a key, or 0 for none


class _Place(NamedTuple):
    price: Price
    before: int
    after: int
    full: int


@device
def replan(echelon: Echelon, is_in_focus: Ints, effort: Effort) -> None:
    """Tries begin at the slots in focus. Afterwards every open slot has its sources, and no trip is idle."""
    own = echelon.own
    for product in range(product_count(echelon)):
        for slot in range(echelon.slots):
            if not is_hub(echelon, slot) and own.source[NOW, product, slot] != NONE:
                _lift(echelon, product, slot, True)
    centre = below(effort.key, 0, echelon.slots)
    mends = product_count(echelon) * echelon.slots
    for turn in range(mends + (effort.tries if product_count(echelon) else 0)):
        key = mix(effort.key, 1 + turn)
        if turn < mends:
            _mend(echelon, turn // echelon.slots, turn % echelon.slots, effort.weight)
            continue
        for _ in range(echelon.slots):
            centre = centre + 1 if centre + 1 < echelon.slots else 0
            if is_in_focus[centre] and is_hub(echelon, centre):
                _try_anew(echelon, centre, effort, key)
                break
    for slot in range(echelon.slots):
        if is_hub(echelon, slot):
            size = best_size(echelon, slot, echelon.site[slot], effort.weight)[0]
            own.is_altered[slot] |= size != own.size[NOW, slot]
            own.size[NOW, slot] = size
    update_rates(echelon)


@device
def _mend(echelon: Echelon, product: int, slot: int, weight: int) -> None:
    """Gives a slot a source if it has none, and other trunks where its own carry too much, or nothing for it."""
    own = echelon.own
    if not is_hub(echelon, slot):
        return
    if own.source[NOW, product, slot] == NONE:
        _put_back(echelon, product, slot, _Rules(weight, NONE, NONE, 0))
        own.is_altered[slot] = True
    for period in trunk_periods(echelon):
        stop = own.stops[NOW, period, product, slot]
        before, after, full = stop[BEFORE], stop[AFTER], stop[FULL]
        is_idle = rest_of(echelon, period, product, slot, 0) <= 0 and (full > 0 or before != after)
        if is_idle or trunk_overload(echelon, period, product, slot) > 0:
            _unlink(echelon, period, product, slot)
            source = own.source[NOW, product, slot]
            _link(echelon, period, product, slot, _best_place(echelon, period, product, slot, source, weight, 0))
            own.is_altered[slot] |= before != stop[BEFORE] or after != stop[AFTER] or full != stop[FULL]


@device
def _try_anew(whole: Echelon, centre: int, effort: Effort, key: int) -> None:
    """With other sources in all periods, or with the same sources in one."""
    terms, own, product = whole.terms, whole.own, below(key, 0, product_count(whole))
    is_one_of_many = terms.has_trunks and whole.end - whole.first > 1 and below(key, 1, 2) == 0
    changes_sources = terms.source_count[product] > 1 and not is_one_of_many
    if not (changes_sources or terms.has_trunks):
        return
    period = whole.first + below(key, 2, whole.end - whole.first)
    echelon = whole if changes_sources else whole._replace(first=period, end=period + 1)
    closes = changes_sources and below(key, 3, _SOURCE_ODDS) == 0
    opens = changes_sources and below(key, 4, 2 if closes else _SOURCE_ODDS) == 0
    favoured = _some_source(echelon, product, mix(key, 5)) if opens else NONE
    rules = _Rules(effort.weight, own.source[NOW, product, centre] if closes else NONE, favoured, mix(key, 6) | 1)
    count = _list_lifted(echelon, product, centre, rules, mix(key, 7))
    change = FREE
    for is_done in range(2):
        change = product_price(echelon, product) - change
        if not is_done:
            copy_product(echelon, product, NOW, UNDO)
            for slot in own.loose[:count]:
                _lift(echelon, product, slot, changes_sources)
            for slot in own.loose[:count]:
                _put_back(echelon, product, slot, rules)
    if change.at(effort.weight) > effort.allowance or not any(change):
        copy_product(echelon, product, UNDO, NOW)
        return
    for slot in own.loose[:count]:
        own.is_altered[slot] = True


@device
def _some_source(echelon: Echelon, product: int, key: int) -> int:
    source, left = NONE, below(key, 0, echelon.terms.source_count[product])
    while left >= 0:
        source += 1
        left -= echelon.terms.product_of[source] == product
    return source


@device
def _list_lifted(echelon: Echelon, product: int, centre: int, rules: _Rules, key: int) -> int:
    """In a random order: some near the centre, those of a shunned source, and some near a favoured one."""
    terms, own, hubs = echelon.terms, echelon.own, len(echelon.terms.rent)
    origin = echelon.site[centre] if rules.favoured == NONE else hubs + rules.favoured
    wanted = 1 + below(key, 0, _MOST_LIFTED if rules.favoured == NONE else echelon.slots)
    reach, count = wanted * hubs // echelon.slots, 0
    for slot in range(echelon.slots):
        if is_hub(echelon, slot):
            is_near = (
                terms.apart[origin, echelon.site[slot]] <= reach or below(key, 1 + 2 * slot, 2 * echelon.slots) == 0
            )
            if is_near or slot == centre or own.source[NOW, product, slot] == rules.shunned:
                place = below(key, 2 + 2 * slot, count + 1)
                own.loose[count] = own.loose[place]
                own.loose[place], count = slot, count + 1
    return count


@device
def _lift(echelon: Echelon, product: int, slot: int, leaves_source: bool) -> None:
    for period in trunk_periods(echelon):
        _unlink(echelon, period, product, slot)
    if leaves_source:
        give_source(echelon, product, slot, NONE)


@device
def _unlink(echelon: Echelon, period: int, product: int, slot: int) -> None:
    """It then leads to itself, so that no other joins it."""
    stops = echelon.own.stops[NOW, period, product]
    before, after = stops[slot, BEFORE], stops[slot, AFTER]
    if before != NONE:
        stops[before, AFTER] = after
    if after != NONE:
        stops[after, BEFORE] = before
    stops[slot, BEFORE] = stops[slot, AFTER] = slot


@device
def _link(echelon: Echelon, period: int, product: int, slot: int, place: _Place) -> None:
    stops = echelon.own.stops[NOW, period, product]
    stops[slot, BEFORE], stops[slot, AFTER], stops[slot, FULL] = place.before, place.after, place.full
    if place.before != NONE:
        stops[place.before, AFTER] = slot
    if place.after != NONE:
        stops[place.after, BEFORE] = slot


@device
def _put_back(echelon: Echelon, product: int, slot: int, rules: _Rules) -> None:
    """At its own source, or else at the cheapest. The last turn takes the places at that."""
    terms, best, least = echelon.terms, echelon.own.source[NOW, product, slot], FREE
    count = len(terms.product_of)
    for turn in range(0 if best == NONE else count, count + 1):
        is_last = turn == count
        source = best if is_last else turn
        if terms.product_of[source] != product or (source == rules.shunned and not is_last):
            continue
        if not is_last and best != NONE and rules.blinks and below(rules.blinks, slot + source, _BLINK_ODDS) == 0:
            continue
        price = FREE if is_last else _price_of_source(echelon, source, slot, rules.favoured)
        for period in trunk_periods(echelon) if is_last or terms.source_count[product] > 1 else range(0):
            place = _best_place(echelon, period, product, slot, source, rules.weight, rules.blinks)
            price += place.price
            if is_last:
                _link(echelon, period, product, slot, place)
        if best == NONE or (price - least).at(rules.weight) < 0:
            best, least = source, price
    if echelon.own.source[NOW, product, slot] == NONE:
        give_source(echelon, product, slot, best)


@device
def _price_of_source(echelon: Echelon, source: int, slot: int, favoured: int) -> Price:
    """For a slot that has none, but for the trunks."""
    terms, sums = echelon.terms, echelon.sums
    price = supply_price(echelon, source, slot, echelon.site[slot])
    if sums.takers[source] == 0 and source != favoured:
        price += Price(terms.source_rent[source], 0)
    for period in range(echelon.first, echelon.end):
        over = sums.sent[source, period] - terms.source_room[source]
        price += Price(0, excess_of(terms, over + sums.by_period[slot, period, DEMAND]) - excess_of(terms, over))
    return price


@device
def _best_place(
    echelon: Echelon, period: int, product: int, slot: int, source: int, weight: int, blinks: int
) -> _Place:
    """On a trunk of its own, on another that has a stop to spare, or as an overload of its last full trip."""
    terms, own, hub = echelon.terms, echelon.own, echelon.site[slot]
    stops, room = own.stops[NOW, period, product], terms.trunk_room[product]
    if echelon.sums.by_period[slot, period, DEMAND] == 0:
        return _Place(FREE, NONE, NONE, 0)
    full = full_trips_for(echelon, period, product, slot)
    rest, in_full = echelon.sums.by_period[slot, period, DEMAND] - full * room, round_trips(terms, source, hub, full)
    best = _Place(in_period(echelon, period, round_trips(terms, source, hub, full + 1)), NONE, NONE, full)
    price = in_period(echelon, period, in_full + Price(0, excess_of(terms, rest)))
    if full and (price - best.price).at(weight) < 0:
        best = _Place(price, NONE, NONE, full - 1)
    for first in range(echelon.slots if terms.most_stops > 1 else 0):
        is_first = first != slot and own.source[NOW, product, first] == source and stops[first, BEFORE] == NONE
        if not is_first or echelon.sums.by_period[first, period, DEMAND] == 0:
            continue
        if blinks and below(blinks, (slot << 12) + first, _BLINK_ODDS) == 0:
            continue
        detour, count, over, before, after = _Place(Price(NEVER // 2, 0), NONE, NONE, full), 0, -room, NONE, first
        while True:
            origin, destination = site_of(echelon, source, before), site_of(echelon, source, after)
            price = leg_price(terms, origin, hub) + leg_price(terms, hub, destination)
            price -= leg_price(terms, origin, destination)
            if (price - detour.price).at(weight) < 0:
                detour = _Place(price, before, after, full)
            if after == NONE:
                break
            count, over = count + 1, over + max(0, rest_of(echelon, period, product, after, 0))
            before, after = after, stops[after, AFTER]
        price = detour.price + in_full + Price(0, excess_of(terms, over + rest) - excess_of(terms, over))
        price = in_period(echelon, period, price)
        if count < terms.most_stops and (price - best.price).at(weight) < 0:
            best = detour._replace(price=price)
    return best
