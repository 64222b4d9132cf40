"""The search of a small network: many short coolings, whose plans compete and combine on islands."""

import numpy as np

from .....backends.base import bytes_in
from .....backends.rng import key_of
from .....engine.cooling import level_of
from .....engine.search import islands_that_fit
from .....engine.torus import NEIGHBOURS
from ....estimates.workload import Workload
from ....kernels.routes.plans import Plans
from ....kernels.rules.protocol import WHOLE
from ....kernels.search_tables import SearchTables
from ....model.plan import Design
from ...heuristic import NetworkTask
from ...routes import drafted, plant
from ..annealing import trajectories
from ..hubs.choice import has_choice
from . import drafting, loading, symbiosis
from .islands import COMBINATIONS, EXPLORE, FOUND, WALKERS, Brief, Islands
from .ranking import Ranking, rank_rows
from .schedule import Generation, Schedule


class Generations:
    starts = 2  # the other walkers begin with random hubs
    hub_share = 0.04  # of the budget; the hub symbionts go on from there
    steps_per_iteration = trajectories.STEPS * WALKERS // 2

    def __init__(
        self,
        task: NetworkTask,
        on_host: SearchTables,
        workload: Workload | None,
        count: int | None,
        has_symbiosis: bool,
    ) -> None:
        backend, net = task.backend, on_host.net
        self._backend, self._net = backend, net
        if workload:
            on_host = on_host._replace(workload=np.rint(workload.of_a_usual_vehicle() * WHOLE).astype(np.int32))
        tables = backend.upload(on_host)
        self._count = islands_that_fit(
            backend, count, backend.islands_to_fill(WALKERS), bytes_in(Islands.blank(np, net, 1))
        )
        self._islands = islands = Islands.blank(backend.xp, net, self._count)
        self.plans, self.priced = islands.plans, islands.priced
        self.ranking, self._has_choice = Ranking[Plans](), has_choice(net)
        self._schedule = Schedule(task, has_symbiosis, self._has_choice)
        self._generation: Generation | None = None

        brief = Brief(*[0] * len(Brief._fields))
        cooling = trajectories.Cooling(*[0] * len(trajectories.Cooling._fields))
        self._anneal = backend.bind(
            trajectories.anneal,
            tables,
            trajectories.Walkers(islands.linked, islands.proposals, islands.plans, islands.priced),
            cooling,
        )
        self._draft, self._load_draft, self._compete = (
            backend.bind(kernel, tables, islands, brief)
            for kernel in (drafting.draft_plan, loading.load_draft, symbiosis.compete)
        )
        self._regroup, self._breed, self._estimate, self._judge = (
            backend.bind(kernel, tables, islands)
            for kernel in (
                symbiosis.regroup,
                symbiosis.breed_hub_sets,
                symbiosis.estimate_combination,
                symbiosis.judge_hub_sets,
            )
        )

    def begin(self, starts: list[Design]) -> None:
        """Gives the walkers these plans at once, so that there is a best one before the first iteration."""
        for number, design in enumerate(starts):
            plant(self._backend, self.plans, len(self.plans.score) - 1 - number, drafted(self._net, design))
        self._schedule.starts = len(starts)
        self._prepare(self._schedule.founding(0, 1))

    def advance(self, done: int, count: int) -> None:
        walkers = self._count * WALKERS
        end = done + count
        self._schedule.budget.observe(done)
        while done < end:
            if self._generation is None:
                self._generation = self._schedule.next_generation(done)
                self._prepare(self._generation)
            generation = self._generation
            position = done - generation.brief.done
            length = self._schedule.length_of(generation, done)
            most = self._backend.steps_per_launch(walkers, trajectories.INSTRUCTIONS)
            iterations = min(end - done, length - position, most)
            levels = level_of(generation.hot), level_of(generation.cold)
            self._anneal(
                walkers,
                trajectories.Cooling(
                    generation.brief.key,
                    done,
                    iterations,
                    position,
                    length,
                    0 if generation.brief.task == FOUND else length // 2,
                    *levels,
                ),
            )
            done += iterations
            if position + iterations == length:
                self._compete(self._count, generation.brief)
                self._generation = None
                if self._has_choice:
                    rank_rows(self.ranking, self._backend, self.plans, walkers)

    def _prepare(self, generation: Generation) -> None:
        """Evolves the hub symbionts if the generation explores, and gives each walker its plan."""
        count = self._count
        brief = generation.brief
        if generation.forgets:
            self._islands.tries[:] = 0
        if brief.task == EXPLORE:
            self._regroup(count * NEIGHBOURS)
            for round_ in range(generation.rounds):
                self._breed(count, key_of(brief.key, round_))
                self._estimate(count * COMBINATIONS)
                self._judge(count)
        self._draft(count * WALKERS, brief)
        self._load_draft(count * WALKERS, brief)
