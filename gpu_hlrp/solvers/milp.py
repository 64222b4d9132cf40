"""The exact models of Sun (2015) and of Yang, Bostel and Dejax (2019), on HiGHS."""

from .eea_plus import EeaPlus
from .exact import Exact
from .formulation import NetworkFormulation, Paper
from .search import Search, Task


class Milp(Exact):
    class Settings(Exact.Settings, frozen=True):
        formulation: Paper | None

    def _formulate(self, settings: Settings) -> NetworkFormulation:
        return NetworkFormulation(self._task.instance, settings.formulation or "yang")

    def _heuristic_for(self, task: Task) -> Search:
        return EeaPlus(task, EeaPlus.Settings(islands=1, symbiosis=True))
