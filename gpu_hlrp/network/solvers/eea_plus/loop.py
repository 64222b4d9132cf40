"""The search. Each generation selects plans of the population, varies them, anneals them, and lets them compete."""

from functools import partial

from ....engine.search import Best, Watch
from ...kernels.period_tables import scale_periods
from ...kernels.tables import is_feasible
from ...model.instance import Instance
from ...model.plan import Design
from ..heuristic import NetworkHeuristic, NetworkTask
from .annealing.rounds import Rounds
from .annealing.shape import suits_rounds
from .annealing.trajectories import Trajectories
from .hauls.walkers import HaulWalkers
from .hubs.candidates import Candidates
from .parameters import Parameters
from .population.drafts import Drafts
from .population.population import Population
from .population.stages import StagedPopulation
from .population.symbionts import Symbionts
from .presolve import MOST_IN_A_SMALL_NETWORK, Presolve
from .schedule import Generation, Schedule

_FEWEST_SWEEPS = 100  # of a search that can be trusted. With fewer, most plans are over 3% too dear


class EeaPlus(NetworkHeuristic):
    Settings = Parameters

    def __init__(self, task: NetworkTask, parameters: Parameters) -> None:
        self._presolve = Presolve(task)
        self._task = task = self._presolve.task
        instance, periods = task.instance, scale_periods(task.instance)
        in_rounds = not instance.is_joint and suits_rounds(task, parameters, periods.scaled.network)
        self._drafts = drafts = Drafts(instance, periods, task.backend.host, may_grow=in_rounds)
        candidates = Candidates(task, parameters, periods, drafts)
        parts, whole = (task, parameters, drafts, candidates), periods.tables.whole
        self._population: Population
        if instance.is_joint:
            self._population = Population(*parts, HaulWalkers(task, parameters, periods))
        elif in_rounds:
            self._population = StagedPopulation(*parts, Rounds(task, parameters, whole))
        else:
            self._population = Symbionts(*parts, Trajectories(task, parameters, whole, candidates.workload))
        self._walkers = self._population.walkers
        self._scaled, self._incumbents = periods.scaled, self._walkers.bests
        self._priced_on_device = self._walkers.priced
        self._schedule = Schedule(task, parameters, self._population, self._walkers)
        self._generation: Generation | None = None
        self._done = 0

    @classmethod
    def is_worth_a_card(cls, instance: Instance) -> bool:
        """On a small network a card is about level with a dozen cores, and a joint one has no rounds."""
        return instance.customer_count > MOST_IN_A_SMALL_NETWORK and not instance.is_joint

    def run(self, watch: Watch) -> str:
        return self._population.found(partial(self.before_iterations, watch)) or super().run(watch)

    def advance(self, done: int, count: int) -> None:
        schedule, population, end = self._schedule, self._population, done + count
        schedule.budget.observe(done)
        while done < end and not self._task.is_over():
            if self._generation is None:
                self._generation = population.select_and_vary(schedule.next_generation(done))
            cooling = population.anneal(self._generation, schedule.cooling(self._generation, done, end))
            self._done = done = done + cooling.iterations
            if schedule.ends_with(self._generation, cooling):
                population.replace(self._generation, done)
                self._generation = None

    def best(self) -> Best:
        best, (score, iteration, _) = self._population.ranking.best, self._best_row()
        score, iteration = min((score, iteration), (best.score, best.iteration))
        return Best(iteration, score / self._scaled.per_cost + self._presolve.cost_left_out, is_feasible(score))

    def design(self) -> Design:
        best, (score, iteration, row) = self._population.ranking.best, self._best_row()
        draft = best.plan if (best.score, best.iteration) <= (score, iteration) else self._walkers.best_of(row)
        return self._presolve.restored(self._drafts.design_of(draft))

    def was_too_short(self) -> bool:
        """A cooling that is interrupted does not count. Where driving is free, hub choice is the whole search."""
        done = self._generation.began if self._generation and self._task.interrupted.is_set() else self._done
        return self._task.instance.pays_for_routes and done < _FEWEST_SWEEPS * self._walkers.sweep

    def alternatives(self, best: Design) -> list[Design]:
        self._walkers.offer_bests()
        drafts = self._population.ranking.alternatives_to(tuple(best.open_hubs))
        return [self._presolve.restored(self._drafts.design_of(draft)) for draft in drafts]
