from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from ....backends.kernel import NEVER
from ....backends.rng import key_of, odds_of
from ....engine.search import Population
from ....engine.survival import Breeding
from ....schema import Count, Record, Share
from ...kernels.allocation import price_allocation
from ...kernels.assignment import open_used_hubs
from ...kernels.routing import price_pair
from ...kernels.search_tables import NEAR
from ...kernels.tables import Network
from ..genomes import GenomeSearch
from ..heuristic import NetworkTask
from . import breeding as steps
from .initial_population import STEPS_EACH, Founding, initialise
from .local_search import MOST_WORK, OPERATORS, ROUTES, Round, keep, vary
from .state import Populations

_SEARCH_EVERY, _SEARCHED = 10, 3  # MA-2's generations between local searches, and the offspring that get one
_TRIALS = 10  # MA-1's local searches in one launch
_HUB_SETS = 4096
_INSTRUCTIONS = 8  # of a warp, for each stop that one of its lanes walks


class Memetic(GenomeSearch):
    class Settings(Record, frozen=True):
        islands: Count | None
        variant: Literal["ma1", "ma2"]
        population: Population
        crossover_rate: Share
        mutation_rate: Share
        reach: Annotated[int, Meta(ge=1, lt=NEAR)]
        run_length: Count
        run_stall: Count

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        backend = task.backend
        self._settings = settings
        tables = self._set_up(task)
        self._is_ma1 = settings.variant == "ma1"
        self._trials = min(settings.population, _TRIALS if self._is_ma1 else _SEARCHED)
        hub_sets = _hub_sets(self._scaled.network, task.seed)
        teams = self._trials if backend.team_width > 1 else settings.population
        state = self._islands_of(
            Populations.blank, settings.islands, teams, settings.population, self._trials, hub_sets
        )
        self._pairs, self._incumbents = state.pairs, state.incumbents
        self._priced_on_device = state.priced
        odds = odds_of(settings.crossover_rate), 0 if self._is_ma1 else odds_of(settings.mutation_rate)
        self._breeding = Breeding(0, 0, settings.population, *odds, settings.run_length, settings.run_stall)

        self._initialise = backend.bind(initialise, tables, state, Founding(0, 0, 0, 0, 0))
        self._breed, self._sort, self._shortlist, self._replace = (
            backend.bind(kernel, tables, state, self._breeding)
            for kernel in (steps.breed, steps.sort_child, steps.shortlist, steps.replace)
        )
        # MA-2 goes on to the next operator as soon as one offspring has gained.
        self._round = Round(0, 0, 0, 0, settings.reach, most_gains=self._trials if self._is_ma1 else 1)
        self._vary, self._keep = (backend.bind(kernel, tables, state, self._round) for kernel in (vary, keep))
        self._open_used_hubs = backend.bind(open_used_hubs, tables, state.pairs.genomes)
        self._price_allocations = backend.bind(price_allocation, tables.net, state.pairs.genomes)
        self._price_pairs = backend.bind(price_pair, tables.net, state.pairs)

    def advance(self, done: int, count: int) -> None:
        islands = self._islands
        size = self._settings.population
        rows = len(self._pairs.tours)
        for number in range(done + 1, done + count + 1):
            breeding = self._breeding._replace(number=number, key=key_of(self._task.seed, number))
            self._found(breeding)  # an island is initialised when a run begins, or else breeds
            self._breed(islands * size, breeding)
            if number == 1 and self._task.start:
                self._plant_start(self._task.start, self._pairs, rows - 1, rows - 1)
            self._open_used_hubs(rows)
            self._sort(islands * size, breeding)
            self._price(rows)
            self._shortlist(islands, breeding)
            if self._is_ma1 or number % _SEARCH_EVERY == 0:
                self._search_locally(size if self._is_ma1 else self._trials, key_of(breeding.key, 0))
            self._replace(islands, breeding)

    def _found(self, breeding: Breeding) -> None:
        net = self._scaled.network
        total, members = STEPS_EACH * net.customers, self._islands * breeding.size
        of_a_step = 1_000 + 60 * net.hubs, 4_000 + 20 * net.customers // (net.open_count or 1)  # instructions
        for phase, instructions in enumerate(of_a_step):
            for done, count in self._task.backend.slices(total, members, instructions):
                last = done + count if done + count < total else NEVER
                self._initialise(members, Founding(breeding.key, breeding.size, phase, done, last))

    def _search_locally(self, chosen: int, key: int) -> None:
        for first in range(0, chosen, self._trials):
            for operator in OPERATORS if not self._task.is_over() else ():
                count = min(self._trials, chosen - first)
                round_ = self._round._replace(key=key, first=first, trials=count, operator=operator)
                trials = self._islands * round_.trials
                most_work = MOST_WORK if operator == ROUTES else 1
                for done, work in self._task.backend.slices(most_work, trials, _INSTRUCTIONS):
                    self._vary(trials, round_._replace(work_done=done, work_due=done + work))
                self._open_used_hubs(trials)
                self._price(trials)
                self._keep(self._islands, round_)

    def _price(self, rows: int) -> None:
        self._price_allocations(rows)
        self._price_pairs(rows)
        self._priced += rows


def _hub_sets(net: Network, seed: int) -> np.ndarray:
    """Different sets with the required hubs and at least as many as the load needs. Small ones are likelier."""
    random = np.random.RandomState(key_of(seed, 0))
    fewest = max(1 + np.searchsorted(np.sort(net.hub_capacity)[::-1].cumsum(), net.capacity_needed), net.required.sum())
    size = net.open_count or fewest - 1 + random.geometric(0.5, (_HUB_SETS, 1))
    sets = (random.random_sample((_HUB_SETS, net.hubs)) - net.required).argsort(axis=1).argsort(axis=1) < size
    return np.asarray(sets[np.sort(np.unique(np.packbits(sets, axis=1), axis=0, return_index=True)[1])])
