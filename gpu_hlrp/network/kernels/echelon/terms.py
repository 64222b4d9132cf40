"""The first echelon as integer tables.

Loads are counted in a fine unit, in which all of them together are about 2**50, so that rounding stays far below the
model's tolerance. A product's rooms are given in the demand that fills them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....engine.tolerance import NOISE, SLACK
from ....geometry import lacks_road
from ...model.instance import Instance
from ...model.plan.inbound import longest_inbound
from ..scaling import Scaled, first_handled

NO_ROAD = -1  # in place of a cost
# What an item has in a period, and on average:
DEMAND, PICKUP_NEED, DELIVERY_NEED = range(3)
HANDLED, HAS_DEMAND = 3, 4  # only on average, as a count for the second

ALL_LOAD_BITS, RATED_BITS = 50, 24  # all loads together, in the fine unit and in that of rates
_STEEPER_EVERY = 8  # mean customers


class Loads(NamedTuple):
    """Of items, which are customers or groups of them."""

    by_period: np.ndarray  # int64 [item, period, DEMAND to DELIVERY_NEED]
    mean: np.ndarray  # int64 [item, DEMAND to HAS_DEMAND]. Its demand and what is handled are in the unit of rates
    near: np.ndarray  # int64 [item, hub]: what it adds to the covered load there; empty without a coverage


class Terms(NamedTuple):
    loads: Loads
    # A size's costs are those beyond the network's own, which are the lowest of all sizes.
    size_count: np.ndarray  # int64 [hub]
    rent: np.ndarray  # int64 [hub, size]: less the closing cost that it spares
    handling: np.ndarray  # int64 [hub, size]
    room: np.ndarray  # int64 [hub, size]
    largest_room: np.ndarray  # int64 [hub]: the network itself sees to any load beyond this
    least_load: np.ndarray  # int64 [hub, size]
    pays_if_idle: np.ndarray  # bool [hub]
    closing: int  # of all hubs
    has_one_room: bool
    least_covered: int
    product_of: np.ndarray  # int64 [source]. A product that no source has gets one with no room
    source_count: np.ndarray  # int64 [product]
    source_rent: np.ndarray  # int64 [source]
    source_room: np.ndarray  # int64 [source]
    rate: np.ndarray  # int64 [source, hub]: handling and `inbound_cost`, or NO_ROAD
    has_trunks: bool
    leg: np.ndarray  # int64 [site, site], hubs first: a trunk's cost, with the trip's own on leaving; or NO_ROAD
    apart: np.ndarray  # int32 [site, hub]: a rank, 0 for the nearest
    trunk_room: np.ndarray  # int64 [product]
    most_stops: int
    unit_bits: int  # from the network's unit of load to the fine one
    mean_need: int  # and the next, in the network's unit
    steeper_every: int


def terms_of(instance: Instance, scaled: Scaled, periods: list[int]) -> Terms:
    """The hubs are `at_best`. `periods` are those with any load."""
    hubs, total = instance.hubs, float(instance.load.sum()) or 1.0
    bits = _unit_bits(instance, scaled)
    per_load, at_a_rate = scaled.per_load * 2.0**bits, per_rated_load(instance, scaled)
    rent = hubs.by_size("fixed_cost") - (hubs.fixed_cost + hubs.values("closing_cost"))[:, None]
    room, least = _room(hubs.by_size("capacity"), total, per_load), hubs.by_size("min_load")
    mean_need = max(1, int(total * min(per_load, scaled.per_load) / max(1, instance.served.sum())))
    return Terms(
        loads=_loads(instance, periods, per_load, at_a_rate),
        size_count=np.array([len(hubs.sizes_of(hub)) or 1 for hub in range(instance.hub_count)], np.int64),
        rent=_whole(rent * scaled.per_cost),
        handling=_whole((hubs.by_size("handling_cost") - hubs.handling_cost[:, None]) * scaled.per_cost / at_a_rate),
        room=room,
        largest_room=room.max(axis=1),
        least_load=_whole(np.minimum(least, 2 * total) * per_load * (1 - SLACK / 2)),
        pays_if_idle=((rent + hubs.fixed_cost[:, None] < 0) & (least == 0)).any(axis=1),
        closing=round(hubs.values("closing_cost").sum() * scaled.per_cost),
        has_one_room=instance.capacity_rule != "separate",
        least_covered=_least_covered(instance, total * per_load),
        **_source_tables(instance, scaled, total, per_load, at_a_rate),
        unit_bits=max(bits, 0),
        mean_need=mean_need,
        steeper_every=_STEEPER_EVERY * mean_need,
    )


def _unit_bits(instance: Instance, scaled: Scaled) -> int:
    return math.floor(ALL_LOAD_BITS - math.log2((instance.load.sum() or 1) * scaled.per_load))


def per_rated_load(instance: Instance, scaled: Scaled) -> float:
    """Units of rates, for one of the user's load."""
    return float(scaled.per_load * 2.0 ** (_unit_bits(instance, scaled) + RATED_BITS - ALL_LOAD_BITS))


