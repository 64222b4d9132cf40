"""What the network's heuristics share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ...backends.base import bytes_in
from ...engine.search import Heuristic, Task, islands_that_fit
from ..kernels.scaling import scale
from ..kernels.search_tables import SearchTables, search_tables
from ..kernels.tables import is_feasible
from ..model.instance import Instance
from ..model.plan import Design

T = TypeVar("T")
NetworkTask = Task[Instance, Design]


class NetworkHeuristic(Heuristic[Instance, Design]):
    _is_feasible = staticmethod(is_feasible)

    @classmethod
    def is_worth_a_card(cls, instance: Instance) -> bool:
        return True

    def _set_up(self, task: NetworkTask) -> SearchTables:
        """Returns the tables on the back end."""
        self._task = task
        self._scaled = scale(task.instance)
        return task.backend.upload(search_tables(self._scaled.network))

    def _islands_of(self, blank: Callable[..., T], wanted: int | None, teams_each: float, *sizes: Any) -> T:
        """The arrays that `blank(xp, net, islands, *sizes)` makes. An island's main kernel has so many teams."""
        backend, net = self._task.backend, self._scaled.network
        default = backend.islands_to_fill(teams_each)
        self._islands = islands_that_fit(backend, wanted, default, bytes_in(blank(np, net, 1, *sizes)))
        return blank(backend.xp, net, self._islands, *sizes)
