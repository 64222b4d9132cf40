from ....backends.rng import key_of
from ...kernels.routes.descent import Descent, improve
from ..colony import ColonySettings, busiest_first
from ..heuristic import NetworkTask
from ..routes import RouteSearch, completed, plant
from . import steps


class Maco(RouteSearch):
    class Settings(ColonySettings, frozen=True):
        local_search: bool

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        backend = task.backend
        self._settings = settings
        tables = self._set_up(task)
        colonies = self._islands_of(steps.Colonies.blank, settings.islands, settings.ants)
        colonies.pheromones.busiest_first[:] = backend.upload(busiest_first(self._scaled.network))
        self._incumbents = colonies.search.plans
        self._construct = backend.bind(steps.construct, tables, colonies, settings.ant_round(0, 0))
        self._pick_best_ant = backend.bind(steps.pick_best_ant, tables, colonies, settings.ant_round(0, 0))
        self._reinforce = backend.bind(steps.reinforce, tables, colonies, settings.ant_round(0, 0))
        self._improve = backend.bind(improve, tables, colonies.search, Descent(0, 0, 0))

    def advance(self, done: int, count: int) -> None:
        islands = self._settings.islands
        ants = islands * self._settings.ants
        for number in range(done + 1, done + count + 1):
            ant_round = self._settings.ant_round(number, key_of(self._task.seed, number))
            self._construct(ants, ant_round)
            if number == 1 and self._task.start:
                plant(self._task.backend, self._incumbents, 0, completed(self._scaled.network, self._task.start))
            self._improve(ants, Descent(number, ant_round.key, descends=0))
            self._pick_best_ant(islands, ant_round)
            if self._settings.local_search:
                self._improve(islands, Descent(number, ant_round.key, descends=1))
            self._reinforce(islands, ant_round)
        self.evaluations += count * ants
