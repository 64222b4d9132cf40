import math

import numpy as np

from ....backends.base import bytes_in
from ....backends.rng import key_of
from ....engine.budget import Budget
from ....engine.cooling import NO_COOLING, Cooling, level_of, temperatures, tolerances
from ....engine.search import Task, islands_that_fit
from ....engine.torus import NEIGHBOURS
from ....schema import Count, Record
from ...kernels.scaling import scale
from ...kernels.tables import Dock
from ...model.instance import CrossDock
from ...model.plan import Design
from ..eea.steps import populate
from ..genes import GeneSearch, encoded
from . import annealing
from .annealing import Islands
from .moves import SearchTables

_HOT, _COLD = 0.6, 0.02  # temperatures, as shares of `SearchTables.heat`
_EXCHANGES = 24  # in one cooling
_FIRST_EXCHANGE = 0.2  # the share of the budget before the first exchange
_NEAR = 20
_FEWEST_ITERATIONS = 1 / 8  # for each pair of sites, in a search that can be trusted


class EeaPlus(GeneSearch):
    class Settings(Record, frozen=True):
        islands: Count | None
        symbiosis: bool
        proposals: None = None  # a cross-dock has no rounds

    def __init__(self, task: Task[CrossDock, Design], settings: Settings) -> None:
        backend = task.backend
        self._task = task
        self._scaled = scale(task.instance)
        dock = self._scaled.dock
        self._budget = Budget(task)
        self._symbiosis = settings.symbiosis
        plain = _search_tables(dock)
        most_stops = int(np.diff(dock.first_site).max())
        wanted = backend.islands_to_fill(NEIGHBOURS, are_walkers=True)
        island_bytes = bytes_in(Islands.blank(np, dock, 1, most_stops))
        self._count = islands_that_fit(backend, settings.islands, wanted, island_bytes)
        self._islands = islands = Islands.blank(backend.xp, dock, self._count, most_stops)
        self._incumbents = islands.incumbents
        self._priced_on_device = islands.totals[:, annealing.PRICED]
        self._walkers = self._count * NEIGHBOURS
        tables = backend.upload(plain)
        self._anneal = backend.bind(annealing.anneal, tables, islands, NO_COOLING)
        self._load_draft = backend.bind(annealing.load_draft, tables, islands)
        self._combine = backend.bind(annealing.combine, tables, islands)
        self._replace_worst = backend.bind(annealing.replace_worst, tables, islands)
        backend.bind(populate, tables.dock, islands.drafts.genes)(self._walkers, key_of(task.seed, 0))
        if task.start:
            start = backend.upload(encoded(self._scaled, task.start))
            islands.drafts.genes[:, ::2], islands.drafts.unloads[::2] = start.genes, start.unloads
        islands.drafts.score[:] = 0
        islands.totals[:, annealing.PENALTY] = min(1 + plain.heat // max(1, int(dock.load.mean())), plain.penalty_limit)
        self._load_draft(self._walkers)
        self._instructions = annealing.STEPS * (5_000 + 200 * len(dock.early))  # of a slow iteration on a GPU
        self._exchanged = 0  # the iteration of the last exchange
        self._done = 0

    def advance(self, done: int, count: int) -> None:
        budget = self._budget
        end = done + count
        key = key_of(self._task.seed, 1)
        budget.observe(done)
        while done < end:
            budget.renew(done)
            length = int(min(budget.horizon - budget.began, 2**40))
            exchange = max(done + 1, self._exchanged + math.ceil(length / _EXCHANGES))
            iterations = int(min(end, exchange, max(done + 1, budget.horizon))) - done
            iterations = min(iterations, self._task.backend.steps_per_launch(self._walkers, self._instructions))
            levels = level_of(_HOT), level_of(_COLD)
            self._anneal(self._walkers, Cooling(key, done, iterations, done - budget.began, length, 0, *levels))
            done += iterations
            if done == exchange:
                self._exchange(done)
        self._done = done

    def was_too_short(self) -> bool:
        """A cooling that is interrupted does not count."""
        done = self._budget.began if self._task.interrupted.is_set() else self._done
        return done < _FEWEST_ITERATIONS * len(self._scaled.dock.early) ** 2

    def _exchange(self, done: int) -> None:
        self._exchanged = done
        if self._symbiosis and done > _FIRST_EXCHANGE * self._budget.horizon:
            self._combine(self._walkers)
            self._replace_worst(self._count)
            self._load_draft(self._walkers, done)
            self._priced += self._walkers * NEIGHBOURS


def _search_tables(dock: Dock) -> SearchTables:
    """Two sites are as far apart as it costs to serve one right after the other, in the better order."""
    early = dock.early.astype(np.int64)
    late = dock.late.astype(np.int64)
    near = np.zeros((len(early), _NEAR), np.uint16)
    legs = []
    way = dock.service[:, None] + dock.travel.astype(np.int64)
    for first, end in zip(dock.first_site, dock.first_site[1:], strict=False):
        own = slice(first, end)
        cheaper = np.minimum(early[own, None], late[own])
        missed = (dock.opens[own, None] + way[own, own] - dock.closes[own]).clip(0) * cheaper
        idle = (dock.opens[own] - dock.closes[own, None] - way[own, own]).clip(0) * early[own] // 4
        apart = dock.leg_cost[own, own] + missed + idle
        apart = np.minimum(apart, apart.T)
        np.fill_diagonal(apart, np.iinfo(np.int64).max)
        others = apart.argsort(axis=1, kind="stable")[:, : max(1, end - first - 1)]
        near[own] = first + others[:, np.arange(_NEAR) % others.shape[1]]
        sites = np.arange(first, end)
        fifth = near[own, min(4, others.shape[1] - 1)]
        legs += (dock.leg_cost[sites, fifth] + way[sites, fifth] * (early[own] + late[own]) // 2).tolist()
    heat = max(1 << 24, int(np.median(legs)), dock.truck_cost // 8)
    stride = 1 + int(np.median(way[0, 1:] + way[1:, 0]))
    penalty_limit = 2**60 // (1 + int(dock.load.sum(dtype=np.int64)))
    return SearchTables(dock, near, heat, stride, penalty_limit, tolerances(), temperatures())
