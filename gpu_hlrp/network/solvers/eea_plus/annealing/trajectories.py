"""The walkers of a small network: a few on each island, which take one proposal at a time."""

from collections.abc import Sequence

import numpy as np

from .....backends.base import bytes_in
from .....engine.cooling import NO_COOLING, ONE, Cooling
from .....engine.search import islands_that_fit
from ....estimates.workload import Workload
from ....kernels.rules.protocol import WHOLE
from ....kernels.search_tables import SearchTables
from ...heuristic import NetworkTask
from ...routes import plant
from ..generation import Generation
from ..parameters import Parameters
from ..population.drafting import draft_plan
from ..population.drafts import Draft
from ..population.islands import NO_SELECTION, WALKERS, Islands, Selection
from ..population.loading import load_draft
from . import trajectory
from .walkers import Walkers

_WHERE_PACKED = 2  # times as warm, where rules and a fixed cost pack routes so closely that they hardly move


class Trajectories(Walkers):
    side_by_side = WALKERS
    work = trajectory.STEPS * WALKERS // 2

    def __init__(
        self, task: NetworkTask, parameters: Parameters, tables: SearchTables, workload: Workload | None
    ) -> None:
        super().__init__(task, parameters)
        backend, net, vehicles = task.backend, tables.net, task.instance.vehicles
        self.sweep = net.customers / trajectory.STEPS
        if task.instance.route_rules and len(vehicles) == 1 and vehicles[0].fixed_cost:
            self._warm, self._cold = (min(_WHERE_PACKED * one, self._hot) for one in (self._warm, self._cold))
        if workload:
            tables = tables._replace(workload=np.rint(workload.of_a_usual_vehicle() * WHOLE).astype(np.int32))
        self.tables, each = backend.upload(tables), bytes_in(Islands.blank(np, net, 1))
        to_fill = backend.islands_to_fill(WALKERS, are_walkers=True)
        self.island_count = islands_that_fit(backend, parameters.islands, to_fill, each)
        self.islands = islands = Islands.blank(backend.xp, net, self.island_count)
        self.bests, self.priced, self.selection = islands.plans, islands.priced, NO_SELECTION
        self._count = self.island_count * WALKERS
        states = trajectory.States(islands.linked, islands.proposals, islands.plans, islands.priced)
        self._anneal = backend.bind(trajectory.anneal, self.tables, states, NO_COOLING)
        self._draft, self._load = (
            backend.bind(kernel, self.tables, islands, NO_SELECTION) for kernel in (draft_plan, load_draft)
        )

    def load(self, drafts: Sequence[Draft], generation: Generation) -> None:
        """The walkers that are left over begin with random hubs."""
        for number, draft in enumerate(drafts):
            plant(self._task.backend, self.bests, len(self.bests.score) - 1 - number, draft.plans)
        self.draft(generation._replace(contenders=len(drafts)))

    def draft(self, generation: Generation) -> None:
        """Each walker makes its own, from the plans of its island."""
        self.selection = Selection(
            generation.key,
            generation.began,
            generation.task,
            generation.turn * WALKERS,
            generation.contenders,
            round(generation.margin * ONE),
            generation.copies,
        )
        self._draft(self._count, self.selection)
        self._load(self._count, self.selection)

    def iterations_at(self, position: int) -> int:
        return self._task.backend.steps_per_launch(self._count, trajectory.INSTRUCTIONS)

    def anneal(self, cooling: Cooling) -> None:
        self._anneal(self._count, cooling)
