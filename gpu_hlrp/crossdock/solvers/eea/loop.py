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
from . import steps


class Eea(Symbiosis[CrossDock, Design], GeneSearch):
    symbionts, rates = PARTS, (0.7, 0.01)

    def __init__(self, task: Task[CrossDock, Design], settings: Symbiosis.Settings) -> None:
        backend, self._task, self._scaled = task.backend, task, scale(task.instance)
        dock = backend.upload(self._scaled.dock)
        self._colony = colony = self._settle(settings, self._scaled.dock, steps.Colony.blank)
        self._champions, rows = colony.champions, colony.trials.rows
        self._decode, self._price_trials = (
            backend.bind(decode, dock, rows),
            backend.bind(price_whole, dock, colony.trials),
        )
        self._ship, self._price_loadings = (
            backend.bind(one, dock, colony.combinations) for one in (ship, price_loading)
        )
        self._meet, self._trade, self._compete, self._breed, self._release = (
            backend.bind(kernel, dock, colony, self._generation)
            for kernel in (steps.meet, steps.trade, steps.compete, steps.breed, steps.release)
        )
        backend.bind(steps.populate, dock, rows.genes)(self._rows, key_of(task.seed, 0))
        if task.start:  # into the first cell of each torus
            rows.genes[:, :: self._cells] = backend.upload(encoded(self._scaled, task.start).genes)

    def _cooperate_and_compete(self, generation: Generation) -> int:
        tiles, trials = self._tiles, self._tiles * steps.TRIALS * self._has_endosymbionts
        self._meet(tiles, generation)
        if trials:
            self._decode(2 * self._rows)
            self._price_trials(trials)
            self._trade(tiles, generation)
        self._decode(2 * self._rows)
        self._ship(tiles * NEIGHBOURS * PAIRS)
        self._price_loadings(tiles * PAIRS)
        self._compete(tiles, generation)
        return trials + tiles * PAIRS * PAIRS

    def _evolve(self, generation: Generation) -> int:
        self._breed(self._members, generation)
        self._release(self._members, generation)
        return 0


class Sna(Eea):
    _has_endosymbionts = False


class Spa(Sna):
    _has_neighbourhoods = False
