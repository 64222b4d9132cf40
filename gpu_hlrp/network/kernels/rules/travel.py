"""The time that a leg takes, for the rules that keep time."""

from typing import NamedTuple

import numpy as np

from ....backends.kernel import device
from ...model.instance import Instance
from ..legs import Leg
from .protocol import SHARE_BITS, excess_for
from .units import FineLengths, Units, bits_in, typical_length

_PACE_BITS = 40  # a pace is the time for a unit of length, in such fractions
_HALF = 21  # of a length's bits, so that its product with a pace fits


class Travel(NamedTuple):
    table: np.ndarray  # int64 [from node, to node]; empty where times follow from lengths
    pace: np.ndarray  # int64 [type]
    lengths: FineLengths
    shift: int  # from a time to an excess

    @classmethod
    def of(cls, instance: Instance, units: Units) -> "Travel":
        count, speed = instance.customer_count, np.asarray(units.types.speed)
        service, table, per_time = instance.service_at(np.arange(count)), units.travel_times, units.per_time
        driving = 2.5 * np.median(table[count:, :count]) if table.size else typical_length(instance) / speed.mean()
        return cls(
            table=np.rint(table * per_time).astype(np.int64),
            pace=np.rint((0 if table.size else per_time) / units.per_length / speed * 2**_PACE_BITS).astype(np.int64),
            lengths=units.fine_lengths,
            shift=max(0, bits_in((driving + 3 * service.mean()) * per_time) - SHARE_BITS),
        )

    @device
    def time_of(self, vehicle: int, leg: Leg) -> int:
        if len(self.table):
            return self.table[leg.origin, leg.destination]
        length, pace = self.lengths.of(leg), self.pace[vehicle]
        return ((length >> _HALF) * pace >> _PACE_BITS - _HALF) + ((length & (1 << _HALF) - 1) * pace >> _PACE_BITS)

    @device
    def excess(self, late: int) -> int:
        return excess_for(late, self.shift)

    def fastest(self, origins: np.ndarray, destinations: np.ndarray, distances: np.ndarray) -> np.ndarray:
        if self.table.size:
            return np.asarray(self.table[origins, destinations])
        table = self.lengths.table
        length = table[origins, destinations] if table.size else distances * 2.0**self.lengths.bits
        return np.asarray(length * (self.pace.min() / 2**_PACE_BITS))
