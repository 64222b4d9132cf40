from ....backends.rng import key_of
from ....engine.search import Task
from ....engine.symbiosis import Symbiosis
from ....engine.torus import NEIGHBOURS, Generation
from ...kernels.evaluation import PAIRS, decode, price_loading, price_whole, ship
from ...kernels.scaling import scale
from ...kernels.tables import PARTS
from ...model.instance import CrossDock
from ...model.plan import Design
from ..genes import GeneSearch, encoded
from . import breeding, steps
from .state import TRIALS, Populations


class Eea(Symbiosis[CrossDock, Design], GeneSearch):
    symbionts = PARTS
    rates = (0.7, 0.01)

    def __init__(self, task: Task[CrossDock, Design], settings: Symbiosis.Settings) -> None:
        backend = task.backend
        self._task = task
        self._scaled = scale(task.instance)
        dock = backend.upload(self._scaled.dock)
        self._state = state = self._lay_out(settings, self._scaled.dock, Populations.blank)
        self._incumbents = state.incumbents
        rows = state.trials.rows
        self._decode = backend.bind(decode, dock, rows)
        self._price_trials = backend.bind(price_whole, dock, state.trials)
        self._ship = backend.bind(ship, dock, state.combinations)
        self._price_loadings = backend.bind(price_loading, dock, state.combinations)
        self._list_combinations = backend.bind(steps.list_combinations, dock, state, self._generation)
        self._exchange_parts = backend.bind(steps.exchange_parts, dock, state, self._generation)
        self._compete = backend.bind(steps.compete, dock, state, self._generation)
        self._breed, self._price_children, self._insert_offspring = (
            backend.bind(kernel, dock, state, self._generation)
            for kernel in (breeding.breed, breeding.price_child, breeding.insert_offspring)
        )
        self._priced_on_device = state.priced
        self._halves = 2 * len(rows.start)
        backend.bind(steps.populate, dock, rows.genes)(self._rows, key_of(task.seed, 0))
        if task.start:  # into the first cell of each torus
            rows.genes[:, : self._rows : self._cells] = backend.upload(encoded(self._scaled, task.start).genes)
        self._decode(self._halves)

    def _cooperate_and_compete(self, generation: Generation) -> int:
        tiles = self._tiles
        trials = self._tiles * TRIALS * self._has_endosymbionts
        self._list_combinations(tiles, generation)
        if trials:
            self._price_trials(trials)
            self._exchange_parts(tiles, generation)
            self._decode(self._halves)
        self._ship(tiles * NEIGHBOURS * PAIRS)
        self._price_loadings(tiles * PAIRS)
        self._compete(tiles, generation)
        return trials + tiles * PAIRS * PAIRS

    def _evolve(self, generation: Generation) -> int:
        if self._has_endosymbionts:
            self._decode(self._halves)
        self._breed(self._members, generation)
        self._decode(self._halves)
        self._price_children(self._members, generation)
        self._insert_offspring(self._members, generation)
        self._decode(self._halves)
        return 0


class Sna(Eea):
    _has_endosymbionts = False


class Spa(Sna):
    _has_neighbourhoods = False
