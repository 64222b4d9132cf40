"""Runs the local search of `descent` in short launches."""

from ...backends.base import Backend
from ..kernels.routes.descent import Descent, LocalSearch, improve
from ..kernels.search_tables import SearchTables

_MOST_LOOKS = 4_000  # at a customer's moves, unless there are more customers
_MOST_LOOKS_EACH = 16
_INSTRUCTIONS = 5_000, 120_000  # of a look on a GPU: at 2-opt alone, and at all moves


class Improvement:
    def __init__(self, backend: Backend, tables: SearchTables, search: LocalSearch) -> None:
        self._backend = backend
        self._walkers = len(search.cursors)
        served = len(tables.served)
        self._looks = max(served, min(_MOST_LOOKS, _MOST_LOOKS_EACH * served))
        self._improve = backend.bind(improve, tables, search, Descent(*[0] * len(Descent._fields)))

    def __call__(self, jobs: int, iteration: int, key: int, descends: bool) -> None:
        for first in range(0, jobs, self._walkers):
            for done, looks in self._backend.slices(self._looks, self._walkers, _INSTRUCTIONS[descends]):
                descent = Descent(iteration, key, int(descends), first, done, done + looks, self._looks)
                self._improve(min(self._walkers, jobs - first), descent)
