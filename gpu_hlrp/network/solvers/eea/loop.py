from ....backends.rng import key_of
from ....engine.search import Task
from ....engine.symbiosis import Symbiosis
from ....engine.torus import Generation
from ...kernels.allocation import ALLOWED_HUBS, allocate, price_allocation
from ...kernels.routing import price_pair
from ...kernels.scaling import scale
from ...model.instance import Instance
from ...model.plan import Design
from ..genomes import GenomeSearch, encoded
from . import steps


class Eea(Symbiosis[Instance, Design], GenomeSearch):
    symbionts, rates = 2, (0.8, 0.05)

    def __init__(self, task: Task[Instance, Design], settings: Symbiosis.Settings) -> None:
        backend, self._task = task.backend, task
        self._scaled = scale(task.instance, ranking=True)
        net = backend.upload(self._scaled.network)
        self._colony = colony = self._settle(settings, net, steps.Colony.blank)
        self._champions = colony.champions
        self._allocate = backend.bind(allocate, net, colony.pairs.genomes, ALLOWED_HUBS)
        self._price_allocations = backend.bind(price_allocation, net, colony.pairs.genomes)
        self._price_pairs = backend.bind(price_pair, net, colony.pairs)
        self._meet, self._compete, self._breed, self._release, self._mutate, self._polish = (
            backend.bind(kernel, net, colony, self._generation)
            for kernel in (steps.meet, steps.compete, steps.breed, steps.release, steps.mutate, steps.polish)
        )
        backend.bind(steps.populate, net, colony)(self._rows, key_of(task.seed, 0))
        if task.start:
            self._plant(task.start)
        self._allocate(self._rows)
        self._price_allocations(self._rows)

    def _plant(self, start: Design) -> None:
        """The first cell of each torus gets the genomes that come closest to a plan."""
        pairs, rows = self._colony.pairs, slice(None, None, self._cells)
        is_open, _, tour = self._task.backend.upload(encoded(self._scaled.network, start))
        pairs.genomes.is_open[rows], pairs.genomes.order[rows], pairs.tours[rows] = is_open, tour, tour

    def _cooperate_and_compete(self, generation: Generation) -> int:
        meetings = self._tiles * steps.meetings_in(self._populations)
        self._meet(self._tiles, generation)
        self._price_pairs(meetings)
        self._compete(self._tiles, generation)
        return meetings

    def _evolve(self, generation: Generation) -> int:
        self._breed(self._members, generation)
        self._release(self._members, generation)
        self._allocate(self._rows)
        self._mutate(self._tiles, generation)
        self._price_allocations(self._rows)
        self._price_pairs(self._members)
        self._polish(self._tiles, generation)
        return self._members + self._tiles * self._populations


class Sna(Eea):
    """The separated, neighbourhood-based algorithm: no endosymbionts."""

    _has_endosymbionts = False


class Spa(Sna):
    """The separated, population-based algorithm: partners and mates come from anywhere."""

    _has_neighbourhoods = False