def _whole(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.rint(values), np.int64)


def _room(capacity: np.ndarray, total: float, per_load: float) -> np.ndarray:
    """Rounded up, and loads down, so that what is exactly full fits."""
    return np.ascontiguousarray(np.ceil(np.minimum(capacity, 2 * total) * per_load), np.int64)


def _least_covered(instance: Instance, whole: float) -> int:
    if not instance.coverage:
        return 0
    anyway = 1 - instance.coverage_shares.sum()
    return max(0, round((instance.coverage.share - anyway - SLACK / 2) * whole))


def _loads(instance: Instance, periods: list[int], per_load: float, at_a_rate: float) -> Loads:
    count, places = instance.customer_count, {number: place for place, number in enumerate(periods)}
    by_period, mean = np.zeros((count, len(periods), 3), np.int64), np.zeros((count, 5))
    for number, (share, one) in enumerate(zip(instance.period_shares, instance.each_period(), strict=True)):
        needs = np.broadcast_to(instance.limited_loads(one.load), (2, count))
        own = np.column_stack([np.nan_to_num(one.demand) * bool(instance.sources), *needs])
        mean[:, :HAS_DEMAND] += share * np.column_stack([own, first_handled(one)])
        if number in places:
            by_period[:, places[number]] = np.floor(own * (per_load * (1 - NOISE))).clip(own > 0)
    mean *= [at_a_rate, per_load, per_load, at_a_rate, 0]
    mean[:, HAS_DEMAND] = by_period[:, :, DEMAND].any(axis=1)
    return Loads(by_period, _whole(mean), _near_loads(instance, float(instance.load.sum()) * per_load))


def _near_loads(instance: Instance, whole: float) -> np.ndarray:
    coverage, hubs = instance.coverage, np.arange(instance.hub_count)
    if not (coverage and coverage.share):
        return np.zeros((0, 0), np.int64)
    distances = instance.geometry.distance(hubs, len(hubs) + np.arange(instance.customer_count)[:, None])
    return np.ascontiguousarray(coverage.is_near(distances) * _whole(instance.coverage_shares * whole)[:, None])


def _source_tables(
    instance: Instance, scaled: Scaled, total: float, per_load: float, at_a_rate: float
) -> dict[str, Any]:
    sources, trunk, hubs = instance.sources, instance.trunk, instance.hub_count
    shares = np.array([share for _, share in instance.product_shares] if sources else [])
    product_of = np.append(instance.source_products, np.setdiff1d(range(len(shares)), instance.source_products))
    product_of, given = product_of.astype(np.int64), len(instance.source_ids)
    count = hubs + len(product_of) if sources else 0
    distance, is_missing = np.zeros((count, count)), np.zeros((count, count), bool)
    rent, handling, capacity = np.zeros((3, len(product_of)))
    if sources:
        geometry, sites = instance.trunk_geometry, np.arange(hubs + given)
        is_missing[: len(sites), : len(sites)] = lacks_road(geometry.matrix, sites[:, None], sites)
        distance[: len(sites), : len(sites)] = geometry.distance(sites[:, None], sites)
        rent[:given], handling[:given], capacity[:given] = sources.fixed_cost, sources.handling_cost, sources.capacity
    apart = distance[:, :hubs].argsort(axis=1, kind="stable").argsort(axis=1)
    distance = np.minimum(distance, longest_inbound(instance))
    rate = (handling[:, None] + instance.inbound_cost * distance[hubs:, :hubs]) * shares[product_of, None]
    leg = 0 * distance
    if trunk:
        leg = trunk.distance_cost * distance + trunk.fixed_cost * (np.arange(count) >= hubs)[:, None]
    is_barred = is_missing[hubs:, :hubs] & bool(instance.inbound_cost)
    return {
        "product_of": product_of,
        "source_count": np.bincount(product_of, minlength=len(shares)).astype(np.int64),
        "source_rent": _whole(rent * scaled.per_cost),
        "source_room": _room(capacity / shares[product_of], total, per_load),
        "rate": np.where(is_barred, NO_ROAD, _whole(rate * scaled.per_cost / at_a_rate)),
        "has_trunks": bool(sources and trunk),
        "leg": np.where(is_missing, NO_ROAD, _whole(leg * scaled.per_cost)),
        "apart": np.ascontiguousarray(apart, np.int32),
        "trunk_room": _room((trunk.capacity if trunk else np.inf) / shares, total, per_load),
        "most_stops": int(min(trunk.max_stops if trunk else hubs, hubs)),
    }
