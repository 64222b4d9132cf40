"""A population in rounds. Between the stages of a cooling, copies of one plan merge, and its hubs may be revised."""

from functools import cached_property

from .....backends.rng import key_of
from .....engine.cooling import Cooling
from ....kernels.tables import is_feasible
from ....model.plan import Design
from ..annealing.rounds import Rounds
from ..generation import FOUND, Generation
from ..hubs.revision import Revision
from .crossover import MOST_DONORS
from .drafts import Draft
from .population import Population

_SHORTEST_STAGE = 100  # iterations, after which a merge is worth its time
# Parts of a cooling:
_PATIENCE = 0.2  # in which new hubs must reach a feasible plan
_LAST_ESTIMATE = 0.5  # up to which hubs are taken that only promise to be cheaper
_REVISION = 0.01  # for one choice among hubs


class StagedPopulation(Population):
    merges_copies = relieves_hubs = True
    walkers: Rounds

    def select_and_vary(self, generation: Generation) -> Generation:
        self._stage = self._hubs_taken = 0
        return super().select_and_vary(generation)

    def anneal(self, generation: Generation, cooling: Cooling) -> Cooling:
        """Up to the end of a stage."""
        stages = self.walkers.stages
        if (stage := cooling.position * stages // cooling.length) > self._stage:
            self._stage = stage
            if len(self._in_hand) == 1 and self._may_merge and not self._task.is_over():
                self._begin_stage(generation, cooling)
        end = -(-(self._stage + 1) * cooling.length // stages)
        return super().anneal(generation, cooling._replace(iterations=min(cooling.iterations, end - cooling.position)))

    @cached_property
    def _revision(self) -> Revision:
        return Revision(self._task, self._drafts.savings[0], self._candidates)

    def _begin_stage(self, generation: Generation, cooling: Cooling) -> None:
        walkers, revises = self.walkers, generation.is_long and self.has_choice
        merges = walkers.side_by_side > 1 and (generation.is_long or cooling.length >= _SHORTEST_STAGE * walkers.stages)
        if not (merges or revises):
            return
        leading, *others = walkers.plans_in_hand(1 + MOST_DONORS)
        leading = self._crossover.child_of(leading, others)[0]._replace(focus=self._in_hand[0].focus)
        if revises and (design := self._with_other_hubs(leading, generation, cooling)):
            walkers.offer_bests()
            walkers.go_on_with(self._drafts.draft_of(design), cooling.done, has_new_hubs=True)
            self._hubs_taken = self._stage
        elif merges:
            walkers.go_on_with(leading, cooling.done, has_new_hubs=False)

    def _with_other_hubs(self, leading: Draft, generation: Generation, cooling: Cooling) -> Design | None:
        walkers, revision, instance, stages = self.walkers, self._revision, self._task.instance, self.walkers.stages
        key, work = key_of(cooling.key, cooling.done), cooling.length * walkers.work
        is_sound, is_last, design = walkers.were_sound(), self._stage == stages - 1, self._drafts.design_of(leading)
        if not is_sound and (is_last or self._stage - self._hubs_taken >= _PATIENCE * stages):
            walkers.offer_bests()
            best = walkers.ranking.best
            feasible = self._drafts.design_of(best.plan) if is_feasible(best.score) else None
            return feasible if feasible and is_last else revision.relieved(design, feasible, _REVISION * work, key)
        is_open = generation.task == FOUND and self._stage <= _LAST_ESTIMATE * stages
        if is_open and is_sound and (better := revision.estimated_anew(design, _REVISION * work, key)):
            return better
        # This prices every customer at every hub, which must stay a small share of the work.
        is_affordable = 2 * work >= instance.customer_count * instance.hub_count * stages / 10
        return revision.reattached(design, is_sound, key) if is_affordable and not is_last else None
