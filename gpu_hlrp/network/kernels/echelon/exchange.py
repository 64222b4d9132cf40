"""An echelon's decisions between the arrays of a search and the index form of a design. On the host."""

from collections.abc import Sequence

import numpy as np

from ...model.instance import Instance
from ...model.plan import Echelon, Tour
from .state import AFTER, BEFORE, FULL, NONE

DECISIONS = "size", "source", "stops"


def echelon_in(instance: Instance, best: Sequence[np.ndarray], site: np.ndarray, periods: Sequence[int]) -> Echelon:
    """From the best copy of the DECISIONS. A slot that is no open hub has a negative site."""
    (size, source, stops), hubs = best, site[: len(best[0])].tolist()
    sizes = {hub: int(own) for hub, own in zip(hubs, size, strict=False) if hub >= 0 and instance.hubs.sizes_of(hub)}
    is_fed = (source != NONE) & (source < len(instance.source_ids)) & (np.array(hubs) >= 0)
    sourcing = sorted((int(source[product, slot]), hubs[slot]) for product, slot in np.argwhere(is_fed).tolist())
    tours = []
    for period, product, slot in np.argwhere(is_fed & (stops[..., BEFORE] == NONE)).tolist():
        origin, own, visits = int(source[product, slot]), stops[period, product], []
        while slot != NONE:
            visits += [hubs[slot]] * int(own[slot, FULL] != NONE)
            slot = int(own[slot, AFTER])
        tours += [Tour(origin, visits, periods[period])] if visits else []
    return Echelon(sizes, sourcing, sorted(tours, key=lambda tour: (tour.period, tour)))


def as_columns(
    instance: Instance, echelon: Echelon, hubs: Sequence[int], periods: Sequence[int], shape: tuple[int, ...]
) -> dict[str, np.ndarray]:
    """One copy of the decisions, for `stops` of this shape. What concerns other hubs, or is too long, is left out."""
    slot_of, place_of = ({own: number for number, own in enumerate(kind)} for kind in (hubs, periods))
    size, source, stops = np.zeros(shape[2], np.int32), np.full(shape[1:3], NONE, np.int32), np.full(shape, NONE, "i4")
    for hub in slot_of.keys() & echelon.sizes.keys():
        size[slot_of[hub]] = echelon.sizes[hub]
    for origin, hub in (pair for pair in echelon.sourcing if pair[1] in slot_of):
        source[instance.source_products[origin], slot_of[hub]] = origin
    most = int(min(instance.trunk.max_stops, len(hubs))) if instance.trunk else 0
    for origin, visits, period in (tour for tour in echelon.tours if tour.period in place_of):
        slots = [slot_of[hub] for hub in visits if hub in slot_of][:most]
        own = stops[place_of[period], instance.source_products[origin]]
        own[slots[1:], BEFORE], own[slots[:-1], AFTER] = slots[:-1], slots[1:]
    return dict(zip(DECISIONS, (size, source, stops), strict=True))
