"""The exact models of Sun (2015) and of Yang, Bostel and Dejax (2019), on HiGHS."""

import math

from ..model.plan import Design
from ..model.pricing import price
from .eea_plus import EeaPlus
from .exact import Exact
from .formulation import NetworkFormulation, Paper
from .search import Search, Task


class Milp(Exact):
    class Settings(Exact.Settings, frozen=True):
        formulation: Paper

    def _formulate(self, settings: Settings) -> NetworkFormulation:
        return NetworkFormulation(self._task.instance, settings.formulation)

    def _heuristic_for(self, task: Task) -> Search:
        return EeaPlus(task, EeaPlus.Settings(islands=1, symbiosis=True))

    def _cost_of(self, design: Design) -> float:
        plan = price(self._task.instance, design)
        return plan.cost.total if plan.feasible else math.inf
