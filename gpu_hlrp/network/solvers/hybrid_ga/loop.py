from ....backends.kernel import NEVER
from ....backends.rng import key_of, odds_of
from ....engine.search import Population
from ....engine.survival import Breeding
from ....schema import Count, Record, Share
from ...model.instance import Instance
from ..heuristic import NetworkTask
from ..improvement import Improvement
from ..routes import RouteSearch, completed, plant
from . import steps


class HybridGa(RouteSearch):
    class Settings(Record, frozen=True):
        islands: Count | None
        population: Population
        offspring: Population
        hub_search_rate: Share
        run_stall: Count

    def __init__(self, task: NetworkTask, settings: Settings) -> None:
        backend = task.backend
        self._settings = settings
        tables = self._set_up(task)
        state = self._islands_of(
            steps.Populations.blank, settings.islands, settings.offspring, settings.population, settings.offspring
        )
        self._incumbents = state.search.plans
        self._priced_on_device = state.search.priced
        odds = odds_of(settings.hub_search_rate)
        self._breeding = Breeding(0, 0, settings.population, 0, odds, NEVER, settings.run_stall)
        self._cross = backend.bind(steps.cross, tables, state, self._breeding)
        self._move_hubs = backend.bind(steps.move_hubs, tables, state, steps.Trials(0, 0, 0, 0, 0))
        self._move_instructions = 30 * task.instance.customer_count * (10 + task.instance.hub_count)
        self._replace = backend.bind(steps.replace, tables, state, self._breeding)
        self._improve = Improvement(backend, tables, state.search)

    @classmethod
    def is_worth_a_card(cls, instance: Instance) -> bool:
        """Each child's local search is so long that a card finishes too few generations."""
        return False

    def advance(self, done: int, count: int) -> None:
        islands = self._islands
        children = islands * self._settings.offspring
        for number in range(done + 1, done + count + 1):
            breeding = self._breeding._replace(number=number, key=key_of(self._task.seed, number))
            self._cross(children, breeding)
            if number == 1 and self._task.start:
                plant(
                    self._task.backend,
                    self._incumbents,
                    breeding.size,
                    completed(self._scaled.network, self._task.start),
                )
            self._improve(children, number, key_of(breeding.key, 0), descends=True)
            if self._task.is_over():
                break
            for tried, more in self._task.backend.slices(steps.HUB_MOVES + 1, children, self._move_instructions):
                trials = steps.Trials(breeding.key, breeding.size, breeding.mutation_odds, tried, tried + more)
                self._move_hubs(children, trials)
            self._improve(children, number, key_of(breeding.key, 1), descends=True)
            self._replace(islands, breeding)
