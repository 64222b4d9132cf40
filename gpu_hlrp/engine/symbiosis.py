"""The endosymbiotic loop, on tori and islands. Each problem brings its own genes and steps."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, Literal, TypeVar

import numpy as np
from msgspec import Meta

from ..backends.base import bytes_in
from ..backends.rng import key_of, odds_of
from ..schema import Count, Record, Share
from .problem import DesignT, InstanceT
from .search import Heuristic, islands_that_fit
from .torus import NEIGHBOURS, Generation

T = TypeVar("T")

_TEAMS_PER_ISLAND = 16


class Symbiosis(Heuristic[InstanceT, DesignT]):
    class Settings(Record, frozen=True):
        islands: Count | None
        schedule: Literal["tiles", "one"]
        side: Annotated[int, Meta(ge=3, le=100)]
        crossover_rate: Share | None
        mutation_rate: Share | None

    symbionts: ClassVar[int]  # how many parts a plan has
    rates: ClassVar[tuple[float, float]]  # of crossover and mutation, in the problem's paper
    _has_endosymbionts = True
    _has_neighbourhoods = True

    def _lay_out(self, settings: Settings, tables: Any, blank: Callable[[Any, Any, int, int, int], T]) -> T:
        """Lays out the islands. `blank(xp, tables, cells, tiles, populations)` makes their arrays."""
        backend = self._task.backend
        side = settings.side
        self._populations = self.symbionts + self._has_endosymbionts
        across = side // 3 if settings.schedule == "tiles" else 1
        island_bytes = bytes_in(blank(np, tables, side**2, across**2, self._populations))
        islands = islands_that_fit(backend, settings.islands, backend.teams // _TEAMS_PER_ISLAND, island_bytes)
        self._tiles, self._cells = islands * across**2, islands * side**2
        self._rows = self._cells * (1 + self._has_endosymbionts)
        self._members = self._tiles * self._populations * NEIGHBOURS
        given = zip((settings.crossover_rate, settings.mutation_rate), self.rates, strict=True)
        odds = (odds_of(usual if rate is None else rate) for rate, usual in given)
        self._generation = Generation(0, 0, side, across, int(not self._has_neighbourhoods), *odds)
        return blank(backend.xp, tables, self._cells, self._tiles, self._populations)

    def advance(self, done: int, count: int) -> None:
        for number in range(done + 1, done + count + 1):
            generation = self._generation._replace(number=number, key=key_of(self._task.seed, number))
            self._priced += self._cooperate_and_compete(generation)
            self._priced += self._evolve(generation)

    @abstractmethod
    def _cooperate_and_compete(self, generation: Generation) -> int:
        """Prices the combinations of each neighbourhood, and has the best challenge the endosymbionts."""

    @abstractmethod
    def _evolve(self, generation: Generation) -> int:
        """Breeds and mutates. Both steps return how many plans they priced."""
