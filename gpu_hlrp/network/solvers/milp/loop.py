from ....engine.exact import Exact
from ....engine.registry import DEFAULT_SOLVER, settings_of
from ....engine.search import Search
from ...model.instance import Instance
from ...model.plan import Design
from ...model.plan.pricing import price
from ..eea_plus.loop import EeaPlus
from ..heuristic import NetworkTask
from .formulation import NetworkFormulation, Paper


class Milp(Exact[Instance, Design]):
    class Settings(Exact.Settings, frozen=True):
        formulation: Paper | None
        valid_inequalities: bool | None

    _price = staticmethod(price)

    def _formulate(self, settings: Settings) -> NetworkFormulation:
        has_valid_inequalities = settings.valid_inequalities is not False
        return NetworkFormulation(self._task.instance, settings.formulation or "yang", has_valid_inequalities)

    def _heuristic_for(self, task: NetworkTask) -> Search[Instance, Design]:
        return EeaPlus(task, settings_of(DEFAULT_SOLVER, EeaPlus.Settings, {"islands": 1}))
