"""Hubs are chosen on clusters and routed by savings. The search is then broad, or for a large network deep."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from msgspec import Meta

from ....backends.rng import key_of
from ....engine.search import POLL_SECONDS, Watch
from ....engine.stopping import Progress
from ....schema import Count, Record
from ...kernels.scaling import scale
from ...kernels.search_tables import search_tables
from ...model.plan import Design
from ...model.pricing import price
from ..heuristic import NetworkTask
from ..routes import RouteSearch
from .claims import MOST_PROPOSALS
from .generations import Generations
from .hub_choice import HubChoice, has_choice
from .nodes import districts
from .numbering import Numbering
from .rounds import Rounds
from .savings import Savings
from .starts import allocation_of, mended

_MOST_IN_GENERATIONS = 700  # customers
_HUB_SHARE_WITHOUT_ROUTES = 0.7  # of the budget, where driving is free and the estimates are exact
_TEMPERATURES = 64  # the fewest in the cooling of hub choice


class EeaPlus(RouteSearch):
    class Settings(Record, frozen=True):
        islands: Count | None
        symbiosis: bool
        proposals: Annotated[int, Meta(ge=1, le=MOST_PROPOSALS)] | None = None

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        in_rounds = settings.proposals is not None or task.instance.customer_count > _MOST_IN_GENERATIONS
        self._numbering = Numbering(task.instance, task.instance.customer_count > _MOST_IN_GENERATIONS)
        start = task.start and self._numbering.inwards(task.start)
        self._task = task = replace(task, instance=self._numbering.instance, start=start)
        self._scaled = scaled = scale(task.instance, for_eea_plus=True)
        self._tables = tables = search_tables(
            scaled.network, is_metric=task.instance.geometry.matrix is None and task.instance.travel_times is None
        )
        self._savings = Savings(task.instance, tables, task.backend.host)
        self._search: Rounds | Generations
        if in_rounds:
            self._search = Rounds(
                task, scaled, tables, self._savings, settings.islands, settings.proposals, settings.symbiosis
            )
        else:
            self._search = Generations(task, tables, settings.islands, settings.symbiosis)
        self._incumbents, self._priced_on_device = self._search.plans, self._search.priced
        chains = 2 * settings.islands if settings.islands else max(2, min(task.backend.teams, 1024))
        self._hub_choice = HubChoice(task, districts(task.instance, scaled), chains, key_of(task.seed, 0))

    def run(self, watch: Watch) -> str:
        self._hub_choice.advance(1, used=0)
        self._begin()
        if has_choice(self._scaled.network):
            reason = self._choose_hubs(watch)
            self._begin()
            if reason:
                return reason
        return super().run(watch)

    def _choose_hubs(self, watch: Watch) -> str | None:
        """Takes a share of the budget, before the first iteration. Returns a reason to stop, if there is one."""
        task, choice, stop = self._task, self._hub_choice, self._task.stop
        share = self._search.hub_share if any(task.instance.vehicle.rates) else _HUB_SHARE_WITHOUT_ROUTES
        began = task.clock()
        seconds = share * (stop.seconds - began) if stop.seconds else np.inf
        # A step of hub choice is about as much work as a proposal for every eight nodes.
        steps = (
            share
            * (stop.iterations or stop.stall or np.inf)
            * self._search.steps_per_iteration
            * 8
            / (choice.size + 64)
        )
        # Few candidates have few sets.
        steps = min(steps, 50 * task.instance.hub_count**2)
        stride, looked = max(1, min(int(steps) // _TEMPERATURES, 4096 // choice.size + 1)), began
        while (used := max(choice.done / max(steps, 1), (task.clock() - began) / max(seconds, 1e-9))) < 1:
            choice.advance(stride, used)
            if task.clock() >= looked + POLL_SECONDS:
                looked, best = task.clock(), self.best()
                if reason := watch(Progress(looked, 0, 0, best.cost, best.feasible)):
                    return reason
        return None

    def _begin(self) -> None:
        """From the best hubs so far. A plan to start from comes first, unless its hubs are worse."""
        instance, tables, start = self._task.instance, self._tables, self._task.start
        starts = [
            self._savings.routed(mended(instance, tables.net, one))
            for one in self._hub_choice.best(self._search.starts)
        ]
        if start:
            allocation = allocation_of(instance, tables.net, start)
            given = self._savings.routed(allocation, start.trips)
            ours, theirs = (price(instance, design) for design in (starts[0], self._savings.routed(allocation)))
            is_behind = (not theirs.feasible, theirs.cost.total) > (not ours.feasible, 1.01 * ours.cost.total)
            starts = [starts[0], given] if is_behind else [given, given, starts[0]]
        self._search.begin(starts)

    def advance(self, done: int, count: int) -> None:
        self._search.advance(done, count)

    def design(self) -> Design:
        return self._numbering.outwards(super().design())
