"""The best plans of distinct hub sets, and the drafts that a generation makes of them."""

from collections.abc import Callable

import numpy as np

from .....engine.cooling import Cooling
from ....kernels.tables import is_feasible
from ....model.plan.pricing import price
from ...heuristic import NetworkTask
from ..annealing.walkers import Walkers
from ..generation import CROSS, FOUND, RACE, RESTART, RIVAL, TRIAL, Generation
from ..hubs.candidates import Candidates
from ..parameters import Parameters
from .crossover import MOST_DONORS, Crossover
from .drafts import Draft, Drafts
from .ranking import Contender, Ranking

_PARENTS = 3  # of trials
_ESTIMATES_PER_TRIAL, _ESTIMATES_PER_RIVAL = 4, 16  # hub sets, among which it is chosen
_RENEWED = 100  # customers, in a crossing
_SHORTEST_HOT = 40  # sweeps of the customers in focus
_SHORTEST_MERGED = 10  # sweeps. A merge takes about one
_CLEARLY_DEARER = 1.01  # what a given plan's hubs must be, to come second
_MOST_FOR_RESTARTS = 2500  # customers. With more, two hub choices differ in too many regions to be told apart


class Population:
    has_symbionts = False
    merges_copies = False  # in the course of a cooling, and not only at its end
    relieves_hubs = False  # a search that finds no feasible plan gets more hubs without the schedule's help

    def __init__(
        self, task: NetworkTask, parameters: Parameters, drafts: Drafts, candidates: Candidates, walkers: Walkers
    ) -> None:
        self._task, self._drafts, self._candidates, self.walkers = task, drafts, candidates, walkers
        self.ranking, self.has_choice = walkers.ranking, candidates.are_many
        self.may_restart = task.instance.is_joint or task.instance.customer_count <= _MOST_FOR_RESTARTS
        self._may_merge = parameters.symbiosis and not self.has_symbionts
        if self._may_merge:
            self._crossover = Crossover(task, drafts.periods.tables)
        self._in_hand: list[Draft] = []  # what the walkers were given
        self.founders: list[Draft] = []  # the likeliest first
        self._field: list[Draft] = []  # of the race in hand
        self._newcomers = Ranking[Draft]()

    def found(self, poll: Callable[[float], str | None]) -> str | None:
        """Has a plan at once, and then chooses the hubs at length. `poll` may give a reason to stop."""
        task, drafts, candidates = self._task, self._drafts, self._candidates
        given = [drafts.routed(candidates.allocation_of(task.start), task.start)] if task.start else []
        ours = first = [drafts.routed(candidates.at_once())]
        self._enter([*given, *first])
        reason = candidates.choose(self.walkers.suits_short_coolings, self.walkers.work, poll)
        chosen = candidates.best(2 if self.has_symbionts else 1)
        is_new = len(chosen) > 1 or not np.array_equal(chosen[0].hub_of, first[0].allocation.hub_of)
        if reason != "interrupt" and is_new:
            ours = list(map(drafts.routed, chosen))
        if not given and not task.is_over():
            ours = [drafts.regrown(ours[0]), *ours[1:]]
        if ours[0] is not first[0]:
            self._enter(ours[:1])
        if given:
            ours = [ours[0], *given] if not task.is_over() and self._is_behind(given[0], ours[0]) else [*given, ours[0]]
        # The cautious first plan may be the only one that keeps within the fleets.
        self.founders = ours + first * (self.has_symbionts and candidates.began_with_caution and is_new)
        return reason

    def _enter(self, drafts: list[Draft]) -> None:
        for draft in drafts:
            self.walkers.load([draft], Generation(FOUND, 1))
            self.walkers.offer_bests()

    def _is_behind(self, given: Draft, ours: Draft) -> bool:
        """Whether its hubs are worse, when savings routes both."""
        theirs = self._drafts.routed(given.allocation)
        new, old = (price(self._task.instance, self._drafts.design_of(one)) for one in (ours, theirs))
        return (not old.feasible, old.cost.total) > (not new.feasible, _CLEARLY_DEARER * new.cost.total)

    def select_and_vary(self, generation: Generation) -> Generation:
        """Gives the walkers their drafts. Returns the generation, with the heat that suits those."""
        self._in_hand = drafts = self._drafts_for(generation)
        self.walkers.load(drafts, generation)
        in_focus = 1 if drafts[0].focus is None else drafts[0].focus.mean()
        return generation._replace(is_hot=generation.foreseen >= _SHORTEST_HOT * self.walkers.sweep * in_focus)

    def anneal(self, generation: Generation, cooling: Cooling) -> Cooling:
        """Returns the iterations that it has taken of those."""
        self.walkers.anneal(cooling)
        return cooling

    def replace(self, generation: Generation, done: int) -> None:
        """Each walker's best plan takes the place of the one with its hubs, if it is better."""
        former = self.ranking.contenders
        self.walkers.offer_bests()
        if generation.task == TRIAL:
            self.walkers.offer_bests(self._newcomers)
        if self._may_merge and generation.foreseen >= _SHORTEST_MERGED * self.walkers.sweep:
            self._merge(self.walkers.results(MOST_DONORS), former, done)

    def _merge(self, results: list[Draft], former: list[Contender[Draft]], iteration: int) -> None:
        """The best plan, and those with the results' hubs, take whatever routes are cheaper in their relatives."""
        renewed = {self.ranking.best.hubs, *(result.hubs for result in results)}
        for one in self.ranking.contenders:
            if one.hubs in renewed and is_feasible(one.score) and not self._task.is_over():
                relatives = [other.plan for other in former if other is former[0] or other.hubs == one.hubs]
                child, gain = self._crossover.child_of(one.plan, results + relatives)
                self.ranking.offer(one.score - gain, iteration, one.hubs, lambda: child)  # noqa: B023 (called at once)

    def gather_newcomers(self, most: int) -> int:
        """The best results of the trials since the last call become the field. Returns how many there are."""
        self._field, self._newcomers = [one.plan for one in self._newcomers.contenders[:most]], Ranking()
        return len(self._field)

    def contenders(self, most: int, margin: float) -> list[Draft]:
        best = self.ranking.best
        limit = best.score + margin * best.plan.plans.running_cost.mean()
        return [one.plan for one in self.ranking.contenders[:most] if one.score <= limit]

    def is_stranded(self) -> bool:
        """Whether no plan is feasible."""
        return not is_feasible(self.ranking.best.score)

    def _drafts_for(self, generation: Generation) -> list[Draft]:
        task, candidates, count = generation.task, self._candidates, self.walkers.side_by_side
        proposals = generation.foreseen / self.walkers.sweep * self._task.instance.customer_count
        if task == RESTART and (drafts := candidates.restarts(self.ranking.best.plan, count, proposals)):
            return drafts
        if task in (FOUND, RACE, CROSS):
            if task == FOUND:
                self._field = self.founders
            elif not generation.keeps_field:
                self._field = self.contenders(generation.contenders, generation.margin)
            field = self._field[: 1 if task == CROSS else generation.contenders]
            drafts = [field[(generation.turn * count + place) % len(field)] for place in range(min(count, len(field)))]
            return [candidates.refocused(draft, _RENEWED) for draft in drafts] if task == CROSS else drafts
        parents = [one.plan for one in self.ranking.contenders[: 1 if task == RIVAL else _PARENTS]]
        among = _ESTIMATES_PER_RIVAL if task == RIVAL else _ESTIMATES_PER_TRIAL
        only_grows = self.is_stranded() and not self._task.instance.hubs.by_size("min_load").any()
        return candidates.near(parents, count, proposals, among, only_grows, task != RIVAL) or parents[:count]
