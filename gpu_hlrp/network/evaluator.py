"""Prices whole populations of Sun's genomes."""

import threading
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..backends import Hardware
from ..backends.base import Backend, bytes_in
from ..engine.outcome import placed
from ..engine.problem import AnyInstance
from ..errors import InputError
from ..schema import validated
from .kernels.allocation import ANY_HUB, UNDECODED, UNPRICED, HubGenomes, allocate, price_allocation
from .kernels.decoding import decoded
from .kernels.layers import cost_layers
from .kernels.permutations import Permutations, check_permutation
from .kernels.routing import Pairs, price_pair
from .kernels.scaling import Scaled
from .model.instance import Instance
from .model.plan import Plan
from .model.plan.pricing import price
from .model.refusals import check_solver

_LARGEST_BATCH = 1 << 30  # bytes: more would keep no hardware busier


class Scores(NamedTuple):
    cost: Any  # float64, with no penalty; infinite with a missing road, or a customer at a hub that it may not use
    excess: Any  # float64: hub overload in load units


class Evaluator:
    """Prices batches of genomes on one back end. NumPy arrays give NumPy arrays; CuPy arrays stay on the device."""

    def __init__(
        self, instance: AnyInstance, hardware: str = "auto", threads: int | None = None, device: int | None = None
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"instance: expected a hub network from gpu_hlrp.read, got {type(instance).__name__}")
        check_solver(instance, "Evaluator")
        self._backend = validated({"name": hardware, "threads": threads, "device": device}, Hardware, "hardware").open()
        self._instance = instance
        self._lock = threading.Lock()
        layers = cost_layers(instance.with_carbon_in_rates())
        self._network = layers[0].network
        self._bytes_per_row = _Batch.bytes_per_row(layers[0])
        with self._backend.active():
            self._layers = [layer._replace(network=self._backend.upload(layer.network)) for layer in layers]
        self._batch: _Batch | None = None

    @property
    def hardware(self) -> str:
        """The back end in use: "cuda", "cpu" or "numpy"."""
        return self._backend.name

    def evaluate(self, hubs: Any, order: Any, tour: Any) -> Scores:
        """(B, m) bool, (B, n) int and (B, n) int give scores of shape (B,)."""
        with self._lock, self._backend.active():
            hubs, order, tour = self._checked(hubs, order, tour, "batch")
            return self._score(hubs, order, tour, np.arange(len(hubs))[:, None])

    def neighbourhoods(self, hubs: Any, order: Any, tour: Any) -> Scores:
        """Genomes on a (side, side) torus give scores of shape (side, side, 9, 9).

        Entry [i, j, a, b] pairs the hub genome at neighbour a of cell (i, j) with the tour at neighbour b.
        Neighbour 3 * (di + 1) + (dj + 1) is cell (i + di, j + dj).
        """
        with self._lock, self._backend.active():
            genomes = self._checked(hubs, order, tour, "side", "side")
            side = len(genomes[0])
            partners, pair_of_entry = _torus_pairs(side)
            hubs, order, tour = (genome.reshape(side * side, genome.shape[-1]) for genome in genomes)
            scores = self._score(hubs, order, tour, partners)
            entries = pair_of_entry if isinstance(hubs, np.ndarray) else self._backend.upload(pair_of_entry)
            return Scores(scores.cost.take(entries), scores.excess.take(entries))

    def plan(self, hubs: Any, order: Any, tour: Any) -> Plan:
        """One genome, (m,) bool, (n,) int and (n,) int, as a priced plan. See its `feasible` and `violations`."""
        with self._lock, self._backend.active():
            hubs, order, tour = (genome[None] for genome in self._checked(hubs, order, tour))
            batch = self._batch_for(1, 1)
            batch.take(hubs, order, 0, tour, np.zeros(1, int))
            design = decoded(self._network, *batch.first_genome())
        return placed(price(self._instance, design), self._instance)

    def _checked(self, hubs: Any, order: Any, tour: Any, *axes: str) -> list[Any]:
        on_device = any(hasattr(genome, "__cuda_array_interface__") for genome in (hubs, order, tour))
        if on_device and self._backend.xp is np:
            raise InputError(f"device arrays need hardware='cuda', but this evaluator runs on {self.hardware}")
        try:
            genomes = [(self._backend.xp if on_device else np).asarray(genome) for genome in (hubs, order, tour)]
        except ValueError as error:
            raise InputError(f"hubs, order and tour must be rectangular arrays: {error}") from None
        widths = self._instance.hub_count, self._instance.customer_count, self._instance.customer_count
        for name, genome, width in zip(("hubs", "order", "tour"), genomes, widths, strict=True):
            if genome.shape != (*genomes[0].shape[:1] * len(axes), width):
                shape = ", ".join([*axes, str(width)]) + "," * (not axes)
                raise InputError(f"{name}: expected the shape ({shape}), got {genome.shape}")
            if genome.dtype.kind not in ("biu" if name == "hubs" else "iu"):
                raise InputError(f"{name}: expected {'booleans' if name == 'hubs' else 'integers'}, got {genome.dtype}")
        return genomes

    def _score(self, hubs: Any, order: Any, tour: Any, partners: np.ndarray) -> Scores:
        """Flat scores of each hub genome with the tours in its row of `partners`, in batches that fit the memory."""
        on_host = isinstance(hubs, np.ndarray)
        cost, excess = (np if on_host else self._backend.xp).empty((2, *partners.shape))
        fetch = self._backend.download if on_host else lambda array: array
        batch = self._batch_for(*partners.shape)
        for first in range(0, len(hubs), batch.rows):
            some = slice(first, first + batch.rows)
            needed = np.arange(len(tour))
            pairing = partners[some]
            if batch.rows < len(hubs):
                needed, pairing = np.unique(pairing, return_inverse=True)
            batch.take(hubs[some], order[some], first, tour if len(needed) == len(tour) else tour[needed], needed)
            cost[some], excess[some] = map(fetch, batch.price(pairing.reshape(partners[some].shape)))
        return Scores(cost.ravel(), excess.ravel())

    def _batch_for(self, rows: int, partners: int) -> "_Batch":
        batch = self._batch
        if batch is None or batch.partners != partners or (batch.rows < rows and not batch.is_cut):
            self._batch = batch = None  # frees its memory first
            memory = min(self._backend.memory(), _LARGEST_BATCH)
            most = max(1, memory // (self._bytes_per_row + 48 * partners))
            if rows > most:  # a part of a torus also needs the tours around it
                most = max(1, memory // (self._bytes_per_row * partners + 48 * partners))
            self._batch = batch = _Batch(self._backend, self._layers, max(1, min(rows, most)), partners, rows > most)
        return batch


class _Batch:
    """The arrays and launches for one batch, kept between calls."""

    def __init__(self, backend: Backend, layers: list[Scaled], rows: int, partners: int, is_cut: bool) -> None:
        xp = backend.xp
        net = layers[0].network
        self.rows = rows
        self.partners = partners
        self.is_cut = is_cut
        self._backend = backend
        tours = rows * partners if is_cut else rows
        self._permutations = Permutations(
            given=xp.zeros((rows + tours, net.customers), np.int32),
            checked=xp.zeros((rows + tours, net.customers), np.uint16),
            is_wrong=xp.zeros(rows + tours, bool),
        )
        self._genomes = genomes = HubGenomes.blank(xp, net, rows)._replace(order=self._permutations.checked[:rows])
        self._pairs = Pairs.blank(xp, genomes, self._permutations.checked, rows * partners)
        self._pairs.hub_row[:] = xp.arange(rows * partners) // partners
        self._take = backend.bind(check_permutation, net, self._permutations)
        self._allocate = backend.bind(allocate, net, genomes, ANY_HUB)
        self._layers = [
            (
                layer,
                backend.bind(price_allocation, layer.network, genomes),
                backend.bind(price_pair, layer.network, self._pairs),
            )
            for layer in layers
        ]

    @staticmethod
    def bytes_per_row(layer: Scaled) -> int:
        return bytes_in(HubGenomes.blank(np, layer.network, 1)) + 32 * layer.network.customers

    def take(self, hubs: Any, order: Any, first_row: int, tour: Any, tour_rows: np.ndarray) -> None:
        """Loads and checks a batch. Its orders fill the first rows, and its tours follow."""
        xp = self._backend.xp
        count = len(hubs)
        given = self._permutations.given
        for first, genome in ((0, order), (count, tour)):
            fitting = genome if genome.dtype == np.int32 else genome.astype(np.int64).clip(-1, given.shape[1])
            given[first : first + len(genome)] = xp.asarray(fitting)
        self._genomes.is_open[:count] = xp.asarray(hubs) != 0
        self._take(count + len(tour))
        has_no_hub = ~self._genomes.is_open[:count].any(axis=1)
        faults = self._backend.download(xp.concatenate([has_no_hub, self._permutations.is_wrong[: count + len(tour)]]))
        if faults.any():
            fault = int(faults.argmax())
            last = given.shape[1] - 1
            if fault < count:
                raise InputError(f"hubs: genome {first_row + fault} has no open hub")
            name, row = (
                ("order", first_row + fault - count) if fault < 2 * count else ("tour", tour_rows[fault - 2 * count])
            )
            raise InputError(f"{name}: genome {row} is not a permutation of 0 to {last}")

    def first_genome(self) -> list[np.ndarray]:
        """The open hubs, the allocation and the tour of a batch of one."""
        self._genomes.stage[:1] = UNDECODED
        self._allocate(1)
        arrays = self._genomes.is_open[0], self._genomes.hub_of[0], self._permutations.checked[1]
        return list(map(self._backend.download, arrays))

    def price(self, pairing: np.ndarray) -> tuple[Any, Any]:
        xp = self._backend.xp
        genomes = self._genomes
        count = len(pairing)
        self._pairs.tour_row[: pairing.size] = xp.asarray(count + pairing.ravel())
        genomes.stage[:count] = UNDECODED
        self._allocate(count)
        cost = 0.0
        for layer, price_allocations, price_pairs in self._layers:
            genomes.stage[:count] = UNPRICED
            price_allocations(count)
            price_pairs(pairing.size)
            units = self._pairs.cost[: pairing.size].reshape(pairing.shape)
            cost = cost + units / layer.per_cost if layer.per_cost else xp.where(units > 0, np.inf, cost)
            if layer is self._layers[0][0]:
                cost = xp.where(genomes.forbidden[:count, None] > 0, np.inf, cost)
        return cost, genomes.excess[:count, None] / self._layers[0][0].per_load


@lru_cache(maxsize=4)
def _torus_pairs(side: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct tours that each hub genome meets, and where each entry of the result is among those pairs.

    Two members of a neighbourhood are at most two cells apart, so a hub genome meets 25 tours and not 81.
    """
    reach = min(side, 5)
    cells = np.arange(side)
    around = (cells[:, None] + np.arange(reach) - 2) % max(side, 1)
    partners = (around[:, None, :, None] * side + around[None, :, None, :]).reshape(side * side, reach * reach)
    i, j, a, b = np.ogrid[:side, :side, :9, :9]
    hub_cell = (i + a // 3 - 1) % max(side, 1) * side + (j + a % 3 - 1) % max(side, 1)
    down, across = (b // 3 - a // 3 + 2) % max(reach, 1), (b % 3 - a % 3 + 2) % max(reach, 1)
    return partners, (hub_cell * reach + down) * reach + across
