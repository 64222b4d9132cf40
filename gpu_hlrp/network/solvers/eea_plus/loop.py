"""Hubs are chosen on clusters and routed by savings. The search is then broad, or for a large network deep."""

from functools import partial
from typing import Annotated

from msgspec import Meta

from ....backends.rng import key_of
from ....engine.search import Search, Watch
from ....schema import Count, Record
from ...estimates.workload import Workload, is_limited
from ...kernels.scaling import scale
from ...kernels.search_tables import search_tables
from ...model.instance import Instance
from ...model.plan import Design
from ...model.plan.pricing import price
from ..heuristic import NetworkTask
from ..routes import RouteSearch, design_in
from .annealing.claims import MOST_PROPOSALS
from .annealing.revision import Revision
from .annealing.rounds import Rounds
from .construction.savings import Savings
from .construction.starts import allocation_of, mended
from .hubs.choice import HUB_SHARE_WITHOUT_ROUTES, HubChoice, has_choice
from .hubs.nodes import districts
from .joint.loop import JointSearch
from .population.generations import Generations
from .population.ranking import rank_rows
from .presolve import MOST_IN_A_SMALL_NETWORK, Presolve

_FIRST_CAUTION = 0.8  # the part of each fleet that the first plan reckons with, so that savings keeps within it


class EeaPlus(RouteSearch):
    class Settings(Record, frozen=True):
        islands: Count | None
        symbiosis: bool
        proposals: Annotated[int, Meta(ge=1, le=MOST_PROPOSALS)] | None = None

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        in_rounds = settings.proposals is not None or task.instance.customer_count > MOST_IN_A_SMALL_NETWORK
        self._presolve = Presolve(task)
        self._task = task = self._presolve.task
        self._scaled = scaled = scale(task.instance, for_eea_plus=True)
        self._tables = tables = search_tables(scaled.network)
        self._savings = Savings(task.instance, tables, task.backend.host, may_grow=in_rounds)
        workload = Workload(task.instance) if is_limited(task.instance) else None
        self._districts = districts(task.instance, scaled, workload)
        self._chains = 2 * settings.islands if settings.islands else max(2, min(task.backend.teams, 1024))
        self._search: Rounds | Generations
        if in_rounds:
            revision = Revision(task, scaled, self._savings, self._districts, workload, self._chains)
            self._search = Rounds(task, tables, revision, settings.islands, settings.proposals, settings.symbiosis)
        else:
            self._search = Generations(task, tables, workload, settings.islands, settings.symbiosis)
        self._incumbents, self._priced_on_device = self._search.plans, self._search.priced
        self._has_fleets = bool(self._districts.nodes.fleet.size)
        self._hub_choice = self._choice(_FIRST_CAUTION if self._has_fleets else 1)

    @classmethod
    def for_task(cls, task: NetworkTask, settings: Settings) -> Search[Instance, Design]:
        return JointSearch(task, settings.islands) if task.instance.is_joint else cls(task, settings)

    def run(self, watch: Watch) -> str:
        self._hub_choice.advance(1, used=0)
        first = start = self._begin([])
        if has_choice(self._scaled.network):
            if self._has_fleets:
                self._hub_choice = self._choice(1)
            reason = self._choose_hubs(watch)
            if self._hub_choice.done:
                start = self._begin([first] if self._has_fleets else [])
            if reason:
                return reason
        if not self._task.start and not self._task.is_over() and (grown := self._savings.regrown(start)):
            self._search.begin([grown])
        return super().run(watch)

    def _choice(self, fill: float) -> HubChoice:
        return HubChoice(self._task, self._districts.corrected(fill), self._chains, key_of(self._task.seed, 0))

    def _choose_hubs(self, watch: Watch) -> str | None:
        """Takes a share of the budget, before the first iteration. Returns a reason to stop, if there is one."""
        share = self._search.hub_share if self._task.instance.pays_for_routes else HUB_SHARE_WITHOUT_ROUTES
        return self._hub_choice.cool(share, self._search.steps_per_iteration, partial(self.before_iterations, watch))

    def _begin(self, fallbacks: list[Design]) -> Design:
        """From the best hubs so far, whose plan it returns. A given plan comes first, unless its hubs are worse."""
        instance, tables, start = self._task.instance, self._tables, self._task.start
        starts = [
            self._savings.routed(mended(instance, tables.net, one))
            for one in self._hub_choice.best(self._search.starts)
        ]
        ours = starts[0]
        if start:
            allocation = allocation_of(instance, tables.net, start)
            given = self._savings.routed(allocation, start.trips)
            new, old = (price(instance, design) for design in (ours, self._savings.routed(allocation)))
            is_behind = (not old.feasible, old.cost.total) > (not new.feasible, 1.01 * new.cost.total)
            starts = [ours, given] if is_behind else [given, given, ours]
        self._search.begin([*starts, *fallbacks])
        return ours

    def advance(self, done: int, count: int) -> None:
        self._search.advance(done, count)

    def design(self) -> Design:
        return self._presolve.restored(super().design())

    def alternatives(self, best: Design) -> list[Design]:
        backend, ranking = self._task.backend, self._search.ranking
        rank_rows(ranking, backend, self._incumbents, len(self._incumbents.score))
        plans = ranking.alternatives_to(tuple(best.open_hubs))
        return [self._presolve.restored(design_in(backend.host, plan, 0)) for plan in plans]
