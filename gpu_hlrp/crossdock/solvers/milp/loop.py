from typing import Any

import numpy as np

from ....engine.exact import Exact
from ....engine.search import Search, Task
from ....errors import InputError
from ...model.instance import INBOUND, OUTBOUND, SIDES, CrossDock
from ...model.plan import Design
from ...model.pricing import price
from ...model.timetable import scheduled
from ...model.waiting import with_best_waits
from ..eea_plus.loop import EeaPlus
from .formulation import DockFormulation


class _DockExact(Exact[CrossDock, Design]):
    _price = staticmethod(price)

    def _heuristic_for(self, task: Task[CrossDock, Design]) -> Search[CrossDock, Design]:
        return EeaPlus(task, EeaPlus.Settings(islands=1, symbiosis=True))


class Milp(_DockExact):
    class Settings(Exact.Settings, frozen=True):
        formulation: None  # there is only one
        valid_inequalities: None

    def _formulate(self, _settings: Any) -> DockFormulation:
        return DockFormulation(self._task.instance)


class SweepMilp(_DockExact):
    """Every route goes counter-clockwise around the dock."""

    _is_complete = False

    def _formulate(self, _settings: Any) -> DockFormulation:
        self._turn = sweep_order(self._task.instance)
        return DockFormulation(self._task.instance, self._turn[:, None] < self._turn)

    def _first_design(self) -> Design:
        dock = self._task.instance
        trucks = super()._first_design().trucks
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
    angle = np.arctan2(y, x)
    turn = np.zeros(len(x), int)
    for side in SIDES:
        sites = np.array(dock.sites[side])[angle[dock.sites[side]].argsort(kind="stable")]
        widest = np.diff(angle[sites], prepend=angle[sites[-1]] - 2 * np.pi).argmax()
        turn[np.roll(sites, -widest)] = range(len(sites))
    return turn
