"""Prins's optimal split: the cheapest way to cut a sequence of one hub's stops into routes."""

from typing import Any

from ....backends.kernel import NEVER, device
from ..tables import Network


@device
def split(net: Network, side: int, hub: int, stops: Any, count: int, cost_from: Any, end_of: Any) -> None:
    """Leaves in `end_of[place]` where the route that begins at `place` ends, exclusively. For one lane."""
    hub_node = net.customers + hub
    cost_from[count] = 0
    for first in range(count - 1, -1, -1):
        best = NEVER
        room = net.vehicle_capacity
        length = 0
        previous = hub_node
        for last in range(first, count):
            stop = stops[last]
            room -= net.load[side, stop]
            if room < 0:
                break
            length += net.distance[previous, stop]
            previous = stop
            cost = (length + net.distance[stop, hub_node]) * net.rate[side] + cost_from[last + 1]
            if cost <= best:
                best = cost
                end_of[first] = last + 1
        cost_from[first] = best + net.vehicle_cost
