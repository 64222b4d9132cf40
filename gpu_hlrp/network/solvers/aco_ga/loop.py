from ....backends.rng import key_of, odds_of
from ....engine.search import Population
from ....schema import Count, Share
from ...kernels.allocation import price_allocation
from ...kernels.assignment import open_used_hubs
from ...kernels.routing import price_pair
from ..colony import ColonySettings, busiest_first, in_slices
from ..genomes import GenomeSearch
from ..heuristic import NetworkTask
from . import steps


class AcoGa(GenomeSearch):
    class Settings(ColonySettings, frozen=True):
        population: Population
        generations: Count
        crossover_rate: Share
        mutation_rate: Share

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        backend = task.backend
        self._settings = settings
        tables = self._set_up(task)
        teams = settings.ants / backend.team_width
        state = self._islands_of(steps.Populations.blank, settings.islands, teams, settings.ants, settings.population)
        state.pheromones.busiest_first[:] = backend.upload(busiest_first(self._scaled.network))
        self._pairs, self._incumbents = state.pairs, state.incumbents
        self._priced_on_device = state.drafts.priced

        self._construct = backend.bind(steps.construct, tables, state, settings.ant_round(0, 0))
        self._pick_best_ant = backend.bind(steps.pick_best_ant, tables, state, settings.ant_round(0, 0))
        self._reinforce = backend.bind(steps.reinforce, tables, state, settings.ant_round(0, 0))
        self._breed = backend.bind(steps.breed, tables, state, steps.GaRound(0, 0, 0, 0, 0))
        self._select = backend.bind(steps.select, tables, state, steps.GaRound(0, 0, 0, 0, 0))
        self._open_used_hubs = backend.bind(open_used_hubs, tables, state.pairs.genomes)
        self._price_allocations = backend.bind(price_allocation, tables.net, state.pairs.genomes)
        self._price_pairs = backend.bind(price_pair, tables.net, state.pairs)
        backend.bind(steps.populate, tables, state)(len(state.pairs.tours), key_of(task.seed, 0))

    def advance(self, done: int, count: int) -> None:
        settings = self._settings
        members = self._islands * settings.population
        for number in range(done + 1, done + count + 1):
            key = key_of(self._task.seed, number)
            is_first = (number - 1) % settings.generations == 0
            if is_first:
                self._send_ants(number, key)
            odds = odds_of(settings.crossover_rate), odds_of(settings.mutation_rate)
            ga_round = steps.GaRound(number, key, int(is_first), *odds)
            self._breed(members, ga_round)
            self._price(members)
            self._select(self._islands, ga_round)

    def _send_ants(self, number: int, key: int) -> None:
        islands = self._islands
        ant_round = self._settings.ant_round(number, key)
        ants = islands * ant_round.ants
        if number > 1:
            self._reinforce(islands, ant_round)
        for piece in in_slices(self._task.backend, self._scaled.network, ant_round, ants, tours=1):
            self._construct(ants, piece)
        if number == 1 and self._task.start:
            self._plant_start(self._task.start, self._pairs, 0, 0)
        self._open_used_hubs(ants)
        self._price(ants)
        self._pick_best_ant(islands, ant_round)

    def _price(self, count: int) -> None:
        self._price_allocations(len(self._pairs.tours))
        self._price_pairs(count)
        self._priced += count
