"""A limit that holds for each trip of a route, and not for its whole day. It wraps the rule that has that limit."""

from typing import Any, NamedTuple

import numpy as np

from ....backends.kernel import device
from ...model.instance import Instance
from .protocol import rule
from .units import Units

_NO_RELOAD = -1


class Trips(NamedTuple):
    """Of the wrapped rule's parts."""

    head: Any  # before the first reload
    tail: Any  # after the last, or all of it
    excess: int  # of the trips between
    vehicle: int  # which reloads, or _NO_RELOAD


@rule
class Summed(NamedTuple):
    """A sum rule, as an order rule."""

    amounts: np.ndarray  # int64 [side, node]
    limit: Any

    @classmethod
    def over(cls, limit: Any, instance: Instance, units: Units) -> "Summed":
        amounts = np.pad(limit.amounts(instance, units), ((0, 0), (0, instance.hub_count + 1)))
        return cls(np.ascontiguousarray(amounts, np.int64), limit)

    def in_period(self, period: Instance, units: Units) -> "Summed":
        return self.over(self.limit, period, units)

    def visit(self, side: int, site: int) -> int:
        return self.amounts[side, site]

    def merged(self, first: int, _leg: int, second: int) -> int:
        return first + second

    def excess(self, vehicle: int, amount: int) -> int:
        return self.limit.excess(vehicle, amount)


@rule
class PerTrip(NamedTuple):
    limit: Any  # an order rule that takes nothing from legs or hubs

    def in_period(self, period: Instance, units: Units) -> "PerTrip":
        return PerTrip(self.limit.in_period(period, units))

    def visit(self, side: int, site: int) -> Trips:
        part = self.limit.visit(side, site)
        return Trips(part, part, 0, _NO_RELOAD)

    def reload(self, side: int, vehicle: int, site: int) -> Trips:
        return self.visit(side, site)._replace(vehicle=vehicle)

    def merged(self, first: Trips, _leg: int, second: Trips) -> Trips:
        """Without a reload, the head and the tail are the same."""
        trip, excess = self.limit.merged(first.tail, 0, second.head), first.excess + second.excess
        if min(first.vehicle, second.vehicle) != _NO_RELOAD:
            excess += self.limit.excess(first.vehicle, trip)
        head = trip if first.vehicle == _NO_RELOAD else first.head
        tail = trip if second.vehicle == _NO_RELOAD else second.tail
        return Trips(head, tail, excess, max(first.vehicle, second.vehicle))

    def excess(self, vehicle: int, trips: Trips) -> int:
        last = 0 if trips.vehicle == _NO_RELOAD else self.limit.excess(vehicle, trips.tail)
        return self.limit.excess(vehicle, trips.head) + trips.excess + last

    @device
    def excess_around(self, side: int, vehicle: int, customer: int, before: Any, after: Any) -> int:
        """Of the one trip that a customer would be on. The rule must be `Summed`. A part of 0 stands for a reload."""
        return self.limit.excess(vehicle, before + self.limit.visit(side, customer) + after)


def by_trip(instance: Instance, units: Units, sums: tuple[Any, ...], order: tuple[Any, ...]) -> tuple[Any, Any]:
    """The sum rules and the order rules where routes reload. Capacity is first in both, for the day and a trip."""
    summed = [PerTrip(Summed.over(one, instance, units)) for one in sums if one.holds_per_trip]
    for_the_day = sums[0].times(units.types.max_trips), *(one for one in sums if not one.holds_per_trip)
    return for_the_day, (*summed, *(PerTrip(one) if one.holds_per_trip else one for one in order))
