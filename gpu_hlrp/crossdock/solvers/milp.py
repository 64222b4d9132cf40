"""The exact model of Lee, Lim and Ko (2019) on HiGHS, and their monolithic baseline."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...solvers.exact import Exact
from ...solvers.search import Search, Task
from ..instance import INBOUND, OUTBOUND, SIDES, CrossDock
from ..plan import Design
from ..timetable import scheduled
from ..waiting import with_best_waits
from .eea_plus import EeaPlus
from .formulation import DockFormulation


class _DockExact(Exact):
    def _heuristic_for(self, task: Task) -> Search:
        return EeaPlus(task, EeaPlus.Settings(islands=1, symbiosis=True))


class Milp(_DockExact):
    class Settings(Exact.Settings, frozen=True):
        formulation: None  # there is only one

    def _formulate(self, _settings: Any) -> DockFormulation:
        return DockFormulation(self._task.instance)


class SweepMilp(_DockExact):
    """Every route goes counter-clockwise around the dock."""

    _is_whole = False

    def _formulate(self, _settings: Any) -> DockFormulation:
        self._turn = sweep_order(self._task.instance)
        return DockFormulation(self._task.instance, self._turn[:, None] < self._turn)

    def _first_design(self) -> Design:
        dock, trucks = self._task.instance, super()._first_design().trucks
        swept = [(truck, sorted(truck.stops, key=lambda site: self._turn[site])) for truck in trucks]
        inbound = [(stops, 0.0) for truck, stops in swept if truck.side == INBOUND]
        return with_best_waits(
            dock, scheduled(dock, inbound, [stops for truck, stops in swept if truck.side == OUTBOUND])
        )


def sweep_order(dock: CrossDock) -> np.ndarray:
    """[site]: its place in its side's sweep, which begins after the widest gap between two sites."""
    if dock.geometry.points is None:
        raise InputError("sweep_milp needs the coordinates of every site")
    x, y = (dock.geometry.points - dock.geometry.points[0]).T
    angle, turn = np.arctan2(y, x), np.zeros(len(x), int)
    for side in SIDES:
        sites = np.array(dock.sites[side])[angle[dock.sites[side]].argsort(kind="stable")]
        widest = np.diff(angle[sites], prepend=angle[sites[-1]] - 2 * np.pi).argmax()
        turn[np.roll(sites, -widest)] = range(len(sites))
    return turn
