"""Trucks wait wherever waiting pays.

A stop's shift is how long its truck has waited in all before it. The best shifts of a route are found once, with no
regard to the dock. Leaving late only puts a floor under them, and having to be back early a ceiling over them.
"""

from typing import Any

from ...backends.kernel import device
from .tables import DOCK, Dock, window_cost

SITE, OPENS, CLOSES, SHIFT, FIELDS = 0, 1, 2, 3, 4  # of a stop; its window is in shifts
NO_LIMIT = 1 << 30


@device
def find_shifts(dock: Dock, stop: Any, first: int, end: int, kink: Any) -> int:
    """Completes the stops of a route, `stop[field, first:end]`, and returns how long it takes with no waits.

    The least cost so far is convex in the shift, so it is a list of kinks, and least at the last of them.
    """
    here = DOCK
    time = 0
    kinks = 0
    for place in range(first, end):
        site = stop[SITE, place]
        time += dock.service[here] + dock.travel[here, site]
        stop[OPENS, place], stop[CLOSES, place] = dock.opens[site] - time, dock.closes[site] - time
        kinks = _add_kink(kink, kinks, stop[OPENS, place], dock.early[site])
        kinks = _add_kink(kink, kinks, stop[CLOSES, place], dock.late[site])
        # Waiting is free, so the rising end of the curve becomes flat.
        slope = dock.late[site]
        while kinks > 0 and kink[kinks - 1, 1] <= slope:
            slope, kinks = slope - kink[kinks - 1, 1], kinks - 1
        if kinks > 0:
            kink[kinks - 1, 1] -= slope
        stop[SHIFT, place] = max(0, kink[kinks - 1, 0]) if kinks > 0 else 0
        here = site
    for place in range(end - 1, first, -1):
        stop[SHIFT, place - 1] = min(stop[SHIFT, place - 1], stop[SHIFT, place])
    return time + dock.service[here] + dock.travel[here, DOCK]


@device
def _add_kink(kink: Any, count: int, shift: int, weight: int) -> int:
    place = count
    while place > 0 and kink[place - 1, 0] > shift:
        kink[place, 0], kink[place, 1] = kink[place - 1, 0], kink[place - 1, 1]
        place -= 1
    kink[place, 0], kink[place, 1] = shift, weight
    return count + 1


@device
def cost_of_windows(dock: Dock, stop: Any, first: int, end: int, floor: int, ceiling: int) -> int:
    cost = 0
    for place in range(first, end):
        site = stop[SITE, place]
        shift = min(max(stop[SHIFT, place], floor), ceiling)
        cost += window_cost(dock.early[site], dock.late[site], stop[OPENS, place], stop[CLOSES, place], shift)
    return cost
