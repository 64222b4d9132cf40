"""Tells savings which routes can be driven under rules, and by which type of vehicle."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from ....backends.uncompiled import with_python_integers
from ...kernels.routes.driving import Segment, leg, merged, visit
from ...kernels.routes.vehicles import CAPACITY, PACE, PER_HUB, bill_for, overload_of, overrun_of
from ...kernels.tables import Network, distance

_NO_TYPE = -1


class Piece(NamedTuple):
    """Stops in a row, without their hub."""

    first: int
    last: int
    load: int
    size: int
    span: int  # in units of distance
    length: int  # in fine units
    gaps: int
    segments: list[Segment]  # [pace]


class Limits:
    """For the routes of one side."""

    def __init__(self, net: Network, side: int, economical: int) -> None:
        """No type is taken for more load than the `economical` one holds, unless vehicles are few."""
        types = net.rules.vehicle
        self._net, self._side = with_python_integers(net), side
        self._paces = sorted(set(types[:, PACE].tolist())) if net.rules.is_timed else []
        self._pace_of = [self._paces.index(pace) for pace in types[:, PACE].tolist() if self._paces]
        self._per_hub = types[:, PER_HUB].tolist()
        self._in_use = Counter[tuple[int, int]]()
        self.capacity = net.vehicle_capacity if net.rules.has_fleets else int(types[economical, CAPACITY])

    def piece_of(self, stops: Sequence[int]) -> Piece:
        net, side = self._net, self._side
        alone = (
            Piece(one, one, net.load[side, one], 1, 0, 0, 0, [visit(net, side, one)] * len(self._paces))
            for one in stops
        )
        return reduce(self.joined, alone)

    def joined(self, one: Piece, other: Piece) -> Piece:
        length, segments = 0, []
        for pace, before, after in zip(self._paces, one.segments, other.segments, strict=True):
            length, travel = leg(self._net, pace, one.last, other.first)
            segments.append(merged(before, travel, after))
        span = one.span + distance(self._net, one.last, other.first) + other.span
        return Piece(
            one.first, other.last, one.load + other.load, one.size + other.size, span,
            one.length + max(length, 0) + other.length, one.gaps + (length < 0) + other.gaps, segments,
        )  # fmt: skip

    def vehicle_for(self, piece: Piece, hub: int, held: Sequence[int] = ()) -> int | None:
        """The cheapest type that can drive a piece, of those `held` by its parts or to spare at the hub."""
        if piece.gaps or (piece.segments and piece.segments[0][1]):  # late even at the fastest pace
            return None
        net, site = self._net, self._net.customers + hub
        span = distance(net, site, piece.first) + piece.span + distance(net, piece.last, site)
        choices = [
            (bill_for(net, vehicle, self._side, span), vehicle)
            for vehicle, most in enumerate(self._per_hub)
            if (not held or vehicle in held or self._in_use[hub, vehicle] < most)
            and overload_of(net, vehicle, piece.load, piece.size) == 0
        ]
        return next((vehicle for _, vehicle in sorted(choices) if self._is_on_time(piece, site, vehicle)), None)

    def within_fleet(self, piece: Piece, hub: int, vehicle: int) -> int:
        """If the hub has too few of this type, the piece changes to one that is to spare and can drive it."""
        if self._in_use[hub, vehicle] <= self._per_hub[vehicle]:
            return vehicle
        if (spare := self.vehicle_for(piece, hub, [_NO_TYPE])) is None:
            return vehicle
        self.take(hub, vehicle, -1)
        self.take(hub, spare)
        return spare

    def take(self, hub: int, vehicle: int, count: int = 1) -> None:
        self._in_use[hub, vehicle] += count

    def _is_on_time(self, piece: Piece, site: int, vehicle: int) -> bool:
        if not self._paces:
            return True
        net, number = self._net, self._pace_of[vehicle]
        way_out, time_out = leg(net, self._paces[number], site, piece.first)
        way_home, time_home = leg(net, self._paces[number], piece.last, site)
        at_hub = visit(net, self._side, site)
        duration, warp, *_ = merged(merged(at_hub, time_out, piece.segments[number]), time_home, at_hub)
        whole = duration, warp, way_out + piece.length + way_home, 0
        return min(way_out, way_home) >= 0 and overrun_of(net, vehicle, whole) == 0
