from ....backends.rng import key_of
from ..colony import ColonySettings, busiest_first, in_slices
from ..heuristic import NetworkTask
from ..improvement import Improvement
from ..routes import RouteSearch, completed, plant
from . import steps

_WALKERS = 5  # on each island of a GPU


class Maco(RouteSearch):
    class Settings(ColonySettings, frozen=True):
        local_search: bool

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        backend = task.backend
        self._settings = settings
        tables = self._set_up(task)
        # A GPU spends its time on each island's best ant, and has many islands, whose ants take turns at few walkers.
        teams, walkers = (1, min(_WALKERS, settings.ants)) if backend.team_width > 1 else (settings.ants, settings.ants)
        colonies = self._islands_of(steps.Colonies.blank, settings.islands, teams, settings.ants, walkers)
        colonies.pheromones.busiest_first[:] = backend.upload(busiest_first(self._scaled.network))
        self._incumbents = colonies.search.plans
        self._priced_on_device = colonies.search.priced
        self._construct = backend.bind(steps.construct, tables, colonies, settings.ant_round(0, 0))
        self._pick_best_ant = backend.bind(steps.pick_best_ant, tables, colonies, settings.ant_round(0, 0))
        self._reinforce = backend.bind(steps.reinforce, tables, colonies, settings.ant_round(0, 0))
        self._improve = Improvement(backend, tables, colonies.search)

    def advance(self, done: int, count: int) -> None:
        islands = self._islands
        ants = islands * self._settings.ants
        for number in range(done + 1, done + count + 1):
            ant_round = self._settings.ant_round(number, key_of(self._task.seed, number))
            for piece in in_slices(self._task.backend, self._scaled.network, ant_round, ants, tours=2):
                self._construct(ants, piece)
            if number == 1 and self._task.start:
                plant(self._task.backend, self._incumbents, 0, completed(self._scaled.network, self._task.start))
            self._improve(ants, number, ant_round.key, descends=False)
            self._pick_best_ant(islands, ant_round)
            if self._settings.local_search:
                self._improve(islands, number, ant_round.key, descends=True)
            self._reinforce(islands, ant_round)
