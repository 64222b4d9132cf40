import numpy as np

from ....backends.base import bytes_in
from ....backends.rng import key_of
from ....engine.cooling import level_of
from ....engine.search import islands_that_fit
from ....engine.torus import NEIGHBOURS
from ....schema import Count, Record
from ...model.plan import Design
from ..heuristic import NetworkTask
from ..routes import RouteSearch, drafted
from . import annealing, drafting, symbiosis
from . import loading as loading
from .first_hubs import greedy_hubs
from .islands import COMBINATIONS, EXPLORE, FOUND, WALKERS, Brief, Islands
from .schedule import COLD, Generation, Schedule


class EeaPlus(RouteSearch):
    class Settings(Record, frozen=True):
        islands: Count | None
        symbiosis: bool

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        backend = task.backend
        tables = self._set_up(task)
        net = self._scaled.network
        island_bytes = bytes_in(Islands.blank(np, net, 1))
        self._count = islands_that_fit(backend, settings.islands, -(-backend.teams // WALKERS), island_bytes)
        self._islands = islands = Islands.blank(backend.xp, net, self._count)
        self._incumbents = islands.plans
        self._plant(len(islands.plans.score) - 1, drafted(net, task.start or Design(greedy_hubs(net), [])))
        self._schedule = Schedule(task, settings.symbiosis)
        self._generation: Generation | None = None

        brief = Brief(*[0] * len(Brief._fields))
        cooling = annealing.Cooling(*[0] * len(annealing.Cooling._fields))
        self._anneal = backend.bind(annealing.anneal, tables, annealing.Walkers(islands.paths, islands.plans), cooling)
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

    def advance(self, done: int, count: int) -> None:
        walkers = self._count * WALKERS
        end = done + count
        self._schedule.budget.observe(done)
        while done < end:
            if self._generation is None:
                self._generation = self._schedule.next_generation(done)
                self._begin(self._generation)
            generation = self._generation
            position = done - generation.brief.done
            length = self._schedule.length_of(generation, done)
            iterations = min(end - done, length - position)
            levels = level_of(generation.hot), level_of(COLD)
            self._anneal(
                walkers,
                annealing.Cooling(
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
        self.evaluations += count * walkers * annealing.STEPS

    def _begin(self, generation: Generation) -> None:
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
            self.evaluations += generation.rounds * count * COMBINATIONS
        self._draft(count * WALKERS, brief)
        self._load_draft(count * WALKERS, brief)
