"""Runs the partition crossover on drafts."""

from collections.abc import Sequence

from ....kernels.period_tables import PeriodTables, weighted
from ....kernels.routes.partition_crossover import Crossing, cross_by_parts
from ....kernels.routes.plans import Plans
from ....kernels.tables import has_trips
from ...heuristic import NetworkTask
from ...routes import may_turn
from .drafts import Draft

MOST_DONORS = 16


class Crossover:
    def __init__(self, task: NetworkTask, tables: PeriodTables) -> None:
        net, self._weights = tables.whole.net, tables.shares.weight.tolist()
        self._crossing = Crossing.blank(net, len(tables.periods))
        self._is_possible = not has_trips(net)  # its parts are legs between stops, and know of no reloads
        if self._is_possible:
            turns = int(may_turn(task.instance, net))
            self._cross = task.backend.host.bind(cross_by_parts, tables.periods, self._crossing, turns)

    def child_of(self, parent: Draft, donors: Sequence[Draft]) -> tuple[Draft, int]:
        """It has the parent's hubs and allocation. With how much cheaper it is."""
        crossing = self._crossing
        crossing.gain[:] = 0
        _copy(parent.plans, crossing.child)
        for donor in donors if self._is_possible else ():
            _copy(donor.plans, crossing.donor)
            self._cross(len(self._weights))
        gain = sum(map(weighted, crossing.gain.tolist(), self._weights))
        return parent._replace(plans=Plans._make(array.copy() for array in crossing.child)), gain


def _copy(source: Plans, target: Plans) -> None:
    for ours, theirs in zip(target, source, strict=True):
        ours[:] = theirs
