from ....backends.rng import key_of
from ....engine.symbiosis import Symbiosis
from ....engine.torus import Generation
from ...kernels.allocation import ALLOWED_HUBS, allocate, price_allocation
from ...kernels.routing import price_pair
from ...kernels.scaling import scale
from ...model.instance import Instance
from ...model.plan import Design
from ..genomes import GenomeSearch, encoded
from ..heuristic import NetworkTask
from . import steps


class Eea(Symbiosis[Instance, Design], GenomeSearch):
    symbionts = 2
    rates = (0.8, 0.05)

    def __init__(self, task: NetworkTask, settings: Symbiosis.Settings) -> None:
        backend = task.backend
        self._task = task
        self._scaled = scale(task.instance, ranking=True)
        net = backend.upload(self._scaled.network)
        self._state = state = self._lay_out(settings, net, steps.Populations.blank)
        self._incumbents, self._priced_on_device = state.incumbents, state.drafts.priced
        self._allocate = backend.bind(allocate, net, state.pairs.genomes, ALLOWED_HUBS)
        self._price_allocations = backend.bind(price_allocation, net, state.pairs.genomes)
        self._price_pairs = backend.bind(price_pair, net, state.pairs)
        self._list_combinations = backend.bind(steps.list_combinations, net, state, self._generation)
        self._compete = backend.bind(steps.compete, net, state, self._generation)
        self._breed = backend.bind(steps.breed, net, state, self._generation)
        self._insert_offspring = backend.bind(steps.insert_offspring, net, state, self._generation)
        self._mutate = backend.bind(steps.mutate, net, state, self._generation)
        self._two_opt_elites = backend.bind(steps.two_opt_elites, net, state, self._generation)
        backend.bind(steps.populate, net, state)(self._rows, key_of(task.seed, 0))
        if task.start:
            self._plant(task.start)
        self._allocate(self._rows)
        self._price_allocations(self._rows)

    def _plant(self, start: Design) -> None:
        """The first cell of each torus gets the genomes that come closest to a plan."""
        pairs = self._state.pairs
        rows = slice(None, None, self._cells)
        is_open, _, tour = self._task.backend.upload(encoded(self._scaled.network, start))
        pairs.genomes.is_open[rows] = is_open
        pairs.genomes.order[rows] = tour
        pairs.tours[rows] = tour

    def _cooperate_and_compete(self, generation: Generation) -> int:
        pairs = self._tiles * steps.pairs_in_a_tile(self._populations)
        self._list_combinations(self._tiles, generation)
        self._price_pairs(pairs)
        self._compete(self._tiles, generation)
        return pairs

    def _evolve(self, generation: Generation) -> int:
        self._breed(self._members, generation)
        self._insert_offspring(self._members, generation)
        self._allocate(self._rows)
        self._mutate(self._tiles, generation)
        self._price_allocations(self._rows)
        self._price_pairs(self._members)
        self._two_opt_elites(self._tiles, generation)
        return self._members


class Sna(Eea):
    """The separated, neighbourhood-based algorithm: no endosymbionts."""

    _has_endosymbionts = False


class Spa(Sna):
    """The separated, population-based algorithm: partners and mates come from anywhere."""

    _has_neighbourhoods = False
