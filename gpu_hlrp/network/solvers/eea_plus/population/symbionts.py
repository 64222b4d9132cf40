"""Where the whole population fits on the device, it is varied there, by the symbiosis of hub sets and routes."""

from .....backends.rng import key_of
from .....engine.torus import NEIGHBOURS
from ...heuristic import NetworkTask
from ..annealing.trajectories import Trajectories
from ..generation import CROSS, FOUND, RACE, TRIAL, Generation
from ..hubs.candidates import Candidates
from ..parameters import Parameters
from . import symbiosis
from .drafts import Drafts
from .islands import COMBINATIONS, NO_SELECTION
from .population import Population

_MOST_BREEDINGS = 32  # of the hub symbionts, before a trial


class Symbionts(Population):
    has_symbionts = relieves_hubs = True
    walkers: Trajectories

    def __init__(
        self, task: NetworkTask, parameters: Parameters, drafts: Drafts, candidates: Candidates, walkers: Trajectories
    ) -> None:
        super().__init__(task, parameters, drafts, candidates, walkers)
        self.may_restart = self._has_crossed = False  # the hub symbionts go on from the first hub choice
        self._compete = task.backend.bind(symbiosis.compete, walkers.tables, walkers.islands, NO_SELECTION)
        kernels = symbiosis.regroup, symbiosis.breed_hub_sets, symbiosis.estimate_combination, symbiosis.judge_hub_sets
        self._regroup, self._breed, self._estimate, self._judge = (
            task.backend.bind(kernel, walkers.tables, walkers.islands) for kernel in kernels
        )

    def select_and_vary(self, generation: Generation) -> Generation:
        if generation.task == FOUND:
            self.walkers.load(self.founders[: generation.contenders], generation)
            return generation
        if generation.task == CROSS and not self._has_crossed:
            # Against the race's better routes, the hub sets that were tried deserve another chance.
            self.walkers.islands.tries[:], self._has_crossed = 0, True
        if generation.task == TRIAL:
            self._evolve_hub_sets(generation)
        self.walkers.draft(generation)
        return generation._replace(is_hot=generation.task == RACE)

    def _evolve_hub_sets(self, generation: Generation) -> None:
        """For as long as the 81 estimates stay a small share of the generation."""
        instance, count = self._task.instance, self.walkers.island_count
        breedings = 2 + int(40 * generation.foreseen / (instance.customer_count * (1 + instance.hub_count / 32)))
        self._regroup(count * NEIGHBOURS)
        for number in range(min(breedings, _MOST_BREEDINGS)):
            self._breed(count, key_of(generation.key, number))
            self._estimate(count * COMBINATIONS)
            self._judge(count)

    def replace(self, generation: Generation, done: int) -> None:
        self._compete(self.walkers.island_count, self.walkers.selection)
        if self.has_choice:
            self.walkers.offer_bests()
