import numpy as np

from ....backends.base import bytes_in
from ....backends.rng import key_of, odds_of
from ....engine.search import Population, Task, islands_that_fit
from ....schema import Count, Share
from ...kernels.allocation import price_allocation
from ...kernels.assignment import settle
from ...kernels.routing import price_pair
from ...kernels.scaling import scale
from ...kernels.search_tables import guide_for
from ...model.instance import Instance
from ...model.plan import Design
from ..colony import ColonySettings, busiest_first
from ..genomes import GenomeSearch
from . import steps


class AcoGa(GenomeSearch):
    class Settings(ColonySettings, frozen=True):
        population: Population
        generations: Count
        crossover_rate: Share
        mutation_rate: Share

    def __init__(self, task: Task[Instance, Design], settings: Settings) -> None:
        self._task, self._settings, self._scaled = task, settings, scale(task.instance)
        backend, net, sizes = task.backend, self._scaled.network, (settings.ants, settings.population)
        islands_that_fit(backend, settings.islands, 1, bytes_in(steps.Phases.blank(np, net, 1, *sizes)))
        guide, phases = backend.upload(guide_for(net)), steps.Phases.blank(backend.xp, net, settings.islands, *sizes)
        phases.nest.busiest_first[:] = backend.upload(busiest_first(net))
        self._pairs, self._champions = phases.pairs, phases.champions

        self._scout, self._appoint, self._reinforce = (
            backend.bind(kernel, guide, phases, settings.foray(0, 0))
            for kernel in (steps.scout, steps.appoint, steps.reinforce)
        )
        self._breed, self._select = (
            backend.bind(kernel, guide, phases, steps.Brood(0, 0, 0, 0, 0)) for kernel in (steps.breed, steps.select)
        )
        self._settle = backend.bind(settle, guide, phases.pairs.genomes)
        self._price_allocations = backend.bind(price_allocation, guide.net, phases.pairs.genomes)
        self._price_pairs = backend.bind(price_pair, guide.net, phases.pairs)
        backend.bind(steps.populate, guide, phases)(len(phases.pairs.tours), key_of(task.seed, 0))

    def advance(self, done: int, count: int) -> None:
        settings, members = self._settings, self._settings.islands * self._settings.population
        for number in range(done + 1, done + count + 1):
            key, is_first = key_of(self._task.seed, number), (number - 1) % settings.generations == 0
            if is_first:
                self._send_ants(number, key)
            odds = odds_of(settings.crossover_rate), odds_of(settings.mutation_rate)
            brood = steps.Brood(number, key, int(is_first), *odds)
            self._breed(members, brood)
            self._price(members)
            self._select(settings.islands, brood)

    def _send_ants(self, number: int, key: int) -> None:
        islands, foray = self._settings.islands, self._settings.foray(number, key)
        ants = islands * foray.ants
        if number > 1:
            self._reinforce(islands, foray)
        self._scout(ants, foray)
        if number == 1 and self._task.start:
            self._plant_start(self._task.start, self._pairs, 0, ants)  # the first ant, and the first of the parents
        self._settle(ants)
        self._price(ants)
        self._appoint(islands, foray)

    def _price(self, count: int) -> None:
        self._price_allocations(len(self._pairs.tours))
        self._price_pairs(count)
        self.evaluations += count
