"""Sun's endosymbiotic evolutionary algorithm (2015)."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from ..backends.base import bytes_in
from ..kernels.allocation import ALLOWED_HUBS, allocate, price_allocation
from ..kernels.chance import key_of, odds_of
from ..kernels.papers import endosymbiosis as steps
from ..kernels.routing import price_pair
from ..kernels.scaling import scale
from ..kernels.torus import NEIGHBOURS, Generation
from ..model.plan import Design
from ..schema import Count, Record, Share
from .genomes import GenomeSearch, encoded
from .search import Task, islands_that_fit

_TEAMS_PER_ISLAND = 16


class Eea(GenomeSearch):
    class Settings(Record, frozen=True):
        islands: Count | None
        schedule: Literal["tiles", "one"]
        side: Annotated[int, Meta(ge=3, le=100)]
        crossover_rate: Share
        mutation_rate: Share

    _has_endosymbionts = True
    _has_neighbourhoods = True

    def __init__(self, task: Task, settings: Settings) -> None:
        backend, self._task = task.backend, task
        self._scaled = scale(task.instance, ranking=True)
        net = backend.upload(self._scaled.network)
        self._populations = populations = 3 if self._has_endosymbionts else 2
        across = settings.side // 3 if settings.schedule == "tiles" else 1
        island_bytes = bytes_in(steps.Colony.blank(np, net, settings.side**2, across**2, populations))
        islands = islands_that_fit(backend, settings.islands, backend.teams // _TEAMS_PER_ISLAND, island_bytes)
        self._tiles, self._cells = islands * across**2, islands * settings.side**2
        self._colony = colony = steps.Colony.blank(backend.xp, net, self._cells, self._tiles, populations)
        self._rows, self._champions = len(colony.pairs.tours), colony.champions
        self._generation = Generation(
            0,
            0,
            settings.side,
            across,
            int(not self._has_neighbourhoods),
            odds_of(settings.crossover_rate),
            odds_of(settings.mutation_rate),
        )

        self._allocate = backend.bind(allocate, net, colony.pairs.genomes, ALLOWED_HUBS)
        self._price_allocations = backend.bind(price_allocation, net, colony.pairs.genomes)
        self._price_pairs = backend.bind(price_pair, net, colony.pairs)
        self._meet, self._compete, self._breed, self._release, self._mutate, self._polish = (
            backend.bind(kernel, net, colony, self._generation)
            for kernel in (steps.meet, steps.compete, steps.breed, steps.release, steps.mutate, steps.polish)
        )
        backend.bind(steps.populate, net, colony)(self._rows, key_of(task.seed, 0))
        if task.start:
            self._plant(task.start)
        self._allocate(self._rows)
        self._price_allocations(self._rows)

    def _plant(self, start: Design) -> None:
        """The first cell of each torus gets the genomes that come closest to a plan."""
        pairs, rows = self._colony.pairs, slice(None, None, self._cells)
        is_open, _, tour = self._task.backend.upload(encoded(self._scaled.network, start))
        pairs.genomes.is_open[rows], pairs.genomes.order[rows], pairs.tours[rows] = is_open, tour, tour

    def advance(self, done: int, count: int) -> None:
        tiles, rows, members = self._tiles, self._rows, self._tiles * self._populations * NEIGHBOURS
        meetings = tiles * steps.meetings_in(self._populations)
        for number in range(done + 1, done + count + 1):
            generation = self._generation._replace(number=number, key=key_of(self._task.seed, number))
            # Cooperation and competition.
            self._meet(tiles, generation)
            self._price_pairs(meetings)
            self._compete(tiles, generation)
            # Evolution.
            self._breed(members, generation)
            self._release(members, generation)
            self._allocate(rows)
            self._mutate(tiles, generation)
            self._price_allocations(rows)
            self._price_pairs(members)
            self._polish(tiles, generation)
        self.evaluations += count * (meetings + members + tiles * self._populations)
