"""A cross-dock's neighbourhoods, priced with shared work and one combination at a time."""

import itertools
import statistics
import time
from collections.abc import Callable

import numpy as np

from gpu_hlrp.backends import Hardware
from gpu_hlrp.crossdock.kernels.evaluation import (
    PAIRS,
    Combinations,
    Rows,
    WholePlans,
    decode,
    price_loading,
    price_whole,
    ship,
)
from gpu_hlrp.crossdock.kernels.scaling import scale
from gpu_hlrp.crossdock.kernels.tables import PARTS
from gpu_hlrp.crossdock.model.instance import CrossDock
from gpu_hlrp.crossdock.solvers.eea.steps import populate
from gpu_hlrp.engine.torus import NEIGHBOURS
from gpu_hlrp.report.terminal import Terminal

ROUNDS = 200
MEMBERS = np.array(list(itertools.product(range(NEIGHBOURS), repeat=PARTS)))  # [combination, part]


def report(instance: object) -> None:
    if not isinstance(instance, CrossDock):
        raise SystemExit("this benchmark needs a cross-dock")
    shared, separate = ways = _ways(instance)
    if not np.array_equal(shared(), separate()):
        raise SystemExit("the two ways disagree")
    rounds = [[_seconds(way) for way in ways] for _ in range(ROUNDS)]
    times = [1000 * statistics.median(column) for column in zip(*rounds, strict=True)]
    ratio = statistics.median(slow / fast for fast, slow in rounds)
    headings = ["Cross-dock, one cpu thread", "A neighbourhood, ms", "6,561 separate plans, ms", "Ratio"]
    Terminal().tabulate(headings, [(instance.name, *times, ratio)])


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _ways(instance: CrossDock) -> tuple[Callable[[], np.ndarray], Callable[[], np.ndarray]]:
    """Both start from the genes, run compiled code with no Python inside, and give scores in the order of MEMBERS."""
    backend = Hardware("cpu", 1).open()
    dock = scale(instance).dock
    few, many = Rows.blank(np, dock, NEIGHBOURS), Rows.blank(np, dock, len(MEMBERS))
    backend.bind(populate, dock, few.genes)(NEIGHBOURS, 1)
    many.genes[:] = few.genes[np.arange(PARTS)[:, None], MEMBERS.T]
    together = Combinations.blank(np, dock, few, np.tile(np.arange(NEIGHBOURS, dtype=np.int32), (1, PARTS, 1)))
    apart = WholePlans.blank(np, dock, many, len(MEMBERS))
    apart.row[:] = np.arange(len(MEMBERS))[:, None]
    decode_few, decode_many = (backend.bind(decode, dock, rows) for rows in (few, many))
    ship_all, price_all = (backend.bind(kernel, dock, together) for kernel in (ship, price_loading))
    price_each = backend.bind(price_whole, dock, apart)

    def shared() -> np.ndarray:
        few.is_decoded[:] = False
        decode_few(2 * NEIGHBOURS)
        ship_all(NEIGHBOURS * PAIRS)
        price_all(PAIRS)
        return np.moveaxis(together.score.reshape([NEIGHBOURS] * PARTS), 2, 0).ravel()

    def separate() -> np.ndarray:
        many.is_decoded[:] = False
        decode_many(2 * len(MEMBERS))
        price_each(len(MEMBERS))
        return apart.score

    return shared, separate
